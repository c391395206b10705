"""Rarefaction and extrapolation, their inverses, and the knots that draw a curve smoothly.

The functions take *points*: for each, the number of its site, and an effort, area or target.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from richness._formulas.diversity import hill
from richness._formulas.diversity.hypergeometric import log_miss
from richness._formulas.diversity.sample import Sample
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.new_sample import Statistic, derived, joined, species_sum
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies

# From a sample for each point, and a whole effort for each that is within that sample.
Rarefied = Callable[[Sample, Array], Statistic]

SLOPE_STEP = 1e-3  # a curve's slope is taken over this share of the effort
FLAT = 1e-12  # an asymptote within this share of the observed number leaves nothing to extrapolate


def hill_number(sample: Sample, site: Array, m: Array, q: float) -> Statistic:
    """The expected Hill number of a sample of effort m (Chao et al. 2014)."""
    points = sample.sites.take(site)
    if q == 2:
        return _simpson(sample, site, points, m)
    inside = m <= points.design.effort
    within = _interpolated(partial(hill.rarefied, q=q), sample.take(site[inside]), m[inside])
    return joined(points, inside, within, _extrapolated(sample, site[~inside], m[~inside], q))


def coverage_deficit(sample: Sample, site: Array, m: Array) -> Statistic:
    """1 less the expected coverage of a sample of effort m."""
    points = sample.sites.take(site)
    n = points.design.effort
    inside = m < n
    within = _interpolated(_rarefied_deficit, sample.take(site[inside]), m[inside])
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


def coverage(sample: Sample, site: Array, m: Array) -> Array:
    """The expected coverage of a sample of effort m (Chao and Jost 2012)."""
    return 1 - coverage_deficit(sample.without_variance(), site, m).value


def at_equal_coverage(sample: Sample, site: Array, m: Array, q: float) -> Statistic:
    """The Hill number at m, where m is the effort that gives this sample some coverage.

    A new sample would need another effort. To first order that adds −(dS/dm)/(dC/dm) times the
    change in the coverage C at m.
    """
    curve = hill_number(sample, site, m, q)
    if not sample.with_variance or sample.settings.colwell:
        return curve
    plain = sample.without_variance()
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
    rarefied = species_sum(within, lambda x: -np.expm1(x * log_outside), sample.with_variance)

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


def _interpolated(rarefied: Rarefied, points: Sample, m: Array) -> Statistic:
    """On the line between the whole efforts on either side of m."""
    below = rarefied(points, np.floor(m))
    part = m - np.floor(m)
    if not part.any():
        return below
    above = rarefied(points, np.ceil(m))
    return derived(lambda below, above: below + part * (above - below), below=below, above=above)


def _rarefied_deficit(points: Sample, m: Array) -> Statistic:
    """Σ (x/U) C(n − x, m)/C(n − 1, m), which is 0 at m = n."""
    sites = points.sites
    n = points.effort[sites.site]
    m = m[sites.site]
    return derived(
        lambda missed, total: missed / total,
        missed=species_sum(
            sites, lambda x: x * np.exp(log_miss(n - 1, x - 1, m)), points.with_variance
        ),
        total=points.total,
    )


def _found(further: Array, log_decay: Array) -> Array:
    """1 − B^further: the share of what is missing that so much more effort finds."""
    return np.where(np.isinf(log_decay.real), further > 0, -np.expm1(further * log_decay))


def _extrapolated(sample: Sample, site: Array, m: Array, q: float) -> Statistic:
    """S(n) + (S∞ − S(n))(1 − (1 − β)^(m − n)), where β = (S(n) − S(n − 1))/(S∞ − S(n − 1)).

    At q = 0 that is D + f0 (1 − B^(m − n)).
    """
    extrapolated, site = np.unique(site, return_inverse=True)
    sample = sample.take(extrapolated)
    points = sample.sites.take(site)
    further = m - points.design.effort

    def formula(here: Array, limit: Array, step: Array) -> Array:
        gap = limit - here
        gain = gap * _found(further, -delta.log1p(step / gap))
        return here + np.where(gap.real <= FLAT * here.real, 0, gain)

    return derived(
        formula,
        here=hill.observed(sample, q).take(site, points),
        limit=hill.asymptote(sample, q).take(site, points),
        step=hill.last_step(sample, q).take(site, points),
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


def effort_for_coverage(sample: Sample, site: Array, target: Array) -> Array:
    """The effort at which coverage reaches the target: at least 1, NaN if it never does."""
    sample = sample.without_variance()
    at_sample = 1 - sample.deficit.value[site]
    further = np.log((1 - target) / (1 - at_sample)) / sample.log_decay.value[site]
    # A default target is a coverage at twice some site's effort, which can be 1 by rounding.
    if len(endless := np.flatnonzero(np.isposinf(further))):
        n = sample.effort[site[endless]]
        further[endless] = np.where(coverage(sample, site[endless], 2 * n) == 1, n, np.inf)
    m = sample.effort[site] + np.where(target > at_sample, further, 0)
    inside = target < at_sample
    within = sample.take(site[inside])

    def coverage_at(m: Array) -> Array:
        rarefied = 1 - _rarefied_deficit(within, m).value
        return np.where(m < within.effort, rarefied, at_sample[inside])

    m[inside] = _invert(coverage_at, within.effort, target[inside])
    return _snapped(m)


def effort_for_richness(sites: Frequencies, fraction: float, settings: Settings) -> Array:
    """The effort at which richness reaches a fraction of ``chao``; NaN if it never does."""
    sample = Sample(sites, settings.without_variance())
    richness = hill.asymptote(sample, 0).value
    target = fraction * richness
    further = np.log((1 - fraction) * richness / sample.f0.value) / sample.log_decay.value
    m = sample.effort + np.where(target > sites.observed, further, 0)
    inside = np.flatnonzero(target < sites.observed)
    within = sample.take(inside)
    m[inside] = _invert(lambda m: hill.rarefied(within, m, 0).value, within.effort, target[inside])
    return _snapped(m)


def _invert(curve: Callable[[Array], Array], n: Array, target: Array) -> Array:
    """Where between 1 and n a rising curve meets the target, by bisection on whole efforts."""
    low = np.ones(len(n))
    high = n
    for _ in range(64):
        if not np.any(high - low > 1):
            break
        middle = np.floor((low + high) / 2)
        short = curve(middle) < target
        low, high = np.where(short, middle, low), np.where(short | (middle == low), high, middle)
    below = curve(low)
    above = curve(high)
    return np.where(target > below, low + np.minimum((target - below) / (above - below), 1), low)


def _snapped(m: Array) -> Array:
    """Efforts that are whole but for rounding, made whole, so that n and 2n are recognised."""
    m = np.where(np.isfinite(m), m, np.nan)
    return np.where(np.abs(m - np.round(m)) < delta.ROUNDING * m, np.round(m), m)


# A chord may miss the curve by this share at its middle. It is then cut there, so the line that
# is drawn keeps well within 1%.
TOLERANCE = 0.004
MOST_HALVINGS = 24

# From the rising numbers of some curves, and a parameter on each, to x and to a column for each y.
Trace = Callable[[Array, Array], tuple[Array, Array]]


def refined(trace: Trace, curve: Array, knots: Array, whole: bool) -> tuple[Array, Array]:
    """Add knots between these, which rise within each curve. ``whole`` prefers whole ones."""
    found = [(curve, knots)]
    points = np.column_stack([knots, *trace(curve, knots)])  # the parameter, x, and each y
    has_next = np.flatnonzero(curve[:-1] == curve[1:])
    curve, low, high = curve[has_next], points[has_next], points[has_next + 1]
    for _ in range(MOST_HALVINGS):
        if not len(curve):
            break
        halfway = (low[:, 0] + high[:, 0]) / 2
        if whole:
            halfway = np.where(high[:, 0] - low[:, 0] >= 2, np.round(halfway), halfway)
        middle = np.column_stack([halfway, *trace(curve, halfway)])
        miss = _miss(low, middle, high)
        kept = miss > TOLERANCE / 4
        found.append((curve[kept], halfway[kept]))
        again = miss > TOLERANCE
        curve = curve[again].repeat(2)
        low = np.stack([low[again], middle[again]], axis=1).reshape(-1, low.shape[1])
        high = np.stack([middle[again], high[again]], axis=1).reshape(low.shape)
    curve, knots = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.lexsort([knots, curve])
    return curve[order], knots[order]


def _miss(low: Array, middle: Array, high: Array) -> Array:
    """How far each chord may be from the curve, as a share of the curve's height."""
    along = ((middle[:, 1] - low[:, 1]) / (high[:, 1] - low[:, 1]))[:, None]
    rise = high[:, 2:] - low[:, 2:]
    distance = np.abs(low[:, 2:] + along * rise - middle[:, 2:])
    # A middle that is near one end says little, so the whole rise counts as the miss.
    distance = np.where(np.abs(along - 0.5) > 0.3, np.abs(rise), distance)
    return np.nan_to_num(distance / np.abs(middle[:, 2:]), posinf=0).max(axis=1)
