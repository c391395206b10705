"""Solvers whose answers are checked against the conditions of a solution. A failure is NaN.

What a library says of its own success is not enough: SciPy's ``nnls`` can return a wrong answer
without an error. ``models/maximum.py`` does the same for the maximum of a likelihood.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from richness._runtime.late_imports import optimize
from richness._stats.arrays import Array

ROOT_PRECISION = 1e-7  # the function changes its sign within this share of a root
MOST_NEWTON_STEPS = 100
FLAT = 1e-8  # a slope of the sum of squares, beside the length of the residual


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function is 0, given that its signs at the two ends differ."""
    try:
        root = optimize.brentq(function, low, high, xtol=1e-15, disp=False)
    except ValueError:  # the signs do not differ, or a value is NaN
        return np.nan
    reach = ROOT_PRECISION * max(abs(root), 1)
    signs = np.sign([function(max(root - reach, low)), function(min(root + reach, high))])
    return root if signs.prod() <= 0 or function(root) == 0 else np.nan


def roots_from_above(newton_step: Callable[[Array], Array], start: Array) -> Array:
    """The roots of convex functions, from a start above each. Each stops on its own."""
    root = start
    moving = np.isfinite(start)
    for _ in range(MOST_NEWTON_STEPS):
        change = np.where(moving, newton_step(root), 0)
        root = root - change
        moving &= change > 1e-13 * root
        if not moving.any():
            break
    return np.where(np.abs(newton_step(root)) <= ROOT_PRECISION * root, root, np.nan)


def non_negative_least_squares(system: Array, target: Array) -> Array:
    """The x ≥ 0 that brings ``system @ x`` nearest to the target. Columns have lengths near 1."""
    with suppress(RuntimeError, np.linalg.LinAlgError):
        x, _ = optimize.nnls(system, target, maxiter=100 * system.shape[1])
        if _is_least(x, system, target):
            return x
    with suppress(np.linalg.LinAlgError):  # far slower, and seldom needed
        x = optimize.lsq_linear(system, target, (0, np.inf), "bvls", tol=1e-14).x
        if _is_least(x, system, target):
            return x
    return np.full(system.shape[1], np.nan)


def _is_least(x: Array, system: Array, target: Array) -> bool:
    """The conditions of Karush, Kuhn and Tucker: no allowed change of x lowers the squares."""
    residual = system @ x - target
    slope = system.T @ residual
    return bool(np.abs(np.minimum(x, slope)).max() <= FLAT * np.linalg.norm(residual))
