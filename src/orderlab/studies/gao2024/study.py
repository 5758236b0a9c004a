from orderlab.studies.gao2024 import (
    calibration_findings,
    crash_findings,
    mini_findings,
    normal_findings,
)
from orderlab.studies.gao2024.exhibits import EXHIBITS
from orderlab.workflows.replicate.study import Study

_CHAPTERS = (normal_findings, crash_findings, mini_findings, calibration_findings)
_FINDINGS = [finding for chapter in _CHAPTERS for finding in chapter.FINDINGS]

STUDY = Study(
    title="Flash crashes and mini flash crashes (Gao et al. 2024)",
    source="Gao, Vytelingum, Weston, Luk and Guo (2024), Journal of Artificial Societies and "
    "Social Simulation 27(2) 8, doi:10.18564/jasss.5403.",
    findings=sorted(_FINDINGS, key=lambda finding: int(finding.id[1:])),
    exhibits=EXHIBITS,
    notes=(
        "The criteria are ours, and the fundamental is our stand-in for the paper's prices.",
        "We chose four readings (quote rule, units, seller's rate, empty side) by comparing them "
        "with the paper's results, so agreement is not independent confirmation.",
        "The seller sends ten orders an interval, as the paper's algorithm has it. With its text's "
        "one, we found no clear effect on the crash, so G9 holds only for this tenfold seller.",
        "The calibration findings fit days that the model itself made, so they test the method "
        "and not how well the model describes a real market.",
    ),
)
