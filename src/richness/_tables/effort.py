"""``kind``, ``units`` and ``population``: how each site was sampled."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._stats.arrays import Array
from richness._stats.counts import Design, Kind
from richness._tables.labels import Labels
from richness._tables.matching import mapped_to_sites
from richness._tables.validation.faults import Located, faults, refuse
from richness._tables.validation.rules import as_numbers


@dataclass(frozen=True)
class ByRow:
    """A valid value for each row of the table, which must agree within a site."""

    column: Located
    site_of_row: Array


@dataclass(frozen=True)
class OfEachSite:
    """What ``per_site`` gave before."""

    values: Array


def per_site(role: str, given: Any, labels: Labels) -> Array | None:
    """A number, a mapping by site or a column, as a value for each site; NaN where it has none."""
    if given is None:
        return None
    if isinstance(given, OfEachSite):
        return given.values
    if isinstance(given, ByRow):
        return _from_column(role, given, labels)
    if isinstance(given, numbers.Real) and not isinstance(given, bool):
        values = pd.Series(np.full(len(labels), given))
    elif isinstance(given, Mapping | pd.Series):
        values = mapped_to_sites(role, given, labels)
    else:
        raise InputError.of(
            "bad_argument",
            f"{role}= takes a number, a mapping or Series by site, or the name of a column, "
            f"not a {type(given).__name__}.",
        )
    refuse(faults({role: [by_site(values.rename(role), np.arange(len(labels)), labels)]}))
    return as_numbers(values).astype(np.float64)


def by_site(values: pd.Series, site: Array, labels: Labels) -> Located:
    """Values of the argument or coordinate that they are named after, each for one of the sites."""

    def address(rows: Array) -> tuple[list[Any], list[Any]]:
        columns = labels.key_columns() or [labels.sites]
        keys = zip(*(column[site[rows]] for column in columns), strict=True)
        return [values.name] * len(rows), [key[0] if len(key) == 1 else key for key in keys]

    is_argument = values.name in ("units", "population")
    subject = phrase("{}", Argument(values.name)) if is_argument else f"Column {show(values.name)}"
    return Located(values, subject, lambda row: labels.describe(site[row]), address)


def _from_column(role: str, given: ByRow, labels: Labels) -> Array:
    site = given.site_of_row
    values = as_numbers(given.column.values).astype(np.float64)
    known = ~np.isnan(values)
    result = np.full(len(labels), np.nan)
    result[site[known]] = values[known]
    if len(varying := np.unique(site[known & (result[site] != values)])):
        message = (
            f"Column {show(given.column.values.name)} gives the {role} of each site, but varies "
            f"within {examples(varying, labels.describe)}."
        )
        remedy = phrase("Give each site one value, or pass {}.", Argument(role, None))
        cells = given.column.cells(np.flatnonzero(known & np.isin(site, varying)))
        refuse([Diagnostic("varying_effort", message, remedy, cells=cells)])
    return result


def choose_kind(kind: Any, *, units: bool, samples: bool, presence: bool) -> Kind:
    """The survey's kind, from what the user said and what the table has."""
    if kind is None:
        return "incidence" if units or (samples and presence) else "abundance"
    if not isinstance(kind, str) or kind not in ("abundance", "incidence"):
        raise InputError.of(
            "bad_argument", f"kind={kind!r} is not known. Use 'abundance' or 'incidence'."
        )
    if kind == "incidence" and not (units or samples):
        raise InputError.of(
            "no_units",
            phrase("{} needs sampling units.", Argument("kind", "incidence")),
            phrase("Say which they are with {sample}, or how many each site has with {units}."),
        )
    if kind == "abundance" and units and not samples:
        raise InputError.of(
            "conflicting_kind",
            "Given units but no samples, the counts can only be incidence frequencies.",
            phrase("Leave out {kind}, or pass {}.", Argument("units", None)),
        )
    return "incidence" if kind == "incidence" else "abundance"


def checked_units(units: Array, least: Array, what: str, labels: Labels) -> Array:
    """The units of each site, which must reach ``least``. An empty site may lack them."""
    _require("units", units, least, labels)
    if len(short := np.flatnonzero(units < least)):
        shown = examples(
            short, lambda i: f"{least[i]:.15g} against {units[i]:.15g} at {labels.describe(i)}"
        )
        raise InputError.of(
            "too_few_units",
            f"{what} is above the number of units: {shown}.",
            phrase(
                "Correct {units}, or pass {} if the counts are individuals.",
                Argument("units", None),
            ),
        )
    return np.nan_to_num(units)


def units_for_frequencies(units: Array, site: Array, frequency: Array, labels: Labels) -> Array:
    """The units of each site, which no incidence frequency there may exceed."""
    most = np.zeros(len(labels))
    np.maximum.at(most, site, frequency)
    return checked_units(units, most, "An incidence frequency", labels)


def design(kind: Kind, effort: Array, population: Array | None, labels: Labels) -> Design:
    """The design of the survey's own kind, with its population checked."""
    if population is None:
        return Design(kind, effort, np.full(len(effort), np.nan))
    _require("population", population, effort, labels)
    if len(short := np.flatnonzero(population < effort)):
        counted = "individuals" if kind == "abundance" else "sampling units"
        shown = examples(
            short,
            lambda i: f"{population[i]:.15g} against {effort[i]:.15g} at {labels.describe(i)}",
        )
        raise InputError.of(
            "population_too_small",
            f"The population is below the sampling effort: {shown}.",
            phrase(
                "With {}, {population} is the site's total of {}, sampled or not.",
                Argument("kind", kind),
                counted,
            ),
        )
    return Design(kind, effort, population)


def _require(role: str, values: Array, needed: Array, labels: Labels) -> None:
    if len(missing := np.flatnonzero(np.isnan(values) & (needed > 0))):
        raise InputError.of(
            "missing_effort",
            phrase("{} has no value for {}.", Argument(role), examples(missing, labels.describe)),
            "Give every site one.",
        )
