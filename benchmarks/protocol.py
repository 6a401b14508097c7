"""101 splits of all threshold methods, beside the SciPy loop's statistics of 5,000 windows."""

import numpy as np

import detection
from benchmarks.measure import seconds, show
from benchmarks.scipy_loop import loop
from detection.registry import THRESHOLD_METHODS

WINDOWS, LOOPED = 35_685, 5_000


def main() -> None:
    margin, _, truth, _ = detection.simulate(WINDOWS)
    cycling = truth ^ (np.random.default_rng(0).random(WINDOWS) < 0.1)  # raters disagree
    pairs = [
        (
            seconds(lambda: loop(margin[:LOOPED]), repeat=1),
            seconds(
                lambda: detection.evaluate(margin, cycling, methods=THRESHOLD_METHODS), repeat=1
            ),
        )
        for _ in range(3)
    ]
    baseline, ours = np.min(pairs, axis=0)
    show(
        f"{len(THRESHOLD_METHODS)} threshold methods, 101 splits of {WINDOWS:,} simulated windows",
        ["seconds", f"SciPy loop on {LOOPED:,}, seconds", "ratio (target: at most 1)"],
        [(ours, baseline, ours / baseline)],
    )


if __name__ == "__main__":
    main()
