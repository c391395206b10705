"""A seed makes a bootstrap repeatable, and touches no global state."""

import pickle

import numpy as np
import pytest

import richness

SURVEY = richness.datasets.simulate_survey().richness()


@pytest.mark.parametrize(
    "method",
    ["estimate", "diversity", "rarefy", "rarefy_area", "standardize", "shared_pairs",
     "shared_multisite", "similarity_pairs", "similarity_multisite"],
)  # fmt: skip
def test_seeds(method):
    def run(seed):
        return getattr(SURVEY, method)(n_boot=8, seed=seed)

    state = pickle.dumps(np.random.get_state())  # noqa: NPY002
    first = run(1)
    assert first["se"].notna().all()
    assert first.equals(run(1))
    assert first.equals(run(np.random.default_rng(1)))
    assert not first["se"].equals(run(2)["se"])
    assert not run(None)["se"].equals(run(None)["se"])
    assert first["estimate"].equals(getattr(SURVEY, method)()["estimate"])
    assert pickle.dumps(np.random.get_state()) == state  # noqa: NPY002
