from types import SimpleNamespace

import numpy as np
import pytest

import orderlab as ol
from orderlab.studies.gao2024.calibration_findings import CALIBRATIONS, FINDINGS
from orderlab.workflows.calibrate.distances import MomentCriterion
from orderlab.workflows.calibrate.target import Target
from orderlab.workflows.replicate.replicate import verdict


@pytest.mark.parametrize("finding", FINDINGS, ids=lambda finding: finding.id)
def test_only_the_full_size_can_fail_a_calibration(finding):
    prices = 100 + 0.01 * np.random.default_rng(1).normal(size=3600).cumsum()
    target = Target("day", prices, ol.seconds(1))
    yardstick = MomentCriterion.of(target, 1)

    def judged(gap, is_cut):
        rows = np.tile(yardstick.observed + gap * yardstick.deviations, (60, 1))
        stage = SimpleNamespace(target=target)
        test = SimpleNamespace(setup=stage, criterion=yardstick, model=rows, control=rows)
        return verdict(list(finding.judge([test])), is_cut)

    assert judged(0, True) == "reproduced"
    assert (judged(9, True), judged(9, False)) == ("inconclusive", "not reproduced")


def test_each_target_has_its_row_of_the_papers_table():
    traders = CALIBRATIONS.workload("quick", 1)[3][0].scenario.resolved["traders"]
    assert (traders["noise"]["rate"], traders["makers"]["quote_chance"]) == (0.0107, 0.3265)
    assert (traders["long_momentum"]["rate"], traders["short_momentum"]["rate"]) == (0.7494, 0.9877)
    assert (traders["fundamental"]["linear"], traders["fundamental"]["cubic"]) == (0.3697, 0.1649)
    assert traders["noise"]["log_distance"] == traders["short_momentum"]["log_distance"] == 1.0098
