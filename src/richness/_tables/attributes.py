"""``attributes=``: facts about each site, such as its treatment, that split nothing."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._stats.arrays import Array
from richness._tables import cube_coordinates
from richness._tables.labels import Coded, Labels
from richness._tables.matching import common_codes, keys_of_index, positions_in

# The columns of the results that have a row for each site, and so have the attributes too.
RESULT_COLUMNS = {
    *("effort", "total", "observed", "f1", "f2", "coverage", "cv", "fisher_alpha", "k", "f"),
    *("estimator", "estimate", "se", "lower", "upper", "note", "q", "method", "fraction"),
    *("needed", "model", "aicc", "chi2", "df", "p_value"),
}

_SAMPLE_ID = re.compile(r"id|#?sample[-_ .]?(id|name)", re.IGNORECASE)

Attributes = dict[Hashable, pd.Index]  # each has a value for each site


def attributes_of(labels: Labels) -> Attributes:
    return labels.attributes if labels.cube is None else cube_coordinates.as_attributes(labels)


def with_attributes(labels: Labels, added: Attributes) -> Labels:
    """With these too, in the place of any of the same names."""
    for name in added:
        if name in RESULT_COLUMNS or name in labels.key_names:
            what = "a column of the results" if name in RESULT_COLUMNS else "a key of the survey"
            message = f"The attribute {show(name)} has the name of {what}."
            raise InputError.of("name_clash", message, "Give it another name.")
    if labels.cube is None:
        return replace(labels, attributes=labels.attributes | added)
    return cube_coordinates.with_coordinates(labels, added)


def attribute_sources(given: Any) -> tuple[Any, ...]:
    """``attributes=`` as names of columns, and DataFrames."""
    if given is None:
        return ()
    sources = []
    for each in given if isinstance(given, list | tuple | pd.Index) else [given]:
        source = each.to_series() if isinstance(each, xr.DataArray) else each
        if isinstance(source, pd.Series) and source.name is not None:
            source = source.to_frame()
        if not (isinstance(source, pd.DataFrame) or pd.api.types.is_hashable(source)):
            raise InputError.of(
                "bad_argument",
                f"attributes= cannot take this {type(each).__name__}, which has no name.",
                "Give names of columns, a DataFrame, or a Series with a name. Add a mapping by "
                "site afterwards, with assign(name=mapping).",
            )
        sources.append(source)
    return tuple(sources)


def column_names(sources: Sequence[Any]) -> list[Hashable]:
    return [source for source in sources if not isinstance(source, pd.DataFrame)]


def attached(
    labels: Labels,
    sources: Sequence[Any],
    column: Callable[[Hashable], pd.Series],
    site_of_row: Array,
) -> Labels:
    """With the attributes of these sources. ``column`` gives the table's own, by name."""
    found: Attributes = {}
    for source in sources:
        if isinstance(source, pd.DataFrame):
            more = from_table(source, labels)
        else:
            more = {source: one_value(column(source), site_of_row, np.arange(len(labels)), labels)}
        if repeated := [name for name in more if name in found]:
            message = f"The attribute {examples(repeated)} is given twice."
            raise InputError.of("name_clash", message, "Leave one out, or rename it.")
        found |= more
    return with_attributes(labels, found) if found else labels


def on_example(labels: Labels, sources: Sequence[Any]) -> Labels:
    """For one made-up site, which has the attributes that are columns: some value of the others."""
    found = {}
    for source in sources:
        if not isinstance(source, pd.DataFrame):
            found[source] = labels.attributes[source]
            continue
        has_site = any(name in source for name in labels.site_names)
        keys = [*labels.key_names, None if has_site else _sample_ids(source, labels)]
        for name in source.columns.drop(keys, errors="ignore"):
            first = source[name].dropna().reset_index(drop=True).reindex([0])
            found[name] = pd.Index(first, name=name)
    return with_attributes(replace(labels, attributes={}), found)


def from_table(table: pd.DataFrame, labels: Labels, role: str = "attributes") -> Attributes:
    """Its columns that are no keys, for each site. A site that it lacks gets blanks."""
    if table.columns.has_duplicates:
        repeated = examples(table.columns[table.columns.duplicated()])
        raise InputError.of("name_clash", f"{role}= has {repeated} twice.", "Rename one.")
    table = _with_sample_ids_as_sites(table, labels, role)
    own, theirs = common_codes(*_keys(table, labels, role))
    if len(lacking := np.flatnonzero(~np.isin(own, theirs))):
        warn(
            "sites_without_attributes",
            f"{role}= has nothing for {len(lacking):,} site(s), which get blanks: "
            f"{examples(lacking, labels.describe)}.",
            "Add them, under the labels that the survey has for them.",
        )
    names = [name for name in table if name not in labels.key_names]
    used = table[theirs >= 0]
    return {name: one_value(used[name], theirs[theirs >= 0], own, labels) for name in names}


def _sample_ids(table: pd.DataFrame, labels: Labels) -> Hashable | None:
    """The first column, if it is named as QIIME's metadata names that of the samples."""
    has_row_numbers = table.index.names == [None] and table.index.dtype.kind in "iu"
    # Among sites that are numbers, an id that only numbers the rows would match by chance.
    if not has_row_numbers or len(labels.site_names) != 1 or labels.sites.dtype.kind != "O":
        return None
    first = next(iter(table.columns), None)
    return first if _SAMPLE_ID.fullmatch(str(first)) and first not in labels.key_names else None


def _with_sample_ids_as_sites(table: pd.DataFrame, labels: Labels, role: str) -> pd.DataFrame:
    """Each sample of a QIIME table is a site, so its metadata lists the sites as samples."""

    def has_sites(name: Hashable) -> bool:
        return bool(np.any(positions_in(labels.sites, pd.Index(table[name].array)) >= 0))

    ids = _sample_ids(table, labels)
    if ids is None or not has_sites(ids):
        return table
    site = labels.site_names[0]
    if site not in table:
        return table.rename(columns={ids: site})
    if has_sites(site):
        return table
    warn(
        "attribute_left_out",
        f"{role}= is matched by {show(ids)}. Its column {show(site)} is left out, since the "
        "survey's sites have that name.",
        "Rename the column to keep it.",
    )
    table = table.copy()
    table[site] = table[ids]
    return table


def _keys(table: pd.DataFrame, labels: Labels, role: str) -> tuple[list[pd.Index], list[pd.Index]]:
    """The survey's key columns that the table has, and the table's own."""
    index = table.index
    named = dict(zip(labels.key_names, labels.key_columns(), strict=True))
    in_table = [name for name in named if name in index.names or name in table]
    own = [named[name] for name in in_table]
    given = [
        index.get_level_values(name) if name in index.names else pd.Index(table[name].array)
        for name in in_table
    ]
    # Unless it is matched by some other key alone, as a table of years is, its index is the site.
    lacks_site = not set(in_table) & set(labels.site_names)
    is_numbered = index.name is None and index.dtype.kind in "iu" and labels.sites.dtype.kind == "O"
    is_only_rows = is_numbered or (index.name is None and isinstance(index, pd.RangeIndex))
    if not in_table or (lacks_site and not is_only_rows and not set(index.names) & set(named)):
        if index.names == [None] and index.dtype.kind in "iu":
            _refuse_row_numbers(table, labels, role)
        of_site, of_index = keys_of_index(role, index, labels)
        return own + of_site, given + of_index
    return own, given


def _refuse_row_numbers(table: pd.DataFrame, labels: Labels, role: str) -> None:
    """Rows are numbered from 0 and plots from 1, so each plot would get its neighbour's values."""
    index = table.index
    if len(labels.site_names) != 1:
        return
    is_default = isinstance(index, pd.RangeIndex) and index.start == 0 and index.step == 1
    has_site_zero = positions_in(labels.sites, pd.Index([0]))[0] >= 0
    rivals = [name for name in table if _lists_the_sites(table[name], labels.sites)]
    if (is_default and not has_site_zero) or (rivals and table.shape[1] > 1):
        site = show(labels.site_names[0])
        raise InputError.of(
            "no_such_column",
            f"{role}= has no column {site}, and its index seems to number the rows, not the sites.",
            f"Use set_index({show(rivals[0]) if rivals else '...'}) on the column that has the "
            f"sites. If the index does have them, name it with rename_axis({site}).",
        )


def _lists_the_sites(column: pd.Series, sites: pd.Index) -> bool:
    """Whether it has each site once, in another order than its index."""
    values = pd.Index(column.astype(str) if column.dtype == object else column.array)
    if not values.is_unique or np.array_equal(values, column.index):
        return False
    return bool(np.all(positions_in(values, sites) >= 0))


def one_value(values: pd.Series, owner: Array, owner_of_site: Array, labels: Labels) -> pd.Index:
    """For each site, the value that the rows of its owner agree on, blanks aside."""
    codes = Coded.of(values).codes
    filled = np.flatnonzero(codes >= 0)
    filled_owner = owner if len(filled) == len(owner) else owner[filled]
    row = np.full(owner_of_site.max() + 1, -1)
    row[filled_owner] = filled
    differs = np.append(codes, -1)[row][filled_owner] != codes[filled]
    if differs.any():
        other = filled[differs.argmax()]
        sites = np.flatnonzero(np.isin(owner_of_site, filled_owner[differs]))
        first = np.flatnonzero(owner_of_site == owner[other])[0]
        raise InputError.of(
            "varying_attribute",
            f"The attribute {show(values.name)} has more than one value at {len(sites):,} "
            f"site(s). At {labels.describe(first)} it is {show(values.iloc[other])} and "
            f"{show(values.iloc[row[owner[other]]])}.",
            "An attribute has one value at a site. Correct it; or, if it tells sites or visits "
            "apart, name it in site= or by= instead.",
        )
    found = values.reset_index(drop=True).reindex(row[owner_of_site])
    return pd.Index(found.array, found.dtype, name=values.name, tupleize_cols=False)
