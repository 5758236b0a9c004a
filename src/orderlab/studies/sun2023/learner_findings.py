"""What the thesis says of traders who learn alone (its chapter 5)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from orderlab.studies.sun2023.claims import Claim
from orderlab.studies.sun2023.criteria import (
    advantage,
    at_high_noise,
    between,
    by_noise,
    changes,
    enough_cells,
    fraction,
    next_to,
    peak_at,
    reported,
    significant,
    together,
)
from orderlab.studies.sun2023.experiments import BELIEVERS, LEARNERS, LONG_LEARNERS, REAL
from orderlab.studies.sun2023.markets import (
    SHOWCASE,
    SIGMAS,
    STRONG,
    STRUCTURES,
    TRADERS,
    WORST,
    Markets,
)
from orderlab.workflows.replicate.checks import Check, ascending, descending, mean, roughly, within


def _return(markets: Markets) -> Iterator[Check]:
    def furthest(sigma: float) -> float:
        return max(abs(float(markets.runs("final_drop", at, sigma).mean())) for at in SHOWCASE)

    yield between("furthest from 20", furthest, 0, 0.05)


def _deepest(markets: Markets) -> Iterator[Check]:
    yield peak_at("peak", markets, "crash_size", next_to(WORST))
    yield between("of", lambda sigma: max(markets.means("crash_size", sigma).values()), 0.7)
    yield together("by noise at (1,7)", [ascending(*by_noise(markets, "crash_size", WORST))])


def _long_with_one(markets: Markets) -> Iterator[Check]:
    def ratio(stage: str, sigma: float) -> float:
        means = markets.means(f"{stage}_duration", sigma)
        one, more = ([x for at, x in means.items() if (at[0] == 1) == lone] for lone in (1, 0))
        return float(np.mean(one) / np.mean(more))

    for stage in ("crash", "recovery", "inference"):
        yield between(f"ratio for {stage}", partial(ratio, stage), 3)


def _slow_recovery(markets: Markets) -> Iterator[Check]:
    def slower(sigma: float) -> float:
        fall, rise = (markets.means(f"{stage}_duration", sigma) for stage in ("crash", "recovery"))
        return fraction(rise[at] > fall[at] for at in STRUCTURES)

    yield between("slower in", slower, 0.75, unit="fraction")
    falls, rises = (by_noise(markets, f"{k}_duration", WORST)[::2] for k in ("crash", "recovery"))
    yield together("at (1,7), noise 0.05 and 0.25: fall", [descending(*falls)])
    yield together("recovery", [ascending(*rises)])


def _least_detected(markets: Markets, sigma: float) -> float:
    return min(markets.means("called_fake", sigma).values())


def _given_longer(markets: Markets, long: Markets) -> Iterator[Check]:
    def most_wrong(sigma: float) -> float:
        called, undecided = (markets.means(name, sigma) for name in ("called_fake", "undecided"))
        return max(1 - called[at] - undecided[at] for at in STRUCTURES)

    yield reported("most who call it real", most_wrong, "fraction")
    yield reported("least with one informed over 5,500", partial(_least_detected, long), "fraction")


def _false_alarms(real: Markets) -> Iterator[Check]:
    most = max(real.means("called_fake", sigma)[at] for sigma in SIGMAS for at in STRONG)
    yield within("at most", most, 0.05, 1, "fraction")


def _peak_profit(markets: Markets, sigma: float) -> Check:
    profit = mean(markets.runs("informed_profit", WORST, sigma))
    return together("at (1,7)", [roughly(profit, 58.95)])


def _profits(markets: Markets) -> Iterator[Check]:
    def losing(group: str, sigma: float) -> float:
        return fraction(
            profit < 0
            for (a, b), profit in markets.means(f"{group}_profit", sigma).items()
            if group != "informed" or TRADERS - a - b < a / 2
        )

    yield peak_at("peak", markets, "informed_profit", next_to(WORST, (1, 8)))
    yield _peak_profit(markets, 0.05)
    for group in ("informed", "uninformed", "random"):
        yield between(f"{group} lose in", partial(losing, group), 0.8, unit="fraction")


def _advantage(markets: Markets, believers: Markets) -> Iterator[Check]:
    def lone(sigma: float) -> list[float]:
        return [advantage(markets, believers, (1, b), sigma) for b in range(1, 9)]

    def small(sigma: float) -> float:
        others = [at for at in STRUCTURES if at[0] > 1]
        return fraction(advantage(markets, believers, at, sigma) < 0.1 for at in others)

    yield between("with one informed, from", lambda s: np.min(lone(s)), 0.05, unit="fraction")
    yield between("to", lambda sigma: np.max(lone(sigma)), 0, 0.65, "fraction")
    yield between("otherwise under 10% in", small, 0.75, unit="fraction")


def _smaller_crashes(believers: Markets, markets: Markets) -> Iterator[Check]:
    *quiet, noisy = (
        significant(changes(believers, markets, "crash_size", STRONG, sigma), -1)
        for sigma in SIGMAS
    )
    yield enough_cells("lower in", quiet, 8, markets)
    yield Check(f"at noise 0.25 in {noisy}", noisy < min(quiet), not markets.few_runs)


def _like_for_like(believers: Markets, markets: Markets) -> Iterator[Check]:
    yield reported(
        "by the lowest price on both sides, of 45:",
        lambda s: significant(changes(believers, markets, "deepest_drop", STRUCTURES, s), -1),
    )


def _smaller_losses(believers: Markets, markets: Markets) -> Iterator[Check]:
    counts = (
        significant(changes(believers, markets, "uninformed_profit", STRUCTURES, sigma), 1, 1.0)
        for sigma in SIGMAS
    )
    yield enough_cells("in", counts, 43, markets)


CLAIMS = [
    Claim(
        "S13",
        "With learning the price returns to the value",
        "Fig. 5.4",
        "At (6,2), (4,4) and (2,6) the mean of the last 100 rounds is within 0.05 of 20",
        (LEARNERS,),
        _return,
    ),
    Claim(
        "S14",
        "The crash is deepest at (1,7), almost full, and grows with noise",
        "Figs 5.5, 5.6",
        "The peak is near (1,7) and at least 0.7; at (1,7) it is higher at each greater noise",
        (LEARNERS,),
        _deepest,
    ),
    Claim(
        "S15",
        "Crash, recovery and inference are long only with one informed trader",
        "Figs 5.7, 5.8, 5.15",
        "Each mean duration with one is 3 times that with more",
        (LEARNERS,),
        _long_with_one,
    ),
    Claim(
        "S16",
        "Recovery is slower than the fall; noise shortens the fall and lengthens the recovery",
        "Figs 5.7 to 5.10",
        "Slower in 75% of structures; both trends at (1,7)",
        (LEARNERS,),
        _slow_recovery,
        reason="Recovery is slower and lengthens with noise, but so does the fall. It runs to the "
        "lowest price before the last verdict, and verdicts probably come later with more "
        "noise.",
    ),
    Claim(
        "S17",
        "Almost every learner detects the fake",
        "almost 100%",
        "95% do in every structure, within the thesis's 1,500 rounds",
        (LEARNERS,),
        lambda m: [between("least", partial(_least_detected, m), 0.95, unit="fraction")],
        also=(LONG_LEARNERS,),
        aside=_given_longer,
        reason="With one informed trader some learners are still undecided after 1,500 rounds. "
        "Almost none is wrong, and a longer run finds the fake.",
    ),
    Claim(
        "S18",
        "Where the uninformed dominate strongly, they often call a real shock fake",
        "Fig. 5.14",
        "5% do in some strong structure",
        (REAL,),
        _false_alarms,
        reason="A sequential test that stops at odds of 9,999 to 1 is seldom wrong. The thesis's "
        "printed likelihood swaps two weights, which may explain its errors.",
    ),
    Claim(
        "S19",
        "The informed profit most at (1,7), and lose with few random traders; the others lose",
        "58.95 at (1,7), noise 0.05",
        "The peak is near (1,7) or (1,8); the figure is close; each sign holds in 80% of "
        "structures (for the informed, those with under half as many random traders)",
        (LEARNERS,),
        _profits,
        aside=lambda markets: at_high_noise([_peak_profit(markets, 0.25)]),
        reason="The signs hold, but the profit peaks with fewer uninformed. At either noise it is "
        "under half the thesis's, whose learners probably take longer to decide.",
    ),
    Claim(
        "S20",
        "Learning removes most of the information advantage, unless one trader has it alone",
        "10% to 50% remains with one; mostly under 10% otherwise",
        "5% to 65% remains with one informed and up to 8 uninformed; under 10% in 75% of the "
        "structures with more informed",
        (LEARNERS, BELIEVERS),
        _advantage,
    ),
    Claim(
        "S21",
        "Learning shrinks the crash where the uninformed dominate, but hardly at high noise",
        "Figs 5.16, 5.17",
        "Lower in 8 of the 10 strong structures at noise 0.05 and 0.1, and in fewer at 0.25",
        (BELIEVERS, LEARNERS),
        _smaller_crashes,
        aside=_like_for_like,
        reason="The thesis compares a lowest price, with learning, against a settled level, "
        "without. That hides the gain in half the strong structures when noise is 0.1; like for "
        "like, the crash is lower.",
    ),
    Claim(
        "S22",
        "Learning cuts the losses of the uninformed everywhere",
        "Figs 5.18, 5.19",
        "Higher profit, by over one standard deviation, in 43 of 45 structures",
        (BELIEVERS, LEARNERS),
        _smaller_losses,
    ),
]
