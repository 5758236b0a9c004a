import json

import numpy as np
import polars as pl
import pytest
from small_markets import puppets

import orderlab as ol
from orderlab.cli import main

OPEN = np.datetime64("2024-03-14T09:30", "ms")


def path_through(*points, noise=0.0):
    """One-second prices through (minute, price)."""
    minutes, prices = zip(*points, strict=True)
    seconds = np.arange(60 * minutes[-1] + 1)
    line = np.interp(seconds / 60, minutes, prices)
    line += np.random.default_rng(1).normal(0, noise, line.size)
    return pl.DataFrame({"time": OPEN + 1000 * seconds, "price": line})


def test_command_lists_events_largest_first_in_the_files_zone(tmp_path, capsys):
    flare_up = (10, 100), (11, 103), (13, 100)
    path_through((0, 100), *flare_up, (60, 100), (62, 94), (70, 97), (99, 97)).write_csv(
        tmp_path / "p"
    )
    flags = ["--timezone", "America/New_York", "--out", str(tmp_path / "out"), "--json"]
    assert main(["crashes", str(tmp_path / "p"), *flags]) == 0
    crash, rise = json.loads(capsys.readouterr().out)["events"]
    times = "2024-03-14T10:30:00-04:00", "2024-03-14T10:32:00-04:00"
    assert (crash["start"], crash["extreme_time"], crash["recovery"]) == (*times, None)
    figures = crash["size"], crash["recovered_share"], rise["size"], rise["recovery"]
    assert figures == pytest.approx((-0.06, 0.5, 0.03, 120))
    assert "fall of 6.00% that ended at 10:32:00" in ol.load(tmp_path / "out").headline


def test_a_mini_crash_is_no_large_one():
    result = ol.crashes(
        path_through((0, 100), (50, 100), (50.5, 99.5), (51, 100), (99, 100), noise=0.002),
        sigmas=50,
    )
    assert result.events.is_empty()
    assert result.headline.startswith("No move of 2% or more within 15m: the largest fall was 0.5")
    assert result.mini_events["extreme_time"].dt.to_string("%T").to_list() == ["10:20:30"]
    assert result.mini_events["size"][0] == pytest.approx(-0.005, abs=2e-4)
    assert result.blocks()


def test_a_night_is_no_crash_and_bars_have_no_mini_events():
    day = path_through((0, 100), (60, 100.1)).gather_every(60)
    next_day = day.with_columns(pl.col("time").dt.offset_by("1d"), pl.col("price") / 2)
    result = ol.crashes(pl.concat([day, next_day]))
    assert result.events.is_empty()
    assert "1m apart" in result.undefined["mini_events"]
    with pytest.raises(ol.InputError, match="longer --window"):
        ol.crashes(day, window="30s")


def test_a_run():
    simulation, maker = puppets(1)
    for second, price in enumerate([100, 100, 90, 100], 1):
        maker.cancel_all()
        maker.limit(ol.BUY, price - 1, 1)
        maker.limit(ol.SELL, price + 1, 1)
        simulation.advance(ol.seconds(second))
    (event,) = ol.crashes(simulation.run(simulation.now)).to_json()["events"]
    assert (event["extreme_time"], event["recovery"]) == ("1970-01-01T00:00:02", 1)
    assert event["size"] == pytest.approx(-0.1)


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("oanda-SPX500_USD-2010-05-06.csv", "2010-05-06T18:45"),
        ("XAGUSD_2017-07-06_ticks.csv", "2017-07-06T23:06"),
    ],
)
def test_real_crash_comes_first(real_data, name, time):
    first = ol.crashes(real_data / "crashes" / name).to_json()["events"][0]
    assert first["extreme_time"].startswith(time)
    assert first["size"] < -0.05


def test_real_calm_day(real_data):
    result = ol.crashes(real_data / "crashes/XAGUSD_2017-07-05_ticks.csv")
    assert result.events.is_empty()
    assert result.largest["size"].abs().max() < 0.02
