import numpy as np
import pytest

import detection
from detection.findings import learning_curve
from detection.findings.learning import CurvePoint, LearningCurve
from detection.findings.sections.learning import learning_section
from detection.protocol import Protocol


def protocol(windows):
    drawn = detection.simulate(windows)
    return Protocol(drawn.margin, drawn.cycling)


def test_the_papers_shares_with_their_costs():
    splits = protocol(2000)
    curve = learning_curve(splits, "mimd", splits=5, cost_per_window=0.25)
    assert [point.windows for point in curve.points] == [2, 20, 100, 200, 400, 800, 1200, 1600]
    first, second = curve.points[:2]
    assert first.accuracy == np.median(
        [splits.run("mimd", split, train_share=0.001).accuracy for split in range(5)]
    )
    assert (first.cost, first.marginal_cost, second.cost) == (0.5, None, 5)
    assert second.marginal_cost == pytest.approx(4.5 / (second.accuracy - first.accuracy))
    assert curve.advice.startswith("More labels are unlikely to pay")


def test_a_small_study_skips_empty_shares_and_gets_no_verdict():
    curve = learning_curve(protocol(50), "mimd", splits=2)
    assert [point.share for point in curve.points] == [0.05, 0.1, 0.2, 0.4, 0.6, 0.8]
    section = learning_section([curve], seed=0, cost_source="")
    assert "too soon" in section.summary[0]
    assert "learning-cost" not in [table.key for table in section.tables]


@pytest.mark.parametrize(
    ("gain", "error", "verdict"),
    [(3, 0.5, "are likely to pay"), (0.2, 0.1, "are unlikely to pay"), (0.2, 2, "may pay")],
)
def test_advice_weighs_the_last_gain_against_its_error(gain, error, verdict):
    points = [CurvePoint(0.8, 100, 90, 1, 89, 91, None, None)] * 3
    assert verdict in LearningCurve("shape", 500, 11, points, gain, error).advice
