"""``partition``: alpha, beta and gamma diversity of sets of sites."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from richness._formulas import rarefaction
from richness._formulas.beta.partition import COMPONENTS, component_fits
from richness._formulas.diversity.sample import Sample, sample_coverage
from richness._formulas.entities.species import Entities
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals, resampling
from richness._formulas.uncertainty.assemblage_bootstrap import Assemblage
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import report
from richness._methods.between_sites.bootstraps import bootstrap_each
from richness._methods.between_sites.set_blocks import blocks_of_sets
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice, Coverage
from richness._methods.common.chosen_sites import ChosenSets, SetChoice
from richness._methods.common.coverages import coverage_within_reach, warn_of_different_targets
from richness._methods.common.sites import missing_singletons
from richness._methods.estimate.richness import unit_records
from richness._methods.rarefaction.curves import HillCurve
from richness._results.rows import Rows, concatenated
from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, starts_of_runs
from richness._stats.counts import Counts, Frequencies
from richness._stats.sets import pooled_samples
from richness._stats.sets.pooled_samples import PooledSamples
from richness._stats.sets.site_sets import SiteSets
from richness._stats.units import UnitRecords
from richness._tables.table import Table


@dataclass(frozen=True)
class Partition:
    """What is asked for: the orders, and a coverage or an effort at which to take them."""

    q: Choice
    coverage: Coverage
    effort: float | None
    settings: Settings

    @property
    def as_observed(self) -> bool:
        return self.coverage == "observed"

    @property
    def needs_reach(self) -> bool:
        """Whether the coverage is to be found from the samples."""
        return self.effort is None and self.coverage in (None, "common")

    @property
    def components(self) -> tuple[str, ...]:
        """At one effort the two samples are unequally complete, so their ratio means little."""
        return COMPONENTS if self.effort is None else ("alpha", "gamma")

    def fits(self, samples: PooledSamples, size: Array, target: Array) -> list[dict[str, Fit]]:
        """For each order, each component."""
        pooled, joint = (self._hill_numbers(sample, target) for sample in samples)
        return [
            component_fits(gamma, summed_alpha, size, q)
            for gamma, summed_alpha, q in zip(pooled, joint, self.q.values, strict=True)
        ]

    def _hill_numbers(self, sites: Frequencies, target: Array) -> list[Fit]:
        sample = Entities(sites, self.settings.without_variance())
        if self.as_observed:
            note = Note.SAMPLE_ONLY.where(np.full(len(sites), self.settings.n_boot > 0))
            return [Fit(sample.observed(q).value, note=note) for q in self.q.values]
        if self.coverage == 1:
            return [sample.asymptote(q) for q in self.q.values]
        curve = HillCurve(self.q.values, by_coverage=self.effort is None)
        site = np.arange(len(sites))
        m = curve.effort(sample, site, target)
        note = curve.places(sample, site, target, m)["note"]
        return [Fit(found.value, note=note) for found in curve.at_effort(sample, site, m)]

    def coverages(self, samples: PooledSamples, target: Array) -> dict[str, Array]:
        """Of each component. Without a target, only alpha's and gamma's samples have one."""
        if self.effort is None and not self.as_observed:
            return dict.fromkeys(self.components, target)
        own = {"gamma": samples.pooled, "alpha": samples.joint}
        blank = dict.fromkeys(self.components, np.full(len(target), np.nan))
        return blank | {name: self._own_coverage(sites, target) for name, sites in own.items()}

    def _own_coverage(self, sites: Frequencies, effort: Array) -> Array:
        if self.as_observed:
            coverage = sample_coverage(sites, self.settings)
        else:
            coverage = rarefaction.coverage(
                Sample(sites, self.settings), np.arange(len(sites)), effort
            )
        estimable = sites.has_counts & (intervals.site_note(sites) < NO_VALUE)
        return np.where(estimable, coverage, np.nan)


@dataclass(frozen=True)
class _PooledSets:
    """Sets of sites, and what it takes to pool them."""

    counts: Counts
    sets: SiteSets  # the sites that are pooled
    size: Array  # of each set, which may also have empty sites that are not pooled
    units: UnitRecords | None  # for incidence

    def without_empty_sites(self, was_surveyed: Array) -> _PooledSets:
        """An empty sample adds nothing to the pool, but is still one of the sites in alpha.

        A site that was not sampled stays, and so does a set of nothing but empty sites.
        """
        members = self.sets.members
        is_empty = self.counts.lengths[members] == 0
        was_sampled = np.append(was_surveyed, False)[members]  # the last is one that a group lacks
        can_be_pooled = (self.sets.total(~is_empty) > 0) & ~self.unmatched()
        kept = ~(is_empty & was_sampled & can_be_pooled[self.sets.set_of_member])
        return replace(self, sets=SiteSets(members[kept], self.sets.total(kept).astype(np.int64)))

    def samples(self, rows: slice) -> PooledSamples:
        if self.units is None:
            return pooled_samples.pool_efforts(self.counts, self.sets.take(rows))
        return pooled_samples.pool_units(self.counts, self.sets.take(rows), self.units)

    def blocks(self) -> list[slice]:
        records = self.counts.lengths if self.units is None else self.counts.sum(self.counts.x)
        return blocks_of_sets(self.sets, records)

    def unmatched(self) -> Array:
        """Which sets' sites do not have the same sampling units."""
        if self.units is None or not len(self.sets):
            return np.zeros(len(self.sets), bool)
        parts = (self.sets.take(rows) for rows in self.blocks())
        return np.concatenate([pooled_samples.unmatched(self.counts, p, self.units) for p in parts])

    def note(self) -> Array:
        return most_serious(
            Note.EMPTY.where(self.sets.total(self.counts.lengths[self.sets.members] == 0) > 0),
            Note.UNDEFINED.where(self.size < 2),
            Note.WITH_EMPTY_SITE.where(self.sets.sizes < self.size),
        )


def _pooled_sets(
    table: Table, choice: SetChoice, asked: Partition
) -> tuple[ChosenSets, _PooledSets]:
    counts = table.counts(whole=not asked.as_observed or asked.settings.n_boot > 0)
    picked = ChosenSets.of(table.labels, choice)
    n_rows = len(picked.sets) * len(asked.q.values) * len(asked.components)
    check_limit("max_rows", n_rows, "rows", "Choose fewer sets with sites= or another order=")
    arguments.check_replicates(asked.settings, len(picked.sets))
    units = unit_records(table, "For incidence, partition") if table.kind == "incidence" else None
    source = _PooledSets(counts.with_empty_site(), picked.sets, picked.sets.sizes, units)
    _require_matched_units(source, table)
    if asked.as_observed:
        source = source.without_empty_sites(table.was_surveyed)
    return picked, source


def coverages_within_reach(table: Table, choice: SetChoice, asked: Partition) -> Array:
    """The lowest and the highest of the sets' default coverages, in a row for each group."""
    picked, source = _pooled_sets(table, choice, asked)
    return _range_by_group(_reach(source, asked), picked.group)


def partition(
    table: Table, choice: SetChoice, asked: Partition, of_all_groups: Array | None = None
) -> Rows:
    """``of_all_groups`` is ``coverages_within_reach``, if the table is a part of the survey."""
    picked, source = _pooled_sets(table, choice, asked)
    if not asked.as_observed:
        report(missing_singletons(source.counts))
    note = source.note()
    target = _targets(source, picked.group, asked, of_all_groups)
    variance = _bootstrap_variances(source, note, target, asked)

    def job(rows: slice) -> list[Columns]:
        samples = source.samples(rows)
        size = source.size[rows]
        coverages = asked.coverages(samples, target[rows])
        parts = []
        for i, fits in enumerate(asked.fits(samples, size, target[rows])):
            for j, name in enumerate(asked.components):
                fit = Fit(fits[name].estimate, variance[rows, i, j], fits[name].note)
                result = _result(name, fit, note[rows], size, asked.settings.z)
                coverage = np.where(note[rows] >= NO_VALUE, np.nan, coverages[name])
                parts.append({"coverage": coverage} | result)
        return parts

    parts = concatenated(run_each(job, source.blocks(), "Partitioning"))
    keys = Rows(picked.group, [], {}, [picked.axis(table.labels, as_text=True)])
    return _rows(keys, asked, parts)


def _result(name: str, fit: Fit, set_note: Array, size: Array, z: float) -> Columns:
    bounds: dict[str, Any] = {"alpha": (0, np.inf), "gamma": (0, np.inf), "beta": (1, size)}
    fit = fit._replace(note=most_serious(fit.note, set_note))
    return intervals.normal_result(fit, z, *bounds.get(name, (0, 1)))


def _rows(keys: Rows, asked: Partition, parts: list[Columns]) -> Rows:
    """``parts`` has the components of the first order, then those of the second, and so on."""
    q = asked.q
    width = len(asked.components)
    keys = keys.for_each("q", q.values, q.listed, [{}] * len(q.values))
    by_component = [
        {name: np.stack([p[name] for p in parts[j::width]], axis=1).ravel() for name in parts[0]}
        for j in range(width)
    ]
    rows = keys.for_each("component", asked.components, True, by_component)
    return replace(rows, order=("sites", "q", "coverage", "component", *intervals.RESULT))


def _targets(
    source: _PooledSets, group: Array, asked: Partition, of_all_groups: Array | None
) -> Array:
    """Each set's effort or coverage."""
    if not asked.needs_reach:
        given = np.nan if asked.as_observed else asked.effort or asked.coverage
        return np.full(len(group), given, float)
    reach = _reach(source, asked)
    ranges = _range_by_group(reach, group) if of_all_groups is None else of_all_groups
    if asked.coverage == "common":
        return np.full(len(reach), np.fmin.reduce(ranges[:, 0], initial=np.nan))
    if len(ranges) > 1:
        warn_of_different_targets(ranges.ravel())
    return reach


def _reach(source: _PooledSets, asked: Partition) -> Array:
    """For each set, the lower of the coverages that its two samples can reach."""

    def lower_reach(rows: slice) -> Array:
        samples = source.samples(rows)
        return np.minimum(*(coverage_within_reach(each, asked.settings) for each in samples))

    reach = np.concatenate(run_each(lower_reach, source.blocks(), "Pooling"))
    return np.where(source.note() >= NO_VALUE, np.nan, reach)


def _range_by_group(reach: Array, group: Array) -> Array:
    is_known = np.isfinite(reach)
    starts = np.flatnonzero(starts_of_runs(group[is_known]))
    ends = (extreme.reduceat(reach[is_known], starts) for extreme in (np.minimum, np.maximum))
    return np.column_stack(list(ends))


def _bootstrap_variances(
    source: _PooledSets, note: Array, target: Array, asked: Partition
) -> Array:
    """By set, order and component. Each replicate finds its own efforts for the set's target."""
    shape = (len(asked.q.values), len(asked.components))
    if not asked.settings.n_boot:
        return np.broadcast_to(np.nan, (len(note), *shape))

    def bootstrap(members: Counts, number: int) -> Array:
        if note[number] >= NO_VALUE:
            return np.full(shape, np.nan)
        size = source.size[number]
        return _bootstrap_variance(members, size, target[number], asked).reshape(shape)

    return bootstrap_each(source.sets, source.counts, bootstrap, shape)


def _bootstrap_variance(members: Counts, size: int, target: float, asked: Partition) -> Array:
    """For one set: of the components of the first order, then of the second, and so on."""
    assemblage = Assemblage(members.to_dense(), members.design, asked.settings)
    (for_pooling,) = assemblage.random.spawn(1)
    values = []
    for batch in assemblage.batches():
        drawn = assemblage.as_counts(batch.drawn)
        sets = SiteSets.consecutive(len(batch.drawn), len(members))
        if members.design.kind == "abundance":
            samples = pooled_samples.pool_efforts(drawn, sets)
        else:
            samples = pooled_samples.pool_units_at_random(drawn, len(members), for_pooling)
        fits = asked.fits(samples, np.full(len(sets), size), np.full(len(sets), target))
        estimates = [of_order[name].estimate for of_order in fits for name in asked.components]
        values.append(np.stack(estimates, axis=1))
    return resampling.replicate_variance(np.concatenate(values), resampling.RUN_LENGTH)


def _require_matched_units(source: _PooledSets, table: Table) -> None:
    if len(faulty := np.flatnonzero(source.unmatched() & (source.note() < NO_VALUE))):
        assert source.units is not None
        efforts = source.counts.design.effort
        members = source.sets.take(faulty[:1]).members
        members = pooled_samples.oddest_first(source.counts, members, source.units)
        shown = examples(members, lambda i: f"{table.labels.describe(i)} has {efforts[i]:.0f}")
        raise InputError.of(
            "unmatched_units",
            "For incidence, partition needs every site to have the same sampling units, under the "
            "same labels, as when quadrats are revisited. The units of these sites are unmatched, "
            f"in number or in their labels, the oddest first: {shown}.",
            "If the units do correspond, label them alike. If not, describe the table with "
            "kind='abundance' if it has counts, or use similarity_multisite or turnover_multisite.",
        )
