"""What the paper says of the 2010 crash, and of what drives its size."""

from collections.abc import Iterator

import numpy as np

from orderlab.studies.gao2024 import experiments
from orderlab.workflows.replicate import checks
from orderlab.workflows.replicate.study import Cells, Finding

AMPLITUDE = "crash_amplitude"
_SALE_BEGINS = 6.5 * 3600  # seconds after 08:00


def _amplitude(crash: Cells, control: Cells) -> Iterator[checks.Check]:
    yield checks.within("amplitude", checks.median(crash[AMPLITUDE]), 0.055, 0.09, "fraction")
    yield checks.higher("with the seller", crash[AMPLITUDE], control[AMPLITUDE], "fraction")
    yield checks.shown("low", checks.median(crash["crash_low"]), "price")
    yield checks.shown(
        "with no seller, makers collapse in", checks.share(control["collapsed"] == 1), "fraction"
    )


def _timing(runs: Cells) -> Iterator[checks.Check]:
    yield checks.typical("collapse after", 650, runs["collapse_time"] - _SALE_BEGINS, "seconds")
    yield checks.typical("fastest 90 s fall", 0.0416, runs["fastest_fall"], "fraction")
    yield checks.typical("seller done in", 17 * 60, runs["seller.duration"], "seconds")


def _dried_up(runs: Cells) -> Iterator[checks.Check]:
    both = (runs["time_without_bids"] > 0) & (runs["widest_spread"] > 20)
    yield checks.above("both in", checks.share(both), 0.5, "fraction")
    yield checks.shown("no bids for", checks.median(runs["time_without_bids"]), "seconds")


def _feedback(runs: Cells) -> Iterator[checks.Check]:
    surge = runs["peak_volume"] / runs["morning.volume_per_minute"]
    yield checks.above("peak minute over the morning's", checks.median(surge), 3)
    growth = runs["seller.largest_order"] / runs["seller.first_order"]
    yield checks.above("largest order over the first", checks.median(growth), 2)


def _rebound(runs: Cells) -> Iterator[checks.Check]:
    # A run that has not recovered by its end counts as slower than any that has.
    times = np.nan_to_num(runs["recovery_time"], nan=24 * 3600)
    yield checks.below("recovery", checks.median(times), 15 * 60, "seconds")


def _plateau(rates: Cells) -> Iterator[checks.Check]:
    at = {rate: runs[AMPLITUDE] for rate, runs in rates.by("sell_rate").items()}
    yield checks.higher("at 5%", at[0.05], at[0], "fraction")
    spread = checks.joint(
        lambda *each: np.ptp(np.median(each, axis=1)), at[0.05], at[0.09], at[0.15]
    )
    yield checks.below("range of medians at 5%, 9% and 15%", spread, 0.015, "fraction")
    plateau = np.median([at[0.05], at[0.09], at[0.15]])
    knee = min(rate for rate, each in at.items() if np.median(each) >= plateau - 0.01)
    yield checks.shown("within a point of that level from a rate of", knee, "fraction")


def _above_floor(runs: Cells) -> checks.Value:
    return checks.median(runs[AMPLITUDE] - runs["value_amplitude"])


def _peak(limits: Cells) -> Iterator[checks.Check]:
    at = {limit: runs[AMPLITUDE] for limit, runs in limits.by("maker_limit").items()}
    peak = max(at, key=lambda limit: float(np.median(at[limit])))
    yield checks.within("peak at", peak, 6000, 12000)
    yield checks.higher("peak and lowest limit", at[peak], at[min(at)], "fraction")
    yield checks.higher("peak and no limit", at[peak], at[experiments.UNLIMITED], "fraction")
    unlimited = _above_floor(limits.at(maker_limit=experiments.UNLIMITED))
    yield checks.near("with no limit, above the floor by", unlimited, 0, 0.005, "fraction")


def _slower_is_deeper(runs: Cells) -> Iterator[checks.Check]:
    yield checks.correlated("Spearman", runs["value_interval"], runs[AMPLITUDE], 1)
    fastest = _above_floor(runs.at(value_interval=1))
    yield checks.near("at 1 step, above the floor by", fastest, 0, 0.01, "fraction")


def _insensitive(weights: Cells) -> Iterator[checks.Check]:
    base = weights.at({experiments.NEWS_WEIGHT: 0.9})
    for weight in (0.95, 0.99):
        runs = weights.at({experiments.NEWS_WEIGHT: weight})
        gap = checks.joint(
            lambda a, b: np.median(a) - np.median(b), runs[AMPLITUDE], base[AMPLITUDE]
        )
        yield checks.near(f"at {weight}, amplitude differs by", gap, 0, 0.01, "fraction")
        ratio = checks.median(runs["morning.volatility"] / base["morning.volatility"])
        yield checks.within("volatility ratio", ratio, 0.9, 1.1)


_TIMING = (
    "G11",
    "The fall and the sale take as long as they did in 2010",
    "collapse after 10.8 min; 4.16% in 90 s; done in 17 min",
    "Each of the three lies within the runs' 5% to 95% range",
)
FINDINGS = [
    Finding(
        "G9",
        "The seller causes a crash of about 7%",
        "7%, to 1,053.5",
        "Median amplitude 5.5% to 9%, and higher than with no seller",
        (experiments.CRASH, experiments.CONTROL),
        _amplitude,
    ),
    Finding(
        "G10",
        "Makers absorb the selling, then nearly all reach their limit and leave",
        "one run (Fig. 7)",
        "In over half the runs they collapse after 14:30 and before the low",
        experiments.CRASH,
        lambda runs: checks.above(
            "in", checks.share(runs["collapse_time"] < runs["crash_time"]), 0.5, "fraction"
        ),
    ),
    Finding(
        *_TIMING,
        experiments.CRASH,
        _timing,
        reason="The paper's algorithm sends ten orders an interval, so it sells far too fast.",
    ),
    Finding(
        *_TIMING,
        experiments.RATES,
        lambda rates: _timing(rates.at(sell_rate=0.03)),
        "tuned rate, 3%",
    ),
    Finding(
        "G12",
        "The bids vanish and the spread passes 20 ticks",
        "no bids for 30 to 60 s",
        "Both happen in over half the runs",
        experiments.CRASH,
        _dried_up,
    ),
    Finding(
        "G13",
        "Volume and the seller's orders grow together",
        "one run (Figs. 5, 6)",
        "Medians: the peak minute is 3 times the morning's; the largest order, twice the first",
        experiments.CRASH,
        _feedback,
    ),
    Finding(
        "G14",
        "The price rebounds quickly",
        "after about a minute near the low",
        "Median time from the low to within 2 points of the value is under 15 minutes",
        experiments.CRASH,
        _rebound,
    ),
    Finding(
        "G15",
        "Amplitude rises with the seller's rate, and is flat above 5%",
        "Fig. 9",
        "Higher at 5% than at 0; medians at 5%, 9% and 15% lie within 1.5 points",
        experiments.RATES,
        _plateau,
    ),
    Finding(
        "G16",
        "Amplitude peaks at a middling inventory limit; with none there is no crash",
        "peak near 8,000",
        "The peak is at 6,000 to 12,000 and above both ends; no limit is within 0.5 of the floor",
        experiments.LIMITS,
        _peak,
    ),
    Finding(
        "G17",
        "The less often fundamental traders act, the deeper the crash",
        "Fig. 9",
        "Spearman's correlation is above 0; at 1 step the amplitude is within a point of the floor",
        experiments.INTERVALS,
        _slower_is_deeper,
    ),
    Finding(
        "G24",
        "A short-term momentum weight of 0.95 or 0.99 changes little",
        "note 5",
        "Median amplitude is within a point, and volatility within 10%, of that at 0.9",
        experiments.WEIGHTS,
        _insensitive,
    ),
]
