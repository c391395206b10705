"""``bootstrap``, ``chao1_denoised``, and the shared Laplace, jackknife and incidence estimators."""

import itertools

import numpy as np
import pytest
import xarray as xr

from tests.helpers.tables import random_matrix, survey_of


def test_bootstrap_by_hand():
    g = 1 + np.array([3 / 4, 3 / 4, 2 / 4]) ** 4
    row = survey_of([1, 1, 2]).estimate("bootstrap").iloc[0]
    assert [row["estimate"], row["se"] ** 2] == pytest.approx([g.sum(), g @ g - g.sum()])


@pytest.mark.parametrize("singletons", [0, 500])
def test_denoising_ignores_the_singletons_that_were_seen(singletons):
    """F = 4·144/(3·6) − 12·6/(2·3) = 20, and the other 21 species have 54 individuals."""
    row = (
        survey_of([1] * singletons + [2] * 12 + [3] * 6 + [4] * 3)
        .estimate("chao1_denoised")
        .iloc[0]
    )
    assert row["estimate"] == pytest.approx(21 + 20 + 73 / 74 * 400 / 24)
    assert (row["observed"], row["note"]) == (21 + singletons, "")
    assert 21 < row["lower"] < row["estimate"]


def test_laplace_by_hand():
    x = [[1, 1, 1, 2, 5, 0], [1, 2, 7, 1, 1, 1]]
    row = survey_of(x).shared_pairs("laplace", small_sample=False).iloc[0]
    assert row["estimate"] == pytest.approx(5 + 1.5 * 3 + 1.5 * 3 + 1.5 * 1.5 * 1)
    x[0][3] = 3
    row = survey_of(x).shared_pairs("laplace", small_sample=False).iloc[0]
    assert row["estimate"] == pytest.approx(5 + 1.5 * 2 + 0.75 * 2 + 1.5 * 0.75 * 1)
    assert row["note"] == "exceeds_site"  # the first site alone has 5 + 3·2/2 = 8 species


@pytest.mark.parametrize("n_sites", [2, 3])
@pytest.mark.parametrize("order", [1, 2])
def test_shared_jackknife_equals_deleting_units(order, n_sites):
    n = 4
    present = np.random.default_rng(0).random((n_sites, n, 30)) < 0.45
    weights = {1: [n, -(n - 1)], 2: [n**2 / 2, -((n - 1) ** 2), (n - 2) ** 2 / 2]}[order]
    subsets = [
        (list(kept), weight / len(all_kept))
        for deleted, weight in enumerate(weights)
        for all_kept in [list(itertools.combinations(range(n), n - deleted))]
        for kept in all_kept
    ]
    expected = 0
    for choice in itertools.product(subsets, repeat=n_sites):
        seen = [site[kept].any(axis=0) for site, (kept, _) in zip(present, choice, strict=True)]
        expected += np.prod([weight for _, weight in choice]) * np.all(seen, axis=0).sum()
    cube = xr.DataArray(present, dims=["site", "sample", "species"])
    found = cube.richness.shared_multisite(f"jackknife{order}")["estimate"].item()
    assert found == pytest.approx(expected)


def test_shared_homogeneous_for_incidence_by_hand():
    """At each site the shared f1 = 2 and f2 = 1 in 5 units, so f0 = 1.6 and B = 0.8."""
    survey = survey_of([[1, 1, 2, 3], [1, 2, 1, 3]], units=5)
    coverage = 1 - (0.8 * 3 + 0.8 * 3 - 0.64) / 14
    assert survey.shared_pairs("homogeneous")["estimate"].item() == pytest.approx(4 / coverage)
    plainly = survey.shared_pairs("homogeneous", small_sample=False)["estimate"].item()
    assert plainly == pytest.approx(4 / (1 - 5 / 14))


@pytest.mark.parametrize("name", ["ice", "laplace", "jackknife1", "jackknife2"])
def test_a_matrix_has_the_estimates_of_the_pairs(name):
    survey = survey_of(np.minimum(random_matrix(0), 9), units=9)
    above_diagonal = survey.shared_matrix(name).to_numpy()[np.triu_indices(5, 1)]
    np.testing.assert_allclose(above_diagonal, survey.shared_pairs(name)["estimate"])
