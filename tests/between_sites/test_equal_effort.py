"""Distances and shared species at equal effort or coverage."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import richness
from richness._stats.pairs import equal_effort
from tests.helpers.tables import assert_same, by_year, cube_of, random_matrix, survey_of

MEASURES = ["jaccard", "sorensen", "bray_curtis", "morisita_horn"]
TINY = np.array([[3, 2, 1, 1, 0], [1, 0, 4, 2, 1], [2, 2, 0, 1, 1]])


def every_subsample(counts, m):
    """A row of counts for each set of m of the individuals."""
    individuals = np.repeat(np.arange(len(counts)), counts)
    chosen = itertools.combinations(individuals, m)
    return np.array([np.bincount(each, minlength=len(counts)) for each in chosen])


def first_value(result):
    return result["estimate"].iloc[0]


@pytest.mark.parametrize("m", [1, 3, 6])
def test_against_every_pair_of_subsamples(m):
    first, second, third = (every_subsample(counts, m) for counts in TINY)
    x, y = first[:, None], second[None]
    shared = ((x > 0) & (y > 0)).sum(axis=2).mean()
    pooled = ((x > 0) | (y > 0)).sum(axis=2).mean()
    squares = (x**2).sum(axis=2).mean() + (y**2).sum(axis=2).mean()
    right = {
        "jaccard": shared / pooled,
        "sorensen": 2 * shared / (shared + pooled),
        "bray_curtis": np.minimum(x, y).sum(axis=2).mean() / m,
        "morisita_horn": 2 * (x * y).sum(axis=2).mean() / squares,
    }
    survey = survey_of(TINY)
    found = survey.similarity_pairs(MEASURES, effort=m)["estimate"][:4]
    np.testing.assert_allclose(found, [right[name] for name in MEASURES], rtol=1e-12)
    assert first_value(survey.shared_pairs("expected", effort=m)) == pytest.approx(shared)
    in_all = ((x * y)[:, :, None] * third > 0).sum(axis=3).mean()
    assert first_value(survey.shared_multisite("expected", effort=m)) == pytest.approx(in_all)


@pytest.fixture(scope="module")
def surveys(reference):
    def table(name):
        return richness.read(reference / "data" / name).richness

    return {
        "mites": table("mites.csv").from_wide(),
        "bci_trees": table("bci_trees.csv").from_wide(),
        "brazil_trees": table("brazil_trees.csv").from_wide("index"),
        "mothur_otus": table("mothur_otus.shared")(),
        "fish": table("fish.csv")(),
        "ciliates": table("ciliates.csv")(),
    }


def test_matches_other_tools(reference, surveys):
    expected = pd.read_csv(reference / "reference" / "equal_effort.csv")
    for row in expected[~expected["measure"].str.contains("unifrac")].itertuples():
        survey = surveys[row.data]
        argument, value = row.at.replace("units", "effort").split("=")
        given = {"sites": row.sites.split("+"), argument: float(value)}
        if row.measure == "shared":
            found = first_value(survey.shared_multisite("expected", **given))
        elif row.measure == "jaccard_se":
            found = survey.similarity_pairs("jaccard", **given)["se"].item()
        else:
            found = survey.distance_matrix(row.measure, **given).iloc[0, 1]
        assert found == pytest.approx(row.value, rel=1e-8), row


def bray_curtis_by_scipy(first, second, m):
    k = np.arange(m)[:, None]
    more = [stats.hypergeom.pmf(k + 1, x.sum(), x, m)[::-1].cumsum(0) for x in (first, second)]
    return (more[0] * more[1]).sum() / m


@pytest.mark.parametrize("batch", [2**22, 50])
def test_bray_curtis_of_large_counts_in_one_batch_or_many(monkeypatch, batch):
    monkeypatch.setattr(equal_effort, "BATCH", batch)
    monkeypatch.setattr(equal_effort, "KEPT_BATCHES", 2)
    random = np.random.default_rng(0)
    matrix = random.poisson(random.lognormal(3, 1.5, 8) * random.lognormal(0, 1, (4, 8)))
    m = int(0.9 * matrix.sum(axis=1).min())
    right = [bray_curtis_by_scipy(*pair, m) for pair in itertools.combinations(matrix, 2)]
    survey = survey_of(matrix)
    found = survey.similarity_pairs("bray_curtis", effort=m)
    np.testing.assert_allclose(found["estimate"], right, rtol=1e-9)
    assert_same(survey.similarity_pairs("bray_curtis", effort=m, pairs=found), found)


def test_a_trillion_individuals_are_drawn_as_if_with_replacement():
    shares = np.array([[0.5, 0.3, 0.2], [0.1, 0.25, 0.65]])
    more = stats.binom.sf(np.arange(200)[:, None, None], 200, shares)
    found = survey_of(shares * 1e12).similarity_pairs("bray_curtis", effort=200)
    assert first_value(found) == pytest.approx(more.prod(axis=1).sum() / 200, rel=1e-8)


@pytest.mark.parametrize("measure", MEASURES)
def test_the_whole_of_equal_samples_gives_the_plain_measure(measure):
    survey = survey_of(np.random.default_rng(1).multinomial(60, np.arange(20) / 190, 4))
    assert_same(survey.distance_matrix(measure, effort="least"), survey.distance_matrix(measure))


@pytest.mark.parametrize("measure", MEASURES)
def test_every_call_gives_the_same_values(measure):
    survey = survey_of(random_matrix(2))
    matrix = survey.similarity_matrix(measure, effort=20)
    assert matrix.equals(matrix.T)
    assert (np.diag(survey.distance_matrix(measure, effort=20)) == 0).all()
    between = survey.similarity_matrix(measure, effort=20, sites=["d"], against=["a", "e"])
    assert_same(between, matrix.loc[["d"], ["a", "e"]])
    for rows in (survey.similarity_pairs(measure, effort=20), survey.nearest(measure, effort=20)):
        cells = [matrix.loc[a, b] for a, b in zip(rows["site_1"], rows["site_2"], strict=True)]
        np.testing.assert_allclose(rows["estimate"], cells, rtol=1e-12)


def test_shallow_and_empty_sites_keep_their_rows():
    survey = survey_of([[5, 3, 1, 1], [4, 4, 1, 2], [1, 1, 0, 1], [0, 0, 0, 0]])
    for measure in MEASURES:
        found = survey.similarity_pairs(measure, effort=5, sites="a", against=["b", "c", "d"])
        assert found["note"].tolist() == ["", "undefined", "empty"]
        assert found["estimate"].isna().tolist() == [False, True, True]
    assert_same(*(survey.distance_matrix("jaccard", effort=m) for m in ("least", 3)))


def test_shared_species_are_extrapolated_along_the_sites_own_curves():
    survey = survey_of(random_matrix(3, sites=3, species=80))
    own = survey.rarefy(effort=200)["estimate"]
    matrix = survey.shared_matrix("expected", effort=200)
    np.testing.assert_allclose(np.diag(matrix), own)
    assert (matrix.to_numpy() <= own.to_numpy() * (1 + 1e-12)).all()
    far = survey.shared_pairs("expected", effort=10_000)
    assert set(far["note"]) <= {"far_extrapolation", "clipped"}
    assert (far["estimate"] > far["observed"]).all()


def test_a_copy_shares_no_more_than_it_has():
    counts = [1] * 8 + [2, 5]
    found = survey_of([counts, counts]).shared_pairs("expected", effort=30)
    assert found["note"].item() == "clipped"
    assert first_value(found) == pytest.approx(first_value(survey_of(counts).rarefy(effort=30)))


def test_incidence_is_not_extrapolated():
    found = survey_of(TINY, units=5).shared_pairs("expected", effort=6)
    assert set(found["note"]) == {"undefined"}


def test_a_coverage_takes_each_site_at_its_effort_in_standardize():
    survey = survey_of(random_matrix(4, sites=2))
    found = survey.shared_matrix("expected", coverage=0.7)
    np.testing.assert_allclose(np.diag(found), survey.standardize(0.7)["estimate"])
    jaccard = first_value(survey.similarity_pairs("jaccard", coverage=0.7))
    assert jaccard == pytest.approx(found.iloc[0, 1] / (np.trace(found) - found.iloc[0, 1]))
    assert survey.similarity_pairs("jaccard", coverage=0.9999)["note"].item() == "undefined"


@pytest.mark.parametrize(
    ("measure", "given"),
    [
        ("jaccard", {"effort": 100}),
        ("sorensen", {"effort": 100}),
        ("jaccard", {"coverage": 0.7}),
        ("bray_curtis", {"effort": 100, "n_boot": 30, "seed": 0}),
    ],
    ids=["jaccard", "sorensen", "coverage", "bootstrap"],
)
def test_the_error_is_the_spread_of_new_samples(measure, given):
    random = np.random.default_rng(5)
    shares = random.lognormal(0, 1, 120) * random.lognormal(0, 0.7, (2, 120))
    drawn = random.multinomial(300, shares / shares.sum(axis=1, keepdims=True), (150, 2))
    survey = survey_of(drawn.reshape(300, -1))
    pairs = [(f"p{i:03}", f"p{i + 1:03}") for i in range(0, 300, 2)]
    found = survey.similarity_pairs(measure, pairs=pairs, **given)
    assert 0.85 < found["se"].mean() / found["estimate"].std() < 1.4
    assert set(found["note"]) == {""}


def test_counts_without_singletons_need_no_warning_within_the_sample():
    survey = survey_of(2 * TINY)
    assert survey.similarity_pairs("all", effort="least")["estimate"].notna().all()
    assert survey.shared_pairs("expected", effort="least")["estimate"].notna().all()
    with pytest.warns(richness.RichnessWarning, match="singleton"):
        survey.shared_pairs("expected", effort=100)


def test_all_means_what_the_effort_allows():
    survey = survey_of(TINY)
    assert set(survey.similarity_pairs("all", effort=3)["measure"]) == set(MEASURES)
    assert set(survey.similarity_pairs("all", coverage=0.5)["measure"]) == {"jaccard", "sorensen"}
    assert "expected" not in set(survey.shared_pairs("all")["estimator"])
    assert "expected" in set(survey.shared_pairs("all", effort=3)["estimator"])


@pytest.mark.parametrize(
    ("method", "name", "given", "said"),
    [
        ("distance_matrix", "horn", {"effort": 3}, "sorensen, jaccard, morisita_horn, bray_curtis"),
        ("nearest", "horn", {"coverage": 0.5}, "from sorensen, jaccard"),
        ("distance_matrix", "bray_curtis", {"coverage": 0.5}, "whole"),
        ("distance_matrix", "bray_curtis", {"effort": 2.5}, "whole"),
        ("similarity_pairs", "jaccard", {"effort": 0}, "at least 1"),
        ("similarity_pairs", "jaccard", {"effort": [2, 3]}, "one number"),
        ("similarity_pairs", "jaccard", {"coverage": 0}, "above 0"),
        ("similarity_pairs", "jaccard", {"effort": 3, "coverage": 0.5}, "not both"),
        ("shared_pairs", "expected", {}, "Give effort="),
        ("shared_matrix", "chao", {"effort": 3}, "'expected'"),
    ],
)
def test_bad_arguments(method, name, given, said):
    with pytest.raises(richness.InputError, match=said):
        getattr(survey_of(TINY), method)(name, **given)


@pytest.mark.parametrize("effort", [3, "least"])
def test_data_that_cannot_be_subsampled(effort):
    with pytest.raises(richness.InputError, match="whole"):
        survey_of(TINY * 1.5).distance_matrix("jaccard", effort=effort)
    with pytest.raises(richness.InputError, match="abundance"):
        survey_of(TINY, units=5).distance_matrix("morisita_horn", effort=effort)


def years_with_a_poor_site():
    records = by_year()
    return records.query("not (year == 2002 and site == 'site3' and sample > 3)")


def test_groups_arrays_and_dask_agree(monkeypatch):
    dd = pytest.importorskip("dask.dataframe")
    monkeypatch.setattr("richness._backends.parts.TILE", 3)
    records = years_with_a_poor_site()
    survey = records.richness(by="year")
    lazy = dd.from_pandas(records, 3).richness(by="year")
    least = survey.summary()["effort"].min()
    keys = ["year", "site_1", "site_2"]
    for method, name in [("similarity_pairs", "bray_curtis"), ("shared_pairs", "expected")]:
        right = getattr(survey, method)(name, effort=least)
        found = getattr(lazy, method)(name, effort="least").compute().sort_values(keys)
        np.testing.assert_allclose(found["estimate"], right["estimate"], rtol=1e-12)
    right = survey.sel(year=2003).distance_matrix("jaccard", effort=least)
    for cube in (cube_of(records), cube_of(records).chunk({"site": 2, "year": 1})):
        found = cube.richness.distance_matrix("jaccard", effort="least").sel(year=2003)
        np.testing.assert_allclose(found, right, rtol=1e-12)


def test_the_heat_map_takes_every_panel_at_one_effort_and_says_so():
    survey = years_with_a_poor_site().richness(by="year")
    least = survey.summary()["effort"].min()
    first = survey.plot.similarity("jaccard", effort="least").flat[0]
    cells = np.asarray(first.images[0].get_array())
    right = survey.sel(year=2001).similarity_matrix("jaccard", effort=least).to_numpy()
    np.testing.assert_allclose(np.sort(cells, axis=None), np.sort(right, axis=None))
    labels = [" ".join((ax.get_ylabel() + ax.get_xlabel()).split()) for ax in first.figure.axes]
    assert f"Similarity (jaccard in {least} individuals)" in labels


def test_standardize_takes_the_least_effort_too():
    survey = survey_of(TINY)
    assert_same(survey.standardize(effort="least"), survey.standardize(effort=6))
    assert "in 6 individuals" in " ".join(
        survey.plot.standardized(effort="least").get_xlabel().split()
    )
