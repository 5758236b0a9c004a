"""Daily and longer bars, and changes of the clocks, through every door that takes prices."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

import orderlab as ol
from orderlab.data.options import ReadOptions
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.calibrate.target import Sampling, load_target

NEW_YORK = "America/New_York"
DAYS = [dt.date(2023, 1, 2) + dt.timedelta(days=n) for n in range(160)]
WEEKDAYS = [day for day in DAYS if day.weekday() < 5 and day != dt.date(2023, 1, 16)][:100]
MONTHS = [dt.date(2010 + n // 12, n % 12 + 1, 1) for n in range(100)]
# name: (times, the window of one bar, bars in a year)
BARS = {
    "weekdays": (WEEKDAYS, "1d", 252),
    "with offsets": (
        [dt.datetime.combine(day, dt.time(), ZoneInfo("Europe/London")) for day in DAYS[:100]],
        "1d",
        252,
    ),
    "weeks": ([DAYS[0] + dt.timedelta(7 * n + (n % 9 == 0)) for n in range(100)], "7d", 365.25 / 7),
    "months": (MONTHS, "30d", 12),
    "month ends": ([day - dt.timedelta(1) for day in MONTHS], "31d", 12),
    "years": ([dt.date(1920 + n, 12, 31) for n in range(100)], "365d", 1),
}


def write(tmp_path, times, prices):
    rows = (f"{time},{price}\n" for time, price in zip(times, prices, strict=True))
    (tmp_path / "p.csv").write_text("Date,Close\n" + "".join(rows))
    return tmp_path / "p.csv"


@pytest.mark.parametrize("name", BARS)
def test_long_bars_form_one_series(tmp_path, name):
    times, window, periods = BARS[name]
    prices = np.array([100 + n % 2 / 4 for n in range(100)])
    prices[14:17] *= 0.8  # from a Monday, among the weekdays
    file = write(tmp_path, times, prices)
    facts = ol.facts(file, resamples=20)
    assert facts.manifest["returns"] == {"p.csv": 99}
    assert facts.summary.filter(fact="volatility")["value"][0] == pytest.approx(
        np.diff(np.log(prices)).std(ddof=1) * periods**0.5
    )
    (event,) = ol.crashes(file, window=window, recovery_window="1200d").events.to_dicts()
    assert event["size"] == pytest.approx(80 / 100.25 - 1)
    assert str(event["extreme_time"])[:10] == str(times[14])[:10]
    assert event["duration"] == (times[14] - times[13]).total_seconds()
    assert event["recovery"] == (times[17] - times[14]).total_seconds()


def test_the_next_days_rebound_is_a_recovery(tmp_path):
    file = write(tmp_path, WEEKDAYS[3:8], [100, 100, 80, 100, 100])
    assert ol.crashes(file, window="1d").events["recovery"].to_list() == [86_400]


def test_a_day_whose_midnight_the_clocks_skipped(tmp_path):
    file = write(tmp_path, ["2018-11-03", "2018-11-04"], [100, 101])
    assert ol.read_prices(file, timezone="America/Sao_Paulo")["time"].dt.day().to_list() == [3, 4]


def test_daily_returns_of_intraday_prices_span_weekends(tmp_path):
    times = [f"{day} {hour}:00" for day in WEEKDAYS for hour in (10, 12, 14)]
    file = write(tmp_path, times, range(1000, 1300))
    assert ol.facts(file, interval="1d", resamples=20).manifest["returns"] == {"p.csv": 99}


def test_a_window_of_one_intraday_bar(tmp_path):
    file = write(tmp_path, [f"2023-01-02 {hour}:00" for hour in (10, 11, 12)], [100, 90, 90])
    assert ol.crashes(file, window="1h").events["size"].to_list() == pytest.approx([-0.1])


def test_daily_bars_are_refused_for_what_they_are(tmp_path):
    file = write(tmp_path, WEEKDAYS, range(1000, 1100))
    with pytest.raises(ol.InputError, match="of 1d or more"):
        ol.crashes(file)
    with pytest.raises(ol.InputError, match="a price every 1d"):
        load_scenario("gao2024/crash", prices=file)
    with pytest.raises(ol.InputError, match="1d apart"):
        load_target(file, Sampling())


def around(tmp_path, sunday, zone, written=lambda time: int(time.timestamp())):
    """Three days of minutes, with a fall at 14:00 on the Monday."""
    first = dt.datetime.fromisoformat(sunday).replace(tzinfo=dt.UTC) - dt.timedelta(days=1)
    times = [(first + dt.timedelta(minutes=n)).astimezone(ZoneInfo(zone)) for n in range(4320)]
    prices = [90 if time.weekday() == 0 and time.hour >= 14 else 100 for time in times]
    return write(tmp_path, map(written, times), prices)


CHANGES = [("2023-11-05", NEW_YORK), ("2023-03-12", NEW_YORK), ("2023-10-29", "Europe/Berlin")]


@pytest.mark.parametrize("offsets", [False, True])
@pytest.mark.parametrize(("sunday", "zone"), CHANGES)
def test_hours_are_the_markets_own(tmp_path, sunday, zone, offsets):
    file = around(tmp_path, sunday, zone, str) if offsets else around(tmp_path, sunday, zone)
    found = ol.crashes(file, hours="13:30-14:30", timezone=None if offsets else zone)
    assert found.events["extreme_time"].dt.hour().to_list() == [14]


@pytest.mark.parametrize(("sunday", "zone"), CHANGES)
def test_calibration_keeps_the_markets_hours_and_true_time(tmp_path, sunday, zone):
    file, day = around(tmp_path, sunday, zone), dt.date.fromisoformat(sunday)
    monday = ReadOptions(timezone=zone, date=day + dt.timedelta(1))
    target = load_target(file, Sampling(monday, hours=("09:30", "16:00")))
    assert target.prices.tolist() == [100] * 270 + [90] * 120
    whole = load_target(file, Sampling(ReadOptions(timezone=zone, date=day), hours="all"))
    assert whole.prices.size == 60 * (23 if day.month == 3 else 25)


def test_a_frame_that_had_to_be_put_in_utc_warns(tmp_path):
    with pytest.warns(ol.OrderlabWarning, match="all times in UTC"):
        ol.read_prices(around(tmp_path, *CHANGES[0]), timezone=NEW_YORK)


@pytest.mark.parametrize("day", ["2023-11-05", "2023-03-12"])
def test_a_run_keeps_true_time_through_a_change(tmp_path, day):
    start = dt.datetime.fromisoformat(f"{day} 00:30").replace(tzinfo=ZoneInfo(NEW_YORK))
    file = write(tmp_path, [int(start.timestamp()) + 60 * n for n in range(241)], range(1000, 1241))
    changes = {"start": "00:30", "duration": "4h"}
    path = load_scenario("gao2024/mini-crash", changes, file).prices.each_second
    assert path[::3600].tolist() == [1000, 1060, 1120, 1180, 1240]


def test_frames_with_a_zone_are_lined_up_by_it():
    times = [dt.datetime(2023, 6, 1, 18, minute, tzinfo=dt.UTC) for minute in range(60)]
    frame = pl.DataFrame({"time": times, "price": range(1000, 1060)})
    assert load_scenario("policies/realistic", prices=frame).prices.each_second[600] == 1010
