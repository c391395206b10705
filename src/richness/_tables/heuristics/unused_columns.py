"""Judge the columns of long records that have no role: one may change what the records mean."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.quoting import examples, show
from richness._stats.arrays import Array
from richness._tables.heuristics import signs, words
from richness._tables.labels import Coded
from richness._tables.validation import rules

GLANCE = 2000  # records, spread over the table, that decide whether to read all of a column
MOST = 0.7  # of a column's distinct values, for it to be taken as being of their sort
_DIGITS = re.compile(r"0|[1-9]\d{0,5}")
_EPITHET = re.compile(r"[a-z][a-z-]{2,}\.?")
_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _][a-z]")
_GENUS = re.compile(r"[A-Z][a-z]{2,}")


@dataclass(frozen=True)
class Column:
    values: pd.Series
    glance: list[Any]  # the distinct values of some records, without blanks

    @classmethod
    def of(cls, values: pd.Series) -> Column:
        some = values.iloc[:: max(len(values) // GLANCE, 1)].dropna()
        some = values.dropna().iloc[:GLANCE] if some.empty else some
        return cls(values, list(dict.fromkeys(filter(pd.api.types.is_hashable, some.tolist()))))

    @property
    def name(self) -> Hashable:
        return self.values.name

    def holds_only(self, vocabulary: set[str]) -> bool:
        return bool(self.glance) and all(
            isinstance(value, str) and words.squeezed(value) in vocabulary for value in self.glance
        )

    def known_terms(self, vocabulary: set[str]) -> set[str]:
        """Those that it holds, if they are more than half of its terms."""
        terms = {words.squeezed(value) for value in self.glance}
        return terms & vocabulary if 2 * len(terms & vocabulary) > len(terms) else set()

    def distinct(self, rows: Array) -> list[Any]:
        return self.values[rows].dropna().unique().tolist()


@dataclass(frozen=True)
class Records:
    """What the columns that do have roles say of each record."""

    species: Coded
    sample: Array  # its sample or, without samples, its site
    seen: Array  # whether it is counted
    has_counts: bool

    def lists_every_species(self) -> bool:
        """Whether each species is a row of each sample, as in a melted matrix, with no count."""
        n_species = len(self.species.labels)
        n_samples = int(self.sample.max(initial=0)) + 1
        is_full = len(self.seen) == n_species * n_samples and n_species > 2 and n_samples > 1
        if self.has_counts or not is_full:
            return False
        cell = self.sample.astype(np.int64) * n_species + self.species.codes
        return bool(self.seen.all() and np.bincount(cell).max() == 1)


def rank_column(columns: list[Column]) -> Column | None:
    named = [each for each in columns if words.term(each.name) == "taxonrank" and each.glance]
    return next(iter(named or filter(_holds_ranks, columns)), None)


def _holds_ranks(column: Column) -> bool:
    by_letter = words.term(column.name) == "rank" and "s" in column.known_terms(words.KRAKEN_RANKS)
    return bool(by_letter or column.known_terms(words.RANKS))


def level_column(columns: list[Column]) -> Column | None:
    """Camtrap DP's observationLevel."""
    return next((each for each in columns if each.holds_only(words.OBSERVATION_LEVELS)), None)


def possible_counts(columns: list[Column], records: Records) -> list[tuple[Hashable, bool]]:
    """The columns that could be counts, the likeliest first, and whether each has a 0."""
    found: list[tuple[float, int, Hashable, bool]] = []
    is_full_list = records.lists_every_species()
    for column in columns:
        if is_full_list and _is_cover_with_zeros(column):
            found.append((0, len(found), column.name, True))
            continue
        values = _whole_numbers(column)
        if values is None or words.is_label(column.name) or words.is_about_samples(column.name):
            continue
        known = records.seen & ~np.isnan(values)
        values = values[known]
        if not len(values) or np.all(values == 1) or values.min() < 0 or not signs.is_whole(values):
            continue
        is_id = len(values) >= 5 and signs.counts_upward(values) and np.all(np.diff(values) > 0)
        if is_id or signs.looks_like_years(values):
            continue
        if not any(
            _describes(key[known], values) for key in (records.sample, records.species.codes)
        ):
            found.append((-float(np.mean(values <= 2)), len(found), column.name, not values.all()))
    return [(name, has_zero) for _, _, name, has_zero in sorted(found)]


def _is_cover_with_zeros(column: Column) -> bool:
    if column.values.dtype.kind != "f" or words.is_about_samples(column.name):
        return False
    return min(column.glance, default=1) == 0 and not signs.is_whole(np.array(column.glance))


def _whole_numbers(column: Column) -> Array | None:
    """The column as numbers, if it seems to hold whole ones, even among a few words."""
    if not column.glance:
        return None
    if all(map(rules.is_number, column.glance)):
        if column.values.dtype.kind == "b" or not signs.is_whole(np.array(column.glance, float)):
            return None
    elif np.mean([bool(_DIGITS.fullmatch(str(value))) for value in column.glance]) < MOST:
        return None
    return rules.read_as_numbers(column.values).astype(np.float64)


def _describes(key: Array, values: Array) -> bool:
    """Whether the values never differ within a key, though the keys repeat: they belong to it."""
    last = _last_of_each(key, values)
    repeats = len(key) - np.count_nonzero(~np.isnan(last))
    # Rare species are nearly all counted once, so it takes repeats of larger values to tell.
    larger = np.count_nonzero(values > 1) - np.count_nonzero(last > 1)
    return bool(repeats >= 3 and larger >= 2 and _never_differs(key, values))


def _last_of_each(key: Array, values: Array) -> Array:
    last = np.full(key.max() + 1, np.nan)
    last[key] = values
    return last


def _never_differs(key: Array, values: Array) -> bool:
    return bool(np.all(_last_of_each(key, values)[key] == values))


def unused_counts(candidates: list[Hashable]) -> Diagnostic:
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


def unused_status(columns: list[Column], records: Records) -> Iterator[Diagnostic]:
    """A column that says that some of the counted records are absences."""
    for column in columns:
        absent = _words_for_absent(column, records)
        if absent and any(words.squeezed(v) in absent for v in column.distinct(records.seen)):
            yield Diagnostic(
                "unused_status",
                f"Column {show(column.name)} marks some records as absent, but they are counted.",
                phrase(
                    "Pass {} to leave them out, or {} to count them.",
                    Argument("status", column.name),
                    Argument("status", None),
                ),
                subject=(column.name,),
            )


def _words_for_absent(column: Column, records: Records) -> set[str]:
    """Yes and no may answer any question, so they need a telling name, or a full list."""
    if column.known_terms(words.PRESENT | words.ABSENT):
        return words.ABSENT
    if column.known_terms({"true", "false", "yes", "no", "y", "n"}):
        if words.is_presence(column.name):
            return words.ALSO_ABSENT
        if records.lists_every_species():
            answers = pd.factorize(column.values)[0] + 1.0
            keys = (records.sample, records.species.codes)
            return set() if any(_never_differs(k, answers) for k in keys) else words.ALSO_ABSENT
    return set()


def mixed_ranks(column: Column, records: Records) -> Iterator[Diagnostic]:
    ranks = {words.squeezed(rank): rank for rank in column.distinct(records.seen)}
    if len(ranks) > 1:
        lower = " (which leaves out subspecies too)" if words.BELOW_SPECIES & set(ranks) else ""
        yield Diagnostic(
            "mixed_ranks",
            f"Column {show(column.name)} has several ranks, {examples(ranks.values())}, and a name "
            "at any of them counts as a species, though it may be one that is already listed.",
            phrase(
                "Keep one rank, as with {}{}, or pass {} to count them all.",
                Argument("rank", ranks.get("species", ranks.get("s", next(iter(ranks.values()))))),
                lower,
                Argument("keep", [column.name]),
            ),
            subject=(column.name,),
        )


def mixed_levels(column: Column, records: Records) -> Iterator[Diagnostic]:
    levels = {words.squeezed(level): level for level in column.distinct(records.seen)}
    if set(levels) >= words.OBSERVATION_LEVELS:
        yield Diagnostic(
            "mixed_observation_levels",
            f"Column {show(column.name)} has both events and media, so a sighting may be counted "
            "once for its event and again for each of its images.",
            phrase(
                "Pass {} to count the events alone, or {} if no sighting is in both.",
                Argument("ignore", [levels["media"]]),
                Argument("keep", [column.name]),
            ),
            subject=(column.name,),
        )


def other_quantities(columns: list[Column], records: Records) -> Iterator[Diagnostic]:
    for column in columns:
        if words.term(column.name) != "organismquantitytype":
            continue
        if others := [t for t in column.distinct(records.seen) if not words.is_individuals(t)]:
            yield Diagnostic(
                "not_individuals",
                f"Column {show(column.name)} has {examples(others)}, but the records are taken "
                "for counts of individuals.",
                phrase(
                    "Use {} with samples, or pass {} if they can be taken so.",
                    Argument("kind", "incidence"),
                    Argument("keep", [column.name]),
                ),
                subject=(column.name,),
            )


def split_names(columns: list[Column], records: Records) -> Iterator[Diagnostic]:
    """A column of genera, beside species that are only epithets and recur in several genera."""
    labels = records.species.labels
    codes = records.species.codes[records.seen]
    glance = labels[:: max(len(labels) // GLANCE, 1)].tolist()
    if not len(codes):
        return
    epithets = np.mean([bool(_EPITHET.fullmatch(str(name))) for name in glance]) >= MOST
    binomials = np.mean([bool(_BINOMIAL.match(str(name))) for name in glance]) >= MOST
    for column in columns:
        named = words.term(column.name) in words.GENUS and not binomials
        capitalized = bool(column.glance) and all(_GENUS.fullmatch(str(v)) for v in column.glance)
        if not (named or (epithets and capitalized)):
            continue
        genus, genera = pd.factorize(column.values[records.seen])
        pairs = np.unique(codes[genus >= 0].astype(np.int64) * len(genera) + genus[genus >= 0])
        spread = np.bincount(pairs // max(len(genera), 1))
        # Unlike observers or habitats, genera are many, and an epithet seldom has more than one.
        like_genera = len(genera) >= max(4, len(labels) / 4) and np.mean(spread > 1) <= 1 / 3
        if (spread > 1).any() and (named or like_genera):
            yield Diagnostic(
                "split_names",
                f"The species {examples(labels[np.flatnonzero(spread > 1)])} has more than one "
                f"{show(column.name)}, so different species may be counted as one.",
                phrase(
                    "If that is the genus, pass {}; if not, pass {}.",
                    Argument("species", [column.name, labels.name]),
                    Argument("keep", [column.name]),
                ),
                subject=(column.name,),
            )
