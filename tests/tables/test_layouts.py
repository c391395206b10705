"""One survey gives the same numbers however it is laid out, and however its roles are given."""

import numpy as np
import pandas as pd
import pytest
import sparse
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import richness
from tests.helpers.tables import assert_same, by_year, ignore_richness_warnings

RECORDS = richness.datasets.simulate_survey(4, 40, 6, 90, 5).query("site != 'site2' or sample < 4")
WIDE = RECORDS.pivot_table("count", ["site", "sample"], "species", fill_value=0)
FLAT = WIDE.set_axis([f"{site}-{sample}" for site, sample in WIDE.index])
SITE_OF = pd.Series(WIDE.index.get_level_values("site"), FLAT.index)
SERIES = RECORDS.set_index(["species", "site", "sample"])["count"]
CUBE = SERIES.to_xarray()

LAYOUTS = {
    "renamed": lambda **r: (
        RECORDS.rename(columns=str.upper).rename(columns={"SITE": "site"}).richness(**r)
    ),
    "categorical": lambda **r: RECORDS.astype(
        {"species": "category", "sample": "category"}
    ).richness(**r),
    "individuals": lambda **r: RECORDS.loc[RECORDS.index.repeat(RECORDS["count"])].richness(
        count=None, **r
    ),
    "index levels": lambda **r: RECORDS.set_index(["site", "species"]).richness(**r),
    "series": lambda **r: SERIES.richness(**r),
    "wide": lambda **r: WIDE.richness.from_wide(**r),
    "wide with blanks": lambda **r: WIDE.where(WIDE > 0).richness.from_wide(**r),
    "wide with columns": lambda **r: (
        WIDE.reset_index().assign(note="x").richness.from_wide(ignore="note", **r)
    ),
    "listed species": lambda **r: WIDE.assign(ph=6.5).richness.from_wide(list(WIDE.columns), **r),
    "rows as samples": lambda **r: WIDE.droplevel("sample").reset_index().richness.from_wide(**r),
    "transposed": lambda **r: WIDE.T.richness.from_wide("index", **r),
    "unnamed levels": lambda **r: WIDE.rename_axis([None, None]).T.richness.from_wide("index", **r),
    "mapped": lambda **r: FLAT.T.richness.from_wide("index", site=SITE_OF.to_dict(), **r),
    "sparse": lambda **r: FLAT.astype(pd.SparseDtype(float, 0)).richness.from_wide(
        site=SITE_OF, **r
    ),
    "sparse blanks": lambda **r: (
        WIDE.where(WIDE > 0).astype("Sparse[float]").richness.from_wide(**r)
    ),
}
ARRAYS = {
    "cube": CUBE,
    "transposed": CUBE.transpose("sample", "site", "species"),
    "sparse blanks": xr.DataArray.from_series(SERIES, sparse=True),
    "sparse zeros": xr.DataArray(
        sparse.COO.from_numpy(FLAT.to_numpy()),
        {"species": list(FLAT.columns), "site": ("sample", SITE_OF.tolist())},
        ["sample", "species"],
    ),
}


def results(survey):
    return [
        survey.summary(),
        survey.estimate("all"),
        survey.diversity(n_boot=5, seed=1),
        survey.rarefy([2, 3], q=[0, 1]),
        survey.shared_counts(),
        survey.shared_pairs("all"),
        survey.similarity_pairs(["chao_jaccard", "horn_est"], n_boot=5, seed=1),
    ]


@pytest.fixture(scope="module", params=["abundance", "incidence"])
def baseline(request):
    """A kind of data, and the results of the long records for it."""
    return request.param, results(RECORDS.richness(kind=request.param))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_agree(layout, baseline):
    kind, expected = baseline
    for result, wanted in zip(results(LAYOUTS[layout](kind=kind)), expected, strict=True):
        assert_same(result, wanted)


@pytest.mark.parametrize("layout", ARRAYS)
def test_arrays_agree(layout, baseline):
    kind, expected = baseline
    for result, wanted in zip(results(ARRAYS[layout].richness(kind=kind)), expected, strict=True):
        keys = [name for name in wanted if name in result.dims]
        found = result.sel({key: xr.DataArray(wanted[key].to_numpy()) for key in keys})
        for name in wanted:
            values = np.broadcast_to(found[name].values, len(wanted)).tolist()
            if wanted[name].dtype.kind == "f":
                np.testing.assert_allclose(values, wanted[name], rtol=1e-9, err_msg=name)
            else:
                assert values == wanted[name].tolist(), name


def test_frequency_counts_give_the_same_estimates(baseline):
    kind, _ = baseline
    survey = RECORDS.richness(kind=kind)
    units = survey.summary().set_index("site")["effort"] if kind == "incidence" else None
    again = survey.frequency_counts().richness.from_frequencies(units=units)
    assert_same(again.estimate("all"), survey.estimate("all"))


@given(st.randoms(use_true_random=True))
def test_order_and_names_do_not_matter(random):
    sites, species = (list(RECORDS[name].unique()) for name in ("site", "species"))
    names = {
        "site": dict(zip(sites, random.sample(sites, len(sites)), strict=True)),
        "species": dict(zip(species, random.sample(species, len(species)), strict=True)),
    }
    shuffled = RECORDS.sample(frac=1, random_state=random.randrange(2**32))
    shuffled = shuffled.assign(**{name: shuffled[name].map(new) for name, new in names.items()})
    order = list(names["site"].values())
    for method, name in (("shared_matrix", "ace"), ("similarity_matrix", "bray_curtis_est")):
        result = getattr(shuffled.richness, method)(name).loc[order, order]
        np.testing.assert_allclose(result, getattr(RECORDS.richness, method)(name), rtol=1e-12)
    assert_same(shuffled.richness.shared_multisite(), RECORDS.richness.shared_multisite())


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("summary", {}),
        ("frequency_counts", {}),
        ("estimate", {"estimator": ["all", "gamma_poisson_cmle"]}),
        ("diversity", {"n_boot": 3, "seed": 0}),
        ("rarefy", {"q": [0, 2]}),
        ("rarefy_area", {}),
        ("standardize", {}),
        ("effort_needed", {}),
        ("forecast", {}),
        ("shared_counts", {}),
        ("shared_pairs", {"estimator": "all"}),
        ("shared_pairs", {"against": "site3"}),
        ("shared_multisite", {}),
        ("shared_multisite", {"order": 3}),
        ("similarity_pairs", {"measure": "all"}),
        ("similarity_multisite", {"measure": "all"}),
    ],
)
@pytest.mark.filterwarnings("ignore:By default each group")
def test_by_equals_a_loop(method, options):
    records = by_year().assign(zone=lambda table: np.where(table["sample"] < 3, "wet", "dry"))
    loop = {
        key: getattr(part.richness, method)(**options)
        for key, part in records.groupby(["zone", "year"])
    }
    expected = pd.concat(loop, names=["zone", "year"]).reset_index(["zone", "year"])
    result = getattr(records.richness(by=["zone", "year"]), method)(**options)
    assert_same(result, expected.reset_index(drop=True))


@pytest.mark.parametrize(
    "labels",
    [
        pd.Categorical(["low", "high", "mid"], ["low", "mid", "unused", "high"], ordered=True),
        pd.to_datetime(["2021-03-01", "2020-01-01", "2020-07-01"], utc=True),
        pd.array([10, 9, 100], "Int16"),
        np.array([3, "b", "a"], dtype=object),
        [(1, "x"), (0, "y"), (0, "x")],
    ],
)
def test_keys_keep_their_dtype_and_sort_as_groupby_does(labels):
    sites = pd.Series(labels).repeat(2).reset_index(drop=True)
    records = pd.DataFrame({"site": sites, "species": list("xyxyxy"), "count": [1, 2, 1, 3, 1, 4]})
    expected = records.groupby("site", observed=True)["count"].sum().reset_index(name="total")
    assert_same(records.richness.summary()[["site", "total"]], expected)
    assert records.richness.shared_pairs()["site_1"].dtype == expected["site"].dtype


def test_empty_samples_are_units_and_blank_ones_are_not():
    records = pd.DataFrame(
        {"site": list("aaab"), "sample": [1, 2, 3, 1], "species": ["x", None, " ", None]}
    )
    assert records.richness.summary()[["effort", "observed"]].to_numpy().tolist() == [
        [3, 1],
        [1, 0],
    ]
    table = pd.DataFrame({"x": [2, 0, np.nan], "y": [np.nan, 0, np.nan]})
    for each in (table, table.astype("Int64"), table.astype(pd.SparseDtype(float, 0))):
        assert each.richness.from_wide(site=None, kind="incidence").summary()["effort"].item() == 2
    for data in (
        table.to_numpy(),
        *(sparse.COO.from_numpy(table.to_numpy(), fill_value=v) for v in (0, np.nan)),
    ):
        array = xr.DataArray(data, dims=["sample", "species"])
        assert array.richness(site=None, kind="incidence").summary()["effort"] == 2


@ignore_richness_warnings
@pytest.mark.parametrize(
    ("change", "roles", "estimator"),
    [
        (lambda table: table, {}, "chao1"),
        (lambda table: table.drop(columns="count"), {}, "chao2"),
        (lambda table: table.assign(count=True), {}, "chao2"),
        (lambda table: table.assign(count=1), {}, "chao1"),
        (lambda table: table.assign(units=9), {}, "chao2"),
        (lambda table: table.assign(units="per trap"), {}, "chao1"),
        (lambda table: table.drop(columns=["count", "site"]), {"site": "sample"}, "chao1"),
    ],
)
def test_the_default_kind_follows_the_columns(change, roles, estimator):
    assert set(change(RECORDS).richness(**roles).estimate()["estimator"]) == {estimator}


def test_units_may_be_a_mapping_a_series_or_a_column():
    records = by_year()
    by_site = {"site4": 9, "site3": 8, "site2": 7, "site1": 6, "elsewhere": 1}
    records["visits"] = records["site"].map(by_site)
    by_key = records.groupby(["site", "year"])["visits"].first()
    for units in (by_site, pd.Series(by_site), "visits", by_key, by_key.swaplevel().to_dict()):
        rows = records.richness(by="year", units=units).summary()
        assert rows["effort"].tolist() == rows["site"].map(by_site).tolist()


def test_site_none_pools_the_sites():
    pooled = RECORDS.richness(site=None).estimate()
    assert_same(pooled, RECORDS.groupby("species")["count"].sum().richness.estimate())
    assert pooled.columns[0] == "estimator"


def test_by_mapped_from_sample_labels():
    zone = pd.Series(np.where(SITE_OF < "site3", "west", "east"), FLAT.index, name="zone")
    records = RECORDS.assign(zone=np.where(RECORDS["site"] < "site3", "west", "east"))
    result = FLAT.richness.from_wide(site=SITE_OF, by=zone).shared_pairs()
    assert_same(result, records.richness(by="zone").shared_pairs())


def test_a_mapping_follows_the_sample_column_and_not_the_row_numbers():
    table = pd.DataFrame({"sample": [2, 1, 0], "a": [1, 2, 9], "b": [1, 0, 9]})
    assert table.richness.from_wide(site={0: "A", 1: "A", 2: "B"}).summary()["total"].tolist() == [
        20,
        2,
    ]
    in_row_order = pd.Series(list("AAB"))
    assert table.richness.from_wide(site=in_row_order).summary()["total"].tolist() == [4, 18]
    headed = pd.DataFrame({"1": [1, 2], "2": [3, 4]}, ["x", "y"])
    assert headed.richness.from_wide("index", site={2: "A", 1: "B"}).summary()[
        "total"
    ].tolist() == [7, 3]
