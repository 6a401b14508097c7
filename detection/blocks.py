"""Work through many windows in cache-sized blocks, on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from threadpoolctl import ThreadpoolController

MAX_THREADS = 8  # beyond this, threads mostly wait for Python's lock


def for_each_block(rows: int, size: int, work: Callable[[slice], None]) -> None:
    blocks = [slice(start, start + size) for start in range(0, rows, size)]
    # Our threads already fill the cores, and BLAS's own would fight them.
    with _libraries().limit(limits=1, user_api="blas"):
        if len(blocks) == 1:
            work(blocks[0])
            return
        with ThreadPoolExecutor(cores()) as pool:
            list(pool.map(work, blocks))


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
