"""All statistics beside a per-window SciPy loop, up to the size of the paper's German data."""

import argparse
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import detection
from benchmarks.measure import peak_megabytes, seconds, show
from benchmarks.scipy_loop import loop
from detection.measures.blocks import cores
from detection.series import Floats

LOOPED = 500
ROOT = Path(__file__).parent.parent
ROUNDS = 5
TIMED = """
import sys, timeit, numpy, detection
margin = numpy.load(sys.argv[1])
numpy.savez(sys.argv[2], **detection.statistics(margin))
print(min(timeit.repeat(lambda: detection.statistics(margin), number=1, repeat=2)))
"""


def against(revision: str, margin: Floats) -> float:
    """How many times as fast as that commit, which must give the same values. They take turns."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        archive = subprocess.check_output(["git", "archive", revision, "detection"], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        np.save(folder / "margin.npy", margin)

        def timed(code: Path, name: str) -> float:
            command = [sys.executable, "-c", TIMED, str(folder / "margin.npy"), str(folder / name)]
            return float(subprocess.check_output(command, cwd=code))

        times = [(timed(folder, "then"), timed(ROOT, "now")) for _ in range(ROUNDS)]
        with np.load(folder / "then.npz") as then, np.load(folder / "now.npz") as now:
            for name in then:
                np.testing.assert_allclose(now[name], then[name], 1e-12, 1e-12, err_msg=name)
    before, after = np.min(times, axis=0)
    return float(before / after)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, nargs="+", default=[35_000, 100_000, 353_086])
    parser.add_argument("--against", metavar="COMMIT", help="also compare; 1.0.0 is ce33eb3")
    options = parser.parse_args()
    sizes = options.windows
    margin = np.resize(detection.simulate(5000).margin, (max(sizes), 90))

    sample = margin[:LOOPED]
    ours = detection.statistics(sample)
    for name, expected in loop(sample).items():
        np.testing.assert_allclose(ours[name], expected, rtol=1e-6, atol=1e-6, err_msg=name)

    rows = []
    for size in sizes:
        baseline = seconds(partial(loop, sample)) / LOOPED
        each = seconds(partial(detection.statistics, margin[:size]), repeat=5) / size
        rows.append((f"{size:,}", size * each, 1e6 * each, 1e6 * baseline, baseline / each))
    columns = ["windows", "seconds", "µs a window", "SciPy loop, µs", "times faster (target 150)"]
    show(f"Statistics of simulated 90-day windows, on {cores()} cores", columns, rows)
    print(
        f"Peak memory: {peak_megabytes():.0f} MB (target: under 1,000), "
        f"of which the input is {margin.nbytes / 2**20:.0f} MB."
    )
    if options.against:
        print(f"{against(options.against, margin):.2f} times as fast as {options.against}.")


if __name__ == "__main__":
    main()
