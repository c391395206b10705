"""Which sites are paired, and the index that lets a kernel find their common species."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from richness._arrays import Array, blocks, offsets, ranges, tally
from richness._caching import cached
from richness._stats.counts import LARGEST_RARE_COUNT, Counts
from richness._stats.site_sums import SiteSums

BLOCK = 2**15  # pairs; a block's temporaries then stay in cache


@dataclass(frozen=True)
class Pairing:
    """Site ``first[i]`` is paired with each of ``second[low[i]:high[i]]``."""

    first: Array
    second: Array
    low: Array
    high: Array
    triangular: bool = False  # each site is paired with later ones of the same list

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
        return cls(first, second, np.arange(len(first)), np.arange(1, len(first) + 1))

    def __len__(self) -> int:
        return int((self.high - self.low).sum())

    def members(self, rows: slice = slice(None)) -> Array:
        """The two sites of each pair, as two rows."""
        lengths = self.high[rows] - self.low[rows]
        partners = self.second[ranges(self.low[rows], lengths)]
        return np.stack([self.first[rows].repeat(lengths), partners])


class PairSource:
    """A matrix and a pairing, with the second sites indexed by species."""

    def __init__(self, counts: Counts, pairing: Pairing) -> None:
        self.counts = counts
        self.pairing = pairing
        self.sites = SiteSums(counts)
        lengths = counts.lengths[pairing.second]
        entries = ranges(counts.starts[pairing.second], lengths)
        site = np.arange(len(lengths)).repeat(lengths)
        species, site, entries = tally(counts.species[entries], site, entries)
        self.columns = np.searchsorted(species, np.arange(counts.species.max(initial=0) + 2))
        self.site = site.astype(np.int32)
        self.entries = entries.astype(np.int64)
        self.places = np.empty(len(counts.x) if pairing.triangular else 0, np.int64)
        if pairing.triangular:
            self.places[self.entries] = np.arange(len(self.entries))
        self.offsets = offsets(pairing.high - pairing.low)
        self._codings: dict[Any, tuple[Array, Array]] = {}

    @cached
    def slots(self) -> Array:
        return 3 * self.site + self.coded("class")[1]

    def blocks(self) -> list[slice]:
        pairing = self.pairing
        return blocks(pairing.high - pairing.low + self.counts.lengths[pairing.first] / 4, BLOCK)

    def coded(self, coding: Any) -> tuple[Array, Array]:
        """The counts as a kernel wants them, in the order of sites and in that of species."""
        if coding not in self._codings:
            x = self.counts.x
            match coding:
                case "count":
                    values = x
                case "class":
                    values = np.uint8(2) - np.uint8(2) * (x == 1) - (x == 2)
                case "rare count":
                    values = np.minimum(x - 1, LARGEST_RARE_COUNT).astype(np.uint8)
                case "proportion":
                    values = self.sites.proportions
                case "p log p":
                    values = self.sites.proportions * np.log(self.sites.proportions)
                case "x log x":
                    values = x * np.log(x)
                case ("rare", cutoffs):
                    values = np.where(x <= cutoffs(self.sites).repeat(self.counts.lengths), x, -x)
            self._codings[coding] = values, values[self.entries]
        return self._codings[coding]
