"""python -m tests.benchmarks.studies [verbs] [groups] [nearest]: a Survey that has attributes.

Without a name it runs all three, which takes about five minutes.
"""

import sys
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd

import richness
from tests.benchmarks import workloads
from tests.benchmarks.measuring import heading, median_seconds, peak_megabytes, row


def site_attributes(records):
    """A region has ten sites, drawn at random."""
    sites = pd.Index(records["site"].unique(), name="site")
    number = np.random.default_rng(0).permutation(len(sites))
    columns = {
        "region": number // 10,
        "burn": np.where(number < len(sites) / 2, "burnt", "unburnt"),
        "altitude": number / 100,
    }
    return pd.DataFrame(columns, sites)


def random_pairs(sites, n_pairs):
    """No site comes twice on a side, so the pairs reach as many sites as they can."""
    first = sites[np.random.default_rng(n_pairs).permutation(len(sites))]
    second = first.take(np.roll(np.arange(len(first)), n_pairs - 1))
    return pd.DataFrame({"site_1": first, "site_2": second})[:n_pairs]


def verbs():
    records = workloads.records("many_sites")
    attributes = site_attributes(records)
    survey = records.richness(attributes=attributes)
    regions = survey.groupby("region")
    halves = survey.groupby("burn")
    species = list(records["species"].unique()[::2])
    calls = {"Describing the table": records.richness}
    for n_pairs in (100_000, 10_000, 1_000):
        pairs = random_pairs(attributes.index, n_pairs)
        name = f"`similarity_pairs(pairs=)`, {n_pairs:,} pairs"
        calls[name] = lambda pairs=pairs: survey.similarity_pairs(pairs=pairs)
    calls |= {
        "`sel`, half the sites": lambda: survey.sel(burn="burnt"),
        "`sel`, half the species": lambda: survey.sel(species=species),
        "`query` on `effort`": lambda: survey.query("effort >= 300"),
        "`assign`, a Series": lambda: survey.assign(height=attributes["altitude"]),
        "`assign`, a function": lambda: survey.assign(large=lambda sites: sites["effort"] > 300),
        "`groupby` the regions": lambda: survey.groupby("region"),
        "`ungroup`": regions.ungroup,
        "`pool` into the regions": lambda: survey.pool("region"),
        "`subsample`": lambda: survey.subsample(seed=1),
        "`groups`, of two": lambda: list(halves.groups()),
        "`groups`, of the regions": lambda: list(regions.groups()),
        "`to_frame`": survey.to_frame,
        "`occupancy`": survey.occupancy,
        "`occupancy` in each region": regions.occupancy,
    }
    times = median_seconds(calls)
    heading("Call on many_sites", "Seconds", "Over describing")
    for name, time in times.items():
        row(name, time, time / times["Describing the table"])


def groups():
    """The time for a group should not depend on how many others there are."""
    calls = {}
    for n_groups in (1_000, 10_000):
        records = workloads.simulate(10 * n_groups, 5_000, 0.03)
        regions = records.richness(attributes=site_attributes(records)).groupby("region")
        calls[n_groups] = lambda regions=regions: list(regions.groups())
    heading("Groups of ten sites", "Seconds", "Microseconds a group")
    for n_groups, time in median_seconds(calls).items():
        row(f"{n_groups:,}", time, 1e6 * time / n_groups)


def nearest():
    """Dask has the same threads. Only the largest of its similarities is kept."""
    records = workloads.simulate(20_000, 5_000, 0.03)
    lazy = dd.from_pandas(records, npartitions=4)
    calls = {
        '`nearest("horn")`': lambda: records.richness.nearest("horn"),
        '`nearest("chao_jaccard")`': lambda: records.richness.nearest("chao_jaccard"),
    }
    peaks = {name: peak_megabytes(call) for name, call in calls.items()}
    calls['`similarity_pairs("chao_jaccard")` on Dask'] = lambda: (
        lazy.richness.similarity_pairs("chao_jaccard")["estimate"].max().compute()
    )
    heading("Call on 20,000 sites", "Seconds", "Peak MB")
    for name, time in median_seconds(calls).items():
        row(name, time, peaks.get(name, ""))


PARTS = {"verbs": verbs, "groups": groups, "nearest": nearest}

if __name__ == "__main__":
    richness.set_options(progress=False)
    warnings.simplefilter("ignore", richness.RichnessWarning)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
