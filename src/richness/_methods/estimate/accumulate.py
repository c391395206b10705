"""``accumulate``: an estimator's mean over subsamples of rising effort."""

from dataclasses import replace
from typing import Any

import numpy as np

from richness._formulas.diversity import hill
from richness._formulas.diversity.sample import Sample
from richness._formulas.estimate.subsampling import subsamples
from richness._formulas.registry import RICHNESS, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import resampling
from richness._formulas.uncertainty.intervals import RESULT, Columns
from richness._formulas.uncertainty.notes import NO_VALUE, Note
from richness._messages.errors import InputError
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.points import check_points, distinct_knots, same_points
from richness._methods.common.sites import estimable
from richness._methods.estimate.richness import analytic_columns
from richness._results.rows import Rows, concatenated
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._tables.table import Table

KNOTS = 20  # default efforts


def accumulate(table: Table, estimator: Choice, effort: Choice | None, settings: Settings) -> Rows:
    chosen = _entries(estimator, table)
    n_efforts = KNOTS if effort is None else len(effort.values)
    check_points(table, len(chosen) * n_efforts)
    arguments.check_replicates(settings, len(table.labels) * n_efforts)
    sites = estimable(table, chosen[0].kind).frequencies()
    if effort is None:
        n = sites.design.effort[:, None]
        even = np.ceil(n * np.arange(1, KNOTS + 1) / KNOTS)
        # One individual or unit supports no estimate.
        site, m, axis = distinct_knots(sites, np.minimum(np.maximum(even, 2), n))
    else:
        site, m, axis = same_points(sites, "effort", effort)
    records = table.units if sites.design.kind == "incidence" else None

    def at_point(point: int) -> list[Columns]:
        history = None if records is None else records.history(site[point])
        return _means(chosen, sites.take(site[point : point + 1]), history, m[point], settings)

    parts = concatenated(run_each(at_point, range(len(m)), "Subsampling", threaded=False))
    if effort is None:  # else they are a key
        parts = [{"effort": m} | part for part in parts]
    points = Rows(table.labels.group[site], [site], {}, [axis])
    names = [entry.name for entry in chosen]
    rows = points.curves_for_each("estimator", names, estimator.listed, parts)
    return replace(rows, order=("estimator", "effort", "observed", *RESULT))


def _entries(estimator: Choice, table: Table) -> list[Entry]:
    """All must count effort alike: in individuals, or in units."""
    suited = arguments.entries(Choice(["all"], listed=True), RICHNESS, table)
    every = [entry.name for entry in suited if entry.kind in (None, table.kind)]
    chosen = arguments.entries(estimator.with_all(every), RICHNESS, table)
    if by_unit := [entry.name for entry in chosen if entry.needs_units]:
        raise InputError.of(
            "bad_argument",
            f"accumulate does not take {by_unit[0]!r}, which is fitted to the units of one survey.",
            "Use an estimator of the frequency counts, such as 'chao'.",
        )
    if len({entry.kind or table.kind for entry in chosen}) > 1:
        raise InputError.of(
            "bad_argument",
            "These estimators count effort differently: some in individuals, and some in units.",
            "Call accumulate once for each kind.",
        )
    return chosen


def _means(
    chosen: list[Entry], site: Frequencies, history: Any, m: float, settings: Settings
) -> list[Columns]:
    """For each estimator, one row."""
    if site.observed[0] == 0 or m > site.design.effort[0]:
        note = np.array([Note.UNDEFINED if site.observed[0] else Note.EMPTY], np.int8)
        blank = dict.fromkeys(RESULT, np.full(1, np.nan)) | {"note": note}
        return [{"observed": np.where(site.observed > 0, np.nan, 0)} | blank] * len(chosen)
    whole = m == site.design.effort[0]
    batches = [site] if whole else subsamples(site, history, int(m), settings)
    results = [[analytic_columns(entry, batch, settings) for entry in chosen] for batch in batches]
    expected = hill.rarefied(Sample(site, settings.without_variance()), np.array([m]), 0).value
    return [_mean(result, expected) for result in concatenated(results)]


def _mean(result: Columns, expected: Array) -> Columns:
    """Over the subsamples that have a value. The note is their median one, by seriousness.

    The observed number's mean is known exactly, so only what is added to it is averaged.
    """
    note = np.sort(result["note"])[[len(result["note"]) // 2]]
    means = {
        name: expected + resampling.replicate_mean(result[name] - result["observed"])
        for name in ("estimate", "lower", "upper")
    }
    means["se"] = resampling.replicate_mean(result["se"])
    blanked = {name: np.where(note >= NO_VALUE, np.nan, means[name]) for name in RESULT[:-1]}
    return {"observed": expected, **blanked, "note": note}
