"""Rarefaction and extrapolation, and their inverses.

The functions take *points*: for each, the number of its site, and an effort, area or target.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from richness._arrays import Array
from richness._formulas import delta
from richness._formulas.hill import Sample
from richness._formulas.hypergeometric import log_miss
from richness._formulas.new_sample import Statistic, derived, joined, species_sum
from richness._formulas.settings import Settings
from richness._stats.counts import Frequencies

# From sites, a whole effort for each that is within its sample, and whether errors are wanted.
Rarefied = Callable[[Frequencies, Array, bool], Statistic]

SLOPE_STEP = 1e-3  # a curve's slope is taken over this share of the effort


def hill_number(sample: Sample, site: Array, m: Array, q: int) -> Statistic:
    """The expected Hill number of a sample of effort m."""
    points = sample.sites.take(site)
    if q == 2:
        return _simpson(sample, site, points, m)
    inside = m <= points.design.effort
    rarefied = _rarefied_richness if q == 0 else _rarefied_shannon
    extrapolated = _extrapolated_richness if q == 0 else _extrapolated_shannon
    within = _interpolated(rarefied, sample.sites.take(site[inside]), m[inside], sample.errors)
    return joined(points, inside, within, extrapolated(sample, site[~inside], m[~inside]))


def coverage_deficit(sample: Sample, site: Array, m: Array) -> Statistic:
    """1 less the expected coverage of a sample of effort m."""
    points = sample.sites.take(site)
    n = points.design.effort
    inside = m < n
    within = _interpolated(
        _rarefied_deficit, sample.sites.take(site[inside]), m[inside], sample.errors
    )
    beyond = sample.sites.take(site[~inside])
    further = (m - n)[~inside]
    extrapolated = derived(
        lambda deficit, log_b: deficit * (1 - _found(further, log_b)),
        deficit=sample.deficit.take(site[~inside], beyond),
        log_b=sample.log_decay.take(site[~inside], beyond),
    )
    # A subsample of all n has the deficit 0, so the last step up to n ends at the sample's own.
    last_step = np.where(inside, np.maximum(m - (n - 1), 0), 0)
    return derived(
        lambda curve, own: curve + last_step * own,
        curve=joined(points, inside, within, extrapolated),
        own=sample.deficit.take(site, points),
    )


def at_equal_coverage(
    curve: Statistic, sample: Sample, site: Array, m: Array, q: int, settings: Settings
) -> Statistic:
    """``curve``, the Hill number at m, where m is the effort that gives this sample some coverage.

    A new sample would need another effort. To first order that adds −(dS/dm)/(dC/dm) times the
    change in the coverage C at m.
    """
    plain = Sample(sample.sites, settings.without_errors())
    deficit = coverage_deficit(sample, site, m)
    further = m * (1 + SLOPE_STEP)
    gain = hill_number(plain, site, further, q).value - curve.value
    covered = deficit.value - coverage_deficit(plain, site, further).value
    # The effort stays put where coverage is complete, and where it was raised to 1.
    rate = np.where((covered > 0) & (m > 1), gain / covered, 0)
    moved = derived(lambda value, deficit: value + rate * deficit, value=curve, deficit=deficit)
    return replace(moved, value=curve.value)


def by_area(sample: Sample, site: Array, a: Array) -> Statistic:
    """Expected richness in the fraction ``a`` of the sampled area (Coleman; Chao and Shen)."""
    inside = a <= 1
    within = sample.sites.take(site[inside])
    log_outside = np.log1p(-a[inside])[within.site]
    rarefied = species_sum(within, lambda x: -np.expm1(x * log_outside), sample.errors)

    beyond = sample.sites.take(site[~inside])
    further = a[~inside] - 1

    def formula(seen: Array, f1: Array, f0: Array) -> Array:
        return seen + np.where(f0.real > 0, -f0 * np.expm1(-further * f1 / f0), 0)

    extrapolated = derived(
        formula,
        seen=sample.richness.take(site[~inside], beyond),
        f1=sample.f1.take(site[~inside], beyond),
        f0=sample.f0.take(site[~inside], beyond),
    )
    return joined(sample.sites.take(site), inside, rarefied, extrapolated)


def _interpolated(rarefied: Rarefied, sites: Frequencies, m: Array, errors: bool) -> Statistic:
    """On the line between the whole efforts on either side of m."""
    below = rarefied(sites, np.floor(m), errors)
    part = m - np.floor(m)
    if not part.any():
        return below
    above = rarefied(sites, np.ceil(m), errors)
    return derived(lambda below, above: below + part * (above - below), below=below, above=above)


def _rarefied_richness(sites: Frequencies, m: Array, errors: bool) -> Statistic:
    """Σ (1 − C(n − x, m)/C(n, m)): (23b) of Chao and Chiu."""
    n, m = sites.design.effort[sites.site], m[sites.site]
    return species_sum(sites, lambda x: -np.expm1(log_miss(n, x, m)), errors)


def _rarefied_deficit(sites: Frequencies, m: Array, errors: bool) -> Statistic:
    """Σ (x/U) C(n − x, m)/C(n − 1, m), which is 0 at m = n."""
    n, m = sites.design.effort[sites.site], m[sites.site]
    return derived(
        lambda missed, total: missed / total,
        missed=species_sum(sites, lambda x: x * np.exp(log_miss(n - 1, x - 1, m)), errors),
        total=species_sum(sites, lambda x: x, errors),
    )


def _rarefied_shannon(sites: Frequencies, m: Array, errors: bool) -> Statistic:
    from richness._stats.kernels.entropy import expected_k_log_k

    n = sites.design.effort

    def formula(k_log_k: Array, total: Array) -> Array:
        size = m * total / n
        return size * np.exp(-k_log_k / size)

    k_log_k = species_sum(
        sites, lambda x: expected_k_log_k(n[sites.site], x, m[sites.site]), errors
    )
    return derived(formula, k_log_k=k_log_k, total=species_sum(sites, lambda x: x, errors))


def _found(further: Array, log_decay: Array) -> Array:
    """1 − B^further: the share of what is missing that so much more effort finds."""
    return np.where(np.isinf(log_decay.real), further > 0, -np.expm1(further * log_decay))


def _extrapolated_richness(sample: Sample, site: Array, m: Array) -> Statistic:
    """D + f0 (1 − B^(m − n))."""
    points = sample.sites.take(site)
    further = m - points.design.effort
    return derived(
        lambda seen, f0, log_b: seen + np.where(f0.real > 0, f0 * _found(further, log_b), 0),
        seen=sample.richness.take(site, points),
        f0=sample.f0.take(site, points),
        log_b=sample.log_decay.take(site, points),
    )


def _extrapolated_shannon(sample: Sample, site: Array, m: Array) -> Statistic:
    """The gap to the asymptote closes at the rate β of the step from n − 1 to n."""
    points = sample.sites.take(site)
    n = points.design.effort

    def formula(here: Array, limit: Array, lost: Array, total: Array) -> Array:
        # H(n) − H(n − 1), directly: in a large sample the two agree in nearly all their digits.
        entropy_step = np.log1p(1 / (n - 1)) - lost / (total * (n - 1))
        step = delta.at_least(-here * np.expm1(-entropy_step), 0)  # S(n) − S(n − 1)
        gap = limit - here
        beta = step / (gap + step)
        return np.where(gap.real > 0, here + gap * _found(m - n, delta.log1p(-beta)), here)

    def lost(x: Array) -> Array:
        return np.where(x > 1, x * (x - 1) * np.log1p(1 / (x - 1)), 0)

    return derived(
        formula,
        here=sample.shannon.take(site, points),
        limit=sample.asymptote(1).take(site, points),
        lost=species_sum(sample.sites, lost, sample.errors).take(site, points),
        total=sample.total.take(site, points),
    )


def _simpson(sample: Sample, site: Array, points: Frequencies, m: Array) -> Statistic:
    """1/(n/(mU) + (1 − 1/m)/S∞), at any effort."""
    n = points.design.effort

    def formula(total: Array, coincidences: Array) -> Array:
        return 1 / (n / (m * total) + (1 - 1 / m) * n / (n - 1) * coincidences / total**2)

    return derived(
        formula,
        total=sample.total.take(site, points),
        coincidences=sample.coincidences.take(site, points),
    )


def effort_for_coverage(
    sites: Frequencies, site: Array, target: Array, settings: Settings
) -> Array:
    """The effort at which coverage reaches the target: at least 1, infinite if it never does."""
    sample = Sample(sites, settings.without_errors())
    at_sample = 1 - sample.deficit.value[site]
    further = np.log((1 - target) / (1 - at_sample)) / sample.log_decay.value[site]
    m = sites.design.effort[site] + np.where(target > at_sample, further, 0)
    inside = target < at_sample
    within = sites.take(site[inside])

    def coverage(m: Array) -> Array:
        rarefied = 1 - _rarefied_deficit(within, m, errors=False).value
        return np.where(m < within.design.effort, rarefied, at_sample[inside])

    m[inside] = _invert(coverage, within.design.effort, target[inside])
    return _snapped(m)


def effort_for_richness(sites: Frequencies, fraction: float, settings: Settings) -> Array:
    """The effort at which richness reaches a fraction of ``chao``."""
    sample = Sample(sites, settings.without_errors())
    richness = sample.asymptote(0).value
    target = fraction * richness
    further = np.log((1 - fraction) * richness / sample.f0.value) / sample.log_decay.value
    m = sites.design.effort + np.where(target > sites.observed, further, 0)
    inside = np.flatnonzero(target < sites.observed)
    within = sites.take(inside)
    m[inside] = _invert(
        lambda m: _rarefied_richness(within, m, errors=False).value,
        within.design.effort,
        target[inside],
    )
    return _snapped(m)


def _invert(curve: Callable[[Array], Array], n: Array, target: Array) -> Array:
    """Where between 1 and n a rising curve meets the target, by bisection on whole efforts."""
    low, high = np.ones(len(n)), n
    for _ in range(64):
        if not np.any(high - low > 1):
            break
        middle = np.floor((low + high) / 2)
        short = curve(middle) < target
        low, high = np.where(short, middle, low), np.where(short | (middle == low), high, middle)
    below, above = curve(low), curve(high)
    return np.where(target > below, low + np.minimum((target - below) / (above - below), 1), low)


def _snapped(m: Array) -> Array:
    """Efforts that are whole but for rounding, made whole, so that n and 2n are recognised."""
    return np.where(np.abs(m - np.round(m)) < 1e-9 * m, np.round(m), m)
