"""Operations on ragged integer arrays that NumPy lacks."""

from __future__ import annotations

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


def tally(major: Array, minor: Array, values: Array | None = None) -> tuple[Array, Array, Array]:
    """The distinct (major, minor) pairs in order, and the sum of the values of each.

    Both hold non-negative integers. Without values, each occurrence counts as one.
    """
    minor_bits = _bits(minor)
    spare = 63 - _bits(major) - minor_bits
    if spare < 0:
        distinct, codes = np.unique(minor, return_inverse=True)
        major, codes, sums = tally(major, codes, values)
        return major, distinct[codes], sums
    key = major.astype(np.int64)
    key <<= minor_bits
    key |= minor
    if values is None:
        key.sort()
    elif values.dtype.kind in "iub" and (value_bits := _bits(values)) <= spare:
        values = _sort_with(key, values.astype(np.int64, copy=False), value_bits)
    elif (index_bits := len(key).bit_length()) <= spare:
        values = values[_sort_with(key, np.arange(len(key)), index_bits)]
    else:
        order = np.argsort(key)
        key = key[order]
        values = values[order]

    first = starts_of_runs(key)
    if first.all():
        sums = np.ones(len(key)) if values is None else values.astype(np.float64, copy=False)
    else:
        starts = np.flatnonzero(first)
        if values is None:
            sums = np.diff(starts, append=len(key)).astype(np.float64)
        else:
            sums = np.add.reduceat(values.astype(np.float64), starts)
        key = key[starts]
    minor = key & ((1 << minor_bits) - 1)
    key >>= minor_bits
    return key, minor, sums


def _bits(values: Array) -> int:
    return int(values.max(initial=0)).bit_length()


def _sort_with(key: Array, payload: Array, bits: int) -> Array:
    """Sort ``key`` in place and return ``payload`` in the same order.

    The payload rides in the low bits: a plain sort is several times faster than argsort.
    """
    key <<= bits
    key |= payload
    key.sort()
    payload = key & ((1 << bits) - 1)
    key >>= bits
    return payload
