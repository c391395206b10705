"""Sums over the branches that two sites share. Each site has an *amount* on each of its branches.

The branches near the root are at most sites, so those are kept in a dense table, where the
processor adds the amounts of many partners at once. The others are walked, as species are.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import Walk, steps_of_walk, unsigned

PANEL = 64  # rows of the dense table that stay in the cache while all the first sites use them
CONTINUES = 4  # is added to the class of a branch that has the same species below as its parent


class Dense(NamedTuple):
    """A walk's first sites have the columns from ``first``, and their partners those from 0."""

    amounts: Array  # a row for each widespread branch, and a last one of zeros
    first: int


@kernel(lambda starts, *_: starts[-1])
def count_holders(starts: Array, nodes: Array, sites: Array, holders: Array) -> None:
    for site in sites:
        for e in range(unsigned(starts[site]), unsigned(starts[site + 1])):
            holders[unsigned(nodes[e])] += 1


@kernel(lambda entries, *_: 3 * len(entries[1]))
def split_amounts(
    entries: Any, length: Array, power: float, is_share: bool, places: Any, dense: Array, rest: Any
) -> Array:
    """Each site's total of L x^power, where x may be taken as a share. The root is left out.

    An amount goes to ``dense``, unless its node has the row −1, and then to ``rest``.
    """
    starts, nodes, x = entries
    row_of_node, columns_of_site = places
    rest_starts, rest_nodes, rest_amounts = rest
    totals = np.zeros(len(starts) - 1)
    free = 0
    for site in range(len(totals)):
        root = starts[site]
        first, second = columns_of_site[site]
        total = 0.0
        for e in range(unsigned(root + 1), unsigned(starts[site + 1])):
            node = unsigned(nodes[e])
            value = x[e] / x[root] if is_share else x[e]
            amount = length[node] * (value if power == 1 else math.sqrt(value) if power else 1.0)
            total += amount
            row = row_of_node[node]
            # Written in both places, which spares the processor a guess.
            dense[row, first] = dense[row, second] = amount
            rest_nodes[free], rest_amounts[free] = node, amount
            free += int(row < 0)
        totals[site] = total
        rest_starts[site + 1] = free
    dense[-1] = 0
    return totals


def _steps(walk: Walk, dense: Dense, *_: Any) -> float:
    return steps_of_walk(walk) + float(walk.pairs[-1]) * len(dense.amounts)


@kernel(_steps)
def minima(walk: Walk, dense: Dense, out: Array) -> None:
    """Sum min(x, y). Four branches are added at a time, since storing a sum costs the most."""
    entries, pairs, low, x, start, stop, site, y = walk
    table = dense.amounts
    rows, own = np.empty(PANEL + 3, np.uint64), np.empty(PANEL + 3)
    for panel in range(0, len(table) - 1, PANEL):
        for i in range(len(low)):
            sums = out[pairs[i] : pairs[i + 1]]
            column = unsigned(low[i])
            for k in range(0, _held_in_panel(dense, panel, i, rows, own), 4):
                a, b, c, d = _four(own, k)
                four_rows = _four(rows, k)
                for j in range(unsigned(len(sums))):
                    p, q, r, s = _in_column(table, four_rows, column + unsigned(j))
                    sums[j] += (min(a, p) + min(b, q)) + (min(c, r) + min(d, s))
    for i in range(len(low)):
        first = pairs[i] - low[i]
        for e in range(entries[i], entries[i + 1]):
            a = x[e]
            for t in range(start[e], stop[e]):
                out[unsigned(first + site[t])] += min(a, y[t])


@kernel(_steps)
def damped(walk: Walk, dense: Dense, overlap: Array, least: Array) -> None:
    """With r = √(x² + y²), sum x + y − r into ``overlap``, and min(x, y)²/r into ``least``."""
    entries, pairs, low, x, start, stop, site, y = walk
    table = dense.amounts
    rows, own = np.empty(PANEL + 3, np.uint64), np.empty(PANEL + 3)
    for panel in range(0, len(table) - 1, PANEL):
        for i in range(len(low)):
            overlaps = overlap[pairs[i] : pairs[i + 1]]
            leasts = least[pairs[i] : pairs[i + 1]]
            column = unsigned(low[i])
            for k in range(0, _held_in_panel(dense, panel, i, rows, own), 4):
                a, b, c, d = _four(own, k)
                four_rows = _four(rows, k)
                for j in range(unsigned(len(leasts))):
                    p, q, r, s = _in_column(table, four_rows, column + unsigned(j))
                    both = _added(_terms(a, p), _terms(b, q)), _added(_terms(c, r), _terms(d, s))
                    lost, above, below = _added(*both)
                    overlaps[j] += lost
                    leasts[j] += above / below
    for i in range(len(low)):
        first = pairs[i] - low[i]
        for e in range(entries[i], entries[i + 1]):
            a = x[e]
            for t in range(start[e], stop[e]):
                lost, above, below = _terms(a, y[t])
                overlap[unsigned(first + site[t])] += lost
                least[unsigned(first + site[t])] += above / below


Terms = tuple[float, float, float]


@helper
def _terms(x: float, y: float) -> Terms:
    """x + y − r; and min(x, y)²/r as a fraction, since dividing is slow."""
    root = math.sqrt(x * x + y * y)
    return x + y - root, min(x * x, y * y), root


@helper
def _added(one: Terms, other: Terms) -> Terms:
    return one[0] + other[0], one[1] * other[2] + other[1] * one[2], one[2] * other[2]


@helper
def _held_in_panel(dense: Dense, panel: int, i: int, rows: Array, own: Array) -> int:
    """List the rows that first site ``i`` holds, and its amounts, and give their number.

    Three more follow, which no partner holds.
    """
    table = dense.amounts
    n_held = 0
    for row in range(panel, min(panel + PANEL, len(table) - 1)):
        rows[n_held] = row
        own[n_held] = amount = table[row, dense.first + i]
        n_held += int(amount > 0)
    for k in range(n_held, n_held + 3):
        rows[k], own[k] = len(table) - 1, 1.0
    return n_held


@helper
def _four(values: Array, k: int) -> Any:
    return values[k], values[k + 1], values[k + 2], values[k + 3]


@helper
def _in_column(table: Array, rows: Any, j: Any) -> Any:
    return table[rows[0], j], table[rows[1], j], table[rows[2], j], table[rows[3], j]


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
