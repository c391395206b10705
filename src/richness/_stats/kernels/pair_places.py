"""Listing pairs, and putting their values in a matrix. One pass each, where NumPy takes several."""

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
