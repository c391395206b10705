"""Standard errors of curves, Hill numbers and similarities, against hand calculations.

test_simulations.py compares them with the true spread over new samples.
"""

import numpy as np
import pytest

import richness
from tests.helpers.tables import (
    SITE_COUNTS,
    assert_same,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

COUNTS = np.array(SITE_COUNTS)
SMOOTH = ["morisita", "morisita_horn", "regional_overlap", "regional_overlap_est", "horn"]


def test_observed_richness_by_hand():
    first = 9 - 9**2 / 50  # each of 9 singletons takes a species with it; J2 is the 4 doubletons
    expected = np.sqrt(first / (1 + 4 / first))
    survey = survey_of([COUNTS])
    assert survey.rarefy(50)["se"].item() == pytest.approx(expected)
    assert survey.rarefy_area(1)["se"].item() == pytest.approx(expected)


def test_one_individual_is_always_one_species():
    rows = survey_of([COUNTS]).rarefy(1, q=[0, 1, 2])
    assert rows["se"].tolist() == [0, 0, 0]
    np.testing.assert_allclose(rows[["estimate", "lower", "upper"]], 1)


def test_one_unit_has_the_error_of_a_mean():
    # The species in a unit are a sum of independent presences, and their mean is over 20 units.
    p = COUNTS / 20
    rows = survey_of([COUNTS], units=20).rarefy(1, q=[0, 1, 2])
    np.testing.assert_allclose(rows["se"], np.sqrt((p * (1 - p)).sum() / 19))


@ignore_richness_warnings
@pytest.mark.parametrize("n", [10**6, 10**12])
def test_large_counts_have_the_textbook_errors(n):
    p = np.array([0.5, 0.3, 0.15, 0.05])
    entropy, simpson = -p @ np.log(p), p @ p
    shannon_se = np.exp(entropy) * np.sqrt((p @ np.log(p) ** 2 - entropy**2) / n)
    simpson_se = np.sqrt(4 * ((p**3).sum() - simpson**2) / n) / simpson**2
    survey = survey_of([np.round(p * n)])
    for rows in (survey.diversity([1, 2]), *(survey.rarefy(m, [1, 2]) for m in (n / 2, 2 * n))):
        assert rows["se"].tolist() == pytest.approx([shannon_se, simpson_se], rel=1e-3)


@ignore_richness_warnings
@pytest.mark.parametrize("units", [None, 10**7])
@pytest.mark.parametrize("size", [2, 4])
def test_similarity_of_large_counts_has_the_delta_method_error(size, units):
    x = np.random.default_rng(size).integers(10**5, 9 * 10**6, (size, 6)) * (1 - np.eye(size, 6))
    roles = {"units": units} if units else {}

    def estimates(counts):
        return survey_of(counts, **roles).similarity_multisite(SMOOTH)["estimate"].to_numpy()

    variance = 0
    for site in range(size):
        counts, slopes = x[site][x[site] > 0], []
        for species in np.flatnonzero(x[site]):
            step = np.zeros_like(x)
            step[site, species] = 100
            slopes.append((estimates(x + step) - estimates(x - step)) / 200)
        covariance = (
            np.diag(counts * (1 - counts / units))
            if units
            else (np.diag(counts) - np.outer(counts, counts) / counts.sum())
        )
        variance += np.diag(np.transpose(slopes) @ covariance @ slopes)
    found = survey_of(x, **roles).similarity_multisite(SMOOTH)["se"]
    np.testing.assert_allclose(found, np.sqrt(variance), rtol=1e-4)


def test_similarity_errors_do_not_depend_on_the_order_of_sites():
    x = random_matrix(0, sites=2) * [[1], [3]] + [[0], [1]]
    for roles in ({}, {"units": 90}):
        assert_same(*(survey_of(rows, **roles).similarity_pairs(SMOOTH) for rows in (x, x[::-1])))


def test_colwell_is_for_richness_at_a_given_effort():
    survey = survey_of([COUNTS])
    rows = survey.standardize(0.7, q=[0, 1], variance="colwell")
    at_that_effort = survey.rarefy(rows["effort"][0], variance="colwell")
    assert rows["se"].tolist() == pytest.approx([at_that_effort["se"].item(), np.nan], nan_ok=True)
    seen = 1 - 0.5**COUNTS
    variance = seen @ seen - seen.sum() ** 2 / (18 + 49 / 50 * 81 / 8)
    assert survey.rarefy_area(0.5, variance="colwell")["se"].item() ** 2 == pytest.approx(variance)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variance": "chapter"}, "'jackknife' or 'colwell'"),
        ({"variance": "colwell", "n_boot": 10}, "Leave out one"),
    ],
)
def test_a_variance_that_cannot_be_given(options, message):
    with pytest.raises(richness.InputError, match=message):
        survey_of([COUNTS]).rarefy(**options)


@pytest.mark.parametrize("n_boot", [0, 5])
def test_the_interval_of_an_observed_measure_is_marked(n_boot):
    x = random_matrix(0, sites=2, species=200) * (random_matrix(1, 2, 200) > 0)
    rows = survey_of(x).similarity_pairs("all", n_boot=n_boot, seed=0).set_index("measure")
    needs = richness.estimators().query("target == 'similarity'").set_index("name")["needs"]
    observed_form = needs[rows.index].str.startswith("presence")
    assert ((rows["note"] == "sample_only") == (observed_form & rows["se"].notna())).all()
    assert set(rows.index[rows["se"].notna()]) == set(rows.index if n_boot else SMOOTH)


@ignore_richness_warnings
@pytest.mark.parametrize("counts", [[1] * 30, [10] * 5])
def test_equal_counts_do_not_pass_for_certainty(counts):
    survey = survey_of([counts])
    assert survey.diversity(1)["se"].item() > 0.01
    assert (survey.rarefy(2 * sum(counts), q=[1, 2])["se"].dropna() > 0.01).all()


def test_sites_with_nothing_in_common_have_no_analytic_error():
    rows = survey_of([[1, 2, 5, 0, 0], [0, 0, 0, 1, 4]]).similarity_pairs(SMOOTH)
    np.testing.assert_allclose(rows["estimate"], 0, atol=1e-15)
    assert rows[["se", "lower", "upper"]].isna().all(axis=None)


@ignore_richness_warnings
@pytest.mark.parametrize("seed", range(12))
def test_intervals_of_tiny_samples_keep_their_width(seed):
    x = np.random.default_rng(seed).multinomial([6, 12], [0.3, 0.25, 0.15, 0.1, 0.1, 0.05, 0.05])
    measures = ["chao_jaccard", "chao_sorensen", "horn_est", "bray_curtis_est"]
    rows = survey_of(x).similarity_pairs(measures, n_boot=50, seed=0)
    assert (rows["upper"] - rows["lower"] > rows["se"]).all()


def test_replicates_that_share_nothing_count():
    """One singleton in common, among doubletons: Jaccard is 0 in many replicates."""
    survey = survey_of([[1, 50, 0, 2, 0], [1, 0, 50, 0, 2]])
    assert survey.similarity_pairs("jaccard", n_boot=500, seed=0)["se"].item() > 0.08


@ignore_richness_warnings
@pytest.mark.parametrize("units", [None, 120])
def test_a_sample_without_singletons_still_varies(units):
    counts = np.array([100, 50, 20, 10, 3, 2, 2])
    n = units or counts.sum()
    random = np.random.default_rng(0)
    if units:
        drawn = random.binomial(n, counts / n, (20_000, len(counts)))
    else:
        drawn = random.multinomial(n, counts / n, 20_000)
    spread = (drawn > 0).sum(axis=1).std()
    survey = survey_of([counts], **({"units": units} if units else {}))
    rows = [survey.rarefy([n, 2 * n]), survey.rarefy_area([1, 2]), survey.standardize()]
    for each in rows:
        np.testing.assert_allclose(each["se"], spread, rtol=0.03)
    assert survey.rarefy(round(0.8 * n))["se"].item() > 0.7 * spread


@ignore_richness_warnings
def test_two_individuals_of_one_species_are_no_certainty():
    assert survey_of([[2]]).rarefy([2, 4])["se"].tolist() == pytest.approx([8**0.5 / 9] * 2)
