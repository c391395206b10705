"""A call for long records."""

import numpy as np
import pandas as pd

from richness._messages.quoting import examples
from richness._tables.heuristics import counts, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.exports import Export, export_of
from richness._tables.heuristics.records import Records
from richness._tables.heuristics.species_columns import species_columns, why_species
from richness._tables.labels import Coded
from richness._tables.suggest import places
from richness._tables.suggest.draft import Draft

LEAST_IN_A_LIST = 2  # species on average; where there are fewer, few could recur
MOSTLY_DISTINCT = 0.9  # of the records, for each to be a species' one row in its sample


def draft_records(draft: Draft) -> None:
    if export := export_of(each.name for each in draft.table.columns if each.glance):
        _from_export(draft, export)
    if draft.is_open("species"):
        # Where no column is plainly the species, those that come in runs are more likely places.
        free = draft.free()
        mixed = [column for column in free if not draft.table.comes_in_runs(column)]
        chosen = species_columns(free) or species_columns(mixed, 0) or species_columns(free, -1)
        draft.assign("species", chosen, why_species(chosen) if chosen else ())
    _leave_out_missing_species(draft)
    _note_defaults(draft)
    places.choose_site(draft, draft.free())
    places.choose_samples(draft)
    if draft.is_open("count"):
        _choose_count(draft)
    if draft.is_open("kind") and draft.is_open("units"):
        _choose_kind(draft)
    for count in draft.columns("count") if draft.is_open("status") else []:
        # Darwin Core takes any record for a presence, unless it has a status.
        if words.term(count.name) == "individualcount" and count.is_zero_filled:
            draft.settle("status", count.name, "a count of 0 is an absence")
    places.choose_attributes(draft, draft.free())
    for column in draft.free():
        draft.roles[column.name] = (None, counts.why_not_counts(column) or "is not needed")


def _from_export(draft: Draft, export: Export) -> None:
    reason = f"has this role in {export.source}"
    for role, name in export.roles.items():
        columns = [each for each in draft.free() if each.name == name and each.glance]
        if draft.is_open(role) and (columns or name is None):
            draft.assign(role, columns, [reason] * len(columns))
    for argument, value in export.settings.items():
        if value != "incidence" or draft.columns("sample"):
            draft.settle(argument, value, f"suits {export.source}")


def _leave_out_missing_species(draft: Draft) -> None:
    """R writes a blank as NA. Among codes of two letters, it may be a species."""
    for column in draft.columns("species")[:1]:
        if "NA" in column.glance and np.median([len(str(each)) for each in column.glance]) > 2:
            draft.ignore("NA", "may mean 'missing'")


def _note_defaults(draft: Draft) -> None:
    """The roles that the accessor finds by itself, and that are stated only if they are found."""
    for column in draft.free():
        term = words.term(column.name)
        if term == "units" and column.glance and not column.is_text and draft.is_open("units"):
            draft.assign("units", [column], ["is named so"])
        if term == "occurrencestatus" and column.glance and draft.is_open("status"):
            draft.assign("status", [column])


def _choose_count(draft: Draft) -> None:
    table = draft.table
    species = table.codes(draft.columns("species"))
    records = Records(
        Coded(species, pd.RangeIndex(species.max(initial=0) + 1)),
        table.codes(draft.columns("by", "site", "sample")),
        np.ones(table.n_rows, bool),
        has_counts=False,
    )
    compared = [Column(each.values.iloc[table.rows]) for each in draft.free()]
    has_a_row_each = _has_a_row_each(draft)
    candidates = counts.ranked(compared, records)
    for candidate in candidates:
        # Among rows of individuals, a column of small numbers or of weights describes each one.
        column = candidate.column
        is_count = counts.counts_individuals(column) and (candidate.is_named or _is_clumped(column))
        is_presence = column.meaning.what == "presence" or counts.is_cover(column)
        if has_a_row_each or is_count or is_presence:
            draft.assign("count", table.named([column.name]), [candidate.reason])
            return
    draft.assign("count", [])
    if doubtful := [each.column.name for each in candidates if not each.is_named]:
        draft.changes.append(f"count: check that {examples(doubtful)} holds no counts")


def _is_clumped(column: Column) -> bool:
    """As counts are: many are 1, and a few are far larger."""
    seen = column.numbers[column.numbers > 0]
    return len(set(seen)) > 5 and np.mean(seen == 1) > 0.15 and seen.var() > 2 * seen.mean()


def _has_a_row_each(draft: Draft) -> bool:
    keys = draft.columns("by", "site", "sample", "species")
    return draft.table.n_labels(keys) >= MOSTLY_DISTINCT * draft.table.n_rows


def _choose_kind(draft: Draft) -> None:
    count = draft.columns("count")
    if count:
        reason = _why_not_individuals(count[0])
    else:
        reason = "a species has one row in a sample, with no count" * _are_presences(draft)
    if reason:
        places.as_incidence(draft, reason)
    elif not count:
        draft.settle("kind", "abundance", "a row is one individual")


def _are_presences(draft: Draft) -> bool:
    """Each sample is a list of species, and nothing describes the individual of each row."""
    table = draft.table
    keys = draft.columns("by", "site", "sample")
    is_measured = any(
        each.meaning.what in ("individual", "measure") and table.splits(each, keys)
        for each in draft.free()
    )
    are_lists = table.n_rows >= LEAST_IN_A_LIST * table.n_labels(keys)
    return _has_a_row_each(draft) and are_lists and not is_measured


def _why_not_individuals(count: Column) -> str:
    if count.holds_cover_classes:
        return "Braun-Blanquet classes are presences"
    if not counts.counts_individuals(count):
        return f"{count.name!r} is no count of individuals"
    is_binary = count.numbers.max(initial=0) <= 1 and not count.numbers.all()
    return f"{count.name!r} has only presences and absences" * bool(
        is_binary or not len(count.numbers)
    )
