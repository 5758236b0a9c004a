import csv

import numpy as np
import pytest

from orderlab.stats.crashes import flash_events, largest_fall
from orderlab.units import MINUTE

INDEX = "oanda-SPX500_USD-2010-05-06.csv"
SILVER = "XAGUSD_2017-07-06_ticks.csv"
CALM = "XAGUSD_2017-07-05_ticks.csv"


def read(folder, name):
    with (folder / "crashes" / name).open(newline="") as file:
        rows = [row for row in csv.reader(file) if row[0] != "time"]
    times = np.array([row[0].replace(".", "-", 2) for row in rows], "datetime64[ns]")
    return times, [float(row[1]) for row in rows]


def clock(time):
    return str(np.datetime64(time, "ns"))[11:23]


@pytest.mark.parametrize(
    ("name", "minutes", "size", "start", "extreme"),
    [
        (INDEX, 5, -0.0398, "18:41:00.000", "18:45:00.000"),
        (INDEX, 15, -0.0519, "18:31:00.000", "18:45:00.000"),
        (SILVER, 5, -0.0646, "23:03:53.169", "23:06:29.951"),
        (SILVER, 15, -0.0646, "23:03:53.169", "23:06:29.951"),
        (CALM, 5, -0.0080, "09:15:00.544", "09:19:18.986"),
        (CALM, 15, -0.0089, "09:08:01.667", "09:19:18.986"),
    ],
)
def test_largest_falls(real_data, name, minutes, size, start, extreme):
    fall = largest_fall(*read(real_data, name), minutes * MINUTE)
    assert (round(fall.size, 4), clock(fall.start), clock(fall.extreme_time)) == (
        size,
        start,
        extreme,
    )


@pytest.mark.parametrize(
    ("name", "size", "extreme"), [(INDEX, -0.0519, "18:45"), (SILVER, -0.0646, "23:06")]
)
def test_the_known_crash_comes_first(real_data, name, size, extreme):
    first = flash_events(*read(real_data, name))[0]
    assert (round(first.size, 4), clock(first.extreme_time)[:5]) == (size, extreme)


def test_the_calm_day_has_no_event(real_data):
    assert flash_events(*read(real_data, CALM)) == []
