"""Sums over the branches that two sites share, whose values are no small whole numbers.

All but the last take padded columns, and add whole spans four at a time, as ``padded_sums`` does.
"""

import math
from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import LEAST_PARTNERS, Walk, steps_of_walk, unsigned

CONTINUES = 4  # is added to the class of a branch that has the same species below as its parent


@kernel(steps_of_walk)
def products(walk: Walk, out: Array) -> None:
    _, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        sums = out[pairs[i] : pairs[i + 1]]
        fours, others = _in_fours(walk, i)
        for a, b, c, d in fours:
            xa, xb, xc, xd = x[a], x[b], x[c], x[d]
            ta, tb, tc, td = start[a], start[b], start[c], start[d]
            for j in range(unsigned(len(sums))):
                sums[j] += (xa * y[ta + j] + xb * y[tb + j]) + (xc * y[tc + j] + xd * y[td + j])
        for e in others:
            own = x[e]
            for t in range(start[e], stop[e]):
                sums[unsigned(site[t] - low[i])] += own * y[t]


@kernel(steps_of_walk)
def minima(walk: Walk, out: Array) -> None:
    _, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        sums = out[pairs[i] : pairs[i + 1]]
        fours, others = _in_fours(walk, i)
        for a, b, c, d in fours:
            xa, xb, xc, xd = x[a], x[b], x[c], x[d]
            ta, tb, tc, td = start[a], start[b], start[c], start[d]
            for j in range(unsigned(len(sums))):
                first = _least(xa, y[ta + j]) + _least(xb, y[tb + j])
                sums[j] += first + (_least(xc, y[tc + j]) + _least(xd, y[td + j]))
        for e in others:
            own = x[e]
            for t in range(start[e], stop[e]):
                sums[unsigned(site[t] - low[i])] += _least(own, y[t])


@kernel(steps_of_walk)
def damped(walk: Walk, overlap: Array, least: Array) -> None:
    """With r = √(x² + y²), sum x + y − r into ``overlap``, and min(x, y)²/r into ``least``."""
    _, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        overlaps = overlap[pairs[i] : pairs[i + 1]]
        leasts = least[pairs[i] : pairs[i + 1]]
        fours, others = _in_fours(walk, i)
        for e in fours.ravel():
            own = x[e]
            first = start[e]
            for j in range(unsigned(len(leasts))):
                p, q = _damped(own, y[first + j])
                overlaps[j] += p
                leasts[j] += q
        for e in others:
            own = x[e]
            for t in range(start[e], stop[e]):
                p, q = _damped(own, y[t])
                overlaps[unsigned(site[t] - low[i])] += p
                leasts[unsigned(site[t] - low[i])] += q


@helper
def _damped(x: float, y: float) -> tuple[float, float]:
    root = math.sqrt(x * x + y * y)
    least = _least(x, y)
    return x + y - root, least * least / root


@helper
def _least(x: Any, y: Any) -> Any:
    return x if x < y else y


@helper
def _in_fours(walk: Walk, i: int) -> tuple[Array, Array]:
    """The entries of first site ``i``: rows of four whose spans are whole, and the others."""
    entries, pairs, _, x, start, stop, _, _ = walk
    n_partners = pairs[i + 1] - pairs[i]
    first = entries[i] + int(entries[i] < entries[i + 1] and x[entries[i]] == 0)  # after the root
    order = np.empty(entries[i + 1] - first, np.uint64)
    n_whole, last = 0, len(order) - 1
    for e in range(unsigned(first), unsigned(entries[i + 1])):
        is_whole = (n_partners >= LEAST_PARTNERS) & (stop[e] - start[e] == unsigned(n_partners))
        order[n_whole] = order[last] = e  # both, which spares the processor a guess
        n_whole += int(is_whole)
        last -= 1 - int(is_whole)
    n_in_fours = n_whole - n_whole % 4
    return order[:n_in_fours].reshape(n_in_fours // 4, 4), order[n_in_fours:]


@kernel(steps_of_walk)
def class_tables(walk: Walk, lengths: Array, of_lengths: Array, of_number: Array) -> None:
    """Sum into each table's ``[pair, class of x, class of y]``. ``lengths`` lie as ``x`` does."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            if lengths[e] == 0:
                continue
            own = x[e] % CONTINUES
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = unsigned(first + site[t])
                other = unsigned(y[t] & (CONTINUES - 1))
                of_lengths[pair, own, other] += lengths[e]
                of_number[pair, own, other] += (x[e] & y[t]) < CONTINUES
