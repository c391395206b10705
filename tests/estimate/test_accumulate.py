"""``accumulate``: estimates from subsamples of growing effort."""

import itertools

import numpy as np
import pandas as pd
import pytest

import richness
from tests.helpers import plain
from tests.helpers.tables import assert_same, ignore_richness_warnings


def test_accumulate_ends_at_the_estimate_and_follows_the_rarefied_richness():
    survey = richness.datasets.simulate_survey().richness()
    rows = survey.accumulate(["chao", "ace"], n_boot=10, seed=0)
    assert " ".join(rows) == "site estimator effort observed estimate se lower upper note"
    assert rows["effort"].unique().tolist() == list(range(20, 401, 20))
    whole = rows.query("effort == 400").drop(columns="effort").reset_index(drop=True)
    assert_same(whole, survey.estimate(["chao", "ace"]).astype({"observed": float}))
    rarefied = survey.rarefy(rows["effort"].unique())["estimate"]
    np.testing.assert_allclose(rows.query("estimator == 'ace'")["observed"], rarefied)
    assert rows.equals(survey.accumulate(["chao", "ace"], n_boot=10, seed=0))


@ignore_richness_warnings
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_accumulate_is_the_mean_over_every_subsample(kind):
    """The units are patchy: two hold most of the species, and hold the same ones."""
    if kind == "abundance":
        table = pd.get_dummies(pd.Series(list("abcddeefff")))
    else:
        table = pd.DataFrame([[1] * 9 + [0], [1] * 8 + [0, 1], *np.eye(10)[[0, 9, 3, 0]]])
    every = [
        plain.chao(table.iloc[list(kept)].sum().to_numpy(), 4)
        for kept in itertools.combinations(range(len(table)), 4)
    ]
    survey = table.richness.from_wide(site=None, kind=kind)
    found = survey.accumulate(effort=4, n_boot=5000, seed=0)["estimate"].item()
    assert found == pytest.approx(np.mean(every), abs=4 * np.std(every) / np.sqrt(5000))


def test_accumulate_cannot_go_beyond_the_sample():
    survey = richness.datasets.simulate_survey(sites=1).richness()
    assert survey.accumulate(effort=[1, 400, 401])["note"].tolist() == [
        "undefined",
        "",
        "undefined",
    ]
    for arguments, message in (
        ({"effort": 2.5}, "whole numbers"),
        ({"n_boot": 0}, "subsamples, at least 2"),
        ({"estimator": ["ace", "ice"]}, "once for each kind"),
        ({"estimator": "mt"}, "does not take 'mt'"),
    ):
        with pytest.raises(richness.InputError, match=message):
            survey.accumulate(**arguments)
