"""Classifying and storing a large simulated study, computing its results, and opening its pages."""

import argparse

from benchmarks.installation import Installation
from benchmarks.large_study import PAGES, step
from benchmarks.measure import show

SMALL = 3_500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, default=353_086)
    parser.add_argument("--repeat", type=int, default=1)
    parser.add_argument("--postgres", metavar="URL", default="", help="a server, instead of SQLite")
    options = parser.parse_args()

    with Installation(options.postgres) as site:
        step(site, "build", "small", SMALL)
        step(site, "build", "large", options.windows)
        runs = [
            (step(site, "predict", "large"), step(site, "run_job", "large", "classify"))
            for _ in range(options.repeat)
        ]
        base, stored = (
            min(part, key=lambda run: run["seconds"]) for part in zip(*runs, strict=True)
        )
        _, results = (step(site, "run_job", slug, "findings") for slug in ("small", "large"))
        small, large = (step(site, "open_pages", slug) for slug in ("small", "large"))

    jobs = {"classify and store (target: 3 times, 2,000 MB)": stored, "compute results": results}
    show(
        f"{options.windows:,} windows, with {base['method']}",
        ["step", "seconds", "times predict", "peak MB"],
        [["predict, in memory", base["seconds"], 1.0, ""]]
        + [
            [name, job["seconds"], job["seconds"] / base["seconds"], job["megabytes"]]
            for name, job in jobs.items()
        ],
    )
    show(
        "Results pages, in milliseconds",
        ["page", f"{SMALL:,} windows", f"{options.windows:,} windows", "ratio"],
        [[f"results/{p}", a, b, b / a] for p, a, b in zip(PAGES, small, large, strict=True)],
    )


if __name__ == "__main__":
    main()
