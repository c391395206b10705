"""The cells of a dense or sparse matrix that are neither zero nor blank."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.quoting import examples, show
from richness._stats.arrays import Array, blocks
from richness._tables.heuristics import words
from richness._tables.validation.faults import MOST_CELLS, Located, is_boolean, refuse
from richness._tables.validation.rules import as_numbers, is_number, read_as_numbers, typed_counts

HIGHEST_CLASS = 10  # of cover

SomeCells = list[tuple[Located, Array]]  # columns, each with some of its rows


class Matrix(NamedTuple):
    row: Array
    column: Array
    value: Array
    row_filled: Array  # has a cell that is not blank
    column_filled: Array
    boolean: bool
    is_cover: bool = False  # it was written in Braun-Blanquet's classes

    def transposed(self) -> Matrix:
        return self._replace(
            row=self.column,
            column=self.row,
            row_filled=self.column_filled,
            column_filled=self.row_filled,
        )

    def located(self, frame: pd.DataFrame) -> Located:
        """In the table that these cells came from."""

        def locate(cell: int) -> str:
            row = show(frame.index[self.row[cell]])
            return f"row {row} of column {show(frame.columns[self.column[cell]])}"

        def address(cells: Array) -> tuple[pd.Index, pd.Index]:
            return frame.columns[self.column[cells]], frame.index[self.row[cells]]

        return Located(pd.Series(self.value, copy=False), "The table", locate, address)


def from_frame(frame: pd.DataFrame) -> Matrix:
    """Of a table that must hold nothing but numbers, or nothing but marks of presence."""
    matrix, not_counts = with_faults(frame, presence_is_enough=False)
    refuse(not_counts)
    return matrix


def with_faults(frame: pd.DataFrame, presence_is_enough: bool) -> tuple[Matrix, list[Diagnostic]]:
    """The numbers, and the faults of the cells that are none.

    A mark such as 'x' is a presence. Beside counts, that takes ``presence_is_enough``.
    """
    frame, marked, is_cover, not_counts = _as_numbers(frame)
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
    if is_cover:  # a column may happen to have only the classes that are digits
        found[2][(found[2] > 0) & (found[2] <= HIGHEST_CLASS)] = 1
    only_marks = bool(marked) and found[2].max(initial=0) <= 1
    if marked and not (only_marks or presence_is_enough):
        not_counts.append(_marks_among_counts(marked))
    boolean = boolean or bool(marked)
    matrix = Matrix(found[0], found[1], found[2], row_filled, column_filled, boolean, is_cover)
    return matrix, not_counts


def retyped(counts: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """With numbers in the columns that only some of the table's other rows had made text."""
    counts = counts.copy(deep=False)
    for j in np.flatnonzero([dtype.kind in "OU" for dtype in counts.dtypes]):
        column = counts.iloc[:, j]
        whole = table.get(column.name)
        if isinstance(whole, pd.Series) and _has_words(whole) and not _has_words(column):
            counts.isetitem(j, read_as_numbers(column))
    return counts


def _has_words(column: pd.Series) -> bool:
    unread = column[np.isnan(read_as_numbers(column))].dropna().astype(str)
    return not unread.str.strip().str.casefold().isin(words.MISSING).all()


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


def _as_numbers(frame: pd.DataFrame) -> tuple[pd.DataFrame, SomeCells, bool, list[Diagnostic]]:
    """The table without text; its marks of presence; whether of cover; the fault of other text."""
    text = [
        j
        for j, dtype in enumerate(frame.dtypes)
        if dtype.kind not in "biuf" and not all(map(is_number, frame.iloc[:, j].dropna().tolist()))
    ]
    typed = {j: found for j in text if (found := typed_counts(frame.iloc[:, j]))}
    if len(typed) == 1:  # alone, a column such as 001, 002, 003 is more likely to be of labels
        ((j, found),) = typed.items()
        are_plots = found.is_cover and found.marked.all() and frame.shape[1] > 1  # 1a, 1b, 2a
        if are_plots or (not found.marked.any() and _may_be_labels(frame.iloc[:, j])):
            typed = {}
    if is_cover := any(found.is_cover for found in typed.values()):
        typed = {j: found for j in text if (found := typed_counts(frame.iloc[:, j], is_cover))}
    columns = {j: Located.column(frame.iloc[:, j], frame.index) for j in text}
    refused = [columns[j] for j in text if j not in typed]
    marks = [(columns[j], np.flatnonzero(found.marked)) for j, found in typed.items()]
    frame = frame.copy(deep=False)
    for j in text:
        if j in typed:
            frame.isetitem(j, np.where(typed[j].marked, 1, typed[j].values))
        else:  # what numbers it has may have faults of their own
            frame.isetitem(j, read_as_numbers(columns[j].values))
    not_counts = [_text_among_counts(refused)] if refused else []
    return frame, [(column, rows) for column, rows in marks if len(rows)], is_cover, not_counts


def _may_be_labels(column: pd.Series) -> bool:
    lengths = column.astype(str).str.len()
    return words.is_label(column.name) or (
        lengths.nunique() == 1 and column.is_unique and len(column) > 2
    )


def _first_cells(found: SomeCells) -> tuple[tuple[Any, Any, Any], ...]:
    cells = itertools.chain.from_iterable(column.cells(rows) for column, rows in found)
    return tuple(itertools.islice(cells, MOST_CELLS))


def _marks_among_counts(marked: SomeCells) -> Diagnostic:
    names = examples(column.values.name for column, _ in marked)
    return Diagnostic(
        "uncounted_presences",
        f"There are marks of presence among the counts, in {names}.",
        phrase("Fill in their counts, or use {} with samples.", Argument("kind", "incidence")),
        cells=_first_cells(marked),
    )


def _unreadable(column: pd.Series) -> Array:
    """The rows that are no numbers or, if each can be read as one, all that are filled."""
    is_filled = column.notna().to_numpy()
    unreadable = is_filled & ~np.isfinite(read_as_numbers(column))
    return np.flatnonzero(unreadable if unreadable.any() else is_filled)


def _text_among_counts(columns: list[Located]) -> Diagnostic:
    found = [(column, _unreadable(column.values)) for column in columns]
    first = columns[0].values
    role = (
        phrase("If it names the species, use {}", Argument("species_names_in", first.name))
        if words.is_species(first.name)
        else phrase("Give such a column a role, as in {}", Argument("site", first.name))
    )
    return Diagnostic(
        "text_in_counts",
        f"There is text among the counts, in {examples(each.values.name for each in columns)}: "
        f"{columns[0].quoted(found[0][1][:3])}.",
        phrase(
            "{}; or leave it out with {}. If it should hold counts, correct those cells and "
            "{convert_to_numbers}.",
            role,
            Argument("ignore", [first.name]),
        ),
        cells=_first_cells(found),
    )
