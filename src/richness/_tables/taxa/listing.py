"""The distinct taxa of a table: each label, with what the columns of ranks and lineages say."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._stats.arrays import Array
from richness._tables.heuristics import unused_columns, words
from richness._tables.heuristics.columns import Column
from richness._tables.labels import Coded, combine
from richness._tables.taxa.arguments import TaxonArguments
from richness._tables.taxa.lineages import RANKS, rank_called

# The columns of a listing. The others are named for their ranks.
LABEL = "#label"
LINEAGE = "#lineage"
OWN_RANK = "#rank"
LINEAGE_TERMS = ("taxonomy", "consensuslineage")


@dataclass(frozen=True)
class Taxa:
    """A *line* is a record, or a species of a matrix or an array."""

    codes: Array  # the taxon of each line
    listing: pd.DataFrame  # a row for each taxon, with None for a blank
    name: Hashable  # of the species' column or axis
    rank_column: Hashable | None = None

    @classmethod
    def of(cls, species: Coded, columns: Sequence[pd.Series], given: TaxonArguments) -> Taxa:
        """``columns`` lie along the lines. Those that tell nothing are passed over."""
        telling = telling_columns(columns, given)
        coded = {LABEL: species} | {key: Coded.of(column) for key, column in telling.items()}
        with_blanks = [
            Coded(each.codes + 1, pd.RangeIndex(len(each.labels) + 1)) for each in coded.values()
        ]
        codes, parts = combine(with_blanks)
        listing = {
            key: pd.Series([None, *each.labels.tolist()], dtype=object).to_numpy()[part]
            for (key, each), part in zip(coded.items(), parts, strict=True)
        }
        own_rank = rank_of_header(species.labels.name)
        if given.needs_lineages and own_rank in RANKS[: RANKS.index("species")]:
            listing[str(own_rank)] = listing[LABEL]  # as with species="genus"
        rank_column = telling[OWN_RANK].name if OWN_RANK in telling else None
        return cls(codes, pd.DataFrame(listing, dtype=object), species.labels.name, rank_column)

    @property
    def labels(self) -> list[Any]:
        return list(self.listing[LABEL])


def rank_of_header(name: Hashable) -> str | None:
    """Of a column that is named for a rank. One letter is not enough, nor is 'genre' or 'art'."""
    is_clear = len(words.term(name)) > 3 and words.term(name) != "genre"
    return rank_called(name) if is_clear and rank_called(name) in RANKS else None


def telling_names(names: Iterable[Hashable], given: TaxonArguments) -> dict[str, Hashable]:
    """The columns whose headers say that they hold lineages or one rank's names."""
    if given.taxonomy is not None:
        return {} if given.column is None else {LINEAGE: given.column}
    found: dict[str, Hashable] = {}
    for name in names:
        if words.term(name) in LINEAGE_TERMS:
            found.setdefault(LINEAGE, name)
        elif rank := rank_of_header(name):
            found.setdefault(rank, name)
        elif isinstance(given.collapse, str) and words.term(name) == words.term(given.collapse):
            found.setdefault(rank_called(name), name)
    return found


def telling_columns(columns: Sequence[pd.Series], given: TaxonArguments) -> dict[str, pd.Series]:
    """By their names in a listing. A column of numbers may be a size class, but is not a rank."""
    if not given.needs_lineages:
        return {}
    texts = {
        column.name: column
        for column in columns
        if column.dtype.kind in "OU" or column.name == given.column
    }
    found = {key: texts[name] for key, name in telling_names(texts, given).items() if name in texts}
    used = [column.name for column in found.values()]
    others = [Column(texts[name]) for name in texts if name not in used]
    if ranks := unused_columns.rank_column(others):
        found[OWN_RANK] = ranks.values
    return found


def with_blanks_named(species: Coded, columns: Sequence[pd.Series], given: TaxonArguments) -> Coded:
    """A line with no species, but with a genus, say, gets the lowest name that it has."""
    if given.collapse is None or not len(blank := np.flatnonzero(species.codes < 0)):
        return species
    telling = telling_columns(columns, given)
    found = np.full(len(blank), None, object)
    for key in (LINEAGE, *RANKS):
        if key in telling:
            codes, labels = Coded.of(telling[key].iloc[blank])
            found[codes >= 0] = labels.to_numpy(object)[codes[codes >= 0]]
    if pd.isna(found).all():
        return species
    every = Coded.of(pd.Series([*species.labels, *found], name=species.labels.name, dtype=object))
    codes = every.codes[species.codes]
    codes[blank] = every.codes[len(species.labels) :]
    return Coded(codes, every.labels)
