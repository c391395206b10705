"""Estimates of shared species, for whichever pairs or sets a method compares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from richness._formulas.equal_effort import Subsamples
from richness._formulas.registry import RICHNESS, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals, resampling
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._formulas.uncertainty.species_bootstrap import species_replicates
from richness._messages.errors import InputError
from richness._messages.reporting import report
from richness._methods.between_sites import counted
from richness._methods.between_sites.bootstraps import (
    bootstrap_each,
    replicate_blocks,
    replicate_sets,
    zero_if_empty,
)
from richness._methods.between_sites.measure import Measure
from richness._methods.between_sites.set_blocks import Compared
from richness._methods.common import arguments, sites
from richness._methods.estimate.richness import richness_fit
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.set_sums import SetSums
from richness._stats.site_sums import SiteSums
from richness._tables.table import Table


@dataclass(frozen=True)
class Shared(Measure):
    argument = "estimator"

    def registry(self, table: Table) -> Mapping[str, Entry]:
        return counted.registries(table).shared

    def entries(self, table: Table, *, two_sites: bool = True) -> list[Entry]:
        counted.check_estimators(self.choice, table, self.settings)
        at_equal_effort = self.settings.at_equal_effort
        chosen = super().entries(table, two_sites=two_sites)
        if not at_equal_effort and "expected" not in self.choice.values:  # "all" leaves it out
            return [entry for entry in chosen if not entry.needs_effort]
        if not at_equal_effort:
            raise InputError.of(
                "bad_argument",
                "'expected' counts the species that samples of one effort would share.",
                "Give effort=, such as 'least', or coverage=.",
            )
        if not any(entry.needs_effort for entry in chosen):
            raise InputError.of(
                "bad_argument",
                "Only the estimator 'expected' takes effort= or coverage=.",
                "Name it as the estimator, or leave out the effort or coverage.",
            )
        return chosen

    def counts(self, chosen: list[Entry], table: Table) -> Counts:
        entry = chosen[0]
        counts = counted.counts(table, entry.kind, by_units=True)
        m = self.settings.effort
        n = counts.design.effort
        is_within_samples = entry.needs_effort and m is not None and np.all(m <= n[n > 0])
        if not is_within_samples:
            report(sites.missing_singletons(counts.of_species()))
        return counts

    def results(self, chosen: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        return [self._result(entry, table, compared) for entry in chosen]

    def cells(self, entry: Entry, sets: SetSums) -> Array:
        return _fit(entry, sets, self.settings.without_variance()).estimate

    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        if entry.needs_effort:
            return Subsamples.of(SiteSums(members), self.settings, may_extrapolate=True).richness
        own = arguments.entry_for(str(entry.diagonal), RICHNESS, table)
        return richness_fit(own, members.frequencies(), self.settings).estimate

    def _result(self, entry: Entry, table: Table, compared: Compared) -> Columns:
        counts = self.counts([entry], table)
        if entry.needs_effort:
            return compared.in_blocks(counts, partial(self._expected, entry), two_sites=False)[0]
        resampled = self.settings.n_boot > 0 and not entry.averaged
        variance = self._bootstrap_variances(entry, counts, compared) if resampled else None
        own_richness = self._own_richness(entry, table, counts, compared)

        def block_result(sets: SetSums, rows: Array | slice) -> list[Columns]:
            fit = _fit(entry, sets, replace(self.settings, with_variance=variance is None))
            if variance is not None:
                fit = fit._replace(variance=variance[rows])
            poorest = sets.least(own_richness[sets.members])
            exceeds = Note.EXCEEDS_SITE.where(fit.estimate > poorest * (1 + ROUNDING))
            fit = fit._replace(note=most_serious(fit.note, exceeds))
            return [_observed(sets) | intervals.shared_result(fit, sets.shared(), self.settings.z)]

        return compared.in_blocks(counts, block_result, two_sites=entry.two_sites)[0]

    def _expected(self, entry: Entry, sets: SetSums, _: Array | slice) -> list[Columns]:
        result = intervals.normal_result(
            _fit(entry, sets, self.settings), self.settings.z, 0, np.inf
        )
        return [_observed(sets) | result]

    def _own_richness(
        self, entry: Entry, table: Table, counts: Counts, compared: Compared
    ) -> Array:
        """Each site's own estimate, and then the empty site's. NaN where it is not needed."""
        richness = np.full(len(counts) + 1, np.nan)
        if entry.checked_against_sites:
            used = compared.sites()
            used = used[used < len(counts)]
            richness[used] = self.diagonal(entry, table, counts.take(used))
        return richness

    def _bootstrap_variances(self, entry: Entry, counts: Counts, compared: Compared) -> Array:
        """For each pair or set."""
        return bootstrap_each(
            compared.sets(),
            counts,
            lambda members, _: self._bootstrap_variance(entry, members),
            shape=(),
            limit="max_rows",  # a replicate is far smaller, as it holds shared species alone
        )

    def _bootstrap_variance(self, entry: Entry, members: Counts) -> Array:
        """For one pair or set."""
        size = len(members)
        (estimate,) = self.cells(entry, replicate_sets(members, size, entry.two_sites))
        if np.isnan(estimate):
            return np.array(np.nan)
        # Replicates hold shared species alone, so they must keep these sites' cut-offs.
        cutoffs = self.settings.cutoffs(members.frequencies())
        settings = replace(self.settings, cutoff=tuple(cutoffs), with_variance=False)
        batches = species_replicates(
            members.to_dense(),
            members.design,
            estimate,
            cutoffs if entry.rare_only else None,
            settings,
        )
        values = []
        for drawn in batches:
            for replicates in replicate_blocks(drawn, size, entry.two_sites):
                estimates = _fit(entry, replicates, settings).estimate
                values.append(zero_if_empty(replicates, estimates))
        return resampling.replicate_variance(np.concatenate(values))


def _observed(sets: SetSums) -> Columns:
    is_number = sets.sites.counts.weight is None
    return {"observed": sets.shared().astype(np.int64) if is_number else sets.shared()}


def _fit(entry: Entry, sets: SetSums, settings: Settings) -> Fit:
    if entry.needs_effort:  # a subsample may share fewer than the sample does
        return entry.formula(sets, settings)
    note = intervals.set_note(sets, estimated=True)
    return intervals.settle(entry.formula(sets, settings), sets.shared(), note)
