import numpy as np
import pytest

import orderlab as ol


def market(steps, **keys):
    value = {"kind": "mean_reverting", "mean": 500, "shock_sd": 10, **keys}
    scenario = {"step": "1s", "duration": f"{steps} steps", "fundamentals": {"value": value}}
    return ol.Simulation.from_scenario(scenario, record="metrics")


def path(sim):
    sim.advance()
    venue = sim.world.venues["main"]
    return np.array([venue.value_at(time) for time in range(0, sim.now, 10**9)])


@pytest.mark.parametrize("reversion", [0.2, 0.8])
def test_it_is_the_autoregression_that_it_claims(reversion):
    values = path(market(20_000, reversion=reversion))
    assert values[0] == 500
    assert values.std() == pytest.approx(10 / np.sqrt(1 - (1 - reversion) ** 2), rel=0.04)
    assert np.corrcoef(values[1:], values[:-1])[0, 1] == pytest.approx(1 - reversion, abs=0.02)


def test_it_is_kept_within_its_bounds():
    values = path(market(200, lowest=495, highest=503))
    assert (values.min(), values.max()) == (495, 503)
    with pytest.raises(ol.InputError, match="not between lowest and highest"):
        market(1, lowest=600)


def test_the_value_asked_at_the_time_is_the_one_remembered():
    sim, seen = market(12, interval="3 steps"), []
    for step in range(12):
        sim.advance(ol.seconds(step))
        seen.append(sim.world.venues["main"].value_at(sim.now))
    assert seen == path(sim).tolist()
    assert len(set(seen)) == 4
