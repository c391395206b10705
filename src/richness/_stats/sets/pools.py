"""The counts of some sets of sites, gathered by species."""

import numpy as np

from richness._stats.arrays import Array, starts_of_runs, sum_by
from richness._stats.counts import Counts
from richness._stats.sets.site_sets import SiteSets


class Pools:
    """A *pool* is one species in one set: its counts at the members that hold it.

    The counts lie pool after pool, and the pools set after set.
    """

    def __init__(self, counts: Counts, sets: SiteSets) -> None:
        self.sets = sets
        members = counts.take(sets.members)
        member_of_count = members.site
        n_species = int(members.species.max(initial=0)) + 1
        key = sets.set_of_member[member_of_count] * n_species + members.species
        order = np.argsort(key, kind="stable")  # quick, since each member's species are in order
        key = key[order]
        starts_pool = starts_of_runs(key)

        # For each count:
        self.x = members.x[order]
        self.entry_of_count = counts.entries(sets.members)[order]
        self.member_of_count = member_of_count[order]
        self.set_of_count = sets.set_of_member[self.member_of_count]
        self.pool_of_count = np.cumsum(starts_pool) - 1

        # For each pool:
        self.set_of_pool, self.species = np.divmod(key[starts_pool], n_species)
        self.holders = np.bincount(self.pool_of_count, minlength=len(self.species))
        self.is_shared = self.holders == sets.sizes[self.set_of_pool]

    def sum_by_pool(self, of_counts: Array) -> Array:
        return sum_by(self.pool_of_count, of_counts, len(self.species))

    def product_by_pool(self, of_counts: Array) -> Array:
        products = np.ones(len(self.species))
        np.multiply.at(products, self.pool_of_count, of_counts)
        return products

    def sum_by_member(self, of_counts: Array) -> Array:
        return sum_by(self.member_of_count, of_counts, len(self.sets.members))

    def sum_by_set(self, of_counts: Array) -> Array:
        return sum_by(self.set_of_count, of_counts, len(self.sets))

    def sum_pools_by_set(self, of_pools: Array) -> Array:
        return sum_by(self.set_of_pool, of_pools, len(self.sets))

    def at_all_members(self, of_counts: Array) -> Array:
        """For each count, the sum of a value over its pool."""
        return self.sum_by_pool(of_counts)[self.pool_of_count]

    def at_other_members(self, of_counts: Array) -> Array:
        """For each count, the sum of a value over the other counts of its pool."""
        return self.at_all_members(of_counts) - of_counts
