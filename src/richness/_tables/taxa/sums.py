"""Parents that already hold the sum of their children, as in MetaPhlAn's tables.

In other tables, such as QIIME's, a parent holds only what was identified no further.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from richness._stats.arrays import Array, sum_by
from richness._stats.tallying import tally
from richness._tables.heuristics import signs
from richness._tables.taxa.lineages import Lineage

ENOUGH_SUMS = 5  # so many parents seldom all exceed their children by chance
MOST_HOLD = 0.95  # rounding or a filter may spoil a few


def parents(lineages: Sequence[Lineage], is_used: Array) -> tuple[Array, bool]:
    """Each lineage's nearest listed ancestor, or −1; and whether no ancestor goes unlisted.

    Where several taxa have one lineage, as OTUs do, none is the parent of another.
    """
    parent = np.full(len(lineages), -1)
    used = [i for i in np.flatnonzero(is_used).tolist() if lineages[i].steps]
    place_of = {lineages[i].steps: i for i in used}
    if len(place_of) < len(used) and all(lineages[i].separator for i in used):
        return parent, False
    top = min((len(steps) for steps in place_of if steps[-1].name), default=0)
    is_complete = True
    for i in used:
        steps = lineages[i].steps
        above = (place_of.get(steps[:depth]) for depth in range(len(steps) - 1, 0, -1))
        parent[i] = next((found for found in above if found is not None), -1)
        is_complete &= len(steps) <= top or parent[i] >= 0
    return parent, bool(is_complete)


def holding_sums(
    parent: Array, is_complete: bool, cells: tuple[Array, Array, Array], least_sums: int = 1
) -> Array:
    """A mask of the parents that hold their children's counts.

    ``cells`` has the sample, the taxon and the count of each. With fewer than ``least_sums`` sums
    to compare, no parent does.
    """
    row, taxon, count = cells
    n_taxa = len(parent)
    is_child = parent[taxon] >= 0
    if not is_child.any():
        return np.zeros(n_taxa, bool)
    sample, of_sum, below = tally(row[is_child], parent[taxon[is_child]], count[is_child])
    own = _counts_at(cells, sample, of_sum, n_taxa)
    is_equal = np.isclose(own, below, rtol=signs.SUM_TOLERANCE, atol=0)
    holds = is_equal | (own > below)
    n_sums = np.bincount(of_sum, minlength=n_taxa)
    n_equal = sum_by(of_sum, is_equal, n_taxa)
    is_exact = (n_equal == n_sums) & (n_sums > 0)
    totals = sum_by(of_sum, own, n_taxa)
    is_telling = is_exact & ((totals > 3) | (totals % 1 > 0))
    if len(own) >= least_sums and holds.mean() >= MOST_HOLD:
        has_evidence = is_telling.any() or len(own) >= ENOUGH_SUMS
        if (is_complete and has_evidence) or (is_equal.all() and is_telling.any()):
            return n_sums > 0
    # A subtotal among other rows. Small counts are often equal by chance.
    return is_exact & (sum_by(of_sum, own > 3, n_taxa) >= ENOUGH_SUMS - 2)


def _counts_at(cells: tuple[Array, Array, Array], row: Array, taxon: Array, n_taxa: int) -> Array:
    own_row, own_taxon, count = tally(*cells)
    known = pd.Index(own_row.astype(np.int64) * n_taxa + own_taxon)
    return np.append(count, 0)[known.get_indexer(row.astype(np.int64) * n_taxa + taxon)]


def counted_once(
    cells: tuple[Array, Array, Array], held_by: Array, target: Array
) -> tuple[Array, Array, Array]:
    """The cells, with no count in two of them.

    ``held_by`` is the parent that holds each taxon's counts, or −1. A taxon that goes to the same
    ``target`` as that parent is left out. Any other is taken out of the parent.
    """
    n_taxa = len(held_by)
    is_inside = (held_by >= 0) & (target[held_by] == target)
    head = np.where(is_inside, held_by, np.arange(n_taxa))
    while is_inside[head].any():
        head = head[head]
    row, taxon, count = tally(*(part[~is_inside[cells[1]]] for part in cells))
    is_held = held_by[taxon] >= 0
    held = row[is_held], head[held_by[taxon[is_held]]], count[is_held]
    rest = count - _counts_at(held, row, taxon, n_taxa)
    is_whole = count == np.floor(count)
    is_rounding = ~(is_whole & (rest == np.floor(rest))) & (rest <= count * signs.SUM_TOLERANCE)
    kept = (count == 0) | ((rest > 0) & ~is_rounding)
    return row[kept], taxon[kept], np.maximum(rest[kept], 0)
