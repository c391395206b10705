"""What a formula may ask about pairs of sites and about larger sets alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from richness._arrays import Array
from richness._stats.counts import Counts, Design

T = TypeVar("T")


class cached(Generic[T]):
    """``functools.cached_property`` without the lock that all instances share before 3.12."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self.compute.__name__] = self.compute(instance)
        return value


class SiteSums:
    """Sums over each site's own species, computed when first asked for."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts

    @cached
    def observed(self) -> Array:
        return self.counts.lengths.astype(float)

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


class Elsewhere(NamedTuple):
    """For each member, sums over its species that the other members hold, y times in all."""

    total: Array  # Σ x
    t1: Array  # species with y = 1
    t2: Array  # species with y = 2
    total_at_t1: Array  # Σ x where y = 1


class Terms(NamedTuple):
    """The terms of a shared-species lower bound: one for each subset A of a set's sites."""

    weight: Array
    f1: Array  # shared species that are singletons throughout A
    f2: Array  # the summed mass of its other rare species; for the Chao bound, its doubletons
    total: Callable[[Array], Array]  # sums a value for each term over each set
    spread: Callable[[Array], Array]  # gives each term the value of its set
    # From the slopes of each weighted term in f1 and f2: each set's Σ g and Σ g² over species.
    slope_sums: Callable[[Array, Array], tuple[Array, Array]]


class Comparison(ABC):
    """Many sets of sites at once. A *member* is one site in one set."""

    sites: SiteSums
    members: Array  # the site of each member, in the shape that `total` takes

    @cached
    def design(self) -> Design:
        """Of each member."""
        return self.sites.counts.design.take(self.members)

    @property
    @abstractmethod
    def size(self) -> Array | int:
        """The number of sites in each set."""

    @abstractmethod
    def total(self, values: Array) -> Array:
        """Sum a value for each member over each set."""

    def any(self, flags: Array) -> Array:
        """Whether each set has a member at a flagged site."""
        return self.total(flags[self.members].astype("int8")) > 0

    @abstractmethod
    def shared(self) -> Array:
        """Species seen at every member."""

    @abstractmethod
    def pooled_richness(self) -> Array:
        """Species seen at any member."""

    @abstractmethod
    def shared_doubletons(self) -> Array:
        """Species seen twice at every member."""

    @abstractmethod
    def terms(self, weight: Array, odds: Array | None = None) -> Terms:
        """The subsets, each weighted by the product of ``weight`` over its members.

        With ``odds``, a species with any blend of 1s and 2s throughout a subset has the product
        of the odds over its 2s as its mass. Without, only all-2s count, with mass 1.
        """

    @abstractmethod
    def elsewhere(self) -> Elsewhere: ...

    @abstractmethod
    def cross_products(self) -> Array:
        """Σ (Σ p)² − ΣΣ p²."""

    @abstractmethod
    def divergence(self) -> Array:
        """ΣΣ p ln(p / p̄)."""

    @abstractmethod
    def deviation(self) -> Array:
        """ΣΣ |x − x̄|, over every species of the set."""
