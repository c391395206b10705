"""What the formats that describe themselves end in: long records under the default names."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._runtime.interrupting import on_a_thread
from richness._stats.arrays import Array


def records(
    sites: Any, species: Any, site: Array, column: Array, count: Array, **by_species: Any
) -> pd.DataFrame:
    """From the cells of a matrix that are not zero. An empty site gets a row with no species."""
    sites = pd.Index(sites)
    species = pd.Index(species)
    for role, labels in (("species", species), ("site", sites)):
        if labels.has_duplicates:
            raise InputError.of(
                "repeated_labels",
                f"The {role} {examples(labels[labels.duplicated()].unique())} came up more than "
                "once. Rename the repeats, or add them up.",
            )
    empty = np.flatnonzero(np.bincount(site, minlength=len(sites)) == 0)
    site = np.append(site, empty)
    column = np.append(column, np.full(len(empty), -1))
    count = np.append(count, np.zeros(len(empty)))
    order = on_a_thread(partial(np.lexsort, [column, site]), len(site))
    site = site[order]
    column = column[order]
    count = count[order]

    def of_species(values: Any) -> Any:
        series = pd.Series(np.asarray(values, dtype=object)).infer_objects()
        return (
            series.astype("Int64" if series.dtype.kind == "i" else series.dtype)
            .reindex(column)
            .array
        )

    whole = np.all((count == np.floor(count)) & (np.abs(count) < 2**53))
    return pd.DataFrame(
        {
            "site": sites.take(site),
            "species": of_species(species),
            "count": count.astype(np.int64) if whole else count,
            **{name: of_species(values) for name, values in by_species.items()},
        }
    )


KEY = "id"  # joins a Darwin Core extension to its core


def as_text(labels: Any) -> Any:
    """So that 7 in one file meets '7' in another."""
    return labels.astype("string")


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The files of one table. A column that is text in any of them is text in all."""
    tables = [table for table in tables if len(table)] or tables[:1]
    if len(tables) == 1:
        return tables[0]
    is_text = {name for table in tables for name in table if table[name].dtype.kind == "O"}

    def alike(column: pd.Series) -> pd.Series:
        is_odd = column.name in is_text and column.dtype.kind != "O"
        return column.astype(str).where(column.notna()) if is_odd else column

    filled = [table.dropna(axis=1, how="all") for table in tables]
    whole = pd.concat([table.apply(alike) for table in filled], ignore_index=True)
    return whole.reindex(columns=list(dict.fromkeys(name for table in tables for name in table)))


def joined(core: pd.DataFrame, records: pd.DataFrame, is_sample: Any) -> pd.DataFrame:
    """The records with their core's columns, and then the samples that have no record."""
    if KEY not in core or KEY not in records:
        message = "The archive does not say which column joins its files."
        raise InputError.of("damaged_file", message, "Fetch it again.")
    keys = pd.Index(as_text(core[KEY]))
    if not keys.is_unique:
        message = f"The archive lists {examples(keys[keys.duplicated()].unique())} more than once."
        raise InputError.of("repeated_labels", message, "Keep one row for each.")
    row = keys.get_indexer(as_text(records[KEY]))
    if (row < 0).any():
        warn(
            "unmatched_records",
            f"{(row < 0).sum():,} record(s) refer to something that the archive does not list: "
            f"{examples(records[KEY][row < 0].unique())}. They lack its columns.",
            "Fill those in, or drop the records.",
        )
    empty = np.flatnonzero(is_sample & ~np.isin(np.arange(len(core)), row))
    own_row = np.append(np.arange(len(records)), np.full(len(empty), -1))
    core_row = np.append(row, empty)
    table = {name: _taken(core[name], core_row) for name in core.columns.drop(KEY)}
    for name in records.columns.drop(KEY):
        own = _taken(records[name], own_row)
        table[name] = _filled_from(own, table[name]) if name in table else own
    return pd.DataFrame(table)


def _filled_from(own: pd.Series, of_core: pd.Series) -> pd.Series:
    """A term that both files have: the record's value, or else its core's."""
    if own.isna().all():
        return of_core
    if own.dtype != of_core.dtype:
        own = as_text(own)
        of_core = as_text(of_core)
    return own.where(own.notna(), of_core)


def _taken(values: pd.Series, rows: Any) -> pd.Series:
    """Row −1 is blank. Whole numbers stay whole."""
    if values.dtype.kind in "iu" and (rows < 0).any():
        values = values.astype("Int64")
    return pd.Series(values.array.take(rows, allow_fill=bool((rows < 0).any())))
