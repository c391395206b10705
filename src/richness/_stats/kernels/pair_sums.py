"""Sums over the species that two sites share. Their cost follows the co-occurrences.

The commonest sums also take padded columns, in which a count of 0 is an absence. A span that holds
every partner needs no look-up of sites, so the processor adds many of its counts at once.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from richness._arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import LEAST_PARTNERS, SLACK, Walk, steps_of_walk, unsigned

# The classes of a count. Species are tallied in ``tallies[class of x, class of y, partner]``.
N_CLASSES = 4
ONCE, TWICE, MORE, ABSENT = range(N_CLASSES)

# The processor adds more tallies at once if they are narrow. So they are emptied before they fill.
TALLY = np.uint16
MOST_TALLIED = 2**16 - 1


@helper
def _class_of(count: float) -> np.uint64:
    """By arithmetic, since the processor would guess a branch wrongly."""
    to_once = (ONCE - MORE) * int(count == 1)
    to_twice = (TWICE - MORE) * int(count == 2)
    to_absent = (ABSENT - MORE) * int(count == 0)
    return unsigned(MORE + to_once + to_twice + to_absent)


@helper
def _tally(tallies: Array, own: np.uint64, partner: Any, y: float) -> None:
    """Adds to each class, which the processor can do for many partners at once."""
    tallies[own, ONCE, partner] += y == 1
    tallies[own, TWICE, partner] += y == 2
    tallies[own, MORE, partner] += (y != 0) & (y != 1) & (y != 2)


@helper
def _tallied(tallies: Array, own: int, partner: Any) -> tuple[Any, Any, Any]:
    """The species whose y is 1, is 2, and is any count."""
    once = np.int64(tallies[own, ONCE, partner])
    twice = np.int64(tallies[own, TWICE, partner])
    return once, twice, once + twice + tallies[own, MORE, partner]


@helper
def _rounded_up(n_partners: int) -> np.uint64:
    """Whole rounds of the processor's widest additions: a remainder would be added one by one.

    So a loop reads on past its span, into the slack of ``y``, and its sums there are never used.
    """
    return unsigned((n_partners + SLACK - 1) // SLACK * SLACK)


@helper
def _is_full(length: np.uint64, n_partners: int) -> bool:
    return bool(n_partners >= LEAST_PARTNERS and length == unsigned(n_partners))


@helper
def _room(walk: Walk) -> int:
    """The length of a row with a sum for each partner of any first site."""
    return int(SLACK + (np.diff(walk.pairs).max() if len(walk.low) else 0))


@kernel(steps_of_walk)
def class_table(walk: Walk, out: Array) -> None:
    """Count species in ``out[3 × class of x + class of y, pair]``. The classes are 1, 2, more."""
    entries, pairs, low, x, start, stop, site, y = walk
    tallies = np.zeros((N_CLASSES, N_CLASSES, _room(walk)), TALLY)
    for i in range(len(low)):
        n_partners = pairs[i + 1] - pairs[i]
        for chunk in range(entries[i], entries[i + 1], MOST_TALLIED):
            for e in range(chunk, min(chunk + MOST_TALLIED, entries[i + 1])):
                own = _class_of(x[e])
                first = start[e]
                if _is_full(stop[e] - first, n_partners):
                    for j in range(_rounded_up(n_partners)):
                        _tally(tallies, own, j, y[first + unsigned(j)])
                else:
                    for t in range(first, stop[e]):
                        tallies[own, _class_of(y[t]), unsigned(site[t] - low[i])] += 1
            for cell in range(9):
                for j in range(unsigned(n_partners)):
                    out[cell, unsigned(pairs[i]) + unsigned(j)] += tallies[cell // 3, cell % 3, j]
            tallies[:, :, : _rounded_up(n_partners)] = 0


@kernel(steps_of_walk)
def elsewhere(walk: Walk, out: Array) -> None:
    """Sum into ``out[field, member, pair]`` the fields of ``comparison.Elsewhere``."""
    entries, pairs, low, x, _, _, _, _ = walk
    tallies = np.zeros((N_CLASSES, N_CLASSES, _room(walk)), TALLY)
    sum_of_y = np.zeros((N_CLASSES, _room(walk)), x.dtype)  # by the class of x
    sum_of_x = np.zeros((2, _room(walk)), x.dtype)  # if x is MORE: where y is 1, and where not
    for i in range(len(low)):
        n_partners = pairs[i + 1] - pairs[i]
        for chunk in range(entries[i], entries[i + 1], MOST_TALLIED):
            last = min(chunk + MOST_TALLIED, entries[i + 1])
            _add_entries(walk, i, chunk, last, tallies, sum_of_y, sum_of_x)
            for j in range(unsigned(n_partners)):
                pair = unsigned(pairs[i]) + unsigned(j)
                f11, f12, f1p = _tallied(tallies, ONCE, j)
                f21, f22, f2p = _tallied(tallies, TWICE, j)
                more_and_1, more_and_2, _ = _tallied(tallies, MORE, j)
                out[0, 0, pair] += f1p + 2 * f2p + sum_of_x[0, j] + sum_of_x[1, j]
                out[0, 1, pair] += sum_of_y[ONCE, j] + sum_of_y[TWICE, j] + sum_of_y[MORE, j]
                out[1, 0, pair] += f11 + f21 + more_and_1
                out[1, 1, pair] += f1p
                out[2, 0, pair] += f12 + f22 + more_and_2
                out[2, 1, pair] += f2p
                out[3, 0, pair] += f11 + 2 * f21 + sum_of_x[0, j]
                out[3, 1, pair] += sum_of_y[ONCE, j]
            tallies[:, :, : _rounded_up(n_partners)] = 0
            sum_of_y[:, : _rounded_up(n_partners)] = 0
            sum_of_x[:, : _rounded_up(n_partners)] = 0


@helper
def _add_entries(
    walk: Walk, i: int, chunk: int, last: int, tallies: Array, sum_of_y: Array, sum_of_x: Array
) -> None:
    """An x of 1 or 2 needs no sum, since the tallies give it."""
    _, pairs, low, x, start, stop, site, y = walk
    n_partners = pairs[i + 1] - pairs[i]
    width = _rounded_up(n_partners)
    for e in range(chunk, last):
        own = x[e]
        row = _class_of(own)
        first = start[e]
        if _is_full(stop[e] - first, n_partners):
            for j in range(width):
                _tally(tallies, row, j, y[first + unsigned(j)])
            for j in range(width):  # apart, since these sums may be wider than the tallies
                sum_of_y[row, j] += y[first + unsigned(j)]
            for j in range(width if row == MORE else unsigned(0)):
                other = y[first + unsigned(j)]
                sum_of_x[0, j] += own * (other == 1)
                sum_of_x[1, j] += own * ((other > 0) & (other != 1))
        else:
            for t in range(first, stop[e]):
                partner = unsigned(site[t] - low[i])
                other = y[t]
                tallies[row, _class_of(other), partner] += 1
                sum_of_y[row, partner] += other
                if row == MORE:
                    sum_of_x[unsigned(other != 1), partner] += own * (other > 0)


@kernel(steps_of_walk)
def shared_frequencies(walk: Walk, out: Array) -> None:
    """Count species in ``out[member, pair, class]``. ``x`` and ``y`` hold the classes."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = unsigned(first + site[t])
                out[0, pair, own] += 1
                out[1, pair, y[t]] += 1


@kernel(steps_of_walk)
def minima(walk: Walk, out: Array) -> None:
    entries, pairs, low, x, start, stop, site, y = walk
    sums = np.zeros(_room(walk), x.dtype)
    for i in range(len(low)):
        n_partners = pairs[i + 1] - pairs[i]
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = start[e]
            if _is_full(stop[e] - first, n_partners):
                for j in range(_rounded_up(n_partners)):
                    other = y[first + unsigned(j)]
                    sums[j] += own if own < other else other
            else:
                for t in range(first, stop[e]):
                    sums[unsigned(site[t] - low[i])] += min(own, y[t])
        for j in range(n_partners):
            out[pairs[i] + j] = sums[j]
        sums[: _rounded_up(n_partners)] = 0


@kernel(steps_of_walk)
def products(walk: Walk, out: Array) -> None:
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                out[unsigned(first + site[t])] += own * y[t]


@kernel(steps_of_walk)
def higher_products(walk: Walk, out: Array) -> None:
    """Sum xy, x²y, xy², x³y, x²y² and xy³ into each pair's row."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = unsigned(first + site[t])
                other = y[t]
                both = own * other
                out[pair, 0] += both
                out[pair, 1] += both * own
                out[pair, 2] += both * other
                out[pair, 3] += both * (own * own)
                out[pair, 4] += both * both
                out[pair, 5] += both * (other * other)


@kernel(steps_of_walk)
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
                out[unsigned(first + site[t])] += both * math.log(both) - (own_term + y_log_y[t])


@helper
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


@kernel(steps_of_walk)
def rare_sums(walk: Walk, rare: Array, abundant: Array) -> None:
    """Sum over the rare and the abundant shared species. A negated count is above its cut-off."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                pair = unsigned(first + site[t])
                if own > 0 and y[t] > 0:
                    terms = _rare_terms(own, y[t])
                    for j in range(len(terms)):
                        rare[pair, j] += terms[j]
                else:
                    abundant[pair, 0] += 1
                    abundant[pair, 1] += abs(own)
                    abundant[pair, 2] += abs(y[t])


@kernel(steps_of_walk)
def rare_squares(walk: Walk, slopes: Array, out: Array) -> None:
    """Sum, over the rare shared species, the square of their terms weighted by ``slopes``."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            own = x[e]
            first = pairs[i] - low[i]
            for t in range(start[e], stop[e]):
                if own > 0 and y[t] > 0:
                    pair = unsigned(first + site[t])
                    terms = _rare_terms(own, y[t])
                    slope = 0.0
                    for j in range(len(terms)):
                        slope += slopes[pair, j] * terms[j]
                    out[pair] += slope * slope
