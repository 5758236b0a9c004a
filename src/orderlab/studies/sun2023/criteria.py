"""The words of this study's criteria. Figures joined by slashes are for the three noises."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from orderlab.params import Unit
from orderlab.stats import Difference, Estimate, welch
from orderlab.stats.inference import information_advantage
from orderlab.stats.series import Floats
from orderlab.studies.sun2023.markets import SIGMAS, Markets, Structure
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import (
    STANDARD_ERRORS,
    Check,
    Value,
    every,
    within,
    written,
)


def together(name: str, checks: Iterable[Check]) -> Check:
    return every(name, checks, between=" / ")


def each_noise(name: str, check: Callable[[float], Check]) -> Check:
    return together(name, map(check, SIGMAS))


def between(
    name: str, value: Callable[[float], Value], low: float, high: float = math.inf, unit: Unit = ""
) -> Check:
    """At each noise."""
    return each_noise(name, lambda sigma: within("", value(sigma), low, high, unit))


def reported(name: str, value: Callable[[float], Value], unit: Unit = "") -> Check:
    """At each noise, and not judged."""
    return each_noise(name, lambda sigma: Check(written(value(sigma), unit), True))


def at_high_noise(checks: Iterable[Check]) -> list[Check]:
    """Report a criterion again at noise 0.25, where the author's own map puts its figure."""
    found = list(checks)
    outcome = "holds" if all(check.holds for check in found) else "fails"
    return [Check(f"read at noise 0.25 it {outcome}: {', '.join(c.text for c in found)}", True)]


def by_noise(markets: Markets, metric: str, structure: Structure) -> list[Floats]:
    return [markets.runs(metric, structure, sigma) for sigma in SIGMAS]


def peak_at(
    name: str, markets: Markets, metric: str, fits: Callable[[int, int], bool], sign: int = 1
) -> Check:
    """The structure with the highest mean, or with `sign` -1 the lowest, fits at each noise."""
    peaks = [markets.peak(metric, sigma, sign) for sigma in SIGMAS]
    return together(name, (Check(f"({a},{b})", fits(a, b)) for a, b in peaks))


def next_to(*structures: Structure) -> Callable[[int, int], bool]:
    return lambda a, b: any(abs(a - x) <= 1 and abs(b - y) <= 1 for x, y in structures)


def fraction(flags: Iterable[bool]) -> float:
    return float(np.mean(list(flags)))


def grid_mean(markets: Markets, metric: str, sigma: float) -> float:
    return float(np.mean(list(markets.means(metric, sigma).values())))


def reduction(before: Floats, after: Floats) -> Estimate:
    """One less the ratio of two independent means, with its interval by the delta method."""
    ratio = float(after.mean() / before.mean())
    variance = after.var(ddof=1) / after.size + ratio**2 * before.var(ddof=1) / before.size
    margin = STANDARD_ERRORS * math.sqrt(variance) / abs(float(before.mean()))
    return Estimate(1 - ratio, 1 - ratio - margin, 1 - ratio + margin)


def advantage(markets: Markets, believers: Markets, at: Structure, sigma: float) -> float:
    """NaN, which meets no criterion, where the informed have no advantage even over believers."""
    areas = (each.runs("advantage_area", at, sigma) for each in (markets, believers))
    found = information_advantage(*areas)
    return math.nan if isinstance(found, Undefined) else found


def changes(
    before: Markets, after: Markets, metric: str, structures: Sequence[Structure], sigma: float
) -> list[Difference]:
    """Welch's test in each structure, on equally many runs."""
    tests = (
        welch(before.pooled(metric, [at], sigma), after.pooled(metric, [at], sigma))
        for at in structures
    )
    return [test for test in tests if isinstance(test, Difference)]


def significant(tests: Iterable[Difference], sign: int, least_effect: float = 0.0) -> int:
    """How many changes have this sign, p below 0.05, and Cohen's d beyond `least_effect`."""
    return sum(
        test.p_value < 0.05 and isinstance(test.effect, float) and sign * test.effect > least_effect
        for test in tests
    )


def enough_cells(name: str, counts: Iterable[int], least: int, markets: Markets) -> Check:
    """More runs would make more cells significant, so too few settle no shortfall."""
    return together(
        name, (Check(str(n), n >= least, n >= least or not markets.few_runs) for n in counts)
    )
