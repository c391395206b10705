"""The jackknife estimators of Burnham and Overton (1978)."""

from __future__ import annotations

import math

import numpy as np

from richness._arrays import Array
from richness._formulas import delta
from richness._formulas.intervals import Fit
from richness._formulas.settings import Settings
from richness._stats.counts import Frequencies


def jackknife(sites: Frequencies, settings: Settings, order: int) -> Fit:
    """D + Σ a_j f_j over j up to the order, which the effort must reach."""
    n = sites.design.effort
    coefficients = np.zeros((order + 2, len(sites)))
    for j in range(1, order + 1):
        size = _coefficient(n, j, order) if settings.small_sample else math.comb(order, j)
        coefficients[j] = (-1) ** (j + 1) * size
    gain = coefficients[np.minimum(sites.k, order + 1).astype(np.intp), sites.site]
    estimate, variance = delta.for_sites(lambda linear: linear, sites, {"linear": 1 + gain})
    return Fit(np.where(n >= order, estimate, np.nan), variance)


def _coefficient(n: Array, j: int, order: int) -> Array:
    """|a_j| = h_j(n − j, ..., n − order) / (n (n − 1) ... (n − j + 1)).

    h_j is the sum of all products of j of its arguments, repeats allowed. It is what the
    alternating sum of the definition comes to, and has no terms that cancel.
    """
    h = [np.ones_like(n)] + [np.zeros_like(n)] * j
    for deleted in range(j, order + 1):
        for degree in range(1, j + 1):
            h[degree] = h[degree] + (n - deleted) * h[degree - 1]
    return h[j] / math.prod(n - i for i in range(j))
