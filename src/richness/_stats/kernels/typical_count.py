"""How many of a species a subsample holds, as Hill numbers need it."""

import math

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel

LEAST_MEAN_FOR_MOMENTS = 500  # for orders up to 2; it grows with the square of a higher order
HIGHEST_PLAIN_POWER = 30  # above this, k to the power could overflow, so the sum is taken in logs
NEGLIGIBLE = 1e-18  # a term this small, beside the largest, ends a sum


@kernel()
def log_typical_count(n: Array, x: Array, m: Array, q: float) -> Array:
    """ln of (E[k^q]/E[k])^(1/(q − 1)), which is E[k ln k]/E[k] at q = 1.

    k is how many of a species' ``x`` are among ``m`` drawn from ``n`` without replacement. The
    value is the power mean, of order q − 1, of the count that a drawn individual belongs to.
    Large counts are summed by their moments, so the cost does not grow with ``n``.
    """
    out = np.zeros(len(x))
    for i in range(len(x)):
        mean = m[i] * x[i] / n[i]
        if mean >= LEAST_MEAN_FOR_MOMENTS * max(q * q / 4, 1.0):
            out[i] = _by_moments(n[i], x[i], m[i], q)
        elif q - 1 > HIGHEST_PLAIN_POWER:
            out[i] = _by_sum_in_logs(n[i], x[i], m[i], q - 1)
        else:
            out[i] = _by_sum(n[i], x[i], m[i], q - 1)
    return out


@helper
def _by_moments(n: float, x: float, m: float, q: float) -> float:
    """From four terms of the binomial series of (k/mean)^q, which leave 1 part in 10^8."""
    mean = m * x / n
    second = (1 - x / n) * (n - m) / (n - 1) / mean  # central moments of k/mean
    third = second * (1 - 2 * x / n) * (n - 2 * m) / (n - 2) / mean
    series = q * (second / 2 + (q - 2) * third / 6 + (q - 2) * (q - 3) * second**2 / 8)
    return math.log(mean) + _log_of_mean(series, q - 1)


@helper
def _by_sum(n: float, x: float, m: float, power: float) -> float:
    """Outward from the likeliest k, until the terms vanish."""
    mode = _mode(n, x, m)
    mass = 1.0
    total = 0.0
    for step in (1.0, -1.0):
        k = mode
        chance = 1.0
        while True:
            chance *= _chance_ratio(n, x, m, k, step)
            if chance <= 0:
                break
            k += step
            log_ratio = math.log(k / mode)
            term = chance * (math.expm1(power * log_ratio) / power if power else log_ratio)
            mass += chance
            total += term
            if chance + abs(term) < NEGLIGIBLE:
                break
    return math.log(mode) + _log_of_mean(total / mass, power)


@helper
def _by_sum_in_logs(n: float, x: float, m: float, power: float) -> float:
    mode = _mode(n, x, m)
    mass = 1.0
    log_total = 0.0
    for step in (1.0, -1.0):
        k = mode
        log_chance = 0.0
        while True:
            ratio = _chance_ratio(n, x, m, k, step)
            if ratio <= 0:
                break
            k += step
            log_chance += math.log(ratio)
            log_term = log_chance + power * math.log(k / mode)
            mass += math.exp(log_chance)
            log_total = np.logaddexp(log_total, log_term)
            if max(log_chance, log_term - log_total) < math.log(NEGLIGIBLE):
                break
    return math.log(mode) + (log_total - math.log(mass)) / power


@helper
def _mode(n: float, x: float, m: float) -> float:
    """The likeliest k beside a drawn individual: itself, and a hypergeometric number of others."""
    return min(max(1 + np.floor(m * x / (n + 1)), x + m - n), x, m)


@helper
def _chance_ratio(n: float, x: float, m: float, k: float, step: float) -> float:
    """The chance of k + step over that of k, for a step of 1 or −1. It is 0 past either end."""
    if step > 0:
        return (x - k) * (m - k) / (k * (n - x - m + k + 1))
    return (k - 1) * (n - x - m + k) / ((x - k + 1) * (m - k + 1))


@helper
def _log_of_mean(box_cox_mean: float, power: float) -> float:
    """ln of a power mean of y, from the mean of (y^power − 1)/power."""
    return math.log1p(power * box_cox_mean) / power if power else box_cox_mean
