"""Methods that read values off each site's rarefaction and extrapolation curve."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._arrays import Array, blocks, offsets, owners, starts_of_runs
from richness._formulas import curves, intervals
from richness._formulas.hill import Sample
from richness._formulas.intervals import RESULT, Columns, Fit
from richness._formulas.new_sample import Statistic
from richness._formulas.notes import NO_VALUE, Note, most_serious
from richness._formulas.settings import Settings
from richness._methods import arguments
from richness._methods.arguments import Choice
from richness._methods.sites import bootstrap_variance, estimable, in_blocks, site_keys
from richness._options import check_limit
from richness._parallel import run
from richness._results.rows import Axis, Rows, concatenated
from richness._stats.counts import Frequencies
from richness._tables.table import Table

BLOCK = 2**16  # points times distinct counts

# From sites and points (each a site and a value) to a statistic for each q.
Curve = Callable[[Sample, Array, Array], list[Statistic]]


def rarefy(table: Table, effort: Choice | None, q: Choice, knots: int, settings: Settings) -> Rows:
    _check_points(table, (knots if effort is None else len(effort.values)) * len(q.values))
    sites = estimable(table).frequencies()
    if effort is None:
        site, m, axis = _default_knots(sites, knots)
    else:
        site, m, axis = _same_points(sites, "effort", effort)
    return _hill_rows(table, sites, site, m, axis, q, settings)


def standardize(table: Table, coverage: float | None, q: Choice, settings: Settings) -> Rows:
    sites = estimable(table).frequencies()
    site = np.arange(len(sites))
    if coverage is None:
        reached = _coverage(sites, site, 2 * sites.design.effort, settings)
        usable, group = intervals.site_note(sites) < NO_VALUE, table.labels.group
        lowest = np.ones(table.labels.n_groups)
        np.minimum.at(lowest, group[usable], reached[usable])
        target = lowest[group]
    else:
        target = np.full(len(sites), coverage)
    return _hill_rows(table, sites, site, target, None, q, settings, by_coverage=True)


def rarefy_area(table: Table, fraction: Choice, settings: Settings) -> Rows:
    _check_points(table, len(fraction.values))
    sites = estimable(table).frequencies()
    site, a, axis = _same_points(sites, "fraction", fraction)

    def curve(sample: Sample, site: Array, a: Array) -> list[Statistic]:
        return [curves.by_area(sample, site, a)]

    def work(sites: Frequencies, site: Array, a: Array) -> list[Columns]:
        sample = Sample(sites, settings)
        (found,) = curve(sample, site, a)
        if settings.n_boot:
            (variance,) = _bootstrap_variances(curve, sites, a, settings)
        else:
            variance = _analytic_variance(found, sample, site, 0, settings)
        fit = Fit(found.value, variance, _note(sites, site, a))
        return [{"method": _method(a)} | intervals.normal_result(fit, settings.z, 0, np.inf)]

    columns = _in_blocks(sites, site, a, work, settings)[0]
    return Rows(table.labels.group[site], [site], columns, [axis])


def effort_needed(table: Table, fraction: float, settings: Settings) -> Rows:
    def work(sites: Frequencies) -> list[Columns]:
        n, m = sites.design.effort, curves.effort_for_richness(sites, fraction, settings)
        note = _note(sites, np.arange(len(sites)), m / n)
        note = most_serious(note, Note.UNDEFINED.where(~np.isfinite(m)))
        needed = np.where(note >= NO_VALUE, np.nan, m)
        return [{"effort": n.astype(np.int64), "needed": needed, "note": note}]

    return replace(site_keys(table), columns=in_blocks(estimable(table), work, "Inverting")[0])


def _check_points(table: Table, per_site: int) -> None:
    ways_out = "Ask for fewer knots, efforts or orders q, or use fewer sites at a time"
    check_limit("max_rows", len(table.labels) * per_site, "points on curves", ways_out)


def _same_points(sites: Frequencies, name: str, choice: Choice) -> tuple[Array, Array, Axis]:
    values = np.array(choice.values)
    site, codes = np.divmod(np.arange(len(sites) * len(values)), len(values))
    return (
        site,
        values[codes],
        Axis(name, codes, pd.Index(values), "list" if choice.listed else "scalar"),
    )


def _default_knots(sites: Frequencies, knots: int) -> tuple[Array, Array, Axis]:
    """Whole efforts: half of the knots from 1 to n, and the rest from there to 2n."""
    n, within = sites.design.effort[:, None], (knots + 1) // 2
    m = np.concatenate(
        [
            np.round(1 + (n - 1) * np.linspace(0, 1, within)),
            np.round(n + n * np.linspace(0, 1, knots - within + 1)[1:]),
        ],
        axis=1,
    )
    m = np.where(sites.observed[:, None] == 0, n, m)
    distinct = starts_of_runs(m.ravel()).reshape(m.shape)
    distinct[:, 0] = True
    knot = (np.cumsum(distinct, axis=1) - 1)[distinct]
    axis = Axis("knot", knot, pd.RangeIndex(knots), "position")
    return owners(distinct.sum(axis=1)), m[distinct], axis


def _method(scale: Array) -> Array:
    """Codes for the ``method`` column, from the effort as a multiple of the sample's."""
    return np.where(scale < 1, 0, np.where(scale > 1, 2, 1)).astype(np.int8)


def _note(sites: Frequencies, site: Array, scale: Array) -> Array:
    own = most_serious(intervals.site_note(sites), Note.BIAS_CORRECTED.where(sites.f2 == 0))
    return most_serious(own[site], Note.FAR_EXTRAPOLATION.where(scale > 2))


def _hill_rows(
    table: Table,
    sites: Frequencies,
    site: Array,
    values: Array,
    axis: Axis | None,
    q: Choice,
    settings: Settings,
    *,
    by_coverage: bool = False,
) -> Rows:
    """Hill numbers at the points' values: efforts or, if ``by_coverage``, coverages."""

    def effort(sites: Frequencies, site: Array, values: Array) -> Array:
        return curves.effort_for_coverage(sites, site, values, settings) if by_coverage else values

    def at_effort(sample: Sample, site: Array, m: Array) -> list[Statistic]:
        return [curves.hill_number(sample, site, m, order) for order in q.values]

    def curve(sample: Sample, site: Array, values: Array) -> list[Statistic]:
        return at_effort(sample, site, _finite(effort(sample.sites, site, values)))

    def analytic_variance(found: Statistic, sample: Sample, site: Array, m: Array, q: int) -> Array:
        if by_coverage and not settings.colwell:
            found = curves.at_equal_coverage(found, sample, site, m, q, settings)
        variance = _analytic_variance(found, sample, site, q, settings)
        one_individual = (m == 1) & (table.kind == "abundance") & (not settings.colwell)
        return np.where(one_individual, 0, variance)  # exactly, whatever the rounding

    def work(sites: Frequencies, site: Array, values: Array) -> list[Columns]:
        m, n = effort(sites, site, values), sites.design.effort[site]
        note = most_serious(_note(sites, site, m / n), Note.UNDEFINED.where(~np.isfinite(m)))
        method = _method(m / n)
        m = _finite(m)
        sample = Sample(sites, settings)
        statistics = at_effort(sample, site, m)
        if settings.n_boot:
            variances = _bootstrap_variances(curve, sites, values, settings)
        else:
            variances = [
                analytic_variance(found, sample, site, m, order)
                for found, order in zip(statistics, q.values, strict=True)
            ]
        coverage = np.where(note >= NO_VALUE, np.nan, _coverage(sites, site, m, settings))
        if by_coverage:
            m = np.where(note >= NO_VALUE, np.nan, m)
            note = most_serious(note, Note.CLIPPED.where(coverage > values + 1e-9))
        # m individuals hold from 1 to m species; m units may hold none, or any number.
        bounds = (1, m) if table.kind == "abundance" else (0, np.inf)
        return [
            {"effort": m, "method": method, "coverage": coverage}
            | intervals.normal_result(Fit(found.value, variance, note), settings.z, *bounds)
            for found, variance in zip(statistics, variances, strict=True)
        ]

    parts = _in_blocks(sites, site, values, work, settings)
    if axis is not None and axis.name == "effort":
        parts = [{k: v for k, v in part.items() if k != "effort"} for part in parts]
    keys = Rows(table.labels.group[site], [site], {}, [] if axis is None else [axis])
    rows = keys.for_each("q", q.values, q.listed, parts)
    if len(q.values) > 1:
        rows = rows.take(np.argsort(rows.sites[0] * 3 + rows.axes[-1].codes, kind="stable"))
    return replace(rows, axes=rows.axes[::-1], order=("q", "effort", "method", "coverage", *RESULT))


def _finite(m: Array) -> Array:
    return np.where(np.isfinite(m), m, np.nan)


def _coverage(sites: Frequencies, site: Array, m: Array, settings: Settings) -> Array:
    return 1 - curves.coverage_deficit(Sample(sites, settings.without_errors()), site, m).value


def _analytic_variance(
    found: Statistic, sample: Sample, site: Array, q: int, settings: Settings
) -> Array:
    if not settings.colwell:
        return found.variance()
    if q == 0:
        return found.colwell_variance(sample.asymptote(0).value[site])
    return np.full(len(site), np.nan)


def _bootstrap_variances(
    curve: Curve, one_site: Frequencies, values: Array, settings: Settings
) -> list[Array]:
    """For each q, the variance at each of the values."""

    def statistic(replicates: Frequencies) -> Array:
        each = np.arange(len(replicates)).repeat(len(values))
        drawn = curve(Sample(replicates, settings), each, np.tile(values, len(replicates)))
        return np.hstack([found.value.reshape(len(replicates), -1) for found in drawn])

    return list(bootstrap_variance(one_site, settings, statistic).reshape(-1, len(values)))


def _in_blocks(
    sites: Frequencies,
    site: Array,
    values: Array,
    work: Callable[[Frequencies, Array, Array], list[Columns]],
    settings: Settings,
) -> list[Columns]:
    arguments.check_replicates(settings, len(sites))
    points = np.bincount(site, minlength=len(sites))
    starts = offsets(points)

    def job(block: slice) -> Any:
        own = slice(starts[block.start], starts[block.stop])
        return work(sites.take(block), site[own] - block.start, values[own])

    costs = np.full(len(sites), BLOCK) if settings.n_boot else points * (sites.lengths + 4)
    parts = run(job, blocks(costs, BLOCK), "Rarefying")
    return concatenated(parts)
