"""One column, as every judgement sees it: what its header means, and what its values are."""

from __future__ import annotations

import datetime
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._tables.heuristics import looks, signs, words
from richness._tables.heuristics.meanings import IN_WORDS, Meaning, meaning_of
from richness._tables.validation import rules

GLANCE = 2000  # records, spread over the table, that decide whether to read all of a column


@dataclass(frozen=True, eq=False)
class Column:
    values: pd.Series

    @property
    def name(self) -> Hashable:
        return self.values.name

    @cached
    def meaning(self) -> Meaning:
        """By its header or, for dates, by its values."""
        named = meaning_of(self.name)
        if self.name in ("x", "y", "X", "Y") and self.has_zeros and not self.has_fractions:
            return Meaning()
        if named.what == "date" or self.values.dtype.kind in "biuf":
            return named
        is_date = any(isinstance(value, datetime.date) for value in self.glance[:1])
        return Meaning("date", True) if is_date or looks.are_dates(self.glance) else named

    @property
    def by_meaning(self) -> str:
        """Its meaning, as a reason."""
        what = self.meaning.what
        if what != meaning_of(self.name).what:
            return "holds dates"
        if words.totals_among([self.name]):
            return "is named like a total"
        return f"is named like {IN_WORDS.get(what, f'a {what}')}"

    @cached
    def _spread(self) -> pd.Series:
        return self.values.iloc[:: max(len(self.values) // GLANCE, 1)]

    @cached
    def _some(self) -> pd.Series:
        some = self._spread.dropna()
        return self.values.dropna().iloc[:GLANCE] if some.empty else some

    @cached
    def glance(self) -> list[Any]:
        """The distinct values of some records, without blanks."""
        distinct = dict.fromkeys(filter(pd.api.types.is_hashable, self._some.tolist()))
        return [value for value in distinct if not isinstance(value, str) or value.strip()]

    @cached
    def holds_amounts(self) -> bool:
        """Numbers, marks of presence or classes of cover, though a few words may be among them."""
        if self.values.dtype.kind in "biuf":
            return True
        cells = pd.Series(self._some.astype(object).map(str)).value_counts()
        texts = [text.strip().casefold() for text in cells.index]
        filled = np.array([text not in words.MISSING for text in texts], bool)
        is_amount = np.array(list(map(words.is_amount, texts)), bool)
        return bool(cells[is_amount].sum() >= looks.MOST * cells[filled].sum())

    @cached
    def holds_cover_classes(self) -> bool:
        return rules.are_cover_classes(self.glance)

    @cached
    def numbers(self) -> Array:
        """Those of some records, without blanks and words."""
        found = _as_floats(self._spread if self.values.dtype.kind in "biu" else self._some)
        return found[np.isfinite(found)]

    @property
    def is_text(self) -> bool:
        return not self.holds_amounts

    @property
    def is_unique(self) -> bool:
        return bool(self.glance) and self.values.is_unique

    @property
    def has_fractions(self) -> bool:
        return not signs.is_whole(self.numbers)

    @property
    def has_zeros(self) -> bool:
        """Or so many blanks that they stand for zeros, as most species have."""
        return not self.numbers.all() or len(self.numbers) < 0.75 * len(self._spread)

    @property
    def is_zero_filled(self) -> bool:
        """As a list of counts is that has a row for each species that was looked for."""
        return bool(np.count_nonzero(self.numbers == 0) > len(self.numbers) / 10)

    @cached
    def blank_share(self) -> float:
        return float(self._spread.isna().mean())

    def first_numbers(self, n_rows: int) -> Array:
        """With NaN for a blank or a word."""
        return _as_floats(self.values.iloc[:n_rows])

    @cached
    def numbers_the_rows(self) -> bool:
        """Nearly every value is one more than the last, though it may start again now and then."""
        if not self.holds_amounts or len(self.values) < 5:
            return False
        steps = np.diff(self.first_numbers(GLANCE))
        return bool(np.mean(steps == 1) >= (0.8 if len(steps) < 20 else 0.6))

    @cached
    def like_taxa(self) -> float:
        return looks.like_taxa(self.glance) if self.is_text else 0.0

    def holds_only(self, vocabulary: set[str]) -> bool:
        return bool(self.glance) and all(
            isinstance(value, str) and words.squeezed(value) in vocabulary for value in self.glance
        )

    def known_terms(self, vocabulary: set[str]) -> set[str]:
        """Those that it holds, if they are more than half of its terms."""
        if self.values.dtype.kind in "iuf":
            return set()
        terms = {words.squeezed(value) for value in self.glance}
        return terms & vocabulary if 2 * len(terms & vocabulary) > len(terms) else set()

    def distinct(self, rows: Array) -> list[Any]:
        return self.values[rows].dropna().unique().tolist()


def _as_floats(values: pd.Series) -> Array:
    return rules.read_as_numbers(values).astype(float) if len(values) else np.zeros(0)
