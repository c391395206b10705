"""Hill numbers of order 0, 1 and 2: as observed, and their asymptotes."""

from __future__ import annotations

import numpy as np

from richness._arrays import Array
from richness._formulas.chao import log_decay, unseen
from richness._formulas.settings import Settings
from richness._stats.counts import Frequencies


def unseen_species(sites: Frequencies, settings: Settings) -> Array:
    """f0."""
    return unseen(sites.f1, sites.f2, sites.design.small_sample_factor(settings.small_sample))


def site_log_decay(sites: Frequencies, settings: Settings) -> Array:
    """ln B."""
    return log_decay(sites.f1, unseen_species(sites, settings), sites.design.effort)


def sample_coverage(sites: Frequencies, settings: Settings) -> Array:
    """1 − B f1/U: the share of the assemblage that belongs to the species seen."""
    return 1 - sites.f1 / sites.total * np.exp(site_log_decay(sites, settings))


def observed(sites: Frequencies, q: int) -> Array:
    if q == 0:
        return sites.observed
    p = sites.k / sites.total[sites.site]
    value = np.exp(-sites.sum(p * np.log(p))) if q == 1 else 1 / sites.sum(p**2)
    return np.where(sites.observed > 0, value, 0)


def asymptote(sites: Frequencies, q: int, settings: Settings) -> Array:
    """``chao`` for q = 0, and Chao, Wang and Jost (2013) for q = 1. q = 2 may be infinite."""
    n, total = sites.design.effort, sites.total
    if q == 0:
        return sites.observed + unseen_species(sites, settings)
    if q == 2:
        return (n - 1) / n * total**2 / sites.sum(sites.k * (sites.k - 1))
    from scipy.special import digamma

    entropy = sites.sum(sites.k * (digamma(n)[sites.site] - digamma(sites.k)))
    entropy += sites.f1 * _tail(-site_log_decay(sites, settings), n)
    return np.exp(entropy / total) * total / n


def _tail(rate: Array, n: Array) -> Array:
    """Σ B^j/(n − 1 + j) over j ≥ 1, for B = exp(−rate).

    The series is as slow as B is near 1. It equals ∫ exp(−(n − 1)t)/(exp(t + rate) − 1) dt over
    t > 0, whose integrand is smooth in ln t, where the trapezoid rule is exact to 10⁻¹².
    """
    step = 0.3
    t = np.exp(np.arange(-50, 4, step)) / n[:, None]
    return step * (t * np.exp((1 - n[:, None]) * t) / np.expm1(t + rate[:, None])).sum(axis=1)
