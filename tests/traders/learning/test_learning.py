from itertools import permutations
from math import exp, inf, log

import networkx as nx
import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

import orderlab as ol
from orderlab.errors import InputError
from orderlab.traders.learning.hypothesis import Hypothesis, action_chance
from orderlab.traders.learning.inquiry import Inquiry
from orderlab.traders.learning.networks import neighbours
from orderlab.traders.makers.vector import Vector

SCENARIO = "sun2023/fake-shock"
PATH = ((1,), (0, 2), (1, 3), (2, 4), (3, 5), (4,))
HUB = ((1, 2, 3, 4), (0,), (0, 3), (0, 2), (0,), ())


def test_a_lone_learner_gives_the_worked_likelihoods_and_posteriors():
    def likelihood(side, informed_value):
        informed, moved = (action_chance(side, u, 19.45, 19.55, 0.25) for u in (informed_value, 19))
        hypothesis, nothing = Hypothesis([], 2, 5, 2), Vector([0.0])
        hypothesis.hear(0, informed, moved, 0.5 * abs(side), 1)
        return exp(hypothesis.log_likelihood(nothing, nothing, nothing)) / 9

    real, fake = (np.array([likelihood(side, u) for side in (1, -1, 0)]) for u in (19, 20))
    assert real == pytest.approx([0.12192, 0.86094, 0.01713], abs=1e-5)
    assert fake == pytest.approx([0.33307, 0.64980, 0.01713], abs=1e-5)
    assert (fake / (real + fake))[:2] == pytest.approx([0.73203, 0.43012], abs=1e-5)


@pytest.mark.parametrize("valuation", [19, 21])
def test_the_chance_of_no_order_survives_in_either_tail(valuation):
    expected = norm.sf(9.5) - norm.sf(10.5)
    assert action_chance(0, valuation, 19.95, 20.05, 0.1) == pytest.approx(expected, 1e-6, 0)
    assert action_chance(0, valuation, 19.95, 20.05, 0.01) == 1e-30
    assert action_chance(0, valuation, -inf, inf, 0.1) == 1


def chances(bid, ask, real, noise):
    """For each type, the chance of each side."""
    found = {"random": {1: 0.5, -1: 0.5, 0: 0.0}}
    for group, value in (("informed", 19 if real else 20), ("uninformed", 19)):
        buy, sell = norm.sf(ask, value, noise), norm.cdf(bid, value, noise)
        found[group] = {1: buy, -1: sell, 0: 1 - buy - sell}
    return found


def started(**params):
    market = {"informed": 1, "uninformed": 3, "random": 2, "sigma": 1.0}
    early = {"fundamentals.shock.time": "8 rounds", "traders.uninformed.threshold": 1e-50}
    simulation = ol.Simulation.from_scenario(SCENARIO, 3, params=market | early | params)
    simulation.advance(0)
    return simulation, simulation.world.venues["main"]


def play_round(simulation, venue):
    """Return the quotes that stood, who sent an order, and each trader's intention."""
    bid, ask = venue.quote.bid * venue.tick, venue.quote.ask * venue.tick
    before = {each: each.ordered for each in venue.accounts[1:]}
    simulation.advance(simulation.now + ol.seconds(1))
    senders = [each for each, ordered in before.items() if each.ordered > ordered]
    return bid, ask, senders, {each: each.intention for each in before}


@pytest.mark.parametrize("network", ["none", "cycle", "complete", PATH, HUB])
def test_posteriors_agree_with_enumerating_every_assignment_of_types(network):
    simulation, venue = started(network=network)
    simulation.advance("8 rounds")
    history = []
    for _ in range(12):
        bid, ask, senders, intentions = play_round(simulation, venue)
        drawn = max(intentions, key=lambda each: each.turn_at)
        assert senders == ([drawn] if intentions[drawn] else [])
        history.append(
            ([chances(bid, ask, real, 1.0) for real in (True, False)], drawn, intentions)
        )
    seats = venue.shared(Inquiry, network).seats
    for learner in venue.group("uninformed"):
        others = [each for each in seats if each is not learner]
        seen = [seats[node] for node in neighbours(network, seats.index(learner), len(seats))]
        totals = []
        for account in (0, 1):
            terms = []
            for types in set(permutations(each.group for each in others)):
                product, typed = 1.0, dict(zip(others, types, strict=True))
                for tables, drawn, intentions in history:
                    table, public = tables[account], intentions[drawn]
                    product *= np.prod([table[typed[each]][intentions[each]] for each in seen])
                    if drawn is not learner:
                        product *= sum(
                            intentions[each] == public
                            if each in seen
                            else table[typed[each]][public]
                            for each in others
                        )
                terms.append(log(product) if product else -inf)
            totals.append(logsumexp(terms))
        case = learner.case
        assert case.log_odds - case.prior == pytest.approx(totals[1] - totals[0], abs=1e-7)
        assert case.log_odds != case.prior


@pytest.mark.parametrize(("skip", "first"), [(False, 6), (True, 12)])
def test_a_batch_counts_every_order_and_the_straddling_one_can_be_skipped(skip, first):
    simulation, venue = started(batch=6, skip_straddling=skip)
    simulation.advance(f"{first} rounds")
    expected, counts = 0.0, {"informed": 1, "uninformed": 3, "random": 2}
    for _ in range(first, 24):
        bid, ask, senders, intentions = play_round(simulation, venue)
        side = intentions[senders[0]] if senders else 0
        real, fake = (
            sum(
                count * chances(bid, ask, each, 1.0)[group][side] for group, count in counts.items()
            )
            for each in (True, False)
        )
        expected += log(fake / real)
    for learner in venue.group("uninformed"):
        assert learner.case.log_odds - learner.case.prior == pytest.approx(expected)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("network", ["none", "cycle", nx.petersen_graph(), nx.grid_2d_graph(2, 5)])
def test_learners_reach_the_right_verdict_and_the_price_follows(real, network):
    run = ol.run(SCENARIO, params={"real": real, "network": network}, record="metrics")
    assert run.metrics["called_fake"] == (not real)
    assert run.metrics["undecided"] == 0
    assert run.metrics["final_drop"] == pytest.approx(int(real), abs=0.1)
    assert set(run.tables["learners"]["decision"]) == {"real" if real else "fake"}


def test_a_hundred_traders_on_a_complete_network_decide_at_once():
    crowd = {"informed": 10, "uninformed": 70, "random": 20, "network": "complete"}
    metrics = ol.run(SCENARIO, params=crowd, record="metrics").metrics
    assert metrics["called_fake"] == 1
    assert metrics["inference_duration"] < 10


def test_learning_changes_nothing_before_the_shock():
    plain, linked = (
        ol.Simulation.from_scenario(SCENARIO, params=params).run("500 rounds").trades
        for params in ({"learning": False}, {"network": "cycle"})
    )
    assert plain.equals(linked)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"sigma": 0}, "sigma.*greater than 0"),
        ({"sigma": 1e-300}, "out of scale"),
        ({"batch": 0}, "batch.*1"),
        ({"batch": 5000}, "batch.*1000"),
        ({"network": nx.cycle_graph(7)}, "7 nodes for 10 traders"),
        ({"network": "cylce"}, "did you mean 'cycle'"),
        ({"network": [[1], [2]]}, "node 1 has the neighbour 2"),
        ({"network": 3}, "a network is"),
        ({"informed": 0, "uninformed": 0, "random": 0}, "no noisy_value"),
        ({"venues.main.fundamental": "value"}, "no shock to learn about"),
    ],
)
def test_impossible_settings_are_refused(params, message):
    with pytest.raises(InputError, match=message):
        ol.run(SCENARIO, params=params, record="metrics")


@pytest.mark.parametrize("network", ["none", "cycle", "complete"])
@pytest.mark.parametrize("counts", [(0, 0, 10), (0, 5, 0), (3, 0, 1), (0, 1, 0), (1, 1, 0)])
@pytest.mark.parametrize("batch", [1, 3])
def test_odd_markets_have_defined_results(counts, network, batch):
    params = dict(zip(("informed", "uninformed", "random"), counts, strict=True))
    params |= {"network": network, "batch": batch, "duration": "650 rounds"}
    simulation = ol.Simulation.from_scenario(SCENARIO, params=params, record="metrics")
    simulation.advance()
    metrics = simulation.metrics()
    assert abs(metrics["crash_size"]) < 2
    assert "finite" not in str(metrics)
    for learner in simulation.world.venues["main"].group("uninformed"):
        assert np.isfinite(learner.case.log_odds)
        if not counts[0]:  # no one acts differently under the two accounts
            assert learner.case.log_odds == pytest.approx(learner.case.prior)
