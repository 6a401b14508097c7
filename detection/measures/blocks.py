"""Work through many windows in cache-sized blocks, on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

MAX_THREADS = 8  # beyond this, threads mostly wait for Python's lock
SCRATCH_BYTES = 16 * 2**20


def for_each_block(rows: int, size: int, work: Callable[[slice], None]) -> None:
    blocks = [slice(start, start + size) for start in range(0, rows, size)]
    with one_blas_thread():
        if len(blocks) == 1:
            work(blocks[0])
            return
        # Unless it has seen so large an array freed, glibc gives the system its memory back after
        # each block, and faulting it in again takes nearly as long as the work.
        np.empty(SCRATCH_BYTES, np.uint8)
        with ThreadPoolExecutor(cores()) as pool:
            list(pool.map(work, blocks))


def one_blas_thread() -> AbstractContextManager[object]:
    """BLAS's own threads would fight ours, and would make sums depend on the number of cores."""
    return _libraries().limit(limits=1, user_api="blas")


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
