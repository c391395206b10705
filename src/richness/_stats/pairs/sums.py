"""What formulas ask about pairs of sites. ``SetSums`` says what each sum is."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._stats.counts import LARGEST_RARE_COUNT, Counts
from richness._stats.kernels import padded_sums, pair_sums, weighted_sums
from richness._stats.kernels.walking import Walk, common_entries, spans
from richness._stats.pairs.branch_amounts import COUNT, LENGTH, Amount, BranchAmounts
from richness._stats.pairs.joint_counts import JointCounts, PairTerms
from richness._stats.pairs.pairing import Coding, EntryValues, PairSource, coded_counts
from richness._stats.set_sums import Changes, HeldByOthers, Products, SetSums, Terms
from richness._stats.site_sums import SiteSums

ROUNDING_OF_A_SUM = 1e-12  # as a share of it


class RareSums(NamedTuple):
    """Over the rare shared species, with counts x and y, as Chao et al. (2000) name them."""

    rare: Array  # their number
    f1p: Array
    fp1: Array
    f11: Array
    f2p: Array
    fp2: Array
    y_at_1: Array  # Σ y [x = 1]
    x_at_1: Array  # Σ x [y = 1]
    t10: Array  # Σ x
    t01: Array  # Σ y
    t11: Array  # Σ x y
    t21: Array  # Σ x(x − 1) y
    t12: Array  # Σ x y(y − 1)
    t22: Array  # Σ x(x − 1) y(y − 1)


class Pairs(SetSums):
    """One block of pairs. Members have the shape (2, pairs).

    A subclass says how to walk through the species that each pair shares.
    """

    @abstractmethod
    def walk(self, coding: Coding, padded: bool = False) -> Walk:
        """``padded`` allows counts of 0."""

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

    def _sum(self, kernel: Any, walk: Walk, *more: Any) -> Array:
        out = np.zeros(len(self))
        kernel(walk, *more, out)
        return out

    @cached
    def joint(self) -> JointCounts:
        out = np.empty((3, 3, len(self)))
        padded_sums.class_table(self.walk("class", padded=True), out)
        return JointCounts(out)

    @cached
    def _minima(self) -> Array:
        return self._sum(padded_sums.minima, self.walk("short count", padded=True))

    def shared(self) -> Array:
        return self.joint.named["observed"]

    def pooled_richness(self) -> Array:
        return self.total(self.sites.richness[self.members]) - self.shared()

    @cached
    def shared_rare(self) -> Array:
        """Each member's f1 to f10, over the shared species. Shape (2, pairs, 10)."""
        out = np.zeros((2, len(self), LARGEST_RARE_COUNT + 1))
        pair_sums.shared_frequencies(self.walk("rare count"), out)
        return out[..., :-1]

    def shared_singletons(self) -> Array:
        return self.joint.named["f1p"] + self.joint.named["fp1"]

    def shared_doubletons(self) -> Array:
        return self.joint.named["f22"]

    def shared_products(self, if_once: Array, if_twice: Array) -> tuple[Array, Array]:
        first, second = np.stack([if_once, if_twice, np.ones_like(if_once)], axis=1)
        g = first[:, None] * second[None, :]
        weighted = self.joint.table * g
        return weighted.sum(axis=(0, 1)), (weighted * g).sum(axis=(0, 1))

    def sum_of_products(self, values: EntryValues) -> Array:
        return self._sum(pair_sums.products, self.walk(values))

    def terms(self, weight: Array, odds: Array | None = None) -> Terms:
        return PairTerms(self.joint, weight, odds)

    def held_by_others(self) -> HeldByOthers:
        return self._held_by_others

    @cached
    def _held_by_others(self) -> HeldByOthers:
        out = np.empty((len(HeldByOthers._fields), 2, len(self)))
        padded_sums.held_by_others(self.walk("short count", padded=True), out)
        return HeldByOthers(*out)

    def cross_products(self, totals: Array | None = None) -> Array:
        of_proportions = 2 * self._sum(pair_sums.products, self.walk("proportion"))
        return of_proportions if totals is None else of_proportions * (totals[0] * totals[1])

    def products(self) -> Products:
        out = np.zeros((len(self), 6))
        pair_sums.higher_products(self.walk("proportion"), out)
        xy, xxy, xyy, xxxy, xxyy, xyyy = out.T
        return Products(
            py=np.stack([xy, xy]),
            ppy=np.stack([xxy, xyy]),
            pyy=np.stack([xyy, xxy]),
            pppy=np.stack([xxxy, xyyy]),
            ppyy=np.stack([xxyy, xxyy]),
        )

    def mixing_changes(self) -> Changes:
        out = np.zeros((2, len(self), len(Changes._fields)))
        total = self.member_totals
        pair_sums.mixing_changes(self.walk("count"), total, self.design.inverse_units, out)
        return Changes(*np.moveaxis(out, -1, 0))

    def divergence(self) -> Array:
        p_log_p = self.walk("p log p").y
        return 2 * np.log(2) - self._sum(pair_sums.mixing, self.walk("proportion"), p_log_p)

    def count_mixing(self) -> Array:
        return self._sum(pair_sums.mixing, self.walk("count"), self.walk("x log x").y)

    def shared_by_pairs(self) -> Array:
        return self.shared()

    def minima_and_maxima(self) -> tuple[Array, Array]:
        return self._minima, self.total(self.member_totals) - self._minima

    def ordered_pair_sums(self, values: Array) -> tuple[Array, Array]:
        return np.minimum(values[0], values[1]), np.maximum(values[0], values[1])

    def deviation(self) -> Array:
        return self.total(self.member_totals) - 2 * self._minima

    def rare_sums(self, cutoffs: Any) -> tuple[RareSums, Array, Array]:
        """The sums, the number of abundant shared species, and each member's total of those.

        ``cutoffs`` is a hashable function from the sites' sums to the cut-off of each.
        """
        rare = np.zeros((len(self), len(RareSums._fields)))
        abundant = np.zeros((len(self), 3))
        pair_sums.rare_sums(self.walk(("rare", cutoffs)), rare, abundant)
        sums = RareSums(*np.ascontiguousarray(rare.T))
        return sums, abundant[:, 0], abundant[:, 1:].T

    def rare_slope_squares(self, cutoffs: Any, slopes: RareSums) -> Array:
        """Σ g² over the rare shared species, from the slope in each sum."""
        out = np.zeros(len(self))
        weights = np.stack(slopes, axis=1)
        pair_sums.rare_squares(self.walk(("rare", cutoffs)), weights, out)
        return out


class IndexedPairs(Pairs):
    """Some rows of a pairing, whose shared species are found in the source's index.

    If each first site has one partner, the two sites' species are matched directly.
    """

    def __init__(self, source: PairSource, rows: slice) -> None:
        self._source = source
        self._rows = rows
        self.sites = source.sites
        self.members = source.pairing.members(rows)
        self.place = slice(source.offsets[rows.start], source.offsets[rows.stop])
        self._pairs = source.offsets[rows.start : rows.stop + 1] - self.place.start
        self._spans: dict[bool, tuple[Array, Array]] = {}

    @cached
    def _first_entries(self) -> tuple[Array, Array | slice]:
        return self._source.counts.entries_of(self._source.pairing.first[self._rows])

    @cached
    def _common_entries(self) -> tuple[Array, Array, Array]:
        counts = self._source.counts
        return common_entries(counts.starts, counts.species, self.members, self._source.n_species)

    def walk(self, coding: Coding, padded: bool = False) -> Walk:
        if self._source.pairing.is_zipped:
            return self._matched_walk(coding)
        return self._indexed_walk(coding, padded)

    def shared(self) -> Array:
        return super().shared() if self.sites.counts.weight is None else self._shared_length

    @cached
    def _shared_length(self) -> Array:
        return self.branch_minima(LENGTH, self.sites.richness)

    def minima_and_maxima(self) -> tuple[Array, Array]:
        if self.sites.counts.weight is None:
            return super().minima_and_maxima()
        minima = self.branch_minima(COUNT, self.sites.weighted_total)
        return minima, self.total(self.sites.weighted_total[self.members]) - minima

    def branch_amounts(self, amount: Amount) -> BranchAmounts:
        return self.sites.once(BranchAmounts, self._source.pairing, amount)

    def branch_walk(self, amount: Amount) -> tuple[Walk, weighted_sums.Dense]:
        amounts = self.branch_amounts(amount)
        return IndexedPairs(amounts.rest, self._rows).walk("count"), amounts.dense(self._rows)

    def branch_minima(self, amount: Amount, totals: Array) -> Array:
        """Σ of the lesser amount. Within rounding of the lesser of the sites' totals, it is that.

        So a site is exactly 0 from its copy.
        """
        found = self._sum(weighted_sums.minima, *self.branch_walk(amount))
        most = self.least(totals[self.members])
        return np.where(found > most * (1 - ROUNDING_OF_A_SUM), most, found)

    def _matched_walk(self, coding: Coding) -> Walk:
        """Each first site's one partner has the number 0."""
        bounds, first, second = self._common_entries
        x, y = self._source.coded_by_site(coding)
        low = np.zeros(len(self), np.int64)
        start = np.arange(len(first), dtype=np.uint64)
        site = np.zeros(len(first), np.int32)
        return Walk(
            bounds, self._pairs, low, x[first], start, start + np.uint64(1), site, y[second]
        )

    def _indexed_walk(self, coding: Coding, padded: bool) -> Walk:
        source = self._source
        pairing = source.pairing
        bounds, entries = self._first_entries
        columns = source.columns(padded)
        low = pairing.low[self._rows]
        if padded not in self._spans:
            own = slice(0)
            if pairing.triangular:
                own = slice(*source.second_starts[[self._rows.start, self._rows.stop]])
            self._spans[padded] = spans(
                bounds,
                low,
                pairing.high[self._rows],
                source.counts.species[entries].astype(np.int32, copy=False),
                columns.place[own],
                columns.starts,
                columns.site,
            )
        x, y = source.coded(coding, padded)
        start, stop = self._spans[padded]
        return Walk(bounds, self._pairs, low, x[entries], start, stop, columns.site, y)


class MatchedPairs(Pairs):
    """Pair i shares the species of the entries ``first[j]`` and ``second[j]``, within bounds."""

    def __init__(
        self, counts: Counts, members: Array, bounds: Array, first: Array, second: Array
    ) -> None:
        self.sites = SiteSums(counts)
        self.members = members
        self._bounds = bounds
        self._first = first
        self._spans = second, second + np.uint64(1)

    def walk(self, coding: Coding, padded: bool = False) -> Walk:
        """Each first site has one partner, whose number is 0."""
        x, y = coded_counts(self.sites, coding)
        own = x[self._first.view(np.int64)]
        pairs = np.arange(len(self) + 1)
        zeros = np.zeros(len(self), np.int64)
        return Walk(self._bounds, pairs, zeros, own, *self._spans, np.zeros(len(y), np.int32), y)
