"""What the thesis says of opening and closing prices."""

import math
from collections.abc import Iterator

import numpy as np

from orderlab.lab.frames import defined
from orderlab.stats import Estimate, normality
from orderlab.stats.intervals import normal_margin
from orderlab.stats.series import Floats
from orderlab.studies.gylfason2012 import experiments, figures
from orderlab.studies.gylfason2012.criteria import (
    TOO_VOLATILE,
    for_each_preset,
    in_cents,
    percent,
    price_near,
)
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import (
    Check,
    above,
    below,
    difference,
    joint,
    mean,
    nothing_to_judge,
    provisional,
    within,
)
from orderlab.workflows.replicate.study import Cells

SHIFTS = {experiments.LOW: 0.13, experiments.MIDDLE: 0.41, experiments.TOP: 0.79}


def _sd(values: Floats) -> float:
    return float(np.std(values, ddof=1))


def _opening(runs: Cells) -> Iterator[Check]:
    yield price_near("mean", mean(runs["open"]), 100.58, 0.15)
    yield within("sd", joint(_sd, runs["open"]), 1.8, 2.05)


def _top_state(runs: Cells, timing: Cells) -> Iterator[Check]:
    yield above("shift", figures.shift(runs, experiments.TOP), 0)
    yield above("power", figures.ramping_power(runs, experiments.TOP), 0.8, "fraction")
    for name, changes in experiments.TIMINGS.items():  # ours, and not judged
        found = difference(figures.closes(runs, 0.0), timing.at(changes)["close"])
        yield Check(f"{name}: {in_cents(found)}", True)


def _middle_state(runs: Cells) -> Iterator[Check]:
    yield above("shift", figures.shift(runs, experiments.MIDDLE), 0)
    p_value = figures.rank_p_value(
        figures.closes(runs, 0.0), figures.closes(runs, experiments.MIDDLE)
    )
    detected = p_value is not None and p_value < figures.RAMPING_LEVEL
    yield provisional(Check("no test" if p_value is None else f"p = {p_value:.2g}", detected))
    yield above("power", figures.ramping_power(runs, experiments.MIDDLE), 0.2, "fraction")


def _shifts(runs: Cells) -> Iterator[Check]:
    for share, target in SHIFTS.items():
        yield price_near(f"at {percent(share)}:", figures.shift(runs, share), target, 0.5)
    largest = max(SHIFTS, key=lambda share: figures.closes(runs, share).mean())
    yield provisional(Check(f"largest at {percent(largest)}", largest == experiments.TOP))


def _headline(runs: Cells) -> Iterator[Check]:
    yield above("power", figures.ramping_power(runs, experiments.HEADLINE), 0.2, "fraction")
    for wanted in (0.2, 0.8):
        powers = ((share, figures.ramping_power(runs, share)) for share in experiments.SHARES)
        enough = (s for s, found in powers if isinstance(found, Estimate) and found.value >= wanted)
        least = next(map(percent, enough), "none")
        yield Check(f"least share run that has {wanted:.0%} power: {least}", True)


def _narrowing(runs: Cells) -> Iterator[Check]:
    samples = (runs.at(ramp_share=share)["close"] for share in (experiments.TOP, 0.0))
    yield within("ratio", joint(lambda top, calm: _sd(top) / _sd(calm), *samples), 0.81, 1)


def _not_normal(runs: Cells) -> Iterator[Check]:
    sample = defined(runs["close"])[: figures.THESIS_RUNS]
    for name, standardise in (("raw", False), ("standardised", True)):
        found = normality(sample, standardise=standardise)
        if isinstance(found, Undefined):
            yield nothing_to_judge(f"{name}: undefined ({found.reason})")
        else:
            rejected = found.p_value < 0.05
            settled = rejected or sample.size == figures.THESIS_RUNS
            yield Check(f"{name}: p = {found.p_value:.2g}", rejected, settled)


def _thin_markets(runs: Cells) -> Iterator[Check]:
    for gap in experiments.GAPS:
        yield Check(f"shift at {gap} s: {in_cents(figures.shift_at_gap(runs, gap))}", True)
    thin, busy = experiments.GAPS[0], experiments.GAPS[-1]
    samples = [
        figures.closes(runs.at(mean_gap=f"{gap}s"), share)
        for gap in (thin, busy)
        for share in (experiments.share_for(gap), 0.0)
    ]
    excess = float(np.dot([1, -1, -1, 1], [each.mean() for each in samples]))
    errors = excess / math.sqrt(sum(_sd(each) ** 2 / each.size for each in samples))
    # This count grows with the runs, so only a clearly negative one settles a failure.
    reversed_order = errors < -normal_margin(1.0, 0.95)
    yield Check(f"{errors:.1f} standard errors apart", errors >= 3, errors >= 3 or reversed_order)


FINDINGS = [
    *for_each_preset(
        "Y1",
        "The market opens a little above 100",
        "100.43 to 100.61, sd 1.90 to 1.97",
        "The mean is within 0.15 of 100.58, and the sd from 1.8 to 2.05",
        [experiments.REFERENCE],
        _opening,
        text="The prose puts each opening order at least 3 from 100, so the sd is far larger.",
    ),
    *for_each_preset(
        "Y2",
        "Without ramping the close averages just under 100",
        "99.83",
        "Within 0.4",
        [experiments.REFERENCE],
        lambda runs: [price_near("mean", mean(runs["close"]), 99.83, 0.4)],
        fitted="Its EMA+RSI group nearly only bids, which lifts the close. Nothing here puts the "
        "close 0.9 below the mean trade, as the thesis has it.",
        text=f"{TOO_VOLATILE} The mean's standard error is then about as large as the tolerance.",
    ),
    *for_each_preset(
        "Y3",
        "Without ramping the close has an sd of 3.5",
        "3.51",
        "Within 15%",
        [experiments.REFERENCE],
        lambda runs: [within("sd", joint(_sd, runs["close"]), 0.85 * 3.51, 1.15 * 3.51)],
        plain="Its normal noise has an sd of 3, against 1.7 for the uniform noise of fitted.",
        text=TOO_VOLATILE,
    ),
    *for_each_preset(
        "Y4",
        "The top ramping state raises the close",
        "p = 5.8e-10",
        "At a share of 2.5% the shift is positive, and the power is at least 80%",
        [experiments.RAMPING, experiments.TIMING],
        _top_state,
    ),
    *for_each_preset(
        "Y5",
        "The middle ramping state raises the close",
        "p = 0.0048",
        "At 1.25% the close is higher at the 1% level on all runs, and the power is at least 20%",
        [experiments.RAMPING],
        _middle_state,
    ),
    *for_each_preset(
        "Y6",
        "A share of 0.1% has no detectable effect",
        "p = 0.47",
        "At 0.1% the power is at most 15%",
        [experiments.RAMPING],
        lambda runs: [
            below("power", figures.ramping_power(runs, experiments.LOW), 0.15, "fraction")
        ],
    ),
    *for_each_preset(
        "Y7",
        "The close shifts by under one point",
        "+0.13, +0.41, +0.79",
        "At 0.1%, 1.25% and 2.5% each shift is within 0.5, and the last is the largest",
        [experiments.RAMPING],
        _shifts,
        plain="The shift depends heavily on the noise, windows and rules that the thesis omits.",
        text=TOO_VOLATILE,
    ),
    *for_each_preset(
        "Y8",
        "Headline: a ramping share of 0.125% is enough to move the close",
        "p = 0.0048",
        "At 0.125% the power is at least 20%",
        [experiments.RAMPING],
        _headline,
        otherwise="That is under two ramping orders, spread through the day; so few do move the "
        "close if sent just before it. The thesis's state was probably run at 1.25%, which fits "
        "its count of ramp trades (Y9).",
    ),
    *for_each_preset(
        "Y16",
        "Ramping narrows the spread of the close",
        "sd from 3.51 to 3.21",
        "At 2.5% the ratio of sds is below 1 and within 0.1 of 0.91",
        [experiments.RAMPING],
        _narrowing,
        otherwise="Ramping hardly changes the sd in this preset.",
    ),
    *for_each_preset(
        "Y17",
        "The close is not normally distributed",
        "p = 0",
        "A Kolmogorov-Smirnov test of 1,000 closes rejects at 5%, both raw and standardised",
        [experiments.REFERENCE],
        _not_normal,
        otherwise="Only the raw test rejects, as it would for any prices near 100: it compares "
        "them with a mean of 0 and an sd of 1. That is probably what the thesis did.",
    ),
    *for_each_preset(
        "Y18",
        "Thin markets are easier to move",
        "asserted, not run",
        "With equally many ramping orders, the shift at a mean gap of 120 s exceeds that at 15 s "
        "by 3 standard errors",
        [experiments.MARKET_SIZE],
        _thin_markets,
        text="The shift is about the same at every gap, and imprecise in so volatile a market.",
    ),
]
