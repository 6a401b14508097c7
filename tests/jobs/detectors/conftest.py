import pytest

from tests.detectors import train_quick_methods_only


@pytest.fixture
def quick(monkeypatch):
    train_quick_methods_only(monkeypatch)
