"""``pairs=`` and ``draws=``, against the rows of all the pairs and sets."""

import numpy as np
import pandas as pd
import pytest

from richness import InputError, RichnessWarning
from tests.helpers.tables import assert_same, by_year, cube_of, random_matrix, survey_of

SURVEY = survey_of(random_matrix(1, sites=6))
SIDES = ["site_1", "site_2"]
METHODS = ["shared_counts", "shared_pairs", "similarity_pairs", "turnover_pairs"]


@pytest.mark.parametrize("method", METHODS)
def test_listed_pairs_keep_their_order_and_orientation(method):
    call = getattr(SURVEY, method)
    listed = [("e", "b"), ("a", "c"), ("e", "b"), ("c", "a")]
    rows = [call(sites=[first], against=[second]) for first, second in listed]
    expected = pd.concat(rows, ignore_index=True)
    assert_same(call(pairs=listed), expected)
    assert_same(call(pairs=pd.DataFrame(listed, columns=SIDES)), expected)


def test_a_pair_without_its_group_is_taken_in_each():
    survey = by_year().richness(by="year")
    every = survey.similarity_pairs()
    expected = every[(every["site_1"] == "site1") & (every["site_2"] == "site3")]
    assert_same(
        survey.similarity_pairs(pairs=[("site1", "site3")]), expected.reset_index(drop=True)
    )
    assert_same(survey.similarity_pairs(pairs=every[::-5]), every[::-5].reset_index(drop=True))


def test_consecutive_pairs_stay_in_their_group_and_cross_gaps():
    rows = by_year().richness(by="year").groupby("site").turnover_pairs(pairs="consecutive")
    assert rows[["site", "year_1", "year_2"]].head(3).values.tolist() == [
        ["site1", 2001, 2003],
        ["site2", 2001, 2002],
        ["site2", 2002, 2003],
    ]


def test_consecutive_months_as_text_are_warned_of():
    records = by_year().replace({"year": {2001: "May", 2002: "June", 2003: "July"}})
    survey = records.richness(site="year", by="site")
    with pytest.warns(RichnessWarning, match="order in time"):
        survey.turnover_pairs(pairs="consecutive")


def test_the_nearest_of_an_array_serve_as_pairs():
    survey = cube_of(by_year()).richness()
    nearest = survey.nearest("horn", k=2)
    found = survey.similarity_pairs("horn", pairs=nearest)["estimate"].values.ravel()
    expected = nearest["estimate"].values.ravel()
    np.testing.assert_allclose(
        np.sort(found[np.isfinite(found)]), np.sort(expected[np.isfinite(expected)])
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pairs": [("a", "z")]}, "does not have: 'z'"),
        ({"pairs": []}, "is empty"),
        ({"pairs": ["a", "b"]}, "a list of two sites each"),
        ({"pairs": pd.DataFrame({"site_1": ["a"]})}, "lacks 'site_2'"),
        ({"pairs": [("a", "b")], "sites": ["a"]}, "leave out sites="),
    ],
)
def test_bad_pairs(arguments, message):
    with pytest.raises(InputError, match=message):
        SURVEY.similarity_pairs(**arguments)


@pytest.mark.parametrize("method", ["shared_multisite", "similarity_multisite"])
def test_draws_are_distinct_sets_of_the_whole_list(method):
    call = getattr(SURVEY, method)
    every = call(order=3)
    drawn = call(order=3, draws=7, seed=1)
    assert len(drawn.drop_duplicates("sites")) == len(drawn) == 7
    expected = every.set_index("sites").loc[drawn["sites"].tolist(), "estimate"]
    np.testing.assert_allclose(drawn["estimate"], expected)
    assert_same(call(order=3, draws=7, seed=1), drawn)
    assert len(call(order=3, draws=100, seed=1)) == len(every) == 20
