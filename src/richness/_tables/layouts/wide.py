"""Wide tables: species on one axis, and sites or samples on the other."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import report
from richness._stats.arrays import Array
from richness._tables.arguments import BLANK, Arguments, Selection
from richness._tables.attributes import attached, attribute_sources
from richness._tables.cells import Cells, encode
from richness._tables.heuristics import words
from richness._tables.heuristics.block import Block
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.doubtful_labels import orientation
from richness._tables.heuristics.judging import Labelling, judge_labels
from richness._tables.heuristics.species_columns import naming_the_rows
from richness._tables.keys import Keys, coded_labels
from richness._tables.labels import Coded, joined
from richness._tables.layouts import wide_cells, wide_taxa
from richness._tables.layouts.wide_roles import columns_between, is_mapping, line_keys
from richness._tables.roles import AUTO, FrameRoles, Roles, effort_columns
from richness._tables.table import Table
from richness._tables.taxa.collapsing import Collapse
from richness._tables.taxa.listing import LINEAGE, Taxa, telling_names, with_blanks_named
from richness._tables.validation import rules
from richness._tables.validation.faults import Located, faults, fractions, refuse


@dataclass(frozen=True)
class WideLayout:
    """Which part of a wide table is what. A *line* is one of its sites or samples."""

    counts: pd.DataFrame
    across: bool  # the species are the rows
    roles: FrameRoles  # of the lines
    columns: dict[str, list[Located]]  # for each other role, its values along the lines
    of_taxa: list[pd.Series]  # lineages or ranks, along the species

    @classmethod
    def of(cls, table: pd.DataFrame, given: Arguments) -> WideLayout:
        species = given.species
        _check_species(species)
        across = isinstance(species, str) and species == "index"
        frame, ignored_levels = _without_ignored(table, given.selection, across)
        frame, of_taxa = wide_taxa.set_aside(frame, given.selection.taxa, across)
        roles = FrameRoles(pd.DataFrame(index=frame.columns) if across else frame)
        roles.taken |= dict.fromkeys(ignored_levels, "ignore")
        roles.claim_attributes(given.attributes)
        listed = None
        if not isinstance(species, str):
            names = species
            if isinstance(species, slice):  # whose ends may themselves be ignored
                names = [name for name in columns_between(species, table) if name in frame]
            listed = [roles.claim("species", name, repeats=True) for name in names]
        population = roles.per_site("population", given.population)
        keys = line_keys(roles, given.site, given.sample, given.by)
        needs_no_units = given.units is AUTO and given.kind == "abundance"
        units = roles.per_site("units", given.units)
        columns = roles.located(effort_columns(None if needs_no_units else units, population))
        noun = "column" if across else "row"
        for role, found in keys.items():
            columns[role] = [Located.column(values, roles.frame.index, noun) for values in found]
        counts = _counted_part(frame, roles, listed, across)
        if len(counts) < len(table):
            counts = wide_cells.retyped(counts, table)
        if given.selection.taxa.rank is not None:
            counts, of_taxa = wide_taxa.of_one_rank(counts, of_taxa, given.selection, across)
        if not across and (is_unused := _unlabelled(keys, counts, given.selection)).any():
            counts = counts[~is_unused]
            roles.frame = roles.frame[~is_unused]
            columns = {
                role: [
                    Located.column(each.values[~is_unused].reset_index(drop=True), counts.index)
                    for each in own
                ]
                for role, own in columns.items()
            }
        return cls(counts, across, roles, columns, of_taxa)


def from_wide(table: pd.DataFrame, given: Arguments) -> Table:
    layout = WideLayout.of(table, given)
    frame, across, roles = layout.counts, layout.across, layout.roles
    site, selection, merge_labels = given.site, given.selection, given.merge_labels
    has_units = "units" in layout.columns or not (given.units is None or given.units is AUTO)
    lines = roles.frame.index

    matrix, not_counts = wide_cells.with_faults(frame, given.kind == "incidence")
    located = matrix.located(frame)
    coded, columns = coded_labels(layout.columns)
    refuse([*not_counts, *faults({"quantity": [located]}), *faults(columns)])

    species_axis = frame.index if across else frame.columns
    site_name = coded["site"][-1].labels.name if coded["site"] else None
    report(orientation(species_axis.name, site_name, selection.keep, species_in_rows=across))
    if across:
        matrix = matrix.transposed()
    names = _species(species_axis, matrix, layout.of_taxa, given)

    noun = "column" if across else "row"
    keys = Keys.of(len(lines), names.labels, coded, merge_labels)
    # Lines that are mapped to sites, or of which a site has several, can only be its samples.
    several = len(keys.labels) < len(lines) and not has_units
    if given.sample is AUTO and not coded["sample"] and (is_mapping(site) or several):
        keys = keys.each_row_a_sample(lines)
    taken = None
    if keys.site_of_sample is not None:
        taken = np.bincount(keys.row, matrix.row_filled, len(keys.site_of_sample)) > 0
    found = Cells(
        row=keys.row[matrix.row],
        species=names.codes[matrix.column],
        count=matrix.value,
        site_of_sample=keys.site_of_sample,
        sample_labels=keys.sample_labels,
        taken=taken,
        is_blank=np.bincount(keys.site_of_row, matrix.row_filled) == 0,
        boolean=matrix.boolean,
        fractions=fractions(matrix.value, located),
    )
    species = _labelling("species", names, matrix.column, "row" if across else "column")
    judged = judge_labels(
        species._replace(outside=_outside_the_block(table, layout, given)),
        _places(keys, lines, matrix.row, noun),
        matrix.row,
        matrix.value,
        selection,
        of_counts=not has_units or keys.site_of_sample is not None,
        species_listed=not isinstance(given.species, str),
    )
    report(judged)
    described = _described(roles, selection, keys, across, mapped=is_mapping(site))
    units = keys.per_site(columns, "units", given.units)
    population = keys.per_site(columns, "population", given.population)
    sources = attribute_sources(given.attributes)
    labels = attached(keys.labels, sources, roles.values, keys.site_of_row)
    collapse = None
    if selection.taxa.collapse is not None:
        taxa = Taxa.of(names, layout.of_taxa, selection.taxa)
        collapse = Collapse.of(taxa, selection, merge_labels), matrix.column
    return encode(found, labels, described, given.kind, units, population, collapse=collapse)


def _unlabelled(
    keys: dict[str, list[pd.Series]], counts: pd.DataFrame, selection: Selection
) -> Array:
    """The rows to leave out: a template's unused ones, or with ``ignore=""`` any with no label."""
    blanks = [rules.missing(values) for own in keys.values() for values in own]
    if not np.any(blanks):
        return np.zeros(len(counts), bool)
    if BLANK in selection.ignore:
        return np.any(blanks, axis=0)
    is_unused = np.all(blanks, axis=0)
    cells = counts[is_unused]
    is_unused[is_unused] = (cells.isna() | cells.isin([0])).all(axis=1).to_numpy()
    return is_unused


def _outside_the_block(
    table: pd.DataFrame, layout: WideLayout, given: Arguments
) -> dict[Hashable, str]:
    """The columns that count as species, though they plainly stand outside the block, and why."""
    if layout.across or not isinstance(given.species, str) or table.columns.nlevels > 1:
        return {}
    others = [name for name in (*layout.roles.taken, *given.selection.ignore) if name in table]
    counted = np.flatnonzero(~table.columns.isin(others)).tolist()
    doubts = Block(table, counted, across=False).outside()
    return {name: doubt.reason for name, doubt in doubts.items() if doubt.is_strong}


def _check_species(species: Any) -> None:
    if isinstance(species, slice):
        return
    if not (species in ("columns", "index") if isinstance(species, str) else is_list_like(species)):
        raise InputError.of(
            "bad_argument",
            f"species={species!r}: from_wide takes 'columns', 'index' or a list of columns.",
            phrase(
                "If {} holds the species' names, use {}.",
                show(species),
                Argument("species_names_in", species),
            ),
        )


def _counted_part(
    frame: pd.DataFrame, roles: FrameRoles, listed_species: list[Hashable] | None, across: bool
) -> pd.DataFrame:
    """The cells that hold counts: not the columns with a role."""
    if listed_species is not None:
        frame = frame[listed_species]
    elif not across:
        frame = frame.loc[:, [name not in roles.taken for name in frame.columns]]
    if not frame.shape[1] or not len(frame):
        raise InputError.of(
            "no_rows", "The table has no counts: no rows, or no column without a role."
        )
    return frame


def _described(
    roles: FrameRoles, selection: Selection, keys: Keys, across: bool, *, mapped: bool
) -> dict[str, str]:
    """The roles, as a Survey shows them."""
    noun = "column" if across else "row"
    described = {**roles.described(), "species": "the rows" if across else "the columns"}
    if selection.ignore:
        described = {"ignore": examples(selection.ignore), **described}
    if keys.columns["site"]:
        described.setdefault("site", f"{'mapped from ' * mapped}the {noun} labels")
    if keys.site_of_sample is not None:
        described.setdefault("sample", f"the {noun}s")
    return described


def _labelling(noun: str, of_lines: Coded, line_of_cell: Array, where: str) -> Labelling:
    order = pd.unique(of_lines.codes[of_lines.codes >= 0])
    return Labelling(noun, Coded(of_lines.codes[line_of_cell], of_lines.labels), order, where)


def _places(keys: Keys, lines: pd.Index, line_of_cell: Array, where: str) -> list[Labelling]:
    """The sites, samples and groups; and the lines themselves, if those do not tell them apart."""
    columns = [(noun, column) for noun, found in keys.columns.items() for column in found]
    if not any(len(column.labels) == len(lines) for _, column in columns):
        own = Coded.of(lines.to_flat_index())
        if len(own.labels) < len(lines):
            own = Coded(np.arange(len(lines)), lines.to_flat_index())
        columns.append(("sample", own))
    return [_labelling(noun, column, line_of_cell, where) for noun, column in columns]


def _without_ignored(
    frame: pd.DataFrame, selection: Selection, across: bool
) -> tuple[pd.DataFrame, list[Hashable]]:
    """The table without its ignored columns and rows, and the index levels that are ignored.

    If ``across``, a column of species' names becomes the index.
    """
    levels = [] if across else [name for name in frame.index.names if name in selection.ignore]
    is_ignored = selection.ignored(frame.columns)
    rest = frame.loc[:, ~is_ignored] if is_ignored.any() else frame
    if across:
        rest = _indexed_by_species(rest, selection)
        if BLANK in selection.ignore and rest.index.nlevels == 1:
            rest = rest[rest.index.notna()]
    if not selection.ignore:
        return rest, levels

    text = [rest.iloc[:, j] for j, dtype in enumerate(rest.dtypes) if dtype.kind in "OU"]
    row_labels = [rest.index, *([] if across else map(pd.Index, text))]
    selection.require_matches([frame.columns, pd.Index(levels), *row_labels])
    # A column's name may be a site's too, and then means the column. A total means both.
    of_rows = tuple(
        name
        for name in selection.ignore
        if name != BLANK
        if not replace(selection, ignore=(name,)).ignored(frame.columns).any()
        or words.totals_among([name])
        or words.is_margin(name)
    )
    dropped = [replace(selection, ignore=of_rows).ignored(labels) for labels in row_labels]
    return rest.loc[~np.any(dropped, axis=0)] if np.any(dropped) else rest, levels


def _indexed_by_species(frame: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """By its column of species or, if its rows are only numbered, by all the text that it has."""
    first_level = frame.columns.get_level_values(0)
    label = Roles(first_level.unique()).find("species", darwin_core=True)
    naming = [] if label is None else [label]
    if frame.index.names == [None] and frame.index.dtype.kind in "iu":
        others = [
            Column(frame.iloc[:, j].rename(first_level[j]))
            for j, dtype in enumerate(frame.dtypes)
            if dtype.kind not in "biuf" and isinstance(first_level[j], str)
        ]
        texts = [each for each in others if each.is_text]
        if len(texts) > 1 or label is None:
            told = telling_names([each.name for each in texts], selection.taxa)
            is_read = selection.taxa.needs_lineages
            of_taxa = [name for key, name in told.items() if is_read or key == LINEAGE]
            texts = [each for each in texts if each.name not in of_taxa or each.name == label]
            chosen = [each.name for each in naming_the_rows(texts)]
            naming = chosen if len(chosen) == len(texts) > 0 else naming
    if not naming:
        return frame
    parts = [frame.loc[:, first_level == name].iloc[:, 0] for name in naming]
    if len(parts) > 1:
        codes, labels = joined([Coded.of(part) for part in parts])
        parts = [pd.Series(pd.Categorical.from_codes(codes, labels), dtype=object)]
    return frame.loc[:, ~first_level.isin(naming)].set_axis(pd.Index(parts[0], name=naming[-1]))


def _species(
    labels: pd.Index, matrix: wide_cells.Matrix, of_taxa: list[pd.Series], given: Arguments
) -> Coded:
    merge_labels = given.merge_labels
    name = "species" if labels.name is None else labels.name
    coded = Coded.of(pd.Series(labels.to_flat_index(), name=name))
    coded = with_blanks_named(coded, of_taxa, given.selection.taxa)
    if len(nameless := np.unique(matrix.column[coded.codes[matrix.column] < 0])):
        raise InputError.of(
            "missing_values",
            f"There are counts but no species label at position {examples(nameless)}. "
            "Name those species, or drop them.",
        )
    uses = np.bincount(coded.codes + 1)[1:]
    # Beside its higher ranks, an epithet may well come up again.
    is_classified = bool(of_taxa) and given.selection.taxa.collapse is not None
    # And a list of cover has a species once in each layer.
    if not (merge_labels or is_classified or matrix.is_cover) and (uses > 1).any():
        raise InputError.of(
            "repeated_labels",
            f"The species {examples(coded.labels[uses > 1])} came up more than once.",
            phrase(
                "Pass {} to add the repeats up, or rename them if they are different species.",
                Argument("merge_labels", True),
            ),
        )
    return coded.respelt("species", merge_labels)
