"""A solver that claims a wrong answer gives a note, and never a number."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from richness import datasets
from richness._formulas import solvers

PLANTS = datasets.appalachian_plants().richness.from_frequencies()
CAUGHT = np.random.default_rng(0).random((5, 150)) < 0.3
CAPTURES = pd.DataFrame(CAUGHT).richness.from_wide(site=None, kind="incidence")


def notes(survey, estimators):
    rows = survey.estimate(estimators)
    assert rows["estimate"].isna().equals(rows["note"] == "not_converged")
    return set(rows["note"])


def test_a_search_that_stays_where_it_started(monkeypatch):
    estimators = ["npmle", "gamma_poisson_cmle", "lognormal", "weibull"]
    assert notes(PLANTS, estimators) == {""}

    def stuck(_, start, **__):
        return optimize.OptimizeResult(x=np.asarray(start) * 3 + 2, fun=0.0, success=True)

    monkeypatch.setattr(optimize, "minimize", stuck)
    assert notes(PLANTS, estimators) == {"not_converged"}


def test_a_root_that_is_none(monkeypatch):
    assert notes(CAPTURES, ["mt", "mb"]) == {""}
    monkeypatch.setattr(optimize, "brentq", lambda _, low, high, **__: high - 0.01)
    assert notes(CAPTURES, ["mt", "mb"]) == {"not_converged"}


def test_newtons_steps_that_end_too_soon(monkeypatch):
    monkeypatch.setattr(solvers, "MOST_NEWTON_STEPS", 0)
    assert notes(PLANTS, "homogeneous_mle") == {"not_converged"}
    assert PLANTS.summary()["fisher_alpha"].isna().all()


@pytest.mark.parametrize("estimator", ["lognormal", "gamma_poisson_umle"])
def test_a_singular_matrix(monkeypatch, estimator):
    def singular(*_):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(np.linalg, "solve", singular)
    assert notes(PLANTS, estimator) == {"not_converged"}
