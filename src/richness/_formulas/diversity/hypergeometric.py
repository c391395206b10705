"""The chance that a subsample misses a species, accurate for samples of any size."""

import math

import numpy as np

from richness._stats.arrays import Array

_SMALL = np.array(
    [0.0]
    + [
        math.lgamma(z) - ((z - 0.5) * math.log(z) - z + math.log(2 * math.pi) / 2)
        for z in range(1, 17)
    ]
)


def log_miss(n: Array, x: Array, m: Array) -> Array:
    """ln(C(n − x, m)/C(n, m)), for whole numbers.

    This is a difference of four log-gammas. At n = 10¹² each is off by 0.004, so their Stirling
    forms are subtracted by hand, which leaves only small terms.
    """
    small = np.minimum(x, m)
    large = np.maximum(x, m)
    possible = small + large <= n
    low = np.where(possible, n - small - large + 1, 1)
    high = n - small + 1
    value = (
        small * np.log1p(-large / (n + 1))
        + ((low - 0.5) * np.log1p(small / low) - (high - 0.5) * np.log1p(small / high))
        + (_remainder(low + small) - _remainder(low))
        - (_remainder(n + 1) - _remainder(high))
    )
    return np.where(possible, value, -np.inf)


def _remainder(z: Array) -> Array:
    """ln Γ(z) less Stirling's approximation."""
    inverse = 1 / z
    square = inverse * inverse
    value = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))
    small = z < len(_SMALL)
    value[small] = _SMALL[np.maximum(z[small], 0).astype(np.intp)]
    return value
