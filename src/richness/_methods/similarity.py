"""Similarities, for whichever pairs or sets a method compares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from richness._formulas.registry import SIMILARITY, Entry
from richness._formulas.similarity.bootstrap_intervals import Bootstrapped, Resampled
from richness._formulas.uncertainty import intervals, resampling
from richness._formulas.uncertainty.assemblage_bootstrap import Assemblage
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._formulas.uncertainty.pair_bootstrap import PairAssemblages
from richness._messages.errors import InputError
from richness._messages.reporting import report
from richness._methods.between_sites import counted
from richness._methods.between_sites.bootstraps import (
    bootstrap_each,
    bootstrap_pairs,
    replicate_sets,
    zero_if_empty,
)
from richness._methods.between_sites.measure import Measure
from richness._methods.between_sites.set_blocks import Compared
from richness._methods.common import equal_effort, sites
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.set_sums import SetSums
from richness._tables.table import Table


@dataclass(frozen=True)
class Similarity(Measure):
    distance: bool = False  # whether the call gives or uses distances
    argument = "measure"

    def registry(self, table: Table) -> Mapping[str, Entry]:
        registries = counted.registries(table)
        return registries.at_equal_effort if self.settings.at_equal_effort else registries.measures

    def entries(self, table: Table, *, two_sites: bool = True) -> list[Entry]:
        counted.check_measures(self.choice, table, self.settings, two_sites)
        if self.settings.at_equal_effort:
            return equal_effort.measures(self.choice, self.registry(table), table, self.settings)
        chosen = super().entries(table, two_sites=two_sites)
        for entry in chosen:
            if entry.is_distance and not self.distance and entry.name in self.choice.values:
                raise InputError.of(
                    "bad_argument",
                    f"{entry.name!r} is a distance with no upper end, so it has no similarity.",
                    f"Use distance_matrix({entry.name!r}), or '{entry.name}_normalized'.",
                )
        return [each for each in chosen if not each.is_distance or each.name in self.choice.values]

    def _is_corrected(self, entry: Entry) -> bool:
        """Whether it rests on the singletons, as an estimate of the unseen or a coverage does."""
        return entry.needs_counts and self.settings.effort is None

    def results(self, chosen: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        results: dict[Entry, Columns] = {}
        for two_sites in (True, False):
            # These share one pass over the counts, and one set of replicates.
            if batch := [entry for entry in chosen if entry.two_sites == two_sites]:
                results |= zip(batch, self._results(batch, table, compared), strict=True)
        return [results[entry] for entry in chosen]

    def counts(self, chosen: list[Entry], table: Table) -> Counts:
        needs_counts = any(entry.needs_counts for entry in chosen)
        whole = needs_counts or self.settings.n_boot > 0
        counts = counted.counts(table, whole=whole, by_units=self.settings.at_equal_effort)
        if any(map(self._is_corrected, chosen)):
            report(sites.missing_singletons(counts.of_species()))
        return counts

    def cells(self, entry: Entry, sets: SetSums) -> Array:
        values = self.fit(entry, sets).estimate
        return 1 - values if self.distance and not entry.is_distance else values

    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        return np.full(len(members), 0.0 if self.distance else 1.0)

    def _results(self, batch: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        counts = self.counts(batch, table)
        resampled = self._bootstrap(batch, counts, compared) if self.settings.n_boot else {}

        def block_results(sets: SetSums, rows: Array | slice) -> list[Columns]:
            own = {name: values.take(rows) for name, values in resampled.items()}
            return [self._columns(entry, sets, own) for entry in batch]

        return compared.in_blocks(counts, block_results, two_sites=batch[0].two_sites)

    def _columns(self, entry: Entry, sets: SetSums, resampled: dict[str, Resampled]) -> Columns:
        fit = self.fit(entry, sets, with_variance=True)
        if entry.name in resampled:
            fit = self._with_bootstrap(entry, fit, sets, resampled)
        elif entry.variance is not None:
            fit = fit._replace(variance=entry.variance(sets))
        # An observed form's interval is about samples like this one, not the assemblages.
        sample_only = Note.SAMPLE_ONLY.where(np.isfinite(fit.variance) & (not entry.needs_counts))
        fit = fit._replace(note=most_serious(fit.note, sample_only))
        return intervals.normal_result(fit, self.settings.z, 0, 1)

    def fit(self, entry: Entry, sets: SetSums, *, with_variance: bool = False) -> Fit:
        found = entry.formula(sets, replace(self.settings, with_variance=with_variance))
        fit = found if isinstance(found, Fit) else Fit(found)
        note = most_serious(
            fit.note,
            intervals.set_note(sets, estimated=self._is_corrected(entry)),
            Note.UNDEFINED.where(np.less(sets.size, 2)),
        )
        return intervals.clip(fit._replace(note=note), 0, np.inf if entry.is_distance else 1)

    def _with_bootstrap(
        self, entry: Entry, fit: Fit, sets: SetSums, resampled: dict[str, Resampled]
    ) -> Fit:
        fit = fit._replace(variance=resampled[entry.name].variance)
        if entry.interval is None:
            return fit
        observed_form = SIMILARITY[str(entry.observed_form)]
        bootstrapped = Bootstrapped(
            estimate=fit.estimate,
            variance=fit.variance,
            observed=self.fit(observed_form, sets).estimate,
            observed_replicates=resampled[observed_form.name],
        )
        return fit._replace(interval=entry.interval(bootstrapped, sets, self.settings))

    def _bootstrap(
        self, batch: list[Entry], counts: Counts, compared: Compared
    ) -> dict[str, Resampled]:
        """Of the measures, and of the observed forms that their intervals need."""
        entries = [entry for entry in batch if not entry.averaged]
        entries += [SIMILARITY[str(each.observed_form)] for each in batch if each.interval]
        entries = list(dict.fromkeys(entries))
        if not entries:
            return {}
        shape = (len(Resampled._fields), len(entries))
        sets = compared.sets()
        is_pair = sets.sizes == 2
        found = np.empty((len(sets), *shape))
        of_pairs = partial(self._bootstrap_pairs, entries, counts)
        found[is_pair] = bootstrap_pairs(sets.take(is_pair), counts, of_pairs, shape, self.settings)
        found[~is_pair] = bootstrap_each(
            sets.take(~is_pair), counts, lambda sites, _: self._bootstrap_set(entries, sites), shape
        )
        return {entry.name: Resampled(*found[:, :, i].T) for i, entry in enumerate(entries)}

    def _bootstrap_pairs(self, entries: list[Entry], counts: Counts, members: Array) -> Array:
        """By pair: the fields of ``Resampled``, by entry."""
        shape = (len(members) // 2, -1, resampling.RUN_LENGTH + 1, len(entries))
        batches = PairAssemblages(counts, members, self.settings).batches()
        values = [self._values(entries, pairs).reshape(shape) for pairs in batches]
        by_run = np.concatenate(values, axis=1).transpose(1, 2, 0, 3)
        of_replicates = np.concatenate(by_run[:, :-1])[: self.settings.n_boot]
        return np.stack(Resampled.of(of_replicates, of_expected=by_run[:, -1]), axis=1)

    def _bootstrap_set(self, entries: list[Entry], members: Counts) -> Array:
        """The same for one set."""
        assemblage = Assemblage(members.to_dense(), members.design, self.settings)
        of_replicates = []
        of_expected = []
        for batch in assemblage.batches():
            tables = assemblage.as_counts(np.concatenate(batch))  # one pass serves both
            values = self._values(
                entries, replicate_sets(tables, len(members), entries[0].two_sites)
            )
            of_replicates.append(values[: len(batch.drawn)])
            of_expected.append(values[len(batch.drawn) :])
        return np.stack(Resampled.of(np.concatenate(of_replicates), np.concatenate(of_expected)))

    def _values(self, entries: list[Entry], replicates: SetSums) -> Array:
        """By replicate and by entry."""
        estimates = [self.fit(entry, replicates).estimate for entry in entries]
        return np.stack([zero_if_empty(replicates, each) for each in estimates], axis=1)
