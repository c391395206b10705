"""The cells of a text file or a sheet, as codes into their distinct texts."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from richness._stats.arrays import Array


def cleaned(text: str) -> str:
    """A label without its surrounding spaces, visible or not, in one Unicode form."""
    if text.isascii():
        return text.strip()
    text = text.replace("\xa0", " ").replace("\u202f", " ")  # spaces that do not break
    return unicodedata.normalize("NFC", text.strip().strip("\ufeff\u200b\u2060").strip())


@dataclass(frozen=True)
class Grid:
    """Rows that are not blank. Code 0 is the empty text; in one column, a text has one code."""

    codes: Array
    texts: Array
    lines: Array  # each row's line in the file, from 1
    count_fields: Callable[[int], int]  # on a line of the file, blank ones included
    numbers: Array | None = None  # for each text, the number that a workbook stored, or NaN
    columns_dropped: int = 0  # from the left

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, number: int) -> list[str]:
        return self.texts[self.codes[number]].tolist()

    def distinct(self, column: int) -> list[str]:
        return self.texts[np.flatnonzero(np.bincount(self.codes[:, column]))].tolist()

    def marks(self, holds: Callable[[str], bool]) -> Array:
        """For each cell, whether this holds of its text."""
        used = np.flatnonzero(np.bincount(self.codes.ravel("K")))
        of_code = np.zeros(len(self.texts), bool)
        of_code[used] = [holds(text) for text in self.texts[used].tolist()]
        return of_code[self.codes]

    def starts_with(self, start: str) -> Array:
        """For each row, whether its first cell does."""
        return self.take(slice(None), slice(0, 1)).marks(lambda text: text.startswith(start))[:, 0]

    def length(self, row: int) -> int:
        """The fields that a row had, blank ones included."""
        filled = int(np.flatnonzero(self.codes[row]).max(initial=-1)) + 1
        return max(self.count_fields(int(self.lines[row])) - self.columns_dropped, filled)

    def take(self, rows: Array | slice, columns: slice = slice(None)) -> Grid:
        if not isinstance(rows, slice) and rows.dtype == bool and rows.all():
            rows = slice(None)  # which makes no copy
        return replace(
            self,
            codes=self.codes[rows, columns],
            lines=self.lines[rows],
            columns_dropped=self.columns_dropped + (columns.start or 0),
        )

    def blanked(self, texts: Collection[str], columns: Sequence[bool] | bool = True) -> Grid:
        """With these texts as blanks, in all the columns or the marked ones."""
        is_listed = self.marks(texts.__contains__) & columns
        return replace(self, codes=np.where(is_listed, 0, self.codes)) if is_listed.any() else self

    def trimmed(self) -> Grid:
        """Without blank rows, and without the blank columns at the right."""
        filled = self.codes > 0
        width = int(np.flatnonzero(filled.any(axis=0)).max(initial=0)) + 1
        return self.take(np.asarray(filled.any(axis=1)), slice(0, width))
