"""``estimate``: each site's richness, from its frequency counts or from its units' records."""

from functools import partial
from typing import Any

import numpy as np

from richness._formulas.entities.species import Entities
from richness._formulas.models.one_site import OneSite, SiteFit, each_site, fit_site, gathered
from richness._formulas.registry import RICHNESS, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals, resampling
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.sites import bootstrap_variance, estimable, in_blocks, site_keys
from richness._results.rows import Rows
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Design, Frequencies
from richness._stats.units import UnitRecords
from richness._tables.table import Table
from richness._tables.time_order import sorts_out_of_time


def estimate(table: Table, estimator: Choice, settings: Settings) -> Rows:
    chosen = arguments.entries(estimator, RICHNESS, table)
    arguments.check_replicates(settings, len(table.labels))
    results = {e.name: _estimate_from_units(e, table, settings) for e in chosen if e.needs_units}
    others = [entry for entry in chosen if not entry.needs_units]
    for kind in dict.fromkeys(entry.kind or table.kind for entry in others):
        group = [entry for entry in others if (entry.kind or table.kind) == kind]
        from_singletons = any(entry.trusts_singletons for entry in group)
        data = estimable(table, kind) if from_singletons else table.view(kind)
        slow = settings.n_boot > 0 or any(entry.fitted for entry in group)
        work = partial(_estimates, group, settings=settings)
        parts = in_blocks(data, work, "Estimating", slow=slow)
        results |= {entry.name: part for entry, part in zip(group, parts, strict=True)}
    labels = [entry.name for entry in chosen]
    parts = [results[name] for name in labels]
    return site_keys(table).for_each("estimator", labels, estimator.listed, parts)


def richness_fit(entry: Entry, sites: Frequencies, settings: Settings) -> Fit:
    """The estimate, held at or above the species that count as observed."""
    if entry.fitted:
        fits = [fit_site(entry.formula, site) for site in each_site(sites, settings)]
        fit = gathered(fits, sites.observed)
    else:
        fit = entry.formula(sites, settings)
    counted = _counted(entry, sites)
    note = intervals.site_note(sites, from_singletons=entry.trusts_singletons)
    return intervals.settle(fit, counted.observed, note)


def analytic_columns(entry: Entry, sites: Frequencies, settings: Settings) -> Columns:
    """The result without a bootstrap, whatever ``n_boot`` is."""
    fit = richness_fit(entry, sites, settings)
    return result_columns(entry, fit, sites, settings.z, bootstrapped=False)


def result_columns(
    entry: Entry, fit: Fit, sites: Frequencies, z: float, bootstrapped: bool
) -> Columns:
    result = intervals.richness_result(fit, _counted(entry, sites), z, bootstrapped)
    return {"observed": sites.observed.astype(np.int64)} | result


def _counted(entry: Entry, sites: Frequencies) -> Frequencies:
    if entry.trusts_singletons:
        return sites
    kept = sites.k > 1
    return Frequencies.of(sites.site[kept], sites.k[kept], sites.f[kept], sites.design)


def _estimates(chosen: list[Entry], sites: Frequencies, settings: Settings) -> list[Columns]:
    fits = {entry: richness_fit(entry, sites, settings) for entry in chosen}
    resampled = {entry: fit for entry, fit in fits.items() if not entry.averaged}
    bootstrapped = settings.n_boot > 0
    if bootstrapped and resampled:
        fits |= _with_bootstrap(resampled, sites, settings)
    return [result_columns(e, fit, sites, settings.z, bootstrapped) for e, fit in fits.items()]


def _with_bootstrap(
    fits: dict[Entry, Fit], site: Frequencies, settings: Settings
) -> dict[Entry, Fit]:
    def estimates(entries: list[Entry], drawn: Entities) -> Array:
        found = [richness_fit(entry, drawn.sites, settings).estimate for entry in entries]
        return np.column_stack(found)

    species = Entities(site, settings)
    of_all = bootstrap_variance(species, partial(estimates, list(fits)))
    variances = dict(zip(fits, of_all, strict=True))
    for entry, fit in fits.items():
        # Units drawn with replacement would ignore that the population is finite.
        if entry.needs_population and np.isfinite(fit.estimate[0]):
            own = partial(estimates, [entry])
            (variances[entry],) = bootstrap_variance(species, own, fit.estimate[0])
    return {entry: fit._replace(variance=variances[entry]) for entry, fit in fits.items()}


def unit_records(table: Table, needed_by: str) -> UnitRecords:
    if table.units is None:
        raise InputError.of(
            "no_unit_records",
            f"{needed_by} needs to know which species each sampling unit held, and this table "
            "does not say.",
            phrase("Use a table with a row or a column for each unit, and name it with {sample}."),
        )
    return table.units


def _estimate_from_units(entry: Entry, table: Table, settings: Settings) -> Columns:
    records = unit_records(table, repr(entry.name))
    sites = table.view("incidence").frequencies()
    if entry.needs_order:
        _warn_of_unclear_order(table, records, sites.design.effort)
    every_site = list(each_site(sites, settings))

    def fit_one(number: int) -> SiteFit:
        history = records.history(number)
        site = _with_captures(every_site[number], history)
        fit = fit_site(entry.formula, site)
        if settings.n_boot and np.isfinite(fit.unseen):
            design = sites.design.take(slice(number, number + 1))
            variance = _variance_over_histories(entry, site, history, design, fit, settings)
            return SiteFit(fit.unseen, variance, fit.note)
        return fit

    fits = run_each(fit_one, range(len(sites)), "Estimating", threaded=False)
    return fitted_columns(fits, sites, settings.z, bootstrapped=settings.n_boot > 0)


def fitted_columns(
    fits: list[SiteFit], sites: Frequencies, z: float, bootstrapped: bool
) -> Columns:
    fit = intervals.settle(
        gathered(fits, sites.observed), sites.observed, intervals.site_note(sites)
    )
    result = intervals.richness_result(fit, sites, z, bootstrapped)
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


def _variance_over_histories(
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
