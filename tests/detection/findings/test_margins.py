import json

import numpy as np
import pytest

from detection.findings import compare_margins, opposite_signs


def test_welch_by_hand():
    found = compare_margins([2, 4, 6, 0, 2], [1, 1, 1, 0, 0])
    assert (found.cycling_count, found.cycling_mean, found.cycling_sd) == (3, 4, 2)
    assert (found.not_cycling_count, found.not_cycling_mean, found.difference) == (2, 1, 3)
    assert found.t == pytest.approx(3 / np.sqrt(4 / 3 + 1))
    assert found.df == pytest.approx((7 / 3) ** 2 / ((4 / 3) ** 2 / 2 + 1))


def test_the_model_labelled_windows(real_data):
    windows = json.loads((real_data / "labelled/nsw_model_labelled.json").read_text()).values()
    found = compare_margins(
        [np.mean(window["detrended_price"]) for window in windows],
        [min(window["human_labels"]) == 1 for window in windows],
    )
    assert (found.cycling_mean, found.not_cycling_mean, found.t, found.df) == pytest.approx(
        (12.3818, 10.9085, 3.19362, 1141.44), rel=1e-5
    )


def test_an_empty_group_has_no_figures():
    found = compare_margins([1, 2, 3], [1, 1, 1])
    assert (found.cycling_mean, found.not_cycling_count) == (2, 0)
    assert {found.not_cycling_mean, found.difference, found.t, found.df, found.p} == {None}


@pytest.mark.parametrize("level", [[5, 1, 2], [5, 5, 1, 1]])
def test_one_window_or_no_spread_gives_a_difference_but_no_test(level):
    found = compare_margins(level, np.array(level) == 5)
    assert found.difference > 0
    assert found.p is None


def test_nan_is_refused():
    with pytest.raises(ValueError, match="NaN"):
        compare_margins([1, np.nan], [1, 0])


def test_opposite_signs_names_both_sides_and_ignores_empty_groups():
    statuses = {"up": [0, 0, 1, 1], "down": [1, 1, 0, 0], "empty": [0, 0, 0, 0]}
    found = {name: compare_margins([1, 2, 3, 4], status) for name, status in statuses.items()}
    assert opposite_signs(found) == (["up"], ["down"])
    del found["down"]
    assert opposite_signs(found) == ([], [])
