"""Whether a table is long records, a matrix either way round, or frequency counts."""

from collections.abc import Hashable, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from richness._tables.heuristics import looks, words
from richness._tables.heuristics.columns import GLANCE, Column
from richness._tables.heuristics.exports import export_of
from richness._tables.heuristics.meanings import (
    ABOUT_SITES,
    PLACES,
    QUANTITIES,
    TAXA,
    TIMES,
    Meaning,
    meaning_of,
)
from richness._tables.heuristics.overview import Overview
from richness._tables.heuristics.species_columns import species_columns

# "columns" and "index" are matrices, named after where their species are.
TableShape = Literal["long", "frequencies", "columns", "index"]

NEARLY_ALL = 0.9
_NEVER_IN_A_BLOCK = {"record", "coordinate", "total", "note"}
_NOT_A_SITES_NAME = {"count", "number", "amount", "presence", "measure", "effort", "year", "date"}


def shape_of(table: Overview) -> TableShape:
    frame = table.frame
    if export_of(frame.columns):
        return "long"
    if frame.columns.nlevels > 1:
        return _by_its_axes(frame) or "index"
    if _by_its_axes(frame) == "columns":
        return "columns"
    if frequency_columns(table):
        return "frequencies"
    block = [each for each in table.columns if _may_be_in_a_block(each, table)]
    size = len(block) + table.n_unread
    if size >= 2 and looks.like_taxa([each.name for each in block]) >= 0.5:
        return "columns"
    # Beside a block of counts, numbers headed "species" are each site's richness.
    is_matrix = len(block) >= 5 and _is_a_block(block, table)
    naming = [c for c in table.columns if c.is_text or not is_matrix or c is table.columns[0]]
    if species := species_columns(naming):
        return _beside_species(table, species, block)
    if looks.like_taxa(table.row_labels()) >= 0.5:
        return "index"
    texts = [each for each in table.columns if each.is_text]
    if size < 2 or (texts and not _is_a_block(block, table) and not _is_unique(table, texts[:1])):
        return "long" if texts else "index"
    return _which_way_round(table, block, texts)


def declared_shape(table: Overview, sites: list[Hashable], *, has_keys: bool) -> TableShape:
    """The shape that the table's own names declare, so that it is no guess; or else long.

    ``sites`` are the columns that the user named, and ``has_keys`` says that others were.
    """
    if named := _by_its_axes(table.frame):
        return named
    terms = {words.term(column.name): column for column in table.columns}
    if {"k", "f"} <= set(terms) and frequency_columns(table):
        return "frequencies"
    numeric = [each for each in table.columns if each.values.dtype.kind in "biuf"]
    # Beside many species, a column called Total is a margin and not the count.
    has_count = any(words.is_count(name) for name in terms if name != "total")
    if has_count or "scientificname" in terms or len(numeric) < 2:
        return "long"
    if "species" not in terms:
        labels = table.named(sites) or [terms[name] for name in terms if name == "site"]
        return "columns" if labels and table.n_labels(labels) == table.n_rows else "long"
    if sites or has_keys or {"site", "sample", "units", "total"} & set(terms):
        return "long"
    if any(each.meaning == Meaning("count", True) for each in numeric):
        return "long"
    is_matrix = len(numeric) >= len(table.columns) - 1 and terms["species"].is_unique
    return "index" if is_matrix else "long"


def _by_its_axes(frame: pd.DataFrame) -> TableShape | None:
    """As ``read`` names those of some formats."""
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return None
    if any(map(words.is_species, frame.columns.names)):
        return "columns"
    return "index" if frame.columns.nlevels > 1 or words.is_species(frame.index.name) else None


def frequency_columns(table: Overview) -> list[Column]:
    """The counts, and the number of species that have each; or none, for any other table."""
    numeric = [
        column
        for column in table.columns
        if column.holds_amounts and column.meaning.what not in PLACES | TIMES | ABOUT_SITES
        if words.term(column.name) != "population"
    ]
    by_name = {words.term(column.name): column for column in numeric}
    if "k" in by_name and "f" in by_name:
        # Sites may have letters too. But then they have neighbours, or the rows are species.
        letters = [name for name in by_name if len(name) == 1]
        of_species = species_columns(table.columns) or looks.like_taxa(table.row_labels()) >= 0.5
        return [] if len(letters) > 3 or of_species else [by_name["k"], by_name["f"]]
    if len(numeric) != 2 or table.row_labels() or species_columns(table.columns[:1]):
        return []
    k, f = (column.numbers for column in numeric)
    if len(k) != len(f) or len(k) < 3 or any(each.has_fractions for each in numeric):
        return []
    starts = np.flatnonzero(np.diff(k, prepend=np.inf) <= 0)  # of each site
    is_series = np.all(k[starts] <= 2) and 3 * len(starts) <= len(k)
    n_labels = table.n_labels([each for each in table.columns if each.is_text])
    return numeric if is_series and n_labels <= len(starts) and f[0] >= 3 * np.median(f) else []


def _may_be_in_a_block(column: Column, table: Overview) -> bool:
    meaning = column.meaning
    if not column.holds_amounts or column.name in table.levels:
        return False
    if looks.is_taxon(column.name):
        return True
    if words.is_label(column.name) or column.numbers_the_rows:
        return False
    if len(str(column.name)) <= 3 and column.has_zeros and not column.has_fractions:
        return meaning.what not in QUANTITIES  # a code may spell a word by chance
    if (meaning.is_whole and meaning.what in _NEVER_IN_A_BLOCK) or (
        meaning.what == "measure" and column.has_fractions
    ):
        return False
    return not (meaning.is_whole and meaning.what in _NOT_A_SITES_NAME)


def _is_a_block(block: list[Column], table: Overview) -> bool:
    """Whether enough of the columns have the zeros that a matrix has."""
    with_zeros = sum(each.has_zeros and len(each.numbers) > 0 for each in block) + table.n_unread
    return with_zeros >= max(3, len(table.columns) / 3)


def _is_unique(table: Overview, columns: Sequence[Column]) -> bool:
    """Nearly: a matrix may list a name twice."""
    return table.n_labels(columns) >= NEARLY_ALL * table.n_rows


def _beside_species(table: Overview, species: list[Column], block: list[Column]) -> TableShape:
    """A column names species. So do those of a matrix with a row for each, and of some others."""
    others = [each for each in table.columns if each not in species and each not in block]
    has_count = any(each.meaning == Meaning("count", True) for each in others)
    has_places = any(
        each.meaning.what in PLACES | {"date"} and len(each.glance) > 1 for each in others
    )
    is_block = _is_a_block(block, table)
    if _is_unique(table, species):
        is_records = (has_count or has_places) and not (is_block and len(block) > len(others))
        return "long" if len(block) < 2 or is_records else "index"
    if not is_block or (has_count and len(block) < 10):
        return "long"
    # A matrix repeats names in its layers, or where they classify its OTUs.
    is_classified = sum(each.meaning.what in TAXA for each in table.columns) > 1
    is_mostly_new = table.n_labels(species) >= table.n_rows / 3
    if not has_places and (is_mostly_new or is_classified or len(block) >= 10):
        return "index"
    # A host, say, beside the counts of what was found on it.
    is_only_about = not species[0].meaning.is_whole or species[0].meaning.what != "species"
    return "columns" if is_only_about and len(block) >= 10 else "long"


def _which_way_round(table: Overview, block: list[Column], texts: list[Column]) -> TableShape:
    """No label is plainly a taxon's. Places are numbered, and species differ more in their sums.

    Labelled rows that far outnumber the columns are more often sequences than sites.
    """
    named = [each.meaning.what for each in table.columns if each not in block]
    if PLACES.intersection(named):
        return "columns"
    rows: Sequence[Hashable] = table.row_labels() or (texts[0].glance if texts else [])
    for_index = looks.like_places([each.name for each in block])
    for_index -= looks.like_places(rows) if rows else 1
    if rows and meaning_of(rows[0]).what not in PLACES:
        for_index += np.clip(np.log10(len(table.frame) / table.frame.shape[1]) - 1, 0, 1)
    for_index += bool(TAXA.intersection(named) or "individual" in named)
    for_index -= bool((TIMES | ABOUT_SITES).intersection(named))
    counts = np.nan_to_num(np.column_stack([each.first_numbers(GLANCE) for each in block]))
    for_index += np.clip(_spread(counts.sum(axis=1)) - _spread(counts.sum(axis=0)), -0.9, 0.9)
    return "index" if for_index > 0 else "columns"


def _spread(sums: np.ndarray) -> float:
    return float(np.log(sums[sums > 0]).std()) if np.any(sums > 0) else 0
