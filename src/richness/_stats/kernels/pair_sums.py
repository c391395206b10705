"""Sums over the species that two sites share. Their cost follows the co-occurrences.

The commonest sums are in ``padded_sums``.
"""

import math
from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import Walk, steps_of_walk, unsigned
from richness._stats.site_sums import count_weight

_count_weight = helper(count_weight)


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
    """What a rare shared species adds to each of ``pairs.sums.RareSums``."""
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


@helper
def _mixing_change(x: Any, total: Any, y: Any) -> Any:
    """Δ of (p + y) ln(p + y) − p ln p, for p = x/total and the other sites' Σ p, y.

    It is the slope ln(1 + y/p) at the point where that of x ln x equals its mean over the step:
    1/e for a singleton, and nearly x − ½ otherwise. That takes one logarithm instead of four.
    """
    point = np.maximum((x - 0.5) * (x > 1), 1 / math.e)
    return np.log(1 + y * total / point) / total


@helper
def mixing_terms(
    x: Any, total: Any, inverse_units: Any, y: Any, others: Any, weighted_others: Any
) -> tuple[Any, ...]:
    """What a count adds to each field of ``set_sums.Changes``; for numbers or for arrays.

    The species has ``others`` counts at the other sites, at least 1, whose Σ p is ``y``.
    """
    change = _mixing_change(x, total, y)
    weighted = x * _count_weight(x, inverse_units)
    second_here = (change - _mixing_change(x - 1, total, y)) * _count_weight(x - 1, inverse_units)
    second_elsewhere = change - _mixing_change(x, total, y - y / others)
    # Each pair of counts at two sites is met once from each side.
    second = x * (x - 1) * second_here**2 + weighted * weighted_others * second_elsewhere**2
    return x * change, weighted * change, weighted * change**2, second / 2


@kernel(lambda walk, *_: 50 * steps_of_walk(walk))
def mixing_changes(walk: Walk, total: Array, inverse_units: Array, out: Array) -> None:
    """Sum ``mixing_terms`` into ``out[member, pair]``. The other arrays are by member and pair."""
    entries, pairs, low, x, start, stop, site, y = walk
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            for t in range(start[e], stop[e]):
                pair = pairs[i] - low[i] + site[t]
                for member in range(2):
                    own, other = (x[e], y[t]) if member == 0 else (y[t], x[e])
                    terms = mixing_terms(
                        own,
                        total[member, pair],
                        inverse_units[member, pair],
                        other / total[1 - member, pair],
                        other,
                        other * _count_weight(other, inverse_units[1 - member, pair]),
                    )
                    for field in range(4):
                        out[member, pair, field] += terms[field]
