"""``partition``: alpha, beta and gamma diversity."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import richness
from tests.helpers.tables import (
    assert_same,
    by_year,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

seeds = st.integers(0, 1000)
sizes = st.integers(2, 5)
DISSIMILARITIES = ["1-C", "1-U", "1-V", "1-S"]


def components(rows):
    return rows.pivot(index="q", columns="component", values="estimate")


@ignore_richness_warnings
@given(seeds, sizes, st.sampled_from([None, "observed", 0.5, 0.99, 1]))
def test_beta_lies_between_one_and_the_number_of_sites(seed, size, coverage):
    rows = survey_of(random_matrix(seed, size)).partition([0, 0.5, 1, 2, 3], coverage=coverage)
    found = components(rows)
    ratio = (found["gamma"] / found["alpha"]).clip(1, size)
    assert found["beta"].tolist() == pytest.approx(ratio.tolist())
    assert found["beta"].between(1, size).all()
    assert found[DISSIMILARITIES].stack().between(0, 1).all()


@ignore_richness_warnings
@given(seeds, sizes)
def test_observed_dissimilarities_are_the_similarity_measures(seed, size):
    survey = survey_of(random_matrix(seed, size))
    found = components(survey.partition(coverage="observed"))[["1-C", "1-U"]]
    measures = "sorensen jaccard horn_absolute morisita_horn_absolute regional_overlap_absolute"
    similar = survey.similarity_multisite(measures.split())["estimate"]
    sorensen, jaccard, horn, morisita_horn, regional_overlap = similar
    by_order = [[sorensen, jaccard], [horn, horn], [morisita_horn, regional_overlap]]
    np.testing.assert_allclose(1 - found, by_order)


def test_gamma_and_alpha_are_read_off_the_pooled_and_the_joint_sample():
    matrix = random_matrix(1, 3)
    pooled = survey_of(matrix.sum(axis=0))
    joint = survey_of(matrix.ravel())
    reach = min(each.rarefy(2 * matrix.sum())["coverage"].item() for each in (pooled, joint))
    rows = survey_of(matrix).partition([0, 1.5])
    found = components(rows)
    assert rows["coverage"].tolist() == pytest.approx([reach] * 14)
    for values, sample in ((found["gamma"], pooled), (3 * found["alpha"], joint)):
        assert values.tolist() == pytest.approx(sample.standardize(reach, q=[0, 1.5])["estimate"])
    assert survey_of(matrix).partition(0, effort=50)["component"].tolist() == ["alpha", "gamma"]


def test_a_copy_is_clipped_and_a_far_target_noted():
    survey = survey_of(random_matrix(1, 1).repeat(2, axis=0))
    rows = survey.partition(0, coverage=1).set_index("component")
    assert rows.loc[["beta", *DISSIMILARITIES], "estimate"].tolist() == [1, 0, 0, 0, 0]
    assert set(rows.loc[["beta", *DISSIMILARITIES], "note"]) == {"clipped"}
    far = survey_of(random_matrix(1, 3)).partition(2, coverage=0.99999).set_index("component")
    assert far.loc["alpha", "note"] == "far_extrapolation"


def test_cover_is_partitioned_as_observed():
    matrix = random_matrix(1, 3)
    assert_same(
        *(components(survey_of(m).partition(coverage="observed")) for m in (matrix / 7, matrix))
    )
    with pytest.raises(richness.InputError):
        survey_of(matrix / 7).partition()


def test_groups_are_warned_of_different_coverages():
    survey = by_year().richness(by="year")
    with pytest.warns(richness.RichnessWarning, match="coverage='common'"):
        lowest = survey.partition()["coverage"].min()
    assert_same(survey.partition(coverage="common"), survey.partition(coverage=lowest))


@pytest.fixture
def quadrats():
    return richness.datasets.simulate_survey(3, 40, 6, 90, 5, seed=1).drop(columns="count")


def test_incidence_pools_by_unit_in_every_layout(quadrats):
    rows = quadrats.richness.partition(coverage=0.9)
    pooled = quadrats.richness(site=None).standardize(0.9, q=[0, 1, 2])
    assert components(rows)["gamma"].tolist() == pytest.approx(pooled["estimate"])

    wide = pd.crosstab([quadrats["site"], quadrats["sample"]], quadrats["species"]) > 0
    shuffled = wide.sample(frac=1, random_state=0)
    by_row = shuffled.reset_index("site").rename_axis("quadrat")
    cube = wide.stack().to_xarray().isel(sample=slice(None, None, -1))
    for table in (shuffled, by_row):
        assert_same(table.richness.from_wide().partition(coverage=0.9), rows)
    found = cube.richness.partition(coverage=0.9)["estimate"]
    np.testing.assert_allclose(found.to_numpy().ravel(), rows["estimate"])


def test_a_unit_that_held_nothing_may_go_unlisted(quadrats):
    gone = (quadrats["site"] == "site2") & (quadrats["sample"] == 1)
    listed = quadrats.assign(species=quadrats["species"].mask(gone))
    n = quadrats["sample"].nunique()
    assert_same(quadrats[~gone].richness(units=n).partition(), listed.richness.partition())


def test_incidence_with_unmatched_units_is_refused(quadrats):
    own_labels = quadrats.assign(sample=quadrats["site"] + quadrats["sample"].astype(str))
    for survey in (
        own_labels.richness(),
        own_labels.richness(units=100),
        quadrats.query("site != 'site2' or sample != 1").richness(),
    ):
        with pytest.raises(richness.InputError, match=r"unmatched.*'site1' has.*label them alike"):
            survey.partition()
    with pytest.raises(
        richness.InputError, match=r"which species each sampling unit held.*sample="
    ):
        survey_of([[1, 2], [2, 1]], units=4).partition()


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_a_bootstrap_adds_errors_and_leaves_the_estimates(kind):
    survey = richness.datasets.simulate_survey(sites=3).richness(kind=kind)
    plain, rows = survey.partition(), survey.partition(n_boot=20, seed=0)
    assert plain["se"].isna().all()
    assert (rows["se"] > 0).all()
    assert rows["estimate"].equals(plain["estimate"])
    assert rows.equals(survey.partition(n_boot=20, seed=0))


def test_each_dissimilarity_by_hand():
    """Four species in all and two a site, so β = 2 among three sites. The counts are equal."""
    table = [[5, 5, 0, 0], [0, 5, 5, 0], [0, 0, 5, 5]]
    found = components(survey_of(table).partition(0, coverage="observed")).loc[0]
    assert found[["alpha", "beta", "gamma"]].tolist() == pytest.approx([2, 2, 4])
    assert found[DISSIMILARITIES].tolist() == pytest.approx([1 / 2, 3 / 4, 1 / 2, 3 / 4])
    # At order 2 the pooled shares are 1/6, 1/3, 1/3 and 1/6, so γ = 3.6 and β = 1.8.
    found = components(survey_of(table).partition(2, coverage="observed")).loc[2]
    assert found[DISSIMILARITIES].tolist() == pytest.approx([2 / 3, 2 / 5, 2 / 5, 2 / 3])


@ignore_richness_warnings
def test_the_bootstrap_error_of_gamma_is_the_spread_of_new_samples():
    shares = np.array([[0.5, 0.3, 0.15, 0.05], [0.1, 0.2, 0.3, 0.4]])
    pooled = np.random.default_rng(0).multinomial(400, shares, (4000, 2)).sum(axis=1) / 800
    spread = (1 / (pooled**2).sum(axis=1)).std()
    rows = survey_of(400 * shares).partition(2, coverage="observed", n_boot=1000, seed=0)
    assert rows.set_index("component")["se"]["gamma"] == pytest.approx(spread, rel=0.15)


def test_an_empty_site_is_a_site_with_no_species_as_observed():
    survey = survey_of([[3, 1, 0], [1, 0, 2], [0, 0, 0]])
    rows = survey.partition(0, coverage="observed", n_boot=20, seed=0)
    found = components(rows).loc[0]
    assert found[["alpha", "beta", "gamma"]].tolist() == pytest.approx([4 / 3, 9 / 4, 3])
    assert set(rows["note"]) == {"with_empty_site"}
    assert (rows["se"] > 0).all()
    assert set(survey.partition(0)["note"]) == {"empty"}
    assert set(survey_of([[0, 0], [0, 0]]).partition(0, coverage="observed")["note"]) == {"empty"}


def test_an_empty_site_counts_only_if_it_was_sampled(quadrats):
    emptied = quadrats.assign(species=quadrats["species"].mask(quadrats["site"] == "site2"))
    found = components(emptied.richness.partition(0, coverage="observed")).loc[0]
    assert found["gamma"] == emptied["species"].nunique()
    assert found["alpha"] == pytest.approx(emptied.groupby("site")["species"].nunique().mean())
    survey = by_year().richness(by="year")
    rows = survey.partition(0, coverage="observed", sites=["site1", "site2"])
    assert rows["note"].eq("empty").equals(rows["year"] == 2002)


@pytest.mark.parametrize("other_label", [np.nan, 99], ids=["one unit fewer", "another label"])
def test_the_site_with_other_units_is_named_first(other_label):
    records = richness.datasets.simulate_survey(8)
    is_odd = (records["site"] == "site8") & (records["sample"] == 3)
    records = records.assign(sample=records["sample"].mask(is_odd, other_label)).dropna()
    with pytest.raises(richness.InputError, match="first: site 'site8' has"):
        records.richness(kind="incidence").partition()
