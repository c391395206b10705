"""A matrix's counts are one block of columns. What stands outside it describes the rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from richness._runtime.caching import cached
from richness._tables.heuristics import looks, signs, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.meanings import (
    ABOUT_SITES,
    PLACES,
    QUANTITIES,
    TAXA,
    TIMES,
    meaning_of,
)

MOST_JUDGED = 80  # columns, from each end of the block
LONGEST_GAP = 6  # so many columns in a row that show nothing are the block
LEAST_SECOND_BLOCK = 4
FEW_ROWS = 5  # in fewer, it says little that a column has no zero
UNLIKE = "is not named as the species are"

_OF_ANY_ROW = {"note", "record", "individual", "coordinate", "total"}
_TELLING_IN_PART = {"measure", "effort", "amount", "date", "year"}
_OF_SITES = _OF_ANY_ROW | ABOUT_SITES | PLACES | TIMES
_OF_SPECIES = _OF_ANY_ROW | TAXA | QUANTITIES | {"trait", "rank"}


class Doubt(NamedTuple):
    reason: str
    is_strong: bool = True  # enough for a warning, and not only to be left out of a proposal


@dataclass(frozen=True)
class Block:
    frame: pd.DataFrame
    counted: Sequence[int]  # the positions of the columns that have no other role
    across: bool  # the columns are sites, and not species

    def column(self, position: int) -> Column:
        return Column(self.frame.iloc[:, position])

    def outside(self) -> dict[Hashable, Doubt]:
        """The counted columns that seem to be no part of the block."""
        found: dict[int, Doubt] = {}
        for run in self._runs:
            found |= self._at_the_ends(run) if self._is_a_block(run) else self._apart(run)
        if len(self.counted) - len(found) < 2:  # then it takes more to doubt a column
            found = {j: doubt for j, doubt in found.items() if doubt.is_strong}
        if len(self.counted) - len(found) < 2:
            return {}
        return {self.frame.columns[j]: found[j] for j in sorted(found)}

    @cached
    def _runs(self) -> list[list[int]]:
        """The counted columns, cut wherever a column of text stands between them."""
        others = np.setdiff1d(np.arange(self.frame.shape[1]), self.counted, assume_unique=True)
        dtypes = self.frame.dtypes.to_numpy()
        texts = [j for j in others if dtypes[j].kind not in "biuf"]
        runs = np.split(np.asarray(self.counted, int), np.searchsorted(self.counted, texts))
        return [run.tolist() for run in runs if len(run)]

    @cached
    def _main(self) -> list[int]:
        """The longest run, not counting the first columns that are named like something else."""

        def size(run: list[int]) -> int:
            return len(run) - sum(bool(self._by_name(self.column(j))) for j in run[:MOST_JUDGED])

        return max(reversed(self._runs), key=size) if len(self._runs) > 1 else self._runs[0]

    def _is_a_block(self, run: list[int]) -> bool:
        """A sheet may have a second, such as the mammals after the birds."""
        if run is self._main or looks.like_taxa(self.frame.columns[run]) >= looks.MOST:
            return True
        columns = [self.column(j) for j in run[:MOST_JUDGED]]
        plain = sum(each.has_zeros and not self._of_itself(each) for each in columns)
        return plain >= max(LEAST_SECOND_BLOCK, looks.MOST * len(columns))

    def _apart(self, run: list[int]) -> dict[int, Doubt]:
        is_before = run[0] < self._main[0] and len(run) < len(self._main)
        found = {}
        for j in run:
            own = self._of_itself(self.column(j)) or Doubt("stands among columns of text", False)
            found[j] = Doubt(own.reason, own.is_strong or is_before)
        return found

    def _at_the_ends(self, run: list[int]) -> dict[int, Doubt]:
        """The block is the stretch in which columns that show nothing most outweigh the others."""
        doubts = self._leading_in_another_style() if run is self._main else {}
        doubts |= self._inward(run) | self._inward(run[::-1])
        if not doubts:
            return {}
        weights = [-2 - doubts[j].is_strong if j in doubts else 1 for j in run]
        sums = np.append(0, np.cumsum(weights))
        stop = len(run) - int((sums - np.minimum.accumulate(sums))[::-1].argmax())
        start = int(sums[: stop + 1].argmin())
        found = {j: doubt for j, doubt in doubts.items() if doubt.is_strong}
        for j in (*run[:start], *run[stop:]):
            if self.across or not looks.is_taxon(self.frame.columns[j]):
                found[j] = doubts.get(j, Doubt("stands among other metadata", False))
        return found

    def _inward(self, run: list[int]) -> dict[int, Doubt]:
        """For as long as the columns keep showing that they are something else."""
        found = {}
        gap = 0
        for j in run[:MOST_JUDGED]:
            is_taxon = looks.is_taxon(self.frame.columns[j]) and not self.across
            doubt = None if is_taxon else self._of_itself(self.column(j))
            gap = 0 if doubt else gap + 1
            if doubt:
                found[j] = doubt
            if gap == LONGEST_GAP:
                break
        return found

    def _of_itself(self, column: Column) -> Doubt | None:
        if named := self._by_name(column):
            return named
        if np.count_nonzero(column.numbers < 0) > max(len(column.numbers) / 4, 1):
            return Doubt("has negative values")
        if column.numbers_the_rows:
            return Doubt("numbers the rows", False)
        if column.has_fractions and self._is_whole:
            is_strong = not column.has_zeros and signs.measured(column.numbers) is not None
            return Doubt(signs.FRACTIONS, is_strong)
        if not column.has_zeros and self._is_styled_otherwise(column.name):
            is_large = len(column.numbers) >= FEW_ROWS and column.numbers.min() > 2
            return Doubt(UNLIKE, False) if is_large else None
        return None

    def _by_name(self, column: Column) -> Doubt | None:
        """A species may be a "Ring ouzel", or have the code "SAL". But it has zeros."""
        meaning = column.meaning
        if not meaning.what or meaning.what == self._usual_meaning or looks.is_taxon(column.name):
            return None
        is_code = len(str(column.name)) <= 3
        is_short = 0 < len(column.numbers) < FEW_ROWS and not column.has_fractions
        if is_code and is_short and not words.is_about_samples(column.name):
            return None
        if column.has_zeros and len(column.numbers):
            is_telling = meaning.is_whole or meaning.what in _TELLING_IN_PART
            if is_code or not is_telling:
                return None
        if self.across:
            is_other = meaning.is_whole and meaning.what in _OF_SPECIES
            is_measured = meaning.what == "measure" and column.has_fractions
            return Doubt(column.by_meaning, False) if is_other or is_measured else None
        if meaning.what not in _OF_SITES | QUANTITIES:
            return None
        is_sure = meaning.is_whole or meaning.what in _TELLING_IN_PART
        is_strong = is_sure and meaning.what in _OF_SITES and not (is_code or column.has_zeros)
        return Doubt(column.by_meaning, is_strong)

    @cached
    def _usual_meaning(self) -> str:
        """That of most headers, as where each species' starts with "cover"."""
        some = self.frame.columns[self.counted[:: max(len(self.counted) // 20, 1)]]
        meanings = [meaning_of(name) for name in some]
        uses = Counter(each.what for each in meanings if not each.is_whole)
        return next((what for what, n in uses.items() if n > max(len(some) / 2, 2)), "")

    def _is_styled_otherwise(self, name: Hashable) -> bool:
        return bool(self._style) and looks.style_of(name) != self._style

    @cached
    def _style(self) -> str:
        """That of nearly all the headers in the middle of the block, if they have one."""
        middle = self._main[len(self._main) // 3 : -1]
        some = self.frame.columns[middle[:: max(len(middle) // 20, 1)]]
        styles = Counter(map(looks.style_of, some if not self.across else ()))
        return next((each for each, n in styles.items() if n >= max(0.95 * len(some), 4)), "")

    def _leading_in_another_style(self) -> dict[int, Doubt]:
        """The first columns, if every other is in the style of the species."""
        names = self.frame.columns[self._main[:MOST_JUDGED]]
        if not self._is_styled_otherwise(names[0]):
            return {}
        unlike = list(map(self._is_styled_otherwise, names))
        n_leading = unlike.index(False) if False in unlike else 0
        is_one_run = not any(unlike[n_leading : max(len(names) - LONGEST_GAP, n_leading + 4)])
        return dict.fromkeys(self._main[: n_leading * is_one_run], Doubt(UNLIKE, False))

    @cached
    def _is_whole(self) -> bool:
        """Whether the columns with zeros are. In a table of cover, some have fractions."""
        some = [self.column(j) for j in self._main[:: max(len(self._main) // 40, 1)]]
        plain = [each for each in some if each.has_zeros and not each.meaning.what]
        return sum(each.has_fractions for each in plain) <= len(plain) / 10 and len(plain) > 1
