"""Lists of sets of sites, and their counts gathered by species."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from richness._runtime.caching import cached
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, offsets, owners, ranges, starts_of_runs, sum_by
from richness._stats.counts import Counts

MOST_IN_A_SMALL_SET = 20  # the number of larger combinations does not bound their memory


@dataclass(frozen=True)
class SiteSets:
    """Sets of sites. ``members`` holds their sites, one set after another."""

    members: Array
    sizes: Array

    @classmethod
    def combinations(cls, sites: Array, group: Array, order: int) -> SiteSets:
        """Every ``order`` sites of one group. ``sites`` are in the order of the groups."""
        group = group[sites]
        group_sizes, n_groups = np.unique(np.bincount(group), return_counts=True)
        n_sets = sum(
            math.comb(int(size), order) * int(n)
            for size, n in zip(group_sizes, n_groups, strict=True)
        )
        remedy = "Choose fewer with sites= or another order="
        check_limit("max_combinations", n_sets, f"combinations of {order} sites", remedy)
        if order > MOST_IN_A_SMALL_SET:
            check_limit("max_rows", n_sets * order, "sites over all the combinations", remedy)

        # Each row of `chosen` is a set so far, as places in `sites`. It grows by each later site of
        # its group that leaves enough sites for the rest.
        group_end = np.searchsorted(group, group, side="right")
        can_start = group_end - np.arange(len(sites)) >= order
        chosen = np.flatnonzero(can_start)[:, None]
        for still_needed in range(order - 2, -1, -1):
            if not len(chosen):
                break
            next_site = chosen[:, -1] + 1
            n_choices = group_end[next_site - 1] - next_site - still_needed
            chosen = np.column_stack(
                [chosen.repeat(n_choices, axis=0), ranges(next_site, n_choices)]
            )
        return cls(sites[chosen.ravel()], np.full(len(chosen), order))

    @classmethod
    def drawn(cls, sites: Array, group: Array, order: int, draws: int, seed: int) -> SiteSets:
        """So many of each group's combinations, at random, or all of them if that is fewer.

        Groups of one size take the same places, so revisited sites are in the same sets each time.
        """
        sizes = np.bincount(group[sites])
        starts = offsets(sizes)[:-1]
        distinct, uses = np.unique(sizes[sizes >= order], return_counts=True)
        n_drawn = [min(draws, math.comb(int(size), order)) for size in distinct]
        n_sets = sum(n * int(times) for n, times in zip(n_drawn, uses, strict=True))
        check_limit("max_combinations", n_sets, f"sets of {order} sites", "Lower draws=")
        check_limit("max_rows", n_sets * order, "sites over all the sets", "Lower draws=")
        chosen = [np.zeros((0, order), np.int64)]
        for size, n in zip(distinct.tolist(), n_drawn, strict=True):
            places = _distinct_subsets(size, order, n, np.random.default_rng([seed, size]))
            chosen.append((starts[sizes == size, None, None] + places).reshape(-1, order))
        rows = np.concatenate(chosen)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        return cls(sites[rows.ravel()], np.full(len(rows), order))

    @classmethod
    def consecutive(cls, n_sets: int, size: int) -> SiteSets:
        """The first ``size`` sites, the next ``size``, and so on."""
        return cls(np.arange(n_sets * size), np.full(n_sets, size))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached
    def starts(self) -> Array:
        """Where each set's members start, followed by where the last set's end."""
        return offsets(self.sizes)

    @cached
    def set_of_member(self) -> Array:
        return owners(self.sizes)

    def total(self, values: Array) -> Array:
        """Sum a value for each member over each set."""
        return sum_by(self.set_of_member, values, len(self))

    def take(self, sets: Array | slice) -> SiteSets:
        sizes = self.sizes[sets]
        return SiteSets(self.members[ranges(self.starts[:-1][sets], sizes)], sizes)


def _distinct_subsets(size: int, order: int, n: int, random: np.random.Generator) -> Array:
    """A sorted row of ``order`` places for each of n subsets, in their sorted order."""
    if math.comb(size, order) <= 2 * n:  # most draws would be repeats
        every = np.array(list(itertools.combinations(range(size), order)))
        return every[np.sort(random.choice(len(every), n, replace=False))]
    found = np.zeros((0, order), np.int64)
    while len(found) < n:
        # Floyd's method: each new place is drawn from one more, and is that one if it is taken.
        more = np.zeros((n - len(found), order), np.int64)
        for column, last in enumerate(range(size - order, size)):
            place = random.integers(last + 1, size=len(more))
            more[:, column] = np.where((more[:, :column] == place[:, None]).any(1), last, place)
        found = np.unique(np.vstack([found, np.sort(more, axis=1)]), axis=0)
    return found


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
