from dataclasses import replace

from orderlab.studies.liu2024 import (
    clearing_findings,
    iceberg_findings,
    shading_findings,
    spoofing_findings,
)
from orderlab.studies.liu2024.exhibits import EXHIBITS
from orderlab.studies.liu2024.judging import unsettled_if_rough
from orderlab.studies.liu2024.reasons import BY_WEALTH, REASONS
from orderlab.workflows.replicate.study import Finding, Study

_CHAPTERS = (shading_findings, spoofing_findings, iceberg_findings, clearing_findings)


def _reason(finding: Finding) -> str:
    return (BY_WEALTH if finding.preset.endswith("wealth") else REASONS).get(finding.id, "")


STUDY = Study(
    title="Strategic traders in continuous and call markets (Liu 2024)",
    source="Buhong Liu (2024), Agent-based Modeling and Market Microstructure, PhD thesis, "
    "King's College London, chapters 4 to 7.",
    findings=[
        replace(unsettled_if_rough(finding), reason=_reason(finding))
        for chapter in _CHAPTERS
        for finding in chapter.FINDINGS
    ],
    exhibits=EXHIBITS,
    notes=(
        "The presets are ours, picked after comparing results with the thesis's tables, so "
        "agreement is weaker evidence than a blind replication. The criteria are ours too.",
        "Scale, as standard deviations of shock, bias and private value: chapter 4 has 100, 50 "
        "and none; chapter 5 has 10, 7.07 and 5; chapters 6 and 7 have 10, 50 and 25, or 100, 50 "
        "and 25 with large shocks. Clock: orders, 10 to a clear and 4 in chapter 7. Fills are "
        "valued at execution in chapter 4 and at submission after it. Potential surplus is per "
        "step in chapter 4 and pooled after it.",
        "CDA is the continuous market. FCM and DCM clear at fixed intervals, RFCM and RCM at "
        "random ones, SACM when stable, CVACM by volume, EVACM on extreme volume, and CACM "
        "combines the rules. N counts traders, and r is the value's reversion. Chapter 5's four "
        "cells are N = 200 and 100, each at r = 0.2 and 0.8.",
        "An interval at equilibrium covers the luck of the fresh runs, not the solver's error.",
    ),
)
