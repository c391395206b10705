"""A table of traits or of distances, as the user gave it: its species, and its checks."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._formulas.gower import Trait
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._stats.arrays import Array
from richness._tables.matching import loosely, positions_in

ROUNDING = 1e-9  # of the largest distance: what arithmetic may leave of a 0
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_CATEGORIES = ("string", "boolean", "categorical", "empty")


def by_species(argument: str, given: Any, species: pd.Index) -> pd.DataFrame:
    """The table, with the names of its species as its index."""
    table = _as_frame(argument, given, species.name)
    if (column := _species_column(table, species)) is not None:
        names = pd.Index(table.iloc[:, column].to_numpy(object))
        table = table.iloc[:, np.arange(table.shape[1]) != column].set_axis(names)
    table = table[table.index.to_flat_index().notna()]
    if len(repeated := table.index[table.index.duplicated()].unique()):
        raise InputError.of(
            "repeated_species",
            f"{len(repeated):,} species have several rows in {argument}=: {examples(repeated)}.",
            "Give each species one row, such as the mean of its measurements.",
        )
    if table.empty:
        message = f"{argument}= holds no values."
        raise InputError.of("bad_argument", message, "Give a row for each species.")
    return table


def _as_frame(argument: str, given: Any, species_name: Hashable) -> pd.DataFrame:
    if isinstance(given, xr.DataArray) and given.ndim in (1, 2):
        first = [dim for dim in given.dims if dim in ("species", species_name)]
        given = given.transpose(*first, ...).to_pandas()
    elif isinstance(given, xr.Dataset) and len(given.dims) == 1:
        given = given.reset_coords(drop=True).to_dataframe()
    if not isinstance(given, pd.DataFrame | pd.Series):
        raise InputError.of(
            "bad_argument",
            f"A {type(given).__name__} cannot be used as {argument}=.",
            "Give a DataFrame with a row for each species, by name. richness.read() gives one "
            "from a file.",
        )
    return pd.DataFrame(given)


def _species_column(table: pd.DataFrame, species: pd.Index) -> int | None:
    """The place of the one that names the most of these species. None stands for the index."""
    wanted = set(map(loosely, species))

    def n_named(column: int | None) -> int:
        names = table.index if column is None else table.iloc[:, column]
        return len(wanted.intersection(map(loosely, names)))

    titles = {"species", loosely(species.name)}
    titled = [j for j, name in enumerate(table.columns) if loosely(name) in titles]
    texts = [j for j, dtype in enumerate(table.dtypes) if dtype.kind == "O"]
    is_row_number = table.index.dtype.kind in "iu" and table.index.name is None
    in_order = [*titled, *texts, None] if is_row_number else [*titled, None, *texts]
    return max(in_order, key=n_named)


def traits_of(table: pd.DataFrame) -> list[Trait]:
    if len(table) == table.shape[1] > 1 and (positions_in(table.index, table.columns) >= 0).all():
        raise InputError.of(
            "bad_argument",
            "The columns of traits= are its species, so it seems to hold distances.",
            "Pass it as distances=.",
        )
    return [_trait(name, column) for name, column in table.items()]


def _trait(name: Hashable, column: pd.Series) -> Trait:
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return Trait(_with_blanks(column.cat.codes.to_numpy()), is_ordered=True)
    held = pd.api.types.infer_dtype(column.dropna())
    if held in _CATEGORIES:
        return Trait(_with_blanks(pd.factorize(column)[0]), is_ordered=False)
    if held not in _NUMBERS:
        raise InputError.of(
            "bad_trait",
            f"The trait {show(name)} is neither all numbers nor all categories: it has "
            f"{examples(column.dropna().groupby(lambda at: str(type(column[at]))).first())}.",
            "Convert it with pd.to_numeric or astype('category'), or leave it out.",
        )
    values = _as_numbers(column)
    if len(endless := column.index[np.isinf(values)]):
        message = f"The trait {show(name)} is infinite for {examples(endless)}."
        raise InputError.of("bad_trait", message, "Give a number, or leave it blank.")
    return Trait(values, is_ordered=True)


def _with_blanks(codes: Array) -> Array:
    return np.where(codes < 0, np.nan, codes)


def _as_numbers(column: pd.Series) -> Array:
    """NaN for whatever is no number."""
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def distances_of(table: pd.DataFrame) -> Array:
    """With the columns in the order of the rows."""
    columns = _column_of_each_row(table)
    distances = np.empty(table.shape)
    for row, (_, column) in zip(np.argsort(columns), table.items(), strict=True):
        distances[:, row] = _as_numbers(column)

    def refuse(is_bad: Array, fault: str, remedy: str) -> None:
        if is_bad.any():
            i, j = np.unravel_index(is_bad.argmax(), is_bad.shape)
            raise InputError.of(
                "bad_distances",
                f"{is_bad.sum():,} value(s) of distances= {fault}, such as "
                f"{show(table.iat[i, columns[j]])} from {show(table.index[i])} to "
                f"{show(table.index[j])}.",
                remedy,
            )

    refuse(~np.isfinite(distances), "are no finite number", "Fill both halves of the table.")
    rounding = ROUNDING * distances.max(initial=0)
    refuse(distances < -rounding, "are negative", "Give distances of at least 0.")
    refuse(
        np.diagflat(distances.diagonal() > rounding),
        "on the diagonal are not 0",
        "If these are similarities, give 1 minus them.",
    )
    refuse(
        np.abs(distances - distances.T) > rounding,
        "differ from the distance the other way",
        "Give a symmetric table.",
    )
    np.fill_diagonal(distances, 0)
    return np.maximum(distances, distances.T).clip(0)


def _column_of_each_row(table: pd.DataFrame) -> Array:
    is_square = len(table) == table.shape[1] and table.columns.is_unique
    if is_square and ((found := positions_in(table.columns, table.index)) >= 0).all():
        return found
    alone = [
        f"The {line}s {examples(own[lacks])} have no {other_line}."
        for line, own, other_line, other in (
            ("row", table.index, "column", table.columns),
            ("column", table.columns, "row", table.index),
        )
        if (lacks := positions_in(other.unique(), own) < 0).any()
    ]
    size = f"distances= has {len(table):,} rows and {table.shape[1]:,} columns."
    raise InputError.of(
        "bad_distances",
        " ".join([size, *alone]),
        "Give a square table, whose rows and columns name the same species. Pass a table of "
        "traits as traits=.",
    )
