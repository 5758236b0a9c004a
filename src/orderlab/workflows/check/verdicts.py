"""From the probes' numbers to a verdict on each property, with the evidence for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orderlab.lab.frames import defined
from orderlab.lab.sample import Sample
from orderlab.params import Metric
from orderlab.runs.wording import with_interval
from orderlab.stats import Estimate, mean_interval
from orderlab.stats.series import Floats
from orderlab.units import format_duration
from orderlab.workflows.check.probes import SIDES, TRIPS, Design

HOLDS, FAILS, UNCLEAR, MEASURED = "holds", "fails", "unclear", "measured"
LEVEL = 0.25  # the change in spread or volume that still counts as level
_TICKS, _SHARE = Metric("", "ticks"), Metric("", "fraction")


@dataclass(frozen=True)
class Bounds:
    value: float
    low: float
    high: float

    def text(self, metric: Metric = _TICKS) -> str:
        written = with_interval(Estimate(self.value, self.low, self.high), metric)
        return written.replace(" ticks to", " to").replace(" ticks)", ")")


@dataclass
class Verdict:
    """`evidence` holds (case, quantity traded or None, estimate)."""

    verdict: str
    finding: str
    evidence: Sequence[tuple[str, int | None, Bounds]] = ()


def _bounds(values: Floats, tries: int = 1) -> Bounds | None:
    """A 95% interval, widened for the number of tries (Bonferroni). It takes two runs."""
    found = mean_interval(defined(values), level=1 - 0.05 / tries)
    if not isinstance(found, Estimate) or found.low is None or found.high is None:
        return None
    return Bounds(found.value, found.low, found.high)


def _of(holds: bool, fails: bool) -> str:
    return FAILS if fails else HOLDS if holds else UNCLEAR


def one_lot(sample: Sample, design: Design) -> Verdict:
    spread = _bounds(sample["spread"])
    moves = {side: found for side in SIDES if (found := _bounds(sample[f"one_lot.{side}"]))}
    if spread is None or not moves:
        return Verdict(UNCLEAR, "The book never showed both sides, so it has no touch to join.")
    side, worst = max(moves.items(), key=lambda each: abs(each[1].value))
    mid = abs(float(defined(sample["mid"]).mean()))
    in_bp = f", or {Metric('', 'bp').format(1e4 * abs(worst.value) / mid)}," if mid else ""
    return Verdict(
        _of(
            all(max(-each.low, each.high) < spread.value for each in moves.values()),
            any(max(each.low, -each.high) > spread.value for each in moves.values()),
        ),
        f"One lot kept at the {side} for {format_duration(design.window)} pushed the mid "
        f"{worst.text()}{in_bp} against a spread of {_TICKS.format(spread.value)}.",
        [(f"at the {name}", 1, each) for name, each in moves.items()],
    )


def impact(sample: Sample, design: Design) -> Verdict:
    small, large = design.sizes[0], design.sizes[-1]
    evidence = [
        (when, size, found)
        for name, when in (("impact", "when it ends"), ("later", "as long again afterwards"))
        for size in design.sizes
        if (found := _bounds(sample[f"{name}.{size}"]))
    ]
    growth = _bounds(sample[f"impact.{large}"] - sample[f"impact.{small}"])
    if growth is None or len(evidence) < 2 * len(design.sizes):
        return Verdict(UNCLEAR, "The market had no price to move.")
    moves = [found for _, _, found in evidence[: len(design.sizes)]]
    listed = [f"{each.text()} for {size:,}" for size, each in zip(design.sizes, moves, strict=True)]
    finding = (
        f"Orders worked over {format_duration(design.window)} moved the mid {', '.join(listed)}."
    )
    if all(each.low > 0 for each in moves[1:]):
        used = [(size, each.value) for size, each in zip(design.sizes, moves, strict=True)]
        sizes, values = np.log(used if moves[0].low > 0 else used[1:]).T
        finding += f" That grows as size to the power {np.polyfit(sizes, values, 1)[0]:.2f}."
    if moves[-1].low > 0:
        left = evidence[-1][2].value / moves[-1].value
        finding += f" As long again afterwards, {left:.0%} of the largest move was left."
    return Verdict(_of(growth.low > 0, growth.high <= 0), finding, evidence)


def round_trips(sample: Sample, design: Design) -> Verdict:
    cases = [(name, size) for size in design.sizes for name in TRIPS]
    profits = {case: sample[f"trip.{case[1]}.{case[0]}"] for case in cases}
    evidence = [(*case, found) for case in cases if (found := _bounds(profits[case]))]
    if not evidence:
        return Verdict(UNCLEAR, "No market order traded.")
    name, size, best = max(evidence, key=lambda each: each[2].low)
    strict = _bounds(profits[name, size], len(evidence))
    verdict = _of(
        all(each.high < 0 for _, _, each in evidence), strict is not None and strict.low > 0
    )
    if verdict != FAILS:
        name, size, best = max(evidence, key=lambda each: each[2].high)
    finding = (
        f"The best of {len(evidence)} round trips, {size:,} {name}, made {best.text()} a share."
    )
    return Verdict(verdict, finding, evidence)


def level(sample: Sample, _: Design) -> Verdict:
    changes = {}
    for name in ("spread", "volume"):
        early, late = sample[f"early.{name}"], sample[f"late.{name}"]
        scale = defined(early).mean() if defined(early).any() else 0.0
        if scale and (found := _bounds((late - early) / scale)):
            changes[name] = found
    if not changes:
        return Verdict(UNCLEAR, "Early in the run it had neither a spread nor any volume.")
    listed = " and ".join(
        f"{name} changed by {each.text(_SHARE)}" for name, each in changes.items()
    )
    return Verdict(
        _of(
            all(max(-each.low, each.high) < LEVEL for each in changes.values()),
            any(max(each.low, -each.high) > LEVEL for each in changes.values()),
        ),
        f"From the first third of the run to the last, {listed}.",
        [(name, None, each) for name, each in changes.items()],
    )


def shortest_delay(sample: Sample, design: Design) -> Verdict:
    shares = {delay: _bounds(sample[f"delay.{delay}"]) for delay in design.delays}
    evidence = [(format_duration(d), None, found) for d, found in shares.items() if found]
    if not evidence:
        return Verdict(UNCLEAR, "An order kept at the best bid never traded, so no delay showed.")
    first = next((i for i, each in enumerate(evidence) if each[2].value >= 0.5), None)
    if first is None:
        return Verdict(MEASURED, f"No delay up to {evidence[-1][0]} changed most runs.", evidence)
    finding = f"A delay of {evidence[first][0]} changed a quoting trader's fills in most runs."
    if unfelt := [name for name, _, each in evidence[:first] if not each.value]:
        finding += f" One of {unfelt[-1]} changed none."
    return Verdict(MEASURED, finding, evidence)


PROPERTIES = {
    "one_lot": ("One lot at the touch moves the price by less than a spread", one_lot),
    "impact": ("Impact grows with size", impact),
    "round_trips": ("No round trip of market orders profits", round_trips),
    "level": ("Without a shock, spread and volume stay level", level),
    "delay": ("The shortest delay that changes a result", shortest_delay),
}
