"""xarray results keep their coordinates, and survive netCDF, zarr and pickle."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from richness._results.storable import CAN_INDEX_SUBCLASS
from tests.helpers.tables import NOT_RESULTS, by_year, cube_of, ignore_richness_warnings

CUBE = cube_of(by_year())
CUBE = CUBE.sel(year=[2001, 2003])
SITES = ("site1", "site2", "site3", "site4")
GROUPS = pd.Series(["x", "x", "y", "y"], SITES)
CALLS = {
    "accumulate": {"n_boot": 2},
    "compare": {"groups": GROUPS},
    "compare_composition": {"groups": GROUPS},
    "fit_curves": {"model": "michaelis_menten"},
    "fit_models": {"model": "poisson"},
    "rarefy_area": {"fraction": 2},
}
METHODS = sorted({name for name in dir(richness.Survey) if name[0] != "_"} - NOT_RESULTS)
needs_pandas_3 = pytest.mark.skipif(
    not CAN_INDEX_SUBCLASS, reason="tuples equal text from pandas 3"
)
needs_time_zones = pytest.mark.skipif(
    xr.Variable("time", pd.date_range("2020", periods=1, tz="UTC")).dtype == object,
    reason="this xarray has no type for times with a zone",
)


@pytest.fixture(params=["scipy", "netcdf4", "zarr"])
def stored(request, tmp_path):
    def stored(result):
        path = tmp_path / "result"
        result = result.to_dataset() if isinstance(result, xr.DataArray) else result
        if request.param == "zarr":
            result.to_zarr(path, mode="w")
        else:
            result.to_netcdf(path, engine=request.param)
        loaded = xr.load_dataset(path, engine=request.param)
        xr.testing.assert_equal(loaded, result.copy(deep=True))
        return loaded

    return stored


pytestmark = [
    ignore_richness_warnings,
    # zarr's own remarks on its format.
    pytest.mark.filterwarnings("ignore:.*(Zarr V3|Zarr format 3)"),
]


def test_every_result_is_stored(stored):
    survey = CUBE.richness()
    for method in METHODS:
        loaded = stored(getattr(survey, method)(**CALLS.get(method, {})))
        assert len(loaded.data_vars), method


@needs_pandas_3
@pytest.mark.parametrize("method", ["shared_multisite", "similarity_multisite"])
def test_combinations_are_stored(stored, method):
    loaded = stored(getattr(CUBE.richness, method)(order=3))
    assert loaded["sites"].values[0] == "('site1', 'site2', 'site3')"
    apart = [getattr(CUBE.richness, method)(sites=SITES[:n]) for n in (2, 4)]
    assert stored(xr.concat(apart, "sites"))["sites"].values[1] == str(SITES)


@pytest.mark.parametrize(
    "groups", [pd.cut(pd.Series([1, 2, 8, 9], SITES), 2), pd.Series([1, 1, "b", "b"], SITES)]
)
def test_any_groups_are_stored(stored, groups):
    assert stored(CUBE.richness.compare(groups)).sizes["group_1"] == 2


def test_sites_are_tuples_in_memory():
    whole = CUBE.richness.shared_multisite()
    for result in (whole, whole.copy(deep=True).load(), pickle.loads(pickle.dumps(whole))):
        sites = result["sites"].item()
        assert isinstance(sites, tuple)
        assert sites == result["sites"].values[()] == SITES
        assert repr(sites) == repr(SITES)
        assert {SITES: 1}[sites] == 1
        assert result.to_dataframe()["sites"].tolist() == [SITES] * 2
        assert result.identical(whole)
    assert b"richness" not in pickle.dumps([whole, CUBE.richness.shared_multisite(order=3)])
    assert type(whole["sites"].item()) is type(whole["sites"].data.ravel()[0]) is tuple
    assert whole["sites"].str.len() == 4
    assert "site1" in repr(whole) + whole._repr_html_()
    assert len(CUBE.richness.shared_species(sites=whole["sites"].item())["site"]) == 4

    two = CUBE.richness.shared_multisite(sites=SITES[:2])
    assert xr.concat([whole, two], "sites")["sites"].values.tolist() == [SITES, SITES[:2]]
    triples = CUBE.richness.shared_multisite(order=3)
    assert triples["sites"].values.tolist()[0] == SITES[:3]
    wanted = np.fromiter([SITES[1:]], dtype=object)
    assert triples.sel(sites=wanted).equals(triples.isel(sites=[3]))


def test_many_combinations_are_found_by_plain_tuples():
    records = richness.datasets.simulate_survey(sites=9, samples=1)
    cube = records.set_index(["species", "site"])["count"].to_xarray()
    index = cube.richness.shared_multisite(order=3).indexes["sites"]
    plain = np.fromiter(map(tuple, index), dtype=object)
    assert index.get_indexer(plain[::-1]).tolist() == list(range(84))[::-1]


@pytest.mark.parametrize("lazy", [False, True])
def test_a_stacked_site_unstacks(lazy):
    cube = CUBE.isel(site=[2, 0, 3, 1])
    stacked = cube.stack(plot=["site", "year"])
    survey = (stacked.chunk(plot=3) if lazy else stacked).richness(site="plot")
    result = survey.estimate().compute().unstack("plot")
    xr.testing.assert_equal(result["estimate"], cube.richness.estimate()["estimate"])

    matrix = survey.distance_matrix(against=[("site1", 2003), ("site3", 2003)]).compute()
    one_year = matrix.unstack("plot_1").sel(year_1=2003).sel(year_2=2003)
    expected = cube.sel(year=2003).richness.distance_matrix(against=["site1", "site3"])
    np.testing.assert_allclose(one_year.transpose("site_1", "site_2"), expected)


def test_a_stacked_extra_dimension_unstacks():
    cube = CUBE.expand_dims(season=["wet", "dry"])
    result = cube.stack(visit=["year", "season"]).richness.shared_pairs().unstack("visit")
    expected = cube.richness.shared_pairs()["estimate"]
    xr.testing.assert_equal(result["estimate"].transpose(*expected.dims), expected)


@needs_time_zones
@pytest.mark.parametrize("lazy", [False, True])
def test_times_keep_their_zone(lazy):
    times = pd.date_range("2020-01-01", periods=6, tz="Pacific/Auckland")
    cube = CUBE.assign_coords(site=times[:4], year=times[4:])
    cube = cube.chunk(site=2) if lazy else cube
    result = cube.richness.estimate()
    assert result.indexes["site"].tolist() == times[:4].tolist()
    assert result.indexes["year"].tolist() == times[4:].tolist()
    matrix = cube.richness.distance_matrix(against=times[:2])
    assert matrix.indexes["site_2"].tolist() == times[:2].tolist()

    assert matrix["site_2"].values.tolist() == times[:2].tolist()


@needs_time_zones
def test_sites_that_are_days_with_a_zone(tmp_path):
    days = pd.date_range("2020-01-01", periods=2, tz="Pacific/Auckland")
    cube = CUBE.isel(site=0, drop=True).assign_coords(day=("sample", days.repeat([3, 2])))
    result = cube.richness(site="day").summary()
    assert result.indexes["day"][0].tz == days.tz
    assert result["day"].values.tolist() == days.tolist()
    if hasattr(np.dtypes, "StringDType"):
        result.to_netcdf(tmp_path / "days.nc")
        assert xr.load_dataset(tmp_path / "days.nc")["day"][0] == "2020-01-01 00:00:00+13:00"
