"""Listing pairs, and putting their values in a matrix or among each site's nearest.

One pass each, where NumPy takes several.
"""

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import kernel


@kernel(lambda first, second, low, high: float((high - low).sum()))
def pair_members(first: Array, second: Array, low: Array, high: Array) -> Array:
    """Two rows, which pair ``first[i]`` with each of ``second[low[i]:high[i]]``."""
    members = np.empty((2, (high - low).sum()), np.int64)
    pair = 0
    for i in range(len(first)):
        for partner in second[low[i] : high[i]]:
            members[0, pair] = first[i]
            members[1, pair] = partner
            pair += 1
    return members


@kernel(lambda matrix, row_of, column_of, first, *_: len(first))
def fill_matrix(
    matrix: Array, row_of: Array, column_of: Array, first: Array, second: Array, values: Array
) -> None:
    for pair in range(len(values)):
        matrix[row_of[first[pair]], column_of[second[pair]]] = values[pair]


@kernel(lambda site, *others: len(site) * min(others[-1].shape[1], 10))
def keep_nearest(
    site: Array,
    partner: Array,
    similarity: Array,
    note: Array,
    best: Array,
    best_note: Array,
    best_partner: Array,
) -> None:
    """Each site's most similar partners so far. A row falls; among equals the lower is first."""
    last = best.shape[1] - 1
    for pair in range(len(site)):
        i = site[pair]
        value = similarity[pair]
        place = last + 1
        while place > 0 and (
            value > best[i, place - 1]
            or (value == best[i, place - 1] and partner[pair] < best_partner[i, place - 1])
        ):
            place -= 1
        if place <= last:
            for later in range(last, place, -1):
                best[i, later] = best[i, later - 1]
                best_note[i, later] = best_note[i, later - 1]
                best_partner[i, later] = best_partner[i, later - 1]
            best[i, place] = value
            best_note[i, place] = note[pair]
            best_partner[i, place] = partner[pair]
