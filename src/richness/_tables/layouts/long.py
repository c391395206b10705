"""Long records, and Series."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Diagnostic
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import report, warn
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Kind
from richness._tables.cells import Cells, encode
from richness._tables.factorizing import n_parts
from richness._tables.heuristics import unused_columns, words
from richness._tables.heuristics.judging import Labelling, judge_labels
from richness._tables.keys import Keys
from richness._tables.labels import Coded, combine
from richness._tables.layouts import darwin_core
from richness._tables.layouts.long_roles import Layout
from richness._tables.roles import AUTO, FrameRoles
from richness._tables.table import Table
from richness._tables.validation import rules
from richness._tables.validation.faults import (
    Locate,
    cells,
    fractions,
    is_boolean,
    require,
    row_locator,
)
from richness._tables.validation.rules import typed_counts

NAME_OR_DROP = "Name the species, or drop those rows."
_LEADING_RECORDS = 1000


@dataclass(frozen=True)
class Amounts:
    """What each record counts for."""

    seen: Array
    count: Array | None = None  # 0 for a presence that was not counted
    boolean: bool = False
    fractions: Diagnostic | None = None
    diagnostics: dict[Kind, list[Diagnostic]] = field(default_factory=dict)


def from_long(frame: pd.DataFrame, layout: Layout) -> Table:
    _check_ignored(frame, layout)
    frame = without_ignored_places(frame, layout)
    roles = FrameRoles(frame)
    names = layout.names
    locate = row_locator(frame.index)
    label_names = [name for role in ("species", "site", "sample", "by") for name in names[role]]
    columns = [roles.values(name) for name in label_names]
    is_large = len(frame) > 10**5
    coded = dict(zip(label_names, _code_each(columns, is_large), strict=True))
    species = _joined([coded[name] for name in names["species"]])
    species = species.respelt("species", layout.merge_labels)
    keys = Keys.of(
        len(frame),
        species.labels,
        [coded[name] for name in names["by"]],
        coded[names["site"][0]] if names["site"] else None,
        [coded[name] for name in names["sample"]],
        locate,
        layout.merge_labels,
    )
    free = _free_columns(roles, layout)
    amounts = _amounts(roles, layout, species, _chosen(species, free, layout), locate)
    records = unused_columns.Records(species, keys.row, amounts.seen, amounts.count is not None)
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
        layout.selection,
        of_counts=layout.units is None or keys.site_of_sample is not None,
    )
    jobs: list[Callable[[], Any]] = [judge, lambda: found.by_site]  # which encode will need
    report(run_each(lambda job: job(), jobs, threaded=is_large)[0])
    units, population = (keys.per_site(roles, v) for v in (layout.units, layout.population))
    return encode(found, keys.labels, layout.roles, layout.kind, units, population)


def _code_each(columns: list[pd.Series], is_large: bool) -> list[Coded]:
    """Threads take a column each, unless one is long enough for them to share it."""
    if any(n_parts(column) > 1 for column in columns):
        return [Coded.of(column) for column in columns]
    return run_each(Coded.of, columns, threaded=is_large)


def _places(layout: Layout) -> list[Hashable]:
    return [name for role in ("site", "sample", "by") for name in layout.names[role]]


def _check_ignored(frame: pd.DataFrame, layout: Layout) -> None:
    if not layout.selection.ignore:
        return
    roles = FrameRoles(frame)
    columns = [roles.values(name) for name in [*layout.names["species"], *_places(layout)]]
    if level := unused_columns.level_column(
        [unused_columns.Column.of(roles.values(n)) for n in layout.free if n in roles.names]
    ):
        columns.append(level.values)
    labels = [Coded.of(column).labels for column in columns]
    layout.selection.require_matches([*labels, pd.Index(layout.free, tupleize_cols=False)])


def without_ignored_places(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The records of the sites, samples and groups that are not ignored."""
    if not layout.selection.ignore:
        return frame
    roles = FrameRoles(frame)
    dropped = np.zeros(len(frame), bool)
    for name in _places(layout):
        coded = Coded.of(roles.values(name))
        dropped |= np.append(layout.selection.ignored(coded.labels), False)[coded.codes]
    return frame[~dropped] if dropped.any() else frame


def _joined(parts: list[Coded]) -> Coded:
    """One label from several columns, such as a genus and an epithet. Blank parts are left out."""
    if len(parts) == 1:
        return parts[0]
    with_blank = [
        Coded(part.codes + 1, pd.Index(["", *map(str, part.labels)], dtype=object))
        for part in parts
    ]
    combination, codes = combine(with_blank)
    texts = zip(
        *(part.labels[own] for part, own in zip(with_blank, codes, strict=True)), strict=True
    )
    joined = Coded.of(pd.Series([" ".join(filter(None, each)) for each in texts], name="species"))
    return Coded(joined.codes[combination], joined.labels)


def _free_columns(roles: FrameRoles, layout: Layout) -> list[unused_columns.Column]:
    return [
        unused_columns.Column.of(roles.values(name))
        for name in layout.free
        if name in roles.names and name not in layout.selection.ignore
    ]


def _chosen(species: Coded, free: list[unused_columns.Column], layout: Layout) -> Array:
    """The records that ``ignore=`` and ``rank=`` leave in. The others still mark their samples."""
    selection = layout.selection
    wanted = ~selection.ignored(species.labels)
    rank_column = unused_columns.rank_column(free) if isinstance(selection.rank, str) else None
    if rank_column is None:
        wanted &= selection.at_rank(species.labels)
    chosen = (
        np.ones(len(species.codes), bool)
        if wanted.all()
        else np.append(wanted, True)[species.codes]
    )
    if rank_column is not None:
        rank = Coded.of(rank_column.values)
        matches = [words.squeezed(label) == words.squeezed(selection.rank) for label in rank.labels]
        if not any(matches):
            selection.rank_is_missing(rank.labels)
        chosen &= np.array([*matches, False])[rank.codes]
    if selection.ignore and (level := unused_columns.level_column(free)):
        chosen &= ~selection.ignored(level.values)
    return chosen


def _amounts(
    roles: FrameRoles, layout: Layout, species: Coded, chosen: Array, locate: Locate
) -> Amounts:
    values, status = (
        roles.values(layout.names[role][0]) if layout.names[role] else None
        for role in ("count", "status")
    )
    named = chosen & (species.codes >= 0)
    nameless = chosen & (species.codes < 0)
    if values is None:
        return Amounts(named & _present(status, None, nameless, layout, locate)[0])

    subject = f"Column {show(values.name)}"
    typed = typed_counts(values)
    if typed is None:
        require(rules.AMOUNTS, values, subject, locate)
    count = rules.as_numbers(values) if typed is None else typed.values
    marked = np.zeros(len(count), bool) if typed is None else typed.marked
    # An occurrence need not be counted: it is a presence unless its status says otherwise.
    occurrences = status is not None or words.term(values.name) == "individualcount"
    if not occurrences and count.dtype.kind == "f":
        require([rules.COUNTED], np.where(named & ~marked, count, 0), subject, locate)
    if nameless.any() and len(rows := np.flatnonzero(nameless & (count > 0))):
        message = f"{len(rows):,} record(s) have a count but no species, and are left out"
        warn("counts_without_species", f"{message}: {cells(rows, count, locate)}.", NAME_OR_DROP)

    diagnostics = {}
    present, unstated = _present(status, count, nameless, layout, locate)
    seen = named & (present if occurrences else (count > 0) | marked)
    if occurrences or marked.any():
        diagnostics = darwin_core.uncounted_presences(count, seen, unstated, subject, locate)
        count = np.nan_to_num(count)
    only_marks = bool(marked.any()) and not (count > 1).any()
    counted = count if seen.all() else np.where(seen, count, 0)
    return Amounts(
        seen,
        count,
        is_boolean(values) or only_marks,
        fractions(counted, subject, locate),
        diagnostics,
    )


def _present(
    status: pd.Series | None, count: Array | None, nameless: Array, layout: Layout, locate: Locate
) -> tuple[Array, Array]:
    """Which records are not marked absent, and which have no status."""
    if status is None:
        return np.ones(len(nameless), bool), np.ones(len(nameless), bool)
    present, unstated = darwin_core.presences(status, count, locate, strict=layout.strict_status)
    uncounted = True if count is None else ~(count > 0)
    if len(rows := np.flatnonzero(present & ~unstated & nameless & uncounted)):
        message = f"{len(rows):,} presence(s) have no species, and are left out"
        warn("presences_without_species", f"{message}: {examples(rows, locate)}.", NAME_OR_DROP)
    return present, unstated


def _judge_columns(
    free: list[unused_columns.Column], records: unused_columns.Records, layout: Layout
) -> dict[Kind, list[Diagnostic]]:
    """Report what holds for any kind of data, and return what holds for one."""
    columns = [column for column in free if column.name not in layout.selection.keep]
    by_kind: dict[Kind, list[Diagnostic]] = {"abundance": [], "incidence": []}
    if not columns:
        return by_kind
    if "status" in layout.open_roles:
        report(unused_columns.unused_status(columns, records))
    if rank_column := unused_columns.rank_column(columns):
        report(unused_columns.mixed_ranks(rank_column, records))
    if len(layout.names["species"]) == 1:
        report(unused_columns.split_names(columns, records))

    # The rest change what a record counts for, and seldom whether it is a presence.
    if level_column := unused_columns.level_column(columns):
        by_kind["abundance"] += unused_columns.mixed_levels(level_column, records)
    if not any(words.term(name) == "individualcount" for name in layout.names["count"]):
        by_kind["abundance"] += unused_columns.other_quantities(columns, records)
    if "count" in layout.open_roles and (
        possible := unused_columns.possible_counts(columns, records)
    ):
        by_kind["abundance"].append(unused_columns.unused_counts([name for name, _ in possible]))
        # With counts, the default kind would have been abundance; and a count of 0 is an absence.
        stated = layout.kind == "incidence" and layout.names["sample"]
        if matter := [name for name, has_zero in possible if has_zero or not stated]:
            by_kind["incidence"].append(unused_columns.unused_counts(matter))
    return by_kind


def from_series(series: pd.Series, *, species: Any, site: Any, sample: Any, **more: Any) -> Table:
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
        site, sample = (None if role is AUTO else role for role in (site, sample))
    name = "count" if series.name is None or series.name in index.names else series.name
    frame = pd.DataFrame({str(name): series.array}, index=index)
    roles = {"species": species, "site": site, "sample": sample, "count": str(name), "status": AUTO}
    return from_long(frame, Layout.of(frame, **roles, **more))
