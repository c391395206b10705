"""The two things computed for sites together, shared species and similarity, in one shape."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from richness._arrays import Array
from richness._formulas import intervals, resampling
from richness._formulas.intervals import Columns, Fit
from richness._formulas.notes import NO_VALUE, Note, most_serious
from richness._formulas.registry import RICHNESS, SHARED, SIMILARITY, Entry
from richness._formulas.resampling import Statistic
from richness._formulas.settings import Settings
from richness._methods import arguments, sites
from richness._methods.arguments import Choice
from richness._stats.comparison import Comparison
from richness._stats.counts import Counts
from richness._tables.table import Table


@dataclass(frozen=True)
class Shared:
    """Estimates of shared species."""

    choice: Choice
    settings: Settings
    argument: ClassVar[str] = "estimator"
    registry: ClassVar[Mapping[str, Entry]] = SHARED

    def batches(self, chosen: list[Entry]) -> list[list[Entry]]:
        """The entries that can share one pass over the counts, and one set of replicates."""
        return [[entry] for entry in chosen]

    def counts(self, batch: list[Entry], table: Table) -> Counts:
        counts = table.counts(batch[0].kind)
        sites.doubt_no_singletons(counts)
        return counts

    def fit(self, entry: Entry, sets: Comparison, *, errors: bool) -> Fit:
        fit = entry.formula(sets, replace(self.settings, errors=errors))
        return intervals.settle(fit, sets.shared(), intervals.comparison_note(sets, estimated=True))

    def columns(self, fit: Fit, shared: Callable[[], Array]) -> Columns:
        observed = shared()
        result = intervals.shared_result(fit, observed, self.settings.z)
        return {"observed": observed.astype(np.int64)} | result

    def for_replicates(self, members: Counts) -> Shared:
        """Replicates hold shared species alone, so they must keep these sites' cut-offs."""
        cutoffs = tuple(self.settings.cutoffs(members.frequencies()))
        return replace(self, settings=replace(self.settings, cutoff=cutoffs))

    def bootstrap_variance(
        self, entry: Entry, members: Counts, estimate: float, statistic: Statistic
    ) -> Array:
        cutoffs = self.settings.cutoffs(members.frequencies()) if entry.rare_only else None
        return resampling.over_shared_species(
            members.to_dense(), members.design, estimate, cutoffs, self.settings, statistic
        )

    def cell(self, fit: Fit) -> Array:
        return fit.estimate

    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        own = arguments.entry_for(str(entry.diagonal), RICHNESS, table)
        return sites.richness(own, members.frequencies(), self.settings).estimate


@dataclass(frozen=True)
class Similarity:
    """Similarities or, in a matrix, distances."""

    choice: Choice
    settings: Settings
    distance: bool = False
    argument: ClassVar[str] = "measure"
    registry: ClassVar[Mapping[str, Entry]] = SIMILARITY

    def batches(self, chosen: list[Entry]) -> list[list[Entry]]:
        batches = ([entry for entry in chosen if entry.two_sites == two] for two in (True, False))
        return [batch for batch in batches if batch]

    def counts(self, batch: list[Entry], table: Table) -> Counts:
        corrected = any(entry.counts for entry in batch)
        counts = table.counts(whole=corrected or self.settings.n_boot > 0)
        if corrected:
            sites.doubt_no_singletons(counts)
        return counts

    def fit(self, entry: Entry, sets: Comparison, *, errors: bool) -> Fit:
        value = entry.formula(sets, self.settings)
        note = most_serious(
            intervals.comparison_note(sets, estimated=entry.counts),
            Note.UNDEFINED.where(~np.isfinite(value) | (sets.size < 2)),
            Note.CLIPPED.where(np.abs(value - 0.5) > 0.5 + 1e-12),  # more than rounding
        )
        return Fit(np.where(note >= NO_VALUE, np.nan, np.clip(value, 0, 1)), note=note)

    def columns(self, fit: Fit, shared: Callable[[], Array]) -> Columns:
        return intervals.normal_result(fit, self.settings.z, 0, 1)

    def for_replicates(self, members: Counts) -> Similarity:
        return self

    def bootstrap_variance(
        self, entry: Entry, members: Counts, estimate: float, statistic: Statistic
    ) -> Array:
        return resampling.over_assemblage(
            members.to_dense(), members.design, self.settings, statistic
        )

    def cell(self, fit: Fit) -> Array:
        return 1 - fit.estimate if self.distance else fit.estimate

    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        return np.full(len(members), 0.0 if self.distance else 1.0)


Measure = Shared | Similarity
