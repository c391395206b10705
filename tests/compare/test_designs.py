"""``compare`` in blocks, against a reference, at one effort and as observed."""

import numpy as np
import pytest
from scipy import stats

import richness
from richness import InputError, RichnessWarning

RECORDS = richness.datasets.simulate_study()
ROLES = {"site": ["block", "plot"], "by": "year", "sample": "trap", "attributes": "burn"}
SURVEY = RECORDS.richness(**ROLES)
LATEST = SURVEY.sel(year=2023)


@pytest.mark.parametrize(
    ("footing", "values_of"),
    [
        ({"coverage": 0.7}, lambda survey: survey.standardize(coverage=0.7)["estimate"]),
        ({"effort": 40}, lambda survey: survey.standardize(effort=40)["estimate"]),
        ({"coverage": "observed"}, lambda survey: survey.summary()["observed"]),
    ],
)
def test_blocks_give_the_paired_t_test(footing, values_of):
    survey = LATEST.query("not (block == 'B' and burn == 'burnt')")
    sites = survey.summary().assign(value=values_of(survey))
    means = sites.pivot_table("value", "block", "burn", observed=True).dropna()
    test = stats.ttest_rel(means["burnt"], means["unburnt"])
    row = survey.compare("burn", block="block", reference="unburnt", **footing).iloc[0]
    assert row[["group_1", "n_1", "n_2"]].tolist() == ["unburnt", 5, 5]
    assert row[["mean_1", "lower", "upper", "p_value"]].tolist() == pytest.approx(
        [means["unburnt"].mean(), *test.confidence_interval(), test.pvalue]
    )


def test_a_reference_is_adjusted_for_its_own_contrasts():
    rows = SURVEY.compare("year", block=["block", "plot"], reference=2022)
    assert rows[["group_1", "group_2"]].values.tolist() == [[2022, 2021], [2022, 2023]]
    assert rows["p_holm"].min() == pytest.approx(min(1, 2 * rows["p_value"].min()))


def test_the_least_effort_is_reported():
    least = LATEST.summary()["effort"].min()
    rows = LATEST.compare("burn", effort="least")
    assert rows["effort"].tolist() == [least]
    assert rows.equals(LATEST.compare("burn", effort=least))


def test_one_poor_site_that_sets_the_effort_is_named():
    is_poor = (RECORDS["block"] == "C") & (RECORDS["plot"] == 2)
    poor = RECORDS[~is_poor | (is_poor.cumsum() == 1)].richness(**ROLES)
    for call in (poor.subsample, lambda: poor.compare("burn", effort="least")):
        with pytest.warns(RichnessWarning, match=r"least effort is .*'C', 2"):
            call()


@pytest.mark.parametrize(
    ("survey", "groups", "remedy"),
    [
        (SURVEY, "year", "Pair them with block="),
        (SURVEY.ungroup(), "year", "Pair them with block="),
        (SURVEY.groupby("burn"), "year", "Pair them with block="),
        (SURVEY.ungroup(), "burn", "Merge their visits with pool"),
        (SURVEY.groupby(["block", "plot"]).ungroup(), "burn", "Merge their visits with pool"),
    ],
)
def test_revisits_are_known_after_any_regrouping(survey, groups, remedy):
    with pytest.warns(RichnessWarning, match=remedy):
        survey.compare(groups)


def test_merged_visits_are_one_replicate():
    rows = SURVEY.ungroup().pool(["block", "plot"]).compare("burn")
    assert rows[["n_1", "n_2"]].values.tolist() == [[12, 12]]


def test_bad_designs():
    with pytest.raises(InputError, match="No block has two"):
        LATEST.compare("burn", block=["block", "plot"])
    with pytest.raises(InputError, match="'control' is none of the groups"):
        LATEST.compare("burn", reference="control")
    with pytest.raises(InputError, match="'blok' is no key or attribute"):
        LATEST.compare("burn", block="blok")


def test_a_study_reads_as_one_chain():
    rows = SURVEY.query("effort >= 50").compare("burn", block="block", reference="unburnt")
    assert np.all(rows["estimate"] < 0)  # burning truly removes species
    shared = SURVEY.ungroup().pool("burn", kind="incidence").shared_multisite()
    lists = RECORDS.groupby("burn", observed=True)["species"].unique()
    assert shared["observed"].tolist() == [len(set(lists["burnt"]) & set(lists["unburnt"]))]
