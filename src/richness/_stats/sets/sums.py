"""What formulas ask about sets of any number of sites. ``SetSums`` says what each sum is."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import LimitError
from richness._runtime.caching import cached
from richness._runtime.interrupting import on_a_thread
from richness._runtime.options import options
from richness._stats.arrays import Array, sum_by
from richness._stats.counts import rare_frequencies
from richness._stats.kernels.pair_sums import mixing_terms
from richness._stats.kernels.subsets import ALL_SINGLE, most_steps, subset_terms
from richness._stats.pairs.pairing import EntryValues, Pairing, PairSource
from richness._stats.pairs.sums import IndexedPairs, Pairs
from richness._stats.set_sums import Changes, HeldByOthers, Products, SetSums, Terms
from richness._stats.sets.site_sets import Pools, SiteSets
from richness._stats.site_sums import SiteSums, count_weight

LARGEST_LIMIT = 2**62  # that the kernel's integers can hold


class ByHolders(NamedTuple):
    """A row for each h from 1 to a set's size, so the rows lie as the members do."""

    species: Array  # seen at exactly h of the set's sites
    rare: Array  # f1 to f10 of those species' counts


class Sets(SetSums):
    """One block of sets, whose members lie end to end."""

    def __init__(self, sites: SiteSums, sets: SiteSets) -> None:
        self.sites = sites
        self.members = sets.members
        self.pools = Pools(sites.counts, sets)
        self._sets = sets

    def __len__(self) -> int:
        return len(self._sets)

    @property
    def size(self) -> Array:
        return self._sets.sizes

    def by_size(self) -> Iterator[tuple[Array, Array]]:
        """The sets of each size, and for each of them a row with the places of its members."""
        for size in np.unique(self.size):
            chosen = np.flatnonzero(self.size == size)
            yield chosen, self._sets.starts[chosen, None] + np.arange(size)

    def pairs(self, most_sites: int) -> Iterator[tuple[Array, Pairs]]:
        """Blocks of the pairs within each set, and the set of each pair.

        A larger set gives the pairs of its ``most_sites`` members with the fewest species.
        """
        set_of_member = self._sets.set_of_member
        poorest_first = np.lexsort([self.sites.observed[self.members], set_of_member])
        kept = poorest_first[self._place_in_set < most_sites]
        counts = self.sites.counts.take(self.members[kept])
        source = PairSource(counts, Pairing.within(np.arange(len(kept)), set_of_member[kept]))
        for block in source.blocks():
            pairs = IndexedPairs(source, block)
            yield set_of_member[kept][pairs.members[0]], pairs

    @property
    def _place_in_set(self) -> Array:
        return np.arange(len(self.members)) - self.spread(self._sets.starts[:-1])

    @cached
    def _site_total(self) -> Array:
        """For each count."""
        return self.member_totals[self.pools.member_of_count]

    @cached
    def _proportions(self) -> Array:
        return self.pools.x / self._site_total

    # From members to sets, and back.

    def total(self, values: Array) -> Array:
        return self._sets.total(values)

    def least(self, values: Array) -> Array:
        return np.fmin.reduceat(values, self._sets.starts[:-1])

    def spread(self, values: Array | int) -> Array:
        return np.broadcast_to(values, len(self))[self._sets.set_of_member]

    def ordered_pair_sums(self, values: Array) -> tuple[Array, Array]:
        # Once a set's values rise, each is the smaller in its pairs with the later ones.
        rising = values[np.lexsort([values, self._sets.set_of_member])]
        n_earlier = self._place_in_set
        n_later = self.spread(self.size) - 1 - n_earlier
        return self.total(rising * n_later), self.total(rising * n_earlier)

    # Numbers of species.

    def _weighted_sum(self, of_pools: Array) -> Array:
        weight = self.sites.counts.weight
        pools = self.pools
        return pools.sum_pools_by_set(
            of_pools if weight is None else of_pools * weight[pools.species]
        )

    def shared(self) -> Array:
        return self._weighted_sum(self.pools.is_shared)

    def shared_by_pairs(self) -> Array:
        holders = self.pools.holders
        return self._weighted_sum(holders * (holders - 1) / 2)

    def pooled_richness(self) -> Array:
        return self._weighted_sum(np.ones(len(self.pools.species)))

    def pooled_frequency(self, k: int) -> Array:
        """Species whose counts at the members add up to ``k``."""
        pools = self.pools
        return pools.sum_pools_by_set(pools.sum_by_pool(pools.x) == k)

    @cached
    def by_holders(self) -> ByHolders:
        pools = self.pools
        n_rows = len(self.members)
        row = self._sets.starts[pools.set_of_pool] + pools.holders - 1
        return ByHolders(
            species=np.bincount(row, minlength=n_rows),
            rare=rare_frequencies(row[pools.pool_of_count], pools.x, None, n_rows),
        )

    def shared_singletons(self) -> Array:
        pools = self.pools
        return pools.sum_pools_by_set(pools.is_shared * pools.sum_by_pool(pools.x == 1))

    def shared_doubletons(self) -> Array:
        pools = self.pools
        everywhere_twice = pools.sum_by_pool(pools.x == 2) == self.size[pools.set_of_pool]
        return pools.sum_pools_by_set(everywhere_twice)

    def shared_products(self, if_once: Array, if_twice: Array) -> tuple[Array, Array]:
        pools = self.pools
        member = pools.member_of_count
        factor = np.select([pools.x == 1, pools.x == 2], [if_once[member], if_twice[member]], 1)
        g = np.where(pools.is_shared, pools.product_by_pool(factor), 0)
        return pools.sum_pools_by_set(g), pools.sum_pools_by_set(g**2)

    def sum_of_products(self, values: EntryValues) -> Array:
        pools = self.pools
        products = pools.product_by_pool(values.first[pools.entry_of_count])
        return pools.sum_pools_by_set(np.where(pools.is_shared, products, 0))

    def terms(self, weight: Array, odds: Array | None = None) -> Terms:
        return SetTerms(self.pools, weight, odds)

    # Sums behind the similarity measures.

    def held_by_others(self) -> HeldByOthers:
        pools = self.pools
        x = pools.x
        y = pools.at_other_members(x)
        return HeldByOthers(
            total=pools.sum_by_member(x * (pools.holders[pools.pool_of_count] > 1)),
            t1=pools.sum_by_member(y == 1),
            t2=pools.sum_by_member(y == 2),
            total_at_t1=pools.sum_by_member(x * (y == 1)),
        )

    def cross_products(self, totals: Array | None = None) -> Array:
        pools = self.pools
        z = self._proportions
        if totals is not None:
            z = z * totals[pools.member_of_count]
        return pools.sum_by_set(z * pools.at_other_members(z))

    def products(self) -> Products:
        pools = self.pools
        p = self._proportions
        y = pools.at_other_members(p)
        py = p * y
        return Products(
            py=pools.sum_by_member(py),
            ppy=pools.sum_by_member(py * p),
            pyy=pools.sum_by_member(py * y),
            pppy=pools.sum_by_member(py * p * p),
            ppyy=pools.sum_by_member(py * py),
        )

    def mixing_changes(self) -> Changes:
        pools = self.pools
        inverse_units = self.design.inverse_units[pools.member_of_count]
        terms = mixing_terms(
            pools.x,
            self._site_total,
            inverse_units,
            pools.at_other_members(self._proportions),
            np.maximum(pools.at_other_members(pools.x), 1),
            pools.at_other_members(pools.x * count_weight(pools.x, inverse_units)),
        )
        return Changes(*map(pools.sum_by_member, terms))

    def divergence(self) -> Array:
        pools = self.pools
        p = self._proportions
        mean = pools.at_all_members(p) / self.size[pools.set_of_count]
        return pools.sum_by_set(p * np.log(p / mean))

    def count_mixing(self) -> Array:
        pools = self.pools
        return pools.sum_by_set(pools.x * np.log(pools.at_all_members(pools.x) / pools.x))

    def minima_and_maxima(self) -> tuple[Array, Array]:
        # Once a pool's counts rise, each is the minimum in its pairs with the later ones.
        pools = self.pools
        rising = pools.x[np.lexsort([pools.x, pools.pool_of_count])]
        pool_end = np.cumsum(pools.holders)[pools.pool_of_count]
        n_later = pool_end - 1 - np.arange(len(rising))
        minima, maxima = pools.sum_by_pool(rising * n_later), rising[n_later == 0]
        return self._weighted_sum(minima), self._weighted_sum(maxima)

    def deviation(self) -> Array:
        pools = self.pools
        size = self.size[pools.set_of_pool]
        mean = pools.sum_by_pool(pools.x) / size
        where_present = pools.sum_by_pool(np.abs(pools.x - mean[pools.pool_of_count]))
        where_absent = (size - pools.holders) * mean
        return pools.sum_pools_by_set(where_present + where_absent)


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
