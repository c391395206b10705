"""python -m tests.runtime.capped_calls: calls that ask for far too much, with little memory.

It prints each call's outcome as JSON, for test_limits.py.
"""

import gzip
import json
import resource
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import sparse
import xarray as xr

import richness

SPARE_BYTES = 700 * 2**20


def survey(n_sites, n_species, **roles):
    """Each site has three species, one of which all have."""
    site = np.arange(n_sites).repeat(3)
    species = (np.arange(3 * n_sites) % n_species + 1) * np.tile([0, 1, 1], n_sites)
    records = pd.DataFrame({"site": site, "species": species, "count": np.tile([5, 1, 2], n_sites)})
    return records.assign(year=site).richness(ignore=[] if roles else "year", **roles)


def cube(fill=0, **sizes):
    """A sparse array of three species and these dimensions, with only two cells stored."""
    shape = (3, *sizes.values())
    cells = sparse.COO([[0, 1]] * len(shape), [1.0, 2.0], shape=shape, fill_value=fill)
    return xr.DataArray(cells, dims=["species", *sizes])


def read_packed(n_bytes):
    """A gzip file of many members, whose size shows only as it is unpacked."""
    member = gzip.compress(b"a,1\n" * 2**20)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv.gz")
        path.write_bytes(member * (n_bytes // 2**22))
        return richness.read(path)


def calls():
    many = survey(30_000, 90_000)
    few = survey(3000, 50)
    years = survey(30_000, 50, by="year")
    wide = cube(site=20_000, sample=20_000)
    units = pd.DataFrame({"sample": [1, 2], "species": "a"}).richness(site=None, units=5 * 10**8)
    crowded = pd.DataFrame({"k": [1, 2], "f": 10**10}).richness.from_frequencies()
    tangled = np.random.default_rng(0).choice([1, 3], (60, 300), p=[0.9, 0.1])
    unseen = pd.DataFrame(np.ones((16, 300))).assign(common=range(5, 21)).richness.from_wide()
    one_each = xr.DataArray(np.full(20_000, 30_000), dims="site")
    return {
        "similarity bootstrap": lambda: many.similarity_multisite(n_boot=10),
        "shared bootstrap": lambda: many.shared_multisite(n_boot=10),
        "partition bootstrap": lambda: many.partition(n_boot=10),
        "pairs with many unseen species": lambda: unseen.similarity_pairs(n_boot=10),
        "similarity": lambda: many.similarity_multisite("sorensen"),
        "partition": lambda: many.partition(),
        "turnover": lambda: many.turnover_multisite(),
        "corrected turnover": lambda: many.turnover_multisite(corrected=True),
        "turnover pairs": lambda: many.turnover_pairs(),
        "turnover matrix": lambda: many.turnover_matrix(),
        "overlap": lambda: many.overlap(),
        "compare": lambda: many.compare({site: site for site in range(30_000)}),
        "composition": lambda: many.compare_composition({site: site % 2 for site in range(30_000)}),
        "composition of many groups": lambda: many.compare_composition(
            {site: site // 2 for site in range(30_000)}
        ),
        "ordinate": lambda: many.ordinate(method="nmds"),
        "ordination": lambda: many.plot.ordination(),
        "large combinations": lambda: few.shared_multisite(order=2998),
        "partition of combinations": lambda: few.partition(order=3),
        "named sites in many groups": lambda: years.shared_multisite(sites=range(30_000)),
        "subsets": lambda: pd.DataFrame(tangled).richness.from_wide().shared_multisite(),
        "efforts": lambda: few.rarefy(range(1, 10**10)),
        "knots": lambda: few.rarefy(knots=10**9),
        "orders": lambda: many.diversity(q=np.linspace(0, 3, 5000)),
        "completeness": lambda: many.completeness(q=np.linspace(0, 3, 5000)),
        "evenness": lambda: many.evenness(q=np.linspace(0.1, 3, 5000)),
        "fitted curves": lambda: many.fit_curves(effort=range(1, 5000)),
        "subsamples": lambda: many.accumulate(),
        "subsamples of many units": lambda: units.accumulate(n_boot=2),
        "subsamples of many species": lambda: crowded.accumulate(n_boot=2),
        "bootstrap of many species": lambda: crowded.diversity(n_boot=2),
        "packed file": lambda: read_packed(2**31),
        "pairs of a cube": lambda: cube(site=9000).richness.similarity_pairs(),
        "cube of many groups": lambda: cube(site=20_000, year=20_000).richness.estimate(),
        "sparse cube": lambda: wide.richness.estimate(),
        "sparse cube with units": lambda: wide.richness(units=one_each).estimate(),
        "sparse cube of blanks": lambda: cube(
            np.nan, site=20_000, sample=20_000
        ).richness.summary(),
    }


def outcome(call):
    try:
        call()
    except richness.LimitError as error:
        return error.codes[0]
    except MemoryError:
        return "MemoryError"
    return "done"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    richness.set_options(threads=1, progress=False)
    all_calls = calls()
    outcome(all_calls["subsets"])  # this loads the compiler, which maps much memory
    cap = psutil.Process().memory_info().vms + SPARE_BYTES
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    print(json.dumps({name: outcome(call) for name, call in all_calls.items()}, indent=0))
