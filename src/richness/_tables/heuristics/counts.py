"""Which columns of long records could hold the counts, the likeliest first."""

from typing import NamedTuple

import numpy as np

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.quoting import examples
from richness._stats.arrays import Array
from richness._tables.heuristics import signs, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.meanings import QUANTITIES, Meaning
from richness._tables.heuristics.records import Records, belong_to
from richness._tables.validation import rules

# What a header adds to the share of a column's values that are 1 or 2, which is at most 1.
_WEIGHTS = {
    Meaning("count", True): 6,
    Meaning("count"): 5,
    Meaning("number", True): 4,
    Meaning("amount", True): 3,
    Meaning("number"): 2.5,
    Meaning("amount"): 2,
    Meaning("presence", True): 2,
}
LEAST_MEASUREMENT = 10  # counts that are all this large, and much alike, would be remarkable


class Candidate(NamedTuple):
    column: Column
    weight: float
    reason: str
    has_zero: bool

    @property
    def is_named(self) -> bool:
        return self.column.meaning in _WEIGHTS


def counts_individuals(column: Column) -> bool:
    """Not cover, biomass or presence."""
    is_other = column.meaning.what in ("amount", "presence") or column.holds_cover_classes
    return not (is_other or column.has_fractions or column.values.dtype.kind == "b")


def is_cover(column: Column) -> bool:
    """Or a density: what a species has in a sample, and no individual has."""
    if column.meaning.what == "amount":
        return bool(column.glance) and "biom" not in words.squeezed(column.name)
    return column.values.dtype.kind not in "biuf" and column.holds_cover_classes


def ranked(columns: list[Column], records: Records | None = None) -> list[Candidate]:
    """Without ``records``, only the columns that are named like a count."""
    found = []
    for column in columns:
        if why_not_counts(column):
            continue
        if column.meaning in _WEIGHTS:
            small = float(np.mean(column.numbers <= 2)) if len(column.numbers) else 0
            weight = _WEIGHTS[column.meaning] + small - 2 * column.has_fractions
            found.append(Candidate(column, weight, column.by_meaning, not column.numbers.all()))
        elif records is not None and (candidate := _by_values(column, records)):
            found.append(candidate)
    return sorted(found, key=lambda each: -each.weight)


def why_not_counts(column: Column) -> str:
    """Nothing, if it may hold them."""
    meaning = column.meaning
    if len(column.values) and not column.glance:
        return "is blank"
    if meaning.what and meaning.what not in QUANTITIES:
        return column.by_meaning
    if meaning == Meaning("count", True):
        return ""
    if column.is_text and meaning.what != "presence":
        return "holds text"
    if words.is_label(column.name) or words.is_label(words.spaced(column.name)):
        return "is named like a label"
    if meaning == Meaning("number") and len(column.glance) == 1 and len(column.values) > 20:
        return "is constant"
    if column.numbers_the_rows:
        return "numbers the rows"
    return "has negative values" if meaning.what == "" and (column.numbers < 0).any() else ""


def _by_values(column: Column, records: Records) -> Candidate | None:
    if column.holds_cover_classes:
        return Candidate(column, 1, "holds Braun-Blanquet classes", False)
    if column.has_fractions:
        if column.numbers.min() == 0 and records.lists_every_species:
            return Candidate(column, 0, "has the zeros of a list of every species", True)
        return None
    if column.values.dtype.kind == "b" or not len(column.numbers):
        return None
    values = rules.read_as_numbers(column.values).astype(np.float64)
    known = records.seen & ~np.isnan(values)
    values = values[known]
    if not _vary_as_counts(values):
        return None
    if any(belong_to(key[known], values) for key in (records.sample, records.species.codes)):
        return None
    return Candidate(column, float(np.mean(values <= 2)), "varies as counts do", not values.all())


def _vary_as_counts(values: Array) -> bool:
    if not len(values) or np.all(values == 1) or values.min() < 0 or not signs.is_whole(values):
        return False
    if len(values) >= 5:
        if np.all(np.diff(values) > 0) and signs.counts_upward(values):
            return False
        if values.min() >= LEAST_MEASUREMENT and values.std() < values.mean() / 2:
            return False
    if len(values) >= 8 and np.gcd.reduce(values[:1000].astype(np.int64)) > 1:
        return False  # the steps of a clock or of a scale
    return not signs.looks_like_years(values)


def unused(columns: list[Column], records: Records) -> list[Candidate]:
    """Those worth a warning: not each individual's weight, nor a count that is always 1."""
    return [
        each
        for each in ranked(columns, records)
        if not each.is_named
        or (counts_individuals(each.column) and np.any(each.column.numbers != 1))
        or (each.column.meaning.what == "amount" and each.has_zero)
    ]


def unused_counts(found: list[Candidate]) -> Diagnostic:
    candidates = [each.column.name for each in found]
    return Diagnostic(
        "unused_counts",
        "There is no column of counts, so each row is taken for one individual, but "
        f"{examples(candidates)} could hold counts.",
        phrase(
            "If so, name it, as in {}. If each row is one individual, pass {}.",
            Argument("count", candidates[0]),
            Argument("count", None),
        ),
        survey_wide=True,
    )
