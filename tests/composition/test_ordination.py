"""``ordinate``, and what ``plot.ordination`` adds to it."""

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.spatial.distance import pdist, squareform

import richness
from richness._formulas import ordination
from tests.helpers.drawn import legend_texts, points
from tests.helpers.tables import assert_same, by_year, frame_of, random_matrix, survey_of

COUNTS = random_matrix(2, sites=14)
SURVEY = survey_of(COUNTS).assign(soil=dict(zip("abcdefghijklmn", "xxxxxxyyyyyyzz", strict=True)))
AXES = ["axis_1", "axis_2"]


@pytest.fixture(autouse=True)
def few_starts_and_no_figures_left(monkeypatch):
    monkeypatch.setattr(ordination, "n_random_starts", lambda _: 4)
    yield
    plt.close("all")


def plain_stress(distances, coordinates):
    d = pdist(coordinates)
    d = d[np.lexsort([d, squareform(distances).round(10)])]
    return np.linalg.norm(d - optimize.isotonic_regression(d).x) / np.linalg.norm(d)


def test_all_the_principal_coordinates_keep_euclidean_distances():
    survey = survey_of(COUNTS[:4])
    rows = survey.ordinate("jaccard", axes=4)
    assert list(rows)[3:7] == ["axis_3", "axis_4", "explained_1", "explained_2"]
    assert_allclose(squareform(pdist(rows.filter(like="axis"))), survey.distance_matrix("jaccard"))
    variances = rows.filter(like="axis").var()
    assert_allclose(rows.filter(like="explained").iloc[0], variances / variances.sum())


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_the_stress_is_that_of_the_points_with_weak_ties(axes):
    survey = survey_of(COUNTS[:, :8])  # which has many ties
    distances = survey.distance_matrix("jaccard").to_numpy()
    rows = survey.ordinate("jaccard", method="nmds", axes=axes, seed=0)
    found = rows.filter(like="axis").to_numpy()
    assert list(rows)[-2:] == ["stress", "note"]
    assert_allclose(rows["stress"], plain_stress(distances, found), atol=1e-9)
    for nudge in np.random.default_rng(0).normal(0, 1e-3, (20, *found.shape)):
        assert plain_stress(distances, found + nudge) > rows["stress"][0]
    moments = found.T @ found
    assert_allclose(moments, np.diag(np.sort(moments.diagonal())[::-1]), atol=1e-9)
    assert_allclose(found.mean(axis=0), 0, atol=1e-12)


def test_nmds_finds_a_map_from_the_order_of_its_distances():
    places = np.random.default_rng(0).random((40, 2))
    distances = squareform(pdist(places) ** 3)
    start = ordination.principal_coordinates(distances).points
    found = ordination.nonmetric_scaling(distances, start, 0)
    assert found.stress < 1e-3
    assert stats.pearsonr(pdist(found.points), pdist(places))[0] > 0.999


def test_a_search_that_stops_short_gives_no_points(monkeypatch):
    for name in ("SEARCHING", "FINISHING"):
        monkeypatch.setattr(ordination, name, {"maxiter": 1})
    rows = SURVEY.ordinate(method="nmds", seed=0)
    assert set(rows["note"]) == {"not_converged"}
    assert rows[[*AXES, "stress"]].isna().all(axis=None)


@pytest.mark.parametrize("method", ["pcoa", "nmds"])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_a_seed_gives_one_result_in_every_layout(method, kind):
    records = by_year((2001, 2002, 2003), sites=9).query("year != 2002")

    def ordinated(survey):
        return survey.ordinate("jaccard", method=method, seed=5, effort="least")

    rows = ordinated(records.richness(by="year", kind=kind))
    lazy = ordinated(dd.from_pandas(records, 3).richness(by="year", kind=kind))
    assert_same(lazy.compute().astype(rows.dtypes), rows)
    cube = records.set_index(["species", "site", "sample", "year"])["count"].to_xarray()
    cube = cube.isel(site=slice(None, None, -1))
    for array in (cube, cube.chunk(site=4)):
        found = ordinated(array.richness(kind=kind)).to_dataframe(["year", "site"]).sort_index()
        assert_allclose(found[AXES], rows[AXES], atol=1e-6)


@pytest.mark.parametrize("method", ["pcoa", "nmds"])
def test_awkward_sites_keep_their_rows(method):
    counts = np.vstack([COUNTS[:5], 0 * COUNTS[0], np.eye(40, dtype=int)[0], COUNTS[[0, 1, 1]]])
    year = dict(zip(frame_of(counts).index, [1] * 7 + [2, 3, 3], strict=True))
    survey = survey_of(counts).assign(year=year).groupby("year")
    with pytest.warns(richness.RichnessWarning, match="site 'f' in year 1, site 'g' in year 1"):
        rows = survey.ordinate("bray_curtis", method=method, effort=20, seed=0)
    assert rows["note"].tolist() == [""] * 5 + ["empty", "undefined", "undefined", "", ""]
    alone = survey_of(COUNTS[:5]).ordinate("bray_curtis", method=method, effort=20, seed=0)
    assert_allclose(rows[AXES][:5], alone[AXES])
    assert rows[AXES][5:8].isna().all(axis=None)
    assert not survey_of(COUNTS[[0, 0, 0]]).ordinate(method=method)[AXES].to_numpy().round(9).any()


@pytest.mark.parametrize(
    "options", [{"method": "pca"}, {"axes": 0}, {"axes": 15}, {"seed": -1}, {"effort": -2}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises(richness.InputError, match=f"{next(iter(options))}="):
        SURVEY.ordinate("jaccard", **options)


@pytest.mark.parametrize("method", ["pcoa", "nmds"])
def test_the_plot_draws_ordinate(method):
    options = {"method": method, "seed": 1, "effort": "least"}
    rows = SURVEY.ordinate("bray_curtis", **options)
    ax = SURVEY.plot.ordination("bray_curtis", hue="soil", **options)
    assert_allclose(points(ax, "y"), rows.query("soil == 'y'")[AXES])
    assert f"{COUNTS.sum(axis=1).min()} individuals" in ax.texts[0].get_text()
    assert not ax.patches
    if method == "nmds":
        assert f"Stress: {rows['stress'][0]:.3f}" in ax.texts[0].get_text()


def test_an_ellipse_is_the_95_percent_contour_of_its_group():
    ax = SURVEY.plot.ordination("horn", hue="soil", ellipse=True)
    for soil, ellipse in zip("xy", ax.patches, strict=True):
        own = points(ax, soil)
        edge = ellipse.get_patch_transform().transform([[1, 0], [0, 1], [0.6, 0.8]]) - own.mean(0)
        squared = np.sum(edge @ np.linalg.inv(np.cov(own.T)) * edge, axis=1)
        assert_allclose(squared, stats.chi2.ppf(0.95, 2))
    assert legend_texts(ax.get_legend()) == ["x", "y", "z", "95% of sites, if normal"]
    assert "1 group(s) have too few sites" in ax.texts[0].get_text()
