import datetime as dt

import numpy as np
import polars as pl
import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.data.options import ReadOptions
from orderlab.workflows.calibrate.target import Sampling, load_target
from orderlab.workflows.calibrate.trading_day import tick_of


def walk(count, tick=0.01, level=50.0):
    steps = np.random.default_rng(1).integers(-2, 3, count)
    return np.round(level + tick * steps.cumsum(), 8)


def frame(seconds, day=1, prices=None, zone=None):
    times = [dt.datetime(2024, 7, day) + dt.timedelta(seconds=int(second)) for second in seconds]
    table = pl.DataFrame({"time": times, "price": walk(len(times)) if prices is None else prices})
    return table.with_columns(pl.col("time").dt.replace_time_zone(zone))


EXTENDED = np.r_[28_800:34_200:60, 34_200:57_600:3, 57_599, 57_600:64_800:60]


@pytest.mark.parametrize(("zone", "shift"), [(None, 0), ("America/New_York", 0), ("UTC", 14_400)])
def test_thin_extended_hours_are_left_out(zone, shift):
    target = load_target(frame(EXTENDED + shift, zone=zone), Sampling())
    assert (target.start, target.prices.size) == (ol.seconds(34_200 + shift), 23_400)
    assert "210 prices there were left out" in target.notes[0]


def test_a_market_that_trades_evenly_keeps_all_its_hours():
    target = load_target(frame(range(28_800, 61_200, 10)), Sampling())
    assert (target.start, target.duration) == (ol.hours(8), ol.hours(9))
    assert target.interval == ol.seconds(10)


@pytest.mark.parametrize(("hours", "count"), [(("10:00", "11:00"), 1200), ("all", 35_941)])
def test_hours_can_be_chosen(hours, count):
    assert load_target(frame(EXTENDED), Sampling(hours=hours)).prices.size == count


def test_one_day_of_several_must_be_chosen():
    days = pl.concat([frame(range(300)), frame(range(400), day=2)])
    with pytest.raises(ol.InputError, match="2024-07-01 to 2024-07-02; choose one of its days"):
        load_target(days, Sampling())
    assert load_target(days, Sampling(ReadOptions(date="2024-07-02"))).prices.size == 400
    with pytest.raises(ol.InputError, match="none on 2024-07-03"):
        load_target(days, Sampling(ReadOptions(date="2024-07-03")))


def test_a_long_silence_is_no_return():
    target = load_target(frame([*range(300), *range(9000, 9500)]), Sampling())
    assert (target.start, target.prices.size) == (ol.seconds(9000), 500)


def test_a_bad_print_is_replaced_and_counted():
    prices = walk(3000)
    prices[1000] += 10
    target = load_target(frame(range(3000), prices=prices), Sampling())
    assert np.abs(np.diff(target.prices)).max() < 0.1
    assert "bad prints replaced: 1" in target.notes[0]


@pytest.mark.parametrize(("tick", "level"), [(0.01, 50), (0.25, 4800), (1e-5, 1.1), (1 / 32, 120)])
def test_the_tick_shows_through_some_prints_between_ticks(tick, level):
    prices = walk(2000, tick, level)
    assert tick_of(prices + tick / 2) == tick
    prices[::10] += tick * 0.37
    assert tick_of(prices) == tick


def test_real_valued_prices_have_no_tick():
    assert tick_of(100 + np.random.default_rng(1).normal(size=500)) is None


def test_the_true_fundamental_may_be_a_column_or_a_file(tmp_path):
    table = frame(range(40_000, 40_300)).with_columns(fair=49 + pl.int_range(300) / 100)
    table.write_csv(tmp_path / "both.csv")
    table.select("time", price="fair")[::13].write_csv(tmp_path / "fair.csv")
    for given in ("fair", tmp_path / "fair.csv"):
        target = load_target(tmp_path / "both.csv", Sampling(fundamental=given))
        assert target.values == pytest.approx(table["fair"].to_numpy())
    with pytest.raises(ol.InputError, match="misses its times"):
        load_target(table, Sampling(fundamental=frame(range(40_000, 40_300), day=2)))
    with pytest.raises(ol.InputError, match="a file or a column"):
        load_target(tmp_path / "both.csv", Sampling(fundamental="missing.csv"))


def test_a_run_brings_its_fundamental_and_tick(tmp_path):
    run = ol.run(tiny(duration="300s", sample="1s"), out=tmp_path / "run")
    for series in (run, tmp_path / "run"):
        target = load_target(series, Sampling())
        assert target.prices.tolist() == run.quotes["mid"].to_list()
        assert (target.tick, set(target.values), target.start) == (0.25, {100}, None)
    assert load_target(run, Sampling(fundamental="smoothed")).values is None


@pytest.mark.parametrize(
    ("series", "sampling", "message"),
    [
        (frame(range(50)), {}, "has 50 prices 1s apart"),
        (frame([5]), {}, "has 1 prices"),
        (frame(range(300), prices=np.linspace(-1, 1, 300)), {}, "zero or less"),
        (frame(range(300)), {"hours": ("12:00", "13:00")}, "outside those --hours"),
        (frame(range(300)), {"hours": "noon"}, "or two times"),
        (frame(range(300)), {"interval": 1000}, "longer --interval"),
        (frame(range(300)).clear(), {}, "has no prices"),
        (pl.DataFrame({"a": [1]}), {}, "needs the columns"),
        ([1.0, 2.0], {}, "should be a file's path"),
    ],
)
def test_a_series_that_cannot_be_a_target_is_refused(series, sampling, message):
    with pytest.raises(ol.InputError, match=message):
        load_target(series, Sampling(**sampling))


def test_a_real_day_of_spy_and_of_amazon_mids(real_data):
    spy = load_target(real_data / "prices/lean_spy_second_20131007_trade.zip", Sampling())
    assert (spy.prices.size, spy.prices[0], spy.prices[-1]) == (23_400, 167.43, 167.42)
    book = real_data / "lobster/AMZN_2012-06-21_34200000_57600000_orderbook_1.csv.gz"
    assert spy.tick == load_target(book, Sampling()).tick == 0.01
