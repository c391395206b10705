"""The cells of a dense or sparse matrix that are neither zero nor blank."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from richness._arrays import Array, blocks
from richness._errors import InputError, examples, show
from richness._tables.roles import names_species
from richness._tables.validation import as_numbers, cells, is_boolean, row_locator


class Matrix(NamedTuple):
    row: Array
    column: Array
    value: Array
    row_filled: Array  # has a cell that is not blank
    column_filled: Array
    boolean: bool

    def transposed(self) -> Matrix:
        return Matrix(
            self.column, self.row, self.value, self.column_filled, self.row_filled, self.boolean
        )


def from_frame(frame: pd.DataFrame) -> Matrix:
    _require_numbers(frame)
    rows, columns, counts, dtypes = [], [], [], frame.dtypes.tolist()
    row_filled, column_filled = np.zeros(len(frame), bool), np.zeros(frame.shape[1], bool)
    for positions, stored, values in _pieces(frame):
        filled = values == values
        row, column = np.nonzero(filled & (values != 0))
        rows.append(row if stored is None else stored[row])
        columns.append(positions[column])
        counts.append(values[row, column].astype(np.float64))
        if stored is None or np.isnan(dtypes[positions[0]].fill_value):
            row_filled[slice(None) if stored is None else stored] |= filled.any(axis=1)
            column_filled[positions] = filled.any(axis=0)
        else:
            not_blank = np.ones(len(frame), bool)
            not_blank[stored] = filled[:, 0]
            row_filled |= not_blank
            column_filled[positions] = not_blank.any()
    boolean = bool(column_filled.any()) and all(
        is_boolean(frame.iloc[:, j]) for j in np.flatnonzero(column_filled)
    )
    found = [np.concatenate(parts) for parts in (rows, columns, counts)]
    return Matrix(found[0], found[1], found[2], row_filled, column_filled, boolean)


def _pieces(frame: pd.DataFrame) -> Iterator[tuple[Array, Array | None, Array]]:
    """Columns, the rows stored if not all are, and their values, a few million at a time."""
    dtypes = frame.dtypes.tolist()
    plain = np.array([isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes])
    for block in blocks(np.full(plain.sum(), len(frame)), 2**22):
        if len(positions := np.flatnonzero(plain)[block]):
            yield positions, None, frame.iloc[:, positions].to_numpy(dtype=np.float64)
    for j in np.flatnonzero(~plain):
        values, dtype = frame.iloc[:, j].array, dtypes[j]
        if isinstance(dtype, pd.SparseDtype):
            fill = dtype.fill_value
            if fill is not pd.NA and (fill == 0 or fill != fill):
                yield np.array([j]), values.sp_index.indices, as_numbers(values.sp_values)[:, None]
                continue
            values = np.asarray(values)
        yield np.array([j]), None, as_numbers(values)[:, None]


def _require_numbers(frame: pd.DataFrame) -> None:
    numeric = ("integer", "floating", "mixed-integer-float", "boolean", "empty")
    text = [
        j
        for j, dtype in enumerate(frame.dtypes)
        if dtype.kind not in "biuf"
        and pd.api.types.infer_dtype(frame.iloc[:, j].astype(object).dropna()) not in numeric
    ]
    if not text:
        return
    first = frame.iloc[:, text[0]]
    unreadable = ~np.isfinite(as_numbers(pd.to_numeric(first.astype(str), errors="coerce")))
    unreadable &= first.notna().to_numpy()
    rows = np.flatnonzero(unreadable if unreadable.any() else first.notna())
    name = show(first.name)
    mend = (
        f"If it names the species, use df.set_index({name}).richness.from_wide('index')"
        if names_species(first.name)
        else f"Give such a column a role, as in site={name}, or make it the index"
    )
    raise InputError(
        f"There is text among the counts, in {examples(frame.columns[text])}: "
        f"{cells(rows[:3], first.array, row_locator(frame.index))}. {mend}; or leave it out with "
        f"ignore=[{name}]. If it should hold counts, correct those cells and convert it with "
        "pd.to_numeric."
    )
