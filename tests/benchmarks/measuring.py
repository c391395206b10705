"""Timing, peak memory, and tables of them."""

import statistics
import time
import tracemalloc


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
