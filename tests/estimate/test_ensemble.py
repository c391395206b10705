"""The ensemble estimators and measures. test_simulations.py checks their coverage."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import richness
from tests.helpers.tables import (
    assert_same,
    by_year,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

MEASURES = ["sorensen_ensemble", "jaccard_ensemble"]
RESULT = ["estimate", "se", "lower", "upper"]
KINDS = [{}, {"units": 40}]


def mixture_quantiles(x, units, levels):
    """Of the missed species, by the equations in docs/ensemble.md: model by model, and exactly."""
    log_rate = np.linspace(-20, 9, 581)
    k = np.arange(11)[:, None]
    rate = np.exp(log_rate)
    chance = (
        stats.binom.pmf(k, units, -np.expm1(-rate / units)) if units else stats.poisson.pmf(k, rate)
    )
    f = np.array([(x == count).sum() for count in range(1, 11)])
    odds, log_weights = [], []
    for mu, s in itertools.product(np.arange(-7.25, 3.6, 0.25), np.arange(1, 16, 2) / 16):
        z = log_rate - mu
        for prior, density in (
            (2, stats.norm.pdf(z, 0, 2.5 * s)),
            (1, stats.loggamma.pdf(z + np.log(0.5 / s**2), 0.5 / s**2)),
            (3, np.exp(-3 * (1 - s) ** 2 * z) * (z > -1.001)),
            (0.1, stats.norm.pdf(z, 0, 0.3) + stats.norm.pdf(z, -1 - 4 * s, 0.3)),
        ):
            q = chance @ density
            q /= q[1:].sum()
            fit = f[f > 0] @ np.log(q[1:][f > 0]) / (1 + f.sum() / 100)
            odds.append(q[0])
            log_weights.append(np.log(prior) - 0.6 * np.log1p(q[0]) + fit)
    weights = np.exp(log_weights - np.max(log_weights))
    missed = np.arange(4000)
    given_model = stats.nbinom.cdf(missed[:, None], f.sum() + 0.5, 1 / (1 + np.array(odds)))
    return np.searchsorted(given_model @ weights / weights.sum(), levels)


@pytest.mark.parametrize("units", [None, 8])
def test_richness_is_near_the_exact_mixture(units):
    x = np.minimum(random_matrix(0, 1, 150, mean=1.5)[0], units or 99)
    row = survey_of([x], **({"units": units} if units else {})).estimate("ensemble").iloc[0]
    lower, below, median, above, upper = mixture_quantiles(
        x, units, [0.025, 0.1587, 0.5, 0.8413, 0.975]
    )
    found = row[["lower", "estimate", "upper"]] - row["observed"]
    # The mixture has whole values, and the library adds its two sources of error as squares.
    assert [*found, row["se"]] == pytest.approx(
        [lower, median, upper, (above - below) / 2], rel=0.05, abs=1.5
    )


@ignore_richness_warnings
@given(
    arrays(int, (4, 12), elements=st.sampled_from([0, 0, 1, 1, 2, 3, 11]), fill=st.nothing()),
    st.sampled_from(KINDS),
)
def test_no_set_shares_more_than_its_pairs_or_sites(x, roles):
    survey = survey_of(np.hstack([x, 3 * np.eye(4, dtype=int)]), **roles)
    own = survey.estimate("ensemble").set_index("site")
    pairs = survey.shared_pairs("ensemble").set_index(["site_1", "site_2"])
    for order in (2, 3, 4):
        for row in survey.shared_multisite("ensemble", order=order).itertuples():
            assert row.observed <= row.lower <= row.estimate <= row.upper
            assert row.upper <= own.loc[list(row.sites), "upper"].min()
            assert row.estimate <= own.loc[list(row.sites), "estimate"].min()
            inner = pairs.loc[list(itertools.combinations(row.sites, 2))]
            assert row.estimate <= inner["estimate"].min()
        rows = survey.similarity_multisite(MEASURES, order=order)
        assert (np.diff(rows[["lower", "estimate", "upper"]], prepend=0, append=1) >= 0).all()


def results(survey, sites=None, **options):
    return [
        survey.shared_multisite("ensemble", sites, **options)[RESULT],
        survey.similarity_multisite(MEASURES, sites, **options)[RESULT],
    ]


@pytest.mark.parametrize("roles", KINDS)
@pytest.mark.parametrize("size", [2, 3, 5])
def test_a_result_depends_on_its_own_sites_alone(size, roles):
    x = random_matrix(size, sites=7)
    alone = survey_of(x[:size], **roles)
    among_others = survey_of(x, **roles)
    assert alone.estimate("ensemble").equals(among_others.estimate("ensemble").head(size))
    shuffled = results(survey_of(x[:size][::-1, ::-1], **roles))
    chosen = results(among_others, list("abcde"[:size]))
    for expected, same, reordered in zip(results(alone), chosen, shuffled, strict=True):
        assert same.equals(expected)
        assert_same(reordered, expected)


def test_sites_with_their_own_numbers_of_units():
    x = np.minimum(random_matrix(0, sites=4), 3)
    units = {"a": 3, "b": 12, "c": 3, "d": 5000}
    together = survey_of(x, units=units).estimate("ensemble")[RESULT]
    apart = [
        survey_of([row], units=n).estimate("ensemble")
        for row, n in zip(x, units.values(), strict=True)
    ]
    assert together.equals(pd.concat(apart, ignore_index=True)[RESULT])
    assert together["estimate"].nunique() == 4


def test_by_and_xarray_give_the_same_ensemble():
    records = by_year()
    for method in ("estimate", "shared_multisite"):
        loop = [getattr(part.richness, method)("ensemble") for _, part in records.groupby("year")]
        together = getattr(records.richness(by="year"), method)("ensemble")
        assert_same(together[RESULT], pd.concat(loop, ignore_index=True)[RESULT])
    x = random_matrix(0)
    cube = xr.DataArray(x, dims=["site", "species"]).richness
    np.testing.assert_array_equal(
        cube.shared_matrix("ensemble"), survey_of(x).shared_matrix("ensemble")
    )


def test_sets_of_unlike_sizes_in_one_call():
    tables = {size: richness.datasets.simulate_survey(size, seed=size) for size in (1, 2, 3, 5)}
    records = pd.concat(tables, names=["size"]).reset_index("size")
    together = records.richness(by="size").shared_multisite("ensemble")[RESULT]
    apart = [table.richness.shared_multisite("ensemble")[RESULT] for table in tables.values()]
    assert_same(together, pd.concat(apart, ignore_index=True))
    assert_same(together.head(1), tables[1].richness.estimate("ensemble")[RESULT])


def test_hundreds_of_sites_at_once():
    x = random_matrix(0, sites=300, species=30, mean=8)
    row = survey_of(x).shared_multisite("ensemble").iloc[0]
    assert (x > 0).all(axis=0).sum() == row["observed"] < row["estimate"]
    assert row["lower"] <= 30 <= row["upper"] + 0.5


def test_a_higher_level_gives_a_wider_interval():
    survey = survey_of(random_matrix(1, sites=2, species=90) * (random_matrix(2, 2, 90) > 0))
    narrow, wide = (
        pd.concat([survey.estimate("ensemble", level=level)[RESULT], *results(survey, level=level)])
        for level in (0.5, 0.9)
    )
    assert narrow[["estimate", "se"]].equals(wide[["estimate", "se"]])
    assert (wide["lower"] < narrow["lower"]).all()
    assert (wide["upper"] > narrow["upper"]).all()


def test_a_bootstrap_leaves_the_ensemble_alone():
    survey = survey_of(random_matrix(0, sites=2))
    options = {"n_boot": 5, "seed": 0}
    for method, names in (
        (survey.estimate, ["ensemble", "chao"]),
        (survey.shared_pairs, ["ensemble", "chao"]),
        (survey.similarity_pairs, ["jaccard_ensemble", "morisita"]),
    ):
        plain = method(names)[RESULT]
        resampled = method(names, **options)[RESULT]
        assert resampled[::2].equals(plain[::2])
        assert resampled[1::2].equals(
            method(names[1], **options)[RESULT].set_axis(plain.index[1::2])
        )


def test_all_leaves_the_ensemble_out():
    survey = survey_of(random_matrix(0))
    names = [*survey.estimate("all")["estimator"], *survey.shared_pairs("all")["estimator"]]
    assert not any(
        "ensemble" in name for name in [*names, *survey.similarity_pairs("all")["measure"]]
    )


def test_jaccard_follows_from_sorensen():
    rows = survey_of(random_matrix(0, mean=3)).similarity_pairs(MEASURES).set_index("measure")
    sorensen, jaccard = (
        rows.loc[name, ["estimate", "lower", "upper"]].to_numpy() for name in MEASURES
    )
    np.testing.assert_allclose(jaccard, sorensen / (2 - sorensen))


def test_a_thorough_survey_gives_what_was_observed():
    x = (
        np.array([[1, 1, 1, 1, 0, 0], [0, 1, 1, 1, 1, 0], [0, 0, 1, 1, 1, 1]]).repeat(50, axis=1)
        * 60
    )
    with pytest.warns(richness.RichnessWarning, match="singleton"):
        pair, trio = (results(survey_of(x), list(sites)) for sites in ("ab", "abc"))
    assert [pair[0]["estimate"].item(), trio[0]["estimate"].item()] == pytest.approx(
        [150, 100], abs=0.5
    )
    assert pair[1]["estimate"].tolist() == pytest.approx([3 / 4, 3 / 5], abs=0.005)
    assert trio[1]["estimate"].tolist() == pytest.approx([3 / 4, 1 / 2], abs=0.005)
