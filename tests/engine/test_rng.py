import numpy as np
import pytest
from scipy import stats

from orderlab.engine.rng import Rng


def draws(draw, count=20_000):
    rng = Rng(1, "test")
    return np.array([draw(rng) for _ in range(count)])


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda rng: rng.uniform(2, 5), stats.uniform(2, 3)),
        (lambda rng: rng.normal(1, 3), stats.norm(1, 3)),
        (lambda rng: rng.exponential(4), stats.expon(scale=4)),
        (lambda rng: rng.integers(0, 10**15), stats.uniform(0, 10**15)),
    ],
)
def test_continuous_laws(draw, law):
    assert stats.kstest(draws(draw), law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda rng: rng.integers(-3, 4), stats.randint(-3, 4)),
        (lambda rng: rng.poisson(2.5), stats.poisson(2.5)),
        (lambda rng: rng.poisson(900), stats.poisson(900)),
        (lambda rng: rng.binomial(30, 0.01), stats.binom(30, 0.01)),
        (lambda rng: rng.binomial(30, 0.8), stats.binom(30, 0.8)),
        (lambda rng: rng.binomial(5000, 0.3), stats.binom(5000, 0.3)),
    ],
)
def test_whole_laws(draw, law):
    values, counts = np.unique(draws(draw), return_counts=True)
    assert np.abs(counts.cumsum() / counts.sum() - law.cdf(values)).max() < 0.014


def test_a_stream_depends_on_its_seed_and_name_alone():
    first = [Rng(seed, name).random() for seed, name in ((1, "a"), (1, "b"), (2, "a"), (1, "a"))]
    assert len(set(first)) == 3
    assert first[0] == first[3]


def test_probabilities_beyond_the_range_count_as_its_ends():
    assert (Rng(1, "").binomial(7, 3.0), Rng(1, "").binomial(7, -1.0)) == (7, 0)
