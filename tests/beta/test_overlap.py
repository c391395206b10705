"""``overlap``: the regions of a Venn diagram."""

import itertools
from collections import Counter

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import richness
from tests.helpers.tables import (
    assert_same,
    by_year,
    frame_of,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)


def subsets(sites):
    return [s for size in range(len(sites)) for s in itertools.combinations(sites, size + 1)]


def totals(survey, estimator, sites):
    return np.array([survey.shared_multisite(estimator, s)["estimate"].item() for s in sites])


@ignore_richness_warnings
@given(st.integers(0, 1000), st.integers(1, 6), st.sampled_from(["chao", "ensemble"]))
def test_regions_are_possible_and_add_up_to_the_union(seed, n_sites, estimator):
    matrix = random_matrix(seed, n_sites)
    table = frame_of(matrix) > 0
    rows = survey_of(matrix).overlap(estimator)
    patterns = Counter(tuple(table.index[table[species]]) for species in table)
    assert rows["sites"].tolist() == subsets(table.index)
    assert rows["observed"].tolist() == [patterns[sites] for sites in rows["sites"]]
    assert rows["observed"].sum() == table.any().sum()
    assert rows["estimate"].min() >= 0
    for subset in map(set, rows["sites"]):
        for belongs in (subset.issubset, subset.intersection):
            chosen = rows[rows["sites"].map(belongs).astype(bool)]
            assert chosen["estimate"].sum() > chosen["observed"].sum() - 1e-5


@pytest.mark.parametrize("estimator", ["chao", "ensemble"])
def test_possible_regions_are_those_of_inclusion_and_exclusion(estimator):
    survey = richness.datasets.simulate_survey(sites=2).richness()
    first, second, both = totals(survey, estimator, subsets(["site1", "site2"]))
    rows = survey.overlap(estimator)
    assert rows["estimate"].tolist() == pytest.approx([first - both, second - both, both])
    assert set(rows["note"]) == {""}


@pytest.mark.parametrize(("seed", "note"), [(2, "exceeds_pool"), (0, "clipped")])
def test_impossible_regions_become_the_nearest_that_another_solver_finds(seed, note):
    survey = survey_of(random_matrix(seed, 3))
    rows = survey.overlap()
    sites = list(map(set, rows["sites"]))
    inside = np.array([[a <= b for b in sites] for a in sites], float)
    touching = np.array([[bool(a & b) for b in sites] for a in sites], float)
    wanted = totals(survey, "chao", rows["sites"])
    both = np.vstack([inside, touching])
    scale = 1 + wanted - inside @ rows["observed"]
    best = optimize.minimize(
        lambda regions: (((inside @ regions - wanted) / scale) ** 2).sum(),
        rows["observed"],
        method="SLSQP",
        bounds=optimize.Bounds(0, np.inf),
        constraints=optimize.LinearConstraint(both, both @ rows["observed"]),
        tol=1e-14,
    )
    raw = np.linalg.solve(inside, wanted)
    assert raw.min() < -1
    assert rows["estimate"].tolist() == pytest.approx(best.x, abs=1e-4)
    assert (rows["note"] == note).tolist() == (abs(best.x - raw) > 1e-3).tolist()


@pytest.mark.parametrize("copies", [False, True])
def test_eight_sites_keep_about_their_own_richness(copies):
    """Copies of one site share an enormous number, by the lower bound's formula."""
    matrix = random_matrix(0, 8, species=200)
    survey = survey_of(matrix[[0] * 8] if copies else matrix)
    rows = survey.overlap()
    for site in survey.estimate().itertuples():
        own = rows["estimate"][rows["sites"].map({site.site}.issubset)].sum()
        assert site.observed <= own <= 1.5 * site.estimate


def test_groups_of_unequal_sizes():
    records = by_year(sites=3)
    rows = records.richness(by="year").overlap()
    assert rows.groupby("year").size().tolist() == [7, 3, 7]
    alone = records.query("year == 2002").drop(columns="year").richness.overlap()
    assert rows.query("year == 2002")["estimate"].tolist() == alone["estimate"].tolist()
    named = records.richness(by="year").overlap(sites=["site1", "site2"]).query("year == 2002")
    assert named["note"].tolist() == ["empty", "", "empty"]


def test_too_many_sites_and_other_estimators():
    survey = survey_of(random_matrix(0, 9))
    with pytest.raises(richness.LimitError, match=r"up to 8 sites.*there are 9.*sites="):
        survey.overlap()
    with pytest.raises(richness.InputError, match="Choose from chao, ensemble"):
        survey.overlap("ace", sites=["a", "b"])


def sparse_tables(n_sites, n_tables):
    random = np.random.default_rng(0)
    for _ in range(n_tables):
        means = 0.6 * random.lognormal(0, 1, 15) * (random.random((n_sites, 15)) < 0.7)
        yield random.poisson(means)


@ignore_richness_warnings
def test_the_order_of_the_sites_changes_no_region():
    """SciPy's nnls gets a tenth of these wrong, without an error."""
    for matrix in sparse_tables(5, 60):
        forth, back = (survey_of(rows).overlap() for rows in (matrix, matrix[::-1]))
        assert "not_converged" not in {*forth["note"], *back["note"]}
        np.testing.assert_allclose(
            np.sort(forth["estimate"]), np.sort(back["estimate"]), rtol=0, atol=1e-5
        )


def test_a_wrong_solution_is_never_given(monkeypatch):
    survey = survey_of(random_matrix(2, 3))
    expected = survey.overlap()
    monkeypatch.setattr(optimize, "nnls", lambda a, b, **_: (np.full(a.shape[1], 0.1), 0))
    assert_same(survey.overlap(), expected)
    monkeypatch.setattr(
        optimize, "lsq_linear", lambda a, *_, **__: optimize.OptimizeResult(x=0 * a[0])
    )
    rows = survey.overlap()
    assert set(rows["note"]) == {"not_converged"}
    assert rows["estimate"].isna().all()
    assert rows["observed"].equals(expected["observed"])


@ignore_richness_warnings
@pytest.mark.parametrize("estimator", ["chao", "ensemble"])
@pytest.mark.parametrize("units", [None, 40])
def test_regions_that_outnumber_the_pooled_sites_species_say_so(estimator, units):
    """Each table is a group of one survey."""
    tables = list(sparse_tables(4, 25))
    cube = xr.DataArray(tables, dims=["table", "site", "species"])
    rows = cube.richness(units=units).overlap(estimator)
    pooled = cube.sum("site").richness(units=units and 4 * units).estimate(estimator)
    is_above = rows["estimate"].sum("sites") > pooled["upper"]
    assert is_above.any() or estimator == "ensemble"
    assert not is_above.all()
    assert (((rows["note"] == "exceeds_pool") == is_above) | rows["estimate"].isnull()).all()
