"""``fit_models`` and ``fit_curves``: every fit of each site, side by side."""

from dataclasses import replace
from functools import partial

import numpy as np

from richness._formulas.diversity.sample import Sample
from richness._formulas.entities.species import Entities
from richness._formulas.models import censored
from richness._formulas.models.accumulation_curves import CurveFit
from richness._formulas.models.censored import LawFit
from richness._formulas.models.one_site import each_site, fit_site
from richness._formulas.registry import CURVES, LAWS, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Columns
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.points import (
    check_points,
    default_knots,
    in_point_blocks,
    same_points,
)
from richness._methods.common.sites import estimable, in_blocks, site_keys
from richness._methods.estimate.richness import fitted_columns
from richness._results.rows import Rows
from richness._runtime.late_imports import special
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._tables.table import Table

KNOTS = 40  # on a default curve, as for ``rarefy``


def fit_models(table: Table, model: Choice, settings: Settings) -> Rows:
    # AICc can compare only the fits to one kind of data.
    every = [name for name, entry in LAWS.items() if entry.kind == table.kind]
    chosen = arguments.entries(model.with_all(every), LAWS, table)
    parts = []
    for entry in chosen:
        work = partial(_model_columns, entry, settings=settings)
        parts += in_blocks(estimable(table, entry.kind), work, f"Fitting {entry.name}", slow=True)
    names = [entry.name for entry in chosen]
    return site_keys(table).for_each("model", names, model.listed, parts)


def _model_columns(entry: Entry, sites: Frequencies, settings: Settings) -> list[Columns]:
    fits = [fit_site(entry.formula, site) for site in each_site(sites, settings)]
    laws = [each if isinstance(each, LawFit) else LawFit(np.nan) for each in fits]
    chi2, degrees = np.reshape([censored.pearson_test(law) for law in laws], (-1, 2)).T
    aicc = np.array([censored.aicc(law) for law in laws])
    tests = {"aicc": aicc, "chi2": chi2, "df": degrees, "p_value": special.chdtrc(degrees, chi2)}
    return [fitted_columns(fits, sites, settings.z, bootstrapped=False) | tests]


def fit_curves(table: Table, model: Choice, effort: Choice | None) -> Rows:
    # mm_means is only another way to fit michaelis_menten.
    every = [name for name in CURVES if name != "mm_means"]
    chosen = arguments.entries(model.with_all(every), CURVES, table)
    check_points(table, len(chosen) * (KNOTS if effort is None else len(effort.values)))
    sites = table.view().frequencies()
    if effort is None:
        site, m, axis = default_knots(sites, KNOTS)
    else:
        site, m, axis = same_points(sites, "effort", effort)

    def curves(sample: Sample, site: Array, m: Array) -> list[Columns]:
        efforts = {"effort": m} if effort is None else {}  # else they are a key
        return [efforts | _curve_columns(entry, sample.sites, m) for entry in chosen]

    parts = in_point_blocks(Entities(sites, Settings()), site, m, curves, "Fitting", slow=True)
    points = Rows(table.labels.group[site], [site], {}, [axis])
    rows = points.curves_for_each("model", [entry.name for entry in chosen], model.listed, parts)
    return replace(rows, order=("model", "effort", "estimate", "note"))


def _curve_columns(entry: Entry, one_site: Frequencies, m: Array) -> Columns:
    (site,) = each_site(one_site, Settings())
    fit = fit_site(entry.formula, site)
    note = most_serious(
        Note.FAR_EXTRAPOLATION.where(m > 2 * site.effort),
        np.full(len(m), Note.EMPTY if not len(site.k) else fit.note),
    )
    estimate = fit.predict(m) if isinstance(fit, CurveFit) else np.nan
    return {"estimate": np.where(note >= NO_VALUE, np.nan, estimate), "note": note}
