"""Turnover and nestedness, for whichever pairs or sets a method compares."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from richness._formulas.beta import turnover
from richness._formulas.registry import TURNOVER, Entry
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._messages.reporting import report
from richness._methods.between_sites import counted
from richness._methods.between_sites.measure import Measure
from richness._methods.between_sites.set_blocks import Compared, ComparedSets
from richness._methods.common import sites
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.set_sums import SetSums
from richness._tables.table import Table

OF_SPECIES = ("sorensen", "jaccard")  # the families that can be corrected for unseen species


@dataclass(frozen=True)
class Turnover(Measure):
    corrected: bool
    part: str = "turnover"  # the one that a matrix holds
    argument = "family"

    def registry(self, table: Table) -> Mapping[str, Entry]:
        if self.corrected:
            counted.require_species(table, "corrected=True allows for unseen species")
        return {name: TURNOVER[name] for name in (OF_SPECIES if self.corrected else TURNOVER)}

    def results(self, chosen: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        if self.corrected and isinstance(compared, ComparedSets):
            sizes = compared.site_sets.sizes
            remedy = "Choose fewer sites with sites=, or leave out corrected="
            check_limit("max_pairs", (sizes * (sizes - 1.0) / 2).sum(), "pairs of sites", remedy)
        return compared.in_blocks(
            self.counts(chosen, table),
            lambda sets, rows: [self._columns(entry, sets) for entry in chosen],
            two_sites=False,
        )

    def counts(self, chosen: list[Entry], table: Table) -> Counts:
        counts = counted.counts(table, whole=self.corrected)
        if self.corrected:
            report(sites.missing_singletons(counts))
        return counts

    def cells(self, entry: Entry, sets: SetSums) -> Array:
        return self._columns(entry, sets)[self.part]

    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        return np.zeros(len(members))

    def matrix_name(self, entry: Entry) -> str:
        return self.part

    def _columns(self, entry: Entry, sets: SetSums) -> Columns:
        if self.corrected:
            amounts = turnover.estimated_species(sets, self.settings)
        elif entry.name in OF_SPECIES:
            amounts = turnover.observed_species(sets)
        else:
            amounts = turnover.individuals(sets)
        parts = entry.formula(amounts)
        note = most_serious(
            intervals.set_note(sets, estimated=self.corrected),
            Note.UNDEFINED.where(np.isnan(parts["turnover"]) | (sets.size < 2)),
            Note.CLIPPED.where(np.asarray(amounts.clipped)),
        )
        blank = note >= NO_VALUE
        columns = {name: np.where(blank, np.nan, part) for name, part in parts.items()}
        return columns | {"note": note}
