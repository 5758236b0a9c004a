"""Every rule against some threats, as a study with a finding for each cell."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from orderlab.studies.policies import rules
from orderlab.studies.policies.exhibits import exhibits_of
from orderlab.studies.policies.pairings import NO_TRADE_CHANGED, Pairing, pairings_of
from orderlab.studies.policies.threats import Threat
from orderlab.workflows.replicate.checks import Check, clear_of_zero, written
from orderlab.workflows.replicate.study import Cells, Finding, Study

_NOTES = (
    "Makers widen and takers hold back by the fees that they face (fee_aware), if their kind can. "
    "No trader adapts in any other way, and no manipulator changes its plan, so a rule would "
    "probably buy less than here. A rule that changes no trade is never said to help.",
    "Each rule is tried at one size, which suits the market's scale and was not chosen for its "
    "outcome. The criteria give it. Another size may give another answer.",
    "order_to_trade and quoting_duty are not tried: no shipped trader answers to them, so they can "
    "change no trade.",
)


def _judge(pairing: Pairing, runs: Cells) -> Check:
    harm = pairing.threat.harm
    found, (_, remark) = pairing.effect_on(runs, harm), pairing.outcome(runs)
    name = f"{harm.name}, {written(found.baseline, harm.unit)} in {found.pairs} pairs, changes by"
    check = clear_of_zero(name, found.change, -1, harm.change_unit)
    if remark:
        check = Check(check.text, holds=False, settled=remark == NO_TRADE_CHANGED)
    asides = (
        f"{aside.name} by {written(pairing.effect_on(runs, aside).change, aside.change_unit)}"
        for aside in pairing.threat.asides
    )
    return replace(check, text="; ".join([check.text, *asides]))


def _finding(pairing: Pairing) -> Finding:
    return Finding(
        pairing.name,
        f"{rules.NAMES[pairing.rule]}: lower {pairing.threat.harm.name}",
        "none",
        f"With {rules.described(pairing.settings)}, the corrected interval of the paired change "
        "lies below zero",
        pairing,
        partial(_judge, pairing),
        preset=pairing.threat.name,
        outcome=pairing.outcome,
    )


def matrix_study(threats: Sequence[Threat], source: str, *notes: str) -> Study:
    pairings = pairings_of(threats)
    reading = (
        'A rule "helps" if the interval of the paired change in the harm lies below zero, and '
        f'"harms" if it lies above. The intervals are widened for the {len(pairings)} cells '
        "(Bonferroni), so that all hold together with a chance of 95%."
    )
    return Study(
        title="Market rules against threats",
        source=source,
        findings=[_finding(pairing) for pairing in pairings],
        exhibits=exhibits_of(threats, pairings),
        notes=(reading, *_NOTES, *notes),
    )
