"""``phylogenetic`` and ``functional``: match a tree or traits with a survey's species."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from richness._formulas.gower import Trait, gower
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._methods.verbs.recounting import species_counts, with_species
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.entities import Traits
from richness._tables.matching import loosely, positions_in
from richness._tables.table import Table
from richness._tables.traits import (
    ROUNDING,
    by_species,
    column_of_each_row,
    distances_of,
    traits_of,
)
from richness._tables.trees import NamedTree

Threshold = float | Literal["mean", "auc"]


def with_tree(table: Table, tree: NamedTree, depth: float | None, drop: bool) -> Table:
    tree.check()
    table, tip_of_species = _matched(table, tree.tips.index, "the tree", drop, tree.inner_names)
    return replace(table, entities=tree.of_species(tip_of_species, depth))


def with_traits(table: Table, given: Any, threshold: Threshold, drop: bool) -> Table:
    """A species whose traits are all blank is one that the table lacks."""
    frame = by_species("traits", given, table.labels.species)
    traits = traits_of(frame)
    has_any = np.flatnonzero(np.any([~np.isnan(trait.values) for trait in traits], axis=0))
    table, found = _matched(table, frame.index[has_any], "the traits", drop)
    rows, row_of_species = _used_rows(found)
    distances = _gower(traits, has_any[rows], frame.index)
    return replace(table, entities=Traits(distances, row_of_species, threshold))


def with_distances(table: Table, given: Any, threshold: Threshold, drop: bool) -> Table:
    frame = by_species("distances", given, table.labels.species)
    columns = column_of_each_row(frame)
    table, found = _matched(table, frame.index, "the distances", drop)
    rows, row_of_species = _used_rows(found)
    distances = distances_of(frame.iloc[rows, columns[rows]])
    if threshold == "auc" and distances.max(initial=0) > 1 + ROUNDING:
        raise InputError.of(
            "bad_distances",
            f"threshold='auc' needs distances of at most 1, and these reach {distances.max():g}.",
            "Divide them by the largest, or give another threshold.",
        )
    return replace(table, entities=Traits(distances, row_of_species, threshold))


def _used_rows(found: Array) -> tuple[Array, Array]:
    """The rows that some species has, and each species' place among them."""
    has_row = found >= 0
    n_pairs = math.comb(np.count_nonzero(has_row), 2)
    check_limit("max_pairs", n_pairs, "pairs of species", "Keep fewer with sel(species=)")
    return found[has_row], np.where(has_row, np.cumsum(has_row) - 1, -1)


def _gower(traits: list[Trait], rows: Array, names: pd.Index) -> Array:
    distances = gower(traits, rows)
    if (is_unknown := np.isnan(distances)).any():
        worst = is_unknown.sum(axis=1).argmax()
        raise InputError.of(
            "no_common_trait",
            f"{is_unknown.sum() // 2:,} pair(s) of species have no trait that is known for both, "
            f"and so no distance: {show(names[rows[worst]])} has none with "
            f"{examples(names[rows[is_unknown[worst]]])}.",
            "Fill in a trait, or take such species out of the traits and pass missing='drop'.",
        )
    return distances


def _matched(
    table: Table, names: pd.Index, source: str, drop: bool, inner_names: Collection[str] = ()
) -> tuple[Table, Array]:
    """The table of the species that have one of these names, and where each has it, or −1."""
    species = table.labels.species
    is_seen = np.zeros(len(species), bool)
    for view in table.views.values():  # a presence that was not counted is in one view only
        assert isinstance(view.data, Counts)
        is_seen[view.data.species] = True
    found = np.where(is_seen, positions_in(names, species), -1)
    is_missing = is_seen & (found < 0)
    if not is_missing.any():
        return table, found

    lack = _what_is_missing(table, is_seen, is_missing, source)
    unused = names.delete(found[found >= 0])
    hints = _hints(species[is_missing], unused, inner_names)
    respell = "Spell the names alike in both"
    if (found < 0).all():
        hints = hints or f" The names in {source} are {examples(names) or 'none'}."
        raise InputError.of("missing_species", lack + hints, f"{respell}.")
    if not drop:
        mend = respell if hints else f"Add them to {source}"
        remedy = f"{mend}, or leave those species out with missing='drop'."
        raise InputError.of("missing_species", lack + hints, remedy)
    if hints:
        warn("misspelt_species", lack + hints, f"They are left out. {respell} to keep them.")
    return with_species(table, species[found >= 0].tolist()), found


def _what_is_missing(table: Table, is_seen: Array, is_missing: Array, source: str) -> str:
    counts = species_counts(table, source)
    percent = 100 * counts.x[is_missing[counts.species]].sum() / (counts.x.sum() or 1)
    return (
        f"{is_missing.sum():,} of the {is_seen.sum():,} observed species, with {percent:.3g}% of "
        f"the counts, are missing from {source}: {examples(table.labels.species[is_missing])}."
    )


def _hints(missing: pd.Index, names: pd.Index, inner_names: Collection[str]) -> str:
    """Sentences on the species that seem to be there after all."""
    spelt = {loosely(name): name for name in names}
    near = [(own, spelt[loosely(own)]) for own in missing if loosely(own) in spelt]
    hints = ""
    if near:
        pairs = examples(near, lambda pair: f"{show(pair[1])} for {show(pair[0])}")
        hints += f" There is a near match for {len(near):,} of them: {pairs}."
    if inner := [own for own in missing if isinstance(own, str) and own in inner_names]:
        hints += f" A species must be a tip, and these name inner nodes: {examples(inner)}."
    return hints
