"""The two encodings that every table ends in: counts by species, and frequency counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from richness._stats.arrays import Array, offsets, owners, ranges, sum_by, sum_of_runs
from richness._stats.tallying import tally

Kind = Literal["abundance", "incidence"]

LARGEST_RARE_COUNT = 10  # for the ensemble estimators; the others take `cutoff=`


def rare_frequencies(owner: Array, k: Array, f: Array | None, size: int) -> Array:
    """A row of f1 to f10 for each of ``size`` owners. Without ``f``, an entry is one species."""
    width = LARGEST_RARE_COUNT + 1  # the last column takes all the larger counts
    cell = owner * width + np.minimum(k, width).astype(np.int64) - 1
    return np.bincount(cell, f, size * width).reshape(size, width)[:, :-1].astype(np.float64)


def small_sample_factor(effort: Array, small_sample: bool) -> Array:
    """The papers' K."""
    return (effort - 1) / effort if small_sample else np.ones_like(effort)


@dataclass(frozen=True)
class Design:
    """How each site was sampled."""

    kind: Kind
    effort: Array  # individuals, or sampling units
    population: Array  # NaN where it is not known

    def take(self, sites: Array | slice) -> Design:
        return Design(self.kind, self.effort[sites], self.population[sites])

    @classmethod
    def stack(cls, parts: Sequence[Design]) -> Design:
        effort = np.concatenate([part.effort for part in parts])
        return cls(parts[0].kind, effort, np.concatenate([part.population for part in parts]))

    def small_sample_factor(self, small_sample: bool) -> Array:
        return small_sample_factor(self.effort, small_sample)

    @property
    def inverse_units(self) -> Array:
        """1/n for incidence. It is 0 for abundance, whose counts have no ceiling."""
        return 1 / self.effort if self.kind == "incidence" else np.zeros_like(self.effort)

    @property
    def sampled_fraction(self) -> Array:
        """The papers' q."""
        return self.effort / self.population


class _Ragged:
    """Entries that are stored site after site."""

    starts: Array

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    def entries(self, sites: Array) -> Array:
        """Where the entries of these sites are."""
        return ranges(self.starts[sites], self.starts[sites + 1] - self.starts[sites])

    def entries_of(self, sites: Array | slice) -> tuple[Array, Array | slice]:
        """The starts of these sites once they stand alone, and where their entries are now."""
        if not isinstance(sites, slice) and len(sites) and np.all(np.diff(sites) == 1):
            sites = slice(sites[0], sites[-1] + 1)  # which needs no copy
        if isinstance(sites, slice):
            starts = self.starts[sites.start : sites.stop + 1]
            return starts - starts[0], slice(starts[0], starts[-1])
        return offsets(self.starts[sites + 1] - self.starts[sites]), self.entries(sites)


class Frequencies(_Ragged):
    """For each site, ``f`` species were seen ``k`` times. ``k`` rises and ``f`` is positive."""

    def __init__(self, starts: Array, k: Array, f: Array, design: Design) -> None:
        self.starts = starts
        self.k = k
        self.f = f
        self.design = design
        self.site = owners(self.lengths)
        self.observed = sum_by(self.site, f, len(self))
        self.total = self.sum(k)
        self.f1 = self.sum(k == 1)
        self.f2 = self.sum(k == 2)

    @classmethod
    def of(cls, site: Array, k: Array, f: Array | None, design: Design) -> Frequencies:
        """From entries in any order. Without ``f``, each is one species."""
        distinct, codes = distinct_counts(k)
        site, codes, f = tally(site, codes, f)
        k = distinct[codes]
        starts = np.searchsorted(site, np.arange(len(design.effort) + 1))
        return cls(starts, k.astype(np.float64), f, design)

    @property
    def largest(self) -> Array:
        """Each site's largest count, or 0."""
        return np.where(self.lengths > 0, np.append(0, self.k)[self.starts[1:]], 0)

    @property
    def has_counts(self) -> Array:
        """Whether each site has whole numbers."""
        return self.sum(self.k % 1) == 0

    def sum(self, values: Array) -> Array:
        """For each site, the sum over its species of a value given for each ``k``."""
        return sum_of_runs(self.f * values, self.starts)

    def rare(self) -> Array:
        """A row of f1 to f10 for each site."""
        return rare_frequencies(self.site, self.k, self.f, len(self))

    def take(self, sites: Array | slice) -> Frequencies:
        starts, entries = self.entries_of(sites)
        return Frequencies(starts, self.k[entries], self.f[entries], self.design.take(sites))

    def frequencies(self) -> Frequencies:
        return self


class Counts(_Ragged):
    """A sparse site-by-species matrix in compressed rows, with no stored zero."""

    weight: Array | None = None  # of each code in ``species``, if they do not all count as 1

    def __init__(self, starts: Array, species: Array, x: Array, design: Design) -> None:
        self.starts = starts
        self.species = species
        self.x = x
        self.design = design

    @classmethod
    def from_dense(cls, matrix: Array, design: Design) -> Counts:
        site, species = np.nonzero(matrix)
        starts = offsets(np.bincount(site, minlength=len(matrix)))
        return cls(starts, species, matrix[site, species].astype(np.float64), design)

    @classmethod
    def stack(cls, parts: Sequence[Counts]) -> Counts:
        """The sites of several matrices whose species are coded alike."""
        return cls(
            offsets(np.concatenate([part.lengths for part in parts])),
            np.concatenate([part.species for part in parts]),
            np.concatenate([part.x for part in parts]),
            Design.stack([part.design for part in parts]),
        )

    @property
    def site(self) -> Array:
        return owners(self.lengths)

    def sum(self, values: Array) -> Array:
        """For each site, the sum of a value given for each of its species."""
        return sum_of_runs(values, self.starts)

    def weighted(self, values: Array) -> Array:
        """A value for each entry, times its weight."""
        return values if self.weight is None else values * self.weight.take(self.species)

    def of_species(self) -> Counts:
        """The species' own counts, even if these are of something else, such as branches."""
        return self

    def take(self, sites: Array | slice) -> Counts:
        starts, entries = self.entries_of(sites)
        return Counts(starts, self.species[entries], self.x[entries], self.design.take(sites))

    def in_standard_order(self) -> Counts:
        """The sites in an order that depends on their counts and not on their labels."""
        ranked = np.sort(self.to_dense(), axis=1)
        return self.take(np.lexsort([*ranked.T, self.design.effort]))

    def to_dense(self) -> Array:
        """The species that occur, in an order that depends on their counts alone."""
        present, column = np.unique(self.species, return_inverse=True)
        matrix = np.zeros((len(self), len(present)))
        matrix[self.site, column] = self.x
        return matrix[:, np.lexsort(matrix)]

    def frequencies(self) -> Frequencies:
        return Frequencies.of(self.site, self.x, None, self.design)

    def with_empty_site(self) -> Counts:
        """The same, followed by one site where nothing was seen."""
        design = Design(self.design.kind, np.zeros(1), np.full(1, np.nan))
        return Counts.stack([self, Counts.from_dense(np.zeros((1, 1)), design)])


def distinct_counts(k: Array) -> tuple[Array, Array]:
    """The distinct counts, rising, and the place of each count among them."""
    whole = k.astype(np.int64)
    if whole.max(initial=0) <= 4 * len(k) and np.array_equal(whole, k):  # no need to sort
        occurs = np.zeros(whole.max(initial=0) + 1, bool)
        occurs[whole] = True
        return np.flatnonzero(occurs), (np.cumsum(occurs, dtype=np.int32) - 1).take(whole)
    distinct, codes = np.unique(k, return_inverse=True)
    return distinct, codes
