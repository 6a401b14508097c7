import numpy as np
import pytest

from detection.lstm import variation
from detection.lstm.recipes import RECIPES, hold_out


def test_the_papers_recipe_is_the_published_one():
    paper = RECIPES["paper"]
    assert (paper.optimizer, paper.batch, paper.dropout) == ("RMSprop", 30, 0.5)
    assert [paper.rate_at(done) for done in (0, 0.5, 1)] == [0.0005] * 3
    assert [paper.epochs_for(windows) for windows in (2, 30_000)] == [100, 100]


@pytest.mark.parametrize("windows", [2, 64, 100])
def test_an_epoch_shows_every_window_in_batches_of_one_size(windows):
    batches = list(RECIPES["fast"].batches(windows, np.random.default_rng(0)))
    assert {len(batch) for batch in batches} == {64}
    assert set(np.concatenate(batches)) == set(range(windows))


@pytest.mark.parametrize(("cycling", "expected"), [(30, (3, 7)), (9, (0, 0))])
def test_validation_takes_from_both_classes_or_from_neither(cycling, expected):
    targets = np.arange(100) < cycling
    held = hold_out(targets, 0.1, np.random.default_rng(0))
    assert (held[targets].sum(), held[~targets].sum()) == expected


def test_a_varied_sawtooth_still_rises_fast_and_falls_slowly():
    changes = np.where(np.arange(90) % 15 == 7, 28, -2)
    inputs = np.tile(np.arcsinh(changes, dtype=np.float32)[:, None], (200, 1, 1))
    varied = np.sinh(variation.vary(inputs, 0, np.random.default_rng(0))[:, :, 0])
    assert (np.median(varied, axis=1) < -1).all()
    assert set((varied > 14).sum(axis=1)) <= {4, 5, 6}
    assert len(np.unique(varied.argmax(axis=1))) > 45
