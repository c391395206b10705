"""Too large a call is refused, and before its memory is asked for."""

import json
import subprocess
import sys
from operator import methodcaller
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sparse
import xarray as xr

import richness
from richness._tables.layouts import cube_cells
from tests.helpers.tables import by_year, cube_of, ignore_richness_warnings, survey_of

SURVEY = richness.datasets.simulate_survey().richness()


@pytest.fixture(scope="module")
def many_sites():
    sites = np.arange(200_000) // 2
    return pd.DataFrame(
        {"site": sites, "species": np.tile([0, 1], 100_000), "count": 1 + sites % 3}
    ).richness()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (methodcaller("shared_pairs"), "4,999,950,000 pairs.*sites= and against=.*Dask.*max_pairs"),
        (methodcaller("shared_counts"), "max_pairs"),
        (methodcaller("distance_matrix"), "max_pairs"),
        (methodcaller("shared_multisite", order=3), "166,661,666,700,000 combinations"),
        (methodcaller("similarity_multisite", order=500), r"about 10\^1365 combinations"),
        (methodcaller("estimate", n_boot=1000), "100,000,000 bootstrap replicates"),
        (methodcaller("rarefy", knots=10**4), "max_rows"),
    ],
)
def test_too_large_a_result_is_refused(many_sites, call, message):
    with pytest.raises(richness.LimitError, match=message):
        call(many_sites)


def test_ways_out_of_a_limit(many_sites):
    assert many_sites.distance_matrix(sites=[0, 1], against=range(50_000)).shape == (2, 50_000)
    with richness.set_options(max_pairs=5), pytest.raises(richness.LimitError):
        SURVEY.shared_pairs()
    assert len(SURVEY.shared_pairs()) == 6


def test_too_many_subsets_or_unseen_species():
    tangled = survey_of(np.random.default_rng(0).choice([1, 3], (60, 300), p=[0.9, 0.1]))
    with pytest.raises(richness.LimitError, match="max_subsets"):
        tangled.shared_multisite()
    singletons = pd.DataFrame({"k": [1], "f": [10**5]}).richness.from_frequencies()
    with pytest.raises(richness.LimitError, match="max_assemblage"):
        singletons.estimate(n_boot=2)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_no_call_runs_out_of_memory():
    script = [sys.executable, "-m", "tests.runtime.capped_calls"]
    outcomes = json.loads(subprocess.check_output(script, cwd=Path(__file__).parents[2]))
    assert [name for name, outcome in outcomes.items() if outcome == "MemoryError"] == []
    assert {name for name, outcome in outcomes.items() if outcome == "done"} == {
        "pairs with many unseen species",
        "similarity",
        "partition",
        "turnover",
        "sparse cube",
        "sparse cube with units",
        "sparse cube of blanks",
    }


@ignore_richness_warnings
@pytest.mark.parametrize("fill", [0, np.nan])
@pytest.mark.parametrize("site", ["site", "half"])
def test_unlisted_empty_samples_change_no_result(monkeypatch, fill, site):
    dense = cube_of(by_year())
    dense = dense.reindex(sample=["", *dense["sample"].values, "z"]).drop_vars("sample")
    dense = dense.assign_coords(half=("sample", np.arange(dense.sizes["sample"]) % 2))
    dense = dense.fillna(fill)
    thin = dense.copy(data=sparse.COO.from_numpy(dense.values, fill_value=fill))
    monkeypatch.setattr(cube_cells, "MOST_EMPTY_LINES", -(10**6))
    for method in ("summary", "estimate", "shared_pairs"):
        found, expected = (
            getattr(array.richness(site=site, kind="incidence"), method)()
            for array in (thin, dense)
        )
        xr.testing.assert_equal(found, expected)


def test_many_points_of_one_site_are_cut_without_a_change(monkeypatch):
    expected = SURVEY.rarefy(q=[0, 1], n_boot=20, seed=0)
    monkeypatch.setattr("richness._methods.common.points.BLOCK", 50)
    monkeypatch.setattr("richness._methods.common.points.REPLICATE_BLOCK", 500)
    pd.testing.assert_frame_equal(SURVEY.rarefy(q=[0, 1], n_boot=20, seed=0), expected, rtol=1e-10)
