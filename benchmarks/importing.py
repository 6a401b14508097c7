"""`edgeworth import` of simulated windows, while an RA labels in the same study.

It works in a scratch SQLite database, or in the empty database that --database-url names.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import django
import numpy as np
import polars as pl

import pricefiles
from benchmarks.measure import show
from pricefiles.windows import META

STATIONS = 15_000
POOL = 5_000
PAUSE = 0.1  # seconds between labels: some twenty RAs' worth


def simulated(count: int, prefix: str) -> Iterator[pricefiles.Windows]:
    random = np.random.default_rng(0)
    for quarter, first in enumerate(range(0, count, STATIONS)):
        size, start = (
            min(STATIONS, count - first),
            date(2014 + quarter // 4, quarter % 4 * 3 + 1, 1),
        )
        rows = [(f"{prefix}{i:036}", start, "10115", "Brand", 52.5, 13.4) for i in range(size)]
        margin = random.normal(10, 3, (size, 90)).round(1)
        meta = pl.DataFrame(rows, META, orient="row")
        yield pricefiles.Windows(meta, (margin + 140).round(1), margin, [[]] * size)


def begin_import(slug: str, count: int, prefix: str, folder: Path) -> subprocess.Popen[bytes]:
    with (folder / "windows.csv").open("wb") as file:
        file.writelines(pricefiles.csv_bytes(simulated(count, prefix), label_columns=0))
    command = [sys.executable, "-m", "edgeworth", "import", slug, file.name]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def label_while(slug: str, going: Callable[[int], bool]) -> list[float]:
    """Milliseconds for each fetch and answer. Any error ends the benchmark."""
    from labeling.answers import labels
    from labeling.models import Assignment, Study
    from labeling.people import accounts, members
    from labeling.serving import queue

    user, waits = accounts.account("ra1"), list[float]()
    members.add(Study.objects.get(slug=slug), user, role="ra", qualified=True)
    while going(len(waits)):
        start = time.perf_counter()
        turn = queue.next_assignment(members.require(user, slug))
        assert isinstance(turn, Assignment)
        labels.answer(user, turn.pk, value="cycling")
        waits.append(1000 * (time.perf_counter() - start))
        time.sleep(PAUSE)
    return waits


def measure(count: int, folder: Path) -> list[Any]:
    from labeling.models import Study

    slug = f"import-{count}"
    begin_import(slug, POOL, "pool", folder).wait()
    before = label_while(slug, lambda done: done < 20)
    process, start = begin_import(slug, 1, "alone", folder), time.perf_counter()
    label_while(slug, lambda _: process.poll() is None)
    start_up = time.perf_counter() - start
    process, start = begin_import(slug, count, "new", folder), time.perf_counter()
    waits = label_while(slug, lambda _: process.poll() is None)
    taken = time.perf_counter() - start
    assert Study.objects.get(slug=slug).windows.count() == POOL + 1 + count
    quantiles = [float(q) for q in (np.median(before), *np.percentile(waits, [50, 99, 100]))]
    return [f"{count:,}", taken, 1e6 * (taken - start_up) / count, len(waits), *quantiles]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, nargs="+", default=[35_000, 110_000, 353_086])
    parser.add_argument("--database-url", default="")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        os.environ.update(
            EDGEWORTH_HOME=scratch,
            DATABASE_URL=arguments.database_url,
            EDGEWORTH_S3_BUCKET="",
            REDIS_URL="",
            DJANGO_SETTINGS_MODULE="edgeworth.settings",
        )
        django.setup()
        from edgeworth.database import make_ready

        make_ready(say=print)
        results = [measure(count, Path(scratch)) for count in arguments.windows]
    columns = ["windows", "seconds", "µs a window, less the command's start", "× the first"]
    columns += ["labels meanwhile", "ms a label, before", "during: median", "99%", "most"]
    rows = [[*row[:3], row[2] / results[0][2], *row[3:]] for row in results]
    show("Import, with an RA at work", columns, rows)
