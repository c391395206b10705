"""Logarithms of functions whose plain values would overflow, and a hard integral."""

import numpy as np

from richness._runtime.late_imports import special
from richness._stats.arrays import Array

LEAST_ORDER_FOR_EXPANSION = 200  # of a Bessel function; the expansion is then exact to 10⁻¹¹
LOG_DROP = 40  # an integral's ends are where its integrand has fallen this far in logarithm
NODES = np.linspace(0, 1, 128)


def log_choose(n: Array | float, k: Array) -> Array:
    return -np.log1p(n) - special.betaln(n - k + 1, k + 1)


def log_one_plus_exp(x: Array) -> Array:
    """−ln(1 − p) for the chance p whose logit is x; and −ln p at −x."""
    return np.logaddexp(0, x)


def log_scaled_bessel_k(order: Array, z: Array) -> Array:
    """ln(exp(z) K(z)), for the modified Bessel function of the second kind."""
    order, z = np.broadcast_arrays(np.abs(order), z)
    value = np.log(special.kve(np.minimum(order, LEAST_ORDER_FOR_EXPANSION), z))
    large = (order > LEAST_ORDER_FOR_EXPANSION) | np.isinf(value)
    value[large] = _debye_expansion(order[large], z[large])
    return value


def _debye_expansion(order: Array, z: Array) -> Array:
    """Debye's uniform expansion for a large order, to its fourth term."""
    radius = np.hypot(order, z)
    p2 = (order / radius) ** 2
    series = (
        1
        - (3 - 5 * p2) / (24 * radius)
        + (81 - 462 * p2 + 385 * p2**2) / (1152 * radius**2)
        - (30375 - 369603 * p2 + 765765 * p2**2 - 425425 * p2**3) / (414720 * radius**3)
    )
    exponent = order * np.arcsinh(order / z) - order**2 / (radius + z)
    return exponent + np.log(np.pi / (2 * radius)) / 2 + np.log(series)


def log_poisson_lognormal(k: Array, mu: Array, sigma: Array) -> Array:
    """ln ∫ Poisson(k; exp(z)) Normal(z; μ, σ) dz, by the trapezoid rule around the peak.

    The integrand is too skewed for Gauss-Hermite, which can be wrong threefold.
    """
    variance = sigma**2
    # exp(z) at the peak.
    rate = special.wrightomega(np.log(variance) + mu + k * variance).real / variance
    log_poisson = k * np.log(rate) - rate - special.gammaln(k + 1)
    log_normal = -((np.log(rate) - mu) ** 2) / (2 * variance) - np.log(2 * np.pi * variance) / 2

    def drop(d: Array, rate: Array, variance: Array) -> Array:
        """How far the logarithm has fallen, at the distance d from the peak."""
        return rate * (np.expm1(d) - d) + d**2 / (2 * variance)

    # Both ends start too far out, and Newton's steps bring them in.
    by_normal = sigma * np.sqrt(2 * LOG_DROP)
    by_poisson = np.sqrt(2 * LOG_DROP / rate)
    low = -np.minimum(by_normal, by_poisson + LOG_DROP / rate)
    high = np.minimum(by_normal, np.log1p(by_poisson + LOG_DROP / rate))
    ends = np.stack([low, high])
    for _ in range(3):
        ends -= (drop(ends, rate, variance) - LOG_DROP) / (rate * np.expm1(ends) + ends / variance)

    width = ends[1] - ends[0]
    d = ends[0][..., None] + width[..., None] * NODES
    integral = np.exp(-drop(d, rate[..., None], variance[..., None])).sum(axis=-1)
    return log_poisson + log_normal + np.log(integral * width / (len(NODES) - 1))
