"""Shared species and similarity, against the formulas in plain.py, and the choice of sites."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial import distance

import richness
from tests.helpers import plain
from tests.helpers.tables import (
    assert_same,
    by_year,
    frame_of,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

CHAO = ["chao", "chao_bc", "chao_termwise"]
MEASURES = richness.estimators().query("target == 'similarity'")["name"].tolist()


@st.composite
def matrices(draw, most_sites):
    """Mostly ones and twos, where the formulas branch; no site has fewer than two individuals."""
    shape = draw(st.integers(2, most_sites)), draw(st.integers(1, 12))
    body = draw(
        arrays(int, shape, elements=st.sampled_from([0, 1, 1, 1, 2, 2, 3, 11]), fill=st.nothing())
    )
    return np.hstack([body, 3 * np.eye(shape[0], dtype=int)])


def assert_row(row, estimate, se):
    assert row["estimate"] == pytest.approx(estimate, rel=1e-10)
    if row["note"] != "no_rare_shared":
        assert row["se"] == pytest.approx(se, rel=1e-6)


def test_shared_trees_match_chao_and_chiu():
    """Example 5 of their "Estimation of Species Richness and Shared Species Richness"."""
    cells = {(1, 1): 3, (1, 2): 1, (2, 1): 4, (2, 2): 3, (1, 3): 2, (3, 1): 7, (3, 2): 5, (3, 3): 4}
    shared = np.repeat(list(cells), list(cells.values()), axis=0).T
    survey = survey_of(np.hstack([shared, np.diag([508, 119] - shared.sum(axis=1))]))
    assert survey.shared_counts().iloc[0, 2:].tolist() == [29, 3, 1, 4, 3, 6, 7, 14, 9]
    row = survey.shared_pairs().iloc[0]
    assert [row["estimate"], row["se"]] == pytest.approx([43.11, 8.95], abs=0.005)
    assert [row["lower"], row["upper"]] == pytest.approx([33.5, 73.1], abs=0.05)


@ignore_richness_warnings
@given(matrices(6))
def test_many_sites_equal_the_sum_over_all_subsets(x):
    n = x.sum(axis=1)
    survey = survey_of(x, population=dict(zip(frame_of(x).index, 3 * n + 1, strict=True)))
    rows = survey.shared_multisite([*CHAO, "chao_wor"]).set_index("estimator")
    for name in CHAO:
        assert_row(rows.loc[name], *plain.with_error(plain.shared_chao, x, n, name))
    assert_row(rows.loc["chao_wor"], *plain.with_error(plain.shared_wor, x, n, 3 * n + 1))


@pytest.mark.parametrize("seed", range(6))
def test_sets_with_many_singletons(seed):
    x = np.random.default_rng(seed).choice([1, 2, 3], (7, 14), p=[0.65, 0.25, 0.1])
    x[:, 0] = 2 if seed % 2 else 3
    x[5] = x[4]
    n = x.sum(axis=1)
    rows = survey_of(x, population=60).shared_multisite("all").set_index("estimator")
    for name in CHAO:
        assert_row(rows.loc[name], *plain.with_error(plain.shared_chao, x, n, name))
    assert_row(rows.loc["chao_wor"], *plain.with_error(plain.shared_wor, x, n, 60))


def test_forty_identical_sites_need_not_list_their_subsets():
    """A subset of k sites adds 3·2·(0.9/2)^k, and the binomial theorem sums over the subsets."""
    row = survey_of(np.tile([1, 1, 1, 7], (40, 1))).shared_multisite().iloc[0]
    assert row["estimate"] == pytest.approx(4 + 6 * (1.45**40 - 1))


@pytest.mark.parametrize("seed", range(3))
def test_pairs_equal_the_plain_version(seed):
    x = random_matrix(seed, mean=2.5)
    n, survey = x.sum(axis=1), survey_of(x, population=900)
    rows = (
        survey.shared_pairs("all", cutoff=6)
        .set_index(["site_1", "site_2", "estimator"])
        .sort_index()
    )
    for (i, a), (j, b) in itertools.combinations(enumerate("abcde"), 2):
        pair, own = [i, j], rows.loc[a, b]
        for name in CHAO:
            assert_row(own.loc[name], *plain.with_error(plain.shared_chao, x[pair], n[pair], name))
        assert_row(own.loc["chao_wor"], *plain.with_error(plain.shared_wor, x[pair], n[pair], 900))
        for name in ("homogeneous", "ace"):
            expected = plain.with_error(plain.shared_ace, x[pair], 6, name == "ace")
            if own.loc[name, "note"] == "clipped":
                assert expected[0] < own.loc[name, "estimate"] == own.loc[name, "observed"]
            else:
                assert_row(own.loc[name], *expected)


@ignore_richness_warnings
@given(matrices(4), st.sampled_from([None, 12]))
def test_similarity_equals_the_plain_version(x, units):
    survey = survey_of(x, **({"units": units} if units else {}))
    expected = plain.similarity(x, np.full(len(x), units) if units else x.sum(axis=1), units)
    rows = survey.similarity_multisite("all").set_index("measure")
    assert set(rows.index) == set(expected)
    for name, value in expected.items():
        assert rows.loc[name, "estimate"] == pytest.approx(np.clip(value, 0, 1), abs=1e-12), name
        if value > 1 + 1e-9:
            assert rows.loc[name, "note"] == "clipped"


def test_many_blocks_of_pairs_equal_scipy():
    x = random_matrix(0, sites=400, species=30)
    survey = survey_of(x)
    for ours, theirs, data in (("bray_curtis", "braycurtis", x), ("jaccard", "jaccard", x > 0)):
        matrix = survey.distance_matrix(ours).to_numpy()
        np.testing.assert_allclose(
            distance.squareform(matrix), distance.pdist(data, theirs), atol=1e-14
        )
    seen = (x > 0).astype(int)
    assert (
        survey.shared_pairs()["observed"].tolist()
        == (seen @ seen.T)[np.triu_indices(400, 1)].tolist()
    )


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_two_sites_at_once_equal_a_pair(kind):
    survey = richness.datasets.simulate_survey().richness(kind=kind, population=900)
    for family in ("shared", "similarity"):
        pairs = getattr(survey, f"{family}_pairs")("all")
        sets = getattr(survey, f"{family}_multisite")("all", order=2)
        assert sets["sites"].tolist() == list(zip(pairs["site_1"], pairs["site_2"], strict=True))
        assert_same(sets.iloc[:, 1:], pairs.iloc[:, 2:])


def test_order_gives_every_combination():
    survey = survey_of(random_matrix(1))
    rows = survey.shared_multisite(order=3)
    assert rows["sites"].tolist() == list(itertools.combinations("abcde", 3))
    alone = pd.concat([survey.shared_multisite(sites=sites) for sites in rows["sites"]])
    assert_same(rows, alone.reset_index(drop=True))


@pytest.mark.parametrize("measure", MEASURES)
def test_matrices_hold_the_pairs(measure):
    survey = survey_of(random_matrix(2))
    similar = survey.similarity_matrix(measure)
    distant = survey.distance_matrix(measure)
    pd.testing.assert_frame_equal(distant, distant.T, check_exact=True)
    pd.testing.assert_frame_equal(distant, 1 - similar, check_exact=True)
    expected = 1 - survey.similarity_pairs(measure)["estimate"]
    np.testing.assert_array_equal(distance.squareform(distant), expected)


@pytest.mark.parametrize(
    "estimator", ["chao", "chao_bc", "ace", "homogeneous", "chao_wor", "ensemble"]
)
def test_shared_matrix_has_richness_on_its_diagonal(estimator):
    survey = survey_of(random_matrix(3), population=500)
    matrix = survey.shared_matrix(estimator).to_numpy()
    np.testing.assert_allclose(np.diag(matrix), survey.estimate(estimator)["estimate"])
    np.testing.assert_allclose(
        matrix[np.triu_indices(5, 1)], survey.shared_pairs(estimator)["estimate"]
    )


@pytest.mark.parametrize(
    ("sites", "against", "expected"),
    [
        (["d", "a", "b"], None, "ab ad bd"),
        (["d", "e"], ["a", "b"], "da db ea eb"),
        (["a", "b", "c"], ["b", "c", "d"], "ab ac ad bc bd cd"),
        (None, "b", "ab cb db eb"),
        ("a", None, ""),
    ],
)
def test_sites_and_against_choose_the_pairs(sites, against, expected):
    survey = survey_of(random_matrix(4))
    rows = survey.shared_pairs(sites=sites, against=against)
    assert (rows["site_1"] + rows["site_2"]).tolist() == expected.split()
    whole = survey.shared_matrix()
    expected = [whole.loc[a, b] for a, b in expected.split()]
    assert rows["estimate"].tolist() == pytest.approx(expected)
    part = survey.shared_matrix(sites=sites, against=against)
    assert_same(part, whole.loc[part.index, part.columns])


def test_matrices_by_group_are_stacked():
    records = by_year()
    loop = {year: part.richness.similarity_matrix() for year, part in records.groupby("year")}
    assert_same(records.richness(by="year").similarity_matrix(), pd.concat(loop, names=["year"]))


def test_a_group_that_lacks_a_chosen_site():
    rows = by_year().richness(by="year").shared_multisite(sites=["site1", "site2", "site3"])
    assert set(rows["sites"]) == {("site1", "site2", "site3")}
    assert (rows["note"] == "empty").tolist() == [False, True, False]


def test_shared_species_by_group():
    records = by_year()
    table = records.pivot_table("count", ["year", "species"], "site", "sum")[["site2", "site3"]]
    expected = table.dropna().astype("int64").reset_index().rename_axis(columns=None)
    assert_same(records.richness(by="year").shared_species(["site2", "site3"]), expected)


def test_notes_of_shared_ace():
    def row(x, y):
        return survey_of([x, y]).shared_pairs(["ace", "chao_bc"]).set_index("estimator")

    rows = row([1, 1, 1, 4, 30], [1, 1, 5, 1, 30])  # every rare species is a singleton somewhere
    assert rows.loc["ace", "note"] == "fallback"
    assert rows.loc["ace", "estimate"] == rows.loc["chao_bc", "estimate"]
    assert row([1, 1, 1, 4, 2], [1, 1, 5, 1, 2]).loc["ace", "note"] == "low_coverage"
    assert row([1, 20, 30], [0, 20, 1]).loc["ace", "note"] == "no_rare_shared"


@pytest.mark.parametrize("n_boot", [0, 3])
@pytest.mark.parametrize(
    ("estimator", "order"), [("chao", 2), ("ace", 2), ("chao_bc", 3), ("chao_termwise", 3)]
)
def test_an_estimate_above_a_sites_own_is_noted(estimator, order, n_boot):
    survey = survey_of(random_matrix(5, sites=7, species=80, mean=2))
    own = pd.Series(np.diag(survey.shared_matrix(estimator)), list("abcdefg"))
    rows = survey.shared_multisite(estimator, order=order, n_boot=n_boot, seed=0)
    above = rows["estimate"] > [own[list(sites)].min() for sites in rows["sites"]]
    assert 0 < above.sum() < len(rows)
    assert (rows["note"] == "exceeds_site").equals(above)


def test_wbb_by_hand():
    # f11 = 1, f1+ = 2, f2+ = 1, f+1 = 1 and f+2 = 0; K = 0.8; q is 1/4 and 1/2.
    survey = survey_of([[1, 1, 2, 4], [1, 3, 3, 5]], units=5, population={"a": 20, "b": 10})
    rows = survey.shared_pairs(["wbb1", "wbb2"])
    expected = 4 + 0.8 * 0.75 * 4 / 1.25 + 0 + 0.64 * (2 * 0.75 / 1.25) * 1
    assert rows["estimate"].tolist() == pytest.approx([expected] * 2)
    assert rows["note"].tolist() == ["", "fallback"]


@pytest.mark.parametrize("estimator", ["chao_wor", "wbb1", "wbb2"])
def test_a_census_gives_the_observed_number(estimator):
    row = (
        survey_of([[1, 1, 2, 4], [1, 1, 0, 5]], units=5, population=5)
        .shared_pairs(estimator)
        .iloc[0]
    )
    assert row[["observed", "estimate", "se", "lower", "upper", "note"]].tolist() == [
        3,
        3,
        0,
        3,
        3,
        "",
    ]


def test_replicates_keep_the_sites_own_cutoffs():
    x = np.hstack([random_matrix(0, 2, 60, mean=5), [[5000, 0], [0, 5000]]])
    auto, fixed = (
        survey_of(x).shared_pairs("ace", cutoff=c, n_boot=50, seed=0)
        for c in ("auto", x[:, :60].max())
    )
    assert_same(auto, fixed)


def test_a_bootstrap_does_not_depend_on_the_order_of_sites():
    x = random_matrix(0, sites=2)
    for method in ("shared_pairs", "similarity_pairs"):
        assert_same(*(getattr(survey_of(rows), method)(n_boot=20, seed=0) for rows in (x, x[::-1])))


def test_effort_changes_the_absolute_measures_and_not_the_weighted_one():
    survey = survey_of([[2, 4, 6], [6, 12, 18]])
    names = [
        "horn_weighted",
        "horn_absolute",
        "morisita_horn_absolute",
        "regional_overlap_absolute",
    ]
    site_entropy = -(0.25 * np.log2(0.25) + 0.75 * np.log2(0.75))
    found = survey.similarity_pairs(names)["estimate"]
    assert found.tolist() == pytest.approx([1, site_entropy, 6 / 10, 12 / 16])


def test_corrected_absolute_measures_need_a_count_above_one():
    names = ["morisita_horn_absolute_est", "regional_overlap_absolute_est"]
    assert set(survey_of([[1, 1, 0], [1, 1, 1]]).similarity_pairs(names)["note"]) == {"undefined"}
