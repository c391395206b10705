"""Methods agree across groups, pandas, xarray and Dask, and their Datasets can be stored."""

from operator import methodcaller

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.helpers.tables import assert_same, by_year

RECORDS = by_year(sites=4).query("site != 'site1'")
CUBE = RECORDS.groupby(["species", "site", "sample", "year"])["count"].sum().to_xarray().fillna(0)

BY_SITE = {
    "diversity": methodcaller("diversity", [0.5, 3]),
    "completeness": methodcaller("completeness"),
    "evenness": methodcaller("evenness", coverage=0.8),
    "fit_models": methodcaller("fit_models", ["poisson", "binomial"]),
    "fit_curves": methodcaller("fit_curves", ["power", "weibull"]),
    "fit_curves at efforts": methodcaller("fit_curves", "power", effort=[2, 9]),
    "accumulate": methodcaller("accumulate", ["chao", "jackknife1"], n_boot=5, seed=0),
    "capture-recapture": methodcaller("estimate", ["mb", "mth_chao"], n_boot=5, seed=0),
    "observed evenness": methodcaller("evenness", coverage="observed"),
}
OF_SETS = {
    "overlap": methodcaller("overlap", ["chao", "ensemble"]),
    "partition": methodcaller("partition", coverage=0.8),
    "partition of pairs": methodcaller("partition", 1, coverage="observed", order=2),
    "turnover_multisite": methodcaller("turnover_multisite", "all", corrected=True),
}
OF_PAIRS = {
    "turnover_pairs": methodcaller("turnover_pairs", "all"),
    "compare": methodcaller("compare", {"site2": "a", "site3": "b", "site4": "b"}, coverage=0.8),
}
CALLS = BY_SITE | OF_SETS | OF_PAIRS
kinds = pytest.mark.parametrize("kind", ["abundance", "incidence"])


@kinds
@pytest.mark.parametrize("name", CALLS)
def test_each_group_is_a_survey_of_its_own(name, kind):
    parts = [
        CALLS[name](records.drop(columns="year").richness(kind=kind)).assign(year=year)
        for year, records in RECORDS.groupby("year")
    ]
    rows = CALLS[name](RECORDS.richness(by="year", kind=kind))
    assert rows.columns[0] == "year"
    assert_same(rows, pd.concat(parts, ignore_index=True)[rows.columns])


@kinds
@pytest.mark.parametrize("name", CALLS)
def test_a_dataset_has_the_same_values_and_survives_netcdf(name, kind, tmp_path):
    rows = CALLS[name](RECORDS.richness(by="year", kind=kind))
    dataset = CALLS[name](CUBE.richness(kind=kind))
    if "sites" in rows:
        rows["sites"] = rows["sites"].map(" + ".join)
    if "knot" in dataset.dims:
        curve = [dim for dim in dataset.dims if dim != "knot"]
        rows["knot"] = rows.groupby(curve).cumcount()
    cells = dataset.sel({dim: xr.DataArray(rows[dim].tolist(), dims="row") for dim in dataset.dims})
    for column in dataset.data_vars:
        if rows[column].dtype.kind in "if":
            np.testing.assert_allclose(cells[column], rows[column], atol=1e-9)
        else:
            assert cells[column].values.tolist() == rows[column].tolist()
    dataset.to_netcdf(tmp_path / "result.nc", engine="scipy")
    assert xr.load_dataset(tmp_path / "result.nc").equals(dataset)


@pytest.mark.parametrize("name", BY_SITE)
def test_dask_runs_methods_for_single_sites(name):
    call = BY_SITE[name]
    lazy = call(dd.from_pandas(RECORDS, 3).richness(by="year")).compute()
    expected = call(RECORDS.richness(by="year"))
    assert_same(lazy.astype(expected.dtypes), expected)
    xr.testing.assert_allclose(call(CUBE.chunk(site=2).richness).compute(), call(CUBE.richness))


def test_dask_runs_turnover():
    lazy = dd.from_pandas(RECORDS, 3).richness(by="year").turnover_pairs("all").compute()
    expected = RECORDS.richness(by="year").turnover_pairs("all")
    assert_same(lazy.astype(expected.dtypes).reset_index(drop=True), expected)
    matrix = CUBE.chunk(site=2).richness.turnover_matrix("nestedness").compute()
    xr.testing.assert_identical(matrix, CUBE.richness.turnover_matrix("nestedness"))
