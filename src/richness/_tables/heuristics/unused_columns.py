"""Judge the status of long records, and the columns with no role: they change what a record is."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.quoting import examples, show
from richness._tables.heuristics import looks, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.exports import export_of
from richness._tables.heuristics.records import Records, never_differ
from richness._tables.validation import rules

MOST_CODES = 2  # beside 0 and 1, as for "not checked" and "unsure"; counts take more values


def rank_column(columns: list[Column]) -> Column | None:
    named = [each for each in columns if words.term(each.name) == "taxonrank" and each.glance]
    return next(iter(named or filter(_holds_ranks, columns)), None)


def _holds_ranks(column: Column) -> bool:
    by_letter = words.term(column.name) == "rank" and "s" in column.known_terms(words.KRAKEN_RANKS)
    return bool(by_letter or column.known_terms(words.RANKS))


def level_column(columns: list[Column]) -> Column | None:
    """Camtrap DP's observationLevel."""
    return next((each for each in columns if each.holds_only(words.OBSERVATION_LEVELS)), None)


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
        if column.meaning.what == "presence":
            return words.ALSO_ABSENT
        if records.lists_every_species:
            answers = pd.factorize(column.values)[0] + 1.0
            keys = (records.sample, records.species.codes)
            return set() if any(never_differ(k, answers) for k in keys) else words.ALSO_ABSENT
    return set()


def coded_status(status: Column, *, is_the_count: bool) -> Iterator[Diagnostic]:
    """Numbers above 1 are presences if they are counts. As codes, they may mean anything."""
    terms = pd.Series(status.values.dropna().unique().tolist(), dtype=object)
    numbers = rules.read_as_numbers(terms.map(str))
    if not len(above_one := np.unique(numbers[numbers > 1])):
        return
    has_absences = rules.statuses(terms)[1].any()
    holds_counts = is_the_count or status.meaning.what in ("count", "number", "amount")
    if holds_counts:
        is_doubtful = not (has_absences or status.values.hasnans)  # a blank is an uncounted one
    else:
        is_doubtful = not has_absences or len(above_one) <= MOST_CODES
    if is_doubtful:
        so = "" if has_absences else ", so no record is absent"
        yield Diagnostic(
            "coded_status",
            f"Column {show(status.name)} has {examples(above_one, lambda n: f'{n:g}')}, which may "
            f"be codes, but any number above 0 is taken for a presence{so}.",
            phrase(
                "If they are codes, replace them with 'present' and 'absent'; if counts, pass {}.",
                Argument("keep", [status.name]),
            ),
            subject=(status.name,),
            survey_wide=holds_counts,
        )


def mixed_ranks(column: Column, records: Records) -> Iterator[Diagnostic]:
    ranks = {words.squeezed(rank): rank for rank in column.distinct(records.seen)}
    if len(ranks) > 1:
        lower = " (which leaves out subspecies too)" if words.BELOW_SPECIES & set(ranks) else ""
        yield Diagnostic(
            "mixed_ranks",
            f"Column {show(column.name)} has several ranks, {examples(ranks.values())}, and a name "
            "at any of them counts as a species, though it may be one that is already listed.",
            phrase(
                "Pass {} to add each name into its species; or keep one rank, as with {}{}; or "
                "pass {} to count them all.",
                Argument("collapse", "species"),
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
    if not len(codes):
        return
    epithets, binomials = looks.are_epithets(labels), looks.are_binomials(labels)
    for column in columns:
        named = words.term(column.name) in words.GENUS and column.glance and not binomials
        if not (named or (epithets and looks.are_genera(column.glance))):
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


def repeated_individuals(
    columns: list[Column], header: list[Hashable], records: Records
) -> Iterator[Diagnostic]:
    """An export that gives an individual several rows, as for the two chains of a cell."""
    export = export_of(header)
    for column in columns:
        if (
            export
            and column.name == export.individual
            and not column.values[records.seen].is_unique
        ):
            yield Diagnostic(
                "repeated_individuals",
                f"In {export.source} an individual is one {show(column.name)}, and has several "
                "rows, so it is counted more than once.",
                phrase(
                    "Pass {} and {} to count each once, or {} to count the rows.",
                    Argument("sample", column.name),
                    Argument("kind", "incidence"),
                    Argument("keep", [column.name]),
                ),
                subject=(column.name,),
            )
