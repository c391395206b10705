"""``compare``, against scipy's Welch test on the standardized sites."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import richness
from tests.helpers.tables import (
    assert_same,
    by_year,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)
from tests.simulations import compare

SURVEY = survey_of(random_matrix(3, sites=9))
GROUPS = dict(zip("abcdefghi", "xxxxyyzzz", strict=True))


def test_welch_and_holm():
    rows = SURVEY.compare(GROUPS, [0, 1.5], level=0.9)
    assert " ".join(rows) == (
        "group_1 group_2 q coverage n_1 n_2 mean_1 mean_2 estimate se lower upper note "
        "p_value p_holm"
    )
    sites = SURVEY.standardize(q=[0, 1.5])
    values = sites.groupby([sites["site"].map(GROUPS), "q"])["estimate"]
    for row in rows.itertuples():
        first, second = (values.get_group((name, row.q)) for name in (row.group_1, row.group_2))
        test = stats.ttest_ind(second, first, equal_var=False)
        assert (row.n_1, row.n_2, row.note) == (len(first), len(second), "")
        assert [row.coverage, row.mean_1, row.estimate, row.lower, row.upper, row.p_value] == (
            pytest.approx(
                [
                    sites["coverage"].iloc[0],
                    first.mean(),
                    second.mean() - first.mean(),
                    *test.confidence_interval(0.9),
                    test.pvalue,
                ]
            )
        )
    for _, family in rows.sort_values("p_value").groupby("q"):
        expected = np.minimum(np.maximum.accumulate(family["p_value"] * [3, 2, 1]), 1)
        assert family["p_holm"].tolist() == pytest.approx(expected.tolist())


def test_a_group_of_one_site_uses_its_sampling_error():
    survey = survey_of(random_matrix(3, sites=2))
    sites = survey.standardize()
    row = survey.compare({"a": 1, "b": 2}).iloc[0]
    se = np.hypot(*sites["se"])
    assert row["note"] == "no_replicates"
    assert [row["se"], row["upper"] - row["estimate"], row["p_value"]] == pytest.approx(
        [se, 1.959964 * se, 2 * stats.norm.sf(abs(row["estimate"]) / se)]
    )


def test_sites_that_all_agree_give_no_test():
    survey = survey_of([[1, 2, 9, 0], [2, 1, 9, 0], [1, 2, 5, 5], [5, 5, 2, 1]])
    row = survey.compare(dict(zip("abcd", "xxyy", strict=True))).iloc[0]
    assert row["note"] == "no_variation"
    assert row["estimate"] > 0
    assert row[["se", "lower", "upper", "p_value", "p_holm"]].isna().all()


def test_an_empty_site_is_left_out_aloud():
    matrix = np.vstack([random_matrix(3, sites=9), np.zeros((2, 40))])
    with pytest.warns(richness.RichnessWarning, match="site 'j', site 'k'") as caught:
        rows = survey_of(matrix).compare(GROUPS | {"j": "x", "k": "zz"})
    assert caught[0].message.codes == ("sites_left_out",)
    assert rows["note"].eq("empty").equals(rows["group_2"] == "zz")
    assert_same(rows[rows["group_2"] != "zz"].reset_index(drop=True), SURVEY.compare(GROUPS))


def test_groups_may_be_a_by_column_and_keep_their_order():
    records = by_year()
    grazing = pd.CategoricalDtype(["none", "heavy"], ordered=True)
    treatment = pd.Series(["none", "none", "heavy", "heavy"], sorted(set(records["site"])))
    records["grazing"] = records["site"].map(treatment).astype(grazing)
    rows = records.richness(by=["grazing", "year"]).compare("grazing")
    assert rows[["year", "group_1", "n_1", "n_2"]].to_numpy().tolist() == [
        [2001, "none", 2, 2],
        [2002, "none", 1, 2],
        [2003, "none", 2, 2],
    ]
    assert rows["coverage"].nunique() == 1
    mapped = records.drop(columns="grazing").richness(by="year").compare(treatment.astype(grazing))
    assert_same(rows, mapped)


@ignore_richness_warnings
def test_an_array_takes_a_dimension_or_a_coordinate():
    records = by_year(years=(2001, 2002, 2003), sites=5).query("site != 'site1'")
    cube = records.groupby(["species", "site", "year"])["count"].sum().to_xarray()
    cube = cube.assign_coords(grazing=("site", ["no", "no", "yes", "yes"]))
    survey = records.richness(by="year")

    years = cube.richness.compare("year")
    expected = survey.compare("year").iloc[1]
    forth = years.sel(group_1=2001, group_2=2003)
    back = years.sel(group_1=2003, group_2=2001)
    assert years["estimate"].dims == ("group_1", "group_2")
    for name, mirrored in (("estimate", "estimate"), ("lower", "upper")):
        assert [forth[name], -back[mirrored]] == pytest.approx([expected[name]] * 2)
    assert [forth["p_holm"], back["p_holm"]] == pytest.approx([expected["p_holm"]] * 2)

    grazed = cube.richness.compare("grazing").sel(group_1="no", group_2="yes")
    expected = survey.compare(cube["grazing"].to_series())
    assert grazed["p_value"].to_numpy() == pytest.approx(expected["p_value"])
    assert cube.richness.compare(cube["grazing"]).identical(cube.richness.compare("grazing"))


@pytest.mark.parametrize(
    ("groups", "code", "message"),
    [
        (dict(list(GROUPS.items())[1:]), "no_group", "no group for site 'a'.*ignore="),
        (GROUPS | {"c": None}, "no_group", "no group for site 'c'"),
        (dict.fromkeys(GROUPS, "x"), "one_group", "in the group 'x'.*at least two"),
        ("treatment", "no_such_column", "by='treatment'"),
        (list("xxxxyyzzz"), "bad_argument", "cannot be a list.*mapping"),
        (None, "bad_argument", "mapping"),
    ],
)
def test_bad_groups(groups, code, message):
    with pytest.raises(richness.InputError, match=message) as caught:
        SURVEY.compare(groups)
    assert caught.value.codes == (code,)


def test_a_misspelt_group_gets_a_warning():
    with pytest.warns(richness.RichnessWarning, match="'X' and 'x'"):
        SURVEY.compare(GROUPS | {"a": "X"})


def test_simulated_plots_differ_when_they_should():
    """Even if one group was sampled four times as hard. The long study has more cases."""
    false_alarms = compare.share_significant(5, lost=0, trials=400, effort_ratio=4)
    assert stats.binomtest(round(400 * false_alarms), 400, 0.05).pvalue > 0.01
    assert compare.share_significant(10, lost=0.3, trials=100) > 0.9


def test_groups_by_tuples_and_a_coverage_out_of_reach():
    records = richness.datasets.simulate_survey(sites=4)
    groups = {("north", site): site > "site2" for site in records["site"].unique()}
    survey = records.assign(site=[("north", site) for site in records["site"]]).richness()
    assert survey.compare(groups)[["n_1", "n_2"]].to_numpy().tolist() == [[2, 2]]
    with pytest.warns(richness.RichnessWarning, match="no diversity at this coverage"):
        assert survey.compare(groups, coverage=1)["note"].item() == "undefined"


def test_a_group_takes_the_note_of_a_site_that_is_not_soundly_at_the_coverage():
    passed_by_one_site = SURVEY.rarefy(1)["coverage"].nlargest(2).mean()
    for coverage, note in ((0.999, "far_extrapolation"), (passed_by_one_site, "clipped")):
        sites = SURVEY.standardize(coverage)
        noted = set(sites["site"][sites["note"] == note].map(GROUPS))
        rows = SURVEY.compare(GROUPS, coverage=coverage)
        assert noted
        assert rows["note"].eq(note).equals(rows[["group_1", "group_2"]].isin(noted).any(axis=1))


def test_without_singletons_the_test_is_of_depth_and_says_so():
    random = np.random.default_rng(0)
    shares = random.dirichlet(np.full(400, 0.3))
    reads = random.multinomial([1000] * 4 + [10_000] * 4, shares)
    groups = dict(zip("abcdefgh", "xxxxyyyy", strict=True))
    filtered = np.where(reads == 1, 0, reads)
    with pytest.warns(richness.RichnessWarning, match="differ in sequencing depth") as caught:
        assert survey_of(filtered).compare(groups)["note"].item() == "no_singletons"
    assert caught[0].message.codes == ("no_singletons",)
    # As after merging reads, which leaves a stray singleton. One complete site is no such sign.
    filtered[0, filtered[0].argmin()] = 1
    assert survey_of(filtered).compare(groups)["note"].item() == "no_singletons"
    assert survey_of([filtered[1], *reads[1:]]).compare(groups)["note"].item() == ""


def test_revisited_plots_get_a_warning_that_names_blocks():
    records = by_year()
    with pytest.warns(richness.RichnessWarning, match="more than one 'year'.*block='site'") as got:
        records.richness(by="year").compare("year")
    assert got[0].message.codes == ("revisited_sites",)
    other_plots = records.assign(site=records["site"] + records["year"].astype(str))
    assert len(other_plots.richness(by="year").compare("year")) == 3


def test_groups_that_never_meet_get_a_warning():
    counts = np.random.default_rng(0).poisson(2, (2, 3, 40))
    biome = (("lat", "lon"), [list("NNS"), list("NSS")])
    grid = xr.DataArray(counts, {"biome": biome}, ["lat", "lon", "species"])
    with pytest.warns(richness.RichnessWarning, match=r"site=\['lat', 'lon'\]"):
        grid.richness.compare("biome")
    tested = grid.richness(site=["lat", "lon"]).compare("biome")
    assert tested["n_1"].sel(group_1="N", group_2="S") == 3
