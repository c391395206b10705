"""The cells of a dense or sparse matrix that are neither zero nor blank."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._stats.arrays import Array, blocks
from richness._tables.heuristics import words
from richness._tables.validation.faults import cells, is_boolean, row_locator
from richness._tables.validation.rules import as_numbers, is_number, typed_counts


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


def from_frame(frame: pd.DataFrame, *, presence_is_enough: bool = False) -> Matrix:
    """A mark such as 'x' is a presence. Beside counts, that takes ``presence_is_enough``."""
    frame, marked = _as_numbers(frame)
    rows = []
    columns = []
    counts = []
    dtypes = frame.dtypes.tolist()
    row_filled = np.zeros(len(frame), bool)
    column_filled = np.zeros(frame.shape[1], bool)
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
    only_marks = bool(marked) and found[2].max(initial=0) <= 1
    if marked and not (only_marks or presence_is_enough):
        raise InputError.of(
            "uncounted_presences",
            f"There are marks of presence among the counts, in {examples(marked)}.",
            phrase("Fill in their counts, or use {} with samples.", Argument("kind", "incidence")),
        )
    return Matrix(found[0], found[1], found[2], row_filled, column_filled, boolean or bool(marked))


def _pieces(frame: pd.DataFrame) -> Iterator[tuple[Array, Array | None, Array]]:
    """Columns, the rows stored if not all are, and their values, a few million at a time."""
    dtypes = frame.dtypes.tolist()
    plain = np.array([isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes])
    for block in blocks(np.full(plain.sum(), len(frame)), 2**22):
        if len(positions := np.flatnonzero(plain)[block]):
            yield positions, None, frame.iloc[:, positions].to_numpy(dtype=np.float64)
    for j in np.flatnonzero(~plain):
        values = frame.iloc[:, j].array
        dtype = dtypes[j]
        if isinstance(dtype, pd.SparseDtype):
            fill = dtype.fill_value
            if fill is not pd.NA and (fill == 0 or fill != fill):
                yield np.array([j]), values.sp_index.indices, as_numbers(values.sp_values)[:, None]
                continue
            values = np.asarray(values)
        yield np.array([j]), None, as_numbers(values)[:, None]


def _as_numbers(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Hashable]]:
    """The table without text, and the columns that had marks of presence."""
    text = [
        j
        for j, dtype in enumerate(frame.dtypes)
        if dtype.kind not in "biuf" and not all(map(is_number, frame.iloc[:, j].dropna().tolist()))
    ]
    typed = {j: found for j in text if (found := typed_counts(frame.iloc[:, j]))}
    if len(typed) == 1:  # alone, a column such as 001, 002, 003 is more likely to be of labels
        ((j, found),) = typed.items()
        if not found.marked.any() and _may_be_labels(frame.iloc[:, j]):
            typed = {}
    if refused := [j for j in text if j not in typed]:
        raise _text_among_counts(frame, refused)
    frame = frame.copy(deep=False)
    for j, found in typed.items():
        frame.isetitem(j, np.where(found.marked, 1, found.values))
    return frame, [frame.columns[j] for j, found in typed.items() if found.marked.any()]


def _may_be_labels(column: pd.Series) -> bool:
    lengths = column.astype(str).str.len()
    return words.is_label(column.name) or (
        lengths.nunique() == 1 and column.is_unique and len(column) > 2
    )


def _text_among_counts(frame: pd.DataFrame, text: list[int]) -> InputError:
    first = frame.iloc[:, text[0]]
    unreadable = ~np.isfinite(as_numbers(pd.to_numeric(first.astype(str), errors="coerce")))
    unreadable &= first.notna().to_numpy()
    rows = np.flatnonzero(unreadable if unreadable.any() else first.notna())
    role = (
        phrase("If it names the species, use {}", Argument("species_names_in", first.name))
        if words.is_species(first.name)
        else phrase("Give such a column a role, as in {}", Argument("site", first.name))
    )
    return InputError.of(
        "text_in_counts",
        f"There is text among the counts, in {examples(frame.columns[text])}: "
        f"{cells(rows[:3], first.array, row_locator(frame.index))}.",
        phrase(
            "{}; or leave it out with {}. If it should hold counts, correct those cells and "
            "{convert_to_numbers}.",
            role,
            Argument("ignore", [first.name]),
        ),
    )
