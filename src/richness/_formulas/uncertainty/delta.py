"""The delta method.

An estimator is a function of a few sums over species. A complex step gives its slope in each sum
to machine precision, and a species' own slope g follows from what it adds to each sum. A formula
that is to be differentiated must therefore be plain arithmetic, and branch on ``.real`` alone.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.counts import Frequencies

STEP = 1e-30
ROUNDING = 1e-9  # two values that differ by less than this share are the same

Formula = Callable[..., Array]


def slopes(formula: Formula, sums: dict[str, Array]) -> dict[str, Array]:
    """The derivative of ``formula(**sums)`` in each of the sums."""
    return {
        name: formula(**{**sums, name: value + STEP * 1j}).imag / STEP
        for name, value in sums.items()
    }


def variance(slope_sum: Array, square_sum: Array, richness: Array) -> Array:
    """Σ g² − (Σ g)² / Ŝ: the variance when Ŝ species fall into classes multinomially."""
    return np.maximum(square_sum - slope_sum**2 / richness, 0)


def for_sites(formula: Formula, sites: Frequencies, parts: dict[str, Any]) -> tuple[Array, Array]:
    """The value and variance of a formula at each site.

    ``parts`` gives, for each argument of the formula, what a species of each ``k`` adds to it.
    """
    sums = {name: sites.sum(part) for name, part in parts.items()}
    value = formula(**sums)
    g = np.zeros(len(sites.k))
    for name, slope in slopes(formula, sums).items():
        g += slope[sites.site] * parts[name]
    return value, variance(sites.sum(g), sites.sum(g * g), value)


def at_least(value: Array, floor: float) -> Array:
    """``maximum``, for a formula that is to be differentiated."""
    return np.where(value.real < floor, floor, value)


def log1p(value: Array) -> Array:
    """``log1p``, for a formula that is to be differentiated: NumPy's complex one loses digits."""
    if np.iscomplexobj(value):
        return np.log1p(value.real) + 1j * (value.imag / (1 + value.real))
    return np.log1p(value)
