"""Timing, peak memory, and tables of them."""

import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path


def seconds(call, repeats=3):
    """The best of some runs, after one that warms up. Two runs of over 10 s are enough."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
        if len(times) > 1 and times[-1] > 10:
            break
    return min(times[1:] or times)


def median_seconds(calls, repeats=5):
    """Of each named call. They take turns, so that a slow spell of the machine falls on all."""
    times = {name: [] for name in calls}
    for _ in range(repeats):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(own) for name, own in times.items()}


def first_call_seconds(table, call, repeats=5):
    """The median over new processes, of ``table.richness.<call>``. The imports are not in it."""
    code = (
        "import pandas, richness, sys, time; table = pandas.read_pickle(sys.argv[1]); "
        f"start = time.perf_counter(); table.richness.{call}; print(time.perf_counter() - start)"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.pickle")
        table.to_pickle(path)
        command = [sys.executable, "-c", code, path]
        return statistics.median(float(subprocess.check_output(command)) for _ in range(repeats))


def peak_megabytes(call):
    """The most that the call allocates at once, its result included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def heading(*columns):
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print(
        "|",
        " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )
