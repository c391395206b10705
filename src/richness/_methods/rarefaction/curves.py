"""Methods that read values off each site's rarefaction and extrapolation curve."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from richness._formulas import rarefaction
from richness._formulas.diversity import hill
from richness._formulas.entities.species import Entities
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.intervals import RESULT, Columns, Fit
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
    default_knots,
    in_point_blocks,
    same_points,
)
from richness._methods.common.sites import estimable, in_blocks, site_keys
from richness._results.rows import Rows
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._tables.table import Table


@dataclass(frozen=True)
class HillCurve:
    """Hill numbers at points whose values are efforts or, if ``by_coverage``, coverages."""

    orders: list[float]
    by_coverage: bool = False

    def effort(self, sample: Entities, site: Array, values: Array) -> Array:
        return rarefaction.effort_for_coverage(sample, site, values) if self.by_coverage else values

    def at_effort(self, sample: Entities, site: Array, m: Array) -> list[Statistic]:
        formula = rarefaction.at_equal_coverage if self.by_coverage else rarefaction.hill_number
        return [sample.at_points(partial(formula, q=q), site, m) for q in self.orders]

    def statistics(self, sample: Entities, site: Array, values: Array) -> list[Statistic]:
        return self.at_effort(sample, site, self.effort(sample, site, values))

    def places(self, sample: Entities, site: Array, values: Array, m: Array) -> Columns:
        """Where on the curves the points are: ``effort``, ``method``, ``coverage`` and ``note``."""
        out_of_reach = np.isnan(m) & (sample.sites.observed[site] > 0)
        scale = np.where(out_of_reach, np.inf, m / sample.effort[site])
        note = curve_note(sample.sites, site, m / sample.effort[site])
        coverage = np.where(note >= NO_VALUE, np.nan, rarefaction.coverage(sample, site, m))
        if self.by_coverage:
            m = np.where(note >= NO_VALUE, np.nan, m)
            note = most_serious(note, Note.CLIPPED.where(coverage > values + ROUNDING))
        return {"effort": m, "method": _method(scale), "coverage": coverage, "note": note}

    def results(self, sample: Entities, site: Array, values: Array) -> list[Columns]:
        """The columns for each order."""
        settings = sample.settings
        abundance = sample.sites.design.kind == "abundance"
        m = self.effort(sample, site, values)
        statistics = self.at_effort(sample, site, m)
        if settings.n_boot:
            variances = bootstrap_variances(self.statistics, sample, values)
        else:
            one_individual = (m == 1) & abundance & sample.with_variance & (not settings.colwell)
            variances = [
                np.where(one_individual, 0, _analytic_variance(found, sample, site, q))
                for found, q in zip(statistics, self.orders, strict=True)
            ]
        places = self.places(sample, site, values, m)
        bounds = sample.bounds(m)
        fits = [
            Fit(found.value, variance, places["note"])
            for found, variance in zip(statistics, variances, strict=True)
        ]
        return [places | intervals.normal_result(fit, settings.z, *bounds) for fit in fits]


def rarefy(table: Table, effort: Choice | None, q: Choice, knots: int, settings: Settings) -> Rows:
    check_points(table, (knots if effort is None else len(effort.values)) * len(q.values))
    entities, facts = estimable_entities(table, settings)
    if effort is None:
        site, m, axis = default_knots(entities.sites, knots)
    else:
        site, m, axis = same_points(entities.sites, "effort", effort)
    parts = in_point_blocks(entities, site, m, HillCurve(q.values).results)
    if effort is not None:  # the efforts are a key
        parts = [{name: part[name] for name in part if name != "effort"} for part in parts]
    return _hill_rows(Rows(table.labels.group[site], [site], {}, [axis], attrs=facts), q, parts)


def standardize(table: Table, coverage: Coverage, q: Choice, settings: Settings) -> Rows:
    check_points(table, len(q.values))
    entities, facts = estimable_entities(table, settings)
    _, parts = at_one_coverage(entities, table.labels.group, coverage, q)
    return _hill_rows(replace(site_keys(table), attrs=facts), q, parts)


def at_one_coverage(
    entities: Entities, group: Array, coverage: Coverage, q: Choice
) -> tuple[Array, list[Columns]]:
    """Each site's target coverage, and the columns of ``standardize`` for each order."""
    target = site_targets(entities.sites, group, coverage, entities.settings)
    return target, at_each_site(entities, target, HillCurve(q.values, by_coverage=True).results)


def rarefy_area(table: Table, fraction: Choice, settings: Settings) -> Rows:
    check_points(table, len(fraction.values))
    sites = estimable(table).frequencies()
    site, area, axis = same_points(sites, "fraction", fraction)
    (columns,) = in_point_blocks(Entities(sites, settings), site, area, _area_results)
    return Rows(table.labels.group[site], [site], columns, [axis])


def _area_statistics(sample: Entities, site: Array, area: Array) -> list[Statistic]:
    return [rarefaction.by_area(sample, site, area)]


def _area_results(sample: Entities, site: Array, area: Array) -> list[Columns]:
    found = rarefaction.by_area(sample, site, area)
    if sample.settings.n_boot:
        (variance,) = bootstrap_variances(_area_statistics, sample, area)
    else:
        variance = _analytic_variance(found, sample, site, 0)
    fit = Fit(found.value, variance, curve_note(sample.sites, site, area))
    return [{"method": _method(area)} | intervals.normal_result(fit, sample.settings.z, 0, np.inf)]


def effort_needed(table: Table, fraction: float, settings: Settings) -> Rows:
    def work(sites: Frequencies) -> list[Columns]:
        n = sites.design.effort
        m = rarefaction.effort_for_richness(sites, fraction, settings)
        note = curve_note(sites, np.arange(len(sites)), m / n)
        needed = np.where(note >= NO_VALUE, np.nan, m)
        return [{"effort": n.astype(np.int64), "needed": needed, "note": note}]

    return replace(site_keys(table), columns=in_blocks(estimable(table), work, "Inverting")[0])


def _method(scale: Array) -> Array:
    """Codes for the ``method`` column, from the effort as a multiple of the sample's."""
    return np.where(scale < 1, 0, np.where(scale > 1, 2, 1)).astype(np.int8)


def _hill_rows(points: Rows, q: Choice, parts: list[Columns]) -> Rows:
    rows = points.curves_for_each("q", q.values, q.listed, parts)
    return replace(rows, order=("q", "effort", "method", "coverage", *RESULT))


def _analytic_variance(found: Statistic, sample: Entities, site: Array, q: float) -> Array:
    if not (sample.settings.colwell and sample.with_variance):
        return found.variance()
    if q == 0:
        return found.colwell_variance(hill.asymptote(sample, 0).value[site])
    return np.full(len(site), np.nan)
