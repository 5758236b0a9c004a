"""The findings that are tested by changing one thing at a time."""

from dataclasses import replace
from functools import partial

from orderlab.studies.rump2014 import experiments as grids, judges
from orderlab.studies.rump2014.searches import TEXT_MAKER_DRAWS
from orderlab.workflows.replicate.study import Finding

as_run = partial(Finding, preset="as-run")
_R1 = as_run(
    "R1",
    "Slow traders alone reach the new value and stay",
    "Fig. 8a",
    "At least 95% of runs settle, with an overshoot of 1 or less",
    grids.SLOW_ONLY,
    judges.calm,
)
_R5 = as_run(
    "R5",
    "Chartists speed the response, mostly up to 100 of them",
    "Fig. 21",
    "Response time is lower at each of 0, 100 and 200 chartists, and the first step is larger",
    grids.CHARTISTS,
    judges.quickening,
)
_R10 = as_run(
    "R10",
    "Faster makers slow the response",
    "32,006 against 19,217",
    "With 100 makers, it is higher at a latency of 10 than 100; never reaching ranks last",
    grids.MAKER_SPEED,
    judges.faster_makers,
    reason="The effect is weak, probably because the program's makers seldom notice their fills.",
)
_R14 = as_run(
    "R14",
    "A crash needs both kinds of fast trader",
    "stated in section 17",
    "With 300 chartists at a latency of 10, half the runs crash; none do without either kind",
    (grids.CRASHES, grids.CHARTISTS, grids.MOVING_AVERAGE, grids.SLOW_AVERAGE),
    judges.needs_both,
)
FINDINGS = [
    _R1,
    replace(_R1, preset="text", uses=grids.TEXT_SLOW_ONLY),
    as_run(
        "R2",
        "Makers damp the market",
        "overshoot 7.5 to 0.8, flicker 1.6 to 0.6",
        "From 25 to 150 makers both are lower, and mean overshoot is at least halved",
        grids.MAKERS,
        judges.damping,
    ),
    as_run(
        "R3",
        "Makers slow the response",
        "12,591 to 19,832",
        "From 25 to 150 makers it is higher, by a factor of 1.2 to 2.2",
        grids.MAKERS,
        judges.slowing,
    ),
    as_run(
        "R4",
        "Makers make the market settle",
        "89,876 to 18,547",
        "Settling time is lower with 150 makers than 25, and 80% of runs settle at D10 C1",
        (grids.MAKERS, grids.CALMEST),
        judges.settling,
    ),
    _R5,
    replace(
        _R5,
        preset="text",
        criterion="Response time is lower with 200 chartists than with none",
        uses=grids.TEXT_CHARTISTS,
        judge=lambda runs: judges.falls(runs, "chartists", "response_time"),
    ),
    as_run(
        "R6",
        "Chartists raise overshoot and flicker",
        "overshoot 0 at 18, 7 at 154",
        "Both are higher at each of 50, 100 and 200 chartists",
        grids.CHARTISTS,
        judges.unsettling,
    ),
    as_run(
        "R7",
        "The market is rarely stable above about 50 chartists",
        "stated in section 12.3",
        "At least 80% of runs settle with 25 chartists, and at most 20% with 100",
        grids.CHARTISTS,
        judges.rarely_stable,
    ),
    as_run(
        "R8",
        "Faster chartists give more overshoot and flicker, and a quicker response",
        "Fig. 22",
        "At a latency of 10 against 120, the first two are higher and response time is lower",
        grids.CHARTIST_SPEED,
        judges.faster_chartists,
    ),
    as_run(
        "R9",
        "Slower makers damp better",
        "overshoot 5.6 to 0.9, flicker 1.4 to 0.6",
        "With 100 makers, both are lower at a latency of 100 than 10",
        grids.MAKER_SPEED,
        lambda runs: judges.falls(runs, "maker_latency", "overshoot", "flicker"),
    ),
    _R10,
    replace(_R10, preset="text", uses=grids.TEXT_MAKER_SPEED, reason=""),
    as_run(
        "R11",
        "Latency matters only with many agents",
        "Figs. 18 and 25",
        "Its effect is larger with 100 makers than 10, and with 300 chartists than 25; "
        "each 95% interval excludes 0",
        (grids.MAKER_SPEED, grids.FEW_MAKERS_SPEED, grids.CROWD_SPEED),
        judges.latency_needs_many,
        reason="It holds for chartists. The makers' latency has a weak effect at any number.",
    ),
    as_run(
        "R13",
        "The clusters' mean settings give their levels",
        "Tables 12 and 13",
        "For seven clusters, overshoot is within 2, flicker 25% and response time 15%",
        grids.CLUSTERS,
        judges.levels,
    ),
    _R14,
    replace(
        _R14,
        preset="text",
        criterion="With 300 chartists at a latency of 10, half the runs crash",
        uses=(grids.TEXT_CRASHES, grids.TEXT_SLOW_AVERAGE),
        judge=judges.text_crashes,
        reason="The crashes need the program's departures from the text: its frozen average, or "
        "the others together with a slow average.",
    ),
    Finding(
        "R18",
        "Many or fast makers cause lasting overvaluation",
        "Fig. 33; makers and their latency correlate by 0.897",
        "With 100 makers, 25% of runs never reach the value at a latency of 10, under 5% at 100",
        (grids.TEXT_MAKER_SPEED, TEXT_MAKER_DRAWS),
        judges.overvaluation,
        "text",
    ),
]
