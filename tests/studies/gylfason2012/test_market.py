"""The rules of the thesis's market, read back from the log of its orders."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

import orderlab as ol

PRESETS = ["plain", "fitted", "text"]


def run_of(preset, seed=1, **params):
    return ol.run(f"gylfason2012/{preset}", seed, params=params, record="orders")


def new_orders(run):
    return run.orders.filter(event="new")


@pytest.mark.parametrize("preset", PRESETS)
def test_a_plain_rebuild_of_the_book_gives_the_same_turns_and_prices(preset):
    run = run_of(preset, ramp_share=0.025)
    book, prices, counted, day = {"buy": [], "sell": []}, [], 0, 0
    for time, trader, side, price in (
        new_orders(run).select("time", "trader", "side", "price").rows()
    ):
        if preset == "text" and time >= ol.hours(8) and not day:
            book, counted, day = {"buy": [], "sell": []}, 0, 1
        if trader == "ramper":
            assert price == min(book["sell"])
        else:
            assert (trader == "zi") == (counted < 20 or min(map(len, book.values())) < 2)
        book[side].append(price)
        if all(book.values()):
            bid, ask = max(book["buy"]), min(book["sell"])
            counted += bid >= ask or preset != "text"
            if bid >= ask:
                prices.append((bid + ask) / 2)
                book["buy"].remove(bid)
                book["sell"].remove(ask)
    assert run.trades["price"].to_list() == pytest.approx(prices)
    assert run.metrics["close"] == pytest.approx(prices[-1])


def test_the_second_day_warms_up_around_the_last_close():
    run = run_of("text", **{"traders.zi.noise": "uniform"})
    close = run.trades.filter(pl.col("time") < ol.hours(8))["price"][-1]
    for is_second, centre in ((False, 100), (True, close)):
        day = new_orders(run).filter((pl.col("time") >= ol.hours(8)) == is_second, trader="zi")
        assert 2 < (day["price"] - centre).abs().max() <= 3
    assert run.orders.filter(event="expired")["time"].unique().to_list() == [ol.hours(8)]


@pytest.mark.parametrize(
    ("draw", "share", "only_after_asks"),
    [("same", 0.05, True), ("independent", 0.05, False), ("same", 0.2, False)],
)
def test_ramping_orders_follow_their_share_of_arrivals(draw, share, only_after_asks):
    orders = new_orders(run_of("plain", ramp_share=share, ramp_draw=draw, duration="96h"))
    before = orders.filter(pl.col("trader").shift(-1) == "ramper")
    assert (before.filter(trader="nzi", side="sell").height == before.height) == only_after_asks
    arrivals = 96 * 60 - orders.filter(trader="zi").height
    assert stats.binomtest(before.height, arrivals, share).pvalue > 0.001


def test_the_opening_price_has_its_exact_mean():
    opens = ol.sweep("gylfason2012/plain", vary={}, runs=1500, params={"duration": "1h"}, jobs=1)
    assert stats.ttest_1samp(opens.runs["open"], 100 + 1.5 * (2 * np.log(2) - 1)).pvalue > 0.001


@pytest.mark.parametrize("preset", PRESETS)
def test_ramping_at_the_close_leaves_the_day_alone(preset):
    calm, ramped = (run_of(preset, ramp_share=h, ramp_timing="close").trades for h in (0, 0.025))
    assert ramped.head(calm.height).equals(calm)
    assert ramped["buyer"][calm.height :].unique().to_list() == ["ramper"]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_copy_goes_on_as_the_original(preset):
    params = {"ramp_share": 0.025, "traders.rsi.latency": "5m"}
    simulation = ol.Simulation.from_scenario(f"gylfason2012/{preset}", params=params)
    simulation.advance("5h")
    assert simulation.copy().run().metrics == simulation.run().metrics


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"ramp_share": 2}, "ramp_share"),
        ({"schedules.arrivals.opener": "zii"}, "did you mean 'zi'"),
        ({"traders.nzi.enabled": False}, "needs a random_offer"),
        ({"ramp_share": 0.1, "traders.ramper.count": 0}, "unknown group 'ramper'"),
    ],
)
def test_bad_settings_name_their_cause(params, message):
    with pytest.raises(ol.InputError, match=message):
        run_of("plain", **params)
