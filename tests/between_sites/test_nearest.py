"""``nearest``, against the matrix of all the similarities."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from richness._stats.pairs import pairing
from tests.helpers.tables import (
    assert_same,
    by_year,
    cube_of,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

pytestmark = ignore_richness_warnings

MEASURES = ["horn", "chao_jaccard", "jaccard", "bray_curtis", "morisita"]


def top_of(matrix, k):
    """Each row's k largest off the diagonal. Ties keep their order, and blanks come last."""
    rows = []
    for site, others in matrix.iterrows():
        best = others.drop(site).sort_values(ascending=False, kind="stable")[:k]
        rows += [(site, other, rank, value) for rank, (other, value) in enumerate(best.items(), 1)]
    return pd.DataFrame(rows, columns=["site_1", "site_2", "rank", "estimate"])


def assert_is_top(found, matrix, k):
    expected = top_of(matrix, k)
    for name in ("site_1", "site_2", "rank"):
        assert found[name].tolist() == expected[name].tolist()
    np.testing.assert_allclose(found["estimate"], expected["estimate"], rtol=1e-12)


@pytest.mark.parametrize("roles", [{}, {"units": 6}], ids=["abundance", "incidence"])
@pytest.mark.parametrize("measure", MEASURES)
def test_it_is_the_top_of_the_matrix(measure, roles):
    survey = survey_of(np.minimum(random_matrix(1, 9, 25), 6), **roles)
    found = survey.nearest(measure, k=3)
    assert list(found) == ["site_1", "site_2", "rank", "measure", "estimate", "note"]
    assert_is_top(found, survey.similarity_matrix(measure), 3)


def test_each_of_several_measures_has_its_own_ranks():
    survey = survey_of(random_matrix(2, 7, 20))
    found = survey.nearest(["jaccard", "horn"], k=2)
    for measure in ("jaccard", "horn"):
        assert_is_top(found[found["measure"] == measure], survey.similarity_matrix(measure), 2)


@pytest.mark.parametrize("block", [4, pairing.BLOCK])
def test_ties_go_by_the_order_of_the_sites_however_the_work_is_cut(block, monkeypatch):
    monkeypatch.setattr(pairing, "BLOCK", block)
    survey = survey_of([[1, 2, 0], [0, 0, 3]] * 4)
    found = survey.nearest("jaccard", k=5)
    assert "".join(found.query("site_1 == 'e'")["site_2"]) == "acgbd"
    assert_is_top(found, survey.similarity_matrix("jaccard"), 5)


def test_an_empty_site_keeps_its_rows_and_is_the_last_neighbour():
    survey = survey_of([[0, 0, 0], [3, 1, 0], [2, 2, 0], [0, 0, 5]])
    found = survey.nearest(k=3)
    assert_is_top(found, survey.similarity_matrix("horn"), 3)
    is_with_empty = (found["site_1"] == "a") | (found["site_2"] == "a")
    assert found["estimate"].isna().equals(is_with_empty)
    assert (found["note"] == "empty").equals(is_with_empty)


@pytest.mark.parametrize("k", [4, 10**12])
def test_a_k_above_the_number_of_sites_gives_all_the_others(k):
    survey = survey_of(random_matrix(3, 4, 15))
    assert_same(survey.nearest(k=k), survey.nearest(k=3))


def test_neighbours_are_of_the_same_group_and_a_lone_site_has_none():
    records = by_year().query("year < 2003 or site == 'site2'")
    found = records.richness(by="year").nearest(k=3)
    assert found.groupby("year").size().to_dict() == {2001: 12, 2002: 6}
    for year, own in found.groupby("year"):
        matrix = records[records["year"] == year].drop(columns="year").richness.similarity_matrix
        assert_is_top(own, matrix("horn"), 3)


def test_its_result_serves_as_pairs():
    survey = survey_of(random_matrix(4, 6, 20))
    found = survey.nearest(k=2)
    np.testing.assert_allclose(
        survey.similarity_pairs("horn", pairs=found)["estimate"], found["estimate"]
    )


def test_an_array_gives_a_dataset_that_netcdf_stores(tmp_path):
    records = by_year()
    found = cube_of(records).richness.nearest(k=3)
    assert dict(found["estimate"].sizes) == {"year": 3, "site_1": 4, "rank": 3}
    keys = ["year", "site_1", "rank"]
    expected = records.richness(by="year").nearest(k=3).dropna(subset="estimate")
    rows = found.to_dataframe(keys).dropna(subset="estimate").reset_index()
    for name in [*keys, "site_2"]:
        assert rows[name].tolist() == expected[name].tolist()
    np.testing.assert_allclose(rows["estimate"], expected["estimate"])
    found.to_netcdf(tmp_path / "nearest.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "nearest.nc"), found)


@pytest.mark.parametrize("k", [0, -1, 2.5, "3", None, True, [2], np.nan, np.inf])
def test_a_bad_k_is_refused(k):
    with pytest.raises(richness.InputError, match=r"\bk\b.*whole number of at least 1"):
        survey_of(random_matrix(5)).nearest(k=k)
