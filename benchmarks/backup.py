"""Backing up a large study and restoring it, from SQLite to PostgreSQL and back."""

import argparse
import gzip
import shutil
import time
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

import psutil

from benchmarks.installation import Installation, add_database_options, servers
from benchmarks.measure import seconds, show


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_database_options(parser)
    parser.add_argument("--windows", type=int, default=353_086)
    options = parser.parse_args()
    route = [("SQLite", ""), *reversed(servers(options).items())]
    with ExitStack() as stack:
        sites = [(name, stack.enter_context(Installation(server))) for name, server in route]
        first = sites[0][1]
        first.call("create", "market", options.windows, 0)
        first.call("settle")
        baseline = seconds(lambda: _compress(Path(first.folder, "edgeworth.sqlite3")), repeat=1)
        rows: list[list[object]] = [["gzip -1 of the SQLite file", baseline, 1.0]]
        file = Path(first.folder, "backup.zip")
        for ends in pairwise(sites):
            for command, (name, site) in zip(["backup", "restore"], ends, strict=True):
                taken, peak = _run(site, command, str(file))
                size = file.stat().st_size / 2**20
                rows.append([f"{command}, {name}", taken, taken / baseline, peak, size])
    columns = ["step", "seconds", "× gzip", "peak MB", "file MB"]
    show(f"{options.windows:,} windows", columns, rows)


def _compress(path: Path) -> None:
    with path.open("rb") as source, gzip.open(path.with_suffix(".gz"), "wb", 1) as packed:
        shutil.copyfileobj(source, packed)


def _run(site: Installation, *arguments: str) -> tuple[float, float]:
    """A command's seconds, and the most memory that it was seen to hold."""
    start, peak = time.perf_counter(), 0
    process = site.start(*arguments)
    watched = psutil.Process(process.pid)
    while process.poll() is None:
        peak = max(peak, watched.memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"`edgeworth {arguments[0]}` failed.")
    return time.perf_counter() - start, peak / 2**20


if __name__ == "__main__":
    main()
