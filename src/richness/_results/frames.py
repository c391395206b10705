"""Results as DataFrames."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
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


def with_ending(name: Hashable, ending: str) -> Hashable:
    return f"{name}{ending}" if ending else name


def endings(n_sites: int) -> list[str]:
    """Of the names of the keys and attributes of each of a row's sites."""
    return ["_1", "_2"] if n_sites == 2 else [""] * n_sites


def site_names(labels: Labels, n_sites: int) -> list[Hashable]:
    """The names of a result's site keys."""
    return [with_ending(name, end) for end in endings(n_sites) for name in labels.site_names]


def require_distinct(names: Iterable[Hashable]) -> None:
    index = pd.Index(list(names), dtype=object, tupleize_cols=False)
    if index.has_duplicates:
        raise InputError.of(
            "name_clash",
            f"{examples(index[index.duplicated()])} is a name in your table and also in this "
            "result. Rename it in the table.",
        )


def from_rows(rows: Rows, labels: Labels) -> pd.DataFrame:
    ends = endings(len(rows.sites))
    key_names = [*labels.by_names, *site_names(labels, len(rows.sites))]
    key_names += [with_ending(name, end) for name in labels.attributes for end in ends]
    require_distinct([*key_names, *rows.names()])
    coded = [(column, rows.group) for column in labels.by]
    levels = [(level.labels, level.codes[labels.site]) for level in labels.site_levels()]
    coded += [(distinct, codes.take(sites)) for sites in rows.sites for distinct, codes in levels]
    attributes = (with_categories(labels) if len(ends) == 2 else labels).attributes
    coded += [(values, sites) for values in attributes.values() for sites in rows.sites]
    coded += [(axis.labels, axis.codes) for axis in rows.axes]
    taken = run_each(_labels_at, coded, threaded=len(rows.group) > MANY_ROWS)
    keys: dict[Any, Any] = dict(zip(key_names, taken, strict=False))
    of_axes = zip(rows.axes, taken[len(key_names) :], strict=True)
    found: dict[str, Any] = {axis.name: labelled for axis, labelled in of_axes}
    for name, data in rows.columns.items():
        if name == "note":
            found[name] = pd.Categorical.from_codes(data, notes.NAMES)
        else:
            found[name] = pd.Index(TEXT_COLUMNS[name]).take(data) if name in TEXT_COLUMNS else data
    return pd.DataFrame(keys | {name: found[name] for name in rows.names()}, copy=False)


def with_categories(labels: Labels) -> Labels:
    """For the attributes that are text, which would take far more memory in a row for each pair."""
    attributes = {
        name: values.astype("category") if pd.api.types.infer_dtype(values) == "string" else values
        for name, values in labels.attributes.items()
    }
    return replace(labels, attributes=attributes)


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
