"""How many individuals of a species the subsamples of two sites can expect to have in common.

X of a species' x individuals are among m drawn from n. For two sites, E min(X, Y) is the sum over
k ≥ 1 of P(X ≥ k) P(Y ≥ k). That chance is 1 up to near the mean of X, and 0 soon after it. So only
the *window* of chances between is kept, and no cost grows with n.
"""

from typing import NamedTuple

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import Walk, steps_of_walk, unsigned

HEAD = 8  # most windows end by this k, and so few products need no loop
PADDING = 3  # zeros after each window, so that products can be added four at a time

Window = tuple[int, int, int]  # where P(X ≥ 1) would be among the chances; its low; and its high


class Windows(NamedTuple):
    """The windows numbered from ``first``. Each has P(X ≥ k) for ``low`` < k ≤ ``high``."""

    first: int
    low: Array
    high: Array
    starts: Array  # of each in ``chances``
    chances: Array
    head: Array  # P(X ≥ k) for k from 1 to ``HEAD``, of one window after another


@kernel(lambda windows, *_: 3 * len(windows.chances) + HEAD * len(windows.low))
def fill_windows(windows: Windows, n: Array, x: Array, m: float) -> None:
    _, low, high, starts, chances, head = windows
    for i in range(len(low)):
        window = chances[starts[i] : starts[i + 1] - PADDING]
        chance = 1.0  # of each k, as a multiple of that of the lowest
        for j in range(len(window)):
            k = float(low[i] + j)
            chance *= (x[i] - k) * (m - k) / ((k + 1) * (n[i] - x[i] - m + k + 1))
            window[j] = chance
        above = 0.0
        for j in range(len(window) - 1, -1, -1):
            above += window[j]
            window[j] = above
        for j in range(len(window)):
            window[j] /= above + 1
        for j in range(min(high[i], HEAD)):
            head[HEAD * i + j] = 1.0 if j < low[i] else window[j - low[i]]


@kernel(lambda walk, *_: 10 * steps_of_walk(walk))
def expected_minima(
    walk: Walk, window_of_entry: Array, weights: Array, own: Windows, other: Windows, out: Array
) -> None:
    """Add w E min(X, Y) to each pair, where its two windows are among ``own`` and ``other``.

    The walk's ``x`` holds the numbers of the entries, and its ``y`` those of the windows.
    """
    entries, pairs, low, x, start, stop, site, y = walk
    _, own_low, own_high, own_starts, p, own_head = own
    other_first, other_low, other_high, other_starts, q, other_head = other
    for i in range(len(low)):
        first = pairs[i] - low[i]
        for e in range(entries[i], entries[i + 1]):
            a = window_of_entry[x[e]] - own.first
            if a < 0 or a >= len(own_low):
                continue
            window = own_starts[a] - own_low[a], own_low[a], own_high[a]
            weight = weights[x[e]]
            for t in range(start[e], stop[e]):
                if y[t] < other_first or y[t] >= other_first + len(other_low):
                    continue
                b = y[t] - other_first
                common = 0.0
                for k in range(0, HEAD, 4):
                    common += _four_products(own_head, HEAD * a + k, other_head, HEAD * b + k)
                if window[2] > HEAD and other_high[unsigned(b)] > HEAD:
                    partner = other_starts[b] - other_low[b], other_low[b], other_high[b]
                    common += _past_head(p, window, q, partner)
                out[unsigned(first + site[t])] += weight * common


@helper
def _past_head(p: Array, own: Window, q: Array, other: Window) -> float:
    """The sum over k: where both chances are 1, where one is, and where neither is."""
    at_p, at_q = own[0], other[0]
    low_p, low_q = max(own[1], HEAD), max(other[1], HEAD)
    high = min(own[2], other[2])
    total = float(min(low_p, low_q) - HEAD)
    for k in range(low_p, min(low_q, high)):
        total += p[unsigned(at_p + k)]
    for k in range(low_q, min(low_p, high)):
        total += q[unsigned(at_q + k)]
    for k in range(max(low_p, low_q), high, 4):
        total += _four_products(p, at_p + k, q, at_q + k)
    return total


@helper
def _four_products(p: Array, i: int, q: Array, j: int) -> float:
    first = p[unsigned(i)] * q[unsigned(j)] + p[unsigned(i + 1)] * q[unsigned(j + 1)]
    second = p[unsigned(i + 2)] * q[unsigned(j + 2)] + p[unsigned(i + 3)] * q[unsigned(j + 3)]
    return first + second
