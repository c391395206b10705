"""mothur's ``.shared`` files."""

import re
from typing import Any

import numpy as np
import pandas as pd

from richness._io.formats.long_records import records
from richness._io.grid import Grid
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._tables.heuristics.words import squeezed
from richness._tables.layouts import wide_cells

_TOP = 20  # rows that are looked at
_LABEL = re.compile(r"unique|0\.\d+|\d|tx|ASV|userLabel|dummy")  # a distance, a rank or a method


def is_mothur(names: list[str]) -> bool:
    first = [squeezed(name) for name in names[:3]]
    return first[:2] == ["label", "group"] and first[-1].startswith("num")


def lacks_its_header(grid: Grid) -> bool:
    """Older releases write none. Each row's third number says how many counts follow."""
    return _rows_state_their_lengths(grid, column=2)


def default_names(grid: Grid) -> list[str]:
    n_otus = grid.codes.shape[1] - 3
    return [
        "label",
        "Group",
        "numOtus",
        *(f"Otu{j + 1:0{len(str(n_otus))}}" for j in range(n_otus)),
    ]


def warn_if_not_by_group(grid: Grid) -> None:
    """A ``.list``, ``.rabund`` or ``.sabund`` file, whose second number says how many follow."""
    body = grid.take(slice(1, None)) if grid.row(0)[0] == "label" else grid
    if _rows_state_their_lengths(body, column=1):
        warn(
            "not_counts",
            "This looks like mothur's .list, .rabund or .sabund, whose rows are ways of binning, "
            "and not sites.",
            "Read the .shared file that mothur's make.shared gives.",
        )


def _rows_state_their_lengths(grid: Grid, column: int) -> bool:
    """Judged by the first rows, which must also start with one of mothur's labels."""
    if not len(grid) or grid.codes.shape[1] < column + 3:
        return False
    return all(
        _LABEL.fullmatch(grid.texts[row[0]])
        and grid.texts[row[column]] == str(np.count_nonzero(row[column + 1 :]))
        for row in grid.codes[:_TOP]
    )


def rows_of_label(names: list[str], body: Grid, label: Any) -> tuple[list[str], Grid]:
    """The rows of one label, which is a way of binning, under the last header above them."""
    labels = body.texts[body.codes[:, 0]]
    choices = [text for text in dict.fromkeys(labels) if text != names[0]]
    if label is None and len(choices) > 1:
        raise InputError.of(
            "several_labels",
            f"The file has the labels {examples(choices)}.",
            phrase("Choose one with {label}."),
        )
    numbers = pd.to_numeric(pd.Series(choices), errors="coerce")
    wanted = [c for c, n in zip(choices, numbers, strict=True) if label in (None, c, n)]
    if not wanted:
        raise InputError.of(
            "bad_argument",
            phrase(
                "{} is not in the file, which has {}.", Argument("label", label), examples(choices)
            ),
        )
    rows = np.flatnonzero(labels == wanted[0])
    headers = np.flatnonzero(labels[: rows[0]] == names[0])
    return body.row(headers[-1]) if len(headers) else names, body.take(rows)


def from_table(table: pd.DataFrame) -> pd.DataFrame:
    """A ``.shared`` file of one label: a row for each group."""
    counts = table.iloc[:, 3:].set_axis(pd.Index(table.iloc[:, 1]).rename(None))
    stated = pd.to_numeric(table.iloc[:, 2], errors="coerce")
    found = counts.notna().sum(axis=1)
    if len(short := np.flatnonzero(stated.to_numpy() > found.to_numpy())):
        raise InputError.of(
            "damaged_file",
            f"The group {examples(counts.index[short])} has fewer counts than its numOtus. "
            "The file may be cut short: fetch it again, or correct numOtus.",
        )
    matrix = wide_cells.from_frame(counts)
    return records(counts.index, counts.columns, matrix.row, matrix.column, matrix.value)
