"""``attributes=``, and sites that several columns or dimensions name."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from richness import InputError, RichnessWarning
from tests.helpers.tables import assert_same

RECORDS = pd.DataFrame(
    {
        "site": [1, 1, 2, 2, 3, 3],
        "species": list("ababac"),
        "count": [1, 2, 3, 1, 1, 4],
        "soil": ["clay", "clay", "sand", None, "peat", "peat"],
    }
)
PLAIN = RECORDS.drop(columns="soil")
SOILS = ["clay", "sand", "peat"]
PLOTS = pd.DataFrame({"site": [1, 2, 3], "soil": SOILS})
WIDE = PLAIN.pivot_table("count", "site", "species", "sum", fill_value=0)
STUDY = richness.datasets.simulate_study()
FREQUENCIES = pd.DataFrame({"site": [1, 2, 3], "k": 1, "f": [2, 3, 4]})


@pytest.mark.parametrize(
    "given",
    [
        PLOTS,
        PLOTS[::-1],
        PLOTS.set_index("site"),
        PLOTS.set_index("site").rename_axis("plot"),
        PLOTS.astype({"site": str}),
        PLOTS.astype({"site": float}),
        pd.Series(SOILS, [1, 2, 3], name="soil"),
    ],
)
@pytest.mark.parametrize(
    "describe",
    [
        PLAIN.richness,
        WIDE.richness.from_wide,
        FREQUENCIES.richness.from_frequencies,
        xr.DataArray(WIDE).richness,
        lambda **roles: dd.from_pandas(PLAIN, 2).richness(**roles).compute(),
    ],
)
def test_a_table_of_attributes_is_matched_by_site(describe, given):
    assert describe(attributes=given).summary()["soil"].values.tolist() == SOILS


def test_attributes_follow_the_keys_and_change_no_number():
    rows = RECORDS.richness(attributes="soil").estimate()
    assert list(rows)[:2] == ["site", "soil"]
    assert rows["soil"].tolist() == SOILS
    assert_same(rows.drop(columns="soil"), PLAIN.richness.estimate())


def test_pairs_have_both_sides_as_categoricals():
    pairs = RECORDS.richness(attributes="soil").similarity_pairs()
    assert pairs["soil_1"].dtype == pairs["soil_2"].dtype == "category"
    assert pairs["soil_1"].tolist() == ["clay", "clay", "sand"]
    assert pairs["soil_2"].tolist() == ["sand", "peat", "peat"]


@pytest.mark.parametrize(
    "given",
    [
        PLOTS.rename(columns={"site": "plot"}),
        pd.Series(SOILS, name="soil"),
        pd.DataFrame({"plot": [9, 3, 2, 1], "soil": ["rock", *SOILS]}).query("soil != 'rock'"),
    ],
)
def test_row_numbers_are_not_taken_for_sites(given):
    with pytest.raises(InputError, match="number the rows"):
        PLAIN.richness(attributes=given)


def test_two_tables_with_the_same_row_numbers_match():
    survey = WIDE.reset_index(drop=True).richness.from_wide(attributes=PLOTS[["soil"]])
    assert survey.summary()["soil"].tolist() == SOILS


def test_a_mapping_that_counts_from_zero_is_by_site():
    survey = PLAIN.richness().assign(depth=dict(enumerate([0, 10, 20, 30])))
    assert survey.summary()["depth"].tolist() == [10, 20, 30]


def test_a_table_is_matched_by_the_by_columns_too():
    rain = pd.DataFrame({"year": [2021, 2022, 2023], "rain": [5, 6, 7]})
    survey = STUDY.richness(site=["block", "plot"], by="year", sample="trap", attributes=rain)
    sites = survey.summary()
    assert (sites["rain"] == sites["year"] - 2016).all()


def test_a_site_that_the_table_lacks_gets_blanks():
    with pytest.warns(RichnessWarning, match="nothing for 1 site") as caught:
        sites = PLAIN.richness(attributes=PLOTS[:2]).summary()
    assert len(caught) == 1
    assert sites["soil"].isna().tolist() == [False, False, True]


def test_an_attribute_has_one_value_and_a_free_name():
    with pytest.raises(InputError, match=r"'soil' has more than one value.*site 2"):
        RECORDS.fillna({"soil": "loam"}).richness(attributes="soil")
    with pytest.raises(InputError, match="'estimate' has the name of a column"):
        RECORDS.rename(columns={"soil": "estimate"}).richness(attributes="estimate")
    with pytest.raises(InputError, match="soils"):
        RECORDS.richness(attributes="soils")


@pytest.mark.parametrize(
    "use",
    [
        lambda survey: survey.sel(soil="clay"),
        lambda survey: survey.groupby("soil"),
        lambda survey: survey.pool("soil"),
    ],
)
def test_a_slip_in_an_attribute_is_reported(use):
    survey = PLAIN.richness(attributes=PLOTS.assign(soil=["clay", "Clay ", "peat"]))
    with pytest.warns(RichnessWarning, match="Spell them alike"):
        use(survey)


def test_several_columns_name_a_site():
    records = STUDY.query("year == 2021")[["block", "plot", "species", "count"]]
    survey = records.richness(site=["block", "plot"])
    joined = records.assign(site=records["block"].astype(str) + records["plot"].astype(str))
    expected = joined[["site", "species", "count"]].richness()
    assert list(survey.estimate())[:2] == ["block", "plot"]
    assert_same(survey.estimate().iloc[:, 2:], expected.estimate().iloc[:, 1:])
    matrix = survey.similarity_matrix()
    assert matrix.index.nlevels == matrix.columns.nlevels == 2
    np.testing.assert_allclose(matrix, expected.similarity_matrix())


def test_a_grid_gives_maps_with_its_coordinates(tmp_path):
    counts = np.random.default_rng(0).poisson(1.2, (2, 3, 30))
    grid = xr.DataArray(counts, {"lat": [44, 45], "lon": [3, 2, 1]}, ["lat", "lon", "species"])
    grid = grid.assign_coords(height=(("lat", "lon"), [[1, 2, 3], [4, 5, 6]]))
    survey = grid.richness(site=["lat", "lon"])
    found = survey.estimate()
    xr.testing.assert_equal(found["height"].variable, grid["height"].variable)
    np.testing.assert_array_equal(found["observed"], (counts > 0).sum(axis=2))
    assert survey.query("height > 3").estimate()["lat"].values.tolist() == [45]
    for number, result in enumerate([found, survey.similarity_pairs(), survey.nearest(k=2)]):
        result.to_netcdf(tmp_path / f"{number}.nc")
        stored = xr.load_dataset(tmp_path / f"{number}.nc")
        np.testing.assert_array_equal(stored["estimate"], result["estimate"])


def test_a_slice_of_columns_holds_the_species():
    sheet = WIDE.reset_index().assign(soil=SOILS, depth=[5, 6, 7])
    survey = sheet.richness.from_wide(site="site", species=slice("a", "c"), attributes="soil")
    assert survey.summary()[["soil", "total"]].values.tolist() == [
        ["clay", 3],
        ["sand", 4],
        ["peat", 5],
    ]


def test_a_dataset_is_told_how_to_convert():
    with pytest.raises((InputError, TypeError), match="Dataset"):
        richness.accessor(xr.DataArray(WIDE).to_dataset(name="count"))
