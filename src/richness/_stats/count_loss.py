"""What the jackknife needs to know about counts."""

from typing import NamedTuple

from richness._stats.arrays import Array


def count_weight(x: Array, inverse_units: Array) -> Array:
    """A count's estimated variance over the count: 1 for abundance, (n − x)/(n − 1) in n units."""
    return (1 - x * inverse_units) / (1 - inverse_units)


class Changes(NamedTuple):
    """For each member of a set, sums over its species of Δ, the effect of losing one count.

    The member's total is held fixed, and w is ``count_weight``.
    """

    plain: Array  # Σ x Δ
    weighted: Array  # Σ w x Δ
    squares: Array  # Σ w x Δ²
    second_order: Array  # the member's part of J2, from the loss of any two counts of a species
