"""Long records, as far as their columns have roles: what the other columns are judged against."""

from dataclasses import dataclass

import numpy as np

from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._tables.labels import Coded


@dataclass(frozen=True)
class Records:
    species: Coded
    sample: Array  # its sample or, without samples, its site
    seen: Array  # whether it is counted
    has_counts: bool

    @cached
    def lists_every_species(self) -> bool:
        """Whether each species is a row of each sample, as in a melted matrix, with no count."""
        n_species = len(self.species.labels)
        n_samples = int(self.sample.max(initial=0)) + 1
        is_full = len(self.seen) == n_species * n_samples and n_species > 2 and n_samples > 1
        if self.has_counts or not is_full:
            return False
        cell = self.sample.astype(np.int64) * n_species + self.species.codes
        return bool(self.seen.all() and np.bincount(cell).max() == 1)


def belong_to(key: Array, values: Array) -> bool:
    """Whether the values never differ within a key, though the keys repeat."""
    last = _last_of_each(key, values)
    repeats = len(key) - np.count_nonzero(~np.isnan(last))
    # Rare species are nearly all counted once, so it takes repeats of larger values to tell.
    larger = np.count_nonzero(values > 1) - np.count_nonzero(last > 1)
    return bool(repeats >= 3 and larger >= 2 and never_differ(key, values))


def never_differ(key: Array, values: Array) -> bool:
    return bool(np.all(_last_of_each(key, values)[key] == values))


def _last_of_each(key: Array, values: Array) -> Array:
    last = np.full(key.max(initial=0) + 1, np.nan)
    last[key] = values
    return last
