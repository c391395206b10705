"""From a file's table and the flags to a Survey."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import pandas as pd

import richness
from richness._tables.roles import DARWIN_CORE, looks_like_count


def _layout(table: pd.DataFrame, args: Namespace) -> str:
    """Long, unless the flags or the column names leave no doubt that it is something else."""
    if args.wide:
        return args.wide
    table = table.drop(columns=args.ignore or [], errors="ignore")
    layout = _evident_layout(table, args)
    if args.ignore and layout not in ("columns", "index"):
        raise richness.InputError("--ignore is for wide tables. Pass --wide, or --wide index.")
    return layout


def _evident_layout(table: pd.DataFrame, args: Namespace) -> str:
    names = {str(name).casefold(): name for name in table.columns}
    site_flag = None if str(args.site).casefold() == "none" else args.site
    if args.species or args.count or DARWIN_CORE["species"].casefold() in names:
        return "long"
    if {"k", "f"} <= set(names) and "species" not in names:
        return "frequencies"
    if any(looks_like_count(name) for name in names if "species" in names or name != "total"):
        return "long"
    numeric = sum(dtype.kind in "biuf" for dtype in table.dtypes)
    if "species" not in names:
        site = names.get(str(site_flag or "site").casefold())
        matrix = site in table and numeric >= 2 and table.loc[:, [site]].iloc[:, 0].is_unique
        return "columns" if matrix else "long"
    roles = site_flag or args.sample or args.by or {"site", "sample", "units"} & set(names)
    matrix = numeric >= max(len(names) - 1, 2) and table[[names["species"]]].iloc[:, 0].is_unique
    return "index" if matrix and not roles else "long"


def describe(table: pd.DataFrame, args: Namespace) -> tuple[richness.Survey, bool]:
    """The survey, and whether its sites can be compared."""
    layout = _layout(table, args)
    roles: dict[str, Any] = {"merge_labels": args.merge_labels}
    for role in (
        "species",
        "site",
        "sample",
        "count",
        "by",
        "kind",
        "units",
        "population",
        "ignore",
    ):
        given = getattr(args, role)
        if given is not None:
            roles[role] = _value(role, given, table)
    if layout == "long":
        survey = table.richness(**roles)
    elif layout == "frequencies":
        if "sample" in roles:
            raise richness.InputError("Frequency counts have no samples. Give units= instead.")
        survey = table.richness.from_frequencies(**roles)
    else:
        if "count" in roles or ("species" in roles and layout == "columns"):
            raise richness.InputError(
                "A wide table has no column of counts or, unless its rows "
                "are species, of species. Leave out that flag or --wide."
            )
        if layout == "index" and (name := roles.pop("species", None)):
            if name not in table:
                raise richness.InputError(f"species={name!r}: there is no such column.")
            table = table.set_index(name)
        elif isinstance(table.index, pd.RangeIndex) and table.dtypes.iloc[0].kind not in "biuf":
            first = table.columns[0]
            if first not in (*(args.sample or []), *(args.by or []), *(args.ignore or [])):
                table = table.set_index(first) if "site" not in roles else table
        if ignored := roles.pop("ignore", None):
            labels = table.iloc[:, 0] if isinstance(table.index, pd.RangeIndex) else table.index
            rows = [name for name in ignored if name in set(labels)]
            roles["ignore"] = [name for name in ignored if name in table or name not in rows]
            table = table[~labels.isin(rows)]
        survey = table.richness.from_wide(layout, **roles)
    return survey, layout != "frequencies"


def _value(role: str, given: str | list[str], table: pd.DataFrame) -> Any:
    if isinstance(given, list):
        return None if [_value(role, name, table) for name in given] == [None] else given
    if given in table.columns:
        return given
    if role in ("units", "population"):
        try:
            return float(given)
        except ValueError:
            pass
    return None if given.casefold() == "none" else given
