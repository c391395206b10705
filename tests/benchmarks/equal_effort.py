"""Distances at equal effort, beside vegan's avgdist: python -m tests.benchmarks.equal_effort"""

from functools import partial

import numpy as np
import pandas as pd

import richness
from tests.benchmarks import peers, workloads
from tests.benchmarks.measuring import (
    first_call_seconds,
    heading,
    median_seconds,
    peak_megabytes,
    row,
)


def at_least_effort(records, measure):
    return records.richness.distance_matrix(measure, effort="least")


def beside_vegan():
    records = workloads.records("regional")
    measures = ["bray_curtis", "jaccard", "morisita_horn"]
    calls = {name: partial(at_least_effort, records, name) for name in measures}
    for call in calls.values():
        call()
    ours = median_seconds(calls)
    vegan = peers.vegan_avgdist(records, calls["bray_curtis"]())
    heading(
        "regional, at the least effort", "Seconds", "First call", "One draw of avgdist over ours"
    )
    for name, seconds in ours.items():
        first = first_call_seconds(records, f"distance_matrix({name!r}, effort='least')")
        row(name, seconds, first, vegan / seconds if vegan and name == "bray_curtis" else "")


def reads(sites, depth):
    """Simulated counts of 2,000 log-normal taxa, with one to two times ``depth`` reads a site."""
    random = np.random.default_rng(0)
    weights = random.lognormal(0, 2.2, 2000) * random.lognormal(0, 1, (sites, 2000))
    depths = random.integers(depth, 2 * depth, sites)
    counts = random.multinomial(depths, weights / weights.sum(axis=1, keepdims=True))
    return pd.DataFrame(counts).richness.from_wide(keep=list(range(2000)))


def deep_samples():
    heading("Sites", "Reads a site", "Effort", "Seconds", "Peak MB")
    sizes = [(200, 10**5, 10**3), (200, 10**9, 10**3), (200, 10**5, 10**5), (1000, 10**5, 10**5)]
    for sites, depth, effort in sizes:
        call = partial(reads(sites, depth).distance_matrix, "bray_curtis", effort=effort)
        seconds = median_seconds({"ours": call}, 5 if sites < 1000 else 1)["ours"]
        row(sites, f"{depth:,}", f"{effort:,}", seconds, peak_megabytes(call))


if __name__ == "__main__":
    richness.set_options(progress=False)
    beside_vegan()
    deep_samples()
