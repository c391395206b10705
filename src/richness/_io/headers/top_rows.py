"""Which of a file's first rows is its header. A row that could be data is never moved to."""

import re

import numpy as np

from richness._io.formats.mothur import is_mothur
from richness._io.formats.qiime import is_qiime
from richness._io.grid import Grid
from richness._tables.heuristics import words

_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d+)?", re.IGNORECASE)
_TOP = 100  # rows that are looked at
_MOST_TITLES = 20


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_amount(cell: str) -> bool:
    """A number, or what stands for one: a mark of presence, or a Braun-Blanquet cover class."""
    text = cell.casefold()
    is_class = words.is_cover_class(text, lettered=True)
    return is_number(cell) or text in words.PRESENCE_MARKS or is_class


def is_word(cell: str) -> bool:
    """Whether a cell could not stand among counts."""
    text = cell.casefold()
    return any(map(str.isalpha, cell)) and not (
        is_number(cell) or text in words.MISSING or text in words.PRESENCE_MARKS
    )


class TopRows:
    def __init__(self, grid: Grid) -> None:
        self.rows = [grid.row(i) for i in range(min(len(grid), _TOP))]
        self.filled = [[cell for cell in row if cell] for row in self.rows]
        lower = len(self.rows) // 3  # from here on they are surely of the table
        self.width = int(np.median([len(row) for row in self.filled[lower:]]) + 0.5)
        self.widest = max(len(row) for row in self.filled)
        columns = zip(*self.rows[lower:][-25:], strict=True)
        self.numeric_columns = [j for j, cells in enumerate(columns) if _holds_amounts(cells)]

    def first_of_the_table(self) -> int:
        """The first row that is neither a comment nor a title in a cell of its own."""
        for i, cells in enumerate(self.filled):
            if self._is_commented_header(i):
                return i
            over_a_header = i + 1 < len(self.rows) and not self._is_data(i + 1)
            is_title = len(cells) == 1 and self.rows[i][0] != ""
            is_title &= self.width > 2 or (self.width == 2 and over_a_header)
            if not (self._is_comment(i) or is_title):
                return i
        return 0

    def header(self) -> int:
        first = self._first_wide_enough()
        if is_qiime(self.filled[first]) or is_mothur(self.filled[first]):
            return first
        # A title can be as wide as the table. Only a row that cannot be data takes its place.
        later = range(first, min(len(self.rows), _MOST_TITLES))
        if named := [i for i in later if self._is_wide_enough(i) and self._names_roles(i)]:
            most = max(named, key=lambda i: len(self.filled[i]))
            titles_above = all(self._could_be_title(i) for i in range(first, most))
            if titles_above and not self._is_better_header(first, most):
                return most
        # A header with blank names looks like a title, but a title is not followed by data.
        above = first - 1
        if first and self._is_data(first) and not self._is_comment(above):
            numbered = all(map(is_number, self.filled[first][1:])) and self.widest > 2
            if self.widest == 2 or (len(self.filled[above]) > 1 and not numbered):
                return self._top_of_the_numbers(above)
        return first

    def _top_of_the_numbers(self, i: int) -> int:
        """Up to the row that names the columns of numbers, though rows below it are wider."""
        while i and self._is_data(i) and self._spans_the_numbers(i - 1):
            i -= 1
        return i

    def _spans_the_numbers(self, i: int) -> bool:
        n_filled = sum(bool(self.rows[i][j]) for j in self.numeric_columns)
        return n_filled > max(len(self.numeric_columns) / 2, 1) and not self._is_comment(i)

    def is_surely_a_comment(self, i: int) -> bool:
        """It starts with #, and is not shaped like a record of a site such as "#12"."""
        if not self._is_comment(i):
            return False
        if self.numeric_columns:
            return not self._is_data(i) or self.filled[i][0].startswith("# ")
        return len(self.filled[i]) != self.width or " " in self.filled[i][0]

    def _is_better_header(self, first: int, later: int) -> bool:
        """The first row is as full as the later one, and names at least as many roles."""
        own, other = (sum(map(words.is_role, self.filled[i])) for i in (first, later))
        leads = words.is_role(self.filled[later][0])
        return len(self.filled[first]) >= len(self.filled[later]) and own >= other + leads

    def _first_wide_enough(self) -> int:
        for i in filter(self._is_wide_enough, range(len(self.rows))):
            if self._is_commented_header(i):
                return i
            if not self._is_comment(i) and not self._is_short_title(i):
                return i
        return next((i for i in range(len(self.rows)) if not self._is_comment(i)), 0)

    def _is_wide_enough(self, i: int) -> bool:
        return len(self.filled[i]) >= min(max(self.width - 1, 2), self.widest)

    def _is_comment(self, i: int) -> bool:
        return self.filled[i][0].startswith("#") and self.filled[i][0] != "#"

    def _is_commented_header(self, i: int) -> bool:
        """QIIME and others write the header as the last comment."""
        if not self._is_comment(i) or is_qiime(self.filled[i]):
            return self._is_comment(i)
        return (
            len(self.filled[i]) >= max(self.width, 2)
            and i + 1 < len(self.rows)
            and not self._is_comment(i + 1)
            and self._is_data(i + 1)
        )

    def _is_short_title(self, i: int) -> bool:
        """A short line is a title, and not R's header, if the next line is a header."""
        if i + 1 >= len(self.rows) or len(self.filled[i]) >= len(self.filled[i + 1]):
            return False
        return self._names_roles(i + 1) or (
            self._cannot_be_data(i + 1) and not self._names_roles(i)
        )

    def _could_be_title(self, i: int) -> bool:
        """Rows of data above a supposed header show that it is data too."""
        cells = self.filled[i]
        fits = len(cells) >= self.width and all(
            is_number(self.rows[i][j]) for j in self.numeric_columns
        )
        is_record = fits and bool(self.numeric_columns) and not cells[0].endswith(":")
        return i == 0 or self._is_comment(i) or not is_record

    def _is_data(self, i: int) -> bool:
        cells = [self.rows[i][j] for j in self.numeric_columns]
        has_marks = any(map(is_amount, cells)) and all(is_amount(c) for c in cells if is_word(c))
        return (
            any(map(is_number, cells)) or has_marks or self._recurs(i)
        ) and not self._names_roles(i)

    def _recurs(self, i: int) -> bool:
        """Whether the row's first word, or most of its words, come again in the same columns."""
        row = self.rows[i]
        above = [self.rows[k] for k in range(1, i) if len(self.filled[k]) >= len(self.filled[i])]
        others = [other for other in [*above, *self.rows[i + 1 :]] if other != row]
        again = [
            any(other[j] == cell for other in others) for j, cell in enumerate(row) if is_word(cell)
        ]
        return bool(again) and (again[0] or 2 * sum(again) > len(again))

    def _cannot_be_data(self, i: int) -> bool:
        """It has words wherever the table has numbers."""
        cells = [self.rows[i][j] for j in self.numeric_columns if j or self.rows[i][j]]
        return bool(cells) and all(map(is_word, cells))

    def _names_roles(self, i: int) -> bool:
        """Whether a row has a role's name, such as 'species', that is not a value of its column."""
        if self._is_comment(i):
            return False
        roles = [
            j
            for j, cell in enumerate(self.rows[i])
            if cell.casefold() in words.ROLE_WORDS and not self._is_value(i, j)
        ]
        if not roles or self._recurs(i):
            return False
        leads = not any(self.rows[i][: roles[0]])
        only_titles_above = all(len(above) < len(self.filled[i]) for above in self.filled[:i])
        # A matrix's header may have numbers for names, and a table may have no numbers at all.
        if only_titles_above and (leads or not self.numeric_columns):
            return True
        return self._cannot_be_data(i) or (not self.numeric_columns and len(roles) > 1)

    def _is_value(self, i: int, j: int) -> bool:
        """As 'species' is in a column of ranks."""
        others = [row[j].casefold() for k, row in enumerate(self.rows) if k != i and row[j]]
        return self.rows[i][j].casefold() in others or any(cell in words.RANKS for cell in others)


def _holds_amounts(cells: tuple[str, ...]) -> bool:
    others = [cell for cell in cells if not is_amount(cell)]
    n_amounts = len(cells) - len(others)
    return n_amounts > 0 and n_amounts >= sum(map(is_word, others))
