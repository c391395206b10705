"""python -m tests.benchmarks.reading: richness.read beside pandas, on simulated files.

Each run on a text file has a process of its own, whose memory is its peak less what the imports
took. It reads that from /proc, and so needs Linux.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import richness
from tests.benchmarks import workloads
from tests.benchmarks.measuring import heading, median_seconds, row

RUN = """
import re, sys, time, pandas, richness

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000

path, sep = sys.argv[2:]
before, start = peak(), time.perf_counter()
table = richness.read(path) if sys.argv[1] == "ours" else pandas.read_csv(path, sep=sep)
print(time.perf_counter() - start, peak() - before, table.size)
"""


def long_records(megabytes):
    return workloads.simulate(sites=470 * megabytes, species=5000, occupancy=0.03), ","


def darwin_core(megabytes):
    random, size = np.random.default_rng(0), 2600 * megabytes
    words = np.array([f"word{i}" for i in range(3000)] + ["near,", "the", "río"], dtype=object)

    def prose(length):
        return [" ".join(line) for line in random.choice(words, (size, length))]

    def labels(prefix, distinct):
        return [f"{prefix} {i}" for i in random.integers(distinct, size=size)]

    table = {
        "gbifID": 4_000_000_000 + np.arange(size),
        "occurrenceID": [f"urn:catalog:simulated:{i:09}" for i in range(size)],
        "basisOfRecord": "HUMAN_OBSERVATION",
        "eventID": labels("event", size // 20),
        "locationID": labels("site", 500),
        "locality": prose(6),
        "decimalLatitude": random.uniform(-60, 60, size).round(5),
        "decimalLongitude": random.uniform(-180, 180, size).round(5),
        "scientificName": labels("Genus species", 3000),
        "individualCount": random.geometric(0.3, size),
        "occurrenceStatus": "PRESENT",
        "occurrenceRemarks": prose(22),
    }
    return pd.DataFrame(table), "\t"


def matrix():
    counts = np.random.default_rng(0).poisson(0.5, (1000, 500))
    return pd.DataFrame(counts).add_prefix("species ").rename(index="site {}".format).reset_index()


def measured(reader, path, sep):
    """The best seconds and megabytes of five runs, and the cells that were read."""
    command = [sys.executable, "-c", RUN, reader, path, sep]
    return np.min([np.array(subprocess.check_output(command).split(), float) for _ in range(5)], 0)


def workbooks():
    heading("Workbook", "Cells", "Ours (s)", "pandas with calamine (s)")
    tables = {"long_records": long_records(2)[0], "darwin_core": darwin_core(10)[0]}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.xlsx")
        for name, table in {**tables, "matrix": matrix()}.items():
            table.to_excel(path, index=False, engine="xlsxwriter")
            ours = partial(richness.read, path)
            theirs = partial(pd.read_excel, path, engine="calamine")
            assert ours().shape == theirs().shape == table.shape
            row(name, table.size, *median_seconds({"ours": ours, "pandas": theirs}).values())


def text_files():
    heading("File", "MB", "Ours (s)", "pandas (s)", "Ours (MB)", "pandas (MB)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.txt")
        for make in (long_records, darwin_core):
            for megabytes in (20, 200):
                table, sep = make(megabytes)
                table.to_csv(path, sep=sep, index=False)
                ours, theirs = (measured(reader, path, sep) for reader in ("ours", "pandas"))
                assert ours[2] == theirs[2] == table.size
                size = round(path.stat().st_size / 1e6)
                row(make.__name__, size, ours[0], theirs[0], round(ours[1]), round(theirs[1]))


if __name__ == "__main__":
    text_files()
    workbooks()
