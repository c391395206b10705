"""Patterns of counts in sets of any number of sites."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from richness._arrays import Array, offsets, owners, ranges, starts_of_runs, sum_by
from richness._diagnostics import Argument, phrase
from richness._errors import LimitError
from richness._options import check_limit, options
from richness._stats.comparison import Comparison, Elsewhere, Products, SiteSums, Terms, cached
from richness._stats.count_loss import Changes, count_weight
from richness._stats.counts import rare_frequencies
from richness._stats.pairs import Pairing, Pairs, PairSource


@dataclass(frozen=True)
class SiteSets:
    """Sets of sites: ``members`` holds them end to end."""

    members: Array
    sizes: Array

    @classmethod
    def combinations(cls, sites: Array, group: Array, order: int) -> SiteSets:
        """Every ``order`` sites of one group. ``sites`` are in the order of the groups."""
        sizes, groups = np.unique(np.bincount(group[sites]), return_counts=True)
        check_limit(
            "max_combinations",
            sum(math.comb(int(n), order) * int(k) for n, k in zip(sizes, groups, strict=True)),
            f"combinations of {order} sites",
            "Choose fewer with sites= or another order=",
        )
        end = np.searchsorted(group[sites], group[sites], side="right")
        chosen = np.flatnonzero(end - np.arange(len(sites)) >= order)[:, None]
        for still_needed in range(order - 2, -1, -1):
            if not len(chosen):
                break
            last = chosen[:, -1]
            choices = end[last] - last - 1 - still_needed
            chosen = np.column_stack([chosen.repeat(choices, axis=0), ranges(last + 1, choices)])
        return cls(sites[chosen.ravel()], np.full(len(chosen), order))

    @classmethod
    def consecutive(cls, n_sets: int, size: int) -> SiteSets:
        """The first ``size`` sites, the next ``size``, and so on."""
        return cls(np.arange(n_sets * size), np.full(n_sets, size))

    def __len__(self) -> int:
        return len(self.sizes)

    def total(self, values: Array) -> Array:
        """Sum a value for each member over each set."""
        return sum_by(owners(self.sizes), values, len(self))

    @cached
    def starts(self) -> Array:
        return offsets(self.sizes)

    def take(self, sets: Array | slice) -> SiteSets:
        sizes = self.sizes[sets]
        return SiteSets(self.members[ranges(self.starts[:-1][sets], sizes)], sizes)


class Sets(Comparison):
    """One block of sets. Members lie end to end. Counts lie by *pool*: one species in one set."""

    def __init__(self, sites: SiteSums, sets: SiteSets) -> None:
        self.sites, self.members, self._sets = sites, sets.members, sets
        self._set_of_member = owners(sets.sizes)
        counts = sites.counts.take(sets.members)
        member, width = counts.site, int(counts.species.max(initial=0)) + 1
        keys = self._set_of_member[member] * width + counts.species
        order = np.argsort(keys, kind="stable")  # quick, since each member's species are in order
        first = starts_of_runs(keys := keys[order])
        self._x, self._member, self._pool = counts.x[order], member[order], np.cumsum(first) - 1
        self._set, keys = self._set_of_member[self._member], keys[first]
        self._set_of_pool, self._species_of_pool = np.divmod(keys, width)
        self._holders = np.bincount(self._pool, minlength=len(keys))
        self._is_shared = self._holders == sets.sizes[self._set_of_pool]

    def __len__(self) -> int:
        return len(self._sets)

    @property
    def size(self) -> Array:
        return self._sets.sizes

    @property
    def starts(self) -> Array:
        """Where each set's members start, followed by where the last set's end."""
        return self._sets.starts

    def by_size(self) -> Iterator[tuple[Array, Array]]:
        """The sets of each size, and for each of them a row with the places of its members."""
        for size in np.unique(self.size):
            chosen = np.flatnonzero(self.size == size)
            yield chosen, self.starts[chosen, None] + np.arange(size)

    def pairs(self, most_sites: int) -> Iterator[tuple[Array, Pairs]]:
        """Blocks of the pairs within each set, and the set of each pair.

        A larger set gives the pairs of its ``most_sites`` members with the fewest species.
        """
        owner = self._set_of_member
        by_richness = np.lexsort([self.sites.observed[self.members], owner])
        kept = by_richness[np.arange(len(owner)) - self.starts[owner] < most_sites]
        counts = self.sites.counts.take(self.members[kept])
        source = PairSource(counts, Pairing.within(np.arange(len(kept)), owner[kept]))
        for block in source.blocks():
            pairs = Pairs(source, block)
            yield owner[kept][pairs.members[0]], pairs

    def total(self, values: Array) -> Array:
        return sum_by(self._set_of_member, values, len(self))

    def least(self, values: Array) -> Array:
        return np.fmin.reduceat(values, self.starts[:-1])

    def spread(self, values: Array | int) -> Array:
        return np.broadcast_to(values, len(self))[self._set_of_member]

    def _by_member(self, values: Array) -> Array:
        return sum_by(self._member, values, len(self.members))

    def _at_others(self, values: Array) -> Array:
        """For each count, the sum of a value over its species' counts at the other members."""
        return self._by_pool(values)[self._pool] - values

    def _by_pool(self, values: Array) -> Array:
        return sum_by(self._pool, values, len(self._holders))

    def _over_pools(self, values: Array) -> Array:
        return sum_by(self._set_of_pool, values, len(self))

    @cached
    def _pooled(self) -> Array:
        return self._by_pool(self._x)

    @cached
    def _proportions(self) -> Array:
        return self._x / self.sites.total[self.members][self._member]

    def shared(self) -> Array:
        return self._over_pools(self._is_shared)

    def shared_entries(self) -> tuple[Array, Array, Array, Array, Array]:
        """Each shared pool's set and species; and its counts' row, site and value."""
        keep = self._is_shared[self._pool]
        row = (np.cumsum(self._is_shared) - 1)[self._pool[keep]]
        pools = self._set_of_pool[self._is_shared], self._species_of_pool[self._is_shared]
        return *pools, row, self.members[self._member[keep]], self._x[keep]

    def pooled_richness(self) -> Array:
        return self._over_pools(np.ones(len(self._holders)))

    def pooled_frequency(self, k: int) -> Array:
        """Species whose counts at the members add up to ``k``."""
        return self._over_pools(self._pooled == k)

    @cached
    def by_holders(self) -> tuple[Array, Array]:
        """The number of species seen at exactly h of a set's sites, and their counts' f1 to f10.

        A set has a row for each h from 1 to its size, so the rows lie as the members do.
        """
        row = self.starts[self._set_of_pool] + self._holders - 1
        species = np.bincount(row, minlength=len(self.members))
        return species, rare_frequencies(row[self._pool], self._x, None, len(self.members))

    def shared_singletons(self) -> Array:
        return self._over_pools(self._is_shared * self._by_pool(self._x == 1))

    def shared_doubletons(self) -> Array:
        return self._over_pools(self._by_pool(self._x == 2) == self.size[self._set_of_pool])

    def terms(self, weight: Array, odds: Array | None = None) -> Terms:
        from richness._stats.kernels.subsets import subset_terms

        rare = self._is_shared & (self._by_pool(self._x <= 2) > 0)
        entries = np.flatnonzero(rare[self._pool])
        set_of_species = self._set_of_pool[rare]
        limit = int(min(options()["max_subsets"], 2**62))
        set_of_term, term_weight, term, species, mass, too_many = subset_terms(
            np.minimum(self._x[entries], 3).astype(np.uint8),
            np.bincount(set_of_species, minlength=len(self)),
            self.size,
            weight,
            np.ones_like(weight) if odds is None else odds,
            odds is not None,
            limit,
        )
        if too_many:
            raise LimitError.of(
                "max_subsets",
                f"The shared singletons of up to {self.size.max():,} sites form too many subsets: "
                f"more than the work of {limit:,} small ones.",
                phrase(
                    "Choose fewer sites with {sites} or {order}, or raise the limit with {}.",
                    Argument("option", "max_subsets"),
                ),
            )
        single, mass = mass < 0, np.maximum(mass, 0)

        def slope_sums(in_f1: Array, in_f2: Array) -> tuple[Array, Array]:
            parts = np.where(single, in_f1[term], in_f2[term] * mass)
            slope = 1 + sum_by(species, parts, len(set_of_species))
            common = self.shared() - self._over_pools(rare)
            return (
                common + sum_by(set_of_species, slope, len(self)),
                common + sum_by(set_of_species, slope**2, len(self)),
            )

        return Terms(
            weight=term_weight,
            f1=sum_by(term, single, len(term_weight)),
            f2=sum_by(term, mass, len(term_weight)),
            total=lambda values: sum_by(set_of_term, values, len(self)),
            spread=lambda values: values[set_of_term],
            slope_sums=slope_sums,
        )

    def elsewhere(self) -> Elsewhere:
        x, y = self._x, self._at_others(self._x)
        parts = x * (self._holders[self._pool] > 1), y == 1, y == 2, x * (y == 1)
        return Elsewhere(*map(self._by_member, parts))

    def cross_products(self, totals: Array | None = None) -> Array:
        z = self._proportions if totals is None else self._proportions * totals[self._member]
        return sum_by(self._set, z * self._at_others(z), len(self))

    def products(self) -> Products:
        p = self._proportions
        y = self._at_others(p)
        py = p * y
        return Products(*map(self._by_member, (py, py * p, py * y, py * p * p, py * py)))

    def mixing_changes(self) -> Changes:
        from richness._stats.kernels.changes import mixing_terms

        inverse_units = self.design.inverse_units[self._member]
        terms = mixing_terms(
            self._x,
            self.sites.total[self.members][self._member],
            inverse_units,
            self._at_others(self._proportions),
            np.maximum(self._at_others(self._x), 1),
            self._at_others(self._x * count_weight(self._x, inverse_units)),
        )
        return Changes(*map(self._by_member, terms))

    def divergence(self) -> Array:
        p = self._proportions
        mean = self._by_pool(p)[self._pool] / self.size[self._set]
        return sum_by(self._set, p * np.log(p / mean), len(self))

    def count_mixing(self) -> Array:
        return sum_by(self._set, self._x * np.log(self._pooled[self._pool] / self._x), len(self))

    def shared_by_pairs(self) -> Array:
        return self._over_pools(self._holders * (self._holders - 1) / 2)

    def minima_and_maxima(self) -> tuple[Array, Array]:
        rising = self._x[np.lexsort([self._x, self._pool])]
        larger_ones = np.cumsum(self._holders)[self._pool] - 1 - np.arange(len(rising))
        minima = sum_by(self._set, rising * larger_ones, len(self))
        return minima, sum_by(self._set, rising * (larger_ones == 0), len(self))

    def ordered_pair_sums(self, values: Array) -> tuple[Array, Array]:
        owner = self._set_of_member
        rising = values[np.lexsort([values, owner])]
        smaller_ones = np.arange(len(owner)) - self.starts[owner]
        larger_ones = self.size[owner] - 1 - smaller_ones
        return self.total(rising * larger_ones), self.total(rising * smaller_ones)

    def deviation(self) -> Array:
        size = self.size[self._set_of_pool]
        mean = self._pooled / size
        present = self._by_pool(np.abs(self._x - mean[self._pool]))
        return self._over_pools(present + (size - self._holders) * mean)
