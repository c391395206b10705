"""``forecast``: the species that each site will have seen after more of the same sampling."""

import numpy as np

from richness._formulas import forecast as formulas
from richness._formulas.ensemble.estimators import fit_from_quantiles, normal_scores
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import RESULT, Columns
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._methods.common.arguments import Choice
from richness._methods.common.points import check_points, same_points
from richness._methods.common.sites import estimable
from richness._methods.rarefaction.drawn_curves import DrawnCurves
from richness._results.rows import Rows
from richness._stats.arrays import Array, owners, sum_by
from richness._stats.counts import Frequencies
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords
from richness._tables.table import Table

DRAWN_POINTS = 40  # on each part of a curve


def forecast(table: Table, key: str, values: Choice, settings: Settings) -> Rows:
    """``key`` says what the values are: "times" or "effort"."""
    check_points(table, len(values.values))
    every = np.arange(len(table.labels))
    sites = estimable(table).frequencies()
    times, effort = _times_and_efforts(table, every, key, values.values)
    columns = _columns(sites, _clumping(table, sites, every), times, effort, settings)
    del columns[key]  # the axis has it
    site, _, axis = same_points(sites, key, values)
    order = ("times", "effort", "observed", *RESULT)
    return Rows(table.labels.group[site], [site], columns, [axis], order)


def drawn_forecast(table: Table, chosen: Array, key: str, end: float, settings: Settings) -> Rows:
    """For the sites with these numbers: rarefaction up to the sample, and then the forecast."""
    check_points(table, 2 * DRAWN_POINTS, len(chosen))
    sites = estimable(table).take(chosen).frequencies()
    n = sites.design.effort[:, None]
    _, last = _times_and_efforts(table, chosen, key, [end])
    last = np.fmin(last, sites.design.population[:, None])
    times = (last / n) ** np.linspace(0, 1, DRAWN_POINTS)
    ahead = _columns(sites, _clumping(table, sites, chosen), times, times * n, settings)

    curves = DrawnCurves(Choice([0], False), "effort", "estimate", None, DRAWN_POINTS, settings)
    rarefied = curves.rows(table, chosen)
    effort_so_far = table.view().design.effort[rarefied.sites[0]]
    rarefied = rarefied.take(np.flatnonzero(rarefied.columns["effort"] < effort_so_far))

    site = np.append(rarefied.sites[0], chosen.repeat(DRAWN_POINTS))
    columns = {name: np.append(rarefied.columns[name], ahead[name]) for name in ("effort", *RESULT)}
    columns["is_forecast"] = np.arange(len(site)) >= len(rarefied.group)
    return Rows(table.labels.group[site], [site], columns)


def _times_and_efforts(
    table: Table, chosen: Array, key: str, values: list[float]
) -> tuple[Array, Array]:
    """Each has a row for each chosen site, and a column for each of the rising values."""
    n = table.view().design.effort[chosen, None]
    given = np.tile(values, (len(n), 1))
    if key == "times":
        return given, given * n
    if len(larger := np.flatnonzero(n > values[0])):
        sizes = examples(larger, lambda i: f"{table.labels.describe(chosen[i])} has {n[i, 0]:,.0f}")
        raise InputError.of(
            "bad_argument",
            f"effort={values[0]:,.12g} is below the effort so far: {sizes}. It is the total to "
            "be reached, the sample included.",
            "For less than a site's sample, use rarefy(). Or give a larger effort, or times=.",
        )
    return np.where(n > 0, given / n, np.nan), given


def _columns(
    sites: Frequencies, clumping: Array, times: Array, effort: Array, settings: Settings
) -> Columns:
    """A row for each site and multiple."""
    design = sites.design
    scores = normal_scores(settings)
    new = formulas.new_species(sites, np.nan_to_num(times, nan=1), clumping, scores)
    if design.kind == "abundance":  # an individual is at most one new species
        new = np.minimum(new, (effort - design.effort[:, None])[..., None])
    note = most_serious(
        intervals.site_note(sites)[:, None],
        Note.FAR_EXTRAPOLATION.where(times > formulas.FARTHEST_CHECKED),
        Note.UNDEFINED.where(effort > design.population[:, None] * (1 + 1e-12)),
    )
    observed = sites.observed.repeat(times.shape[1])
    fit = fit_from_quantiles(observed[:, None] + new.reshape(-1, len(scores)))
    result = intervals.normal_result(fit._replace(note=note.ravel()), settings.z, observed, np.inf)
    places = {"times": times.ravel(), "effort": effort.ravel()}
    return places | {"observed": observed.astype(np.int64)} | result


def _clumping(table: Table, sites: Frequencies, chosen: Array) -> Array:
    """Of the chosen sites, whose frequency counts these are. Individuals come one at a time."""
    if table.kind == "abundance":
        return np.ones(len(sites))
    squares = None
    if table.units is not None:
        uniques = _uniques_in_each(table.units)
        squares = sum_by(table.units.site, uniques**2, len(table.labels))[chosen]
    return formulas.clumping_of_units(sites.f1, sites.design.effort, squares)


def _uniques_in_each(units: UnitRecords) -> Array:
    """For each unit, the species that no other unit of its site held."""
    size = len(units.site)
    unit = owners(np.diff(units.starts))
    # A record adds size + its unit, so only a species with one record stays under twice the size.
    _, _, sums = tally(units.site[unit], units.species, size + unit)
    return np.bincount(sums[sums < 2 * size].astype(np.int64) - size, minlength=size)
