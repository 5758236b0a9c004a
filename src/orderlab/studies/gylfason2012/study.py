from orderlab.studies.gylfason2012 import close_findings, trade_findings
from orderlab.studies.gylfason2012.exhibits import EXHIBITS
from orderlab.workflows.replicate.study import Study

_FINDINGS = [*close_findings.FINDINGS, *trade_findings.FINDINGS]

STUDY = Study(
    title="Ramping among technical traders (Gylfason 2012)",
    source="I. T. Gylfason (2012), Price manipulation in double auction markets using trade-based "
    "ramping, MSc thesis, University of Iceland.",
    findings=sorted(_FINDINGS, key=lambda finding: int(finding.id[1:])),
    exhibits=EXHIBITS,
    notes=(
        "The preset fitted is tuned: we searched for settings that match the thesis's closing "
        "prices, mean trade prices, trade totals and EMA+RSI bids, so agreement on those is no "
        "confirmation. Read it beside plain, which follows the thesis's listing and is not tuned.",
        "We infer that the states which the thesis labels 0.125% and 0.25% were run at 1.25% and "
        "2.5%. Both pairs are run here.",
        "The criteria are ours. Power is how often the thesis's Mann-Whitney test rejects, over "
        "resamples of 1,000 runs a state.",
    ),
)
