"""From a file's table and the flags to a Survey."""

from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import pandas as pd

import richness
from richness._api.suggest import Suggestion, suggestion, with_offer, without_offers
from richness._messages.errors import InputError
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.layout import TableShape, declared_shape
from richness._tables.heuristics.overview import Overview
from richness._tables.roles import Roles, listed
from richness._tables.suggest.draft import UNUSABLE, names_in
from richness._tables.taxa.arguments import TaxonArguments
from richness._tables.taxa.listing import telling_names

COLUMN_ROLES = (
    *("species", "site", "sample", "count", "status", "by", "units", "population"),
    *("attributes", "k", "f"),
)
TAXON_FLAGS = ("rank", "collapse", "taxonomy", "unidentified")


def describe(table: pd.DataFrame, args: Namespace) -> tuple[richness.Survey, bool]:
    """The survey, and whether its sites can be compared."""
    roles = _roles(table, args)
    layout = _stated_layout(args) or _default_layout(table, roles)
    try:
        with without_offers():
            return _described(table, layout, dict(roles)), layout != "frequencies"
    except InputError as error:
        raise with_offer(error, table, roles, _stated_layout(args)) from None


def suggest(table: pd.DataFrame, args: Namespace) -> Suggestion:
    roles = _roles(table, args)
    if layout := _stated_layout(args):
        _refuse_unusable(roles, layout)
    return suggestion(table, roles, layout)


def _described(table: pd.DataFrame, layout: TableShape, roles: dict[str, Any]) -> richness.Survey:
    _refuse_unusable(roles, layout)
    if layout == "long":
        return table.richness(**roles)
    if layout == "frequencies":
        return table.richness.from_frequencies(**roles)
    table = _labelled(table, layout, roles)
    return table.richness.from_wide(**{"species": layout, **roles})


def _roles(table: pd.DataFrame, args: Namespace) -> dict[str, Any]:
    """The accessor's arguments, from the flags that were given."""
    roles = {
        role: _column(role, getattr(args, role), table)
        for role in COLUMN_ROLES
        if getattr(args, role) is not None
    }
    for role in ("species", "site"):
        if len(roles.get(role) or []) == 1:
            (roles[role],) = roles[role]
    if args.wide == "columns" and isinstance(roles.get("species"), str):
        roles["species"] = _ends(roles["species"], table)
    for role in ("ignore", "keep"):
        if given := getattr(args, role):
            roles[role] = [_label(text, table) for text in given]
    for role in TAXON_FLAGS:
        if text := getattr(args, role):
            roles[role] = int(text) if text.isdigit() and role != "taxonomy" else text
    if args.taxonomy and args.taxonomy not in table.columns and Path(args.taxonomy).is_file():
        roles["taxonomy"] = richness.read(args.taxonomy)
    settings = {"kind": args.kind, "merge_labels": args.merge_labels}
    return roles | {name: value for name, value in settings.items() if value is not None}


def _column(role: str, given: str | list[str], table: pd.DataFrame) -> Any:
    if isinstance(given, list):
        return None if [_column(role, name, table) for name in given] == [None] else given
    if given in table.columns:
        return given
    if role in ("units", "population"):
        try:
            return float(given)
        except ValueError:
            pass
    return None if given.casefold() == "none" else given


def _label(text: str, table: pd.DataFrame) -> Any:
    """A flag's 7 is the number 7, unless the table has it as text."""
    if not text.isdigit() or text in table.columns or text in table.index:
        return text
    return text if table.select_dtypes(exclude="number").isin([text]).any(axis=None) else int(text)


def _ends(text: str, table: pd.DataFrame) -> slice | str:
    """FIRST:LAST, whose names may have colons of their own."""
    ends = [(text[:i], text[i + 1 :]) for i, mark in enumerate(text) if mark == ":"]
    known = [pair for pair in ends if all(name in table.columns for name in pair)]
    return slice(*(known or ends)[0]) if ends else text


def _stated_layout(args: Namespace) -> TableShape | None:
    if args.units_row:
        return "long"
    return args.wide or ("frequencies" if args.k or args.f else None)


def _default_layout(table: pd.DataFrame, roles: dict[str, Any]) -> TableShape:
    """What the table is judged to be, if its header says so too. Else its error offers that."""
    if "species" in roles or "count" in roles:
        return "long"
    left_out = [*roles.get("ignore", []), *listed(roles.get("attributes"))]
    overview = Overview(table, [*left_out, *_columns_of_taxa(table, roles)])
    has_keys = any(roles.get(role) for role in ("sample", "by"))
    return declared_shape(overview, listed(roles.get("site")), has_keys=has_keys)


def _columns_of_taxa(table: pd.DataFrame, roles: dict[str, Any]) -> list[Hashable]:
    """Those of lineages and of ranks above the species, if they will be read."""
    given = TaxonArguments.of(roles)
    found = telling_names(table.columns, given) if given.needs_lineages else {}
    return [name for key, name in found.items() if key != "species"]


def _refuse_unusable(roles: dict[str, Any], layout: TableShape) -> None:
    unusable = [role for role in UNUSABLE[layout] if role in roles]
    if layout == "columns" and not isinstance(roles.get("species", slice(None)), slice):
        unusable.append("species")
    if unusable:
        subject = "Frequency counts have" if layout == "frequencies" else "This table has"
        remedy = {
            "sample": "Give --units instead.",
            "species": "Leave out that flag or --wide, or give it as FIRST:LAST.",
        }.get(unusable[0], "Leave out that flag or --wide.")
        raise InputError.of("bad_argument", f"{subject} no use for --{unusable[0]}.", remedy)


def _labelled(table: pd.DataFrame, layout: TableShape, roles: dict[str, Any]) -> pd.DataFrame:
    """A matrix with its first column, or the species' column, as its index."""
    if layout == "index" and (species := roles.pop("species", None)):
        names = Roles(table.columns)
        return table.set_index([names.claim("species", name) for name in listed(species)])
    first = Column(table.iloc[:, 0])
    others = ("sample", "by", "ignore", "attributes", "taxonomy")
    has_role = any(first.name in names_in(roles.get(role)) for role in others)
    is_text = isinstance(table.index, pd.RangeIndex) and first.values.dtype.kind not in "biuf"
    # from_wide joins a genus to its epithet.
    is_label = is_text and not has_role and first.meaning.what != "genus"
    return (
        table.set_index(first.name) if is_label and not {"site", "species"} & set(roles) else table
    )
