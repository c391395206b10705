"""Gower's (1971) distance: the mean difference in the traits that two species both have."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from richness._stats.arrays import Array

CELLS_AT_ONCE = 2**17
ROUNDING = 1e-14  # of a trait's size: a smaller range is left by arithmetic, and is not real


class Trait(NamedTuple):
    values: Array  # for each species: a measurement, a rank or a category's code; NaN if missing
    is_ordered: bool


def gower(traits: Sequence[Trait], species: Array) -> Array:
    """Between these species, with each range taken over all. NaN where no trait is in common."""
    scaled = [_scaled(trait)[species] for trait in traits]
    distances = np.empty((len(species), len(species)))
    n_rows = max(CELLS_AT_ONCE // max(len(species), 1), 1)
    for first in range(0, len(species), n_rows):
        rows = slice(first, first + n_rows)
        total = np.zeros_like(distances[rows])
        n_known = np.zeros_like(total)
        for values in scaled:
            difference = np.abs(values[rows, None] - values)
            is_known = ~np.isnan(difference)
            total += np.where(is_known, np.minimum(difference, 1), 0)
            n_known += is_known
        distances[rows] = total / n_known
    return distances


def _scaled(trait: Trait) -> Array:
    """So that a difference is at most 1 if the trait is ordered, and else 0 or at least 1."""
    known = trait.values[~np.isnan(trait.values)]
    if not trait.is_ordered or not len(known):
        return trait.values
    is_constant = np.ptp(known) <= ROUNDING * np.abs(known).max()
    return 0 * trait.values if is_constant else (trait.values - known.min()) / np.ptp(known)
