import math

import pytest

import orderlab as ol

RULES = "venues.main.safeguards"


def market(traders, fee_aware=True, **rules):
    scenario = {
        "duration": "200s",
        "step": "100ms",
        "fee_aware": fee_aware,
        "fundamentals": {"value": {"kind": "constant", "value": 1000}},
        "venues": {"main": {"safeguards": rules}},
        "traders": {"group": traders},
    }
    return ol.Simulation.from_scenario(scenario, 1)


@pytest.mark.parametrize(
    "maker",
    [
        {"kind": "ladder_maker", "half_spread": 1},
        {"kind": "market_maker", "edge": 1e-9, "quote_chance": 1},
    ],
)
@pytest.mark.parametrize(
    ("rules", "bid", "ask"),
    [
        ({"transaction_tax": {"rate": 0.01}}, 10, 10),
        ({"transaction_tax": {"rate": 0.01, "paid_by": "buyer"}}, 10, 0),
        ({"maker_taker_fees": {"maker": 2, "taker": 9}, "cancellation_fee": {"fee": 300}}, 5, 5),
    ],
)
def test_a_maker_steps_back_by_what_a_fill_would_cost_it(maker, rules, bid, ask):
    simulation = market(maker, **rules)
    simulation.advance(1)
    quote, own = simulation.world.venues["main"].quote, maker.get("half_spread", 0)
    assert (quote.bid, quote.ask) == (1000 - own - bid, 1000 + own + ask)


@pytest.mark.parametrize("kind", ["informed", "mispricing"])
@pytest.mark.parametrize(("ask", "buys"), [(990, False), (980, True)])
def test_a_value_trader_takes_only_what_pays_after_tax(kind, ask, buys):
    simulation = market({"kind": kind}, transaction_tax={"rate": 0.012})
    dealer = simulation.add(ol.Trader())
    simulation.advance(0)
    dealer.limit(ol.BUY, ask - 1, 10**6)
    dealer.limit(ol.SELL, ask, 10**6)
    assert (simulation.run().metrics["group.position"] > 0) == buys


@pytest.mark.parametrize(
    "takers",
    [
        {"kind": "poisson_noise", "limit_share": 0, "count": 10},
        {"kind": "spiking", "spike_chance": 1, "orders": 1},
    ],
)
def test_a_trader_with_no_price_in_mind_drops_the_orders_that_are_not_worth_it(takers):
    tax = {"transaction_tax": {"rate": 0.002}}
    sent = [market(takers, aware, **tax).run().metrics["messages"] for aware in (False, True)]
    kept = math.exp(-0.002 / 0.005)
    if takers["kind"] == "spiking":  # a burst that it drops leaves a turn free for another
        kept = 2 * kept / (1 + kept)
    assert sent[1] / sent[0] == pytest.approx(kept, abs=0.02)


@pytest.mark.parametrize(
    "name", ["sandbox/calm", "gao2024/normal-day", "policies/realistic", "policies/contagion"]
)
def test_only_a_fee_and_the_switch_together_change_trades(name):
    venue = "future" if "contagion" in name else "main"

    def volume(fee_aware, rate):
        tax = {f"venues.{venue}.safeguards.transaction_tax.rate": rate}
        return ol.run(name, 1, params={"duration": "3m", "fee_aware": fee_aware} | tax).metrics[
            "volume"
        ]

    assert volume(False, 0) == volume(True, 0) == volume(False, 0.002) > 1.1 * volume(True, 0.002)
