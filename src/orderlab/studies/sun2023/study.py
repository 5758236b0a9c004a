from orderlab.studies.sun2023 import (
    authors_runs,
    batch_findings,
    believer_findings,
    learner_findings,
    network_findings,
)
from orderlab.studies.sun2023.exhibits import EXHIBITS, dependence_on_renewal
from orderlab.workflows.replicate.study import Study

_CHAPTERS = (believer_findings, learner_findings, batch_findings, network_findings, authors_runs)
_CLAIMS = [claim for chapter in _CHAPTERS for claim in chapter.CLAIMS]

STUDY = Study(
    title="Fake shocks under asymmetric information (Sun 2023)",
    source="Yan Sun (2023), Understanding the Impacts of Flash Crashes in a Market under "
    "Asymmetric Information with Agent-based Modelling, PhD thesis, King's College London.",
    findings=[claim.finding() for claim in _CLAIMS],
    exhibits=[authors_runs.EXHIBIT, dependence_on_renewal(_CLAIMS), *EXHIBITS],
    notes=(
        "The thesis's equations alone give almost no crash. Verdicts are for sun2023/recentred, "
        "whose dealer re-centres its belief after every clearing. Each finding also says whether "
        "it holds with the 5% renewal of sun2023/fake-shock, and with none.",
        "Re-centring has no free parameter, but we chose it with the author's runs of S34 in view, "
        "and the batch quotes with S23. The 5% was chosen with S4, S7 and S29.",
        "(2,6) means 2 informed and 6 uninformed traders of 10; the rest are random. Figures "
        "joined by slashes are for noise 0.05, 0.1 and 0.25, and a criterion must hold at each.",
        "The criteria are ours. Higher and lower mean Welch's p below 0.05; close, within 25% or "
        "three standard errors; near, each count within 1; strong, at least three uninformed "
        "traders to each informed one.",
    ),
)
