"""Fills, markouts, the parts of profit, queues and rankings, worked out by hand."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from small_markets import tiny
from toy_markets import Script, ladder_market

import orderlab as ol
from orderlab.cli import main
from orderlab.workflows.appraise.ranking import ranked

PARTS = ["spread_earned", "adverse_selection", "inventory_profit", "fees"]
FEES = {"maker_taker_fees": {"maker": -0.1, "taker": 0.3}, "cancellation_fee": {"fee": 2}}


def appraised(orders, others=(), venue=(), seat=(), **options):
    market = ladder_market(venue=venue, others={"kind": Script, "orders": others})
    settings = {"orders": orders, **dict(seat)}
    return ol.appraise(Script, market, settings=settings, runs=2, jobs=1, **options)


def means(result):
    return dict(result.summary.select("metric", "mean").rows())


@pytest.mark.parametrize(("tick", "multiplier"), [(1, 1), (0.25, 50)])
def test_a_bid_that_is_run_over(tick, multiplier):
    # It bids 1000 alone and is hit at 2 s, from a mid of 1000.5. Sales take the mid to 999 at
    # once and to 998 at 5 s. At 50 s it sells 4 at 995, which leaves the mid there.
    venue = {"safeguards": FEES, "tick": tick, "multiplier": multiplier}
    orders, others = [[1, 10, 1000], [50, -4]], [[2, -30], [5, -20]]
    result = appraised(orders, others, venue, horizons=["1s", "10s", "1m"])
    cash = tick * multiplier
    expected = {
        "spread_earned": (10 * 0.5 - 4 * 3) * cash,
        "adverse_selection": 10 * -1.5 * cash,
        "inventory_profit": 10 * -1 * cash,
        "fees": 10 * 0.1 - 4 * 0.3,
        "profit": -32 * cash - 0.2,
        "passive_share": 10 / 14,
        "time_to_fill": 1,
        "orders_per_trade": 1,
    }
    assert {name: means(result)[name] for name in expected} == pytest.approx(expected)
    assert result.fills.drop("scenario", "seed", "order", "member").rows()[:2] == [
        (
            ol.seconds(2),
            "buy",
            1000 * tick,
            10,
            -1,
            "passive",
            1000.5 * tick,
            999 * tick,
            998 * tick,
            998 * tick,
        ),
        (
            ol.seconds(50),
            "sell",
            995 * tick,
            4,
            1.2,
            "aggressive",
            998 * tick,
            998 * tick,
            998 * tick,
            None,
        ),
    ]
    markouts = result.markouts.select("liquidity", "horizon", pl.col("mean").round(1)).rows()
    assert markouts == [
        *[("passive", "1s", -10), ("passive", "10s", -20), ("passive", "1m", -20)],
        *[("aggressive", "1s", -30.2), ("aggressive", "10s", -30.2)],
    ]
    assert "as the mid moved in the 1s after its fills" in result.html()


def test_a_multiplier_scales_cash_and_not_prices():
    def run(multiplier):
        venue = {"multiplier": multiplier, "safeguards": {"transaction_tax": {}}}
        seller = {"kind": Script, "orders": [[1, -20]], "position": 30, "cash": 500}
        return ol.run(ladder_market(venue=venue, it=seller))

    plain, future = run(1), run(50)
    for name in ("it.profit", "transaction_tax.collected"):
        assert future.metrics[name] == pytest.approx(50 * plain.metrics[name]) != 0
    before, after = (each.accounts.filter(group="it")["cash"].item() for each in (plain, future))
    assert after - 500 == pytest.approx(50 * (before - 500))
    assert future.trades.equals(plain.trades)


def test_fill_rate_and_wait_by_place_in_the_queue():
    # Behind 10 at the best bid; then ahead of the best ask; then far from it.
    result = appraised([[1, 10, 999], [2, -8, 1000], [2, -5, 1010]], [[4, -15], [9, 8]])
    found = {(p, m): mean for p, m, mean in result.queues.select("place", "metric", "mean").rows()}
    assert found == {
        **{("first", "orders"): 1, ("first", "fill_rate"): 1, ("first", "time_to_fill"): 7},
        **{("10-99", "orders"): 1, ("10-99", "fill_rate"): 0.5, ("10-99", "time_to_fill"): 3},
        **{("deeper", "orders"): 1, ("deeper", "fill_rate"): 0},
    }
    assert means(result)["orders_per_trade"] == 1.5


def test_a_repriced_order_queues_anew_and_an_iceberg_only_once():
    class Mover(ol.Trader):
        def on_wake(self):
            self.amend(self.limit(ol.BUY, 990, 6, peak=2), price=1000)

    market = ladder_market(venue={"safeguards": FEES}, others={"kind": Script, "orders": [[3, -6]]})
    result = ol.appraise(Mover, market, runs=2, jobs=1)
    assert result.queues.filter(metric="orders")["mean"].to_list() == [1, 1]
    assert result.fills["fee"].to_list() == [-0.2] * 6  # the fee for moving it is no fill's
    assert means(result)["fees"] == pytest.approx(0.6 - 2)


def test_a_halt_has_no_markout_and_its_auction_no_spread():
    breaker = {"safeguards": {"circuit_breaker": {"move": 0.001, "pause": "20s"}}}
    result = appraised([[1, -30]], venue=breaker | {"start_price": 1000}, horizons=["5s", "30s"])
    found = result.markouts.select("liquidity", "horizon").rows()
    assert found == [("aggressive", "30s"), ("auction", "5s"), ("auction", "30s")]
    assert means(result)["spread_earned"] == -10


class Busy(ol.Trader):
    """Quotes, takes, reprices and cancels at random."""

    def __init__(self, size: int = 30):
        self.size = size

    def on_wake(self):
        side = ol.BUY if self.rng.random() < 0.5 else ol.SELL
        draw, price = self.rng.random(), round(self.mid) - side * self.rng.integers(-1, 4)
        if draw < 0.2:
            self.market(side, self.size)
        elif draw < 0.3:
            self.cancel_all()
        elif draw < 0.4 and self.open_orders() and self.open_orders()[0].price:
            self.amend(self.open_orders()[0].id, price=price)
        else:
            self.limit(side, price, self.size, peak=self.size // 2)
        self.wake_in(ol.millis(70))


@pytest.mark.parametrize(
    "venue",
    [
        {"multiplier": 50},
        {"mechanism": {"kind": "call", "interval": "1s"}},
        {"mechanism": {"kind": "dealer_batch", "rounds": 5}},
        {"mechanism": {"price": "midpoint"}, "intake": "step"},
        {"safeguards": FEES | {"circuit_breaker": {"move": 0.005, "pause": "2s"}}},
    ],
)
def test_the_parts_add_up_and_the_fills_are_the_accounts(venue):
    market = tiny(venues={"main": {"tick": 0.25, "safeguards": FEES, **venue}})
    settings = {"position": 40, "count": 2, "latency": "30ms"}
    result = ol.appraise(Busy, market, settings=settings, start="2s", runs=3, jobs=1)
    runs = result.runs
    assert runs.select(PARTS).sum_horizontal().to_list() == pytest.approx(runs["profit"], abs=1e-7)
    assert all(runs[part].abs().min() > 0 for part in PARTS)
    sums = result.fills.group_by("seed", maintain_order=True).agg(pl.sum("qty"))
    assert sums["qty"].to_list() == runs["traded"].to_list()
    assert set(result.fills["member"]) == {0, 1}
    assert not any("other venues" in note for note in result.notes)
    assert "10ms" not in result.markouts["horizon"]
    assert any("no markouts at 10ms" in note for note in result.notes)


def test_varied_settings_are_the_appraisals_that_each_would_get_alone():
    options = {"scenarios": tiny(), "runs": 3, "jobs": 1}
    varied = ol.appraise(Busy, vary={"size": [10, 40], "latency.order": ["0s", "1s"]}, **options)
    alone = ol.appraise(Busy, settings={"size": 40, "latency": {"order": "1s"}}, **options)
    assert varied.fills.filter(trader="size=40 latency.order=1s").drop("trader").equals(alone.fills)
    assert varied.ranking["mean"].is_sorted(descending=True)
    assert varied.ranking["rank"].to_list() == [1, 2, 3, 4]
    assert varied.headline.startswith(
        f"In scenario, {varied.ranking['trader'][0]} did best on profit"
    )


def test_delays_that_the_step_cannot_tell_apart_are_noted():
    market = tiny(venues={"main": {"tick": 0.25, "intake": "step"}})
    result = ol.appraise("twap", market, vary={"latency": ["1ms", "2ms"]}, runs=2, jobs=1)
    assert any("exactly alike" in note and "100ms" in note for note in result.notes)
    assert result.ranking["rank"].to_list() == [1, 1]


def test_a_ranking_is_paired():
    luck, noise = np.random.default_rng(0).normal(size=(2, 30))
    values = {"a": 100 * luck, "b": 100 * luck + 1 + noise / 10, "none": luck * np.nan}
    values["c"] = values["b"] + 30 * (noise - noise.mean()) - 0.5
    best = ranked(values, "profit")
    assert best.select("trader", "rank", "clearly_behind").rows() == [
        *[("b", 1, None), ("c", 2, False), ("a", 3, True), ("none", None, None)]
    ]
    assert best["gap_low"][2] < -1 < best["gap_high"][2] < -0.9
    assert ranked(values, "shortfall")["trader"][0] == "a"
    assert ranked({"a": np.ones(3), "b": np.zeros(3)}, "profit")["gap_low"].count() == 0


def test_one_command_ranks_traders_and_its_folder_repeats(tmp_path, capsys):
    command = (
        "appraise twap block_order --scenario gao2024/normal-day --start 10s --end 1m --runs 3 "
        "--param quantity=3000 --param side=sell --param twap.duration=30s --vary interval=2s,10s "
        "--horizons 1s,5s --jobs 1 --json --out"
    )
    assert main([*command.split(), str(tmp_path / "out")]) == 0
    ranking = json.loads(capsys.readouterr().out)["ranking"]
    assert {row["trader"] for row in ranking} == {
        "twap interval=2s",
        "twap interval=10s",
        "block_order",
    }
    stored = ol.load(tmp_path / "out")
    assert "did best on shortfall" in stored.headline
    assert stored.fills.group_by("trader", "seed").agg(pl.sum("qty"))["qty"].max() == 3000
    assert ol.repeat(tmp_path / "out", jobs=1).fills.equals(stored.fills)


def test_an_appraisal_of_the_release_says_that_it_has_no_fills():
    stored = ol.load(Path(__file__).parents[2] / "stored/format-1/appraisal")
    assert stored.describe() == stored.headline
    with pytest.raises(ol.InputError, match="kept no fills"):
        _ = stored.fills


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"quantty": [1, 2]}}, "did you mean 'quantity'"),
        ({"vary": {"makers": [1, 2]}}, "belongs to the market"),
        ({"vary": {"quantity": 5}}, "should be a list"),
        ({"vary": {"quantity": [1, 2]}, "rank_by": "proft"}, "did you mean 'profit'"),
        ({"rank_by": "profit"}, "something to rank"),
        ({"horizons": ["5"]}, "horizon: .*unit"),
        ({"horizons": []}, "0 horizons"),
        ({"adverse_horizon": "0s"}, "above 0"),
        ({"params": {"venues.main.multiplier": 0}}, "multiplier"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ol.InputError, match=message):
        ol.appraise("twap", tiny(), runs=2, jobs=1, **options)
