import numpy as np
import polars as pl
import pytest
from scipy import stats
from small_markets import puppets, tiny

import orderlab as ol
from orderlab.scenario.registry import installed_kinds
from orderlab.traders.background.offers import OffersParams
from orderlab.traders.background.random_offer import RandomOffer
from orderlab.traders.technical.indicator_trader import TechnicalParams, ThreePointTrend
from orderlab.traders.technical.price_series import PriceSeries

KINDS = ["random_offer", "three_point_trend", "ema_crossover", "rsi", "ema_rsi", "williams_r"]
CHANGES = {
    "centre": "previous_close",
    "noise": "uniform",
    "noise_scale": 1,
    "size": 2,
    "lifetime": "1s",
    "position_limit": 1,
    "mean_gap": "70ms",
    "reads": "orders",
    "lead": 2,
    "lag": 90,
    "window": 9,
    "oversold": 49,
    "overbought": 51,
    "threshold": -20,
    "rule": "level",
    "combine": "bid_biased",
}


def joined(kind, table=(), more=()):
    own = {"kind": kind, "mean_gap": "50ms", **dict(table)}
    settings = {"traders.own": own, "traders.noise.market_ratio": 2, **dict(more)}
    return ol.run(tiny(), params=settings, record="orders")


def sent(run):
    return run.orders.filter(trader="own", event="new")


@pytest.mark.parametrize("kind", KINDS)
def test_every_parameter_has_an_effect(kind):
    fields = installed_kinds()["trader", kind].params.model_fields
    table = {"window": 4} if "window" in fields else {}
    base = joined(kind, table).orders
    for name in fields:
        assert not joined(kind, table | {name: CHANGES[name]}).orders.equals(base), name


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "market",
    [
        {"traders.own.latency": "300ms"},
        {"venues.main.mechanism": {"kind": "call", "interval": "200ms"}},
        {"venues.main.intake": "step"},
    ],
    ids=["delayed", "call", "step"],
)
def test_it_trades_in_other_markets_within_its_limit(kind, market):
    table = {"position_limit": 4} | ({"window": 4} if "rsi" in kind else {})
    fills = joined(kind, table, market).orders.filter(trader="own", event="fill")
    signed = fills.select(pl.when(side="buy").then("qty").otherwise(-pl.col("qty")))
    assert 0 < signed.to_series().cum_sum().abs().max() <= 4


@pytest.mark.parametrize(
    ("noise", "law"),
    [("normal", stats.norm), ("uniform", stats.uniform(-1, 2)), ("exp_normal", stats.norm)],
)
def test_prices_follow_the_stated_law_whatever_the_side(noise, law):
    table = {"noise": noise, "centre": "previous_close", "mean_gap": "10ms"}
    orders = sent(joined("random_offer", table, {"venues.main.tick": 1e-6}))
    for side in orders.partition_by("side"):
        draws = (side["price"].to_numpy() - 100) / 3
        draws = np.sign(draws) * np.log(np.abs(draws)) if noise == "exp_normal" else draws
        assert stats.kstest(draws, law.cdf).pvalue > 0.001


def test_an_order_outside_the_range_is_not_sent():
    run = joined("random_offer", {}, {"venues.main.min_price": 99, "venues.main.max_price": 101})
    assert sent(run)["price"].is_between(99, 101).all()
    assert 0 < sent(run).height < 200


def test_with_no_price_at_all_it_passes():
    simulation = ol.Simulation(seed=1)
    trader = simulation.add(RandomOffer(OffersParams(mean_gap="1s")))
    simulation.advance("20s")
    assert trader.ordered == 0


def test_a_delayed_trader_sees_each_signal_late():
    simulation, maker, taker = puppets(start_price=100)
    params = TechnicalParams(position_limit=0)
    quick, slow = (simulation.add(ThreePointTrend(params), latency=ns) for ns in (0, 35))
    seen = []
    for price in np.random.default_rng(1).integers(1, 200, 300).tolist():
        simulation.advance(simulation.now + 10)
        maker.limit(ol.SELL, price, 1)
        taker.market(ol.BUY, 1)
        seen.append((quick.signal(), slow.signal()))
    now, late = map(list, zip(*seen, strict=True))
    assert late == [0] * 4 + now[:-4]
    assert set(now) == {-1, 0, 1}


def test_reading_orders_repeats_the_last_price_once_the_book_has_two_sides():
    _, one, other = puppets(start_price=100)
    orders, trades = (one.venue.shared(PriceSeries, reads) for reads in ("orders", "trades"))
    seen = []
    for trader, side, price in [(one, 1, 90), (one, -1, 105), (one, 1, 91), (other, 1, 105)]:
        trader.limit(side, price, 1)
        seen.append((orders.points, orders.last, trades.points))
    one.limit(ol.BUY, 92, 1)
    assert seen == [(0, 0, 0), (1, 100, 0), (2, 100, 0), (3, 105, 1)]
    assert orders.points == 3


def test_a_lead_as_long_as_the_lag_is_refused():
    with pytest.raises(ol.InputError, match="not below lag"):
        joined("ema_rsi", {"lead": 26})
