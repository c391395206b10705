"""The commonest sums for pairs. They take padded columns, in which a count of 0 is an absence.

A span that holds every partner is *whole*. It needs no look-up of sites, so the processor adds the
counts of many partners at once. Storing a sum costs more than adding to it, so whole spans are
added four at a time. A count from any other span is added as a four with three zeros.

The sums have the type of ``x``: the narrower it is, the more partners are added at once.
"""

from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import LEAST_PARTNERS, SLACK, Walk, steps_of_walk, unsigned

Four = tuple[Any, Any, Any, Any]
GroupedEntries = tuple[Array, Array, Array, Array]

# The classes of a count.
N_CLASSES = 3
ONCE, TWICE, MORE = range(N_CLASSES)

# What is summed over the species of one class of x. The first three are numbers of species.
N_SUMS = 6
Y_IS_1, Y_IS_2, Y_IS_ANY, SUM_OF_Y, SUM_OF_X, SUM_OF_X_WHERE_Y_IS_1 = range(N_SUMS)


@kernel(steps_of_walk)
def class_table(walk: Walk, out: Array) -> None:
    """Count species in ``out[class of x, class of y, pair]``. The classes are 1, 2 and more."""
    _, pairs, low, x, start, stop, site, y = walk
    sums = np.empty((N_CLASSES, Y_IS_ANY + 1, _room(walk)), x.dtype)
    groups = _empty_groups(walk)
    for i in range(len(low)):
        n_partners = pairs[i + 1] - pairs[i]
        width = _rounded_up(n_partners)
        sums[:, :, :width] = 0
        sizes, starts, _, scattered = _grouped(walk, i, groups)
        for row in range(N_CLASSES):
            for k in range(0, sizes[row], 4):
                firsts = _four(starts, row, k)
                for j in range(width):
                    _count_classes(sums, row, j, _four_counts(y, firsts, j))
        for e in scattered:
            row = _class_of(x[e])
            for t in range(start[e], stop[e]):
                _count_classes(sums, row, unsigned(site[t] - low[i]), _alone(y[t]))
        for row in range(N_CLASSES):
            for j in range(unsigned(n_partners)):
                pair = unsigned(pairs[i]) + unsigned(j)
                once = sums[row, Y_IS_1, j]
                twice = sums[row, Y_IS_2, j]
                out[row, ONCE, pair] = once
                out[row, TWICE, pair] = twice
                out[row, MORE, pair] = sums[row, Y_IS_ANY, j] - once - twice


@kernel(steps_of_walk)
def held_by_others(walk: Walk, out: Array) -> None:
    """Put the fields of ``set_sums.HeldByOthers`` in ``out[field, member, pair]``."""
    _, pairs, low, x, start, stop, site, y = walk
    sums = np.empty((N_CLASSES, N_SUMS, _room(walk)), x.dtype)
    groups = _empty_groups(walk)
    for i in range(len(low)):
        n_partners = pairs[i + 1] - pairs[i]
        width = _rounded_up(n_partners)
        sums[:, :, :width] = 0
        sizes, starts, own_counts, scattered = _grouped(walk, i, groups)
        for row in range(N_CLASSES):
            for k in range(0, sizes[row], 4):
                firsts = _four(starts, row, k)
                xs = _four(own_counts, row, k)
                for j in range(width):
                    ys = _four_counts(y, firsts, j)
                    _count_classes(sums, row, j, ys)
                    _sum_y(sums, row, j, ys)
                if row == MORE:  # for an x of 1 or 2, the numbers of species give its sums
                    for j in range(width):
                        _sum_x(sums, j, xs, _four_counts(y, firsts, j))
        for e in scattered:
            own = x[e]
            row = _class_of(own)
            for t in range(start[e], stop[e]):
                partner = unsigned(site[t] - low[i])
                ys = _alone(y[t])
                _count_classes(sums, row, partner, ys)
                _sum_y(sums, row, partner, ys)
                if row == MORE:
                    _sum_x(sums, partner, _alone(own), ys)
        _put_held_by_others(sums, out, unsigned(pairs[i]), unsigned(n_partners))


@helper
def _put_held_by_others(
    sums: Array, out: Array, first_pair: np.uint64, n_partners: np.uint64
) -> None:
    for j in range(n_partners):
        pair = first_pair + unsigned(j)
        out[0, 0, pair] = _total_of_x(sums, Y_IS_ANY, SUM_OF_X, j)
        out[1, 0, pair] = _over_classes(sums, Y_IS_1, j)
        out[2, 0, pair] = _over_classes(sums, Y_IS_2, j)
        out[3, 0, pair] = _total_of_x(sums, Y_IS_1, SUM_OF_X_WHERE_Y_IS_1, j)
    for j in range(n_partners):
        pair = first_pair + unsigned(j)
        out[0, 1, pair] = _over_classes(sums, SUM_OF_Y, j)
        out[1, 1, pair] = sums[ONCE, Y_IS_ANY, j]
        out[2, 1, pair] = sums[TWICE, Y_IS_ANY, j]
        out[3, 1, pair] = sums[ONCE, SUM_OF_Y, j]


@helper
def _over_classes(sums: Array, which: int, j: Any) -> Any:
    return sums[ONCE, which, j] + sums[TWICE, which, j] + sums[MORE, which, j]


@helper
def _total_of_x(sums: Array, number: int, sum_of_more: int, j: Any) -> Any:
    return sums[ONCE, number, j] + 2 * sums[TWICE, number, j] + sums[MORE, sum_of_more, j]


@kernel(steps_of_walk)
def minima(walk: Walk, out: Array) -> None:
    _, pairs, low, x, start, stop, site, y = walk
    sums = np.empty(_room(walk), x.dtype)
    groups = _empty_groups(walk)
    for i in range(len(low)):
        n_partners = pairs[i + 1] - pairs[i]
        width = _rounded_up(n_partners)
        sums[:width] = 0
        sizes, starts, own_counts, scattered = _grouped(walk, i, groups)
        for row in range(N_CLASSES):
            for k in range(0, sizes[row], 4):
                firsts = _four(starts, row, k)
                xs = _four(own_counts, row, k)
                for j in range(width):
                    a, b, c, d = _four_counts(y, firsts, j)
                    least = min(xs[0], a), min(xs[1], b), min(xs[2], c), min(xs[3], d)
                    sums[j] = _added(sums[j], least)
        for e in scattered:
            own = x[e]
            for t in range(start[e], stop[e]):
                sums[unsigned(site[t] - low[i])] += min(own, y[t])
        for j in range(unsigned(n_partners)):
            out[unsigned(pairs[i]) + unsigned(j)] = sums[j]


@helper
def _count_classes(sums: Array, row: int, j: Any, ys: Four) -> None:
    a, b, c, d = ys
    sums[row, Y_IS_1, j] += int(a == 1) + int(b == 1) + int(c == 1) + int(d == 1)
    sums[row, Y_IS_2, j] += int(a == 2) + int(b == 2) + int(c == 2) + int(d == 2)
    sums[row, Y_IS_ANY, j] += int(a != 0) + int(b != 0) + int(c != 0) + int(d != 0)


@helper
def _sum_y(sums: Array, row: int, j: Any, ys: Four) -> None:
    sums[row, SUM_OF_Y, j] = _added(sums[row, SUM_OF_Y, j], ys)


@helper
def _added(total: Any, values: Four) -> Any:
    """The total comes first, since the four alone may not fit their own narrower type."""
    return total + values[0] + values[1] + values[2] + values[3]


@helper
def _sum_x(sums: Array, j: Any, xs: Four, ys: Four) -> None:
    a, b, c, d = ys
    sums[MORE, SUM_OF_X, j] += _sum_where(xs, (a != 0, b != 0, c != 0, d != 0))
    sums[MORE, SUM_OF_X_WHERE_Y_IS_1, j] += _sum_where(xs, (a == 1, b == 1, c == 1, d == 1))


@helper
def _sum_where(xs: Four, holds: Four) -> Any:
    return xs[0] * holds[0] + xs[1] * holds[1] + xs[2] * holds[2] + xs[3] * holds[3]


@helper
def _alone(count: Any) -> Four:
    zero = type(count)(0)
    return count, zero, zero, zero


@helper
def _class_of(count: Any) -> int:
    """By arithmetic, since the processor would guess a branch wrongly."""
    return MORE + (ONCE - MORE) * int(count == 1) + (TWICE - MORE) * int(count == 2)


@helper
def _empty_groups(walk: Walk) -> GroupedEntries:
    """Room for ``_grouped`` to sort the entries of any first site."""
    most_entries = _longest_run(walk.entries)
    sizes = np.empty(N_CLASSES, np.int64)
    starts = np.empty((N_CLASSES, most_entries + 3), np.uint64)
    xs = np.empty((N_CLASSES, most_entries + 3), walk.x.dtype)
    scattered = np.empty(most_entries, np.uint64)
    return sizes, starts, xs, scattered


@helper
def _grouped(walk: Walk, i: int, groups: GroupedEntries) -> GroupedEntries:
    """The entries of first site ``i``: the whole spans in a row for each class, and the others.

    Gives the number of whole spans in each row, the start and the x of each, and the other entries.
    A row is made up to a multiple of four with the zeros that follow the last column.
    """
    entries, pairs, _, x, start, stop, site, _ = walk
    n_partners = pairs[i + 1] - pairs[i]
    sizes, starts, xs, scattered = groups
    sizes[:] = 0
    n_scattered = 0
    for e in range(unsigned(entries[i]), unsigned(entries[i + 1])):
        is_whole = (n_partners >= LEAST_PARTNERS) & (stop[e] - start[e] == unsigned(n_partners))
        own_class = unsigned(_class_of(x[e]))
        free = unsigned(sizes[own_class])
        starts[own_class, free] = start[e]
        xs[own_class, free] = x[e]
        scattered[unsigned(n_scattered)] = e
        sizes[own_class] += is_whole
        n_scattered += not is_whole
    for row in range(N_CLASSES):
        for k in range(sizes[row], sizes[row] + 3):
            starts[row, k] = len(site)
            xs[row, k] = 0
    return sizes, starts, xs, scattered[:n_scattered]


@helper
def _four(values: Array, row: int, k: int) -> Four:
    return values[row, k], values[row, k + 1], values[row, k + 2], values[row, k + 3]


@helper
def _four_counts(y: Array, firsts: Four, j: Any) -> Four:
    at = unsigned(j)
    return y[firsts[0] + at], y[firsts[1] + at], y[firsts[2] + at], y[firsts[3] + at]


@helper
def _rounded_up(n_partners: int) -> np.uint64:
    """Whole rounds of the processor's widest additions: a remainder would be added one by one.

    So a loop reads on past its span, and its sums there are never used.
    """
    return unsigned((n_partners + SLACK - 1) // SLACK * SLACK)


@helper
def _room(walk: Walk) -> int:
    """The length of a row with a sum for each partner of any first site."""
    return SLACK + _longest_run(walk.pairs)


@helper
def _longest_run(starts: Array) -> int:
    longest = 0
    for i in range(len(starts) - 1):
        longest = max(longest, starts[i + 1] - starts[i])
    return longest
