"""Add up the repeats among pairs of codes, such as a site's and a species'."""

import itertools
from typing import Any

import numpy as np

from richness._runtime.late_imports import sparse
from richness._stats.arrays import Array, owners, starts_of_runs

LEAST_FOR_COUNTING = 50_000  # fewer pairs are sorted before scipy.sparse could be imported
MOST_IN_CACHE = 2**19  # more pairs are first dealt into parts
PART = 2**16
MOST_CELLS = 2**20  # of a grid of all the possible pairs that is still quick to fill


def tally(major: Array, minor: Array, values: Array | None = None) -> tuple[Array, Array, Array]:
    """The distinct (major, minor) pairs in order, and the sum of the values of each.

    Both hold non-negative integers. Without values, each occurrence counts as one.
    The codes that come back may be as narrow as int32.
    """
    if len(major) < LEAST_FOR_COUNTING:
        return _tally_by_sorting(major, minor, values)
    shape = int(major.max()) + 1, int(minor.max()) + 1
    if shape[0] * shape[1] <= min(3 * len(major), MOST_CELLS):
        return _tally_on_grid(major, minor, values, shape[1])
    if max(shape) <= len(major):
        return _tally_by_counting(major, minor, values)
    return _tally_by_sorting(major, minor, values)


def _tally_on_grid(
    major: Array, minor: Array, values: Array | None, width: int
) -> tuple[Array, Array, Array]:
    cell = np.multiply(major, width, dtype=np.int64)
    cell += minor
    sums = np.bincount(cell, values)
    is_used = np.zeros(len(sums), bool)
    is_used[cell] = True
    used = np.flatnonzero(is_used).astype(np.int32)
    major = used // width
    return major, used - major * width, sums.take(used).astype(np.float64, copy=False)


def _tally_by_sorting(
    major: Array, minor: Array, values: Array | None
) -> tuple[Array, Array, Array]:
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


def _tally_by_counting(
    major: Array, minor: Array, values: Array | None
) -> tuple[Array, Array, Array]:
    """In linear time. Scattering is slow beyond the processor's cache, so many go in parts."""
    if values is None:
        values = np.ones(len(major))
    if len(major) <= MOST_IN_CACHE:
        return _tally_part(major, minor, values)
    low_bits = (int(major.max()) * PART // len(major)).bit_length()
    minor_bits = _bits(minor)
    is_small = max(_bits(major), low_bits + minor_bits) < 31
    packed: Array = major.astype(np.int32 if is_small else np.int64)
    packed &= 2**low_bits - 1
    packed <<= minor_bits
    packed |= minor
    wide = values if values.dtype.itemsize == 8 else values.astype(np.float64)
    dealt = _unsorted_matrix(major >> low_bits, packed, wide).tocsr()
    # Fresh memory costs as much as the work, so the results replace what has been read.
    found = packed, dealt.indices, dealt.data.view(np.float64)
    done = 0
    for number, (start, stop) in enumerate(itertools.pairwise(dealt.indptr.tolist())):
        if start < stop:
            own = dealt.indices[start:stop]
            part = _tally_part(own >> minor_bits, own & (2**minor_bits - 1), dealt.data[start:stop])
            part[0][:] += number << low_bits
            for whole, column in zip(found, part, strict=True):
                whole[done : done + len(column)] = column
            done += len(part[0])
    return found[0][:done], found[1][:done], found[2][:done]


def _tally_part(major: Array, minor: Array, values: Array) -> tuple[Array, Array, Array]:
    """Turning a sparse matrix is a counting sort, so two turns sort by both codes."""
    weights = values.astype(np.float64)
    if minor.max() > 4 * len(minor):  # too many columns to count through
        return _tally_by_sorting(major, minor, weights)
    rows = _unsorted_matrix(major, minor, weights).tocsc().tocsr()
    rows.has_canonical_format = False
    rows.has_sorted_indices = True
    rows.sum_duplicates()
    return owners(np.diff(rows.indptr)), rows.indices, rows.data


def _unsorted_matrix(rows: Array, columns: Array, values: Array) -> Any:
    matrix = sparse.coo_array((values, (rows, columns)))
    matrix.has_canonical_format = True  # or scipy would sort it by comparisons when it is turned
    return matrix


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
