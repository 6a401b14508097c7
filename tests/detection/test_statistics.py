import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

import detection
import pricefiles
from benchmarks.scipy_loop import loop

cents = st.integers(-3000, 6000).map(lambda hundredths: hundredths / 100)
free_windows = st.lists(cents, min_size=2, max_size=100).map(np.array)
sticky_windows = st.lists(st.tuples(cents, st.integers(1, 12)), min_size=2, max_size=20).map(
    lambda spells: np.repeat(*zip(*spells, strict=True))
)


def one(margin, **options):
    return {name: row[0] for name, row in detection.statistics([margin], **options).items()}


def assert_like_scipy(margin, skip=()):
    ours = detection.statistics(margin)
    expected = loop(margin)
    assert set(ours) == set(expected)
    for name in set(ours) - set(skip):
        np.testing.assert_allclose(ours[name], expected[name], rtol=1e-6, atol=1e-8, err_msg=name)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(free_windows | sticky_windows, st.integers(0, 1000))
def test_any_window_agrees_with_scipy(margin, seed):
    assume(np.ptp(margin) > 0)
    # Where spectra are level, or the spline runs along zero, rounding decides peaks and roots.
    assert_like_scipy(margin[None], skip=["ft_peak", "ls_peak", "cs_roots", *shares(margin)])
    jittered = margin + np.random.default_rng(seed).normal(0, 0.01, len(margin))
    assert_like_scipy(jittered[None], skip=["ls_peak"] if len(margin) < 6 else [])


def shares(margin):
    """A share of a spectrum that is all rounding error means nothing."""
    found = one(margin)
    return [f"{name}_hhi_share" for name in ("ft", "ls") if found[f"{name}_max"] < 1e-12]


@pytest.mark.parametrize(("count", "days"), [(20, 28), (20, 91), (3, 365), (2, 2160)])
def test_any_length_agrees_with_scipy(count, days):
    assert_like_scipy(detection.simulate(count, days=days).margin)


def test_a_window_is_measured_alike_alone_and_among_many_blocks():
    margin = detection.simulate(1500).margin
    together, alone = detection.statistics(margin), detection.statistics(margin[[3, 700, 1499]])
    for name, values in alone.items():
        np.testing.assert_allclose(together[name][[3, 700, 1499]], values, rtol=1e-12)


def test_real_windows_equal_the_replication_package(real_data):
    windows = pricefiles.read_windows([real_data / "labelled/nsw_model_labelled.json"])
    expected = pl.read_csv(real_data / "expected/statistics.csv", infer_schema_length=None)
    assert expected["uuid"].to_list() == windows.meta["uuid"].to_list()
    retail = detection.statistics(windows.margin, price=windows.price)
    ours = detection.statistics(windows.margin) | {f"{k}_retail": v for k, v in retail.items()}
    for name in expected.columns[2:]:
        np.testing.assert_allclose(ours[name], expected[name], rtol=1e-7, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("level", [0, 0.1, 12.3, -7e11])
def test_a_flat_series_has_no_shape(level):
    assert one([level] * 90) == dict.fromkeys(detection.STATISTICS, 0) | {"prnr": 89}


def test_a_constant_markup_over_a_moving_cost_is_flat():
    cost = np.random.default_rng(0).uniform(100, 220, 90).round(1)
    margin = (cost + 0.1).round(1) - cost
    assert np.ptp(margin) > 0
    assert one(margin) == dict.fromkeys(detection.STATISTICS, 0) | {"prnr": 89}


def test_one_step():
    found = one([10] * 45 + [20] * 45)
    assert [found[name] for name in ("prnr", "mimd", "nmc", "mbpi", "cs_roots")] == [
        89,
        10,
        0,
        1,
        1,
    ]


def test_a_root_on_a_day_counts_once():
    margin = np.tile([0, 1, 0, -1], 10)
    roots = CubicSpline(np.arange(40), margin).roots(extrapolate=False)
    assert one(margin)["cs_roots"] == len(np.unique(roots.round(6))) == 20


@pytest.mark.parametrize("scale", [1e-6, 1e12, 1e55])
def test_statistics_follow_the_scale(scale):
    margin = detection.simulate(1, seed=3).margin[0]
    plain, scaled = one(margin), one(margin * scale)
    for name, power in {"cs_roots": 0, "ls_hhi_share": 0, "ft_max": 1, "ls_hhi": 4}.items():
        assert scaled[name] == pytest.approx(plain[name] * scale**power, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("margin", "message"),
    [
        ([[1, 2, 3], [1, 2, np.nan]], "NaN .* window 2, on day 3"),
        ([[1, np.inf, 3]], "inf .* window 1, on day 2"),
        ([[1, 1e200]], "1e\\+200"),
        ([1, 2, 3], "one row a window"),
        ([[1]], "2 to 36,600 days"),
        ([[1, 2], [1]], "one length"),
        ([["a", "b"]], "must be numbers"),
    ],
)
def test_bad_input_is_refused_by_name(margin, message):
    with pytest.raises(detection.DetectionError, match=message):
        detection.statistics(margin)


def test_no_windows_give_empty_statistics():
    assert detection.statistics(np.empty((0, 90)))["prnr"].shape == (0,)


def test_the_periodogram_peaks_at_the_cycle():
    periods, power = detection.periodogram([np.sin(2 * np.pi * np.arange(90) / 7)])
    assert periods[power[0].argmax()] == pytest.approx(7, abs=0.1)


def test_importing_the_library_is_light():
    code = "import sys, detection; print({'tensorflow', 'sklearn', 'django'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
