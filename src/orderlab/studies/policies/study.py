from collections.abc import Iterator
from functools import partial

from orderlab.studies.policies import rules
from orderlab.studies.policies.exhibits import EXHIBITS
from orderlab.studies.policies.pairings import PAIRINGS, Pairing
from orderlab.workflows.replicate.checks import Check, clear_of_zero, shown, written
from orderlab.workflows.replicate.study import Cells, Finding, Study


def _judge(pairing: Pairing, runs: Cells) -> Iterator[Check]:
    judged, threat = pairing.judged, pairing.threat
    found = pairing.effect_on(runs, judged)
    name = (
        f"{judged.name}, {written(found.baseline, judged.unit)} in {found.pairs} pairs, changes by"
    )
    yield clear_of_zero(name, found.change, -1, judged.unit)
    aside = threat.aside if judged is threat.harm else threat.harm
    yield shown(f"{aside.name} by", pairing.effect_on(runs, aside).change, aside.unit)
    for place, (cost, change) in enumerate(pairing.costs(runs).items()):
        yield shown(f"{'' if place else 'on a calm day: '}{cost}", change, "fraction")


def _finding(pairing: Pairing) -> Finding:
    threat, setting = pairing.threat, rules.described(pairing.rule, pairing.threat.scale)
    return Finding(
        pairing.name,
        f"{rules.NAMES[pairing.rule]}: lower {pairing.judged.name.removeprefix('its ')}",
        "none",
        f"With {setting}, the 95% interval of the paired change lies below zero",
        pairing,
        partial(_judge, pairing),
        preset=threat.name,
        reason="Under this rule it was higher, or exactly the same.",
    )


STUDY = Study(
    title="Market rules against threats",
    source="Our own experiment, in the markets of Gao et al. (2024), Rump (2014), Liu (2024) and "
    "Gylfason (2012). No paper gives these figures.",
    findings=[_finding(pairing) for pairing in PAIRINGS],
    exhibits=EXHIBITS,
    notes=(
        'Each finding is one cell, and claims that the rule lowers the harm. "Reproduced" means '
        'that the 95% interval of the paired change lies below zero. "Not reproduced" means that '
        'the rule raised the harm or left it exactly the same. "Inconclusive" means that the '
        "interval holds zero. The intervals are not corrected for their number, so about one in "
        "twenty of the rules that do nothing will seem to do something.",
        "Days are shorter than the papers', at every size: 75 and 90 minutes from 14:00 for the "
        "large seller, one hour for mini crashes, and 60,000 rounds for the chartists. The calm "
        "days of those markets last 30 minutes, or 20,000 rounds.",
        "No trader adapts to a rule: none quotes wider for a fee or a resting time, and no "
        "manipulator changes its plan. So a fee changes no trade, and is judged by what it takes "
        "from the culprit's profit; and a rule would probably buy less, and cost more, than here.",
        "Each rule is tried at one size, which we chose to suit the market's scale, not for its "
        "verdict. The criteria give it. Another size may give another answer.",
        "The chartists are those of rump2014/as-run, whose moving average is frozen. The tuned "
        "market is gao2024/realistic, which is ours.",
    ),
)
