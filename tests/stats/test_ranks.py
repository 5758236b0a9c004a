import numpy as np
import pytest
from scipy import stats

from orderlab.errors import InputError
from orderlab.stats import RankTest, mann_whitney, spearman
from orderlab.undefined import Undefined

X = np.random.default_rng(1).integers(0, 6, 30)
Y = X + np.random.default_rng(2).integers(-3, 6, 30)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("two-sided", "two-sided"), ("higher", "greater"), ("lower", "less")]
)
def test_tied_samples_agree_with_scipy(ours, theirs):
    expected = stats.mannwhitneyu(Y, X, alternative=theirs).pvalue
    assert mann_whitney(X, Y, alternative=ours).p_value == pytest.approx(expected)
    found = spearman(X, Y, alternative=ours)
    expected = tuple(stats.spearmanr(X, Y, alternative=theirs))
    assert (found.estimate.value, found.p_value) == pytest.approx(expected)
    exact = stats.permutation_test(
        [X[:5]],
        lambda x: stats.spearmanr(x, Y[:5]).statistic,
        permutation_type="pairings",
        alternative=theirs,
    )
    assert spearman(X[:5], Y[:5], alternative=ours).p_value == pytest.approx(exact.pvalue)


def test_higher_is_said_of_the_variant():
    found = mann_whitney([1, 2, 3], [4, 5, 6], alternative="higher")
    assert found == RankTest(1, pytest.approx(1 / 20))


def test_spearman_interval_covers_the_true_value():
    samples = np.random.default_rng(4).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], (400, 30))
    truth = 6 / np.pi * np.arcsin(0.3)
    estimates = [spearman(*sample.T).estimate for sample in samples]
    assert 0.92 < np.mean([each.low < truth < each.high for each in estimates]) < 0.98


def test_degenerate_samples():
    assert mann_whitney([1, 1], [1, 1, 1]) == RankTest(0.5, 1)
    assert mann_whitney([1], [2]).p_value == 1
    assert isinstance(mann_whitney([], [1]), Undefined)
    assert isinstance(spearman([1, 2], [1, 2]), Undefined)
    assert isinstance(spearman([1, 2, 3], [4, 4, 4]), Undefined)
    assert spearman([1, 2, 3], [1, 2, 3]).p_value == pytest.approx(1 / 3)
    assert spearman(X, X).estimate.low is None
    with pytest.raises(InputError, match="unknown alternative 'up'"):
        mann_whitney(X, Y, alternative="up")
