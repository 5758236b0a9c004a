from orderlab.studies.rump2014 import search_findings, sweep_findings
from orderlab.studies.rump2014.exhibits import EXHIBITS
from orderlab.workflows.replicate.study import Study

_FINDINGS = [*sweep_findings.FINDINGS, *search_findings.FINDINGS]

STUDY = Study(
    title="Slow and fast traders on delayed information (Rump 2014)",
    source="Rump (2014), Modelling and analysis of a financial market with slow and fast trading "
    "agents acting on time-delayed market information. MSc thesis, Waseda University.",
    findings=sorted(_FINDINGS, key=lambda finding: int(finding.id[1:])),
    exhibits=EXHIBITS,
    notes=(
        "The preset as-run is the author's program, faults included, and text is the model as "
        "described. At the thesis's horizon its crashes need the program's frozen moving average; "
        "a working one over 15,000 steps gives both crashes and rallies in as-run (R14).",
        "As in the thesis, a crash is an overshoot of over 25 ticks either way, so a rally counts. "
        "R14 gives the two apart.",
        "The criteria are ours. We chose one reading (newest order first) for its fit to Tables 12 "
        "and 13, so R13 is not independent confirmation.",
    ),
)
