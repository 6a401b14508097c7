import pytest

from tests.detectors import QUICK_METHODS


@pytest.fixture
def quick(monkeypatch):
    """Retrain three threshold methods only, where the test is not about the methods."""
    monkeypatch.setattr("jobs.detectors.training.FAST_METHODS", QUICK_METHODS)
