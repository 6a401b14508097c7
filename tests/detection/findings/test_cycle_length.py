import numpy as np
import pytest

from detection.findings import cycle_lengths

DAYS = np.arange(90)


@pytest.mark.parametrize("period", [3, 7, 14, 21, 30])
def test_a_sawtooth_gives_its_period_and_height(period):
    found = cycle_lengths([20 - 12 * (DAYS % period) / (period - 1)])
    assert found.period[0] == pytest.approx(period, abs=period**2 / (4 * 90))
    assert found.amplitude[0] == pytest.approx(12)


def test_a_trend_is_not_taken_for_the_cycle():
    found = cycle_lengths([0.3 * DAYS + np.sin(2 * np.pi * DAYS / 7)])
    assert found.period[0] == pytest.approx(7, abs=0.1)


def test_a_daily_cycle_in_a_quarter_of_hourly_prices():
    hours = np.arange(90 * 24)
    found = cycle_lengths([np.sin(2 * np.pi * hours / 24) + 0.8 * np.sin(2 * np.pi * hours / 168)])
    assert found.period[0] == pytest.approx(24, abs=0.05)


def test_flat_and_straight_windows_have_no_period():
    found = cycle_lengths([np.full(90, 140.9), 100 + 0.1 * DAYS])
    assert np.isnan(found.period).all()
    assert not found.amplitude.any()


def test_no_windows():
    assert len(cycle_lengths(np.empty((0, 90))).period) == 0
