"""A table's columns, and how the labels of one go with those of another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from richness._stats.arrays import Array
from richness._tables.heuristics.columns import Column

MOST_ROWS = 40_000  # that are compared: stretches of neighbours, from all over the table
STRETCHES = 20
MOST_NUMERIC = 120  # columns from each end of a matrix; those between are taken for counts
_BLANKS = {"", "NA", "N/A", "n/a", "na", "-", "?"}


class Overview:
    def __init__(self, frame: pd.DataFrame, left_out: Sequence[Hashable] = ()) -> None:
        self.frame = frame
        self.rows: Array | slice = slice(None)
        if len(frame) > MOST_ROWS:
            starts = np.linspace(0, len(frame) - MOST_ROWS // STRETCHES, STRETCHES).astype(int)
            self.rows = (starts[:, None] + np.arange(MOST_ROWS // STRETCHES)).ravel()
        self.n_rows = min(len(frame), MOST_ROWS)
        self.levels = [n for n in frame.index.names if n is not None and n not in frame.columns]
        self._codes: dict[Column, Array] = {}

        uses = Counter(frame.columns)
        is_numeric = np.array([dtype.kind in "biuf" for dtype in frame.dtypes], bool)
        unread = set(np.flatnonzero(is_numeric)[MOST_NUMERIC:-MOST_NUMERIC].tolist())
        values = [pd.Series(frame.index.get_level_values(name)) for name in self.levels]
        for j, name in enumerate(frame.columns):
            if j not in unread and pd.notna(name) and (uses[name] == 1 or is_numeric[j]):
                values.append(frame.iloc[:, j].reset_index(drop=True))
        self.columns = [Column(each) for each in values if each.name not in left_out]
        self.n_unread = len(unread)

    def named(self, names: Sequence[Hashable]) -> list[Column]:
        own = {column.name: column for column in self.columns}
        return [own[name] for name in names if name in own]

    def row_labels(self) -> list[Hashable]:
        """Those of an index that has no name and does more than number the rows."""
        index = self.frame.index
        is_text = index.names == [None] and index.dtype.kind not in "biuf"
        return index.tolist() if is_text else []

    def codes(self, columns: Sequence[Column]) -> Array:
        """A number for each combination of their labels, in the rows that are compared."""
        combined = np.zeros(self.n_rows, np.int64)
        for column in columns:
            if column not in self._codes:
                self._codes[column] = _factorized(column.values.iloc[self.rows]) + 1
            own = self._codes[column]
            combined = pd.factorize(combined * (own.max(initial=0) + 1) + own)[0]
        return combined

    def n_labels(self, columns: Sequence[Column]) -> int:
        return int(self.codes(columns).max(initial=-1)) + 1

    def splits(self, column: Column, keys: Sequence[Column]) -> bool:
        """Whether it differs among the rows that agree in the keys."""
        return self.n_labels([*keys, column]) > self.n_labels(keys)

    def is_blank(self, column: Column) -> Array:
        """For each of the rows that are compared."""
        self.codes([column])
        return self._codes[column] == 0

    def comes_in_runs(self, column: Column) -> bool:
        """As a place does, whose records were typed together."""
        changes = np.count_nonzero(np.diff(self.codes([column])))
        return bool(changes <= min(3 * self.n_labels([column]), self.n_rows / 3))


def _factorized(values: pd.Series) -> Array:
    try:
        codes, labels = pd.factorize(values)
    except TypeError:  # lists, which are no labels
        return np.full(len(values), -1)
    is_blank = [isinstance(label, str) and label.strip() in _BLANKS for label in labels.tolist()]
    return np.where(np.array([*is_blank, True])[codes], -1, codes)
