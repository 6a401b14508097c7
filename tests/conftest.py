import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("EDGEWORTH_REAL_DATA")
    if not folder:
        pytest.skip("EDGEWORTH_REAL_DATA does not name a folder of real price files")
    return Path(folder)
