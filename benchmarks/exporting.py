"""The memory that each export takes, in a simulated study and in one several times as large."""

import argparse

from benchmarks.installation import Installation
from benchmarks.large_study import step
from benchmarks.measure import show

FILES = [
    *(("windows", suffix) for suffix in ("csv", "json", "parquet", "dta")),
    *(("predictions", suffix) for suffix in ("csv", "parquet", "dta")),
    ("labels", "csv"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, nargs=2, default=[20_000, 100_000])
    parser.add_argument("--postgres", metavar="URL", default="", help="a server, instead of SQLite")
    options = parser.parse_args()

    with Installation(options.postgres) as site:
        for slug, count in zip(("small", "large"), options.windows, strict=True):
            step(site, "build", slug, count)
            step(site, "run_job", slug, "classify")
        rows = []
        for name, suffix in FILES:
            small, large = (step(site, "export", slug, name, suffix) for slug in ("small", "large"))
            memory = [small["megabytes"], large["megabytes"]]
            sizes = [large["bytes"] / 2**20, large["seconds"]]
            rows.append([f"{name}.{suffix}", *memory, memory[1] / memory[0], *sizes])

    peaks = [f"peak MB, {count:,} windows" for count in options.windows]
    show("Exports", ["file", *peaks, "ratio", "larger file, MB", "seconds"], rows)


if __name__ == "__main__":
    main()
