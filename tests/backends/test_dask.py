"""Dask gives the numbers of pandas and NumPy."""

import subprocess
import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import sparse
import xarray as xr

import richness
from richness._backends import parts
from tests.backends.on_dask import no_computing
from tests.helpers.tables import by_year, cube_of

RECORDS = by_year(sites=5).sample(frac=1, random_state=0).reset_index(drop=True)
CUBE = cube_of(RECORDS)
CUBE = CUBE.assign_coords(elevation=("site", [1, 2, 3, 4, 5])).isel(site=[3, 0, 4, 1, 2])
SITE_METHODS = [
    ("summary", {}),
    ("estimate", {"estimator": ["all", "ensemble"]}),
    ("diversity", {"n_boot": 3, "seed": 0}),
    ("rarefy", {"knots": 5, "q": [0, 2]}),
    ("rarefy_area", {"fraction": [0.5, 2]}),
    ("standardize", {"coverage": 0.8}),
    ("effort_needed", {}),
    ("forecast", {}),
    ("forecast", {"effort": 5000}),
]


@pytest.fixture(autouse=True)
def _small_tiles(monkeypatch):
    monkeypatch.setattr(parts, "TILE", 3)


def assert_frames_match(lazy, expected, sort=False):
    assert isinstance(lazy, dd.DataFrame)
    assert list(lazy.columns) == list(expected.columns)
    result = lazy.compute()
    if sort:
        keys = [
            name for name in ("year", "site_1", "site_2", "estimator", "measure") if name in result
        ]
        result, expected = (
            rows.sort_values(keys, ignore_index=True) for rows in (result, expected)
        )
    result = result.astype({"note": str} if "note" in result else {})
    expected = expected.astype({"note": str} if "note" in result else {})
    pd.testing.assert_frame_equal(result, expected, check_dtype=False, rtol=1e-10)


@pytest.mark.parametrize(("method", "options"), [*SITE_METHODS, ("frequency_counts", {})])
@pytest.mark.parametrize(
    "roles", [{"by": "year"}, {"kind": "incidence", "sample": ["year", "sample"]}]
)
def test_methods_for_single_sites_stay_lazy_and_equal_pandas(method, options, roles):
    with no_computing():
        lazy = getattr(dd.from_pandas(RECORDS, 7).richness(**roles), method)(**options)
    assert_frames_match(lazy, getattr(RECORDS.richness(**roles), method)(**options))


@pytest.mark.parametrize(
    ("method", "roles", "options"),
    [
        ("shared_pairs", {}, {"estimator": ["all", "ensemble"]}),
        ("shared_pairs", {"by": "year", "units": dict.fromkeys(RECORDS["site"], 8)}, {}),
        ("shared_counts", {"by": "year"}, {"against": ["site1", "site5"]}),
        (
            "shared_counts",
            {},
            {"sites": ["site5", "site2", "site1"], "against": ["site1", "site4", "site5"]},
        ),
        (
            "similarity_pairs",
            {"by": "year", "kind": "incidence"},
            {"measure": ["all", "sorensen_ensemble"]},
        ),
        ("similarity_pairs", {}, {"sites": ["site2", "site5"], "n_boot": 4, "seed": 0}),
        ("similarity_pairs", {}, {"sites": "site2"}),
    ],
)
def test_methods_for_pairs_equal_pandas(method, roles, options):
    lazy = getattr(dd.from_pandas(RECORDS, 4).richness(**roles), method)(**options)
    assert_frames_match(lazy, getattr(RECORDS.richness(**roles), method)(**options), sort=True)


def test_pairs_stream_to_parquet(tmp_path):
    RECORDS.astype({"site": "category", "species": "category"}).to_parquet(
        tmp_path / "in", row_group_size=99
    )
    pairs = (
        dd.read_parquet(tmp_path / "in", split_row_groups=True).richness(by="year").shared_pairs()
    )
    assert pairs.npartitions > 1
    pairs.query("observed > 15").to_parquet(tmp_path / "out")
    expected = RECORDS.richness(by="year").shared_pairs().query("observed > 15")
    assert_frames_match(dd.read_parquet(tmp_path / "out"), expected, sort=True)


def test_frames_with_one_site_or_an_index():
    lazy = dd.from_pandas(RECORDS, 3)
    assert_frames_match(lazy.richness(site=None).estimate(), RECORDS.richness(site=None).estimate())
    assert_frames_match(lazy.set_index("site").richness.estimate(), RECORDS.richness.estimate())
    assert "Dask DataFrame of 3" in repr(lazy.richness())


def test_errors_and_warnings_come_when_frames_are_computed():
    bad = dd.from_pandas(RECORDS.assign(count=RECORDS["count"].mask(RECORDS.index == 77, -1)), 3)
    for lazy in (bad.richness.estimate(), bad.richness.shared_pairs()):
        with pytest.raises(richness.InputError, match="-1 at row 77"):
            lazy.compute()
    with pytest.warns(richness.RichnessWarning, match="No site has a singleton") as caught:
        dd.from_pandas(RECORDS.assign(count=2), 3).richness.estimate().compute()
    assert len(caught) == 1
    some = RECORDS.assign(count=np.where(RECORDS["site"] == "site1", RECORDS["count"], 2))
    assert len(dd.from_pandas(some, 9).richness.estimate().compute()) == 5


@pytest.mark.parametrize(
    "call",
    [
        lambda: dd.from_pandas(RECORDS, 2).richness.distance_matrix(),
        lambda: dd.from_pandas(RECORDS, 2).richness.subsample(),
        lambda: dd.from_pandas(RECORDS, 2).richness.to_frame(),
        lambda: dd.from_pandas(RECORDS, 2).richness.from_wide(),
        lambda: CUBE.chunk().richness.shared_pairs(),
        lambda: CUBE.chunk().richness.frequency_counts(),
        lambda: CUBE.chunk().richness.plot.rarefaction(),
    ],
)
def test_unsupported_methods_say_what_to_do(call):
    with (
        no_computing(),
        pytest.raises(richness.InputError, match=r"does not work on.*Dask.*\.compute\(\)"),
    ):
        call()


def sparse_chunks(array):
    return array.copy(data=array.data.map_blocks(sparse.COO.from_numpy, fill_value=np.nan))


FLAT = (
    CUBE.drop_vars("elevation")
    .stack(unit=["sample", "site"])
    .reset_index("unit")
    .drop_vars("sample")
)
ARRAYS = {
    "one chunk": (CUBE, CUBE.chunk(), {}),
    "all split": (CUBE, CUBE.chunk(species=20, site=2, sample=2, year=2), {"kind": "incidence"}),
    "sparse": (
        CUBE,
        sparse_chunks(CUBE.chunk(species=30, site=4)),
        {"units": CUBE["elevation"] + 5},
    ),
    "site along sample": (FLAT, FLAT.copy(data=FLAT.chunk(unit=7).data), {"sample": "unit"}),
}


@pytest.mark.parametrize("layout", ARRAYS)
def test_arrays_stay_lazy_and_agree(layout):
    eager, chunked, roles = ARRAYS[layout]
    matrices = [
        ("shared_matrix", {}),
        ("distance_matrix", {"measure": "horn_est"}),
        (
            "similarity_matrix",
            {"sites": ["site1", "site3"], "against": ["site3", "site4", "site5"]},
        ),
    ]
    for method, options in SITE_METHODS + matrices:
        with no_computing():
            lazy = getattr(chunked.richness(**roles), method)(**options)
        assert lazy.chunks
        result = lazy.compute()
        expected = getattr(eager.richness(**roles), method)(**options)
        xr.testing.assert_allclose(result, expected, rtol=1e-10)
        if method == "distance_matrix":
            np.testing.assert_array_equal(result, result.transpose("site_2", "site_1", ...))


def test_arrays_without_sites_or_coordinates():
    for array in (
        CUBE.sum(["site", "sample"]),
        xr.DataArray([1, 1, 2, 5], dims="species"),
        xr.DataArray(CUBE.sum(["sample", "year"]).data, dims=["species", "site"]),
    ):
        lazy = array.chunk(2)
        xr.testing.assert_allclose(lazy.richness.estimate().compute(), array.richness.estimate())


def test_arrays_are_checked_chunk_by_chunk():
    lazy = CUBE.where(CUBE["site"] != "site3", -1).chunk(site=1).richness.estimate()
    assert lazy["estimate"].sel(site="site4").notnull().all()
    with pytest.raises(richness.InputError, match=r"negative values.*site='site3'"):
        lazy.compute()


@pytest.mark.parametrize("first", ["richness", "dask.dataframe"])
def test_the_accessor_is_attached_in_either_import_order(first):
    code = f"import {first}, richness, dask.dataframe as dd; dd.DataFrame.richness.estimate"
    assert subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", code]).returncode == 0


def test_a_site_that_is_both_the_index_and_a_column():
    survey = dd.from_pandas(RECORDS, 4).set_index("site", drop=False).richness(by="year")
    expected = RECORDS.richness(by="year")
    assert_frames_match(survey.estimate(), expected.estimate())
    assert_frames_match(survey.shared_pairs(), expected.shared_pairs(), sort=True)


def test_a_lazy_array_warns_of_an_unclear_order():
    cube = CUBE.assign_coords(sample=[f"visit{2**i}" for i in range(CUBE.sizes["sample"])])
    with no_computing(), pytest.warns(richness.RichnessWarning, match="order in time"):
        cube.chunk(site=2).richness.estimate("mb")
