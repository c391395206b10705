"""Estimators for one site, against the papers and hand calculations.

Chao and Chiu is their chapter "Estimation of Species Richness and Shared Species Richness".
"""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import richness
from richness import datasets
from tests.helpers import plain
from tests.helpers.tables import counts_of, ignore_richness_warnings, random_matrix, survey_of


def estimate_of(counts, estimator, *, units=None, population=None, **options):
    """The result's row for one site with these counts."""
    roles = {"population": population} | ({"units": units} if units else {})
    return survey_of([counts], **roles).estimate(estimator, **options).iloc[0]


def test_beetles_match_chao_and_chiu():
    """Their Example 3, which prints these to one decimal."""
    rows = datasets.beetles().richness.from_frequencies().estimate(small_sample=False)
    expected = [[464.80, 136.85], [284.12, 50.52]]
    np.testing.assert_allclose(rows[["estimate", "se"]], expected, atol=0.005)
    np.testing.assert_allclose(
        rows[["lower", "upper"]], [[281.4, 846.9], [213.9, 420.9]], atol=0.06
    )


def test_ciliates_match_chao_and_chiu():
    """Their Example 4, on the counts of Table 5."""
    rows = datasets.ciliates().richness.from_frequencies().estimate()
    assert set(rows["estimator"]) == {"chao2"}
    expected = [[216.0, 26.1], [402.2, 41.4], [270.3, 34.9]]
    np.testing.assert_allclose(rows[["estimate", "se"]], expected, atol=0.05)


@pytest.mark.parametrize(
    ("estimator", "options", "estimate", "se", "digit"),
    [
        ("chao2", {}, 130.57, 22.75, 0.01),
        ("jackknife1", {}, 116.6, 8.9, 0.1),
        ("jackknife2", {}, 141.45, 14.87, 0.01),
        ("ice", {}, 133.595, 20.793, 0.001),
        ("ice1", {}, 155.184, 34.275, 0.001),
        ("homogeneous", {"small_sample": False}, 109.0, 10.6, 0.1),
    ],
)
def test_cottontails_match_chao_and_chiu(estimator, options, estimate, se, digit):
    """Their Table 3, which prints one decimal.

    Its ICE and ICE-1 do not follow from their formulas, so those are from their current program.
    """
    row = datasets.cottontails().richness.from_frequencies().estimate(estimator, **options).iloc[0]
    assert [row["estimate"], row["se"]] == pytest.approx([estimate, se], abs=digit / 2)


def test_cottontails_under_the_beta_binomial():
    """Chao and Chiu, Table 3."""
    row = datasets.cottontails().richness.from_frequencies().estimate("beta_binomial_cmle").iloc[0]
    assert row["estimate"] == pytest.approx(320.6, abs=0.05)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("last", [6, 10**6])
def test_jackknife_equals_its_definition(order, last):
    counts = [1] * 9 + [2] * 4 + [3, 3, 4, 5, last]
    row = estimate_of(counts, f"jackknife{order}")
    assert row["estimate"] == pytest.approx(plain.jackknife(counts, sum(counts), order), rel=1e-12)


def test_jackknife_without_small_sample_factors():
    row = estimate_of([1] * 9 + [2] * 4 + [3, 3, 7], "jackknife3", small_sample=False)
    assert row["estimate"] == pytest.approx(16 + 3 * 9 - 3 * 4 + 2)
    assert row["se"] ** 2 == pytest.approx(16 * 9 + 4 * 4 + 4 * 2 + 1 - 33)


def test_chao_without_doubletons():
    row = estimate_of([1, 1, 1, 7], "chao")  # K = 0.9
    assert (row["estimate"], row["note"]) == (pytest.approx(6.7), "bias_corrected")
    assert row["se"] ** 2 == pytest.approx(2.7 + 0.81 * 3 * 25 / 4 - 0.81 * 81 / (4 * 6.7))


@ignore_richness_warnings
def test_interval_when_nothing_is_missing():
    row, e = estimate_of([2, 2, 3], "chao"), np.exp([-2.0, -2.0, -3.0])
    se = math.sqrt((e - e**2).sum() - (e @ [2, 2, 3]) ** 2 / 7)
    assert (row["estimate"], row["lower"], row["note"]) == (3, 3, "no_singletons")
    assert [row["se"], row["upper"]] == pytest.approx([se, (3 + 1.959964 * se) / (1 - e.mean())])


def test_level_sets_the_interval():
    row = estimate_of([1, 1, 1, 1, 2, 2, 9], "chao", level=0.8)
    unseen = row["estimate"] - 7
    ratio = math.exp(1.2815516 * math.sqrt(math.log(1 + row["se"] ** 2 / unseen**2)))
    assert [row["lower"], row["upper"]] == pytest.approx([7 + unseen / ratio, 7 + unseen * ratio])


def test_error_of_ichao():
    def ichao(x, w):
        f1, f2, f3, f4 = (w[x == k].sum() for k in (1, 2, 3, 4))
        factor = (x.sum() - 1) / x.sum()
        return w.sum() + factor * f1**2 / (2 * f2) + f3 / (4 * f4) * (f1 - f2 * f3 / (2 * f4))

    x = np.array([1] * 12 + [2] * 5 + [3] * 3 + [4] * 2 + [9])
    assert estimate_of(x, "ichao")[["estimate", "se"]].tolist() == pytest.approx(
        plain.with_error(ichao, x)
    )


@pytest.mark.parametrize(
    ("counts", "estimator", "estimate", "note"),
    [
        ([1, 1, 1, 17], "ace", 4 + 0.95 * 3, "fallback"),
        ([1, 1, 1, 17], "homogeneous", 4 + 0.95 * 3, "fallback"),
        ([1, 1, 1, 17], "chao_bunge", np.nan, "undefined"),
        ([1] * 30 + [10], "chao_bunge", np.nan, "undefined"),
        ([1, 1, 1], "homogeneous_mle", np.nan, "undefined"),
        ([1, 2, 2, 2, 2, 2], "jackknife2", 6, "clipped"),
        ([1, 2], "jackknife4", np.nan, "undefined"),
        ([20, 30], "ace", 2, "no_singletons"),
        ([20, 30], "gamma_poisson_cmle", 2, "no_singletons"),
        ([1] * 200 + [2] * 5 + [9] * 5, "gamma_poisson_cmle", np.nan, "not_converged"),
        ([1] * 200 + [2] * 5 + [9] * 5, "gamma_poisson_umle", np.nan, "not_converged"),
        ([1] + [3] * 30, "gamma_poisson_cmle", np.nan, "not_converged"),
        ([1, 1, 1], "npmle", np.nan, "not_converged"),
    ],
)
@ignore_richness_warnings
def test_degenerate_counts_get_their_estimate_and_note(counts, estimator, estimate, note):
    row = estimate_of(counts, estimator)
    assert (row["estimate"], row["note"]) == (pytest.approx(estimate, nan_ok=True), note)


def test_automatic_cutoff_is_the_mean_count():
    counts = [1, 1, 1, 2, 2, 5, 12, 15, 30, 131]  # a mean of 20
    assert estimate_of(counts, "ace", cutoff="auto").equals(estimate_of(counts, "ace", cutoff=20))
    assert (
        estimate_of(counts, "ace", cutoff=20)["estimate"] != estimate_of(counts, "ace")["estimate"]
    )


def test_chao_without_replacement_by_hand():
    counts = [1, 1, 1, 1, 2, 4]
    assert estimate_of(counts, "chao_wor", population=40)["estimate"] == pytest.approx(
        6 + 16 / (20 / 9 + 4 / 3)
    )
    huge = estimate_of(counts, "chao_wor", population=1e15)
    assert huge["estimate"] == pytest.approx(estimate_of(counts, "chao")["estimate"])
    census = estimate_of(counts, "chao_wor", population=10)
    assert census[["estimator", "estimate", "se", "lower", "upper"]].tolist() == [
        "chao1_wor",
        6,
        0,
        6,
        6,
    ]


@pytest.mark.parametrize("conditional", [True, False])
@pytest.mark.parametrize("units", [None, 12])
def test_fitted_models_equal_a_direct_fit(units, conditional):
    """Chao and Chiu's likelihood (5b) or (5d) from scipy, with numerical information."""
    random = np.random.default_rng(1)
    x = (
        random.binomial(12, random.beta(2, 10, 400))
        if units
        else random.negative_binomial(2, 0.5, 400)
    )
    x = x[x > 0]

    def model(logs):
        a, b = np.exp(logs[:2])
        return stats.betabinom(units, a, b) if units else stats.nbinom(a, 1 / (1 + b))

    def loss(point):
        law = model(point)
        if conditional:
            return len(x) * np.log(law.sf(0)) - law.logpmf(x).sum()
        unseen = 100 * point[2]
        choose = special.gammaln(len(x) + unseen + 1) - special.gammaln(unseen + 1)
        return -choose - unseen * law.logpmf(0) - law.logpmf(x).sum()

    start = [0.7, 2.3 if units else 0, 1][: 2 if conditional else 3]
    best = optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-7}).x
    steps = 1e-3 * np.eye(len(best))
    information = [
        [
            (loss(best + i + j) - loss(best + i - j) - loss(best - i + j) + loss(best - i - j))
            / 4e-6
            for i in steps
        ]
        for j in steps
    ]
    covariance = np.linalg.inv(information)
    if conditional:
        seen = model(best).sf(0)
        slope = (
            np.array(
                [len(x) / model(best + h).sf(0) - len(x) / model(best - h).sf(0) for h in steps]
            )
            / 2e-3
        )
        estimate = len(x) / seen
        variance = len(x) * (1 - seen) / seen**2 + slope @ covariance @ slope
    else:
        estimate, variance = len(x) + 100 * best[2], 1e4 * covariance[2, 2]

    name = f"{'beta_binomial' if units else 'gamma_poisson'}_{'cmle' if conditional else 'umle'}"
    row = estimate_of(x, name, units=units, cutoff=100)
    assert row["estimate"] == pytest.approx(estimate, rel=1e-6)
    assert row["se"] == pytest.approx(math.sqrt(variance), rel=1e-3)


@pytest.mark.parametrize("units", [None, 30])
def test_npmle_recovers_a_known_mixture(units):
    random = np.random.default_rng(2)
    rates = np.repeat([0.8, 5.0], [6000, 4000])
    x = random.binomial(units, rates / units) if units else random.poisson(rates)
    row = estimate_of(x, "npmle", units=units, cutoff=100)
    assert row["estimate"] == pytest.approx(10_000, rel=0.04)
    assert np.isnan(row["se"])


def test_a_failed_fit_leaves_other_sites_alone():
    good = counts_of(datasets.appalachian_plants())
    rows = survey_of([np.ones_like(good), np.minimum(good + np.arange(188) % 2, 9)]).estimate(
        "gamma_poisson_cmle"
    )
    assert rows["note"].tolist() == ["not_converged", ""]


def test_all_gives_the_estimators_that_the_table_allows():
    def names(survey):
        return set(survey.estimate("all")["estimator"])

    either = {"homogeneous", "bootstrap", *(f"jackknife{k}" for k in range(1, 6))}
    abundance = {"chao1", "chao1_bc", "ichao1", "ace", "ace1", "homogeneous_mle", "chao_bunge"}
    abundance |= {"chao1_denoised"}
    incidence = {"chao2", "chao2_bc", "ichao2", "ice", "ice1"}
    matrix, records = random_matrix(0), datasets.simulate_survey()
    assert names(survey_of(matrix)) == either | abundance
    assert names(survey_of(matrix, units=50, population=99)) == either | incidence | {"chao2_wor"}
    assert names(records.richness()) == either | abundance | incidence
    assert names(records.richness(kind="abundance")) == either | abundance


def test_a_named_kind_overrides_the_surveys():
    records = datasets.simulate_survey()
    pd.testing.assert_frame_equal(
        records.richness.estimate("chao2"), records.richness(kind="incidence").estimate()
    )
    pd.testing.assert_frame_equal(
        records.richness(kind="incidence").estimate("chao1"), records.richness.estimate()
    )


def test_every_listed_name_runs():
    records = datasets.simulate_survey(sites=2)
    methods = {"richness": "estimate", "shared": "shared_pairs", "similarity": "similarity_pairs"}
    listed = richness.estimators().query("target != 'phylogenetic'")  # which need a tree
    assert listed["target"].value_counts()["similarity"] == 26
    for name, target, kind in listed[["name", "target", "kind"]].to_numpy():
        survey = records.richness(kind=None if kind == "either" else kind, population=1000)
        effort = {"effort": "least"} if name == "expected" else {}
        rows = getattr(survey, methods[target])(name, **effort)
        # A law with three parameters can end on a boundary; other tests give each its own data.
        may_fail = name in ("geometric2", "sichel", "latent_class")
        assert rows["estimate"].notna().any() or may_fail, name


def test_summary_by_hand():
    row = survey_of([[1, 1, 1, 2, 5, 0]]).summary().iloc[0]
    assert row[["effort", "total", "observed", "f1", "f2"]].tolist() == [10, 10, 5, 3, 1]
    coverage = 1 - 0.3 * 27 / 29
    assert row["coverage"] == pytest.approx(coverage)
    assert row["cv"] ** 2 == pytest.approx(5 / coverage * 22 / 90 - 1)
    assert row["fisher_alpha"] * math.log(1 + 10 / row["fisher_alpha"]) == pytest.approx(
        5, rel=1e-12
    )

    row = survey_of([[1, 1, 1, 2, 5, 0]], units=5).summary().iloc[0]
    coverage = 1 - 0.3 * 12 / 14
    assert row[["effort", "total", "coverage"]].tolist() == pytest.approx([5, 10, coverage])
    assert row["cv"] ** 2 == pytest.approx(5 / coverage * 5 / 4 * 22 / 100 - 1)
    assert np.isnan(row["fisher_alpha"])


def test_npmle_does_not_run_away():
    """A Poisson sample of 300 species, in which a component of rate near 0 fits slightly better."""
    assert (
        estimate_of(np.repeat(np.arange(1, 7), [99, 69, 48, 28, 17, 5]), "npmle")["estimate"] < 400
    )


def test_bootstrap_without_replacement_knows_the_population():
    counts, roles = [1] * 20 + [2] * 15 + [3] * 10 + [9] * 30, {"units": 90, "population": 100}
    drawn = estimate_of(counts, "chao_wor", n_boot=1000, seed=0, **roles)
    assert drawn["se"] == pytest.approx(estimate_of(counts, "chao_wor", **roles)["se"], rel=0.25)


def test_ace_takes_no_negative_variation():
    """scikit-bio gives 14.667, which is 12/(1 − 4/22)."""
    counts = [1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3]
    assert estimate_of(counts, "ace")["estimate"] == pytest.approx(14.667, abs=5e-4)


def test_an_estimate_of_no_unseen_species_beside_a_singleton():
    """It has the error of the observed number, whose species are missed with (1 − x/19)^18."""
    counts = np.array([1, 2, 2, 2, 2, 9])
    missed = (1 - counts / 19) ** 18
    se = np.sqrt(missed @ (1 - missed))
    row = estimate_of(counts, "chao_bc")
    assert row[["estimate", "se", "lower", "upper"]].tolist() == pytest.approx(
        [6, se, 6, 6 + 1.959964 * se]
    )
