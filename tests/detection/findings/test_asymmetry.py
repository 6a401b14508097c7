import numpy as np
import pytest

from detection.findings import cycle_kinds


def test_the_threshold_splits_three_ways():
    assert list(cycle_kinds([-0.06, -0.05, 0, 0.05, 0.06])) == [
        "edgeworth",
        *["symmetric"] * 3,
        "inverse",
    ]


def test_a_threshold_of_zero_is_the_papers_rule():
    assert list(cycle_kinds([-0.001, 0], threshold=0)) == ["edgeworth", "symmetric"]


def test_clustering_finds_groups_that_the_threshold_would_cut_through():
    change = np.random.default_rng(0).normal(np.repeat([-1, 0, 1], 200), 0.08)
    truth = np.repeat(["edgeworth", "symmetric", "inverse"], 200)
    assert (cycle_kinds(change) != truth).any()
    assert (cycle_kinds(np.append(change, 900), cluster=True)[:-1] == truth).all()


def test_clustering_does_not_invent_kinds():
    change = np.random.default_rng(0).normal(-0.8, 0.15, 300)
    assert set(cycle_kinds(change, cluster=True)) == {"edgeworth"}


@pytest.mark.parametrize("change", [[], [-1], [-1, -1, -1, -1]])
def test_too_few_values_to_cluster_fall_back_on_the_threshold(change):
    assert list(cycle_kinds(change, cluster=True)) == ["edgeworth"] * len(change)
