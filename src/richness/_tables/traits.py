"""A table of traits or of distances, as the user gave it: its species, and its checks."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._formulas.gower import Trait
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._stats.arrays import Array
from richness._tables.heuristics.words import MISSING, SPREADSHEET_ERRORS, squeezed
from richness._tables.labels import spelling_variants
from richness._tables.matching import loosely, positions_in

ROUNDING = 1e-9  # of the largest distance: what arithmetic may leave of a 0
MANY_NAMES = 10  # so many texts, all different, are hardly categories
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_CATEGORIES = ("string", "boolean", "categorical", "empty")
_UNKNOWN = {*MISSING, *SPREADSHEET_ERRORS, "?"} - {"none"}  # a species may well have none
_NOT_TRAITS = ("id", "speciesid", "taxonid", "index", "unnamed0")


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
    if not n_named(best := max(in_order, key=n_named)):
        return titled[0] if titled else None
    if best is None and is_row_number and 0 in table.index and "0" not in wanted:
        warn(
            "doubtful_traits",
            "The species were matched with the table's index, which looks like row numbers.",
            "Name the column that holds them with set_index(). If the index is right, name it with "
            "rename_axis('species').",
        )
    return best


def traits_of(table: pd.DataFrame) -> list[Trait]:
    if len(table) == table.shape[1] > 1 and (positions_in(table.index, table.columns) >= 0).all():
        raise InputError.of(
            "bad_argument",
            "The columns of traits= are its species, so it seems to hold distances.",
            "Pass it as distances=.",
        )
    return [_trait(name, column) for name, column in table.items()]


def _trait(name: Hashable, column: pd.Series) -> Trait:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return Trait(_with_blanks(column.cat.codes.to_numpy()), bool(column.cat.ordered))
    if column.dtype.kind == "O":
        column = column.mask([isinstance(value, str) and not value.strip() for value in column])
    held = pd.api.types.infer_dtype(column.dropna())
    if held in _NUMBERS:
        return _measured(name, column)
    if held not in _CATEGORIES:
        of_each_type = {type(value): value for value in column.dropna()}
        raise InputError.of(
            "bad_trait",
            f"The trait {show(name)} is neither all numbers nor all categories: it has "
            f"{examples(of_each_type.values())}.",
            "Convert it with pd.to_numeric or astype('category'), or leave it out.",
        )
    codes, categories = pd.factorize(column)
    if held == "string" and (doubt := _doubt_of_text(categories, column.count())):
        warn(
            "doubtful_traits",
            f"Each text of the trait {show(name)} is taken as a category, but {doubt}.",
            "Mend it or leave it out. If it is right, convert it with astype('category').",
        )
    return Trait(_with_blanks(codes), is_ordered=False)


def _measured(name: Hashable, column: pd.Series) -> Trait:
    values = _as_numbers(column)
    if len(endless := column.index[np.isinf(values)]):
        message = f"The trait {show(name)} is infinite for {examples(endless)}."
        raise InputError.of("bad_trait", message, "Give a number, or leave it blank.")
    if squeezed(name) in _NOT_TRAITS:
        warn(
            "doubtful_traits",
            f"The column {show(name)} is taken as a trait, but is named like a row's number.",
            "Leave it out. If it is a trait, rename it.",
        )
    return Trait(values, is_ordered=True)


def _doubt_of_text(categories: pd.Index, n_species: int) -> str | None:
    is_number = ~np.isnan(_as_numbers(categories.to_series().str.replace(",", ".")))
    if is_number.mean() > 0.5:
        return f"it has numbers, such as {examples(categories[is_number])}"
    if blanks := [text for text in categories if text.strip().casefold() in _UNKNOWN]:
        return f"{examples(blanks)} may stand for a blank"
    if variants := spelling_variants(categories):
        return f"{examples(categories[variants[0]])} may be one"
    if len(categories) == n_species >= MANY_NAMES:
        return "no two species have the same, so it may hold names"
    return None


def _with_blanks(codes: Array) -> Array:
    return np.where(codes < 0, np.nan, codes)


def _as_numbers(column: pd.Series) -> Array:
    """NaN for whatever is no number."""
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def distances_of(table: pd.DataFrame) -> Array:
    """From a table whose columns are in the order of its rows."""
    distances = np.empty(table.shape)
    for j, (_, column) in enumerate(table.items()):
        distances[:, j] = _as_numbers(column)

    def refuse(is_bad: Array, fault: str, remedy: str) -> None:
        if is_bad.any():
            i, j = np.unravel_index(is_bad.argmax(), is_bad.shape)
            raise InputError.of(
                "bad_distances",
                f"{is_bad.sum():,} value(s) of distances= {fault}, such as "
                f"{show(table.iat[i, j])} from {show(table.index[i])} to "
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


def column_of_each_row(table: pd.DataFrame) -> Array:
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
