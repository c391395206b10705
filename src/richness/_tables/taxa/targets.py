"""For ``collapse=``: the label that each taxon is added into."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import phrase
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._stats.arrays import Array
from richness._tables.matching import positions_in
from richness._tables.taxa import names, taxonomy
from richness._tables.taxa.arguments import Rank
from richness._tables.taxa.lineages import Lineage, Step

# These tell apart two taxa of one name. A column called class or order may mean something else.
_TELLING_RANKS = ("genus", "family", "phylum", "kingdom", "domain")


def by_mapping(labels: list[Any], mapping: pd.Series) -> tuple[list[Any], Array]:
    """The targets, and which are identified. What the mapping lacks stays as it is."""
    rows, is_lacking = taxonomy.looked_up("collapse", mapping.to_frame("taxon"), labels)
    if is_lacking.all() and len(mapping):
        message = phrase(
            "{collapse} has none of the species, so nothing is added up. It lists {}.",
            examples(mapping.index),
        )
        warn("nothing_collapsed", message, "Key it by the labels that the table has.")
    mapped = list(rows["taxon"])
    known = taxonomy.as_index(labels).dropna().unique()
    same = positions_in(known, taxonomy.as_index(mapped))  # 7 joins '7'
    targets = [
        label if taxon is None else known[place] if place >= 0 else taxon
        for label, taxon, place in zip(labels, mapped, same, strict=True)
    ]
    return targets, is_lacking | rows["taxon"].notna().to_numpy()


def by_rank(labels: list[Any], lineages: Sequence[Lineage], rank: Rank) -> tuple[list[Any], Array]:
    """The targets, and which are identified. The others go to the lowest taxon that they name."""
    cut = {lineage: _cut(lineage, rank) for lineage in set(lineages)}
    label_of = _labels({own for own, _ in cut.values() if own.steps})
    targets = [
        label_of.get(cut[own][0], label) for label, own in zip(labels, lineages, strict=True)
    ]
    return targets, np.array([cut[lineage][1] for lineage in lineages], bool)


def _cut(lineage: Lineage, rank: Rank) -> tuple[Lineage, bool]:
    """As far as the rank, and whether it has a name there."""
    place = lineage.place_of(rank)
    if place is not None and lineage.steps[place].name:
        return lineage.down_to(place), True
    if place is None and rank == "genus" and (genus := _genus_in_species(lineage)):
        return genus, True
    if not lineage.separator and lineage.steps and lineage.steps[-1].rank is None:
        return lineage, False  # such as 'Abra sp.'
    named = [i for i, step in enumerate(lineage.steps[:place]) if step.name]
    return lineage.down_to(max(named, default=0)), False


def _genus_in_species(lineage: Lineage) -> Lineage | None:
    """For a lineage that has no genus but that of 's__Aus_bus'."""
    place = lineage.place_of("species")
    if place is None or not lineage.separator:
        return None
    genus = names.parse(lineage.steps[place].name).genus
    step = Step("genus", genus, f"g__{genus}")
    return Lineage((*lineage.steps[:place], step), lineage.separator) if genus else None


def _labels(lineages: set[Lineage]) -> dict[Lineage, str]:
    """A written lineage keeps its ancestors. A name has one only where it needs it."""
    alike = defaultdict(list)
    for lineage in lineages:
        last = lineage.steps[-1]
        alike[lineage.names if lineage.separator else last.name or last.text].append(lineage)
    found: dict[Lineage, str] = {}
    for name, own in alike.items():
        if isinstance(name, tuple):
            found |= dict.fromkeys(own, min(lineage.text for lineage in own))
        elif name:
            found |= _told_apart(name, own)
    return found


def _told_apart(name: str, lineages: list[Lineage]) -> dict[Lineage, str]:
    """Such as 'Morus (Moraceae)' and 'Morus (Sulidae)'."""
    for rank in _TELLING_RANKS if len(lineages) > 1 else ():
        above = {
            lineage: next((step.name for step in lineage.steps[:-1] if step.rank == rank), "")
            for lineage in lineages
        }
        if len(set(above.values()) - {""}) > 1:
            return {lineage: f"{name} ({own})" if own else name for lineage, own in above.items()}
    return dict.fromkeys(lineages, name)
