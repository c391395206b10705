"""Sums over the pairs of a site's own species. ``rows`` has each one's row of the distances."""

from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import kernel


def _pairs(starts: Array) -> float:
    return float((np.diff(starts).astype(float) ** 2).sum())


@kernel(lambda distances, starts, *_: _pairs(starts))
def mean_distances(distances: Array, starts: Array, rows: Array, x: Array) -> Array:
    """ΣΣ d p p for each site, or 0 for an empty one."""
    means = np.zeros(len(starts) - 1)
    for site in range(len(means)):
        total = x[starts[site] : starts[site + 1]].sum()
        for i in range(starts[site], starts[site + 1]):
            of_species = 0.0
            for j in range(starts[site], starts[site + 1]):
                of_species += distances[rows[i], rows[j]] * x[j]
            means[site] += x[i] / total * of_species / total
    return means


def _steps_within(*arguments: Any) -> float:
    _, _, starts, rows, _, _, n_steps = arguments
    return 3 * _pairs(starts) + len(rows) * n_steps


@kernel(_steps_within)
def counts_within(
    distances: Array,
    own_distance: Array,
    starts: Array,
    rows: Array,
    x: Array,
    step: Array,
    n_steps: int,
) -> Array:
    """Σ x max(0, 1 − d/τ) for each entry, with a row for τ = 0 and for each step of its site.

    Two species that have the same row are ``own_distance`` apart. Each pair is visited once for all
    the thresholds, and added to the first that is above its distance.
    """
    found = np.empty((n_steps + 1, len(x)))
    added = np.empty((n_steps + 2, 2))  # Σ x and Σ x d; the last is past every threshold
    for site in range(len(starts) - 1):
        largest = step[site] * n_steps
        for i in range(starts[site], starts[site + 1]):
            added[:] = 0
            for j in range(starts[site], starts[site + 1]):
                d = distances[rows[i], rows[j]]
                if rows[i] == rows[j] and i != j:
                    d = own_distance[rows[i]]
                if d == 0:
                    added[0, 0] += x[j]
                elif d < largest:
                    first = int(d / step[site]) + 1
                    added[first, 0] += x[j]
                    added[first, 1] += x[j] * d
            count = found[0, i] = added[0, 0]
            moment = 0.0
            for t in range(1, n_steps + 1):
                count += added[t, 0]
                moment += added[t, 1]
                found[t, i] = count - moment / (step[site] * t) if moment else count
    return found
