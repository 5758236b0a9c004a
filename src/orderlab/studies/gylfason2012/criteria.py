"""What the two sets of findings share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from orderlab.stats import Estimate
from orderlab.studies.gylfason2012.experiments import PRESETS
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import Check, near, written
from orderlab.workflows.replicate.study import Cells, Experiment, Finding

Judge = Callable[..., Iterable[Check]]

TOO_VOLATILE = "The prose's noise makes the market about nine times as volatile as the thesis's."


def for_each_preset(
    id: str,
    claim: str,
    paper: str,
    criterion: str,
    uses: Iterable[Mapping[str, Experiment]],
    judge: Judge,
    **reasons: str,
) -> list[Finding]:
    """`reasons` explain a failure: by preset, or `otherwise`."""
    return [
        Finding(
            id,
            claim,
            paper,
            criterion,
            tuple(each[preset] for each in uses),
            partial(_marked_as_tuned, judge) if preset == "fitted" else judge,
            preset,
            reasons.get(preset, reasons.get("otherwise", "")),
        )
        for preset in PRESETS
    ]


def _marked_as_tuned(judge: Judge, *outcomes: Cells) -> list[Check]:
    first, *rest = judge(*outcomes)
    return [replace(first, text=f"(tuned preset) {first.text}"), *rest]


def in_cents(value: Estimate | Undefined) -> str:
    if isinstance(value, Undefined) or value.low is None or value.high is None:
        return written(value)
    return f"{value.value:z.2f} ({value.low:z.2f} to {value.high:z.2f})"


def price_near(name: str, value: Estimate | Undefined, target: float, tolerance: float) -> Check:
    return replace(near(name, value, target, tolerance), text=f"{name} {in_cents(value)}")


def percent(share: float) -> str:
    return f"{100 * share:g}%"
