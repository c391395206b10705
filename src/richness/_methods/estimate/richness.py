"""``estimate``: each site's richness."""

from functools import partial

import numpy as np

from richness._formulas.models.one_site import each_site, fit_site, gathered
from richness._formulas.registry import RICHNESS, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.sites import bootstrap_variance, estimable, in_blocks, site_keys
from richness._methods.estimate.captures import estimate_from_units
from richness._results.rows import Rows
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._tables.table import Table


def estimate(table: Table, estimator: Choice, settings: Settings) -> Rows:
    chosen = arguments.entries(estimator, RICHNESS, table)
    arguments.check_replicates(settings, len(table.labels))
    results = {e.name: estimate_from_units(e, table, settings) for e in chosen if e.needs_units}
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
    if settings.n_boot:
        resampled = {entry: fit for entry, fit in fits.items() if not entry.averaged}
        fits |= _with_bootstrap(resampled, sites, settings)
    bootstrapped = settings.n_boot > 0
    return [result_columns(e, fit, sites, settings.z, bootstrapped) for e, fit in fits.items()]


def _with_bootstrap(
    fits: dict[Entry, Fit], site: Frequencies, settings: Settings
) -> dict[Entry, Fit]:
    def estimates(entries: list[Entry], drawn: Frequencies) -> Array:
        return np.stack(
            [richness_fit(entry, drawn, settings).estimate for entry in entries], axis=1
        )

    if not fits:
        return {}
    variances = dict(
        zip(fits, bootstrap_variance(site, settings, partial(estimates, list(fits))), strict=True)
    )
    for entry, fit in fits.items():
        # Units drawn with replacement would ignore that the population is finite.
        if entry.needs_population and np.isfinite(fit.estimate[0]):
            own = partial(estimates, [entry])
            (variances[entry],) = bootstrap_variance(site, settings, own, fit.estimate[0])
    return {entry: fit._replace(variance=variances[entry]) for entry, fit in fits.items()}
