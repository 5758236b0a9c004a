"""What the thesis says of batch auctions (its chapter 6)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from orderlab.stats import Estimate
from orderlab.stats.inference import InferenceRates, inference_rates
from orderlab.studies.sun2023 import experiments
from orderlab.studies.sun2023.claims import Claim
from orderlab.studies.sun2023.criteria import (
    at_high_noise,
    between,
    changes,
    each_noise,
    enough_cells,
    grid_mean,
    reduction,
    reported,
    significant,
    together,
)
from orderlab.studies.sun2023.markets import SIGMAS, STRONG, STRUCTURES, WORST, Markets, Structure
from orderlab.workflows.replicate.checks import Check, descending, falling, roughly


def _crash_cut(continuous: Markets, batched: Markets, sigma: float) -> Estimate:
    return reduction(*(each.runs("crash_size", WORST, sigma) for each in (continuous, batched)))


def _softer(continuous: Markets, six: Markets) -> Iterator[Check]:
    yield each_noise(
        "continuous and batched:",
        lambda s: descending(*(each.runs("crash_size", WORST, s) for each in (continuous, six))),
    )
    cuts = [_crash_cut(continuous, six, sigma) for sigma in SIGMAS]
    pairs = zip(cuts, (0.4063, 0.3560, 0.2137), strict=True)
    yield together("cut by", (roughly(each, target, "fraction") for each, target in pairs))
    yield falling("less with more noise", (each.value for each in cuts))


def _softer_skipping(continuous: Markets, _: Markets, skipping: Markets) -> Iterator[Check]:
    cuts = partial(_crash_cut, continuous, skipping)
    yield reported("skipping the straddling window", cuts, "fraction")


def _growing_effect(continuous: Markets, *batched: Markets) -> Iterator[Check]:
    tests = [[changes(continuous, m, "crash_size", STRUCTURES, s) for m in batched] for s in SIGMAS]
    counts = [[significant(each, -1) for each in sizes] for sizes in tests]
    effects = [
        [-float(np.mean([t.effect for t in each if isinstance(t.effect, float)])) for each in sizes]
        for sizes in tests
    ]
    sure = not continuous.few_runs

    def growing(values: list[int] | list[float], form: str) -> Check:
        text = ", ".join(format(value, form) for value in values)
        return falling(text, values[::-1], sure)

    yield together("lower, for 2, 4 and 6, in", (growing(each, "d") for each in counts))
    yield together("mean d", (growing(each, ".2f") for each in effects))
    few = [4 * each[0] < len(STRUCTURES) for each in counts]
    yield Check("under a quarter for 2", all(few), sure or not all(few))


def _vanishing_profit(*markets: Markets, sigma: float = 0.05) -> Iterator[Check]:
    profits = [each.runs("informed_profit", WORST, sigma) for each in markets]
    yield together("profit for 1, 2, 4 and 6:", [descending(*profits)])
    pairs = zip(profits[1:], (1 - 24.20 / 58.95, 0.9231, 1.0), strict=True)
    yield together(
        "cut by", (roughly(reduction(profits[0], x), goal, "fraction") for x, goal in pairs)
    )


def _eased_losses(continuous: Markets, two: Markets, six: Markets) -> Iterator[Check]:
    few, many = (
        [significant(changes(continuous, each, "uninformed_profit", STRONG, s), 1) for s in SIGMAS]
        for each in (two, six)
    )
    yield enough_cells("with 6, higher in", many, 8, six)
    pairs = zip(few, many, strict=True)
    yield together("with 2 in", (Check(str(a), a < b, a < b or not six.few_runs) for a, b in pairs))


def rates(fake: Markets, real: Markets, at: Structure, sigma: float) -> InferenceRates:
    found = inference_rates(*(each.runs("called_fake", at, sigma) for each in (fake, real)))
    assert isinstance(found, InferenceRates)  # every structure has learners
    return found


def _accuracy(fake: Markets, real: Markets, sigma: float) -> float:
    return rates(fake, real, (5, 5), sigma).accuracy


def _collapse(*markets: Markets) -> Iterator[Check]:
    *short, six = zip(markets[:4], markets[4:], strict=True)

    def least(sigma: float) -> float:
        return min(_accuracy(fake, real, sigma) for fake, real in short)

    yield between("up to 4", least, 0.95, unit="fraction")
    yield between("with 6", partial(_accuracy, *six), 0.5, 0.7, "fraction")


def _no_collapse(*markets: Markets) -> Iterator[Check]:
    *_, fake, real = markets
    yield reported("skipping the straddling window", partial(_accuracy, fake, real), "fraction")


def _same_durations(continuous: Markets, *batched: Markets) -> Iterator[Check]:
    def furthest(metric: str, sigma: float) -> float:
        base = grid_mean(continuous, metric, sigma)
        return max((grid_mean(each, metric, sigma) / base - 1 for each in batched), key=abs)

    for stage in ("crash", "recovery", "inference"):
        change = partial(furthest, f"{stage}_duration")
        yield between(f"largest change in {stage}", change, -0.25, 0.25, "fraction")


_SIZES = (experiments.LEARNERS, *experiments.BATCHES.values())
CLAIMS = [
    Claim(
        "S23",
        "Batches of 6 soften the crash at (1,7), less so with more noise",
        "by 40.6% / 35.6% / 21.4%",
        "It is lower; the cut falls with noise; each cut is close",
        (experiments.LEARNERS, experiments.BATCHES[6]),
        _softer,
        also=(experiments.SKIPPING,),
        aside=_softer_skipping,
        reason="The direction holds, but our cuts are about twice as large. About two thirds of "
        "each comes from the window that straddles the shock.",
    ),
    Claim(
        "S24",
        "The effect on the crash is insignificant for batches of 2, partial for 4 and clear for 6",
        "Figs 6.17 to 6.22",
        "The structures with a lower crash, and the mean of Cohen's d, grow with the batch; "
        "under a quarter of structures for 2",
        _SIZES,
        _growing_effect,
        reason="The effect grows with the batch, but it is already significant in about two "
        "fifths of the structures for batches of 2.",
    ),
    Claim(
        "S25",
        "Batches remove the informed trader's profit at (1,7), noise 0.05",
        "cut by 59%, 92% and about 100%",
        "It falls with each larger batch, and each cut is close",
        _SIZES,
        _vanishing_profit,
        aside=lambda *markets: at_high_noise(_vanishing_profit(*markets, sigma=0.25)),
        reason="The profit falls, but slowly until batches of 6. The thesis does not say who "
        "trades with the dealer. Here the informed also gain from orders that cross within a "
        "batch, which probably keeps their profit up.",
    ),
    Claim(
        "S26",
        "Batches ease the losses of the uninformed where they dominate, the larger the more",
        "Figs 6.23 to 6.28",
        "Higher profit in 8 of the 10 strong structures with 6, and in more than with 2",
        (experiments.LEARNERS, experiments.BATCHES[2], experiments.BATCHES[6]),
        _eased_losses,
    ),
    Claim(
        "S27",
        "Inference is sound for batches up to 4, and collapses for 6 without random traders",
        "accuracy of about 60%",
        "Accuracy at (5,5) is 95% or more up to 4, and 50% to 70% for 6",
        (*_SIZES, experiments.REAL, *experiments.REAL_BATCHES.values()),
        _collapse,
        also=(experiments.SKIPPING, experiments.REAL_SKIPPING),
        aside=_no_collapse,
        reason="The collapse appears, but at the highest noise it is a little milder than the "
        "criterion asks. It is an artefact of the window that straddles the shock.",
    ),
    Claim(
        "S28",
        "Batches leave the durations of crash, recovery and inference unchanged",
        "Figs 6.7, 6.8, 6.16",
        "Each mean over the structures is within 25% of that in continuous trading",
        _SIZES,
        _same_durations,
        reason="Batches of 6 shorten the crash and bring verdicts sooner, probably because "
        "learners take the straddling window for proof of a fake.",
    ),
]
