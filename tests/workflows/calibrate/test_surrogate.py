import numpy as np
import pytest

import orderlab as ol
from orderlab.workflows.calibrate.identification import pinned, plausible_shares
from orderlab.workflows.calibrate.surrogate import Budget, explore


def test_the_usual_budget():
    assert Budget.of(None, 9) == Budget(200, 10, 20, 40, 10, 8)


def test_any_budget_is_spent_exactly_and_on_every_stage():
    for runs in range(20, 2000):
        budget = Budget.of(runs, 3)
        searching = budget.design + budget.rounds * budget.batch + budget.grid
        assert searching + budget.finalists * budget.repeats == runs
        assert min(vars(budget).values()) >= 1


@pytest.mark.parametrize("runs", [-1, 19, 2.5, "many", 10**9])
def test_an_impossible_budget_is_refused(runs):
    with pytest.raises(ol.InputError, match="the budget is"):
        Budget.of(runs, 1)


def search(distance, dimensions, runs):
    rng = np.random.default_rng(1)

    def score(points, title):
        return distance(points) + rng.normal(0, 0.05, len(points))

    return explore(score, dimensions, Budget.of(runs, dimensions), 1), rng


def test_the_surrogate_steers_towards_the_least_and_round_undefined_ground():
    def bowl(points):
        return np.where(points[:, 0] > 0.8, np.inf, 1 + 3 * np.abs(points - 0.3).sum(axis=1))

    trail, _ = search(bowl, 4, 130)
    stages = np.array(trail.stages)
    design, chosen = (np.median(trail.distances[stages == k]) for k in ("design", "surrogate"))
    assert chosen < 0.7 * design
    assert trail.best(trail.surrogate(), 1)[0] == pytest.approx([0.3] * 4, abs=0.12)
    assert len(np.unique(trail.points[stages == "grid"], axis=0)) == 10


def test_only_a_parameter_that_matters_by_itself_is_pinned_down():
    def valley(points):
        """The first matters, the next two only through their difference, and the last not."""
        return 1 + 3 * np.abs(points[:, 0] - 0.6) + np.abs(points[:, 1] - points[:, 2])

    trail, rng = search(valley, 4, 360)
    best, fresh = trail.best(trail.surrogate(), 1)[0], rng.normal(1.05, 0.05, 60)
    shares = plausible_shares(trail, best, fresh, 1)
    verdicts = [pinned(*span) for span in shares]
    assert (verdicts[0], verdicts[3]) == ("yes", "no")
    assert "yes" not in verdicts[1:3]
    assert shares[0, 0] <= 0.6 <= shares[0, 1]
    assert plausible_shares(trail, best, fresh[:3], 1) is None
