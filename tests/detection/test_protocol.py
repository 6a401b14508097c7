import json
from dataclasses import asdict

import numpy as np
import pytest
from sklearn import metrics

import detection
from detection.protocol import Protocol, Trial, summarise
from detection.registry import THRESHOLD_METHODS
from detection.targets import resolve

MARGIN, _, TRUTH, _ = detection.simulate(200)
CYCLING = TRUTH ^ (np.random.default_rng(0).random(200) < 0.15)


def test_splits_are_80_20_and_fixed_by_seed_and_number():
    train, test = Protocol(MARGIN, CYCLING).split(3)
    assert (len(train), sorted([*train, *test])) == (160, list(range(200)))
    assert list(Protocol(MARGIN, ~CYCLING).split(3)[1]) == list(test)
    assert set(Protocol(MARGIN, CYCLING).split(4)[1]) != set(test)
    assert set(Protocol(MARGIN, CYCLING, seed=1).split(3)[1]) != set(test)


def test_a_smaller_share_trains_on_fewer_and_tests_on_the_same():
    protocol = Protocol(MARGIN, CYCLING)
    (few, same), (train, test) = protocol.split(0, 0.1), protocol.split(0)
    assert (list(few), list(same)) == (list(train[:20]), list(test))
    assert protocol.run("shape", 0, train_share=0.001).degenerate


def test_no_group_is_on_both_sides():
    stations = np.arange(200) // 4
    for index in range(10):
        train, test = Protocol(MARGIN, CYCLING, groups=stations).split(index)
        assert len(test) == 40
        assert not set(stations[train]) & set(stations[test])
    with pytest.raises(detection.DetectionError, match="two groups"):
        Protocol(MARGIN, CYCLING, groups=["2019Q1"] * 200)


@pytest.mark.parametrize("method", THRESHOLD_METHODS)
def test_the_fast_path_equals_a_detector_fitted_to_the_training_windows(method):
    both = detection.with_retail(MARGIN, (MARGIN + 150).round())
    protocol = Protocol(both, CYCLING, changes="retail")
    for index in range(3):
        train, test = protocol.split(index)
        model = detection.detector(method, changes="retail").fit(both[train], CYCLING[train])
        trial, y = protocol.run(method, index), CYCLING[test]
        said, score = model.predict(both[test]), model.decision_function(both[test])
        assert trial.parameters == pytest.approx(model.fitted_parameters())
        assert trial.accuracy == pytest.approx(100 * metrics.accuracy_score(y, said))
        assert trial.auc == pytest.approx(metrics.roc_auc_score(y, score))
        assert trial.balanced_accuracy == pytest.approx(
            100 * metrics.balanced_accuracy_score(y, said)
        )


@pytest.mark.parametrize("method", ["mbpi", "e_rf", "shape"])
def test_test_labels_change_no_answer(method):
    flipped = CYCLING.copy()
    flipped[Protocol(MARGIN, CYCLING).split(0)[1]] ^= True
    honest, opposite = (Protocol(MARGIN, y).run(method, 0) for y in (CYCLING, flipped))
    assert honest.true_positive == opposite.false_positive
    assert honest.true_negative == opposite.false_negative


def test_cross_validation_scores_each_station_from_the_others():
    stations = np.arange(200) // 4
    flipped = CYCLING ^ (stations == 7)
    honest, other = (
        Protocol(MARGIN, y, groups=stations).cross_validate("e_rf", 3) for y in (CYCLING, flipped)
    )
    assert (honest[stations == 7] == other[stations == 7]).all()
    assert (honest != other).any()


def test_the_summary_gives_medians_ranks_and_the_median_splits_shares():
    trials = [
        Trial(right, 4, 6 - right, 0, None, 60, {"threshold": 2.0 * right}) for right in (5, 1, 2)
    ]
    always = [Trial(6, 0, 0, 4, 0.5, 60)]
    rows = summarise({"good": trials, "always": always, "poor": trials[1:2], "unfinished": []})
    assert {method: row["rank"] for method, row in rows.items()} == {
        "good": 1,
        "always": 1,
        "poor": 3,
    }
    good = rows["good"]
    assert (good["accuracy"], good["parameters"], good["auc"]) == (60, {"threshold": 4}, None)
    assert good["std"] == pytest.approx(np.std([90, 50, 60], ddof=1))
    assert (good["true_positive"], good["true_negative"], good["false_negative"]) == (20, 40, 40)
    assert (good["degenerate"], rows["always"]["degenerate"]) == (False, True)


def test_splits_run_apart_and_stored_as_json_give_the_same_table():
    stored = [json.dumps(asdict(Protocol(MARGIN, CYCLING).run("e_rf", i))) for i in range(3)]
    apart = summarise({"e_rf": [Trial(**json.loads(text)) for text in stored]})
    together = detection.evaluate(MARGIN, CYCLING, methods=["nmc", "e_rf"], splits={"e_rf": 3})
    assert together["e_rf"] == apart["e_rf"]
    assert together["nmc"]["splits"] == 101


@pytest.mark.parametrize(
    ("rule", "kept", "cycling"),
    [
        ("unanimous", [1, 1, 1, 1, 1, 0], [1, 0, 0, 0, 1, 0]),
        ("majority", [1, 1, 1, 1, 1, 0], [1, 1, 0, 0, 1, 0]),
        ("clean", [1, 0, 0, 1, 1, 0], [1, 0, 0, 0, 1, 0]),
    ],
)
def test_target_rules(rule, kept, cycling):
    yes, maybe, no = "cycling", "maybe", "not_cycling"
    labels = [[yes] * 3, [yes, yes, maybe], [yes, no], [maybe, no, no], [yes], []]
    assert [list(flags) for flags in resolve(labels, rule)] == [kept, cycling]
