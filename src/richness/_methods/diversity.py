"""Methods that give a value for each site and each order q."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from richness._formulas.diversity import hill, hill_ratios
from richness._formulas.diversity.sample import Sample, sample_coverage
from richness._formulas.registry import RICHNESS, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.new_sample import Statistic
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice, Coverage
from richness._methods.common.coverages import site_targets
from richness._methods.common.points import (
    bootstrap_variances,
    check_points,
    curve_note,
    in_point_blocks,
)
from richness._methods.common.sites import bootstrap_variance, estimable, in_blocks, site_keys
from richness._methods.estimate.richness import richness_fit
from richness._methods.rarefaction.curves import HillCurve
from richness._results.rows import Rows
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._tables.table import Table


def diversity(table: Table, q: Choice, settings: Settings) -> Rows:
    check_points(table, len(q.values))
    arguments.check_replicates(settings, len(table.labels))
    chao = arguments.entry_for("chao", RICHNESS, table)
    work = partial(_diversity_results, chao=chao, orders=q.values, settings=settings)
    parts = in_blocks(estimable(table), work, "Estimating", slow=settings.n_boot > 0)
    return site_keys(table).for_each("q", q.values, q.listed, parts)


def _diversity_results(
    sites: Frequencies, chao: Entry, orders: list[float], settings: Settings
) -> list[Columns]:
    # The interval of an order below 1 is partly that of richness.
    has_low_order = min(orders) < 1
    needed = sorted({*orders, 0}) if has_low_order else orders

    def asymptotes(replicates: Frequencies) -> Array:
        drawn = Sample(replicates, settings)
        return np.stack([hill.clipped_asymptote(drawn, q)[0].value for q in needed], axis=1)

    sample = Sample(sites, settings)
    fits = {
        q: asymptote_fit(sample, q) if q else richness_fit(chao, sites, settings) for q in needed
    }
    if settings.n_boot:
        variances = bootstrap_variance(sites, settings, asymptotes)
        fits = {q: fits[q]._replace(variance=v) for q, v in zip(needed, variances, strict=True)}
    if has_low_order:
        of_richness = intervals.richness_result(fits[0], sites, settings.z, settings.n_boot > 0)

    parts = []
    for q in orders:
        fit = fits[q]
        if 0 < q < 1:
            at_zero = fits[0].variance if settings.n_boot else hill.asymptote(sample, 0).variance()
            fit = intervals.skewed_like_richness(fit, q, of_richness, at_zero, settings.z)
        result = intervals.normal_result(fit, settings.z, 1, np.inf) if q else of_richness
        observed = hill.observed(sample.without_variance(), q).value
        parts.append({"observed": np.where(sites.observed > 0, observed, 0)} | result)
    return parts


def asymptote_fit(sample: Sample, q: float) -> Fit:
    asymptote, clipped = hill.clipped_asymptote(sample, q)
    rests_on_chao = q <= 1 or q % 1 > 0  # the other whole orders need no estimate of the unseen
    note = most_serious(
        intervals.site_note(sample.sites),
        Note.BIAS_CORRECTED.where((sample.sites.f2 == 0) & rests_on_chao),
        Note.CLIPPED.where(clipped),
    )
    return Fit(asymptote.value, asymptote.variance(), note)


def completeness(table: Table, q: Choice, settings: Settings) -> Rows:
    def statistics(sample: Sample, site: Array, _: Array) -> list[Statistic]:
        return [hill_ratios.completeness(sample, order) for order in q.values]

    def results(sample: Sample, site: Array, ones: Array) -> list[Columns]:
        found = statistics(sample, site, ones)
        if settings.n_boot:
            variances = bootstrap_variances(statistics, sample, ones)
        else:
            variances = [each.variance() for each in found]
        return _shares(found, variances, curve_note(sample.sites, site, ones), settings)

    check_points(table, len(q.values))
    sites = estimable(table).frequencies()
    parts = in_point_blocks(sites, np.arange(len(sites)), np.ones(len(sites)), results, settings)
    return site_keys(table).for_each("q", q.values, q.listed, parts)


def evenness(table: Table, q: Choice, index: int, coverage: Coverage, settings: Settings) -> Rows:
    check_points(table, len(q.values))
    if coverage == "observed":
        sites = table.view(whole=settings.n_boot > 0).frequencies()
        target = np.full(len(sites), np.nan)
    else:
        sites = estimable(table).frequencies()
        target = site_targets(sites, table.labels.group, coverage, settings)
    work = _Evenness(q.values, index, as_observed=coverage == "observed").results
    parts = in_point_blocks(sites, np.arange(len(sites)), target, work, settings)
    return site_keys(table).for_each("q", q.values, q.listed, parts)


@dataclass(frozen=True)
class _Evenness:
    """For one point at each site, whose value is the target coverage unless ``as_observed``."""

    orders: list[float]
    index: int
    as_observed: bool

    @property
    def curve(self) -> HillCurve:
        return HillCurve([0, *self.orders], by_coverage=True)

    def statistics(self, sample: Sample, site: Array, target: Array) -> list[Statistic]:
        if self.as_observed:
            species, *diversities = (hill.observed(sample, q) for q in self.curve.orders)
        else:
            species, *diversities = self.curve.statistics(sample, site, target)
        return [
            hill_ratios.evenness(diversity, species, q, self.index)
            for diversity, q in zip(diversities, self.orders, strict=True)
        ]

    def results(self, sample: Sample, site: Array, target: Array) -> list[Columns]:
        sites = sample.sites
        settings = sample.settings
        found = self.statistics(sample, site, target)
        estimable = sites.has_counts & (intervals.site_note(sites) < NO_VALUE)
        if settings.n_boot:
            variances = bootstrap_variances(self.statistics, sample, target)
        else:
            variances = [np.where(estimable, each.variance(), np.nan) for each in found]
        if self.as_observed:
            coverage = np.where(estimable, sample_coverage(sites, settings), np.nan)
            note = most_serious(
                Note.EMPTY.where(sites.observed == 0), Note.SAMPLE_ONLY.where(estimable)
            )
        else:
            effort = self.curve.effort(sample, site, target)
            places = self.curve.places(sample, site, target, effort)
            coverage = places["coverage"]
            note = places["note"]
        return [{"coverage": coverage} | part for part in _shares(found, variances, note, settings)]


def _shares(
    found: list[Statistic], variances: list[Array], note: Array, settings: Settings
) -> list[Columns]:
    """The result columns of statistics that lie between 0 and 1."""
    fits = [
        intervals.clip(Fit(each.value, variance, note), 0, 1)
        for each, variance in zip(found, variances, strict=True)
    ]
    return [intervals.normal_result(fit, settings.z, 0, 1) for fit in fits]
