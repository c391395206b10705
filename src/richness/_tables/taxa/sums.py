"""Parents that already hold the sum of their children, as in MetaPhlAn's tables.

In other tables, such as QIIME's, a parent holds only what was identified no further.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from richness._stats.arrays import Array, sum_by
from richness._stats.tallying import tally
from richness._tables.heuristics import signs
from richness._tables.taxa.lineages import Lineage

MOST_HOLD = 0.95  # of the sums: rounding or a filter may spoil a few
# Each of these is seldom so by chance.
MANY_PARENTS = 5  # that all exceed their children
MANY_EQUAL = 3  # sums, none of them small
LEAST_TOTAL = 10  # of one parent that equals its children
SMALL = 3


class Holders(NamedTuple):
    """Masks of the parents that hold their children's counts."""

    sure: Array
    possible: Array  # others, of which the table shows too little


def parents(lineages: Sequence[Lineage], is_used: Array) -> tuple[Array, bool]:
    """Each lineage's nearest listed ancestor, or −1; and whether no ancestor goes unlisted.

    Where several taxa have one lineage, as OTUs do, none is the parent of another.
    """
    parent = np.full(len(lineages), -1)
    used = [i for i in np.flatnonzero(is_used).tolist() if lineages[i].steps]
    place_of = {lineages[i].steps: i for i in used}
    if len(place_of) < len(used) and all(lineages[i].separator for i in used):
        return parent, False
    depths = sorted({len(steps) for steps in place_of if steps[-1].name}, reverse=True)
    is_complete = True
    for i in used:
        steps = lineages[i].steps
        above = [place_of.get(steps[:depth], -1) for depth in depths if depth < len(steps)]
        parent[i] = next((found for found in above if found >= 0), -1)
        is_complete &= not above or above[0] >= 0
    return parent, is_complete


def holders(
    parent: Array, is_complete: bool, cells: tuple[Array, Array, Array], *, are_labels: bool
) -> Holders:
    """``cells`` has the sample, the taxon and the count of each.

    ``are_labels``: the table is labelled by lineages. Any other needs more evidence.
    """
    row, taxon, count = cells
    n_taxa = len(parent)
    is_child = parent[taxon] >= 0
    if not is_child.any():
        return Holders(np.zeros(n_taxa, bool), np.zeros(n_taxa, bool))
    sample, of_sum, below = tally(row[is_child], parent[taxon[is_child]], count[is_child])
    own = _counts_at(cells, sample, of_sum, n_taxa)
    is_equal = np.isclose(own, below, rtol=signs.SUM_TOLERANCE, atol=0)
    is_telling = is_equal & ((own > SMALL) | (own % 1 > 0))
    is_parent = np.bincount(of_sum, minlength=n_taxa) > 0
    is_exact = is_parent & (sum_by(of_sum, ~is_equal, n_taxa) == 0)
    is_large = is_exact & (sum_by(of_sum, own, n_taxa) >= LEAST_TOTAL)
    all_hold = is_complete and np.mean(is_equal | (own > below)) >= MOST_HOLD
    has_several = np.bincount(parent[parent >= 0], minlength=n_taxa) > 1
    is_likely = is_large.any() or is_parent.sum() >= MANY_PARENTS or is_equal.sum() > 1
    is_likely = is_likely or (is_telling & (is_exact & has_several)[of_sum]).any()
    if all_hold and (is_telling.sum() >= MANY_EQUAL or (are_labels and is_likely)):
        return Holders(is_parent, np.zeros(n_taxa, bool))
    is_subtotal = is_exact & (sum_by(of_sum, is_telling, n_taxa) >= MANY_EQUAL)
    is_nested = (is_parent & (parent >= 0)).any()
    may_all = all_hold and ((are_labels and is_nested) or is_parent.sum() >= MANY_PARENTS)
    # Among many parents that hold only their own, one may equal its children by chance.
    is_rare = is_exact.sum() * MANY_PARENTS < is_parent.sum()
    return Holders(is_subtotal, (is_parent if may_all else is_large & (not is_rare)) & ~is_subtotal)


def _counts_at(cells: tuple[Array, Array, Array], row: Array, taxon: Array, n_taxa: int) -> Array:
    own_row, own_taxon, count = tally(*cells)
    known = pd.Index(own_row.astype(np.int64) * n_taxa + own_taxon)
    return np.append(count, 0)[known.get_indexer(row.astype(np.int64) * n_taxa + taxon)]


def counted_once(
    cells: tuple[Array, Array, Array], held_by: Array, target: Array
) -> tuple[Array, Array, Array]:
    """The cells, with no count in two of them.

    ``held_by`` is the parent that holds each taxon's counts, or −1. A taxon that goes to the same
    ``target`` as that parent is left out, where the parent has a count.
    Any other is taken out of the parent.
    """
    n_taxa = len(held_by)
    is_inside = (held_by >= 0) & (target[held_by] == target)
    head = np.where(is_inside, held_by, np.arange(n_taxa))
    while is_inside[head].any():
        head = head[head]
    row, taxon, _ = cells
    is_repeat = is_inside[taxon] & (_counts_at(cells, row, held_by[taxon], n_taxa) > 0)
    row, taxon, count = tally(*(part[~is_repeat] for part in cells))
    is_held = (held_by[taxon] >= 0) & ~is_inside[taxon]
    held = row[is_held], head[held_by[taxon[is_held]]], count[is_held]
    rest = count - _counts_at(held, row, taxon, n_taxa)
    is_whole = count == np.floor(count)
    is_rounding = ~(is_whole & (rest == np.floor(rest))) & (rest <= count * signs.SUM_TOLERANCE)
    kept = (count == 0) | ((rest > 0) & ~is_rounding)
    return row[kept], taxon[kept], np.maximum(rest[kept], 0)
