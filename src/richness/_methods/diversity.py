"""Methods that give a value for each site and each order q."""

from dataclasses import dataclass, replace

import numpy as np

from richness._formulas.diversity import hill, hill_ratios
from richness._formulas.diversity.sample import sample_coverage
from richness._formulas.entities.species import Entities
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.new_sample import Statistic
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._methods.common.arguments import Choice, Coverage
from richness._methods.common.coverages import site_targets
from richness._methods.common.entities import estimable_entities
from richness._methods.common.points import (
    at_each_site,
    bootstrap_variances,
    check_points,
    curve_note,
)
from richness._methods.common.sites import bootstrap_variance, estimable, site_keys
from richness._methods.rarefaction.curves import HillCurve
from richness._results.rows import Rows
from richness._stats.arrays import Array
from richness._tables.table import Table


def diversity(table: Table, q: Choice, settings: Settings) -> Rows:
    check_points(table, len(q.values))
    entities, facts = estimable_entities(table, settings)

    def results(own: Entities, *_: Array) -> list[Columns]:
        return _diversity_results(own, q.values)

    parts = at_each_site(entities, np.inf, results, "Estimating")
    return replace(site_keys(table), attrs=facts).for_each("q", q.values, q.listed, parts)


def _diversity_results(entities: Entities, orders: list[float]) -> list[Columns]:
    settings = entities.settings
    # The interval of an order below 1 is partly that of richness.
    has_low_order = min(orders) < 1
    needed = sorted({*orders, 0}) if has_low_order else orders

    def asymptotes(replicates: Entities) -> Array:
        return np.stack([replicates.asymptote(q).estimate for q in needed], axis=1)

    fits = {q: entities.asymptote(q) if q else entities.richness_fit() for q in needed}
    if settings.n_boot:
        variances = bootstrap_variance(entities, asymptotes)
        fits = {q: fits[q]._replace(variance=v) for q, v in zip(needed, variances, strict=True)}
    if has_low_order:
        of_richness = entities.richness_result(fits[0])

    as_seen = entities.without_variance()
    parts = []
    for q in orders:
        fit = fits[q]
        if 0 < q < 1:
            at_zero = (fits[0] if settings.n_boot else entities.asymptote(0)).variance
            fit = intervals.skewed_like_richness(fit, q, of_richness, at_zero, settings.z)
        result = intervals.normal_result(fit, settings.z, *entities.bounds()) if q else of_richness
        observed = np.where(entities.sites.observed > 0, as_seen.observed(q).value, 0)
        parts.append({"observed": observed} | result)
    return parts


def completeness(table: Table, q: Choice, settings: Settings) -> Rows:
    def statistics(sample: Entities, site: Array, _: Array) -> list[Statistic]:
        return [hill_ratios.completeness(sample, order) for order in q.values]

    def results(sample: Entities, site: Array, ones: Array) -> list[Columns]:
        found = statistics(sample, site, ones)
        if settings.n_boot:
            variances = bootstrap_variances(statistics, sample, ones)
        else:
            variances = [each.variance() for each in found]
        return _shares(found, variances, curve_note(sample.sites, site, ones), settings)

    check_points(table, len(q.values))
    parts = at_each_site(Entities(estimable(table).frequencies(), settings), 1, results)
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
    parts = at_each_site(Entities(sites, settings), target, work)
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

    def statistics(self, sample: Entities, site: Array, target: Array) -> list[Statistic]:
        if self.as_observed:
            species, *diversities = (hill.observed(sample, q) for q in self.curve.orders)
        else:
            species, *diversities = self.curve.statistics(sample, site, target)
        return [
            hill_ratios.evenness(diversity, species, q, self.index)
            for diversity, q in zip(diversities, self.orders, strict=True)
        ]

    def results(self, sample: Entities, site: Array, target: Array) -> list[Columns]:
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
