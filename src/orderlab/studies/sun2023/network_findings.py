"""What the thesis says of learners who see their neighbours (its chapter 7)."""

from collections.abc import Iterator
from functools import partial

from orderlab.stats.series import Floats
from orderlab.studies.sun2023.claims import Claim
from orderlab.studies.sun2023.criteria import (
    advantage,
    between,
    changes,
    each_noise,
    enough_cells,
    grid_mean,
    peak_at,
    significant,
    together,
)
from orderlab.studies.sun2023.experiments import BELIEVERS, COMPLETE, CYCLE, LEARNERS
from orderlab.studies.sun2023.markets import SIGMAS, STRONG, WORST, Markets, Structure
from orderlab.workflows.replicate.checks import Check, ascending, descending, mean


def _largest(markets: Markets, metric: str, sigma: float) -> float:
    return max(markets.means(metric, sigma).values())


def _smaller(alone: Markets, cycle: Markets, complete: Markets) -> Iterator[Check]:
    yield each_noise(
        "at (1,7), alone, cycle and complete:",
        lambda s: descending(*(m.runs("crash_size", WORST, s) for m in (alone, cycle, complete))),
    )
    yield between("largest in the cycle", partial(_largest, cycle, "crash_size"), 0.3, 0.625)
    yield between("in the complete network", partial(_largest, complete, "crash_size"), 0, 0.25)


def _gains(believers: Markets, alone: Markets, linked: Markets, name: str) -> Iterator[Check]:
    def left(sigma: float) -> float:
        with_links, without = (advantage(m, believers, WORST, sigma) for m in (linked, alone))
        return with_links / without

    def random_ratio(sigma: float) -> float:
        return grid_mean(linked, "random_profit", sigma) / grid_mean(alone, "random_profit", sigma)

    for text, metric, sign in (
        (f"{name}: crash lower in", "crash_size", -1),
        ("losses in", "uninformed_profit", 1),
    ):
        counts = (significant(changes(alone, linked, metric, STRONG, s), sign) for s in SIGMAS)
        yield enough_cells(text, counts, 8, linked)
    yield between("advantage left", left, -1, 0.5, "fraction")
    yield between("random traders' loss, as a ratio", random_ratio, 0.9, 1.1)


def _both_gain(believers: Markets, alone: Markets, cycle: Markets, full: Markets) -> list[Check]:
    return [*_gains(believers, alone, cycle, "cycle"), *_gains(believers, alone, full, "complete")]


def _peaks(cycle: Markets, complete: Markets) -> Iterator[Check]:
    for name, markets, metric in (
        ("profit in the cycle", cycle, "informed_profit"),
        ("in the complete network", complete, "informed_profit"),
        ("duration in the cycle", cycle, "crash_duration"),
    ):
        yield peak_at(name, markets, metric, lambda a, b: a == 1 and b <= 4)


def _hasty(complete: Markets) -> Iterator[Check]:
    yield between("longest mean", partial(_largest, complete, "inference_duration"), 0, 20)
    detected = (complete.means("called_fake", sigma)[1, 1] for sigma in SIGMAS)
    yield together("detected at (1,1)", (Check(f"{x:.1%}", x <= 0.85) for x in detected))


def _position(cycle: Markets, at: Structure) -> Iterator[Check]:
    def sides(metric: str, sigma: float) -> list[Floats]:
        return [cycle.runs(f"{side}.{metric}", at, sigma) for side in ("near", "far")]

    name = f"({at[0]},{at[1]}): beside the informed"
    yield between(name, lambda sigma: mean(sides("duration", sigma)[0]), 0, 20)
    yield each_noise("against the others", lambda sigma: ascending(*sides("duration", sigma)))
    yield each_noise("profits", lambda sigma: descending(*sides("profit", sigma)))


CLAIMS = [
    Claim(
        "S29",
        "The more links, the smaller the crash",
        "at most 0.4 to 0.5 in the cycle, and 0.2 in the complete network",
        "At (1,7) each is lower than the last; the largest means are within a quarter of those",
        (LEARNERS, CYCLE, COMPLETE),
        _smaller,
        reason="The order holds, and so do the levels at the two lower noises. At the highest, "
        "both networks' crashes are about twice the thesis's.",
    ),
    Claim(
        "S30",
        "Both networks cut crashes, losses and the advantage, and leave random traders alone",
        "Figs 7.11, 7.12, 7.17 to 7.24",
        "Crash and losses are lower in 8 of the 10 strong structures; the advantage at (1,7) is "
        "halved; the mean loss of random traders is within 10%",
        (BELIEVERS, LEARNERS, CYCLE, COMPLETE),
        _both_gain,
    ),
    Claim(
        "S31",
        "In networks the informed profit most, and crashes last longest, among random traders",
        "profit peaks at (1,2)",
        "Each peak has one informed trader and at most 4 uninformed",
        (CYCLE, COMPLETE),
        _peaks,
    ),
    Claim(
        "S32",
        "In the complete network inference is very fast, but errs with few signal traders",
        "about 75% detect the fake",
        "Every mean duration is at most 20 rounds; at most 85% detect the fake at (1,1)",
        (COMPLETE,),
        _hasty,
        reason="Inference is as fast, but our exact posterior makes almost no errors. The "
        "thesis's update of its neighbours' types is incomplete.",
    ),
    Claim(
        "S33",
        "In the cycle, learners beside an informed trader decide sooner and earn more",
        "under 20 rounds, against up to hundreds",
        "At (1,3) and (1,7) they take under 20 rounds; the others take longer and earn less",
        (CYCLE,),
        lambda cycle: [*_position(cycle, (1, 3)), *_position(cycle, WORST)],
    ),
]
