"""The cells of a text file or a sheet, as codes into their distinct texts."""

from __future__ import annotations

import array
import itertools
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from richness._arrays import Array, owners, ranges
from richness._io.source import check_size


def cleaned(text: str) -> str:
    """A label without its surrounding spaces, visible or not, in one Unicode form."""
    if text.isascii():
        return text.strip()
    text = text.replace("\xa0", " ").replace("\u202f", " ")  # spaces that do not break
    return unicodedata.normalize("NFC", text.strip().strip("\ufeff\u200b\u2060").strip())


@dataclass(frozen=True)
class Grid:
    """Rows that are not blank. Code 0 is the empty text."""

    codes: Array
    texts: Array
    lengths: Array  # the fields that each row had, blank ones included
    lines: Array  # each row's line in the file, from 1

    @classmethod
    def of(cls, rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
        """From each row's line number and fields."""
        numbered: dict[str, int] = defaultdict(itertools.count().__next__)
        numbered[""]
        flat, sizes, numbers = array.array("i"), array.array("q"), array.array("q")
        for line, fields in rows:
            flat.extend(map(numbered.__getitem__, fields))
            sizes.append(len(fields))
            numbers.append(line)
        tidy: dict[str, int] = defaultdict(itertools.count().__next__)
        recode = np.array([tidy[cleaned(text)] for text in numbered], np.int32)

        lengths, values = np.array(sizes), recode[np.asarray(flat)]
        filled = values > 0
        row, column = owners(lengths)[filled], ranges(np.zeros_like(lengths), lengths)[filled]
        used = np.bincount(row, minlength=len(lengths)) > 0
        shape = int(used.sum()), int(column.max(initial=0)) + 1
        check_size(shape[0] * shape[1])
        codes = np.zeros(shape, np.int32)
        codes[(np.cumsum(used) - 1)[row], column] = values[filled]
        return cls(
            codes, np.array(list(tidy), dtype=object), lengths[used], np.array(numbers)[used]
        )

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, number: int) -> list[str]:
        return self.texts[self.codes[number]].tolist()

    def take(self, rows: Array | slice, columns: slice = slice(None)) -> Grid:
        lengths = self.lengths[rows] - (columns.start or 0)
        return Grid(self.codes[rows, columns], self.texts, lengths, self.lines[rows])
