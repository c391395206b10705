"""What each of a grid's texts could be: a number under either decimal mark, a blank, a label."""

import re
import unicodedata
from collections.abc import Collection

import numpy as np

from richness._io.grid import Grid
from richness._stats.arrays import Array
from richness._tables.heuristics import words
from richness._tables.validation.rules import LARGEST_EXACT

TRUTH = {"true": True, "false": False}
_PLAIN_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")
# Most numbers: whole, or with a decimal point that could not be grouping thousands.
_SIMPLE = re.compile(r"(?:0|-?[1-9]\d{0,14})(\.(?:\d\d?|\d{4,}))?", re.ASCII)
_PADDED = re.compile(r"0\d+")
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GLANCE = 30  # texts of a column that are tried before all are


def _pattern(decimal: str) -> re.Pattern[str]:
    mark = re.escape(decimal)
    other = "," if decimal == "." else r"\."
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}


def number(text: str, decimal: str) -> float:
    text = unicodedata.normalize("NFKC", text) if text.isdecimal() else text  # full-width digits
    if not _NUMBER[decimal].fullmatch(text):
        return np.nan
    digits = re.sub(rf"[^-+\deE{decimal}]", "", text.replace("−", "-"))
    return float(digits.replace(decimal, "."))


class Readings:
    """Arrays over the codes of a grid. ``could_be_values`` works out the texts that it meets."""

    def __init__(self, grid: Grid, blanks: Collection[str]) -> None:
        self.texts = grid.texts
        self._stored = grid.numbers
        self._blanks = {"", *blanks}
        size = len(self.texts)
        self._known = np.zeros(size, bool)
        self.blank = np.zeros(size, bool)  # empty, or one of the user's blanks
        self.no_number = np.zeros(size, bool)  # blank, or a word for a missing number
        self.truth = np.zeros(size, bool)
        self.plain = np.zeros(size, bool)  # a whole number that keeps its spelling
        self.label_only = np.zeros(size, bool)  # digits that a number would not keep
        self.either = np.zeros(size, bool)  # such as 1,200
        self.values = {mark: np.full(size, np.nan) for mark in ".,"}
        if self._stored is not None:  # a workbook's fractions are many, and their texts add nothing
            blank_numbers = [number(text, ".") for text in blanks]
            self._known = (self._stored % 1 > 0) & ~np.isin(self._stored, blank_numbers)
            for values in self.values.values():
                values[self._known] = self._stored[self._known]

    def fits(self, found: Array, mark: str) -> bool:
        return bool(np.all(self.no_number[found] | ~np.isnan(self.values[mark][found])))

    def could_be_values(self, found: Array) -> bool:
        """Whether these texts are all numbers, truth values or blanks. It stops early on words."""
        for part in (found[:_GLANCE], found):
            self._work_out(part[~self._known[part]])
            numeric = ~np.isnan(self.values["."][part]) | ~np.isnan(self.values[","][part])
            if not np.all(numeric | self.no_number[part] | self.truth[part]):
                return False
        return True

    def _work_out(self, codes: Array) -> None:
        if not len(codes):
            return
        self._known[codes] = True
        texts = self.texts[codes].tolist()
        matches = [None if text in self._blanks else _SIMPLE.fullmatch(text) for text in texts]
        simple = np.array([match is not None for match in matches])
        whole = np.array([match is not None and match.lastindex is None for match in matches])
        self.values["."][codes[simple]] = self.texts[codes[simple]].astype(np.float64)
        self.values[","][codes[whole]] = self.values["."][codes[whole]]
        self.plain[codes[whole]] = True
        for code in codes[~simple].tolist():
            self._work_out_one(code, self.texts[code])
        if self._stored is not None:  # a workbook's number is that number, whatever the mark
            stored = codes[~np.isnan(self._stored[codes]) & ~self.blank[codes]]
            self.values["."][stored] = self.values[","][stored] = self._stored[stored]
            self.either[stored] = False

    def _work_out_one(self, code: int, text: str) -> None:
        self.blank[code] = text in self._blanks
        self.no_number[code] = self.blank[code] or text.casefold() in words.MISSING
        self.truth[code] = text.casefold() in TRUTH
        self.plain[code] = bool(_PLAIN_WHOLE.fullmatch(text))
        self.either[code] = bool(_EITHER_MARK.fullmatch(text))
        too_long = (
            text.isascii() and text.isdigit() and (len(text) > 17 or int(text) > LARGEST_EXACT)
        )
        self.label_only[code] = too_long or bool(_PADDED.fullmatch(text))
        for mark, values in self.values.items():
            values[code] = number(text, mark)
