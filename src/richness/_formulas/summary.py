"""Descriptions of a sample."""

import numpy as np

from richness._formulas.solvers import roots_from_above
from richness._stats.arrays import Array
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
