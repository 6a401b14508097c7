import numpy as np
import pytest

from detection.findings import prevalence, prevalence_by


def study(seed, *, stations=1000, labelled=0.15, missed=0.2, false=0.03):
    """Errors run in stations, and the detector is perfect on the 80% that it was trained on."""
    random = np.random.default_rng(seed)
    station = np.repeat(np.arange(stations), 4)
    truth = random.random(len(station)) < random.beta(1, 1, stations)[station]
    hard = 2 * random.beta(0.3, 0.3, stations)[station]
    answer = truth ^ (random.random(len(station)) < hard * np.where(truth, missed, false))
    drawn = random.random(len(station)) < labelled
    trained_on = drawn & (station % 5 > 0)
    answer[trained_on] = truth[trained_on]
    target = np.where(drawn, truth, np.nan)
    return truth.mean(), answer, target, {"trained_on": trained_on, "station": station}


@pytest.mark.parametrize(
    "setting",
    [{}, {"labelled": 0.05}, {"labelled": 0.8}, {"missed": 0.02, "false": 0.0}],
    ids=["usual", "few labels", "most labelled", "rare errors"],
)
def test_the_interval_covers_the_true_share(setting):
    corrected, alone = [], []
    for seed in range(400):
        truth, answer, target, arrays = study(seed, **setting)
        found = prevalence(answer, target, **arrays)
        corrected.append(found.corrected.low <= truth <= found.corrected.high)
        alone.append(found.labels_alone.low <= truth <= found.labels_alone.high)
    assert np.mean(corrected) >= 0.93  # 95%, less two standard errors of 400 draws
    assert np.mean(alone) >= 0.93


def test_the_correction_removes_bias_and_is_no_wider_than_it_must_be():
    errors, raw, widths = [], [], []
    for seed in range(200):
        truth, answer, target, arrays = study(seed)
        found = prevalence(answer, target, **arrays)
        errors.append(found.corrected.estimate - truth)
        raw.append(found.flagged - truth)
        widths.append(found.corrected.high - found.corrected.low)
    assert np.mean(raw) < -0.06
    assert abs(np.mean(errors)) < 0.005
    assert np.mean(widths) < 1.2 * 2 * 1.96 * np.std(errors)


def test_answers_on_training_windows_play_no_part():
    _, answer, target, arrays = study(0)
    flipped = answer ^ arrays["trained_on"]
    before, after = prevalence(answer, target, **arrays), prevalence(flipped, target, **arrays)
    assert before.corrected == after.corrected


def test_too_few_check_windows_give_no_interval():
    _, answer, target, arrays = study(0, labelled=0.01)
    found = prevalence(answer, target, **arrays)
    assert 0 < found.checks < 20
    assert found.corrected is None


def test_a_study_labelled_in_full_needs_no_estimate():
    truth, answer, target, arrays = study(0, labelled=1)
    share = prevalence(answer, target, **arrays).corrected
    assert share.low == share.estimate == share.high == truth


def test_each_group_is_corrected_by_its_own_errors():
    group, truth = np.repeat(["a", "b"], 200), np.tile([0.0, 1.0], 200)
    answer = np.where(group == "a", truth, 0)
    target = np.where(np.arange(400) % 200 < 100, truth, np.nan)
    found = prevalence_by(group, answer, target, trained_on=np.zeros(400), station=np.arange(400))
    assert [(p.flagged, p.corrected.estimate) for p in found.values()] == [(0.5, 0.5), (0, 0.5)]
