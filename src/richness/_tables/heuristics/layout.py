"""Whether a table is long or wide, for the command line, which has to guess."""

from collections.abc import Hashable
from typing import Literal

import pandas as pd

from richness._tables.heuristics import words

# "columns" and "index" are matrices, named after where their species are.
TableShape = Literal["long", "frequencies", "columns", "index"]


def evident_layout(table: pd.DataFrame, site: Hashable | None, *, has_roles: bool) -> TableShape:
    """Long, unless the table plainly is not. ``has_roles``: a sample or a group was named."""
    columns = {words.term(name): name for name in table.columns}
    numeric = sum(dtype.kind in "biuf" for dtype in table.dtypes)
    if numeric == table.shape[1]:  # the axes' own names, as `read` gives some formats
        if table.columns.nlevels > 1 or words.is_species(table.index.name):
            return "index"
        if words.is_species(table.columns.name):
            return "columns"
    if words.DARWIN_CORE["species"].casefold() in columns:
        return "long"
    if "species" not in columns:
        if {"k", "f"} <= set(columns):
            return "frequencies"
        # Beside many species, a column called Total is a margin and not the count.
        if any(words.is_count(name) for name in columns if name != "total"):
            return "long"
        label = columns.get(words.term(site or "site"))
        return "columns" if numeric >= 2 and _is_unique(table, label) else "long"
    if site or has_roles or {"site", "sample", "units"} & set(columns):
        return "long"
    if any(map(words.is_count, columns)):
        return "long"
    matrix = numeric >= max(table.shape[1] - 1, 2) and _is_unique(table, columns["species"])
    return "index" if matrix else "long"


def _is_unique(table: pd.DataFrame, name: Hashable | None) -> bool:
    return name in table and table.loc[:, [name]].iloc[:, 0].is_unique
