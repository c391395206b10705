"""Joint counts for pairs of sites, a block of pairs at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from richness._arrays import Array, blocks, offsets, ranges, tally
from richness._stats.comparison import Comparison, Elsewhere, Products, SiteSums, Terms, cached
from richness._stats.count_loss import Changes
from richness._stats.counts import LARGEST_RARE_COUNT, Counts

if TYPE_CHECKING:
    from richness._stats.kernels.pair_sums import Walk

BLOCK = 2**15  # pairs; a block's temporaries then stay in cache

# Over the rare shared species, in the notation of Chao et al. (2000). `missed` is the numerator
# of their (3.5).
RARE_SUMS = ("rare", "f1p", "fp1", "f11", "missed", "t10", "t01", "t11", "t21", "t12", "t22")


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
        self.counts, self.pairing, self.sites = counts, pairing, SiteSums(counts)
        lengths = counts.lengths[pairing.second]
        entries = ranges(counts.starts[pairing.second], lengths)
        site = np.arange(len(lengths)).repeat(lengths)
        species, site, entries = tally(counts.species[entries], site, entries)
        self.columns = np.searchsorted(species, np.arange(counts.species.max(initial=0) + 2))
        self.site, self.entries = site.astype(np.int32), entries.astype(np.int64)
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


class Pairs(Comparison):
    """One block of pairs. Members have the shape (2, pairs)."""

    def __init__(self, source: PairSource, rows: slice) -> None:
        from richness._stats.kernels import pair_sums as kernels

        self._kernels, self._source, self.sites = kernels, source, source.sites
        pairing, counts = source.pairing, source.counts
        self.members = pairing.members(rows)
        self.place = slice(source.offsets[rows.start], source.offsets[rows.stop])
        first, self._low = pairing.first[rows], pairing.low[rows]
        lengths = counts.starts[first + 1] - counts.starts[first]
        self._bounds, self._entries = offsets(lengths), ranges(counts.starts[first], lengths)
        self._pairs = source.offsets[rows.start : rows.stop + 1] - self.place.start
        self._spans = kernels.spans(
            self._bounds,
            self._low,
            pairing.high[rows],
            counts.species[self._entries].astype(np.int32, copy=False),
            source.places[self._entries] if pairing.triangular else source.places,
            source.columns,
            source.site,
        )

    def __len__(self) -> int:
        return self.members.shape[1]

    @cached
    def distinct_sites(self) -> tuple[Array, Array]:
        """The sites that are members, and each member's place among them."""
        sites, places = np.unique(self.members, return_inverse=True)
        return sites, places.reshape(self.members.shape)

    @property
    def size(self) -> int:
        return 2

    def total(self, values: Array) -> Array:
        return values[0] + values[1]

    def least(self, values: Array) -> Array:
        return np.fmin(values[0], values[1])

    def spread(self, values: Array | int) -> Array | int:
        return values

    def _walk(self, coding: Any) -> Walk:
        x, y = self._source.coded(coding)
        (start, stop), site = self._spans, self._source.site
        own = x[self._entries]
        return self._kernels.Walk(self._bounds, self._pairs, self._low, own, start, stop, site, y)

    def _sum(self, kernel: Any, coding: str, *more: Array) -> Array:
        out = np.zeros(len(self))
        kernel(self._walk(coding), *more, out)
        return out

    @cached
    def table(self) -> Array:
        """Shared species by their count at each site: 1, 2 or more. Shape (3, 3, pairs)."""
        out = np.empty((9, len(self)))
        self._kernels.class_table(self._walk("class"), out)
        return out.reshape(3, 3, len(self))

    @cached
    def joint(self) -> dict[str, Array]:
        """The papers' joint frequency counts; ``p`` stands for their +."""
        table = self.table
        rows, columns = table.sum(axis=1), table[:, :2].sum(axis=0)
        return {
            "observed": rows.sum(axis=0),
            "f11": table[0, 0],
            "f12": table[0, 1],
            "f21": table[1, 0],
            "f22": table[1, 1],
            "f1p": rows[0],
            "f2p": rows[1],
            "fp1": columns[0],
            "fp2": columns[1],
        }

    def joint_slope_sums(self, slopes: dict[str, Any]) -> tuple[Array, Array]:
        """Σ g and Σ g² over the shared species, from slopes in some of the joint counts."""
        sums, squares = np.zeros(len(self)), np.zeros(len(self))
        for i, first in enumerate("12m"):
            for j, second in enumerate("12m"):
                names = ("observed", f"f{first}p", f"fp{second}", f"f{first}{second}")
                slope = sum(slopes[name] for name in names if name in slopes)
                weighted = self.table[i, j] * slope
                sums += weighted
                squares += weighted * slope
        return sums, squares

    def shared(self) -> Array:
        return self.joint["observed"]

    def pooled_richness(self) -> Array:
        return self.total(self.sites.observed[self.members]) - self.shared()

    @cached
    def shared_rare(self) -> Array:
        """Each member's f1 to f10, over the shared species. Shape (2, pairs, 10)."""
        out = np.zeros((2, len(self), LARGEST_RARE_COUNT + 1))
        self._kernels.shared_frequencies(self._walk("rare count"), out)
        return out[..., :-1]

    def shared_singletons(self) -> Array:
        return self.joint["f1p"] + self.joint["fp1"]

    def shared_doubletons(self) -> Array:
        return self.joint["f22"]

    def terms(self, weight: Array, odds: Array | None = None) -> Terms:
        joint = self.joint
        masses: list[dict[str, Any]]
        if odds is None:
            masses = [{"f2p": 1.0}, {"fp2": 1.0}, {"f22": 1.0}]
        else:
            both = {"f21": odds[0], "f12": odds[1], "f22": odds[0] * odds[1]}
            masses = [{"f2p": odds[0]}, {"fp2": odds[1]}, both]
        singletons = ("f1p", "fp1", "f11")

        def slope_sums(in_f1: Array, in_f2: Array) -> tuple[Array, Array]:
            slopes: dict[str, Any] = {"observed": 1.0, **dict(zip(singletons, in_f1, strict=True))}
            for slope, term in zip(in_f2, masses, strict=True):
                slopes |= {name: slope * mass for name, mass in term.items()}
            return self.joint_slope_sums(slopes)

        return Terms(
            weight=np.stack([weight[0], weight[1], weight[0] * weight[1]]),
            f1=np.stack([joint[name] for name in singletons]),
            f2=np.stack([sum(joint[name] * mass for name, mass in m.items()) for m in masses]),
            total=lambda values: values[0] + values[1] + values[2],
            spread=lambda values: values,
            slope_sums=slope_sums,
        )

    def elsewhere(self) -> Elsewhere:
        out = np.empty((len(Elsewhere._fields), 2, len(self)))
        self._kernels.elsewhere(self._walk("count"), self._source.slots, out)
        return Elsewhere(*out)

    def cross_products(self, totals: Array | None = None) -> Array:
        of_proportions = 2 * self._sum(self._kernels.products, "proportion")
        return of_proportions if totals is None else of_proportions * (totals[0] * totals[1])

    def products(self) -> Products:
        out = np.zeros((len(self), 6))
        self._kernels.higher_products(self._walk("proportion"), out)
        xy, xxy, xyy, xxxy, xxyy, xyyy = out.T
        return Products(
            py=np.stack([xy, xy]),
            ppy=np.stack([xxy, xyy]),
            pyy=np.stack([xyy, xxy]),
            pppy=np.stack([xxxy, xyyy]),
            ppyy=np.stack([xxyy, xxyy]),
        )

    def mixing_changes(self) -> Changes:
        from richness._stats.kernels.changes import mixing_changes

        out = np.zeros((2, len(self), len(Changes._fields)))
        total = self.sites.total[self.members]
        mixing_changes(self._walk("count"), total, self.design.inverse_units, out)
        return Changes(*np.moveaxis(out, -1, 0))

    def divergence(self) -> Array:
        p_log_p = self._source.coded("p log p")[1]
        return 2 * np.log(2) - self._sum(self._kernels.mixing, "proportion", p_log_p)

    def count_mixing(self) -> Array:
        return self._sum(self._kernels.mixing, "count", self._source.coded("x log x")[1])

    def shared_by_pairs(self) -> Array:
        return self.shared()

    def minima_and_maxima(self) -> tuple[Array, Array]:
        minima = self._sum(self._kernels.minima, "count")
        return minima, self.total(self.sites.total[self.members]) - minima

    def ordered_pair_sums(self, values: Array) -> tuple[Array, Array]:
        return np.minimum(values[0], values[1]), np.maximum(values[0], values[1])

    def deviation(self) -> Array:
        common = self._sum(self._kernels.minima, "count")
        return self.total(self.sites.total[self.members]) - 2 * common

    def rare_sums(self, cutoffs: Any) -> tuple[dict[str, Array], Array, Array]:
        """``RARE_SUMS``, the number of abundant shared species, and each member's total of those.

        ``cutoffs`` is a hashable function from the sites' sums to the cut-off of each.
        """
        rare, abundant = np.zeros((len(self), len(RARE_SUMS))), np.zeros((len(self), 3))
        self._kernels.rare_sums(self._walk(("rare", cutoffs)), rare, abundant)
        sums = dict(zip(RARE_SUMS, np.ascontiguousarray(rare.T), strict=True))
        return sums, abundant[:, 0], abundant[:, 1:].T

    def rare_slope_squares(self, cutoffs: Any, slopes: dict[str, Array]) -> Array:
        """Σ g² over the rare shared species, from slopes in ``RARE_SUMS``."""
        out = np.zeros(len(self))
        weights = np.stack([slopes[name] for name in RARE_SUMS], axis=1)
        self._kernels.rare_squares(self._walk(("rare", cutoffs)), weights, out)
        return out
