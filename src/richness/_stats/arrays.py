"""Operations on ragged integer arrays that NumPy lacks."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets(lengths: Array) -> Array:
    """Where runs of these lengths start, followed by where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def owners(lengths: Array) -> Array:
    """For each element of runs of these lengths, the number of its run."""
    return np.repeat(np.arange(len(lengths)), lengths)


def ranges(starts: Array, lengths: Array) -> Array:
    """The ranges ``start .. start + length``, end to end."""
    bounds = offsets(lengths)
    return np.repeat(starts - bounds[:-1], lengths) + np.arange(bounds[-1])


def sum_by(owner: Array, values: Array, size: int) -> Array:
    """The sum of the values of each of ``size`` owners, as floats."""
    return np.bincount(owner, values, size).astype(np.float64, copy=False)


def sum_of_runs(values: Array, starts: Array) -> Array:
    """The same, where each owner's values lie together from its start to the next one's."""
    sums = np.zeros(len(starts) - 1)
    filled = np.flatnonzero(starts[1:] > starts[:-1])
    sums[filled] = np.add.reduceat(values, starts[filled], dtype=np.float64)
    return sums


def count_by(owner: Array, size: int, values: Array | None = None) -> Array:
    """``bincount``, in pieces: it would first copy narrow codes and whole values into wide ones."""
    piece = max(2**17, 4 * size)
    total: Array = np.zeros(size, np.int64 if values is None else np.float64)
    for start in range(0, len(owner), piece):
        own = slice(start, start + piece)
        total += np.bincount(owner[own], None if values is None else values[own], size)
    return total


def blocks(costs: Array, budget: float) -> list[slice]:
    """Cut items into consecutive slices that cost about ``budget`` each. Never an empty list."""
    before = np.cumsum(costs, dtype=np.float64) - costs
    cuts = [0, *(np.flatnonzero(np.diff(before // budget)) + 1).tolist(), len(costs)]
    return [slice(start, stop) for start, stop in itertools.pairwise(cuts)]


def starts_of_runs(ordered: Array) -> Array:
    """A mask of the elements that differ from the one before."""
    mask = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=mask[1:])
    return mask


def search_rows(rising: Array, targets: Array) -> Array:
    """For each of a row's targets, the first column of that row to reach it, or else the last."""
    low = np.zeros(targets.shape, np.intp)
    high = np.full(targets.shape, rising.shape[1] - 1)
    row_starts = np.arange(len(rising))[:, None] * rising.shape[1]
    for _ in range(rising.shape[1].bit_length()):
        middle = (low + high) // 2
        short = rising.take(row_starts + middle) < targets
        low = np.where(short, np.minimum(middle + 1, high), low)
        high = np.where(short, high, middle)
    return high
