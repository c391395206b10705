"""The jackknife estimators of one site's richness, and "bootstrap", which draws no replicates.

That of order k is Σ (−1)^i C(k, i) (n − i)^k S(n − i)/k! over i from 0 to k, where S(m) is the
richness rarefied to the effort m.
"""

import math

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.intervals import Fit
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies


def jackknife1(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + f1 (n − 1)/n.

    References
    ----------
    Estimate: Burnham and Overton (1978).
    It is (15a), and (22a) for incidence, of Chao and Chiu (2012).
    Variance: the delta method.
    """
    return _jackknife(sites, settings, order=1)


def jackknife2(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + f1 (2n − 3)/n − f2 (n − 2)²/(n(n − 1)).

    References
    ----------
    Estimate: Burnham and Overton (1978).
    It is (15b), and (22b) for incidence, of Chao and Chiu (2012).
    Variance: the delta method.
    """
    return _jackknife(sites, settings, order=2)


def jackknife3(sites: Frequencies, settings: Settings) -> Fit:
    """S ≈ D + 3 f1 − 3 f2 + f3 for a large n.

    References
    ----------
    Estimate: Burnham and Overton (1978).
    Variance: the delta method.
    """
    return _jackknife(sites, settings, order=3)


def jackknife4(sites: Frequencies, settings: Settings) -> Fit:
    """S ≈ D + 4 f1 − 6 f2 + 4 f3 − f4 for a large n.

    References
    ----------
    Estimate: Burnham and Overton (1978).
    Variance: the delta method.
    """
    return _jackknife(sites, settings, order=4)


def jackknife5(sites: Frequencies, settings: Settings) -> Fit:
    """S ≈ D + 5 f1 − 10 f2 + 10 f3 − 5 f4 + f5 for a large n.

    References
    ----------
    Estimate: Burnham and Overton (1978).
    Variance: the delta method.
    """
    return _jackknife(sites, settings, order=5)


def _jackknife(sites: Frequencies, settings: Settings, order: int) -> Fit:
    """D + Σ a_j f_j over j up to the order, which the effort must reach."""
    n = sites.design.effort
    a = coefficients(n, order, settings.small_sample)
    gain = a[np.minimum(sites.k, order + 1).astype(np.intp), sites.site]
    estimate, variance = delta.for_sites(lambda linear: linear, sites, {"linear": 1 + gain})
    return Fit(np.where(n >= order, estimate, np.nan), variance)


def coefficients(n: Array, order: int, small_sample: bool) -> Array:
    """a_j for each effort, in the rows 1 to ``order``. The rows on either side of those are 0."""
    a = np.zeros((order + 2, *n.shape))
    for j in range(1, order + 1):
        size = _coefficient(n, j, order) if small_sample else math.comb(order, j)
        a[j] = (-1) ** (j + 1) * size
    return a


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


def bootstrap(sites: Frequencies, settings: Settings) -> Fit:
    """S = Σ g, where g = 1 + (1 − x/n)^n: D, plus the species that a resample would miss.

    References
    ----------
    Estimate: Smith and van Belle (1984).
    Variance: Σ g² − S, by the delta method. It runs low, and vegan's is another.
    """
    n = sites.design.effort[sites.site]
    g = 1 + np.exp(n * np.log1p(-sites.k / n))
    return Fit(sites.sum(g), sites.sum(g * (g - 1)))
