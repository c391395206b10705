"""The entropy of a subsample."""

from __future__ import annotations

import math

import numpy as np

from richness._arrays import Array
from richness._stats.kernels.compiling import compiled


@compiled
def expected_k_log_k(n: Array, x: Array, m: Array) -> Array:
    """E[k ln k] for the number k of a species' ``x`` in ``m`` drawn from ``n`` without replacement.

    The sum runs outward from the mode until its terms vanish. From a mean of 500 on, four moments
    give k ln k to 1 part in 10^9, so the cost does not grow with ``n``.
    """
    out = np.zeros(len(x))
    for e in range(len(x)):
        size, marked, drawn = n[e], x[e], m[e]
        mean = drawn * marked / size
        if mean >= 500:
            p, rest = marked / size, size - drawn
            second = mean * (1 - p) * rest / (size - 1)
            third = second * (1 - 2 * p) * (rest - drawn) / (size - 2)
            out[e] = (mean * math.log(mean) + second / (2 * mean) - third / (6 * mean**2)
                      + second**2 / (4 * mean**3))  # fmt: skip
            continue
        others, lowest, highest = size - marked - drawn, 0.0, min(marked, drawn)
        lowest = max(lowest, -others)
        mode = min(max(np.floor((drawn + 1) * (marked + 1) / (size + 2)), lowest), highest)
        mass, total = 1.0, mode * math.log(max(mode, 1.0))
        k, term = mode, 1.0
        while k < highest and term > 1e-18 * min(total, 1.0):
            term *= (marked - k) * (drawn - k) / ((k + 1) * (others + k + 1))
            k += 1
            mass, total = mass + term, total + term * k * math.log(k)
        k, term = mode, 1.0
        while k > lowest and term > 1e-18:
            term *= k * (others + k) / ((marked - k + 1) * (drawn - k + 1))
            k -= 1
            mass, total = mass + term, total + term * k * math.log(max(k, 1.0))
        out[e] = total / mass
    return out
