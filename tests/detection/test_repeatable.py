import subprocess
import sys

import detection

PARAMS = {"lstm": {"epochs": 2}, "e_lstm": {"epochs": 2}, "e_rf": {}, "shape": {}}
FRESH = f"""
import sys, detection
margin, _, cycling, _ = detection.simulate(60, seed=1)
for method, params in {PARAMS}.items():
    model = detection.detector(method, random_state=7, **params).fit(margin, cycling)
    detection.save(model, sys.argv[1] + "/" + method)
"""


def test_a_seed_gives_the_same_detector_in_another_process_whatever_was_fitted_before(
    tmp_path, request
):
    margin, _, cycling, _ = detection.simulate(60, seed=1)
    with subprocess.Popen(
        [sys.executable, "-c", FRESH, tmp_path], cwd=request.config.rootpath
    ) as other:
        for method, params in reversed(PARAMS.items()):
            detection.detector(method, random_state=1, **params).fit(-margin, cycling)
            model = detection.detector(method, random_state=7, **params).fit(margin, cycling)
            detection.save(model, tmp_path / f"{method}-here")
    assert other.returncode == 0
    for method in PARAMS:
        assert (tmp_path / method).read_bytes() == (tmp_path / f"{method}-here").read_bytes(), (
            method
        )
