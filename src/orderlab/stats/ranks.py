"""Tests on ranks, which assume nothing about the shape of a distribution."""

import math
from dataclasses import dataclass
from itertools import permutations
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import require_known
from orderlab.stats.intervals import NO_VALUES, Estimate, normal_margin
from orderlab.stats.series import Floats, as_floats, as_pairs, require_fraction
from orderlab.undefined import Undefined

Alternative = Literal["two-sided", "higher", "lower"]

_IN_SCIPY: dict[str, Literal["two-sided", "greater", "less"]] = {
    "two-sided": "two-sided",
    "higher": "greater",
    "lower": "less",
}
_MOST_PAIRS_TO_PERMUTE = 7


@dataclass(frozen=True)
class RankTest:
    """`chance_higher`: how often a variant value exceeds a baseline one, ties counting half."""

    chance_higher: float
    p_value: float


@dataclass(frozen=True)
class Correlation:
    """A rank correlation and the p-value against there being none."""

    estimate: Estimate
    p_value: float


def mann_whitney(
    baseline: ArrayLike, variant: ArrayLike, *, alternative: Alternative = "two-sided"
) -> RankTest | Undefined:
    """The Mann-Whitney U test. "higher" asks whether the variant lies above the baseline."""
    from scipy.stats import mannwhitneyu

    require_known("alternative", alternative, _IN_SCIPY)
    before, after = as_floats(baseline, "baseline"), as_floats(variant, "variant")
    if min(before.size, after.size) == 0:
        return NO_VALUES
    if np.ptp(np.concatenate([before, after])) == 0:
        return RankTest(0.5, 1.0)
    result = mannwhitneyu(after, before, alternative=_IN_SCIPY[alternative])
    return RankTest(float(result.statistic) / (before.size * after.size), float(result.pvalue))


def rank_p_values(baseline: Floats, variant: Floats, *, paired: bool) -> Floats:
    """Two-sided p-values for each row of two tables, by the normal approximation.

    Pairs get Wilcoxon's signed-rank test, and independent samples the Mann-Whitney test.
    """
    from scipy.stats import mannwhitneyu, wilcoxon

    p_values = np.ones(len(baseline))
    if paired:
        rows = (variant != baseline).any(axis=1)
    else:
        rows = np.ptp(np.hstack([baseline, variant]), axis=1) > 0
    if rows.any():  # in the others there is nothing to rank
        before, after = baseline[rows], variant[rows]
        p_values[rows] = (
            wilcoxon(after, before, correction=True, method="approx", axis=1).pvalue
            if paired
            else mannwhitneyu(after, before, method="asymptotic", axis=1).pvalue
        )
    return p_values


def spearman(
    x: ArrayLike, y: ArrayLike, *, alternative: Alternative = "two-sided", level: float = 0.95
) -> Correlation | Undefined:
    """Spearman's rank correlation. "higher" asks whether it is above zero.

    The p-value is exact up to seven pairs. The interval is Fisher's, with the variance of Bonett
    and Wright (2000); three pairs or a perfect correlation give none.
    """
    from scipy.stats import rankdata, spearmanr

    require_fraction(level=level)
    require_known("alternative", alternative, _IN_SCIPY)
    first, second = as_pairs(x, y, ("x", "y"))
    if first.size < 3:
        return Undefined("a correlation needs at least three pairs")
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return Undefined("one of the two variables is constant")
    result = spearmanr(first, second, alternative=_IN_SCIPY[alternative])
    value, p_value = float(result.statistic), float(result.pvalue)
    if first.size <= _MOST_PAIRS_TO_PERMUTE:
        p_value = _exact_p_value(rankdata(first), rankdata(second), alternative)
    if first.size == 3 or math.isclose(abs(value), 1, abs_tol=1e-12):
        return Correlation(Estimate(value, None, None), p_value)
    margin = normal_margin(math.sqrt((1 + value**2 / 2) / (first.size - 3)), level)
    low, high = (math.tanh(math.atanh(value) + shift) for shift in (-margin, margin))
    return Correlation(Estimate(value, low, high), p_value)


def _exact_p_value(first: Floats, second: Floats, alternative: Alternative) -> float:
    products = np.array(list(permutations(first))) @ second
    observed = first @ second
    higher, lower = float(np.mean(products >= observed)), float(np.mean(products <= observed))
    both = min(1.0, 2 * min(higher, lower))
    return {"higher": higher, "lower": lower, "two-sided": both}[alternative]
