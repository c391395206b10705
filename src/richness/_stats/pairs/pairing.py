"""Which sites are paired, and the index that lets a kernel find their common species."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from richness._stats.arrays import Array, blocks, offsets
from richness._stats.counts import LARGEST_RARE_COUNT, Counts
from richness._stats.kernels.pair_places import pair_members
from richness._stats.kernels.walking import LEAST_PARTNERS, SLACK, fill_columns
from richness._stats.site_sums import SiteSums

BLOCK = 100_000  # pairs; smaller blocks keep the threads waiting for the interpreter lock
MANY_SPECIES = 500  # richer sites get smaller blocks, so that none takes long
BRANCH_COST = 1 / 3  # beside a species; small blocks would each read all the widespread branches
WIDESPREAD = 0.1  # a species at this share of the sites is quicker to walk with padding


@dataclass(frozen=True, eq=False)
class EntryValues:
    """A value for each entry of the counts: as a first site's, and as a partner's."""

    first: Array
    second: Array


# What a kernel gets in place of each count. The pair is "rare" and a function for the cut-offs.
Coding = (
    Literal["count", "short count", "class", "rare count", "proportion", "p log p", "x log x"]
    | tuple[Literal["rare"], Any]
    | EntryValues
)


@dataclass(frozen=True, eq=False)
class Pairing:
    """Site ``first[i]`` is paired with each of ``second[low[i]:high[i]]``."""

    first: Array
    second: Array
    low: Array
    high: Array
    triangular: bool = False  # each site is paired with later ones of the same list
    is_zipped: bool = False  # each has one partner, so an index by species would not pay

    @classmethod
    def within(cls, sites: Array, group: Array) -> Pairing:
        """Each site with the later ones of its group. ``sites`` are in the order of the groups."""
        high = np.searchsorted(group[sites], group[sites], side="right")
        return cls(sites, sites, np.arange(1, len(sites) + 1), high, triangular=True)

    @classmethod
    def between(cls, first: Array, second: Array, group: Array) -> Pairing:
        """Each first site with every second site of its group, itself included."""
        low = np.searchsorted(group[second], group[first], side="left")
        return cls(first, second, low, np.searchsorted(group[second], group[first], side="right"))

    @classmethod
    def zipped(cls, first: Array, second: Array) -> Pairing:
        low = np.arange(len(first))
        return cls(first, second, low, low + 1, is_zipped=True)

    def __len__(self) -> int:
        return int((self.high - self.low).sum())

    def members(self, rows: slice = slice(None)) -> Array:
        """The two sites of each pair, as two rows."""
        return pair_members(self.first[rows], self.second, self.low[rows], self.high[rows])


class SpeciesColumns(NamedTuple):
    """For each species, the second sites that hold it. ``kernels.walking`` fills them."""

    starts: Array
    site: Array
    place: Array  # of each entry of the second sites, in their order


class PairSource:
    """A matrix and a pairing, with the second sites indexed by species."""

    def __init__(self, counts: Counts, pairing: Pairing) -> None:
        self.counts = counts
        self.pairing = pairing
        self.sites = SiteSums(counts)
        self.offsets = offsets(pairing.high - pairing.low)
        self.n_species = int(counts.species.max(initial=0)) + 1
        indexed = pairing.second[:0] if pairing.is_zipped else pairing.second
        self.second_starts, self._second_entries = counts.entries_of(indexed)
        self._columns: dict[bool, SpeciesColumns] = {}
        self._codings: dict[Any, tuple[Array, Array]] = {}
        self._lock = threading.RLock()  # so that the threads of a call do not all make each

    def blocks(self) -> list[slice]:
        pairing = self.pairing
        partners = pairing.high - pairing.low
        n_species = self.counts.lengths[pairing.first]
        if self.counts.weight is not None:
            n_species = n_species * BRANCH_COST
        costs = partners * np.maximum(n_species / MANY_SPECIES, 1) + n_species / 4
        if pairing.is_zipped:
            costs += self.counts.lengths[pairing.second] / 4
        whole = costs.sum() + 1
        return blocks(costs, whole / np.ceil(whole / BLOCK))  # equal, so the threads end together

    def columns(self, padded: bool) -> SpeciesColumns:
        """If ``padded``, the column of a widespread species lists every site."""
        with self._lock:
            if padded not in self._columns:
                counts = self.counts
                sites = self.pairing.second
                species = counts.species[self._second_entries]
                holders = np.bincount(species, minlength=self.n_species)
                is_worth_it = padded and len(self.pairing) >= LEAST_PARTNERS * len(sites)
                is_padded = (holders > WIDESPREAD * len(sites)) & is_worth_it
                starts = offsets(np.where(is_padded, len(sites), holders))
                codes = species.astype(np.int32, copy=False)
                filled = fill_columns(self.second_starts, codes, starts, is_padded)
                self._columns[padded] = SpeciesColumns(starts, *filled)
            return self._columns[padded]

    def coded(self, coding: Coding, padded: bool = False) -> tuple[Array, Array]:
        """The counts as a kernel wants them, in the order of sites and in that of species."""
        with self._lock:
            if (coding, padded) not in self._codings:
                x, y = coded_counts(self.sites, coding)
                columns = self.columns(padded)
                n_zeros = len(self.pairing.second) + SLACK
                by_species = np.zeros(len(columns.site) + n_zeros, y.dtype)
                by_species[columns.place] = y[self._second_entries]
                self._codings[coding, padded] = x, by_species
            return self._codings[coding, padded]

    def coded_by_site(self, coding: Coding) -> tuple[Array, Array]:
        """As a first site's and as a partner's, both in the order of sites."""
        with self._lock:
            if coding not in self._codings:
                self._codings[coding] = coded_counts(self.sites, coding)
            return self._codings[coding]


def coded_counts(sites: SiteSums, coding: Coding) -> tuple[Array, Array]:
    """As a first site's, whose type the sums take, and as a partner's."""
    if isinstance(coding, EntryValues):
        return coding.first, coding.second
    if coding == "short count":
        return _shortened(sites.counts.x, sites.total.max(initial=0))
    if coding == "class":
        return _classes(sites.counts.x, sites.observed.max(initial=0))
    values = _transformed(sites, coding)
    return values, values


def _shortened(x: Array, largest_total: float) -> tuple[Array, Array]:
    """Fewer bytes to read and to add, if nothing is lost. No sum for a pair passes a total."""
    is_small = x.max(initial=0) < 2**16 and largest_total < 2**31
    if not (is_small and np.array_equal(short := x.astype(np.uint16), x)):
        return x, x
    return (short if largest_total < 2**16 else short.astype(np.int32)), short


def _classes(x: Array, most_species: float) -> tuple[Array, Array]:
    """1, 2, or 3 for any other count. No sum for a pair passes a site's number of species."""
    classes = np.uint8(3) - np.uint8(2) * (x == 1) - (x == 2)
    return classes.astype(np.uint16 if most_species < 2**16 else np.int32), classes


def _transformed(sites: SiteSums, coding: Coding) -> Array:
    x = sites.counts.x
    match coding:
        case "count":
            return x
        case "rare count":
            return np.minimum(x - 1, LARGEST_RARE_COUNT).astype(np.uint8)
        case "proportion":
            return sites.proportions
        case "p log p":
            return sites.proportions * np.log(sites.proportions)
        case "x log x":
            return x * np.log(x)
        case ("rare", cutoffs):
            return np.where(x <= cutoffs(sites).repeat(sites.counts.lengths), x, -x)
    raise ValueError(coding)
