import numpy as np
import pytest

import orderlab as ol
from orderlab.lab.lab import Lab, Options
from orderlab.scenario.scenario import load_scenario
from orderlab.studies.liu2024.judging import weight
from orderlab.studies.liu2024.kinds import AtEquilibrium, Games
from orderlab.studies.liu2024.study import STUDY
from orderlab.traders.value.forecast import Forecast
from orderlab.workflows.replicate.checks import Check, alike, every
from orderlab.workflows.replicate.study import experiments_of

SCENARIOS = ["shading", "equilibrium", "literal", "spoofing", "iceberg", "adaptive-call"]


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_scenario_has_the_promised_knobs_and_metrics(name):
    params = {"shade_min": 1, "shade_max": 9, "reversion": 0.5, "count": 12, "steps": 210}
    run = ol.run(f"liu2024/{name}", params=params, record="metrics")
    assert min(run.metrics[metric] for metric in ("efficiency", "surplus", "volume")) > 0
    assert "the default" not in run.notes[0]


def test_spoofing_raises_prices_costs_the_learners_and_pays_the_manipulator():
    """Against an independent implementation's means over 2,000 seeds. Signs take 400 to tell."""
    runs = ol.sweep("liu2024/manipulation", vary={"spoof": [False, True]}, runs=100, jobs=1).runs
    expected = {"trade_premium": 21.2, "learners.wealth": -20.0, "manipulator.wealth": 77}
    for metric, figure in expected.items():
        effect = (runs.filter(spoof=True)[metric] - runs.filter(spoof=False)[metric]).to_numpy()
        error = effect.std(ddof=1) / np.sqrt(effect.size)
        assert abs(effect.mean() - figure) < 3 * error


def test_with_nobody_to_mislead_spoofing_changes_no_trade():
    params = {"learners": 0, "count": 64}
    on, off = (ol.run("liu2024/manipulation", params=params | {"spoof": s}) for s in (True, False))
    assert on.trades.select("time", "price").equals(off.trades.select("time", "price"))
    assert on.metrics["messages"] > off.metrics["messages"]
    assert on.metrics["learners.wealth"] is None


def test_wealth_and_the_premium_by_hand():
    simulation = ol.Simulation.from_scenario("liu2024/manipulation", params={"steps": 3000})
    run = simulation.run()
    venue, worths = simulation.world.venues["main"], []
    for trader in simulation.world.groups["learners"]:
        held, values = trader.position, trader.private_values
        private = sum(values[10 : 10 + held]) - sum(values[10 + held : 10])
        worths.append(trader.cash + held * venue.value_at(simulation.now) + private)
    assert run.metrics["learners.wealth"] == pytest.approx(np.mean(worths))
    late = run.trades.filter(run.trades["time"] >= ol.seconds(1000)).select("time", "price")
    gaps = [price - venue.value_at(time) for time, price in late.iter_rows()]
    assert run.metrics["trade_premium"] == pytest.approx(np.mean(gaps))


def test_a_forecast_by_hand():
    params = {"reversion": 0.5, "shock_sd": 2}
    venue = ol.Simulation.from_scenario("liu2024/manipulation", params=params).world.venues["main"]
    forecast = Forecast(venue, 5**0.5, ol.seconds(3))
    for _ in range(2):  # two moves give a variance of 4 + 1, which equals the noise's
        forecast.look(ol.seconds(2), 100_040)
        assert forecast.final() == pytest.approx(100_010)


def test_a_report_states_the_readings_in_force():
    call = {"kind": "call", "interval": "3 steps"}
    params = {"shock_sd": 12, "potential": "pooled", "venues.main.mechanism": call}
    note = load_scenario("liu2024/shading", params).notes()[0]
    for words in ("12 for shocks", "call, interval 3 steps", "at execution", "surplus: pooled"):
        assert words in note


def test_every_finding_is_listed_and_its_cells_load():
    assert list(dict.fromkeys(each.id for each in STUDY.findings)) == [
        f"L{n}" for n in range(1, 33)
    ]
    used = {experiment for finding in STUDY.findings for experiment in experiments_of(finding)}
    assert {each.name.split()[0] for each in used} == {f"E{n}" for n in range(1, 17)}
    assert all(each.workload("quick", 1) for each in used)


def test_a_quick_replication_of_one_finding():
    (found,) = ol.replicate("liu2024", size="quick", only=["L29"], jobs=1).findings.to_dicts()
    assert found["verdict"] == "reproduced"


def test_players_keep_a_solved_mixture_when_the_market_varies():
    games = Games("g", "equilibrium", {"market": ["FCM"]}, {"steps": 25}, runs=3, rounds=12)
    contests = AtEquilibrium("c", games, {}, {"rival": ["S4"]})
    with Lab(Options(jobs=1)) as lab:
        solved, runs = games.perform(lab, "quick", 1), contests.perform(lab, "quick", 1)
    assert weight(solved, "S1", "S2", "S3", "S4") == pytest.approx(1)
    assert runs["game.players.0"].mean() == pytest.approx(10 * weight(solved, "S1"), abs=1.2)
    assert runs["background.surplus"].mean() > runs["rivals.surplus"].mean()


def test_combined_checks_are_settled_only_when_more_runs_cannot_change_them():
    yes, no, unsure = Check("a", True), Check("b", False), Check("c", False, False)
    assert every("", [yes, no, unsure]) == Check(" a, b, c", False, True)
    assert not every("", [yes, unsure]).settled
    assert every("", [yes, yes, unsure], least=2) == Check(" a, a, c", True, True)
    assert not alike("", np.array([-1.0, 1.0, 0.0]), 0.5).holds
