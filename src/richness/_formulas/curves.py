"""Rarefaction and extrapolation, and their inverses.

The functions take *points*: for each, the number of its site, and an effort, area or target.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from richness._arrays import Array
from richness._formulas import delta, hill
from richness._formulas.chao import log_decay, rare_parts, unseen
from richness._formulas.hypergeometric import log_miss
from richness._formulas.intervals import Fit
from richness._formulas.settings import Settings
from richness._stats.counts import Frequencies


def coverage(sites: Frequencies, site: Array, m: Array, settings: Settings) -> Array:
    """The expected coverage of a sample of effort m."""
    n, at_sample = sites.design.effort[site], hill.sample_coverage(sites, settings)[site]
    decay = np.exp(hill.site_log_decay(sites, settings)[site] * (m - n))
    value = np.where(m == n, at_sample, 1 - (1 - at_sample) * decay)
    inside = m < n
    at_whole = partial(_rarefied_coverage, settings=settings)
    value[inside] = _interpolated(at_whole, sites.take(site[inside]), m[inside], by_site=True)
    return value


def _rarefied_coverage(sites: Frequencies, m: Array, settings: Settings) -> Array:
    n = sites.design.effort
    missed = np.exp(log_miss(n[sites.site] - 1, sites.k - 1, m[sites.site]))
    value = 1 - sites.sum(sites.k * missed) / sites.total
    return np.where(m < n, value, hill.sample_coverage(sites, settings))


def _detection(sites: Frequencies, m: Array) -> Array:
    """The chance that each species is in a subsample of whole effort m."""
    return -np.expm1(log_miss(sites.design.effort[sites.site], sites.k, m[sites.site]))


def _rarefied_shannon(sites: Frequencies, m: Array) -> Array:
    from richness._stats.kernels.entropy import expected_k_log_k

    n = sites.design.effort
    size = m * sites.total / n
    return size * np.exp(-sites.sum(expected_k_log_k(n[sites.site], sites.k, m[sites.site])) / size)


def _last_entropy_step(sites: Frequencies) -> Array:
    """H(n) − H(n − 1), directly: in a large sample the two agree in nearly all their digits."""
    n, k = sites.design.effort, sites.k
    lost = np.where(k > 1, k * (k - 1) * np.log1p(1 / (k - 1)), 0)
    return np.log1p(1 / (n - 1)) - sites.sum(lost) / (sites.total * (n - 1))


def _interpolated(
    at_whole: Callable[[Frequencies, Array], Array], sites: Frequencies, m: Array, by_site: bool
) -> Array:
    """A value for each site, or else for each of its counts, on the line between whole efforts."""
    below = np.floor(m)
    value = at_whole(sites, below)
    if np.any(m > below):
        part = m - below if by_site else (m - below)[sites.site]
        value = value + part * (at_whole(sites, np.ceil(m)) - value)
    return value


def _richness(
    sites: Frequencies,
    site: Array,
    inside: Array,
    detection: Callable[[Frequencies], Array],
    found: Callable[[Array, Array, Array], Array],
    settings: Settings,
) -> Fit:
    """Richness and its variance, with ``chao`` as the true number of species.

    ``detection`` gives the chance that each species is seen, at the points ``inside`` the sample.
    ``found(f1, f0, n)`` gives the share of the unseen species that is seen at the others.
    """
    richness = hill.asymptote(sites, 0, settings)[site]
    estimate, variance = np.empty(len(site)), np.empty(len(site))
    within, beyond = sites.take(site[inside]), sites.take(site[~inside])
    factor = beyond.design.small_sample_factor(settings.small_sample)

    def extrapolated(observed: Array, f1: Array, f2: Array) -> Array:
        f0 = unseen(f1, f2, factor)
        return observed + np.where(f0.real > 0, f0 * found(f1, f0, beyond.design.effort), 0)

    estimate[inside], variance[inside] = delta.for_sites(
        lambda seen: seen, within, {"seen": detection(within)}, richness[inside]
    )
    estimate[~inside], variance[~inside] = delta.for_sites(
        extrapolated, beyond, rare_parts(beyond), richness[~inside]
    )
    return Fit(estimate, variance)


def hill_number(sites: Frequencies, site: Array, m: Array, q: int, settings: Settings) -> Fit:
    """The expected Hill number of a sample of effort m. Only q = 0 has an analytic variance."""
    n = sites.design.effort[site]
    inside = m <= n
    if q == 0:
        return _richness(
            sites,
            site,
            inside,
            lambda within: _interpolated(_detection, within, m[inside], by_site=False),
            lambda f1, f0, n: -np.expm1((m[~inside] - n) * log_decay(f1, f0, n)),
            settings,
        )
    limit = hill.asymptote(sites, q, settings)[site]
    if q == 2:
        return Fit(1 / (n / (m * sites.total[site]) + (1 - 1 / m) / limit))
    here = hill.observed(sites, 1)[site]
    step = -here * np.expm1(-_last_entropy_step(sites)[site])  # S(n) − S(n − 1)
    beta = np.clip(step / (limit - here + step), 0, 1)
    value = np.where(
        limit > here, here - (limit - here) * np.expm1((m - n) * np.log1p(-beta)), here
    )
    value[inside] = _interpolated(
        _rarefied_shannon, sites.take(site[inside]), m[inside], by_site=True
    )
    return Fit(value)


def by_area(sites: Frequencies, site: Array, a: Array, settings: Settings) -> Fit:
    """Expected richness in the fraction ``a`` of the sampled area (Coleman; Chao and Shen)."""
    inside = a <= 1
    return _richness(
        sites,
        site,
        inside,
        lambda within: -np.expm1(within.k * np.log1p(-a[inside])[within.site]),
        lambda f1, f0, n: -np.expm1(-(a[~inside] - 1) * f1 / f0),
        settings,
    )


def effort_for_coverage(
    sites: Frequencies, site: Array, target: Array, settings: Settings
) -> Array:
    """The effort at which coverage reaches the target: at least 1, infinite if it never does."""
    at_sample = hill.sample_coverage(sites, settings)[site]
    further = np.log((1 - target) / (1 - at_sample)) / hill.site_log_decay(sites, settings)[site]
    m = sites.design.effort[site] + np.where(target > at_sample, further, 0)
    inside = target < at_sample
    at_whole = partial(_rarefied_coverage, settings=settings)
    m[inside] = _invert(at_whole, sites.take(site[inside]), target[inside])
    return _snapped(m)


def effort_for_richness(sites: Frequencies, fraction: float, settings: Settings) -> Array:
    """The effort at which richness reaches a fraction of ``chao``."""
    f0, richness = hill.unseen_species(sites, settings), hill.asymptote(sites, 0, settings)
    target = fraction * richness
    further = np.log((1 - fraction) * richness / f0) / hill.site_log_decay(sites, settings)
    m = sites.design.effort + np.where(target > sites.observed, further, 0)
    inside = np.flatnonzero(target < sites.observed)
    m[inside] = _invert(
        lambda within, m: within.sum(_detection(within, m)), sites.take(inside), target[inside]
    )
    return _snapped(m)


def _invert(
    at_whole: Callable[[Frequencies, Array], Array], sites: Frequencies, target: Array
) -> Array:
    """Where between 1 and n a rising curve meets the target, by bisection on whole efforts."""
    low, high = np.ones(len(sites)), sites.design.effort
    for _ in range(64):
        if not np.any(high - low > 1):
            break
        middle = np.floor((low + high) / 2)
        short = at_whole(sites, middle) < target
        low, high = np.where(short, middle, low), np.where(short | (middle == low), high, middle)
    below, above = at_whole(sites, low), at_whole(sites, high)
    return np.where(target > below, low + np.minimum((target - below) / (above - below), 1), low)


def _snapped(m: Array) -> Array:
    """Efforts that are whole but for rounding, made whole, so that n and 2n are recognised."""
    return np.where(np.abs(m - np.round(m)) < 1e-9 * m, np.round(m), m)
