"""What a formula may ask about pairs of sites and about larger sets alike."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._stats.counts import Design
from richness._stats.pairs.pairing import EntryValues
from richness._stats.site_sums import SiteSums


class Products(NamedTuple):
    """For each member, sums of products of its proportions p and the other members' Σ p, y."""

    py: Array
    ppy: Array
    pyy: Array
    pppy: Array
    ppyy: Array


class HeldByOthers(NamedTuple):
    """For each member, sums over its species that the other members hold, y times in all."""

    total: Array  # Σ x
    t1: Array  # species with y = 1
    t2: Array  # species with y = 2
    total_at_t1: Array  # Σ x where y = 1


class Changes(NamedTuple):
    """For each member of a set, sums over its species of Δ, the effect of losing one count.

    The member's total is held fixed, and w is ``count_weight``.
    """

    plain: Array  # Σ x Δ
    weighted: Array  # Σ w x Δ
    squares: Array  # Σ w x Δ²
    second_order: Array  # the member's part of J2, from the loss of any two counts of a species


class Terms(ABC):
    """The terms of a shared-species lower bound: one for each subset A of a set's sites."""

    weight: Array
    f1: Array  # shared species that are singletons throughout A
    f2: Array  # the summed mass of its other rare species; for the Chao bound, its doubletons

    @abstractmethod
    def total(self, values: Array) -> Array:
        """Sum a value for each term over each set."""

    @abstractmethod
    def spread(self, values: Array) -> Array:
        """Give each term the value of its set."""

    @abstractmethod
    def slope_sums(self, in_f1: Array, in_f2: Array) -> tuple[Array, Array]:
        """Each set's Σ g and Σ g² over its species, from each weighted term's two slopes."""


class SetSums(ABC):
    """Many sets of sites at once. A *member* is one site in one set.

    If the counts have weights, as branches do, ``shared``, ``pooled_richness``, ``shared_by_pairs``
    and ``minima_and_maxima`` are weighted.
    """

    sites: SiteSums
    members: Array  # the site of each member, in the shape that `total` takes

    @abstractmethod
    def __len__(self) -> int: ...

    @cached
    def design(self) -> Design:
        """Of each member."""
        return self.sites.counts.design.take(self.members)

    @cached
    def member_totals(self) -> Array:
        """The sum of each member's counts."""
        return self.sites.total.take(self.members)

    def small_sample_factor(self, small_sample: bool) -> Array:
        """The papers' K, of each member."""
        return self.sites.counts.design.small_sample_factor(small_sample).take(self.members)

    @property
    @abstractmethod
    def size(self) -> Array | int:
        """The number of sites in each set."""

    @abstractmethod
    def total(self, values: Array) -> Array:
        """Sum a value for each member over each set."""

    @abstractmethod
    def least(self, values: Array) -> Array:
        """The least in each set of a value for each member, passing over NaN."""

    @abstractmethod
    def spread(self, values: Array | int) -> Array | int:
        """Give each member the value of its set."""

    def any(self, flags: Array) -> Array:
        """Whether each set has a member at a flagged site."""
        if not flags.any():
            return np.zeros(len(self), bool)
        return self.total(flags[self.members].astype("int8")) > 0

    @abstractmethod
    def shared(self) -> Array:
        """Species seen at every member."""

    @abstractmethod
    def pooled_richness(self) -> Array:
        """Species seen at any member."""

    @abstractmethod
    def shared_singletons(self) -> Array:
        """Counts of 1 among the species seen at every member."""

    @abstractmethod
    def shared_doubletons(self) -> Array:
        """Species seen twice at every member."""

    @abstractmethod
    def shared_products(self, if_once: Array, if_twice: Array) -> tuple[Array, Array]:
        """Σ g and Σ g² over the shared species, where g is a product over the members.

        A member's factor is given for a count of 1 and for one of 2, and is 1 for any other.
        """

    @abstractmethod
    def sum_of_products(self, values: EntryValues) -> Array:
        """Over the shared species, of the product of their values at the members.

        Only a pair tells its first member's values from its second's.
        """

    @abstractmethod
    def terms(self, weight: Array, odds: Array | None = None) -> Terms:
        """The subsets, each weighted by the product of ``weight`` over its members.

        With ``odds``, a species with any blend of 1s and 2s throughout a subset has the product
        of the odds over its 2s as its mass. Without, only all-2s count, with mass 1.
        """

    @abstractmethod
    def held_by_others(self) -> HeldByOthers: ...

    @abstractmethod
    def cross_products(self, totals: Array | None = None) -> Array:
        """Σ (Σ z)² − ΣΣ z², where z is p or, given a total for each member, p times that."""

    @abstractmethod
    def products(self) -> Products: ...

    @abstractmethod
    def mixing_changes(self) -> Changes:
        """Of Σ (Σ p) ln(Σ p) − ΣΣ p ln p, which is N ln N less the divergence."""

    @abstractmethod
    def divergence(self) -> Array:
        """ΣΣ p ln(p / p̄)."""

    @abstractmethod
    def count_mixing(self) -> Array:
        """ΣΣ x ln(X/x), where X is the species' count over the whole set."""

    @abstractmethod
    def shared_by_pairs(self) -> Array:
        """The species that two members share, summed over the pairs of members."""

    @abstractmethod
    def minima_and_maxima(self) -> tuple[Array, Array]:
        """Σ min(x, y), summed over the pairs of members; and Σ max x over all the members."""

    @abstractmethod
    def ordered_pair_sums(self, values: Array) -> tuple[Array, Array]:
        """Of a value for each member: the smaller and the larger, summed over the pairs."""

    @abstractmethod
    def deviation(self) -> Array:
        """ΣΣ |x − x̄|, over every species of the set."""
