"""Sums over each site's own species, as the formulas for several sites need them."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._stats.counts import Counts, Frequencies, distinct_counts, rare_frequencies

T = TypeVar("T")


def count_weight(x: Array, inverse_units: Array) -> Array:
    """A count's estimated variance over the count: 1 for abundance, (n − x)/(n − 1) in n units."""
    return (1 - x * inverse_units) / (1 - inverse_units)


class SiteSums:
    """Each is computed when it is first asked for."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self._made: dict[Any, Any] = {}
        self._lock = threading.RLock()

    def once(self, make: Callable[..., T], *arguments: Hashable) -> T:
        """``make(self, *arguments)``, which then serves every block of pairs and every thread."""
        with self._lock:
            if (make, arguments) not in self._made:
                self._made[make, arguments] = make(self, *arguments)
            return self._made[make, arguments]

    @cached
    def frequencies(self) -> Frequencies:
        return self.counts.frequencies()

    @cached
    def frequency_of_entry(self) -> Array:
        """For each count, the entry of ``frequencies`` that it belongs to."""
        sites = self.frequencies
        distinct, codes = distinct_counts(self.counts.x)
        keys = sites.site * len(distinct) + np.searchsorted(distinct, sites.k)
        return np.searchsorted(keys, self.counts.site * len(distinct) + codes)

    @cached
    def observed(self) -> Array:
        return self.counts.lengths.astype(float)

    @cached
    def richness(self) -> Array:
        """Σ w: the species seen, or the length of the branches."""
        weight = self.counts.weight
        return (
            self.observed if weight is None else self.counts.sum(weight.take(self.counts.species))
        )

    @cached
    def weighted_total(self) -> Array:
        """Σ w x."""
        counts = self.counts
        return self.total if counts.weight is None else counts.sum(counts.weighted(counts.x))

    @cached
    def total(self) -> Array:
        return self.counts.sum(self.counts.x)

    @cached
    def f1(self) -> Array:
        return self.counts.sum(self.counts.x == 1)

    @cached
    def f2(self) -> Array:
        return self.counts.sum(self.counts.x == 2)

    @cached
    def rare(self) -> Array:
        """A row of f1 to f10 for each site."""
        return rare_frequencies(self.counts.site, self.counts.x, None, len(self.counts))

    @cached
    def proportions(self) -> Array:
        """Each count over its site's total."""
        return self.counts.x / self.total.repeat(self.counts.lengths)

    @cached
    def concentration(self) -> Array:
        """Σ p²."""
        return self.counts.sum(self.proportions**2)

    @cached
    def coincidences(self) -> Array:
        """Σ x(x − 1)."""
        return self.counts.sum(self.counts.x * (self.counts.x - 1))

    @cached
    def has_counts(self) -> Array:
        """Whether each site has whole numbers, from more than one individual or unit."""
        x = self.counts.x
        return (self.counts.sum(x != np.floor(x)) == 0) & (self.counts.design.effort > 1)

    @cached
    def weighted_powers(self) -> list[Array]:
        """Σ w x, Σ w x p and Σ w x p², where w is ``count_weight``."""
        weighted = self.counts.x * self._count_weight(self.counts.x)
        return [self.counts.sum(weighted * self.proportions**power) for power in range(3)]

    @cached
    def weighted_count_pairs(self) -> Array:
        """Σ C(x, 2) w(x − 1)²."""
        x = self.counts.x
        return self.counts.sum(x * (x - 1) / 2 * self._count_weight(x - 1) ** 2)

    def _count_weight(self, x: Array) -> Array:
        return count_weight(x, self.counts.design.inverse_units.repeat(self.counts.lengths))
