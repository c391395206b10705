"""The terms of a shared-species bound, for sets of any number of sites."""

from functools import partial

import numpy as np

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import LimitError
from richness._runtime.interrupting import on_a_thread
from richness._runtime.options import options
from richness._stats.arrays import Array, sum_by
from richness._stats.kernels.subsets import ALL_SINGLE, most_steps, subset_terms
from richness._stats.set_sums import Terms
from richness._stats.sets.pools import Pools

LARGEST_LIMIT = 2**62  # that the kernel's integers can hold


class SetTerms(Terms):
    """Only subsets with a shared singleton get a term, and subsets with equal terms share one."""

    def __init__(self, pools: Pools, weight: Array, odds: Array | None) -> None:
        sizes = pools.sets.sizes
        is_rare = pools.is_shared & (pools.sum_by_pool(pools.x <= 2) > 0)
        self._n_sets = len(sizes)
        self._set_of_species = pools.set_of_pool[is_rare]
        self._common = pools.sum_pools_by_set(pools.is_shared & ~is_rare)

        limit = int(min(options()["max_subsets"], LARGEST_LIMIT))
        x = np.minimum(pools.x[is_rare[pools.pool_of_count]], 3).astype(np.uint8)
        n_species = np.bincount(self._set_of_species, minlength=len(sizes))
        mixed = odds is not None
        odds = np.ones_like(weight) if odds is None else odds
        stop = np.zeros(1, bool)
        search = partial(subset_terms, x, n_species, sizes, weight, odds, mixed, limit, stop)
        try:
            found = on_a_thread(search, most_steps(x, n_species, sizes))
        finally:
            stop[0] = True
        self._set_of_term, self.weight, self._term, self._species, mass, too_many = found
        if too_many:
            raise _too_many_subsets(int(sizes.max()), limit)
        self._is_single = mass == ALL_SINGLE
        self._mass = np.where(self._is_single, 0, mass)
        self.f1 = sum_by(self._term, self._is_single, len(self.weight))
        self.f2 = sum_by(self._term, self._mass, len(self.weight))

    def total(self, values: Array) -> Array:
        return sum_by(self._set_of_term, values, self._n_sets)

    def spread(self, values: Array) -> Array:
        return values[self._set_of_term]

    def slope_sums(self, in_f1: Array, in_f2: Array) -> tuple[Array, Array]:
        from_terms = np.where(self._is_single, in_f1[self._term], in_f2[self._term] * self._mass)
        slope = 1 + sum_by(self._species, from_terms, len(self._set_of_species))
        # A common species is in no term, so its slope is 1.
        return (
            self._common + sum_by(self._set_of_species, slope, self._n_sets),
            self._common + sum_by(self._set_of_species, slope**2, self._n_sets),
        )


def _too_many_subsets(n_sites: int, limit: int) -> LimitError:
    return LimitError.of(
        "max_subsets",
        f"The shared singletons of up to {n_sites:,} sites form too many subsets: "
        f"more than the work of {limit:,} small ones.",
        phrase(
            "Choose fewer sites with {sites} or {order}, or raise the limit with {}.",
            Argument("option", "max_subsets"),
        ),
    )
