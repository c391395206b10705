"""``nearest``: each site's most similar ones. Memory grows with the sites, not with the pairs."""

import threading
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from richness._formulas.registry import Entry
from richness._methods.common.chosen_sites import PairedSites
from richness._methods.similarity import Similarity
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, offsets
from richness._stats.kernels.pair_places import keep_nearest
from richness._stats.pairs.pairing import PairSource
from richness._stats.pairs.sums import IndexedPairs
from richness._tables.labels import Labels
from richness._tables.table import Table


@dataclass(frozen=True)
class Nearest:
    measure: Similarity
    k: int

    def within(self, labels: Labels) -> "Nearest":
        """With no more ranks than the largest group has other sites."""
        k = min(self.k, max(np.bincount(labels.group).max() - 1, 1))
        n_rows = len(labels) * k * len(self.measure.choice.values)
        check_limit("max_rows", n_rows, "rows", "Lower k=")
        return replace(self, k=int(k))

    def candidates(self, table: Table, paired: PairedSites) -> Rows:
        """The k nearest of each site, among these pairs. A distance is negated, to rank them."""
        choice = self.measure.choice
        entries = self.measure.entries(table)
        source = PairSource(self.measure.counts(entries, table), paired.pairing(table.labels))
        names = pd.Index([entry.name for entry in entries])
        parts = []
        for number, entry in enumerate(entries):
            site, partner, columns = self._of_one_measure(entry, source)
            codes = np.full(len(site), number)
            axis = Axis("measure", codes, names, "list" if choice.listed else "scalar")
            parts.append(Rows(table.labels.group[site], [site, partner], columns, [axis]))
        return Rows.joined(parts)

    def _of_one_measure(
        self, entry: Entry, source: PairSource
    ) -> tuple[Array, Array, dict[str, Array]]:
        n_sites = len(source.counts)
        best = np.full((n_sites, self.k), -np.inf)
        note = np.zeros(best.shape, np.int8)
        partner = np.full(best.shape, n_sites)
        lock = threading.Lock()

        def job(block: slice) -> None:
            pairs = IndexedPairs(source, block)
            fit = self.measure.fit(entry, pairs)
            values = -fit.estimate if entry.is_distance else fit.estimate
            values = np.where(np.isnan(values), -np.inf, values)
            first, second = pairs.members
            with lock:
                keep_nearest(first, second, values, fit.note, best, note, partner)
                keep_nearest(second, first, values, fit.note, best, note, partner)

        run_each(job, source.blocks(), "Comparing")
        is_found = partner < n_sites
        estimate = np.where(np.isneginf(best), np.nan, best)
        columns = {"estimate": estimate[is_found], "note": note[is_found]}
        return np.nonzero(is_found)[0], partner[is_found], columns

    def best_of(self, candidates: Rows) -> tuple[Rows, Array]:
        """The k nearest of them for each site and measure, in order, and their ranks from 0."""
        site, partner = candidates.sites
        measure = candidates.axes[0]
        # NaN sorts last, as a pair with no similarity should.
        order = np.lexsort([partner, -candidates.columns["estimate"], measure.codes, site])
        lengths = np.bincount(site * len(measure.labels) + measure.codes)
        rank = np.arange(len(order)) - offsets(lengths)[:-1].repeat(lengths)
        return candidates.take(order[rank < self.k]), rank[rank < self.k]

    def ranked(self, candidates: Rows) -> Rows:
        rows, rank = self.best_of(candidates)
        axis = Axis("rank", rank, pd.RangeIndex(1, self.k + 1))
        columns = rows.columns | {"estimate": np.abs(rows.columns["estimate"])}
        return replace(rows, columns=columns, axes=[axis, *rows.axes], pair_shape="by first site")
