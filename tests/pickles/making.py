"""python -m tests.pickles.making FOLDER: pickle small surveys with the richness that is installed.

The folder's name is the version of the format: 1 is commit 15129fd, and 2 is commit 278c968. Those
beside this file were written on the lowest declared versions of the libraries. Never write one
again. They lack the surveys on Dask, whose own pickles change from release to release.
"""

import gzip
import pickle
import sys
import warnings
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import xarray as xr

import richness

COUNTS = np.arange(2 * 3 * 2 * 7).reshape(2, 3, 2, 7) ** 2 % 11 // 3
CUBE = xr.DataArray(
    COUNTS,
    {"year": [1, 2], "site": list("abc"), "sample": [1, 2], "species": list("stuvwxy")},
    ["year", "site", "sample", "species"],
).assign_coords(height=("site", [5.0, 7.5, 6.0]))
HEIGHTS = CUBE["height"].to_series()
RECORDS = CUBE.drop_vars("height").to_dataframe("count").reset_index().query("count > 0")
TREE = "(((s:1,t:2):1,(u:3,v:1):2):1,((w:2,x:2):3,(y:4,z:1):1):2);"
TRAITS = pd.DataFrame({"mass": np.arange(7) ** 2, "diet": list("aabbcca")}, list("stuvwxy"))


def raised(call):
    with warnings.catch_warnings():
        warnings.simplefilter("error", richness.RichnessWarning)
        try:
            call()
        except (ValueError, richness.RichnessWarning) as problem:
            return problem


def lazy_records():
    return dd.from_pandas(RECORDS, 2)


# For each thing: the first version that has it, and how it is made.
SURVEYS = {
    "records": (1, lambda: RECORDS.richness(by="year", population=500)),
    "incidence": (1, lambda: RECORDS.assign(count=1).richness(by="year", kind="incidence")),
    "cover": (1, lambda: RECORDS.assign(count=RECORDS["count"] / 8).richness(by="year")),
    "frequencies": (1, lambda: richness.datasets.beetles().richness.from_frequencies()),
    "array": (1, lambda: CUBE.richness()),
    "warned": (2, lambda: RECORDS.replace({"species": {"s": "Total"}}).richness(by="year")),
    "study": (
        3,
        lambda: RECORDS.richness(by="year").assign(height=HEIGHTS).ungroup(),
    ),
    "tree": (4, lambda: RECORDS.richness(by="year").phylogenetic(TREE, depth=7)),
    "traits": (4, lambda: CUBE.richness.functional(TRAITS, threshold=0.4)),
    "dask_records": (1, lambda: lazy_records().richness(by="year")),
    "dask_ignoring": (2, lambda: lazy_records().richness(by="year", ignore=["b", "s"])),
    "dask_array": (1, lambda: CUBE.chunk(site=2).richness(units=5)),
}
RESULTS = {
    "estimate": (1, lambda: CUBE.richness.estimate()),
    "one_set": (1, lambda: CUBE.richness.shared_multisite()),
    "sets": (1, lambda: CUBE.richness.shared_multisite(order=2)),
}
PROBLEMS = {
    "negative": (1, lambda: raised(RECORDS.assign(count=-1).richness)),
    "unsupported": (1, lambda: raised(lazy_records().richness.from_wide)),
    "too_many": (2, lambda: raised(pd.DataFrame(2 * np.eye(9)).richness.from_wide().overlap)),
    "warning": (2, lambda: raised(RECORDS.replace({"species": {"s": "n/a"}}).richness)),
}


def main(folder):
    warnings.simplefilter("ignore", richness.RichnessWarning)
    folder.mkdir()
    for name, (first_version, make) in (SURVEYS | RESULTS | PROBLEMS).items():
        if first_version <= int(folder.name):
            data = gzip.compress(pickle.dumps(make(), protocol=4), mtime=0)
            (folder / f"{name}.pickle.gz").write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
