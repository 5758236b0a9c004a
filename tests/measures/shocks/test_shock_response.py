import numpy as np
import pytest
from small_markets import Puppet, shocked

import orderlab as ol

FOUR = ("response_time", "overshoot", "flicker", "settling_time")


def measured(trades, step="1s", **measure):
    """The value falls from 100 to 90 at 10s. `trades` are (second, price)."""
    market = {
        "step": step,
        "fundamentals": shocked(100, "10s", -10),
        "venues": {"main": {"fundamental": "shock"}},
        "measures": {"shock_response": measure},
    }
    simulation = ol.Simulation.from_scenario(market)
    trader = simulation.add(Puppet())
    for second, price in trades:
        simulation.advance(ol.seconds(second))
        trader.limit(ol.BUY, price, second)
        trader.limit(ol.SELL, price, second)
    return simulation.run("60s")


def test_the_four_measures():
    run = measured([(5, 90), (6, 100), (12, 95), (14, 90), (14, 80), (15, 85), (20, 94), (30, 93)])
    assert [run.metrics[name] for name in FOUR] == [4, 3, pytest.approx(np.std([85, 94, 93])), 10]
    assert [run.metrics[name] for name in ("largest_stray", "reached", "final_gap")] == [5, 1, 3]
    assert (run.metrics["overshoot_below"], run.metrics["overshoot_above"]) == (3, 2)


def test_a_price_that_jumps_over_the_value_reaches_it_unless_it_must_be_exact():
    trades = [(11, 95), (13, 88), (15, 89)]
    assert [measured(trades).metrics[name] for name in FOUR] == [3, -1, 0, 1]
    exact = measured(trades, arrival="exact")
    assert [exact.metrics[name] for name in (*FOUR, "reached")] == [None, None, None, 1, 0]
    assert exact.undefined["overshoot"] == "the new value was never reached"


def test_a_rise_to_a_given_value_in_a_market_without_steps():
    run = measured([(11, 105), (13, 111), (15, 116)], step="0s", value=110, allowance=0)
    assert [run.metrics[name] for name in FOUR] == [3, 6, 0, 5]
    assert "seconds" in run.notes[0]


def test_nothing_to_measure():
    assert measured([(5, 100)]).undefined["settling_time"] == "nothing has traded since the shock"
    assert measured([(11, 90)]).undefined["flicker"] == "nothing traded later"
    with pytest.raises(ol.InputError, match="needs the new value"):
        ol.run({"duration": "1s", "measures": {"shock_response": {"time": "0s"}}})
