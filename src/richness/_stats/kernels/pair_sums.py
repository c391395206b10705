"""Sums over the species that two sites share. Their cost follows the co-occurrences.

The commonest sums are in ``padded_sums``.
"""

import math

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import Walk, steps_of_walk, unsigned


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
