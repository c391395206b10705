"""The branches of a tree in the place of species, for comparing sites.

Here a tree reaches up to its root as it was given, so no value depends on the other sites.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, blocks, offsets
from richness._stats.counts import Counts
from richness._stats.entities import Tree
from richness._stats.kernels import branches
from richness._stats.units import UnitRecords

BLOCK = 2**18  # entries; or as many as the tree has nodes, since each block sets up all those


class TreeCounts(Counts):
    """Each site's counts below its branches, whose weights are their lengths.

    A site's first entry is the root, and only that has the length 0. So a site with species has an
    entry, whatever the lengths are.
    """

    weight: Array

    def __init__(self, starts: Array, node: Array, x: Array, tree: Tree, at_tips: Counts) -> None:
        super().__init__(starts, node, x, at_tips.design)
        self.weight = tree.length
        self.tree = tree
        self._at_tips = at_tips

    @classmethod
    def of(cls, counts: Counts, tree: Tree, units: UnitRecords | None = None) -> TreeCounts:
        """With ``units``, a count is of the units that hold any species below."""
        tree = _without_zero_lengths(tree)
        lengths = _sums_above(counts, tree, np.ones(len(tree.parent), np.int64))
        remedy = "Choose fewer sites with sel() or query(), or use a tree that is less deep"
        check_limit("max_rows", lengths.sum(), "counts of sites by their branches", remedy)
        starts = offsets(lengths)
        found = cls(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1]), tree, counts)

        def fill(sites: slice) -> None:
            own_starts, entries = found.entries_of(sites)
            part = counts.take(sites)
            tips = tree.node_of_species[part.species]
            below = branches.sums_below(tree.parent, part.starts, tips, part.x, own_starts)
            found.species[entries], found.x[entries] = below[:2]

        run_each(fill, blocks(lengths, max(BLOCK, len(tree.parent))))
        if units is not None:
            found.x = tree.units_below(found, units)
        return found

    def of_species(self) -> Counts:
        return self._at_tips

    def take(self, sites: Array | slice) -> TreeCounts:
        part = super().take(sites)
        return TreeCounts(part.starts, part.species, part.x, self.tree, self._at_tips.take(sites))

    def with_empty_site(self) -> TreeCounts:
        starts = np.append(self.starts, self.starts[-1])
        return TreeCounts(starts, self.species, self.x, self.tree, self._at_tips.with_empty_site())

    def continue_their_parents(self) -> Array:
        """For each entry, whether the branch above it has the same species below."""
        return branches.as_their_parents(self.tree.parent, self.starts, self.species, self.x)


def faith_pd(counts: Counts, tree: Tree) -> Array:
    """For each site, the length of the branches between its species and the root."""
    return _sums_above(counts, tree, tree.length)


def _sums_above(counts: Counts, tree: Tree, of_nodes: Array) -> Array:
    def work(sites: slice) -> Array:
        part = counts.take(sites)
        tips = tree.node_of_species[part.species]
        return branches.sums_above(tree.parent, part.starts, tips, of_nodes)

    # However few its species, a site may have every node of a deep tree.
    costs = counts.lengths + len(tree.parent) / 64
    return np.concatenate(run_each(work, blocks(costs, max(BLOCK, len(tree.parent)))))


def _without_zero_lengths(tree: Tree) -> Tree:
    """What hangs from the end of such a branch is moved up to its start."""
    is_kept = tree.length > 0
    is_kept[0] = True
    kept = np.where(is_kept, np.arange(len(is_kept)), tree.parent)  # of each node, at or above it
    while not is_kept[kept].all():
        kept = kept[kept]
    parent = np.append(-1, kept[tree.parent[1:]]).astype(np.int32)
    return replace(tree, parent=parent, node_of_species=kept[tree.node_of_species])
