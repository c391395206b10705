"""Similarities, for whichever pairs or sets a method compares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from richness._arrays import Array
from richness._errors import report
from richness._formulas import intervals, resampling
from richness._formulas.intervals import Columns, Fit
from richness._formulas.notes import Note, most_serious
from richness._formulas.registry import SIMILARITY, Entry
from richness._formulas.resampling import Resampled
from richness._formulas.settings import Settings
from richness._formulas.similarity_intervals import Bootstrapped
from richness._methods import sites
from richness._methods.arguments import Choice
from richness._methods.set_blocks import Compared, bootstrap_each, of_replicates
from richness._stats.comparison import Comparison
from richness._stats.counts import Counts
from richness._tables.table import Table


@dataclass(frozen=True)
class Similarity:
    choice: Choice
    settings: Settings
    distance: bool = False  # whether a matrix holds 1 less the similarity
    argument: ClassVar[str] = "measure"
    registry: ClassVar[Mapping[str, Entry]] = SIMILARITY

    def results(self, chosen: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        """The result columns of each measure."""
        results: dict[Entry, Columns] = {}
        for two_sites in (True, False):
            # These share one pass over the counts, and one set of replicates.
            if batch := [entry for entry in chosen if entry.two_sites == two_sites]:
                results |= zip(batch, self._results(batch, table, compared), strict=True)
        return [results[entry] for entry in chosen]

    def counts(self, chosen: list[Entry], table: Table) -> Counts:
        corrected = any(entry.counts for entry in chosen)
        counts = table.counts(whole=corrected or self.settings.n_boot > 0)
        if corrected:
            report(sites.missing_singletons(counts))
        return counts

    def cells(self, entry: Entry, sets: Comparison) -> Array:
        """For a matrix."""
        similarity = self._fit(entry, sets).estimate
        return 1 - similarity if self.distance else similarity

    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        return np.full(len(members), 0.0 if self.distance else 1.0)

    def matrix_name(self, entry: Entry) -> str:
        return entry.name

    def _results(self, batch: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        counts = self.counts(batch, table)
        resampled = self._bootstrap(batch, counts, compared) if self.settings.n_boot else {}

        def columns(entry: Entry, sets: Comparison, rows: Array | slice) -> Columns:
            fit = self._fit(entry, sets)
            if entry.name in resampled:
                own = {name: values.take(rows) for name, values in resampled.items()}
                fit = self._with_bootstrap(entry, fit, sets, own)
            elif entry.variance is not None:
                fit = fit._replace(variance=entry.variance(sets))
            # An observed form's interval is about samples like this one, not the assemblages.
            sample_only = Note.SAMPLE_ONLY.where(np.isfinite(fit.variance) & (not entry.counts))
            fit = fit._replace(note=most_serious(fit.note, sample_only))
            return intervals.normal_result(fit, self.settings.z, 0, 1)

        return compared.run(
            counts,
            lambda sets, rows: [columns(entry, sets, rows) for entry in batch],
            two_sites=batch[0].two_sites,
        )

    def _fit(self, entry: Entry, sets: Comparison) -> Fit:
        found = entry.formula(sets, self.settings)
        fit = found if isinstance(found, Fit) else Fit(found)
        note = most_serious(
            intervals.comparison_note(sets, estimated=entry.counts),
            Note.UNDEFINED.where(np.less(sets.size, 2)),
        )
        return intervals.clip(fit._replace(note=note), 0, 1)

    def _with_bootstrap(
        self, entry: Entry, fit: Fit, sets: Comparison, resampled: dict[str, Resampled]
    ) -> Fit:
        fit = fit._replace(variance=resampled[entry.name].variance)
        if entry.interval is None:
            return fit
        observed_form = SIMILARITY[str(entry.observed_form)]
        bootstrapped = Bootstrapped(
            estimate=fit.estimate,
            variance=fit.variance,
            observed=self._fit(observed_form, sets).estimate,
            observed_replicates=resampled[observed_form.name],
        )
        return fit._replace(interval=entry.interval(bootstrapped, sets, self.settings))

    def _bootstrap(
        self, batch: list[Entry], counts: Counts, compared: Compared
    ) -> dict[str, Resampled]:
        """Of the measures, and of the observed forms that their intervals need."""
        names = [entry.name for entry in batch if not entry.averaged]
        names += [str(entry.observed_form) for entry in batch if entry.interval is not None]
        entries = [SIMILARITY[name] for name in dict.fromkeys(names)]
        if not entries:
            return {}

        def estimates(sets: Comparison) -> list[Array]:
            return [self._fit(entry, sets).estimate for entry in entries]

        def bootstrap(members: Counts, number: int) -> Array:
            def statistic(drawn: Counts) -> Array:
                return of_replicates(drawn, len(members), estimates, two_sites=batch[0].two_sites)

            found = resampling.over_assemblage(
                members.to_dense(), members.design, self.settings, statistic, truth=True
            )
            return np.stack(found, axis=1)

        shape = (len(entries), len(Resampled._fields))
        found = bootstrap_each(compared, counts, bootstrap, shape)
        return {entry.name: Resampled(*found[:, i].T) for i, entry in enumerate(entries)}
