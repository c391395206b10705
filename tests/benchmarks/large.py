"""python -m tests.benchmarks.large: Dask on two workers capped at 2 GB. Needs 2 GB of disk."""

import tempfile
import threading
import time
from pathlib import Path

import dask.dataframe as dd
import psutil
from distributed import Client, LocalCluster

import richness  # noqa: F401  (attaches the accessor)
from tests.benchmarks import workloads
from tests.benchmarks.measuring import heading, row


def write(folder, sites, species, occupancy, at_once):
    """Each site's records are split between two files. Returns their number."""
    folder.mkdir()
    total = 0
    for first in range(0, sites, at_once):
        records = workloads.simulate(at_once, species, occupancy, first)
        total += len(records)
        for name, part in (("a", records[::2]), ("b", records[1::2])):
            part.to_parquet(folder / f"{name}{first}.parquet", index=False)
    return total


def measured(work):
    """The result, the seconds, and the most memory that one worker had, in GB."""
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit="2GB",
        host="127.0.0.1",
        dashboard_address=None,
    )
    with cluster, Client(cluster):
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        peaks, done = [0], threading.Event()

        def watch():
            while not done.wait(0.05):
                peaks.extend(worker.memory_info().rss for worker in workers)

        watcher, start = threading.Thread(target=watch), time.perf_counter()
        watcher.start()
        try:
            result = work()
        finally:
            done.set()
            watcher.join()
        assert all(worker.is_running() for worker in workers), "a worker ran out of memory"
        return result, time.perf_counter() - start, max(peaks) / 1e9


def main(folder):
    heading("Records", "Job", "Rows out", "Seconds", "Peak of a worker (GB)")
    total = write(folder / "many", 480_000, 5_000, 0.03, 20_000)

    def estimates():
        return len(dd.read_parquet(folder / "many").richness.estimate().compute())

    row(f"{total:,}", "`estimate()` for 480,000 sites", *measured(estimates))
    total = write(folder / "wide", 20_000, 20_000, 0.03, 4_000)

    def most_similar():
        pairs = dd.read_parquet(folder / "wide").richness.similarity_pairs()
        pairs.query("estimate > 0.2").to_parquet(folder / "similar")
        return len(dd.read_parquet(folder / "similar"))

    row(
        f"{total:,}",
        "199,990,000 `similarity_pairs()`, filtered, to Parquet",
        *measured(most_similar),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
