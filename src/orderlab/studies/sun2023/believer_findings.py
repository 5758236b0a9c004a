"""What the thesis says of a fake shock that no one questions (its chapter 4)."""

from collections.abc import Iterator

import numpy as np

from orderlab.stats import Correlation, spearman
from orderlab.stats.settling import Variability, variability
from orderlab.studies.sun2023.claims import Claim
from orderlab.studies.sun2023.criteria import (
    between,
    by_noise,
    each_noise,
    fraction,
    next_to,
    peak_at,
    together,
)
from orderlab.studies.sun2023.experiments import BELIEVERS, LONG_BELIEVERS, PATH_ROUNDS, SHOCK_ROUND
from orderlab.studies.sun2023.markets import SHOWCASE, SIGMAS, STRUCTURES, TRADERS, Markets
from orderlab.workflows.replicate.checks import (
    Check,
    ascending,
    descending,
    falling,
    mean,
    median,
    roughly,
    within,
    written,
)

_BALANCED = [(a, b) for a, b in STRUCTURES if a == b]
_LOPSIDED = [(a, b) for a, b in STRUCTURES if abs(a - b) >= 3]


def _rank_correlation(x: list[float], y: list[float]) -> float:
    found = spearman(x, y)
    return found.estimate.value if isinstance(found, Correlation) else 0.0


def _drop_by_share(markets: Markets) -> Iterator[Check]:
    def correlation(sigma: float) -> float:
        drops = markets.means("steady_drop", sigma)
        return _rank_correlation([b / (a + b) for a, b in drops], list(drops.values()))

    yield between("rank correlation", correlation, 0.9)


def _noise_and_drop(markets: Markets) -> Iterator[Check]:
    yield together("drop at (6,2)", [ascending(*by_noise(markets, "steady_drop", (6, 2))[::2])])
    yield together("at (2,6)", [descending(*by_noise(markets, "steady_drop", (2, 6))[::2])])


def _durations(long: Markets, markets: Markets) -> Iterator[Check]:
    runs = by_noise(long, "crash_duration", (1, 1))
    pairs = zip(runs, (5085, 2589, 137), strict=True)
    yield together("at (1,1)", (within("", median(each), x / 2, 2 * x) for each, x in pairs))
    yield falling("falling with noise", (float(np.median(each)) for each in runs))
    yield between("at (5,1)", lambda s: median(markets.runs("crash_duration", (5, 1), s)), 0, 10)


def _showcase_profits(markets: Markets) -> Iterator[Check]:
    for (a, b), target in zip(SHOWCASE, (5, 40, 80), strict=True):
        profit = mean(markets.runs("informed_profit", (a, b), 0.25))
        yield together(f"({a},{b})", [roughly(profit, target)])


def _profit_order(markets: Markets) -> Iterator[Check]:
    def ordered(sigma: float, more_a: int, more_b: int) -> float:
        profits = markets.means("informed_profit", sigma)
        return fraction(
            (profits[a + more_a, b + more_b] - profit) * (more_b - more_a) > 0
            for (a, b), profit in profits.items()
            if a + b < TRADERS
        )

    yield between("rising with uninformed", lambda s: ordered(s, 0, 1), 0.9, unit="fraction")
    yield between("falling with informed", lambda s: ordered(s, 1, 0), 0.9, unit="fraction")


def _by_random(markets: Markets, metric: str, sigma: float) -> list[float]:
    """The mean over structures with 0, 1, ... 8 random traders, as a multiple of the noise."""
    means = markets.means(metric, sigma)
    return [
        float(np.mean([value for at, value in means.items() if sum(at) == TRADERS - z])) / sigma
        for z in range(TRADERS - 1)
    ]


def _quiet_spread(markets: Markets) -> Iterator[Check]:
    spreads = {sigma: _by_random(markets, "spread_before", sigma) for sigma in SIGMAS}
    table = np.array(list(spreads.values()))
    gap = float((table.max(axis=0) / table.min(axis=0)).max() - 1)
    yield within("scaled spreads differ by at most", gap, 0, 0.1, "fraction")

    def steeper(sigma: float) -> Check:
        late, early = (spreads[sigma][z] - spreads[sigma][z + 2] for z in (6, 0))
        return Check(f"{late:.3f} against {early:.3f}", late > max(early, 0))

    yield each_noise("fall from 6 to 8 random traders, and 0 to 2:", steeper)


def _quiet_components(markets: Markets) -> Iterator[Check]:
    adverse = {sigma: _by_random(markets, "adverse_selection_before", sigma) for sigma in SIGMAS}
    cost = {sigma: _by_random(markets, "processing_cost_before", sigma) for sigma in SIGMAS}
    counts = [float(z) for z in range(TRADERS - 1)]
    yield between("least scaled excess", lambda s: min(np.subtract(adverse[s], cost[s])), 0)
    yield between("cost's rank correlation", lambda s: _rank_correlation(counts, cost[s]), -1, -0.6)
    yield between("random traders at the peak", lambda s: int(np.argmax(adverse[s])), 3, 5)


def _crash_spread(markets: Markets) -> Iterator[Check]:
    def correlation(sigma: float, kind: int) -> float:
        spreads = markets.means("spread_during", sigma)
        return float(np.corrcoef([at[kind] for at in spreads], list(spreads.values()))[0, 1])

    yield between("with uninformed", lambda sigma: correlation(sigma, 1), 0.9)
    yield between("with informed", lambda sigma: correlation(sigma, 0), -0.5, 0.5)


def _later_spread(markets: Markets) -> Iterator[Check]:
    yield peak_at("peak", markets, "spread_after", next_to((4, 4)))
    for other in ("before", "after"):
        spikes = (
            descending(
                *(markets.runs(f"spread_{phase}", (2, 6), s) / s for phase in ("during", other))
            )
            for s in SIGMAS
        )
        yield together(f"scaled at (2,6), during and {other}:", spikes)


def _stationarity(markets: Markets) -> Iterator[Check]:
    def rejected(window: int, structures: list[tuple[int, int]], sigma: float) -> np.ndarray:
        return 1.0 * (abs(markets.pooled(f"runs_score_{window}", structures, sigma)) > 1.96)

    def least(sigma: float) -> float:
        return min(float(rejected(window, [*STRUCTURES], sigma).mean()) for window in (1, 5, 10))

    yield between("least share rejected up to 10", least, 0.6, unit="fraction")
    for window in (25, 50):
        contrasts = (
            descending(*(rejected(window, at, s) for at in (_BALANCED, _LOPSIDED)), unit="fraction")
            for s in SIGMAS
        )
        yield together(f"at {window}, balanced and lopsided:", contrasts)


def _mean_variability(markets: Markets, balanced: bool, sigma: float, since: int) -> Variability:
    found = [
        variability(markets.sample(at, sigma).path("price_path")[:, since // PATH_ROUNDS :])
        for at in (_BALANCED if balanced else _LOPSIDED)
    ]
    return Variability(*np.mean([each for each in found if isinstance(each, Variability)], axis=0))


def _variability(markets: Markets) -> Iterator[Check]:
    active = {
        sigma: [_mean_variability(markets, side, sigma, SHOCK_ROUND) for side in (True, False)]
        for sigma in SIGMAS
    }
    for place, name in enumerate(("within runs", "between runs")):
        ratios = (balanced[place] / lopsided[place] for balanced, lopsided in active.values())
        yield together(
            f"balanced over lopsided, {name}", (within("", x, 1, np.inf) for x in ratios)
        )
    yield between("ratio", lambda s: _mean_variability(markets, True, s, 1000).ratio, 0, 0.9)
    apart = [balanced.between_runs for balanced, _ in active.values()]
    text = " / ".join(written(each, "fraction") for each in apart)
    yield falling(f"between runs {text}", apart)


_USES = (BELIEVERS,)
CLAIMS = [
    Claim(
        "S1",
        "Without learning the price settles lower, the more so as the uninformed dominate",
        "Fig. 4.8",
        "The steady drop has a rank correlation of 0.9 with the uninformed share of signal traders",
        _USES,
        _drop_by_share,
    ),
    Claim(
        "S2",
        "Noise deepens the crash if the informed dominate, and eases it if the uninformed do",
        "Fig. 4.2",
        "From noise 0.05 to 0.25 the steady drop rises at (6,2) and falls at (2,6)",
        _USES,
        _noise_and_drop,
    ),
    Claim(
        "S3",
        "The crash is long at (1,1) and shortens with noise; at (5,1) it is over at once",
        "5,085 / 2,589 / 137 rounds; 3",
        "Over 10,500 rounds the median at (1,1) falls with noise, each within a factor of 2; "
        "over 1,500 that at (5,1) is at most 10",
        (LONG_BELIEVERS, BELIEVERS),
        _durations,
    ),
    Claim(
        "S4",
        "The informed profit most where the uninformed dominate",
        "about 5, 40 and 80 at noise 0.25",
        "The profit at (6,2), (4,4) and (2,6) is close",
        _USES,
        _showcase_profits,
        reason="Two of the three figures are close. At (6,2) the price moves by only about 0.15, "
        "which leaves about half the thesis's profit.",
    ),
    Claim(
        "S5",
        "An informed trader's profit rises with the uninformed and falls with the informed",
        "Fig. 4.9",
        "So ordered in 90% of adjacent structures",
        _USES,
        _profit_order,
        reason="It always falls with the informed. It mostly rises with the uninformed, but at "
        "the higher noises too many neighbouring structures go the other way.",
    ),
    Claim(
        "S6",
        "The uninformed lose most in balanced markets",
        "Fig. 4.10",
        "In the worst structure the two counts are within 2",
        _USES,
        lambda m: [peak_at("worst", m, "uninformed_profit", lambda a, b: abs(a - b) <= 2, -1)],
    ),
    Claim(
        "S7",
        "Before the shock the spread scales with noise, and falls ever faster with random traders",
        "Figs 4.3, 4.11",
        "Spread over noise agrees within 10% across noises, and falls more from 6 to 8 random "
        "traders than from 0 to 2",
        _USES,
        _quiet_spread,
        reason="The spread scales with noise and falls with random traders, but under the re- "
        "centred dealer it falls ever more slowly. The 5% renewal was chosen to meet this.",
    ),
    Claim(
        "S8",
        "Adverse selection exceeds the processing cost, which falls with random traders",
        "adverse selection peaks near 4 random traders",
        "It exceeds the cost for every count of random traders; the cost's rank correlation with "
        "that count is -0.6 or less; the peak is at 3 to 5",
        _USES,
        _quiet_components,
        reason="The order of the two parts and the fall in the cost hold, but adverse selection "
        "is greatest with no random traders.",
    ),
    Claim(
        "S9",
        "The spread during the crash follows the number of uninformed, not of informed",
        "correlations above 0.95 and below 0.5",
        "Correlations of at least 0.9, and within 0.5 of zero",
        _USES,
        _crash_spread,
        reason="A re-centred belief always has the same width, so the spread follows the number "
        "of traders with a signal, informed or not.",
    ),
    Claim(
        "S10",
        "After the crash the spread is widest in balanced markets; at (2,6) it spikes and narrows",
        "peak near (4,4)",
        "The peak is near (4,4); at (2,6) the spread in the crash is higher than before and after",
        _USES,
        _later_spread,
        reason="The peak is in a balanced market. But a re-centred belief never widens, so the "
        "spread does not spike in the crash.",
    ),
    Claim(
        "S11",
        "The settled price is not stationary over short windows, nor over long ones if balanced",
        "Fig. 4.21",
        "60% of runs are rejected for windows up to 10; at 25 and 50 more where the counts are "
        "equal than where they differ by 3 or more",
        _USES,
        _stationarity,
    ),
    Claim(
        "S12",
        "Prices vary most in balanced markets, more between runs than within, and less with noise",
        "Figs 4.22 to 4.24",
        "Both variations are larger with equal counts than with a gap of 3; there their ratio over "
        "the last 500 rounds is at most 0.9, and that between runs falls with noise",
        _USES,
        _variability,
        reason="Runs differ more with noise, not less: probably a balanced price wanders in steps "
        "that scale with the noise. At the highest noise the ratio also just misses.",
    ),
]
