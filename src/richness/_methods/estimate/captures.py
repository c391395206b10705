"""Estimates that need the records of each sampling unit."""

from typing import Any

import numpy as np

from richness._formulas.models.one_site import OneSite, SiteFit, each_site, fit_site, gathered
from richness._formulas.registry import Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals, resampling
from richness._formulas.uncertainty.intervals import Columns
from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Design
from richness._stats.units import UnitRecords
from richness._tables.table import Table
from richness._tables.time_order import sorts_out_of_time


def unit_records(table: Table, needed_by: str) -> UnitRecords:
    if table.units is None:
        raise InputError.of(
            "no_unit_records",
            f"{needed_by} needs to know which species each sampling unit held, and this table "
            "does not say.",
            phrase("Use a table with a row or a column for each unit, and name it with {sample}."),
        )
    return table.units


def estimate_from_units(entry: Entry, table: Table, settings: Settings) -> Columns:
    records = unit_records(table, repr(entry.name))
    sites = table.view("incidence").frequencies()
    if entry.needs_order:
        _warn_of_unclear_order(table, records, sites.design.effort)
    every_site = list(each_site(sites, settings))

    def fit_one(number: int) -> SiteFit:
        history = records.history(number)
        fit = fit_site(entry.formula, _with_captures(every_site[number], history))
        if settings.n_boot and np.isfinite(fit.unseen):
            design = sites.design.take(slice(number, number + 1))
            variance = _bootstrap_variance(
                entry, every_site[number], history, design, fit, settings
            )
            return SiteFit(fit.unseen, variance, fit.note)
        return fit

    fits = run_each(fit_one, range(len(sites)), "Estimating", threaded=False)
    fit = intervals.settle(
        gathered(fits, sites.observed), sites.observed, intervals.site_note(sites)
    )
    result = intervals.richness_result(fit, sites, settings.z, settings.n_boot > 0)
    return {"observed": sites.observed.astype(np.int64)} | result


def _with_captures(site: OneSite, history: Any, copies: Array | None = None) -> OneSite:
    """``history`` is sparse, of units by species. ``copies`` repeats the species."""
    n_units, n_species = history.shape
    copies = np.ones(n_species) if copies is None else copies
    by_species = history.tocsc()
    first_unit = by_species.indices[by_species.indptr[:-1]]
    f = np.bincount(np.diff(by_species.indptr), copies)
    k = np.flatnonzero(f)
    return site._replace(
        k=k.astype(float),
        f=f[k],
        caught=history @ copies,
        first_caught=np.bincount(first_unit, copies, n_units),
    )


def _bootstrap_variance(
    entry: Entry, site: OneSite, history: Any, design: Design, fit: SiteFit, settings: Settings
) -> float:
    """Over draws, with replacement, of the estimated species and their histories."""
    resampling.check_assemblage(np.prod(history.shape, dtype=float))
    history = history[:, np.lexsort(history.toarray())]  # whatever the species are called
    random = resampling.generator(history.toarray(), design, settings)
    n_draws = round(site.observed + max(fit.unseen, 0))
    chances = np.append(np.full(history.shape[1], 1 / n_draws), 1 - site.observed / n_draws)
    estimates = []
    for _ in range(settings.n_boot):
        replicate = _with_captures(site, history, random.multinomial(n_draws, chances)[:-1])
        unseen = fit_site(entry.formula, replicate).unseen
        estimates.append(replicate.observed + np.maximum(unseen, 0))
    return float(resampling.replicate_variance(np.array(estimates)))


def _warn_of_unclear_order(table: Table, records: UnitRecords, effort: Array) -> None:
    for labels in table.sample_labels:
        if sorts_out_of_time(labels):
            warn(
                "unclear_order",
                "mb and mbh take the units in the sorted order of their labels, which as text is "
                f"{examples(labels)}, and may not be their order in time.",
                "Label the samples with numbers, dates, or an ordered categorical.",
            )
    listed = np.bincount(records.site, minlength=len(effort))
    if len(short := np.flatnonzero((listed > 0) & (listed < effort))):
        warn(
            "unlisted_units",
            "mb and mbh need every unit's place in time. These sites have more units than the "
            f"table lists, and get no estimate: {examples(short, table.labels.describe)}.",
            "List each unit that held nothing, with a blank species.",
        )
