import numpy as np
import polars as pl
import pytest

import orderlab as ol
from orderlab.lab.sample import Sample
from orderlab.studies.gylfason2012 import experiments, figures
from orderlab.studies.gylfason2012.study import STUDY
from orderlab.workflows.replicate.study import Cells, experiments_of


def test_every_finding_is_judged_for_every_preset_and_fitted_is_marked(monkeypatch):
    monkeypatch.setitem(vars(experiments._RUNS), "quick", 6)
    monkeypatch.setattr(figures, "THESIS_RUNS", 8)
    result = ol.replicate("gylfason2012", size="quick", jobs=1)
    expected = [(f"Y{n}", preset) for n in range(1, 19) for preset in ("plain", "fitted", "text")]
    assert result.findings.select("id", "preset").rows() == expected
    marked = result.findings.filter(pl.col("measured").str.contains("tuned"))
    assert marked["preset"].to_list() == ["fitted"] * 18
    for name in result.manifest["exhibits"]:
        presets = set(result.tables[f"exhibit-{name}"]["preset"])
        assert presets == {"text"} or {"plain", "fitted (tuned)"} <= presets
    assert result.plot("qq").layer


def test_two_states_share_seeds_only_if_they_are_the_same():
    grids = {each for user in (*STUDY.findings, *STUDY.exhibits) for each in experiments_of(user)}
    states = {
        (request.fingerprint(), request.seeds)
        for grid in grids
        if grid.scenario.endswith("plain")
        for request in grid.requests("full", 1)
    }
    seeds = np.concatenate([seeds for _, seeds in states])
    assert len(dict(states)) == len(states) == 17
    assert np.unique(seeds).size == seeds.size


def test_totals_leave_out_the_zero_intelligence_traders():
    simulation = ol.Simulation.from_scenario("gylfason2012/text", params={"ramp_share": 0.025})
    credited = pl.when(aggressor="buy").then("buyer_group").otherwise("seller_group")
    prices = simulation.run().trades.filter(credited != "zi")["price"]
    runs = Cells([{}], [Sample.of({1: simulation.metrics()})])
    found = [figures.total(runs, "trades"), figures.mean_price(runs), figures.price_sd(runs)]
    assert np.ravel(found) == pytest.approx([prices.len(), prices.mean(), prices.std()])
