"""The DataArray accessor: dimensions and coordinates of its results, and bad arrays."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from tests.helpers.tables import by_year, cube_of

RECORDS = by_year()


@pytest.fixture
def cube():
    array = cube_of(RECORDS)
    array = array.assign_coords(elevation=("site", [10, 20, 30, 40], {"units": "m"}), team="A")
    return array.isel(site=[2, 0, 3, 1])


def test_coordinates_and_their_order_are_kept(cube):
    result = cube.richness.estimate()
    assert result["estimate"].dims == ("site", "year")
    assert list(result.data_vars) == ["observed", "estimate", "se", "lower", "upper", "note"]
    for name in ("site", "year", "elevation", "team"):
        assert result[name].variable.identical(cube[name].variable)
    assert result["estimator"].item() == "chao1"
    assert result["note"].sel(site="site1", year=2002).item() == "empty"
    assert cube.richness.estimate(["chao"])["se"].dims == ("site", "year", "estimator")


@pytest.mark.filterwarnings("ignore:By default each group")
def test_extra_dimensions_equal_by(cube):
    survey = cube.richness(kind="incidence")
    table = RECORDS.richness(by="year", kind="incidence")
    for method, keys in (
        ("standardize", ["site", "year"]),
        ("shared_pairs", ["site_1", "site_2", "year"]),
    ):
        expected = getattr(table, method)().set_index(keys)["estimate"]
        result = getattr(survey, method)()["estimate"].to_series().reindex(expected.index)
        np.testing.assert_allclose(result, expected)


def test_two_extra_dimensions(cube):
    array = xr.concat([cube, cube * (cube > 1) + cube], "method").transpose("year", ..., "method")
    result = array.richness.similarity_matrix()
    assert result.dims == ("site_1", "site_2", "year", "method")
    xr.testing.assert_allclose(
        result.isel(method=1, year=2), array.isel(method=1, year=2).richness.similarity_matrix()
    )


def test_pairs_fill_both_triangles(cube):
    counts = cube.sel(year=2001).richness.shared_counts()
    np.testing.assert_array_equal(counts["f1p"], counts["fp1"].T)
    np.testing.assert_array_equal(np.isnan(counts["observed"]), np.eye(4))
    assert counts["elevation_2"].values.tolist() == [30, 10, 40, 20]
    part = cube.richness.shared_pairs(sites=["site2", "site3"], against=["site3", "site4", "site2"])
    whole = cube.richness.shared_pairs().sel(site_1=part["site_1"], site_2=part["site_2"])
    xr.testing.assert_allclose(part[["estimate", "se"]], whole[["estimate", "se"]])


def test_dimensions_of_curves_sets_and_shared_species(cube):
    survey, table = cube.richness(), RECORDS.richness(by="year")
    assert survey.rarefy(q=[0, 1])["effort"].dims == ("site", "year", "q", "knot")
    assert survey.rarefy([10, 20])["estimate"].dims == ("site", "year", "effort")
    assert survey.rarefy_area(0.5)["fraction"].item() == 0.5
    frequencies = survey.frequency_counts()["f"]
    assert (frequencies * frequencies["k"]).sum() == RECORDS["count"].sum()
    assert frequencies.dtype.kind == "i"
    assert survey.shared_multisite(order=3)["estimate"].sizes == {"year": 3, "sites": 4}
    assert survey.shared_multisite()["sites"].item() == tuple(cube["site"].values)
    last = cube.sel(year=2003).richness.similarity_multisite()["estimate"]
    assert last.item() == pytest.approx(table.similarity_multisite()["estimate"].iloc[-1])
    shared = survey.shared_species(["site2", "site3"])["count"]
    assert (
        shared.sum()
        == table.shared_species(["site2", "site3"])[["site2", "site3"]].to_numpy().sum()
    )


def test_units_may_be_an_array_a_series_or_a_coordinate(cube):
    frequencies = (cube > 0).sum("sample")
    units = xr.DataArray([6, 7, 8, 9], {"site": ["site1", "site2", "site3", "site4"]})
    for survey in (
        frequencies.richness(units=units),
        frequencies.richness(units=units.to_series()),
        frequencies.assign_coords(units=units).richness(),
        cube.richness(units=units.expand_dims(year=cube["year"])),
    ):
        assert survey.summary()["effort"].sel(year=2003).values.tolist() == [8, 6, 9, 7]


def test_one_site_without_coordinates():
    result = xr.DataArray([1, 1, 2, 4], dims="species").richness.estimate()
    assert result["estimate"].dims == ()
    assert result["estimate"].item() == pytest.approx(4 + 7 / 8 * 2**2 / 2)


@pytest.mark.parametrize(
    ("change", "roles", "message"),
    [
        (lambda a: a.rename(species="taxon"), {}, "no 'species' dimension"),
        (lambda a: a.isel(site=0, drop=True), {}, "site='sample'.*site=None"),
        (lambda a: a, {"site": "plot"}, "no such dimension"),
        (lambda a: a, {"site": "elevation"}, "not a sample"),
        (lambda a: -a, {}, r"negative values: -1.0 at \(year=2001, site='site3', sample=1"),
        (lambda a: a.astype(str), {}, "text"),
        (lambda a: a.isel(site=[0, 0]), {}, "'site3' came up more than once"),
        (lambda a: a.isel(species=[]), {}, "empty"),
        (lambda a: a, {"units": xr.DataArray([9] * 3, dims="site")}, "does not match"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(cube, change, roles, message):
    with pytest.raises(richness.InputError, match=message):
        change(cube).richness(**roles)


def test_no_site_does_not_pool_an_array_and_says_how_to(cube):
    with pytest.warns(richness.RichnessWarning, match=r"sample=\['site', 'sample'\]"):
        assert cube.richness(site=None).estimate().sizes["site"] == 4
    pooled = cube.richness(site=None, sample=["site", "sample"]).summary()
    assert pooled["total"].values.tolist() == RECORDS.groupby("year")["count"].sum().tolist()


@pytest.mark.parametrize("dtype", ["str", "string[python]", "string[pyarrow]"])
@pytest.mark.parametrize("lazy", [False, True])
def test_a_text_coordinate_from_pandas(cube, dtype, lazy):
    cube = cube.chunk(site=2) if lazy else cube
    survey = cube.assign_coords(burn=("site", pd.Series(list("aabb"), dtype=dtype).values))
    assert survey.richness.estimate()["burn"].values.tolist() == list("aabb")
    assert survey.richness.distance_matrix()["burn_2"].values.tolist() == list("aabb")


def test_results_for_sets_are_joined_by_their_coordinate_set(cube):
    survey = cube.sel(year=2001).richness()
    similar = survey.similarity_multisite("sorensen", order=2).swap_dims(sites="set")
    different = survey.turnover_multisite("sorensen", order=2).swap_dims(sites="set")
    whole = similar["estimate"] + different["total"]
    assert whole["set"].values[0] == " + ".join(cube["site"].values[:2])
    np.testing.assert_allclose(whole, np.ones(6))
