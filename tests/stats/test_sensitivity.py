import numpy as np
import pytest
from scipy import stats

from orderlab.errors import InputError
from orderlab.stats import normality, power, rank_p_values
from orderlab.undefined import Undefined

NORMAL = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(("test", "efficiency"), [("means", 1), ("ranks", 3 / np.pi)])
@pytest.mark.parametrize("shift", [0, 0.3])
def test_power_agrees_with_the_closed_form(paired, test, efficiency, shift):
    before = np.random.default_rng(1).permutation(NORMAL)
    after = NORMAL + shift + (before if paired else 0)
    found = power(before, after, 100, test=test, paired=paired, resamples=600)
    z = shift * np.sqrt(efficiency * (100 if paired else 50))
    expected = stats.norm.cdf(z - 1.96) + stats.norm.cdf(-z - 1.96)
    assert found.value == pytest.approx(
        expected, abs=3.5 * np.sqrt(expected * (1 - expected) / 600)
    )
    assert found.low - 0.01 <= expected <= found.high


def test_the_interval_narrows_as_the_samples_grow():
    few, many = (
        power(x, x + 0.3, 100, test="ranks", resamples=100) for x in (NORMAL[20::40], NORMAL)
    )
    assert few.high - few.low > 3 * (many.high - many.low)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("test", ["means", "ranks"])
def test_constant_and_tiny_samples(paired, test):
    options = {"test": test, "paired": paired, "resamples": 10}
    assert power([1, 1, 1], [1, 1, 1], 20, **options).value == 0
    assert power([1, 1, 1], [2, 2, 2], 20, **options).value == 1
    assert isinstance(power([1], [2], 20, **options), Undefined)


@pytest.mark.parametrize(
    "bad", [{"runs": 1}, {"runs": 2.5}, {"runs": 10**9}, {"alpha": 5}, {"test": "rank"}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError):
        power([1, 2], [2, 3], **{"runs": 10} | bad)


def test_mann_whitney_by_its_formula():
    # The variant's ranks add up to 14, so U = 8, against a mean of 4.5 and a variance of 5.25.
    found = rank_p_values(np.array([[1.0, 2, 4]]), np.array([[3.0, 5, 6]]), paired=False)
    assert found == pytest.approx([2 * stats.norm.sf((8 - 4.5 - 0.5) / np.sqrt(5.25))])


def test_normality_judges_the_shape_only_when_standardised():
    assert normality(100 + 3 * NORMAL).p_value > 0.99
    assert normality(100 + 3 * NORMAL, standardise=False).p_value < 1e-9
    assert normality(np.exp(NORMAL)).p_value < 1e-9
    assert all(isinstance(normality(values), Undefined) for values in ([1, 2], [3, 3, 3]))
