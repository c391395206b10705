"""Find the maximum of a smooth function of a few parameters, or show that it has none.

Parameters are unconstrained: logarithms of positive numbers, and logits of chances. So a model's
boundaries lie at infinity, and a search that heads for one never takes a small Newton step.
"""

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from richness._runtime.late_imports import optimize
from richness._stats.arrays import Array

FARTHEST = 30  # a parameter beyond this is at a boundary
MOST_SEARCH_STEPS = 80
MOST_REFUSED_STEPS = 6  # in a row; near a boundary, rounding makes every step look bad
MOST_NEWTON_STEPS = 6
SETTLED = 1e-5  # a Newton step this small ends the search
LEAST_CURVATURE = 1e-9  # below this, the information is singular. Functions are of order 1.
ROUGH_STEP = 1e-4  # of differences during the search
FINE_STEP = 4e-3  # of extrapolated differences, whose error falls as its fourth power


class Derivatives(NamedTuple):
    value: float
    gradient: Array
    information: Array  # minus the Hessian


class Maximum(NamedTuple):
    point: Array
    value: float
    information: Array
    converged: bool


Differentiated = Callable[[Array], Derivatives]
OfPoints = Callable[[Array], Array]  # from a row for each point to a value for each


def maximize(function: OfPoints, starts: Iterable[ArrayLike]) -> Maximum:
    """The best of searches from these starts, with derivatives by differences."""
    rough = functools.partial(differences, function, step=ROUGH_STEP)
    ends = [_search(rough, np.asarray(start, float)) for start in starts]
    best, _ = max(ends, key=lambda end: end[1])
    return _polished(functools.partial(fine_differences, function), best)


def maximize_exactly(function: Differentiated, start: Array) -> Maximum:
    """For a function that gives its own derivatives."""
    return _polished(function, _search(function, start)[0])


def _search(function: Differentiated, start: Array) -> tuple[Array, float]:
    """By trust regions: where it ends, and the value there."""

    @functools.lru_cache(maxsize=2)
    def at(point: tuple[float, ...]) -> Derivatives:
        if max(map(abs, point)) <= FARTHEST and _is_finite(found := function(np.array(point))):
            return found
        return Derivatives(-np.inf, np.zeros(len(point)), np.eye(len(point)))

    path: list[Array] = []

    def stop_if_stuck(point: Array) -> None:
        path.append(point)
        if len(path) > MOST_REFUSED_STEPS and np.array_equal(point, path[-1 - MOST_REFUSED_STEPS]):
            raise StopIteration

    end = optimize.minimize(
        lambda point: (-at(tuple(point)).value, -at(tuple(point)).gradient),
        start,
        jac=True,
        hess=lambda point: at(tuple(point)).information,
        method="trust-exact",
        callback=stop_if_stuck,
        options={"gtol": 1e-7, "maxiter": MOST_SEARCH_STEPS, "max_trust_radius": 4},
    )
    return end.x, -end.fun


def _polished(function: Differentiated, point: Array) -> Maximum:
    """Newton's steps add the last digits, and show that this is a maximum."""
    for _ in range(MOST_NEWTON_STEPS):
        found = function(point)
        if not _is_finite(found) or np.linalg.eigvalsh(found.information)[0] < LEAST_CURVATURE:
            break
        step = np.linalg.solve(found.information, found.gradient)
        if np.abs(step).max() < SETTLED:
            return Maximum(point + step, found.value, found.information, converged=True)
        if np.abs(step).max() > 1:
            break
        point = point + step
    return Maximum(point, found.value, found.information, converged=False)


def _is_finite(found: Derivatives) -> bool:
    return all(np.isfinite(part).all() for part in found)


def differences(function: OfPoints, point: Array, step: float) -> Derivatives:
    """Central differences, from one call of the function."""
    size = len(point)
    axes = np.eye(size)
    pairs = list(itertools.combinations(range(size), 2))
    directions = np.vstack([axes, *(axes[i] + axes[j] for i, j in pairs)])
    values = function(point + step * np.vstack([np.zeros(size), directions, -directions]))
    ahead, behind = np.split(values[1:], 2)
    curvature = (2 * values[0] - ahead - behind) / step**2  # along each direction
    information = np.diag(curvature[:size])
    for (i, j), along_both in zip(pairs, curvature[size:], strict=True):
        information[i, j] = information[j, i] = (along_both - curvature[i] - curvature[j]) / 2
    return Derivatives(values[0], (ahead - behind)[:size] / (2 * step), information)


def fine_differences(function: OfPoints, point: Array) -> Derivatives:
    """Richardson's extrapolation of two steps, which cancels their leading error."""
    near = differences(function, point, FINE_STEP)
    far = differences(function, point, 2 * FINE_STEP)
    return Derivatives(
        near.value,
        gradient=(4 * near.gradient - far.gradient) / 3,
        information=(4 * near.information - far.information) / 3,
    )
