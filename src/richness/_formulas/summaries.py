"""Descriptions of a sample, and the estimator that needs only its size and richness."""

from __future__ import annotations

import numpy as np

from richness._arrays import Array
from richness._formulas.intervals import Fit
from richness._formulas.notes import Note
from richness._formulas.settings import Settings
from richness._formulas.solvers import roots_from_above
from richness._stats.counts import Frequencies


def variation(sites: Frequencies, coverage: Array) -> Array:
    """The coefficient of variation of the species' detection probabilities."""
    n = sites.design.effort
    total = sites.total
    simpson = n / (n - 1) * sites.sum(sites.k * (sites.k - 1)) / total**2
    return np.sqrt(np.maximum(sites.observed / coverage * simpson - 1, 0))


def fisher_alpha(sites: Frequencies) -> Array:
    """The α that solves D = α ln(1 + U/α), unless all are singletons (Fisher et al. 1943)."""
    mean = np.where(sites.total > sites.observed, sites.total / sites.observed, np.nan)
    # With t = U/α, the equation is t = mean · ln(1 + t).
    t = roots_from_above(
        lambda t: (t - mean * np.log1p(t)) / (1 - mean / (1 + t)),
        2 * mean * np.log(mean) + mean - 1,
    )
    return sites.total / t


def homogeneous_mle(sites: Frequencies, settings: Settings) -> Fit:
    """The S that solves D = S (1 − exp(−n/S)), for equally common species.

    References
    ----------
    Estimate: (4a) of Chao and Chiu (2012).
    Variance: S/(exp(n/S) − n/S − 1), as there.
    """
    mean = np.where(sites.total > sites.observed, sites.total / sites.observed, np.nan)
    # With t = n/S, the equation is t = mean · (1 − exp(−t)).
    t = roots_from_above(
        lambda t: (t + mean * np.expm1(-t)) / (1 - mean * np.exp(-t)),
        np.minimum(mean, 2 * (mean - 1)),
    )
    estimate = sites.observed / -np.expm1(-t)
    failed = Note.NOT_CONVERGED.where(np.isfinite(mean) & np.isnan(t))
    return Fit(estimate, estimate / (np.expm1(t) - t), failed)
