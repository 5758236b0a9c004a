"""What the paper says of an ordinary day."""

from collections.abc import Iterator

from orderlab.studies.gao2024.experiments import CRASH, PATIENT_MAKERS
from orderlab.workflows.replicate.checks import (
    Check,
    above,
    below,
    clear_of_zero,
    mean,
    median,
    share,
    shown,
    within,
)
from orderlab.workflows.replicate.study import Cells, Finding

_LAGS = (30, 60, 90)
_QUOTE_RULES = {"paper": CRASH, "other quote rule": PATIENT_MAKERS}


def _fat_tails(runs: Cells) -> Iterator[Check]:
    yield above("excess kurtosis", median(runs["morning.excess_kurtosis"]), 1)
    yield shown("Hill", median(runs["morning.hill"]))


def _uncorrelated(runs: Cells) -> Iterator[Check]:
    for lag in (1, 2):
        yield clear_of_zero(f"lag {lag}:", mean(runs[f"morning.return_acf_{lag}"]), -1)
    for lag in _LAGS:
        yield within(f"lag {lag}:", mean(runs[f"morning.return_acf_{lag}"]), -0.03, 0.03)


def _clustered(runs: Cells) -> Iterator[Check]:
    yield above("lag 1:", mean(runs["morning.squared_acf_1"]), 0.05)
    for lag in _LAGS:
        yield clear_of_zero(f"lag {lag}:", mean(runs[f"morning.squared_acf_{lag}"]), 1)


def _liquid(runs: Cells) -> Iterator[Check]:
    yield within("depth", median(runs["morning.depth"]), 3750, 6250)
    yield below("spread", median(runs["morning.spread"]), 2, "ticks")
    yield below("early collapse in", share(runs["collapsed_early"] == 1), 0.2, "fraction")


def _positioned(runs: Cells) -> Iterator[Check]:
    long, short = runs["makers.holding"] > 0, runs["fundamental.holding"] < 0
    yield above("both signs in", share(long & short), 0.8, "fraction")
    yield shown("makers long in", share(long), "fraction")
    yield shown("fundamental traders short in", share(short), "fraction")


FINDINGS = [
    Finding(
        "G1",
        "The price follows the historical path",
        "close by eye (Fig. 3)",
        "In the morning, the root mean square gap to the fundamental is under 0.25%",
        CRASH,
        lambda runs: below("gap", median(runs["morning.rms_mispricing"]), 0.0025, "fraction"),
    ),
    *(
        Finding(
            "G2",
            "One-second returns have fat tails",
            "Hill 0.019 to 0.095",
            "Median excess kurtosis is above 1",
            experiment,
            _fat_tails,
            preset,
            "Probably since makers redraw their quotes so often that the mid is their noise.",
        )
        for preset, experiment in _QUOTE_RULES.items()
    ),
    Finding(
        "G3",
        "Returns are negatively correlated at lags 1 and 2, then not at all",
        "Fig. 1",
        "Lags 1 and 2 are below 0 at 95%; lags 30, 60 and 90 are within 0.03 of 0",
        CRASH,
        _uncorrelated,
    ),
    *(
        Finding(
            "G4",
            "Volatility clusters, and the clustering fades slowly",
            "Fig. 2",
            "Squared returns correlate above 0.05 at lag 1, and above 0 at 30, 60 and 90 at 95%",
            experiment,
            _clustered,
            preset,
            "Probably since no trader's activity depends on recent volatility.",
        )
        for preset, experiment in _QUOTE_RULES.items()
    ),
    Finding(
        "G7",
        "Normal depth is about 5,000 a side, and the spread is low",
        "5,000",
        "Median depth 3,750 to 6,250; spread at most 2 ticks; under 20% collapse before 14:30",
        CRASH,
        _liquid,
    ),
    Finding(
        "G8",
        "By 14:00 makers are long and fundamental traders short",
        "one run (Fig. 6)",
        "Both signs hold in 80% of runs",
        CRASH,
        _positioned,
    ),
]
