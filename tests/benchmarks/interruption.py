"""python -m tests.benchmarks.interruption [WORD ...]: the longest that Ctrl-C would have to wait.

Python handles a signal only between its own steps, so a long step in C delays it. A timer signals
all through each call, and the longest gap between two runs of its handler is the worst case.
Each call has threads=1, since a main thread that only waits for a pool would never be late.
pyarrow's CSV parser, in bulk.py, listens for Ctrl-C itself, so a wait there is overstated.
With words, only the calls whose names have one of them are made. The tables are simulated.
"""

import bz2
import gzip
import json
import os
import signal
import sys
import tempfile
import time
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import xarray as xr

import richness
from tests.benchmarks import workloads
from tests.benchmarks.measuring import heading, row

TICK = 0.05  # seconds


def longest_wait(call):
    """The call's seconds, its longest gap, and our last line that was running then."""
    start = last = time.perf_counter()
    worst = (0.0, "")

    def tick(_, frame):
        nonlocal last, worst
        gap = time.perf_counter() - last
        last = time.perf_counter()
        if gap > worst[0]:
            ours = [step for step in traceback.extract_stack(frame) if "src/" in step.filename]
            worst = (gap, f"{Path(ours[-1].filename).name}:{ours[-1].lineno}" if ours else "")

    signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
    try:
        call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    tick(None, None)
    return time.perf_counter() - start, *worst


def records(sites, species=5000, occupancy=0.03):
    return workloads.simulate(sites, species, occupancy)


def survey(sites, species=2000, occupancy=0.03):
    return records(sites, species, occupancy).richness()


def with_samples(table):
    return table.assign(sample=np.random.default_rng(0).integers(50, size=len(table)))


def matrix(sites, species):
    counts = np.random.default_rng(0).poisson(0.3, (sites, species))
    return pd.DataFrame(counts, columns=[f"sp{i}" for i in range(species)])


def one_rich_site(species):
    counts = np.ceil(np.random.default_rng(0).lognormal(2, 3, species))
    return pd.Series(counts).richness()


def tangled_sites():
    """Their shared singletons form far more subsets than the default limit allows."""
    counts = np.random.default_rng(0).choice([1, 3], (22, 150), p=[0.9, 0.1])
    return pd.DataFrame(counts).richness.from_wide()


def with_raised_limit(sites):
    with richness.set_options(max_subsets=2 * 10**7), suppress(richness.LimitError):
        sites.shared_multisite()


def written(name, write):
    path = Path(name)
    write(path)
    return path


def csv_bytes(sites, **options):
    return records(sites).to_csv(index=False, **options).encode()


def file_of(name, data):
    return written(name, lambda path: path.write_bytes(data))


def biom_json(sites):
    table = records(sites)
    (site, site_names), (species, species_names) = (table[n].factorize() for n in table.columns[:2])
    fields = {
        "matrix_type": "sparse",
        "rows": [{"id": name} for name in species_names],
        "columns": [{"id": name} for name in site_names],
        "data": np.column_stack([species, site, table["count"]]).tolist(),
    }
    return json.dumps(fields).encode()


def calls():
    """By name: what makes the input, and the call on it. Most are near the default limits."""
    large = 200_000  # sites, with some 20 million records
    paired = 9_900  # sites, whose pairs are just within max_pairs
    read = richness.read
    return {
        "describe records": (lambda: records(large), lambda t: t.richness()),
        "describe objects": (lambda: records(large).astype(object), lambda t: t.richness()),
        "describe samples": (lambda: with_samples(records(large)), lambda t: t.richness()),
        "describe matrix": (lambda: matrix(20_000, 5000), lambda t: t.richness.from_wide()),
        "describe array": (
            lambda: xr.DataArray(matrix(20_000, 5000), dims=["site", "species"]),
            lambda array: array.richness(),
        ),
        "estimate": (lambda: survey(large), lambda s: s.estimate("all")),
        "estimate, ensemble": (lambda: survey(large), lambda s: s.estimate("ensemble")),
        "rarefy": (lambda: survey(large), lambda s: s.rarefy()),
        "standardize": (lambda: survey(large), lambda s: s.standardize()),
        "rich site, rarefy": (lambda: one_rich_site(10**6), lambda s: s.rarefy(q=[0, 1])),
        "rich site, bootstrap": (lambda: one_rich_site(10**6), lambda s: s.diversity(n_boot=30)),
        "rich site, accumulate": (lambda: one_rich_site(10**5), lambda s: s.accumulate(n_boot=20)),
        "rich site, models": (lambda: one_rich_site(10**5), lambda s: s.fit_models(cutoff=None)),
        "shared pairs": (lambda: survey(paired), lambda s: s.shared_pairs()),
        "similarity pairs": (lambda: survey(paired), lambda s: s.similarity_pairs()),
        "distance matrix": (lambda: survey(paired), lambda s: s.distance_matrix()),
        "pairs of an array": (
            lambda: xr.DataArray(matrix(7000, 100), dims=["site", "species"]).richness(),
            lambda s: s.shared_pairs(),
        ),
        "pairs, ensemble": (lambda: survey(600), lambda s: s.shared_pairs("ensemble")),
        "pairs, bootstrap": (lambda: survey(300), lambda s: s.similarity_pairs(n_boot=100)),
        "sets, all sites": (lambda: survey(large), lambda s: s.shared_multisite()),
        "sets, similarity": (lambda: survey(large), lambda s: s.similarity_multisite("all")),
        "sets, turnover": (lambda: survey(large), lambda s: s.turnover_multisite("all")),
        "sets, partition": (lambda: survey(large), lambda s: s.partition()),
        "sets, combinations": (lambda: survey(300, 200), lambda s: s.shared_multisite(order=3)),
        "sets, raised max_subsets": (tangled_sites, with_raised_limit),
        "sets, overlap": (lambda: survey(8, 5000, 0.5), lambda s: s.overlap("all")),
        "plot ordination": (lambda: survey(5000), lambda s: s.plot.ordination("horn")),
        "plot similarity": (lambda: survey(paired), lambda s: s.plot.similarity("horn")),
        "plot optimal order": (lambda: survey(500), lambda s: s.plot.similarity("horn")),
        "plot rarefaction": (lambda: survey(2000), lambda s: s.plot.rarefaction()),
        "plot estimates": (lambda: survey(large), lambda s: s.plot.estimates()),
        "read text": (lambda: file_of("a.csv", csv_bytes(large)), read),
        "read irregular text": (lambda: file_of("b.csv", csv_bytes(large) + b"\nA note"), read),
        "read matrix": (lambda: written("c.csv", matrix(20_000, 5000).to_csv), read),
        "read gzip": (lambda: file_of("d.gz", gzip.compress(csv_bytes(large), 1)), read),
        "read bzip2": (lambda: file_of("e.bz2", bz2.compress(csv_bytes(20_000))), read),
        "read Parquet": (lambda: written("f.parquet", records(large).to_parquet), read),
        "read workbook": (lambda: written("g.xlsx", records(9000).to_excel), read),
        "read BIOM": (lambda: file_of("h.biom", biom_json(large // 2)), read),
    }


def measure(name, folder):
    os.chdir(folder)
    matplotlib.use("agg")
    warnings.simplefilter("ignore")
    richness.set_options(threads=1, progress=False)
    make, call = calls()[name]
    given = make()
    return longest_wait(lambda: call(given))


def main(words):
    heading("Call", "Seconds", "Longest wait", "Where")
    for name in calls():
        if not words or any(word in name for word in words):
            # A process for each call gives its memory back, and some calls take many gigabytes.
            with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as process:
                row(name, *process.submit(measure, name, folder).result())


if __name__ == "__main__":
    main(sys.argv[1:])
