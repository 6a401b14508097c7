import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import detection
from detection import DetectionError
from detection.lstm import training
from detection.lstm.recipes import RECIPES

SAMPLE = detection.simulate(100, seed=1)
UNSEEN = detection.simulate(1100, seed=2)  # more than two blocks
both = pytest.mark.parametrize("method", ["lstm", "e_lstm"])


def fit(method="lstm", margin=SAMPLE.margin, cycling=SAMPLE.cycling, progress=None, **params):
    model = detection.detector(method, **{"epochs": 2, **params})
    return model.fit(margin, cycling, progress=progress)


@cache
def trained(method):
    return fit(method, epochs=None)


def scores(model):
    return model.decision_function(UNSEEN.margin[:20])


@pytest.mark.parametrize(("method", "weights"), [("lstm", 2165), ("e_lstm", 2933)])
def test_the_keras_model_has_the_papers_size_and_gives_our_scores(method, weights):
    model = trained(method)
    network = model.to_keras()
    assert network.count_params() == weights
    expected = network(model.inputs(UNSEEN.margin)).numpy()[:, 0]
    np.testing.assert_allclose(model.decision_function(UNSEEN.margin), expected, atol=1e-3)


@both
def test_a_hundred_labels_teach_weekly_and_faint_cycles(method):
    right = trained(method).predict(UNSEEN.margin) == UNSEEN.cycling
    assert right.mean() > 0.92
    assert right[UNSEEN.kind == "weekly"].mean() > 0.95
    assert right[UNSEEN.kind == "faint"].mean() > 0.85


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_seed_fixes_the_result_whatever_was_fitted_between(recipe):
    first, other, again = (scores(fit(recipe=recipe, random_state=seed)) for seed in (3, 4, 3))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_fit_in_another_thread_does_not_disturb_this_one():
    def interrupt(done, _):
        if done == 1:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(fit, random_state=9).result()

    np.testing.assert_array_equal(scores(fit(progress=interrupt)), scores(fit()))


def test_other_numbers_of_windows_and_epochs_compile_nothing(monkeypatch):
    fit()
    monkeypatch.setattr(training, "staggered_logits", lambda *_: pytest.fail("compiled again"))
    fit(margin=SAMPLE.margin[:37], cycling=SAMPLE.cycling[:37], epochs=3)


def test_the_papers_recipe_keeps_the_epoch_that_is_best_on_windows_it_never_learned(monkeypatch):
    learned, validated, candidates = set(), set(), []
    step = training.Trainer.step

    def learn(trainer, inputs, *rest):
        learned.update(window.tobytes() for window in inputs)
        step(trainer, inputs, *rest)

    def validate(weights, inputs):
        validated.update(window.tobytes() for window in inputs)
        candidates.append(weights)
        return np.zeros(len(inputs)) if len(candidates) == 2 else np.full(len(inputs), 50.0)

    monkeypatch.setattr(training.Trainer, "step", learn)
    monkeypatch.setattr(training, "logits", validate)
    model = fit(recipe="paper", epochs=3)

    assert len(validated) in (9, 10)
    assert len(learned) == len(learned - validated) == 100 - len(validated)
    np.testing.assert_array_equal(model.weights_[0], candidates[1][0])
    assert not np.array_equal(model.weights_[0], candidates[2][0])


def test_progress_counts_epochs():
    heard = []
    fit(epochs=3, progress=lambda *counts: heard.append(counts))
    assert heard == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_a_cancelled_fit_leaves_the_detector_as_it_was():
    def cancel(done, _):
        if done:
            raise KeyboardInterrupt

    model = fit()
    before = scores(model)
    with pytest.raises(KeyboardInterrupt):
        model.fit(3 * SAMPLE.margin, SAMPLE.cycling, progress=cancel)
    np.testing.assert_array_equal(scores(model), before)


@both
@pytest.mark.parametrize("size", [0, 1e-300, 1e-8, 1e55])
def test_flat_tiny_and_huge_windows_give_finite_scores(method, size):
    odd = size * SAMPLE.margin
    assert np.isfinite(trained(method).decision_function(odd)).all()
    assert np.isfinite(fit(method, odd).decision_function(np.vstack([odd, SAMPLE.margin]))).all()


@both
def test_flat_and_one_step_windows_are_not_cycling(method):
    flat = np.full(90, 12.3)
    assert not trained(method).predict([flat, flat + 5 * (np.arange(90) > 40)]).any()


def test_two_windows_of_two_days_can_be_fitted():
    margin = [[1.0, 5.0], [1.0, 1.0]]
    assert fit("e_lstm", margin, [1, 0], epochs=100).predict(margin).tolist() == [1, 0]


def test_retail_changes_are_read_from_the_price():
    price = SAMPLE.margin + 150
    windows = detection.with_retail(np.zeros_like(price), price)
    retail = fit(margin=windows, changes="retail")
    np.testing.assert_allclose(retail.inputs(windows), fit().inputs(SAMPLE.margin), atol=1e-6)


@pytest.mark.parametrize(
    "params", [{"recipe": "slow"}, {"recipe": []}, {"epochs": 0}, {"epochs": 1.5}]
)
def test_a_bad_setting_is_named(params):
    with pytest.raises(DetectionError, match=f"{next(iter(params))} must be"):
        fit(**params)


@pytest.mark.parametrize(
    ("name", "values"),
    [("lstm2_kernel", np.zeros((3, 3))), ("change_size", np.array(0.0))],
)
def test_a_file_with_unsound_arrays_is_refused(name, values, tmp_path, monkeypatch):
    model = fit("e_lstm")
    state = {**model._state(), name: values}
    monkeypatch.setattr(model, "_state", lambda: state)
    detection.save(model, tmp_path / "detector")
    with pytest.raises(DetectionError, match=f"damaged.*{name}"):
        detection.load(tmp_path / "detector")


def test_a_saved_detector_scores_without_tensorflow_which_then_trains_in_silence(tmp_path):
    detection.save(trained("e_lstm"), tmp_path / "detector")
    script = """
import sys, numpy, detection
unseen = detection.simulate(1100, seed=2)
model = detection.load(sys.argv[1] + "/detector")
numpy.save(sys.argv[1] + "/scores", model.decision_function(unseen.margin[:20]))
assert not {"tensorflow", "keras"} & set(sys.modules)
model.set_params(epochs=1).fit(unseen.margin, unseen.cycling)
"""
    env = {name: value for name, value in os.environ.items() if not name.startswith("TF_")}
    run = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, env=env)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
    np.testing.assert_array_equal(np.load(tmp_path / "scores.npy"), scores(trained("e_lstm")))
