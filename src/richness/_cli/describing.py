"""From a file's table and the flags to a Survey."""

from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import pandas as pd

import richness
from richness._messages.errors import InputError
from richness._tables.heuristics.layout import TableShape, evident_layout
from richness._tables.roles import Roles, listed
from richness._tables.taxa.arguments import TaxonArguments
from richness._tables.taxa.listing import telling_names

COLUMN_ROLES = ("species", "site", "sample", "count", "status", "by", "units", "population")
TAXON_FLAGS = ("rank", "collapse", "taxonomy", "unidentified")


def describe(table: pd.DataFrame, args: Namespace) -> tuple[richness.Survey, bool]:
    """The survey, and whether its sites can be compared."""
    roles = _roles(table, args)
    layout = "long" if args.units_row else _layout(table, roles, args.wide)
    if layout == "long":
        return table.richness(**roles), True
    if layout == "frequencies":
        _refuse(
            roles, ["sample", "status", "ignore", "keep", *TAXON_FLAGS], "Frequency counts have"
        )
        return table.richness.from_frequencies(**roles), False
    _refuse(roles, ["count", "status", *["species"] * (layout == "columns")], "This matrix has")
    return _labelled(table, layout, roles).richness.from_wide(layout, **roles), True


def _roles(table: pd.DataFrame, args: Namespace) -> dict[str, Any]:
    """The accessor's arguments, from the flags that were given."""
    roles = {
        role: _column(role, getattr(args, role), table)
        for role in COLUMN_ROLES
        if getattr(args, role) is not None
    }
    if len(roles.get("species") or []) == 1:
        (roles["species"],) = roles["species"]
    for role in ("ignore", "keep"):
        if given := getattr(args, role):
            roles[role] = [_label(text, table) for text in given]
    for role in TAXON_FLAGS:
        if text := getattr(args, role):
            roles[role] = int(text) if text.isdigit() and role != "taxonomy" else text
    if args.taxonomy and args.taxonomy not in table.columns and Path(args.taxonomy).is_file():
        roles["taxonomy"] = richness.read(args.taxonomy)
    return {**roles, "kind": args.kind, "merge_labels": args.merge_labels}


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


def _layout(table: pd.DataFrame, roles: dict[str, Any], wide: TableShape | None) -> TableShape:
    if wide:
        return wide
    if "species" in roles or "count" in roles:
        return "long"
    of_taxa = _columns_of_taxa(table, roles)
    table = table.loc[:, ~table.columns.to_flat_index().isin([*roles.get("ignore", []), *of_taxa])]
    return evident_layout(table, roles.get("site"), has_roles="sample" in roles or "by" in roles)


def _columns_of_taxa(table: pd.DataFrame, roles: dict[str, Any]) -> list[Hashable]:
    """Those of lineages and of ranks above the species, if they will be read."""
    given = TaxonArguments.of(roles)
    found = telling_names(table.columns, given) if given.needs_lineages else {}
    return [name for key, name in found.items() if key != "species"]


def _refuse(roles: dict[str, Any], unusable: list[str], subject: str) -> None:
    if given := [role for role in unusable if role in roles]:
        message = f"{subject} no use for --{given[0]}."
        remedy = (
            "Give --units instead." if given[0] == "sample" else "Leave out that flag or --wide."
        )
        raise InputError.of("bad_argument", message, remedy)


def _labelled(table: pd.DataFrame, layout: TableShape, roles: dict[str, Any]) -> pd.DataFrame:
    """A matrix with its first column, or the species' column, as its index."""
    if layout == "index" and (species := roles.pop("species", None)):
        names = Roles(table.columns)
        return table.set_index([names.claim("species", name) for name in listed(species)])
    first = table.columns[0]
    has_role = any(first in listed(roles.get(role)) for role in ("sample", "by", "ignore"))
    is_text = isinstance(table.index, pd.RangeIndex) and table.dtypes.iloc[0].kind not in "biuf"
    return table.set_index(first) if is_text and not has_role and "site" not in roles else table
