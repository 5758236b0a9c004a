import pytest
from toy_markets import Script, ladder_market

import orderlab as ol


def measured(orders, others=(), venue=(), group="it", **seat):
    scenario = ladder_market(
        venue=venue,
        it={"kind": Script, "orders": orders, **seat},
        others={"kind": Script, "orders": others},
    )
    return ol.run(scenario | {"measures": {"performance": {"group": group}}})


def test_a_sale_that_walks_the_book():
    run = measured([[10, -10], [60, -10]], venue={"tick": 0.5}, cash=99)
    # It sells at 999 and 998 ticks from a mid of 1000, and leaves the mid at 999.
    expected = {
        "profit": (9990 + 9980 - 20 * 999) * 0.5,
        "drawdown": 5,
        "final_inventory": -20,
        "peak_inventory": 20,
        "mean_inventory": (50 * 10 + 40 * 20) / 100,
        "traded": 20,
        "fill_rate": 1,
        "shortfall": 15,
        "vwap_slippage": 0,
        "participation": 1,
    }
    assert {name: run.metrics[name] for name in expected} == pytest.approx(expected)
    assert run.metrics["profit"] == run.metrics["it.profit"]
    assert "parent_order" in run.undefined["completion"]


def test_what_is_left_undone_is_charged_at_the_last_mid():
    metrics = measured([[1, -10]], others=[[2, -90]], parent_order=-40).metrics
    assert metrics["completion"] == 0.25
    assert metrics["shortfall"] == pytest.approx(1e4 * (10 * 1 + 30 * 5) / (40 * 1000))


def test_a_change_of_side_takes_a_new_arrival_price():
    metrics = measured([[1, -20], [2, 20]]).metrics
    assert metrics["shortfall"] == pytest.approx(1e4 * (30 + 50) / (20 * 1000 + 20 * 999))
    assert (metrics["peak_inventory"], metrics["final_inventory"]) == (20, 0)


def test_a_delay_counts_towards_the_shortfall():
    metrics = measured([[1, -10]], others=[[2, -40]], latency="3s").metrics
    assert metrics["shortfall"] == pytest.approx(50)


def test_a_resting_order_that_is_partly_filled():
    metrics = measured([[1, 20, 1000]], others=[[2, -5]]).metrics
    assert (metrics["fill_rate"], metrics["shortfall"]) == (0.25, 0)


def test_vwap_covers_the_time_from_the_first_fill_to_the_last():
    metrics = measured([[2, -10], [4, -10]], others=[[1, 10], [3, 20], [5, 50]]).metrics
    vwap = (999 + 1002 + 1003 + 998) / 4
    assert metrics["vwap_slippage"] == pytest.approx(1e4 * (vwap - 998.5) / vwap)
    assert metrics["participation"] == 0.5


def test_what_cannot_be_measured_says_why():
    assert measured([]).undefined["shortfall"] == "it did not trade"
    assert measured([]).undefined["fill_rate"] == "it sent no order"
    assert "'ti' has no traders" in measured([], group="ti").undefined["profit"]
    with pytest.raises(ol.InputError, match="whole number of shares"):
        measured([], parent_order="all")


def test_every_group_of_a_busy_market_agrees_with_its_accounts():
    groups = ("makers", "noise", "fundamental")
    params = {
        f"measures.{g}": {"kind": "performance", "group": g, "prefix": f"of.{g}"} for g in groups
    }
    metrics = ol.run("gao2024/normal-day", params={"duration": "2m", **params}).metrics
    for group in groups:
        assert metrics[f"of.{group}.profit"] == pytest.approx(metrics[f"{group}.profit"])
        assert metrics[f"of.{group}.final_inventory"] == metrics[f"{group}.position"]
    assert metrics["of.makers.shortfall"] < 0  # they earn the spread
