import numpy as np
import polars as pl
import pytest

import orderlab as ol
from orderlab.errors import InputError
from orderlab.stats.settling import runs_test, settling_point

SCENARIO = "sun2023/fake-shock"
EVERY_ROUND = {
    "measures.crash_course.path_interval": "1 round",
    "measures.information_profit.path_interval": "1 round",
    "measures.stationarity": {"kind": "stationarity"},
}


def run_with_paths(**params):
    run = ol.run(SCENARIO, 2, params=EVERY_ROUND | params)
    return run, {column.name: column[0].to_numpy() for column in run.tables["paths"]}


def test_without_learning_the_crash_runs_to_the_settling_point():
    run, paths = run_with_paths(learning=False)
    prices, metrics = paths["price_path"], run.metrics
    end = 500 + settling_point(prices[500:])
    assert metrics["crash_duration"] == end - 500 > 0
    assert metrics["crash_size"] == pytest.approx(20 - prices[end - 1])
    assert metrics["steady_drop"] == pytest.approx(20 - prices[end:].mean())
    assert metrics["runs_score_25"] == pytest.approx(runs_test(prices[end:], 25))
    spreads = (run.quotes["ask"] - run.quotes["bid"]).to_numpy()
    for phase, part in zip(
        ("before", "during", "after"), np.split(spreads, [500, end]), strict=True
    ):
        assert metrics[f"spread_{phase}"] == pytest.approx(part.mean())
    sides = np.zeros(1500)
    sides[run.trades["time"] // 10**9] = np.where(run.trades["aggressor"] == "buy", 1, -1)
    terms = np.transpose([sides[end:], np.diff(sides)[end - 1 :] / 2])
    fitted = np.linalg.lstsq(terms, np.diff(prices)[end - 1 :])[0]
    assert [metrics["adverse_selection_after"], metrics["processing_cost_after"]] == pytest.approx(
        fitted
    )
    assert "learning" in run.undefined["recovery_duration"]


@pytest.mark.parametrize("change", [-1, 1])
def test_with_learning_it_runs_to_the_extreme_before_the_last_verdict(change):
    run, paths = run_with_paths(sigma=0.25, **{"fundamentals.shock.change": change})
    rounds, metrics = run.tables["learners"]["rounds"], run.metrics
    drops = (paths["price_path"][499 : 500 + rounds.max()] - 20) * change
    assert metrics["crash_size"] == pytest.approx(drops.max())
    assert metrics["crash_size"] > 0.1
    assert metrics["crash_duration"] == drops.argmax()
    assert metrics["crash_speed"] == pytest.approx(drops.max() / drops.argmax())
    assert metrics["recovery_duration"] == metrics["settling_duration"] - drops.argmax()
    assert metrics["inference_duration"] == pytest.approx(rounds.mean())


@pytest.mark.parametrize("real", [False, True])
def test_each_trade_is_valued_at_the_true_value_of_its_time(real):
    run, paths = run_with_paths(real=real, **{"traders.informed.position": 50})
    gain = 20 - real * (pl.col("time") >= ol.seconds(500)).cast(int) - pl.col("price")
    for group, count in (("informed", 2), ("uninformed", 6), ("random", 2), ("dealer", 1)):
        sign = (pl.col("buyer_group") == group).cast(int) - (pl.col("seller_group") == group)
        total = run.trades.select((gain * sign).sum()).item()
        assert run.metrics[f"{group}_profit"] == pytest.approx(total / count)
    gap = paths["informed_profit_path"] - paths["uninformed_profit_path"]
    assert run.metrics["advantage_area"] == pytest.approx((gap[500:] - gap[499]).sum())


def test_profits_may_be_valued_at_the_closing_price_and_sum_to_zero():
    run, paths = run_with_paths(batch=4, **{"measures.information_profit.valued_at": "price"})
    held = run.accounts.filter(group="informed")
    expected = (held["cash"] + held["position"] * paths["price_path"][-1]).mean()
    assert run.metrics["informed_profit"] == pytest.approx(expected)
    counts = {"informed": 2, "uninformed": 6, "random": 2, "dealer": 1}
    total = sum(run.metrics[f"{group}_profit"] * count for group, count in counts.items())
    assert total == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("rounds", "reason"), [(400, "before the shock"), (550, "fewer than 100")])
def test_a_short_run_says_what_it_cannot_measure(rounds, reason):
    run = ol.run(SCENARIO, params={"duration": f"{rounds} rounds", "learning": False})
    assert reason in run.undefined["crash_size"]
    assert reason in run.undefined["steady_drop"]


def test_the_measures_work_on_another_models_market():
    kinds = ("crash_course", "spread_phases", "stationarity", "information_profit")
    params = {f"measures.{kind}": {"kind": kind, "time": "1m"} for kind in kinds}
    params["measures.information_profit"]["dealer"] = "makers"
    metrics = ol.run("gao2024/normal-day", params={"duration": "2m", **params}).metrics
    assert metrics["spread_after"] >= 0.25
    assert metrics["runs_score_1"] < 0
    assert metrics["dealer_profit"] != 0
    assert metrics["informed_profit"] is None
    with pytest.raises(InputError, match="give this measure the shock's time"):
        ol.run("gao2024/normal-day", params={"measures.stationarity": {"kind": "stationarity"}})
