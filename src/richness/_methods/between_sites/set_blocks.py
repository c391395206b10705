"""The pairs or sets of sites that a method compares, and how work is run on them in blocks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from richness._formulas.uncertainty.intervals import Columns
from richness._results.rows import concatenated
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, blocks
from richness._stats.counts import Counts
from richness._stats.pairs.pairing import Pairing, PairSource
from richness._stats.pairs.sums import IndexedPairs
from richness._stats.set_sums import SetSums
from richness._stats.sets.site_sets import SiteSets
from richness._stats.sets.sums import Sets
from richness._stats.site_sums import SiteSums

SET_BLOCK = 2**17  # counts

# From a block of pairs or sets, and its rows in the whole result, to the columns of some results.
BlockWork = Callable[[SetSums, Array | slice], list[Columns]]


@dataclass(frozen=True)
class ComparedPairs:
    pairing: Pairing

    def sets(self) -> SiteSets:
        return SiteSets(self.pairing.members().T.ravel(), np.full(len(self.pairing), 2))

    def sites(self) -> Array:
        """Those that may be in some pair."""
        return np.union1d(self.pairing.first, self.pairing.second)

    def in_blocks(
        self, counts: Counts, work: BlockWork, *, two_sites: bool = True
    ) -> list[Columns]:
        source = PairSource(counts, self.pairing)
        cuts = source.blocks()
        if len(cuts) == 1:
            return work(IndexedPairs(source, cuts[0]), slice(None))
        results = [
            {name: np.empty(len(self.pairing), column.dtype) for name, column in part.items()}
            for part in work(IndexedPairs(source, slice(0, 0)), slice(0, 0))
        ]

        def job(block: slice) -> None:
            pairs = IndexedPairs(source, block)
            for result, part in zip(results, work(pairs, pairs.place), strict=True):
                for name, column in part.items():
                    result[name][pairs.place] = column

        run_each(job, cuts, "Comparing")
        return results


@dataclass(frozen=True)
class ComparedSets:
    """The member one past the last site stands for a site where nothing was seen."""

    site_sets: SiteSets

    def sets(self) -> SiteSets:
        return self.site_sets

    def sites(self) -> Array:
        """Those that are in some set."""
        return np.flatnonzero(np.bincount(self.site_sets.members))

    def in_blocks(
        self, counts: Counts, work: BlockWork, *, two_sites: bool = False
    ) -> list[Columns]:
        """Sets of two go the way of pairs, so that the two agree.

        With ``two_sites`` the work takes pairs alone, so a single site is paired with itself.
        """
        sets = self.site_sets
        if sets.members.max(initial=0) == len(counts):
            counts = counts.with_empty_site()
        is_pair = (sets.sizes == 2) | two_sites
        paired = np.flatnonzero(is_pair)
        others = np.flatnonzero(~is_pair)
        parts = []
        if len(paired) or not len(sets):
            first = sets.members[sets.starts[paired]]
            last = sets.members[sets.starts[paired + 1] - 1]
            pairs = ComparedPairs(Pairing.zipped(first, last))
            parts.append(pairs.in_blocks(counts, lambda block, rows: work(block, paired[rows])))
        if len(others):
            sums = SiteSums(counts)
            cuts = [others[block] for block in blocks_of_sets(sets.take(others), counts.lengths)]
            parts += run_each(
                lambda rows: work(Sets(sums, sets.take(rows)), rows), cuts, "Comparing"
            )
        back = np.argsort(np.concatenate([paired, others]))
        results = concatenated(parts)
        return [{name: column[back] for name, column in result.items()} for result in results]


Compared = ComparedPairs | ComparedSets


def blocks_of_sets(sets: SiteSets, records: Array) -> list[slice]:
    """Cut the sets into blocks of about equal work, given each site's number of records."""
    n_subsets = np.minimum(2.0 ** np.minimum(sets.sizes, 64), SET_BLOCK)  # that may be searched
    return blocks(sets.total(records[sets.members] + 1) + n_subsets / 4, SET_BLOCK)
