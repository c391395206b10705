"""Curves that are fitted, by least squares, to the rarefied richness y at the efforts m.

The estimate is the asymptote a. No variance allows for the curve's being the wrong one, and it
usually is: see docs/older-methods.md. In the code, m is a share of the sample's effort, and y a
share of the observed richness.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from richness._formulas.diversity.hypergeometric import log_miss
from richness._formulas.models.maximum import maximize
from richness._formulas.models.one_site import FAILED, UNDEFINED, OneSite, SiteFit, is_plausible
from richness._formulas.uncertainty import delta
from richness._stats.arrays import Array

MOST_POINTS = 200

# From a row of efforts, and a column of values for each parameter, to y for each point. The first
# parameter is ln a. It must be fit for a complex step: see ``delta``.
Shape = Callable[..., Array]


@dataclass(frozen=True, kw_only=True)
class CurveFit(SiteFit):
    predict: Callable[[Array], Array]  # the number of species at some efforts


def negative_exponential(site: OneSite) -> SiteFit:
    """y = a (1 − exp(−m/b)).

    References
    ----------
    Curve: Soberón and Llorente (1993); Colwell and Coddington (1994).
    Variance: the delta method, through the least-squares equations.
    """

    def shape(m: Array, log_a: Array, log_b: Array) -> Array:
        return -np.exp(log_a) * np.expm1(-m / np.exp(log_b))

    return _least_squares(site, shape, [[0, _log_half_effort(site)], [0.5, 0]])


def michaelis_menten(site: OneSite) -> SiteFit:
    """y = a m/(b + m).

    References
    ----------
    Curve: Soberón and Llorente (1993); Colwell and Coddington (1994).
    Variance: the delta method, through the least-squares equations.
    """

    def shape(m: Array, log_a: Array, log_b: Array) -> Array:
        return np.exp(log_a) * m / (np.exp(log_b) + m)

    return _least_squares(site, shape, [[0.2, _log_half_effort(site)], [1, 0.5]])


def weibull(site: OneSite) -> SiteFit:
    """y = a (1 − exp(−(m/b)^c)). vegan's curve of this name has a fourth parameter.

    References
    ----------
    Curve: among those that Chao and Chiu (2012) review.
    Variance: the delta method, through the least-squares equations.
    """

    def shape(m: Array, log_a: Array, log_rate: Array, log_c: Array) -> Array:
        return -np.exp(log_a) * np.expm1(-np.exp(log_rate + np.exp(log_c) * np.log(m)))

    rate = -0.6 * _log_half_effort(site)  # ln b^−c
    return _least_squares(site, shape, [[0.1, rate, -0.5], [0.7, -0.3, -0.3]])


def logistic(site: OneSite) -> SiteFit:
    """y = a/(1 + exp((b − m)/c)). Its asymptote is nearly always below the observed number.

    References
    ----------
    Curve: among those that Chao and Chiu (2012) review.
    Variance: the delta method, through the least-squares equations.
    """

    def shape(m: Array, log_a: Array, b_over_c: Array, log_c: Array) -> Array:
        return np.exp(log_a) / (1 + np.exp(b_over_c - m / np.exp(log_c)))

    return _least_squares(site, shape, [[0, 1, _log_half_effort(site)], [0, 0, -1.5]])


def power(site: OneSite) -> SiteFit:
    """y = a m^b, which has no asymptote.

    References
    ----------
    Curve: Colwell and Coddington (1994).
    Variance: none.
    """

    def shape(m: Array, log_a: Array, b: Array) -> Array:
        return np.exp(log_a + b * np.log(m))

    return _least_squares(site, shape, [[0, 0.5]], has_asymptote=False)


def logarithmic(site: OneSite) -> SiteFit:
    """y = a + b ln m, which has no asymptote.

    References
    ----------
    Curve: Colwell and Coddington (1994).
    Variance: none.
    """
    return _least_squares(site, lambda m, a, b: a + b * np.log(m), [[1, 0.2]], has_asymptote=False)


def mm_means(site: OneSite) -> SiteFit:
    """y = a m/(b + m), without a search: the "MMMeans" of EstimateS. With v = y/m,

        b = (v̄ cov(y, y) − ȳ cov(v, y))/(ȳ cov(v, v) − v̄ cov(v, y)), and a = ȳ + b v̄.

    References
    ----------
    Curve: Raaijmakers (1987); Colwell and Coddington (1994).
    Variance: the delta method.
    """
    m, added = _points(site)
    if len(m) <= 2:
        return UNDEFINED

    def parameters(y: Array) -> tuple[Array, Array]:
        v = y / m
        mean_y = y.mean(axis=-1)
        mean_v = v.mean(axis=-1)
        dy = y - mean_y[..., None]
        dv = v - mean_v[..., None]
        both = (dv * dy).mean(axis=-1)
        above = mean_v * (dy * dy).mean(axis=-1) - mean_y * both
        b = above / (mean_y * (dv * dv).mean(axis=-1) - mean_v * both)
        return mean_y + b * mean_v, b

    y = site.f @ added
    a, b = parameters(y)
    if not (a > 0 and is_plausible(float(a) - site.observed, site)):
        return FAILED
    slopes = parameters(y + delta.STEP * 1j * added)[0].imag / delta.STEP
    return CurveFit(
        unseen=float(a - site.observed),
        variance=_variance(site, slopes, a),
        predict=lambda effort: a * effort / (b * site.effort + effort),
    )


def _points(site: OneSite) -> tuple[Array, Array]:
    """m; and what a species of each count adds to the richness there, 1 − C(n − x, m)/C(n, m)."""
    n = site.effort
    n_points = min(n, MOST_POINTS)
    efforts = np.ceil(np.arange(1, n_points + 1) * n / n_points)
    counts, efforts_by_count = np.broadcast_arrays(site.k[:, None], efforts)
    return efforts / n, -np.expm1(log_miss(np.full(counts.shape, n), counts, efforts_by_count))


def _log_half_effort(site: OneSite) -> float:
    """For a start: a species of the median count is found, on average, at about this m."""
    median = site.k[np.searchsorted(np.cumsum(site.f), site.observed / 2)]
    return max(-np.log(median + 1), -np.log(MOST_POINTS))


def _least_squares(
    site: OneSite, shape: Shape, starts: Sequence[Sequence[float]], has_asymptote: bool = True
) -> SiteFit:
    """The fit, or why there is none.

    A species moves the parameters by H⁻¹ JᵀA, where A is what it adds to y, J is the curve's
    Jacobian, and H the Hessian of half the sum of squares. The regression's own variance would be
    far too small, since the points of one curve are not independent.
    """
    m, added = _points(site)
    if len(m) <= len(starts[0]):
        return UNDEFINED
    y = site.f @ added / site.observed

    def closeness(points: Array) -> Array:
        return -((shape(m, *points.T[:, :, None]) - y) ** 2).mean(axis=1) / 2

    found = maximize(closeness, starts)
    if not found.converged:
        return FAILED
    curve = CurveFit(
        unseen=np.nan,
        predict=lambda effort: site.observed * shape(effort / site.effort, *found.point),
    )
    if not has_asymptote:
        return curve
    ratio = np.exp(found.point[0])  # a/D
    a = site.observed * ratio
    if not is_plausible(a - site.observed, site):
        return FAILED
    stepped = found.point + delta.STEP * 1j * np.eye(len(found.point))
    jacobian = shape(m, *stepped.T[:, :, None]).imag / delta.STEP
    # Of a species of each count on each parameter, times D.
    influence = np.linalg.solve(found.information, jacobian @ added.T / len(m))
    variance = _variance(site, ratio * influence[0], a)
    return replace(curve, unseen=a - site.observed, variance=variance)


def _variance(site: OneSite, slopes: Array, estimate: Array) -> float:
    return float(delta.variance(site.f @ slopes, site.f @ slopes**2, estimate))
