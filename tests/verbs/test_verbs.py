"""Each verb gives what describing the changed table gives, for both kinds and every layout."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import richness
from tests.helpers.tables import ignore_richness_warnings

pytestmark = ignore_richness_warnings

KEYS = ["year", "plot"]
ATTRIBUTES = ["burn", "height"]


def study(seed):
    """Every species in every trap, with zeros. Some traps and one plot-year caught nothing."""
    random = np.random.default_rng(seed)
    levels = {"year": [1, 2], "plot": list("pqrst"), "trap": [1, 2, 3], "species": list("abcdefgh")}
    index = pd.MultiIndex.from_product(levels.values(), names=list(levels))
    means = random.lognormal(-1, 1, 8) * (random.random((2, 5, 3, 1)) < 0.85)
    means[1, 4] = 0
    means[:, :4, 0, 0] = 5
    records = index.to_frame(index=False).assign(count=random.poisson(means).ravel())
    burn = records["plot"].map(dict(zip("pqrst", "yynnn", strict=True)))
    return records.assign(burn=burn, height=10 * records["year"] + records["plot"].map(ord) % 3)


def long(records, kind, site="plot", by="year", sample="trap", attributes=ATTRIBUTES):
    return records.richness(site=site, by=by, sample=sample, kind=kind, attributes=attributes)


def wide(records, kind):
    table = records.set_index([*KEYS, *ATTRIBUTES, "trap", "species"])["count"].unstack()
    roles = {"site": "plot", "by": "year", "sample": "trap", "attributes": ATTRIBUTES}
    return table.reset_index().richness.from_wide(kind=kind, **roles)


def series(records, kind):
    counts = records.set_index([*KEYS, *ATTRIBUTES, "trap", "species"])["count"]
    return long(counts, kind)


def array_of(records):
    cube = records.set_index([*KEYS, "trap", "species"])["count"].to_xarray()
    return cube.assign_coords(
        burn=records.groupby("plot")["burn"].first().astype(object).to_xarray(),
        height=records.groupby(KEYS)["height"].first().to_xarray(),
    )


LAYOUTS = {
    "long": long,
    "wide": wide,
    "series": series,
    "array": lambda records, kind: array_of(records).richness(
        site="plot", sample="trap", kind=kind
    ),
    "dask frame": lambda records, kind: long(dd.from_pandas(records, 3), kind),
    "dask array": lambda records, kind: (
        array_of(records).chunk(plot=2, year=1).richness(site="plot", sample="trap", kind=kind)
    ),
}


def totals(records):
    return records.groupby(KEYS)["count"].transform("sum")


def with_size(records):
    return records.assign(size=np.where(records["height"] > 15, "tall", "short"))


# The verb; and the changed records, with the roles that change.
VERBS = {
    "sel a key": (lambda s: s.sel(year=2), lambda r: (r.query("year == 2"), {})),
    "sel a list": (
        lambda s: s.sel({"plot": ["t", "q", "r"]}, burn="n"),
        lambda r: (r.query("plot in ['r', 't']"), {}),
    ),
    "sel ragged": (
        lambda s: s.sel(height=slice(11, 21)),
        lambda r: (r.query("11 <= height <= 21"), {}),
    ),
    "sel species": (
        lambda s: s.sel(species=list("bcdf")),
        lambda r: (r.assign(count=r["count"] * r["species"].isin(list("bcdf"))), {}),
    ),
    "query": (
        lambda s: s.query("observed > 0 and (burn == 'y' or year == 2)"),
        lambda r: (r[(totals(r) > 0) & ((r["burn"] == "y") | (r["year"] == 2))], {}),
    ),
    "assign": (
        lambda s: s.assign(size=lambda d: np.where(d["height"] > 15, "tall", "short")),
        lambda r: (with_size(r), {"attributes": [*ATTRIBUTES, "size"]}),
    ),
    "groupby": (
        lambda s: s.groupby("burn"),
        lambda r: (r, {"by": "burn", "site": KEYS, "attributes": "height"}),
    ),
    "groupby the site": (
        lambda s: s.groupby("plot"),
        lambda r: (r, {"by": "plot", "site": "year"}),
    ),
    "ungroup": (lambda s: s.ungroup(), lambda r: (r, {"by": None, "site": KEYS})),
    "pool": (
        lambda s: s.pool("burn"),
        lambda r: (r, {"site": "burn", "sample": "plot", "attributes": None}),
    ),
    "a chain": (
        lambda s: s.query("plot != 'q'").ungroup().pool("plot").sel(burn="n"),
        lambda r: (r.query("burn == 'n'"), {"by": None, "sample": "year", "attributes": "burn"}),
    ),
}


def as_frame(result, like):
    """A result of any layout, with the rows and columns of this DataFrame."""
    result = result.compute() if hasattr(result, "compute") else result
    if isinstance(result, pd.DataFrame):
        assert list(result) == list(like)
        return result.reset_index(drop=True)
    if "pair" in result.dims:
        result = result.drop_vars("pair")
    frame = result.to_dataframe().reset_index()
    # A coordinate of the groups is the same for both sites of a pair, and so is there once.
    frame = frame.assign(**{name: frame[name[:-2]] for name in like if name not in frame})
    frame = frame[frame[next(name for name in ("observed", "rank", "q") if name in like)].notna()]
    assert len(frame) == len(like)
    keys = [name for name in like if name in result.coords and name != "sites"]
    return like[keys].astype(object).merge(frame.astype(object), how="left")[list(like)]


def with_blanks_as_text(table):
    return table.astype(object).map(lambda value: "" if pd.isna(value) else value)


def assert_agree(result, expected):
    found = with_blanks_as_text(as_frame(result, expected))
    for name, column in with_blanks_as_text(expected).items():
        assert found[name].tolist() == pytest.approx(column.tolist()), name


def assert_same_survey(survey, expected):
    assert_agree(survey.summary(), expected.summary())
    # These need each sample's species, and the other kind of data.
    estimators = ["chao1", "chao2", "mt"]
    assert_agree(survey.estimate(estimators), expected.estimate(estimators))
    pairs = {"pairs": "consecutive"}
    assert_agree(survey.shared_pairs(**pairs), expected.shared_pairs(**pairs))


@pytest.mark.parametrize("verb", VERBS)
@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "dask" not in name])
@settings(max_examples=3)
@given(seed=st.integers(0, 1000), kind=st.sampled_from(["abundance", "incidence"]))
def test_a_verb_equals_describing_the_changed_table(layout, verb, seed, kind):
    change_survey, change_table = VERBS[verb]
    records = study(seed)
    survey = LAYOUTS[layout](records, kind)
    before = survey.to_frame()
    changed, roles = change_table(records)
    expected = long(changed, kind, **roles)
    assert_same_survey(pickle.loads(pickle.dumps(change_survey(survey))), expected)
    pd.testing.assert_frame_equal(
        change_survey(survey).to_frame()[list(expected.to_frame())].astype(object),
        expected.to_frame().astype(object),
    )
    assert survey.to_frame().equals(before)


@pytest.mark.parametrize("verb", VERBS)
@pytest.mark.parametrize(
    ("layout", "kind"), [("dask frame", "incidence"), ("dask array", "abundance")]
)
def test_and_so_on_dask(layout, kind, verb):
    change_survey, change_table = VERBS[verb]
    changed, roles = change_table(study(0))
    expected = long(changed, kind, **roles)
    survey = change_survey(LAYOUTS[layout](study(0), kind))
    assert "not yet read" in repr(survey)
    assert_same_survey(survey, expected)
    assert_same_survey(survey.compute(), expected)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_group_is_a_survey_of_its_own(layout):
    records = study(1)
    groups = dict(LAYOUTS[layout](records, "abundance").groupby("burn").groups())
    assert list(groups) == ["n", "y"]
    for burn, survey in groups.items():
        own = records[records["burn"] == burn]
        expected = long(own, "abundance", site=KEYS, by=None, attributes="height")
        assert_agree(survey.summary(), expected.summary())
        np.testing.assert_allclose(survey.compute().distance_matrix(), expected.distance_matrix())


def test_the_label_of_a_group_of_several_columns_is_a_tuple():
    survey = long(study(0), None).groupby(["year", "burn"])
    assert [label for label, _ in survey.groups()] == [(1, "n"), (1, "y"), (2, "n"), (2, "y")]


@pytest.mark.parametrize("layout", ["long", "wide", "array"])
def test_pooling_counts_the_former_sites_that_were_surveyed(layout):
    """Plot t is empty in year 2, and plot s was not visited then."""
    records = study(2)
    is_visited = (records["plot"] != "s") | (records["year"] != 2)
    table = (
        records[is_visited]
        if layout == "long"
        else records.assign(count=records["count"].where(is_visited))
    )
    pooled = LAYOUTS[layout](table, "abundance").pool(kind="incidence")
    summary = as_frame(pooled.summary(), long(records, None, None, attributes=None).summary())
    assert summary["effort"].tolist() == [5, 4]
    seen = records[is_visited].query("count > 0").drop_duplicates([*KEYS, "species"])
    assert summary["total"].tolist() == seen.groupby("year").size().tolist()


def test_a_blank_row_of_a_matrix_is_no_sample_of_its_pool():
    table = pd.DataFrame({"x": [1, 0, None], "y": [2, 0, None]})
    assert table.richness.from_wide().pool(kind="incidence").summary()["effort"].item() == 2
    assert table.richness.from_wide().occupancy()["share"].tolist() == [0.5, 0.5]


def test_units_and_populations_come_through():
    records = study(3).query("count > 0 or species == 'a'")
    roles = {"site": "plot", "by": "year", "sample": "trap", "attributes": "burn"}
    units = {"kind": "incidence", "units": 7, "population": 30}
    survey = records.richness(**roles, **units).sel(burn="y", species=list("abc"))
    changed = records.query("burn == 'y' and species <= 'c'").richness(**roles, **units)
    assert_agree(survey.estimate("chao_wor"), changed.estimate("chao_wor"))
    again = survey.to_frame().richness(**roles, kind="incidence", population="population")
    assert_agree(again.estimate("chao_wor"), changed.estimate("chao_wor"))
    with pytest.raises(richness.InputError, match="population= does not say"):
        survey.pool("burn")

    individuals = records.richness(**roles, population=200)
    pools = records.richness(site="burn", by="year", population={"y": 400, "n": 600})
    assert_agree(individuals.pool("burn").estimate("chao_wor"), pools.estimate("chao_wor"))
    with pytest.raises(richness.InputError, match="individuals of all the species"):
        individuals.sel(species="a")


def test_presences_that_were_not_counted_stay_presences():
    table = pd.DataFrame(
        {"site": list("aab"), "sample": 1, "species": list("xyy"), "count": ["3", "X", "2"]}
    )
    pooled = table.richness().pool(kind="incidence")
    assert pooled.occupancy()["total"].tolist() == [1, 2]
    assert table.richness().pool().occupancy()["total"].tolist() == [3, 2]
    assert table.richness.to_frame()["count"].isna().tolist() == [False, True, False]


def test_fractions_go_with_their_sites():
    survey = pd.DataFrame({"x": [1, 0.5], "y": [2, 1]}, ["a", "b"]).richness.from_wide()
    assert survey.query("total > 2").estimate()["observed"].item() == 2
    assert len(survey.sel(species="y").summary()) == 2
    with pytest.raises(richness.InputError, match="fractions"):
        survey.sel(site="b").estimate()


def test_frequency_counts_take_the_verbs_that_need_no_species():
    table = richness.datasets.beetles()
    survey = table.richness.from_frequencies()
    pd.testing.assert_frame_equal(survey.to_frame(), survey.frequency_counts())
    assert survey.query("effort > 500").summary()["site"].tolist() == ["second growth"]
    for call in (survey.pool, survey.occupancy, lambda: survey.sel(species="x")):
        with pytest.raises(richness.InputError, match="which species is which"):
            call()


@pytest.mark.parametrize("layout", ["long", "wide", "array"])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_a_subsample_is_a_part_of_each_sample(layout, kind):
    survey = LAYOUTS[layout](study(4), kind)
    effort = 6 if kind == "abundance" else 2
    drawn = survey.subsample(effort, seed=0)
    records = drawn.to_frame()
    assert records.equals(survey.subsample(effort, seed=0).to_frame())
    assert not records.equals(survey.subsample(effort, seed=1).to_frame())
    expected = long(records, kind)
    assert_same_survey(drawn, expected)
    assert set(expected.summary()["effort"]) == {effort}
    both = records.dropna().merge(study(4), on=[*KEYS, "trap", "species"])
    assert len(both) == len(records.dropna())
    assert (both["count_x"] <= both["count_y"]).all()
    assert kind == "abundance" or both["count_x"].equals(both["count_y"])


@pytest.mark.parametrize("n_sites", [2, 400], ids=["a site at a time", "all at once"])
@pytest.mark.parametrize("units", [None, 12])
def test_a_subsample_is_hypergeometric(n_sites, units):
    survey = pd.DataFrame([[6, 1, 3, 2]] * n_sites).richness.from_wide(units=units)
    draws = [survey.subsample(5, seed=seed).to_frame(wide=True) for seed in range(400 // n_sites)]
    first = pd.concat(draws).fillna(0)[0].astype(int)
    expected = 400 * stats.hypergeom.pmf(range(6), 12, 6, 5)
    assert stats.chisquare(np.bincount(first, minlength=6), expected).pvalue > 0.001


def test_units_that_are_not_listed_are_drawn_too():
    records = pd.DataFrame({"site": range(600), "sample": 1, "species": "x"})
    drawn = records.richness(units=4).subsample(3, seed=0).summary()
    assert set(drawn["effort"]) == {3}
    assert stats.binomtest(drawn["total"].sum(), 600, 3 / 4).pvalue > 0.001


@pytest.mark.filterwarnings("error")
def test_smaller_sites_are_left_out_of_a_subsample_aloud():
    survey = pd.DataFrame({"x": [0, 1, 9], "y": [0, 2, 1]}, list("abc")).richness.from_wide()
    with pytest.warns(richness.RichnessWarning, match="fewer than 3 individuals.*site 'a'"):
        assert survey.subsample(seed=0).summary()["effort"].tolist() == [3, 3]


def test_occupancy_and_a_wide_frame_by_hand():
    records = study(5)
    seen = records.groupby([*KEYS, "species"])["count"].sum().unstack()
    survey = long(records, None)
    pd.testing.assert_frame_equal(survey.to_frame(wide=True), seen.loc[:, seen.any()])
    rows = survey.occupancy().set_index(["year", "species"])
    assert list(rows) == ["n_sites", "share", "total"]
    n_sites = (seen > 0).groupby("year").sum().stack()
    assert rows["n_sites"].to_dict() == n_sites[n_sites > 0].to_dict()
    assert rows["share"].tolist() == pytest.approx(rows["n_sites"] / 5)
    assert rows["total"].to_dict() == seen.groupby("year").sum().stack()[n_sites > 0].to_dict()
    cube = LAYOUTS["array"](records, None).occupancy()
    assert cube["n_sites"].to_series().to_dict() == n_sites.to_dict()


def test_query_sees_the_callers_variables_and_the_whole_survey():
    records = study(6)
    summary = long(records, None).summary()
    least = 3  # noqa: F841
    for layout in ("long", "dask frame"):
        survey = LAYOUTS[layout](records, None).query("effort > effort.median() and f1 < @least")
        expected = summary.query("effort > effort.median() and f1 < @least")
        assert_agree(survey.summary(), expected.reset_index(drop=True))


def test_pipe_and_compute_work_on_the_accessor():
    records = richness.datasets.simulate_survey()
    assert records.richness.pipe(lambda survey, n: (type(survey), n), n=2) == (richness.Survey, 2)
    assert records.richness.compute().summary().equals(records.richness.summary())


def test_an_array_keeps_its_order_and_its_coordinates():
    cube = array_of(study(0)).isel(plot=[3, 0, 4, 1]).assign_coords(team="A")
    cube["height"].attrs["units"] = "m"
    roles = {"site": "plot", "sample": "trap"}
    survey = cube.richness(**roles)
    expected = cube.sel(plot=["s", "t"]).richness(**roles)
    xr.testing.assert_identical(survey.sel(burn="n").estimate(), expected.estimate())
    xr.testing.assert_identical(survey.sel(burn="n").shared_matrix(), expected.shared_matrix())
    xr.testing.assert_identical(survey.sel(burn="n").shared_species(), expected.shared_species())
    second_year = dict(survey.groups())[2].summary()
    xr.testing.assert_identical(second_year, cube.sel(year=2).richness(**roles).summary())


@pytest.mark.parametrize(
    ("call", "code", "message"),
    [
        (lambda s: s.sel(brun="y"), "no_such_column", "Did you mean 'burn'.*attributes="),
        (lambda s: s.sel(burn=["y", "m"]), "unknown_label", "no site has 'm'.*among 'n', 'y'"),
        (lambda s: s.sel(burn="y", plot="t"), "no_rows", "leaves no site"),
        (lambda s: s.sel(year=slice("a", None)), "unknown_label", "ends of their type"),
        (lambda s: s.sel(species="z"), "no_rows", "leaves no species"),
        (lambda s: s.sel("p"), "bad_argument", r"sel\(site='a'\)"),
        (lambda s: s.query("efort > 1"), "no_such_column", "Did you mean 'effort'"),
        (lambda s: s.query("effort > 1e9"), "no_rows", "leaves no site"),
        (lambda s: s.query("effort + 1"), "bad_argument", "not true or false"),
        (lambda s: s.query("effort >"), "bad_argument", "cannot be evaluated"),
        (lambda s: s.assign(estimate=1), "name_clash", "'estimate'.*column of the results"),
        (lambda s: s.assign(plot={"p": 1}), "name_clash", "'plot'.*a key"),
        (lambda s: s.assign(x=[1, 2]), "bad_argument", "which site has which"),
        (lambda s: s.assign(x=lambda _: [1, 2]), "bad_argument", "each row"),
        (lambda s: s.assign(x={"p": 1}).groupby("x"), "no_group", "blank at site 'q'"),
        (lambda s: s.groupby("soil"), "no_such_column", "no key or attribute"),
        (lambda s: s.pool({"p": 1}), "bad_argument", r"assign\(\)"),
        (lambda s: s.pool(kind="cover"), "bad_argument", "'abundance' or 'incidence'"),
        (lambda s: s.subsample(10**6), "no_rows", "the most individuals"),
        (lambda s: s.subsample(2.5), "bad_argument", "whole number"),
        (lambda s: s.ungroup().groups(), "no_groups", r"groupby\(\)"),
    ],
)
def test_bad_calls_name_the_cause_and_the_remedy(call, code, message):
    with pytest.raises(richness.InputError, match=message) as caught:
        call(long(study(0), None))
    assert caught.value.codes == (code,)


def test_changing_the_exported_records_leaves_the_survey_alone():
    records = pd.DataFrame({"site": [1, 2], "sample": [1, 2], "species": [7, 8], "count": [3, 4]})
    survey = records.richness()
    exported = survey.to_frame()
    exported.iloc[0] = 9
    assert survey.to_frame().values.tolist() == records.values.tolist()
