"""Sums over the species that two sites share. Their cost follows the co-occurrences."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from richness._arrays import Array
from richness._stats.kernels.compiling import compiled

# Unsigned indices spare numba its test for negative ones.
_index = numba.uint64


class Walk(NamedTuple):
    """First site ``i`` has the counts ``x[e]`` for ``e`` in ``entries[i]:entries[i + 1]``.

    Its partners that have the same species are ``site[t]``, with the counts ``y[t]``, for ``t`` in
    ``start[e]:stop[e]``. Its pairs are ``pairs[i]:pairs[i + 1]``, the first with site ``low[i]``.
    """

    entries: Array
    pairs: Array
    low: Array
    x: Array
    start: Array
    stop: Array
    site: Array
    y: Array


@compiled
def spans(
    entries: Array, low: Array, high: Array, species: Array, own: Array, columns: Array, site: Array
) -> Any:
    """For each entry, the part of its species' column whose sites lie in its ``low:high``.

    If the partners start right after the first site itself, ``own`` is its place in the column.
    """
    start = np.empty(len(species), np.uint64)
    stop = np.empty(len(species), np.uint64)
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            first = columns[species[e]]
            last = columns[species[e] + 1]
            start[e] = first = own[e] + 1 if len(own) else _first_from(site, first, last, low[i])
            within = first == last or site[last - 1] < high[i]
            stop[e] = last if within else _first_from(site, first, last, high[i])
    return start, stop


@compiled
def _first_from(site: Array, first: int, last: int, wanted: int) -> int:
    """``searchsorted`` on ``site[first:last]``, without a branch for the processor to guess."""
    size = last - first
    while size > 1:
        half = size >> 1
        first += half * (site[_index(first + half - 1)] < wanted)
        size -= half
    return first + (size == 1 and site[_index(first)] < wanted)


@compiled
def class_table(walk: Walk, out: Array) -> None:
    """Count species by the class of each count. ``x`` and ``y`` hold classes 0, 1 and 2."""
    entries, pairs, low, x, start, stop, site, y = walk
    row = np.zeros((3, 3 * np.diff(pairs).max() if len(low) else 0), np.int32)
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            cells = row[x[e]]
            first = low[i]
            for t in range(start[e], stop[e]):
                cells[_index(3 * (site[t] - first) + y[t])] += 1
        for j in range(pairs[i + 1] - pairs[i]):
            for a in range(3):
                for b in range(3):
                    out[3 * a + b, pairs[i] + j] = row[a, 3 * j + b]
                    row[a, 3 * j + b] = 0


@compiled
def elsewhere(walk: Walk, slot: Array, out: Array) -> None:
    """Fill ``out[field, member, pair]`` with the fields of ``comparison.Elsewhere``.

    x and y are summed, as the parts of one complex number, by the class of each. ``slot`` is three
    times the site plus the class of y. Where counts are all 1 or all 2, their sum counts them.
    """
    entries, pairs, low, x, start, stop, _, y = walk
    row = np.zeros((3, 3 * np.diff(pairs).max() if len(low) else 0), np.complex128)
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = 3 * low[i]
            cells = row[0 if own == 1 else 1 if own == 2 else 2]
            for t in range(start[e], stop[e]):
                cells[_index(slot[t] - first)] += complex(own, y[t])
        for j in range(pairs[i + 1] - pairs[i]):
            pair = _index(pairs[i] + j)
            k = 3 * j
            y1 = _column(row, k)
            y2 = _column(row, k + 1)
            y3 = _column(row, k + 2)
            x1 = _line(row, 0, k)
            x2 = _line(row, 1, k)
            x3 = _line(row, 2, k)
            out[0, 0, pair] = (y1 + y2 + y3).real
            out[0, 1, pair] = (x1 + x2 + x3).imag
            out[1, 0, pair] = y1.imag
            out[1, 1, pair] = x1.real
            out[2, 0, pair] = y2.imag / 2
            out[2, 1, pair] = x2.real / 2
            out[3, 0, pair] = y1.real
            out[3, 1, pair] = x1.imag
        row[:, : 3 * (pairs[i + 1] - pairs[i])] = 0


@compiled
def _column(cells: Array, k: int) -> complex:
    return cells[0, k] + cells[1, k] + cells[2, k]


@compiled
def _line(cells: Array, a: int, k: int) -> complex:
    return cells[a, k] + cells[a, k + 1] + cells[a, k + 2]


@compiled
def shared_frequencies(walk: Walk, out: Array) -> None:
    """Count species in ``out[member, pair, class]``. ``x`` and ``y`` hold the classes."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = _index(first + site[t])
                out[0, pair, own] += 1
                out[1, pair, y[t]] += 1


@compiled
def minima(walk: Walk, out: Array) -> None:
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                out[_index(first + site[t])] += min(own, y[t])


@compiled
def products(walk: Walk, out: Array) -> None:
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                out[_index(first + site[t])] += own * y[t]


@compiled
def higher_products(walk: Walk, out: Array) -> None:
    """Sum xy, x²y, xy², x³y, x²y² and xy³ into each pair's row."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = _index(first + site[t])
                other = y[t]
                both = own * other
                out[pair, 0] += both
                out[pair, 1] += both * own
                out[pair, 2] += both * other
                out[pair, 3] += both * (own * own)
                out[pair, 4] += both * both
                out[pair, 5] += both * (other * other)


@compiled
def mixing(walk: Walk, y_log_y: Array, out: Array) -> None:
    """Sum (x + y) ln(x + y) − x ln x − y ln y."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            own_term = own * math.log(own)
            for t in range(start[e], stop[e]):
                both = own + y[t]
                out[_index(first + site[t])] += both * math.log(both) - (own_term + y_log_y[t])


@compiled
def _rare_terms(x: float, y: float) -> tuple[float, ...]:
    """What a rare shared species adds to each of ``pairs.RareSums``."""
    x1 = 1.0 if x == 1 else 0.0
    y1 = 1.0 if y == 1 else 0.0
    x2 = 1.0 if x == 2 else 0.0
    y2 = 1.0 if y == 2 else 0.0
    frequencies = (1.0, x1, y1, x1 * y1, x2, y2, y * x1, x * y1)
    xy = x * y
    moments = (x, y, xy, xy * (x - 1), xy * (y - 1), xy * (x - 1) * (y - 1))
    return frequencies + moments


@compiled
def rare_sums(walk: Walk, rare: Array, abundant: Array) -> None:
    """Sum over the rare and the abundant shared species. A negated count is above its cut-off."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = _index(first + site[t])
                if own > 0 and y[t] > 0:
                    terms = _rare_terms(own, y[t])
                    for j in range(len(terms)):
                        rare[pair, j] += terms[j]
                else:
                    abundant[pair, 0] += 1
                    abundant[pair, 1] += abs(own)
                    abundant[pair, 2] += abs(y[t])


@compiled
def rare_squares(walk: Walk, slopes: Array, out: Array) -> None:
    """Sum, over the rare shared species, the square of their terms weighted by ``slopes``."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                if own > 0 and y[t] > 0:
                    pair = _index(first + site[t])
                    terms = _rare_terms(own, y[t])
                    slope = 0.0
                    for j in range(len(terms)):
                        slope += slopes[pair, j] * terms[j]
                    out[pair] += slope * slope
