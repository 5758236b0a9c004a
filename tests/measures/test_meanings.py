"""Each metric against its textbook meaning: delay, fees, an endowment, a halt, an empty book."""

import pytest
from toy_markets import Script, ladder_market

import orderlab as ol
from orderlab.params import Metric

FEE = {"safeguards": {"transaction_tax": {"rate": 0.001}}}


class Quoter(ol.Trader):
    """A spread of 2 about each [second, mid]."""

    def __init__(self, mids: list = ([0, 10_000], [10, 9_800])):
        self.mids = list(mids)

    def on_wake(self):
        self.cancel_all()
        _, mid = self.mids.pop(0)
        self.limit(ol.BUY, mid - 1, 1000)
        self.limit(ol.SELL, mid + 1, 1000)
        if self.mids:
            self.wake_at(ol.seconds(self.mids[0][0]))


def falling(orders=(), venue=(), measures=(), **seat):
    traders = {"quoter": {"kind": Quoter}, "it": {"kind": Script, "orders": orders, **seat}}
    measures = {"performance": {"group": "it"}, **dict(measures)}
    venues = {"main": dict(venue)}
    return ol.run({"duration": "30s", "venues": venues, "traders": traders, "measures": measures})


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    ("orders", "delay_cost", "spread_cost"),
    [([[20, 100]], 200, 1), ([], 200, 0), ([[1, 50], [20, 50]], 100, 1), ([[1, 50]], 100, 0.5)],
)
def test_shortfall_counts_delay_and_what_is_undone(side, orders, delay_cost, spread_cost):
    run = falling([[time, side * qty] for time, qty in orders], parent_order=side * 100)
    assert run.metrics["shortfall"] == pytest.approx(spread_cost - side * delay_cost)


@pytest.mark.parametrize("parent", [-100, None])
def test_an_order_that_never_fills_leaves_the_shortfall_alone(parent):
    run = falling([[1, -50], [5, 1, 9000], [20, -50]], parent_order=parent)
    assert run.metrics["shortfall"] == pytest.approx(101)


@pytest.mark.parametrize("parent", [-100, None])
def test_shortfall_is_after_fees(parent):
    run = falling([[1, -100]], FEE, parent_order=parent)
    assert run.metrics["shortfall"] == pytest.approx(11, abs=0.01)


def test_completion_shows_too_much_and_the_wrong_way():
    metrics = falling([[1, -300]], parent_order=-100).metrics
    assert (metrics["completion"], metrics["shortfall"]) == pytest.approx((3, 1))
    assert falling([[1, 50]], parent_order=-100).metrics["completion"] == -0.5


@pytest.mark.parametrize("kind", ["twap", "block_order"])
def test_a_shipped_parent_order_begins_at_its_own_start(kind):
    def shortfall(start):
        seller = {"kind": kind, "side": "sell", "quantity": 100, "start": start}
        seller |= {"duration": "1s"} if kind == "twap" else {}
        traders = {"quoter": {"kind": Quoter}, "it": seller}
        measures = {"performance": {"group": "it"}}
        run = ol.run({"duration": "30s", "traders": traders, "measures": measures})
        return run.metrics["shortfall"]

    assert shortfall("15500ms") == pytest.approx(1e4 / 9800)


@pytest.mark.parametrize("venue", [{}, {"start_price": 10_000}])
def test_an_endowment_gains_and_loses_with_the_price(venue):
    held = falling(venue=venue, position=100, cash=5)
    assert held.metrics["profit"] == held.metrics["it.profit"] == -20_000
    assert held.accounts.filter(group="it")["profit"].item() == -20_000
    assert (held.metrics["drawdown"], held.metrics["it.trading_profit"]) == (20_000, 0)
    assert held.metrics["peak_inventory"] == held.metrics["mean_inventory"] == 100
    sold = falling([[1, -100]], venue, position=100).metrics
    assert (sold["profit"], sold["it.profit"], sold["final_inventory"]) == (-100, -100, 0)


def test_a_holding_with_no_price_has_no_profit_and_one_with_no_bid_is_noted():
    holder = {"kind": Script, "position": 5}
    assert ol.run({"duration": "5s", "traders": {"it": holder}}).metrics["it.profit"] == 0
    swept = ol.run(ladder_market(it={"kind": Script, "orders": [[1, -600]]}))
    assert any("empty at the end" in note for note in swept.notes)
    assert not falling([[1, -100]]).notes


def test_a_trade_within_the_group_is_volume_once():
    assert falling([[1, 10, 10_000], [2, -10]]).metrics["participation"] == 1


def watched(venue, orders=(), value=1000):
    """The ladder of 500 a side, with every measure of quotes."""
    scenario = ladder_market(venue=venue, it={"kind": Script, "orders": orders})
    names = ("liquidity", "mispricing", "published_quotes", "returns")
    measures = {name: {} for name in names} | {"crash": {"reference": "5s", "fall_span": "5s"}}
    measures["published_quotes"] = {"interval": "1s"}
    fundamentals = {"value": {"kind": "constant", "value": value}}
    return ol.run(scenario | {"measures": measures, "fundamentals": fundamentals})


def test_a_quote_frozen_by_a_halt_is_not_live():
    # Selling every bid trips the breaker at the last one. Fresh bids come during the halt.
    breaker = {"safeguards": {"circuit_breaker": {"move": 0.05, "pause": "40s"}}}
    run = watched(breaker, [[10, -500], [20, 500, 999]])
    expected = {"time_without_bids": 0, "least_depth": 500, "depth": 500, "spread": 2}
    expected |= {"time_not_open": 40, "open_share": 0.6, "volume_per_minute": 500}
    assert {name: run.metrics[name] for name in expected} == pytest.approx(expected)
    assert run.quotes["open"].mean() == 0.6
    assert any("40s, which measures of its quotes leave out" in note for note in run.notes)


def test_a_halted_price_is_no_mispricing_and_its_reopening_no_return():
    breaker = {"safeguards": {"circuit_breaker": {"move": 0.02, "pause": "40s"}}}
    metrics = watched(breaker, [[10, -200], [20, 10, 999]]).metrics
    assert metrics["largest_mispricing"] == metrics["price_error"] == 0
    assert metrics["widest_spread"] == 2
    assert metrics["crash_amplitude"] == metrics["fastest_fall"] == pytest.approx(0.01)
    assert metrics["recovery_time"] == 40
    assert metrics["excess_kurtosis"] == pytest.approx((60 * 60 - 3 * 60 + 3) / 59 - 3, rel=0.05)


@pytest.mark.parametrize(
    ("venue", "shut"),
    [
        ({"mechanism": {"kind": "call", "interval": "1s"}}, 1),
        ({"safeguards": {"opening_auction": {"length": "20s"}}}, 20),
        ({"safeguards": {"closing_auction": {"length": "10s", "end": "50s"}}}, 60),
    ],
)
def test_time_before_the_first_auction_and_after_the_close_is_left_out(venue, shut):
    metrics = watched(venue | {"start_price": 900}).metrics
    assert (metrics["least_depth"], metrics["depth"], metrics["time_without_bids"]) == (500, 500, 0)
    assert metrics["crash_amplitude"] == metrics["price_error"] == metrics["rms_mispricing"] == 0
    assert metrics["time_not_open"] == shut


def test_a_market_that_never_opens_has_no_liquidity_to_measure():
    run = watched({"mechanism": {"kind": "call", "interval": "1h"}})
    assert "never open" in run.undefined["depth"]


def test_an_open_market_with_no_bids_still_counts():
    assert watched({}, [[10, -500]]).metrics["time_without_bids"] == 90


def test_an_algorithm_has_not_finished_until_its_auction():
    plan = {"kind": "twap", "quantity": 5, "duration": "1s", "start": "1s"}
    scenario = ladder_market(venue={"mechanism": {"kind": "call", "interval": "10s"}}, it=plan)
    assert ol.run(scenario).metrics["it.duration"] == 9


def test_surplus_and_payoffs_are_after_fees_and_efficiency_before():
    fees = {"venues.main.safeguards": {"transaction_tax": {}, "cancellation_fee": {}}}
    free, taxed = (ol.run("liu2024/spoofing", params=each) for each in ({}, fees))
    paid = dict(free.accounts.select("trader", "cash").rows())
    paid = {
        k: paid[k] - cash for k, cash in taxed.accounts.select("trader", "cash").rows() if k in paid
    }
    spoofers = paid.pop("spoofer")
    assert spoofers > 0
    assert free.metrics["spoofer.payoff"] - taxed.metrics["spoofer.payoff"] == pytest.approx(
        spoofers
    )
    assert free.metrics["surplus"] - taxed.metrics["surplus"] == pytest.approx(sum(paid.values()))
    assert free.metrics["efficiency"] == pytest.approx(taxed.metrics["efficiency"])


def test_halted_rounds_have_not_settled():
    def metrics(pause):
        opening = {"opening_auction": {"length": pause}}
        scenario = ladder_market(venue={"safeguards": opening, "start_price": 900})
        course = {"time": "1s", "least_steady": 10, "block": 1}
        return ol.run(scenario | {"step": "1s", "measures": {"stationarity": course}}).metrics

    assert metrics("50s")["price_variation"] == 0


def test_metrics_of_one_name_are_all_kept():
    class Judge(ol.Observer):
        METRICS = {"crash_amplitude": Metric("Mine")}  # noqa: RUF012

        def __init__(self, score: int = 0):
            self.score = score

        def metrics(self):
            return dict.fromkeys(("score", "volume", "crash_amplitude"), self.score)

    class Boaster(Script):
        def metrics(self):
            return {"profit": 7}

    scenario = ladder_market(it={"kind": Boaster, "orders": [[1, -5]]})
    measures = {"first": {"kind": Judge, "score": 1}, "crash": {}}
    simulation = ol.Simulation.from_scenario(scenario | {"measures": measures})
    simulation.add(Judge(2), name="second")
    run = simulation.run()
    expected = {"score": 1, "second.score": 2, "volume": 5, "first.volume": 1, "second.volume": 2}
    expected |= {"crash_amplitude": 0, "first.crash_amplitude": 1}
    expected |= {"it.profit": -5, "it.own_profit": 7}
    assert {name: run.metrics[name] for name in expected} == expected
    assert run.metric("first.crash_amplitude").meaning == "Mine"
    assert "Two metrics are called score, so one is reported as second.score." in run.notes


@pytest.mark.parametrize("record", ["metrics", "trades"])
def test_prices_at_or_below_zero_are_noted(record):
    def notes(value):
        traders = {"makers": {"kind": "market_maker", "count": 5}, "noise": {"kind": "noise"}}
        traders["noise"] |= {"count": 30, "rate": 5.0}
        fundamentals = {"value": {"kind": "constant", "value": value}}
        scenario = {"duration": "5m", "step": "100ms", "fundamentals": fundamentals}
        run = ol.run(scenario | {"traders": traders}, record=record)
        return run.metrics["last_price"], " ".join(run.notes)

    price, said = notes(-50 if record == "metrics" else 0.5)
    assert "venues.main.min_price" in said, price
    assert "min_price" not in notes(10_000)[1]


def test_calls_every_second_do_not_change_the_least_depth_of_a_calm_market():
    calls = {"venues.main.mechanism": {"kind": "call", "interval": "1s"}}
    calm = {"sell_rate": 0, "duration": "1m"}
    options = {"params": calm, "runs": 10, "metrics": ["least_depth"], "jobs": 1}
    (effect,) = ol.compare("policies/realistic", calls, **options).effects.to_dicts()
    assert not effect["significant"]
    assert effect["value"] == pytest.approx(effect["baseline"], rel=0.1)


def test_a_breaker_narrows_the_spread_and_shortens_the_time_without_bids():
    # Without it these seeds give a spread of 1.89, and 25 s.
    params = {"venues.main.safeguards.circuit_breaker": {"move": 0.02, "pause": "5m"}}
    params |= {"measures.liquidity": {"prefix": "day"}}
    runs = ol.sweep("policies/realistic", vary={}, params=params, runs=20, jobs=1).runs
    assert runs["day.spread"].mean() == pytest.approx(1.60, abs=0.005)
    assert runs["time_without_bids"].mean() == pytest.approx(6, abs=0.5)
