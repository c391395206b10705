"""Long records, and Series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import report, warn
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Kind
from richness._tables.arguments import BLANK, Arguments, Selection
from richness._tables.attributes import attached
from richness._tables.cells import ONLY_PRESENCE, Cells, encode
from richness._tables.heuristics import counts, unused_columns, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.judging import Labelling, judge_labels
from richness._tables.heuristics.records import Records
from richness._tables.keys import MANY_ROWS, Keys, coded_labels
from richness._tables.labels import Coded, joined
from richness._tables.layouts.long_roles import Layout
from richness._tables.roles import AUTO, FrameRoles, listed
from richness._tables.table import Table
from richness._tables.taxa.arguments import is_rank
from richness._tables.taxa.collapsing import Collapse
from richness._tables.taxa.listing import Taxa, with_blanks_named
from richness._tables.taxa.one_rank import at_rank
from richness._tables.validation import rules
from richness._tables.validation.faults import Located, faults, fractions, is_boolean, refuse

NAME_OR_DROP = "Name the species, or drop those rows."
_PLACES = ("site", "sample", "by")
_LEADING_RECORDS = 1000


@dataclass(frozen=True)
class Amounts:
    """What each record counts for."""

    seen: Array
    count: Array | None = None  # 0 for a presence that was not counted
    boolean: bool = False
    fractions: Diagnostic | None = None
    diagnostics: dict[Kind, list[Diagnostic]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Given:
    """The columns that say what a record counts for. Each is read once."""

    count: Located | None
    typed: rules.TypedCounts | None
    status: Located | None

    @classmethod
    def of(cls, roles: FrameRoles, layout: Layout) -> _Given:
        found = roles.located({role: layout.names[role] for role in ("count", "status")})
        count, status = (next(iter(columns), None) for columns in found.values())
        if status is not None:
            codes, labels = Coded.of(status.values.mask(rules.missing(status.values)))
            terms = pd.Categorical.from_codes(codes, pd.Index(list(labels), dtype=object))
            status = replace(status, encoded=pd.Series(terms))
        return cls(count, rules.typed_counts(count.values) if count else None, status)

    def rough_amounts(self, chosen: Array) -> Array:
        """What each record counts for, before it is known to be valid."""
        if self.count is None:
            is_absent = rules.statuses(self.status.encoded)[1] if self.status else False
            return (chosen & ~np.asarray(is_absent)).astype(np.float64)
        values = self.typed.values if self.typed else rules.read_as_numbers(self.count.values)
        return np.where(chosen & np.isfinite(values) & (values > 0), values, 0.0)

    def ready(
        self, columns: Mapping[str, Sequence[Located]], species: Coded, chosen: Array
    ) -> dict[str, Sequence[Located]]:
        """To be validated. A record that is not chosen needs a count no more than a blank one."""
        ready = dict(columns)
        codes = species.codes if chosen.all() else np.where(chosen, species.codes, -1)
        ready["species"] = [columns["species"][0].with_codes(codes)]
        if self.status and columns["status"]:
            ready["status"] = [self.status]
        if self.count and self.typed:
            role = "count" if "count" in columns else "quantity"
            ready[role] = [replace(self.count, encoded=self.typed.as_counts())]
        return ready


def from_long(frame: pd.DataFrame, layout: Layout) -> Table:
    _check_ignored(frame, layout)
    frame = without_ignored_places(frame, layout)
    roles = FrameRoles(frame)
    columns = roles.located(layout.validated_columns())
    coded, ready = coded_labels(columns)
    has_blanks = any(each.codes.min(initial=0) < 0 for role in _PLACES for each in coded[role])
    if has_blanks and (is_unused := unused_rows(frame, layout)).any():
        return from_long(frame[~is_unused], layout)
    free = _free_columns(roles, layout)
    species, taxa = _species_and_taxa(coded["species"], roles, layout)
    given = _Given.of(roles, layout)
    chosen = _not_ignored(species, free, layout)
    if taxa and layout.selection.taxa.rank is not None:
        chosen &= at_rank(taxa, layout.selection, given.rough_amounts(chosen))
    refuse(faults(given.ready(ready, species, chosen)))

    keys = Keys.of(len(frame), species.labels, coded, layout.merge_labels)
    amounts = _amounts(given, layout, species, chosen)
    records = Records(species, keys.row, amounts.seen, amounts.count is not None)
    by_kind = _judge_columns(free, records, layout)

    kept: Any = slice(None) if amounts.seen.all() else np.flatnonzero(amounts.seen)
    found = Cells(
        row=keys.row[kept],
        species=species.codes[kept],
        count=None if amounts.count is None else amounts.count[kept],
        site_of_sample=keys.site_of_sample,
        sample_labels=keys.sample_labels,
        boolean=amounts.boolean,
        fractions=amounts.fractions,
        diagnostics={kind: by_kind[kind] + amounts.diagnostics.get(kind, []) for kind in by_kind},
    )
    places = [
        Labelling(noun, Coded(column.codes[kept], column.labels))
        for noun, columns_of_noun in keys.columns.items()
        for column in columns_of_noun
    ]
    first_species = species.codes[:_LEADING_RECORDS]  # with those that have a count of 0
    order = pd.unique(np.append(first_species[first_species >= 0], found.species[:1]))
    judge = partial(
        judge_labels,
        Labelling("species", Coded(found.species, species.labels), order),
        places,
        found.row,
        found.count,
        _with_ranks_answered(layout.selection, free),
        of_counts=layout.units is None or keys.site_of_sample is not None,
    )
    jobs: list[Callable[[], Any]] = [judge, lambda: found.by_site]  # which encode will need
    report(run_each(lambda job: job(), jobs, threaded=len(frame) > MANY_ROWS)[0])
    units = keys.per_site(columns, "units", layout.units)
    population = keys.per_site(columns, "population", layout.population)
    labels = attached(keys.labels, layout.attributes, roles.values, keys.site_of_row)
    collapse = None
    if taxa and layout.selection.taxa.collapse is not None:
        collapse = (
            Collapse.of(taxa, layout.selection, layout.merge_labels),
            np.flatnonzero(amounts.seen),
        )
    return encode(found, labels, layout.roles, layout.kind, units, population, collapse=collapse)


def unused_rows(frame: pd.DataFrame, layout: Layout) -> Array:
    """A mask of a template's: they have no place and no species, and count nothing."""
    roles = FrameRoles(frame)
    is_unused = np.full(len(frame), bool(_places(layout)))
    for name in (*_places(layout), *layout.names["species"]):
        is_unused &= rules.blank(roles.values(name))
    for name in layout.names["count"] if is_unused.any() else []:
        count = roles.values(name)
        is_unused &= rules.missing(count) | (rules.read_as_numbers(count) == 0)
    return is_unused & ~is_unused.all()


def _species_and_taxa(
    parts: list[Coded], roles: FrameRoles, layout: Layout
) -> tuple[Coded, Taxa | None]:
    """The taxa are listed only for ``collapse=`` or ``rank=``."""
    species = joined(parts).respelt("species", layout.merge_labels)
    given = layout.selection.taxa
    if given.collapse is None and given.rank is None:
        return species, None
    columns = [each.values for each in _free_columns(roles, layout)]
    columns += map(roles.values, listed(given.column))
    species = with_blanks_named(species, columns, given)
    return species, Taxa.of(species, columns, given)


def listing_of_taxa(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """For ``collapse=``, of records that need not be valid."""
    roles = FrameRoles(frame)
    parts = [Coded.of(roles.values(name)) for name in layout.names["species"]]
    _, taxa = _species_and_taxa(parts, roles, layout)
    assert taxa is not None
    return taxa.listing


def _with_ranks_answered(selection: Selection, free: list[Column]) -> Selection:
    """To keep a column of ranks is to count the names of every rank."""
    kept = [column for column in free if column.name in selection.keep]
    return replace(selection, counts_any_name=unused_columns.rank_column(kept) is not None)


def _places(layout: Layout) -> list[Hashable]:
    return [name for role in _PLACES for name in layout.names[role]]


def _check_ignored(frame: pd.DataFrame, layout: Layout) -> None:
    if not layout.selection.ignore:
        return
    roles = FrameRoles(frame)
    columns = [roles.values(name) for name in [*layout.names["species"], *_places(layout)]]
    if level := unused_columns.level_column(
        [Column(roles.values(n)) for n in layout.free if n in roles.names]
    ):
        columns.append(level.values)
    labels = [Coded.of(column).labels for column in columns]
    layout.selection.require_matches([*labels, pd.Index(layout.free, tupleize_cols=False)])


def at_ignored_places(frame: pd.DataFrame, layout: Layout) -> Array:
    """A mask of the records of the sites, samples and groups that are ignored."""
    is_ignored = np.zeros(len(frame), bool)
    blanks_too = BLANK in layout.selection.ignore
    for name in _places(layout) if layout.selection.ignore else []:
        coded = Coded.of(FrameRoles(frame).values(name))
        is_ignored |= np.append(layout.selection.ignored(coded.labels), blanks_too)[coded.codes]
    return is_ignored


def without_ignored_places(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    is_ignored = at_ignored_places(frame, layout)
    return frame[~is_ignored] if is_ignored.any() else frame


def _free_columns(roles: FrameRoles, layout: Layout) -> list[Column]:
    return [
        Column(roles.values(name))
        for name in layout.free
        if name in roles.names and name not in layout.selection.ignore
    ]


def _not_ignored(species: Coded, free: list[Column], layout: Layout) -> Array:
    """The records that ``ignore=`` leaves in. The others still mark their samples."""
    selection = layout.selection
    wanted = ~selection.ignored(species.labels)
    chosen = (
        np.ones(len(species.codes), bool)
        if wanted.all()
        else np.append(wanted, True)[species.codes]
    )
    if selection.ignore and (level := unused_columns.level_column(free)):
        chosen &= ~selection.ignored(level.values)
    return chosen


def _amounts(given: _Given, layout: Layout, species: Coded, chosen: Array) -> Amounts:
    named = chosen & (species.codes >= 0)
    nameless = chosen & (species.codes < 0)
    if (column := given.count) is None:
        return Amounts(named & _present(given, None, nameless, layout)[0])

    typed = given.typed
    count = rules.as_numbers(column.values) if typed is None else typed.values
    marked = np.zeros(len(count), bool) if typed is None else typed.marked
    if nameless.any() and len(rows := np.flatnonzero(nameless & (count > 0))):
        message = f"{len(rows):,} record(s) have a count but no species, and are left out"
        warn("counts_without_species", f"{message}: {column.quoted(rows)}.", NAME_OR_DROP)
    diagnostics = {}
    present, unstated = _present(given, count, nameless, layout)
    seen = named & (present if layout.has_occurrences else (count > 0) | marked)
    if layout.has_occurrences or marked.any():
        diagnostics = _uncounted_presences(count, seen, unstated, column)
        count = np.nan_to_num(count)
    only_marks = bool(marked.any()) and not (count > 1).any()
    counted = count if seen.all() else np.where(seen, count, 0)
    boolean = is_boolean(column.values) or only_marks
    return Amounts(seen, count, boolean, fractions(counted, column), diagnostics)


def _present(
    given: _Given, count: Array | None, nameless: Array, layout: Layout
) -> tuple[Array, Array]:
    """Which records are not marked absent, and which have no status."""
    if (status := given.status) is None:
        return np.ones(len(nameless), bool), np.ones(len(nameless), bool)
    is_counted = np.zeros(len(nameless), bool) if count is None else count > 0
    present, absent = rules.statuses(status.encoded)
    if not layout.strict_status:  # a column that was only guessed to be the status is not refused
        report(status.fault(rules.KNOWN_STATUS, rules.KNOWN_STATUS.broken(status.encoded)))
        if given.count:
            report(given.count.fault(rules.NO_COUNT_IF_ABSENT, absent & is_counted))
    if status.values.name not in layout.selection.keep:
        terms = Column(status.encoded.rename(status.values.name))
        is_the_count = layout.names["status"] == layout.names["count"]
        report(unused_columns.coded_status(terms, is_the_count=is_the_count))
    if len(rows := np.flatnonzero(present & nameless & ~is_counted)):
        message = f"{len(rows):,} presence(s) have no species, and are left out"
        message += f": {examples(rows, status.locate)}."
        warn("presences_without_species", message, NAME_OR_DROP)
    return ~absent | is_counted, ~present & ~absent


def _uncounted_presences(
    count: Array, seen: Array, unstated: Array, column: Located
) -> dict[Kind, list[Diagnostic]]:
    """What to say, for each kind of data, about presences whose count is blank or zero."""
    found: dict[Kind, list[Diagnostic]] = {"abundance": [], "incidence": []}
    if len(rows := np.flatnonzero(seen & ~(count > 0))):
        message = (
            f"{column.subject} is blank or 0 for {len(rows):,} presence(s), which the abundances "
            f"leave out: {examples(rows, column.locate)}."
        )
        incidence = Argument("kind", "incidence")
        remedy = phrase("Fill in their counts, or use {}, where they count.", incidence)
        found["abundance"].append(Diagnostic("uncounted_presences", message, remedy))
    if len(rows := np.flatnonzero(seen & unstated & (count == 0))):
        message = (
            f"{len(rows):,} record(s) with a count of 0 and no occurrenceStatus are taken as "
            f"presences: {examples(rows, column.locate)}."
        )
        remedy = phrase("Say which are 'present' and which 'absent' in a column for {status}.")
        found["incidence"].append(Diagnostic("zeros_as_presences", message, remedy))
    return found


def _judge_columns(
    free: list[Column], records: Records, layout: Layout
) -> dict[Kind, list[Diagnostic]]:
    """Report what holds for any kind of data, and return what holds for one."""
    columns = [column for column in free if column.name not in layout.selection.keep]
    by_kind: dict[Kind, list[Diagnostic]] = {"abundance": [], "incidence": []}
    if not columns:
        return by_kind
    if "status" in layout.open_roles:
        report(unused_columns.unused_status(columns, records))
    is_collapsed = is_rank(layout.selection.taxa.collapse)
    if not is_collapsed and (rank_column := unused_columns.rank_column(columns)):
        report(unused_columns.mixed_ranks(rank_column, records))
    if not is_collapsed and len(layout.names["species"]) == 1:
        report(unused_columns.split_names(columns, records))

    # The rest change what a record counts for, and seldom whether it is a presence.
    if level_column := unused_columns.level_column(columns):
        by_kind["abundance"] += unused_columns.mixed_levels(level_column, records)
    if not any(words.term(name) == "individualcount" for name in layout.names["count"]):
        by_kind["abundance"] += unused_columns.other_quantities(columns, records)
    if layout.kind is None and not records.has_counts and any(map(counts.is_cover, columns)):
        by_kind["abundance"].append(ONLY_PRESENCE)  # in however many layers a species recurs
    header = [*layout.columns(), *layout.free]
    by_kind["abundance"] += unused_columns.repeated_individuals(columns, header, records)
    if "count" in layout.open_roles and (possible := counts.unused(columns, records)):
        by_kind["abundance"].append(counts.unused_counts(possible))
        # With counts, the default kind would have been abundance; and a count of 0 is an absence.
        stated = layout.kind == "incidence" and layout.names["sample"]
        if matter := [each for each in possible if each.has_zero or not stated]:
            by_kind["incidence"].append(counts.unused_counts(matter))
    return by_kind


def series_as_records(series: pd.Series, given: Arguments) -> tuple[pd.DataFrame, Layout]:
    """One site indexed by species or, with a MultiIndex, long records."""
    if pd.api.types.infer_dtype(series) == "string":
        raise InputError.of(
            "text_in_counts",
            "A Series must hold counts and be indexed by species, but this one holds text.",
            "If that is a species for each individual, use series.value_counts().richness.",
        )
    index = series.index
    if index.nlevels == 1:
        species = "species" if index.name is None else index.name
        index = index.rename(species)
        site, sample = (None if role is AUTO else role for role in (given.site, given.sample))
        given = replace(given, species=species, site=site, sample=sample)
    name = "count" if series.name is None or series.name in index.names else series.name
    frame = pd.DataFrame({str(name): series.array}, index=index)
    return frame, Layout.of(frame, replace(given, count=str(name)))
