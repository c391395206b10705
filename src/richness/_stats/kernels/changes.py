"""What the loss of one count does to the sum behind Horn's overlap."""

import math
from typing import Any

import numpy as np

from richness._stats import count_loss
from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel
from richness._stats.kernels.walking import Walk, steps_of_walk

_count_weight = helper(count_loss.count_weight)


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
    """What a count adds to each field of ``count_loss.Changes``; for numbers or for arrays.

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
