"""Results as DataFrames."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import pandas as pd

from richness._formulas.uncertainty import notes
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._results.rows import TEXT_COLUMNS, Rows, SpeciesCounts, Square
from richness._runtime.interrupting import on_a_thread
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._tables.labels import Labels

MANY_ROWS = 2**15


def site_names(labels: Labels, n_sites: int) -> list[Hashable]:
    """The names of a result's site keys."""
    if not labels.has_sites or n_sites == 0:
        return []
    name = labels.sites.name
    return [name] if n_sites == 1 else [f"{name}_1", f"{name}_2"]


def require_distinct(names: Iterable[Hashable]) -> None:
    index = pd.Index(list(names), dtype=object, tupleize_cols=False)
    if index.has_duplicates:
        raise InputError.of(
            "name_clash",
            f"{examples(index[index.duplicated()])} is a name in your table and also in this "
            "result. Rename it in the table.",
        )


def from_rows(rows: Rows, labels: Labels) -> pd.DataFrame:
    key_names = [*(column.name for column in labels.by), *site_names(labels, len(rows.sites))]
    require_distinct([*key_names, *rows.names()])
    coded = [(column, rows.group) for column in labels.by]
    if labels.has_sites:
        coded += [(labels.sites, labels.site.take(sites)) for sites in rows.sites]
    coded += [(axis.labels, axis.codes) for axis in rows.axes]
    taken = run_each(_labels_at, coded, threaded=len(rows.group) > MANY_ROWS)
    keys: dict[Any, Any] = dict(zip(key_names, taken, strict=False))
    of_axes = zip(rows.axes, taken[len(key_names) :], strict=True)
    values: dict[str, Any] = {axis.name: column for axis, column in of_axes}
    for name, column in rows.columns.items():
        if name == "note":
            values[name] = pd.Categorical.from_codes(column, notes.NAMES)
        else:
            values[name] = (
                pd.Index(TEXT_COLUMNS[name]).take(column) if name in TEXT_COLUMNS else column
            )
    return pd.DataFrame(keys | {name: values[name] for name in rows.names()}, copy=False)


def _labels_at(coded: tuple[pd.Index, Array]) -> pd.Index:
    labels, codes = coded
    if len(labels) == 1 and len(codes) > MANY_ROWS and isinstance(labels.dtype, pd.StringDtype):
        piece = labels.take(codes[:MANY_ROWS])  # Arrow joins pieces without copying their text
        return piece.append([piece] * (len(codes) // MANY_ROWS))[: len(codes)]
    return on_a_thread(partial(labels.take, codes), len(codes))


def from_square(square: Square, labels: Labels) -> pd.DataFrame:
    keys = [key.take(square.rows) for key in labels.key_columns()]
    index = keys[0] if len(keys) == 1 else pd.MultiIndex.from_arrays(keys)
    return pd.DataFrame(square.values, index, labels.sites.take(square.columns), copy=False)


def from_species(counts: SpeciesCounts, labels: Labels) -> pd.DataFrame:
    keys = {column.name: column.take(counts.group) for column in labels.by}
    sites = labels.sites.take(counts.columns).tolist()
    require_distinct([*keys, labels.species.name, *sites])
    keys[labels.species.name] = labels.species.take(counts.species)
    return pd.concat([pd.DataFrame(keys), pd.DataFrame(counts.values, columns=sites)], axis=1)
