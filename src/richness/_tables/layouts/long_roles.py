"""The roles of a long table's columns."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._tables.arguments import Arguments, Selection
from richness._tables.attributes import column_names
from richness._tables.heuristics import counts, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.exports import export_of
from richness._tables.roles import (
    AUTO,
    FrameRoles,
    Roles,
    effort_columns,
    listed,
    require_site_choice,
)
from richness._tables.taxa.listing import telling_names
from richness._tables.validation import rules

# Columns with no role that are worth carrying through a Dask shuffle, to be judged.
_TELLING_TERMS = {"taxonrank", "rank", "observationlevel", "organismquantitytype", *words.GENUS}


@dataclass(frozen=True)
class Layout:
    """The header decides it, except that a wholly blank column takes no role by default."""

    names: dict[str, list[Hashable]]
    roles: dict[str, str]
    kind: Any
    units: Any
    population: Any
    merge_labels: bool | None
    selection: Selection = Selection()  # noqa: RUF009
    free: tuple[Hashable, ...] = ()  # the columns with no role
    open_roles: frozenset[str] = frozenset()  # neither stated nor found
    strict_status: bool = True
    attributes: tuple[Any, ...] = ()  # names of columns, and DataFrames

    @classmethod
    def of(cls, frame: pd.DataFrame, given: Arguments) -> Layout:
        roles = FrameRoles(frame)
        attributes = roles.claim_attributes(given.attributes)
        if (taxonomy := given.selection.taxa.column) is not None:
            roles.claim("taxonomy", taxonomy)
        population = roles.per_site("population", given.population)
        units = None if given.units is AUTO else roles.per_site("units", given.units)
        wanted = given.roles("species", "site", "sample", "count", "by", "status")
        if _status_is_the_count(roles, given):
            names = roles.assign(wanted | {"count": given.status, "status": None}, darwin_core=True)
            names["status"] = names["count"]
        else:
            names = roles.assign(wanted, darwin_core=True)
        if given.units is AUTO and given.kind != "abundance":
            units = roles.per_site("units", AUTO)
        # Samples can turn abundance into incidence. So a column called event_id is only taken for
        # the Darwin Core term beside others that are spelt likewise, or where samples are needed.
        needs_samples = given.kind == "incidence" and units is None
        if roles.respelt - {"status"} == {"sample"} and not needs_samples:
            del roles.taken[names["sample"].pop()]

        if not names["species"]:
            raise InputError.of(
                "no_species",
                f"There is no 'species' column among {roles.listing('species')}.",
                phrase(
                    "Name it with {species}. For a matrix use {matrix}, and for frequency counts "
                    "{frequency_table}."
                ),
            )
        if given.count is AUTO and not names["count"] and "count" not in roles.passed_over:
            _refuse_named_counts(roles, given.selection)
        if given.site is AUTO and not names["site"]:
            require_site_choice(_without_taxa(roles, given.selection), names["sample"])
        return cls(
            names,
            roles.described(),
            given.kind,
            units,
            population,
            given.merge_labels,
            given.selection,
            free=tuple(name for name in roles.free() if roles.names[name] == 1),
            open_roles=frozenset(r for r in wanted if wanted[r] is AUTO and not names[r]),
            strict_status="status" not in roles.respelt,
            attributes=attributes,
        )

    @property
    def keys(self) -> list[Hashable]:
        return [*self.names["by"], *self.names["site"]]

    def columns(self) -> list[Hashable]:
        """All that have a role."""
        by_role = self.names | effort_columns(self.units, self.population)
        taxonomy = listed(self.selection.taxa.column)
        names = [*itertools.chain(*by_role.values()), *column_names(self.attributes), *taxonomy]
        return list(dict.fromkeys(names))

    @property
    def has_occurrences(self) -> bool:
        """An occurrence need not be counted: it is a presence unless its status says otherwise."""
        terms = map(words.term, self.names["count"])
        return bool(self.names["status"]) or "individualcount" in terms

    def validated_columns(self) -> dict[str, list[Hashable]]:
        """By the roles of ``validation.rules``."""
        names = self.names | effort_columns(self.units, self.population)
        if self.has_occurrences:
            names["quantity"] = names.pop("count")
        return names if self.strict_status else names | {"status": []}

    def telling_columns(self, dtypes: pd.Series) -> list[Hashable]:
        """Those with no role whose header alone gives a reason to look at their values."""
        of_taxa = _columns_of_taxa(self.free, self.selection)
        export = export_of(dtypes.index)
        return [
            name
            for name in self.free
            if name in dtypes
            and (
                words.term(name) in _TELLING_TERMS
                or name in of_taxa
                or (export is not None and name == export.individual)
                or ("count" in self.open_roles and dtypes[name].kind in "iuf")
            )
        ]


def _columns_of_taxa(free: Iterable[Hashable], selection: Selection) -> list[Hashable]:
    given = selection.taxa
    return list(telling_names(free, given).values()) if given.needs_lineages else []


def _without_taxa(roles: FrameRoles, selection: Selection) -> Roles:
    """The free columns, but for those that ``collapse=`` or ``rank=`` reads."""
    of_taxa = _columns_of_taxa(roles.free(), selection)
    return Roles(name for name in roles.free() if name not in of_taxa)


def _status_is_the_count(roles: FrameRoles, given: Arguments) -> bool:
    """Whether one column has both roles: it is given both, or it is the default one of counts."""
    if not pd.api.types.is_hashable(given.status) or roles.names[given.status] != 1:
        return False
    if given.count is not AUTO:
        return pd.api.types.is_hashable(given.count) and bool(given.count == given.status)
    is_default = words.term(given.status) in ("count", "individualcount")
    return is_default and bool((rules.read_as_numbers(roles.values(given.status)) > 1).any())


def _refuse_named_counts(roles: FrameRoles, selection: Selection) -> None:
    """A column that is named like a count may not be the likeliest to hold the counts."""
    free = [
        Column(roles.values(name))
        for name in roles.free()
        if roles.names[name] == 1 and name not in selection.ignore
    ]
    if not any(
        words.is_count(column.name, column.values.dtype.kind in "biuf")
        and not roles.is_blank(column.name)
        for column in free
    ):
        return
    for candidate in counts.ranked(free)[:1]:
        name = candidate.column.name
        raise InputError.of(
            "unused_counts",
            f"There is no 'count' column, but there is {show(name)}.",
            phrase(
                "If it holds the counts, pass {}. If each row is one individual, pass {}.",
                Argument("count", name),
                Argument("count", None),
            ),
        )
