"""Run blocks of work on threads, with a progress bar when they take long."""

import functools
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from richness._runtime.interrupting import cancellation, stop_if_cancelled
from richness._runtime.late_imports import import_whole, threadpoolctl, tqdm
from richness._runtime.options import for_worker, options, using

T = TypeVar("T")
R = TypeVar("R")

PATIENCE = 2.0  # seconds before a progress bar appears
LARGEST_REUSED_BYTES = 31 * 2**20  # glibc takes no notice of 32 MiB or more


def run_each(
    work: Callable[[T], R], items: Sequence[T], what: str | None = None, *, threaded: bool = True
) -> list[R]:
    """Apply ``work`` to each item. With ``what``, long work shows a bar of that title."""
    inner = for_worker()

    def job(item: T) -> R:
        stop_if_cancelled()
        with using(inner), np.errstate(all="ignore"):
            return work(item)

    if len(items) > 1:
        _let_blocks_reuse_memory()
    threads = min(n_threads(), len(items)) if threaded else 1
    if threads <= 1:
        return list(_watched(map(job, items), len(items), what))
    return _on_threads(job, items, threads, what)


def _on_threads(
    job: Callable[[T], R], items: Sequence[T], threads: int, what: str | None
) -> list[R]:
    cancelled = threading.Event()
    # A pool that lives for one call leaves no thread behind for a fork to lose.
    pool = ThreadPoolExecutor(threads, "richness", cancellation.set, (cancelled,))
    is_interrupted = False
    try:
        return list(_watched(pool.map(job, items), len(items), what))
    except KeyboardInterrupt:
        is_interrupted = True
        raise
    finally:
        cancelled.set()
        pool.shutdown(wait=not is_interrupted, cancel_futures=True)


@functools.cache
def _let_blocks_reuse_memory() -> None:
    """Free one large array, which was never written and so costs nothing.

    glibc gives freed memory back to the system, unless it has seen so large an array go. Each block
    of work would then wait for fresh pages, which can take longer than its arithmetic.
    """
    np.empty(LARGEST_REUSED_BYTES, np.uint8)


_blas_lock = threading.Lock()
_blas_limits: list[Any] = []  # of the calls that are running; the first has what to restore


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For many small products. On a busy machine, BLAS's threads mostly wait for each other."""
    import_whole("scipy.linalg")  # which brings a BLAS of its own
    with _blas_lock:
        _blas_limits.append(threadpoolctl.threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _blas_lock:
            _blas_limits.pop().restore_original_limits()


def n_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return options()["threads"] or min(cores or 1, 8)


def _watched(results: Iterable[R], total: int, what: str | None) -> Iterator[R]:
    started = time.monotonic()
    remaining = iter(results)
    for done, result in enumerate(remaining, start=1):
        yield result
        slow = done < total and time.monotonic() - started > PATIENCE
        if slow and what and options()["progress"]:
            # The text bar: notebooks show it without needing widgets.
            yield from tqdm.tqdm(remaining, desc=what, total=total, initial=done, leave=False)
