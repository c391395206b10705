"""Turnover and nestedness, against Baselga's formulas."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import richness
from tests.helpers.tables import assert_same, ignore_richness_warnings, random_matrix, survey_of

seeds = st.integers(0, 1000)
sizes = st.integers(2, 5)


def baselga(matrix, family):
    """Turnover and total, pair by pair as in Baselga (2010, 2017)."""
    x = matrix if family in ("bray_curtis", "ruzicka") else np.minimum(matrix, 1)
    unique = [
        sorted([np.maximum(a - b, 0).sum(), np.maximum(b - a, 0).sum()])
        for a, b in itertools.combinations(x, 2)
    ]
    fewer, more = np.sum(unique, axis=0)
    shared = x.sum() - x.max(axis=0).sum()
    if family in ("sorensen", "bray_curtis"):
        return fewer / (shared + fewer), (fewer + more) / (2 * shared + fewer + more)
    return 2 * fewer / (shared + 2 * fewer), (fewer + more) / (shared + fewer + more)


@ignore_richness_warnings
@given(seeds, sizes, st.sampled_from([1, 0.37]))
def test_turnover_against_a_loop_over_pairs(seed, size, unit):
    matrix = random_matrix(seed, size)
    for row in survey_of(matrix * unit).turnover_multisite("all").itertuples():
        assert (row.turnover, row.total) == pytest.approx(baselga(matrix, row.family))


@ignore_richness_warnings
@given(seeds, sizes, st.booleans())
def test_turnover_and_nestedness_add_up(seed, size, corrected):
    survey = survey_of(random_matrix(seed, size))
    for method in (survey.turnover_pairs, survey.turnover_multisite):
        rows = method("all", corrected=corrected)
        assert rows["family"].nunique() == (2 if corrected else 4)
        assert (rows["turnover"] + rows["nestedness"]).tolist() == pytest.approx(rows["total"])
        assert rows[["turnover", "nestedness", "total"]].stack().between(0, 1).all()


@pytest.mark.parametrize("family", ["sorensen", "jaccard", "bray_curtis"])
def test_the_total_of_a_pair_is_its_distance(family):
    survey = survey_of(random_matrix(0))
    assert_same(survey.turnover_matrix("total", family=family), survey.distance_matrix(family))


def test_corrected_sharing_is_held_to_the_poorer_site():
    row = survey_of([[1, 1, 1, 2, 2, 0], [1, 1, 1, 2, 5, 9]]).turnover_pairs(corrected=True).iloc[0]
    assert (row["turnover"], row["note"]) == (0, "clipped")


def test_bad_turnover_arguments():
    survey = survey_of(random_matrix(0))
    with pytest.raises(richness.InputError, match=r"'ruzicka' counts individuals.*Leave out"):
        survey.turnover_pairs(["sorensen", "ruzicka"], corrected=True)
    with pytest.raises(richness.InputError, match="family="):
        survey.turnover_matrix("jaccard")
    with pytest.raises(richness.InputError, match="Did you mean 'bray_curtis'"):
        survey.turnover_pairs("bray")


@ignore_richness_warnings
def test_corrected_turnover_of_three_sites_by_hand():
    """Without K, and with no shared species rare at any site, so that S_ij is as observed.

    Each site has 3 shared species, 2 singletons and 1 doubleton: S_i = 6 + 4/2. The pool has 12
    species, with 6 singletons and 3 doubletons: γ = 12 + 36/6. So a = 24 − 18, and b = 3 (8 − 3).
    """
    table = np.hstack([np.tile([9, 20, 31], (3, 1)), np.kron(np.eye(3, dtype=int), [1, 1, 2])])
    rows = survey_of(table).turnover_multisite(corrected=True, small_sample=False)
    assert rows["turnover"].item() == pytest.approx(15 / (6 + 15))
    # Two more species, each once at two sites: S_i = 16, 11.5 and 11.5, and γ = 14 + 36/10.
    table = np.hstack([table, [[1, 1], [1, 0], [0, 1]]])
    survey = survey_of(table)
    in_pairs = survey.shared_pairs(small_sample=False)["estimate"].sum()
    b = 3 * 11.5 - in_pairs
    rows = survey.turnover_multisite(corrected=True, small_sample=False)
    assert rows["turnover"].item() == pytest.approx(b / (16 + 2 * 11.5 - 17.6 + b))
