"""Wide tables: species on one axis, and sites or samples on the other."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from richness._arrays import Array
from richness._diagnostics import Argument, phrase
from richness._errors import InputError, examples, report, show
from richness._tables import matrices, rules
from richness._tables.cells import Cells, encode
from richness._tables.judging import Labelling, judge_labels
from richness._tables.keys import Keys
from richness._tables.labels import Coded
from richness._tables.lines import labelled
from richness._tables.lines import names as words
from richness._tables.roles import AUTO, FrameRoles, Roles, ask_about_sample, listed
from richness._tables.selection import Selection
from richness._tables.table import Table
from richness._tables.validation import fractions, require, row_locator


def from_wide(
    frame: pd.DataFrame,
    *,
    species: Any,
    site: Any,
    sample: Any,
    by: Any,
    kind: Any,
    units: Any,
    population: Any,
    merge_labels: bool | None,
    selection: Selection,
) -> Table:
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
    across = isinstance(species, str) and species == "index"
    frame, ignored_levels = _without_ignored(frame, selection, across)
    roles = FrameRoles(pd.DataFrame(index=frame.columns) if across else frame)
    roles.taken |= dict.fromkeys(ignored_levels, "ignore")
    chosen = (
        []
        if isinstance(species, str)
        else [roles.claim("species", n, repeats=True) for n in species]
    )
    lines = roles.frame.index
    population = roles.per_site("population", population)
    groups, sites, samples = _line_keys(roles, site, sample, by)
    looked_up = units is AUTO
    units = roles.per_site("units", units)
    if looked_up and kind == "abundance":
        units = None

    if not across:
        free = [name not in roles.taken for name in frame.columns]
        frame = frame.loc[:, free] if isinstance(species, str) else frame[chosen]
    if selection.rank is not None:
        frame = frame.loc(axis=0 if across else 1)[
            selection.at_rank(frame.axes[0 if across else 1])
        ]
    if not frame.shape[1] or not len(frame):
        raise InputError.of(
            "no_rows", "The table has no counts: no rows, or no column without a role."
        )
    matrix = matrices.from_frame(frame, presence_is_enough=kind == "incidence")

    def locate(cell: int, row: Any = matrix.row, column: Any = matrix.column) -> str:
        return f"row {show(frame.index[row[cell]])} of column {show(frame.columns[column[cell]])}"

    require(rules.AMOUNTS, matrix.value, "The table", locate)
    species_axis = frame.index if across else frame.columns
    site_name = sites[0].name if sites else None
    report(
        labelled.orientation(species_axis.name, site_name, selection.keep, species_in_rows=across)
    )
    if across:
        matrix = matrix.transposed()
    names = _species(species_axis, matrix, merge_labels)

    noun = "column" if across else "row"
    keys = Keys.of(
        len(lines),
        names.labels,
        [Coded.of(values) for values in groups],
        Coded.of(sites[0]) if sites else None,
        [Coded.of(values) for values in samples],
        row_locator(lines, noun),
        merge_labels,
    )
    # Lines that are mapped to sites, or of which a site has several, can only be its samples.
    several = len(keys.labels) < len(lines) and units is None
    if sample is AUTO and not samples and (_is_mapping(site) or several):
        keys = keys.each_row_a_sample(lines)
    taken = None
    if keys.site_of_sample is not None:
        taken = np.bincount(keys.row, matrix.row_filled, len(keys.site_of_sample)) > 0
    found = Cells(
        row=keys.row[matrix.row],
        species=names.codes[matrix.column],
        count=matrix.value,
        site_of_sample=keys.site_of_sample,
        sample_label=keys.sample_label,
        taken=taken,
        boolean=matrix.boolean,
        fractions=fractions(matrix.value, "The table", locate),
    )
    judge_labels(
        _labelling("species", names, matrix.column, "row" if across else "column"),
        _places(keys, lines, matrix.row, noun),
        matrix.row,
        matrix.value,
        selection,
        of_counts=units is None or keys.site_of_sample is not None,
        species_listed=not isinstance(species, str),
    )
    described = {**roles.described(), "species": "the rows" if across else "the columns"}
    if selection.ignore:
        described = {"ignore": examples(selection.ignore), **described}
    if sites and "site" not in described:
        described["site"] = f"{'mapped from ' * _is_mapping(site)}the {noun} labels"
    if keys.site_of_sample is not None:
        described.setdefault("sample", f"the {noun}s")
    units, population = (keys.per_site(roles, given) for given in (units, population))
    return encode(found, keys.labels, described, kind, units, population)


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
        rest = _indexed_by_species(rest)
    if not selection.ignore:
        return rest, levels

    text = [rest.iloc[:, j] for j, dtype in enumerate(rest.dtypes) if dtype.kind in "OU"]
    row_labels = [rest.index, *([] if across else map(pd.Index, text))]
    selection.require_matches([frame.columns, pd.Index(levels), *row_labels])
    # A column's name may be a site's too, and then means the column. A total means both.
    of_rows = tuple(
        name
        for name in selection.ignore
        if not replace(selection, ignore=(name,)).ignored(frame.columns).any()
        or words.totals_among([name])
        or words.is_margin(name)
    )
    dropped = [replace(selection, ignore=of_rows).ignored(labels) for labels in row_labels]
    return rest.loc[~np.any(dropped, axis=0)] if np.any(dropped) else rest, levels


def _indexed_by_species(frame: pd.DataFrame) -> pd.DataFrame:
    first_level = frame.columns.get_level_values(0)
    label = Roles(first_level.unique()).find("species", darwin_core=True)
    if label is None:
        return frame
    species = pd.Index(frame.loc[:, first_level == label].iloc[:, 0], name=label)
    return frame.loc[:, first_level != label].set_axis(species)


def _is_mapping(role: Any) -> bool:
    return isinstance(role, Mapping | pd.Series)


def _line_keys(roles: FrameRoles, site: Any, sample: Any, by: Any) -> list[list[pd.Series]]:
    """The values of the ``by`` columns, of the site, if any, and of the sample columns."""
    lines = roles.frame.index
    named_by = [each for each in listed(by) if not _is_mapping(each)]
    given = {"site": None if _is_mapping(site) else site, "by": named_by}
    names = roles.assign({**given, "sample": None if sample is AUTO else sample})
    levels = [
        pd.Series(lines.get_level_values(i).array, name=name)
        for i, name in enumerate(lines.names)
        if name not in roles.taken
    ]
    defaulted = site is AUTO and not names["site"]
    # Labels that are about to be the sites are not a sample, even if their axis is called one.
    if sample is AUTO and not (
        defaulted and lines.nlevels == 1 and roles.find("sample") in roles.levels
    ):
        names |= roles.assign({"sample": AUTO})
        levels = [level for level in levels if level.name not in roles.taken]
    sites, samples = ([roles.values(name) for name in names[role]] for role in ("site", "sample"))

    if _is_mapping(site):
        sites = [_mapped(site, lines, samples, "site", "site")]
    elif defaulted:
        numbered = lines.name is None and isinstance(lines, pd.RangeIndex)
        if samples and (numbered or not levels):
            raise ask_about_sample(samples[0].name)
        if len(levels) > 2 - bool(samples):
            raise InputError.of(
                "too_many_levels",
                f"The labels have {lines.nlevels} levels.",
                phrase("Name the levels, and give their roles with {site}, {sample} and {by}."),
            )
        sites = [level.rename("site") if level.name is None else level for level in levels[:1]]
        if sample is AUTO:
            samples += [level.rename(level.name or "sample") for level in levels[1:]]
    groups = [
        _mapped(each, lines, [*samples, *sites], "by", f"group_{i + 1}" if i else "group")
        if _is_mapping(each)
        else roles.values(each)
        for i, each in enumerate(listed(by))
    ]
    return [groups, sites, samples]


def _mapped(
    mapping: Any, lines: pd.Index, columns: list[pd.Series], role: str, default_name: Hashable
) -> pd.Series:
    """The mapping's value for each line. Its keys are the lines' labels, or one of ``columns``."""
    series = mapping if isinstance(mapping, pd.Series) else pd.Series(dict(mapping))
    index = series.index
    if index.has_duplicates:
        repeated = index[index.duplicated()].unique()
        raise InputError.of(
            "repeated_labels",
            f"{role}= lists {examples(repeated)} more than once. Keep one of each.",
        )
    own = lines if index.nlevels == lines.nlevels else lines.get_level_values(0)
    candidates = [own, *map(pd.Index, columns)]
    aligned = isinstance(mapping, pd.Series) and index.name is None and index.equals(lines)
    if lines.name is None and lines.dtype.kind == "i" and columns and not aligned:
        candidates = candidates[1:] + [own] * (index.name is None)  # row numbers are no labels
    for keys in candidates:
        positions = index.get_indexer(keys)
        if positions.min(initial=0) < 0 and index.nlevels == 1 and index.map(str).is_unique:
            positions = index.map(str).get_indexer(keys.map(str))  # a header's 7 is the text '7'
        if positions.min(initial=0) >= 0:
            name = default_name if series.name is None else series.name
            return series.take(positions).reset_index(drop=True).rename(name)
    unknown = candidates[0][~candidates[0].isin(index)]
    raise InputError.of(
        "unmapped_labels",
        f"{role}= has no entry for {examples(unknown)}; its keys are {examples(index)}. "
        "Map every label of the table, or drop those that have no place.",
    )


def _species(labels: pd.Index, matrix: matrices.Matrix, merge_labels: bool | None) -> Coded:
    name = "species" if labels.name is None else labels.name
    coded = Coded.of(pd.Series(labels.to_flat_index(), name=name))
    if len(nameless := np.unique(matrix.column[coded.codes[matrix.column] < 0])):
        raise InputError.of(
            "missing_values",
            f"There are counts but no species label at position {examples(nameless)}. "
            "Name those species, or drop them.",
        )
    uses = np.bincount(coded.codes + 1)[1:]
    if not merge_labels and (uses > 1).any():
        raise InputError.of(
            "repeated_labels",
            f"The species {examples(coded.labels[uses > 1])} came up more than once.",
            phrase(
                "Pass {} to add the repeats up, or rename them if they are different species.",
                Argument("merge_labels", True),
            ),
        )
    return coded.respelt("species", merge_labels)
