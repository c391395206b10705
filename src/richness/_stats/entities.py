"""What a survey may count in place of species: the branches of a tree, or functional groups.

Both refer to the species by their codes, which no verb changes. A species that was never seen may
have −1 for its node or its row.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from richness._runtime.caching import cached
from richness._stats.arrays import Array, offsets
from richness._stats.counts import Counts
from richness._stats.kernels import branches
from richness._stats.units import UnitRecords


class BranchCounts(NamedTuple):
    """For each site, the nodes that have any of its species below, each after its parent.

    A site's first is the root. The other fields have a value for each entry of ``counts``.
    """

    counts: Counts  # its species are the nodes, and its x the sums of the counts below them
    parent: Array  # the entry of the node's parent; for a root, its own
    n_species: Array  # of the site, below the node


@dataclass(frozen=True)
class Tree:
    """Node 0 is the root, and every node comes after its parent. A branch is named by its end."""

    parent: Array  # of each node, as int32; −1 for the root
    length: Array  # of the branch above each node; 0 for the root
    node_of_species: Array
    depth: float | None = None  # at which Hill numbers cut it; by default each group has its own

    diversity_name = "phylogenetic diversity"

    @cached
    def distance_from_root(self) -> Array:
        return branches.distances_from_root(self.parent, self.length)

    def branch_counts(self, counts: Counts) -> BranchCounts:
        tips = self.node_of_species[counts.species]
        ones = np.ones(len(self.parent), np.int64)
        starts = offsets(branches.sums_above(self.parent, counts.starts, tips, ones))
        found = branches.sums_below(self.parent, counts.starts, tips, counts.x, starts)
        node, x, parent, n_species = found
        return BranchCounts(Counts(starts, node, x, counts.design), parent, n_species)

    def units_below(self, nodes: Counts, units: UnitRecords) -> Array:
        """For each entry of some branch counts, the site's units that hold any species below."""
        chosen, listed = units.of_sites(np.arange(len(nodes)))
        species, lengths = units.records(chosen)
        tips = self.node_of_species[species]
        records = offsets(listed), offsets(lengths), tips
        return branches.units_below(self.parent, nodes.starts, nodes.species, *records)


@dataclass(frozen=True)
class Traits:
    distances: Array  # square and symmetric, with a zero diagonal
    row_of_species: Array
    threshold: float | Literal["mean", "auc"] = "mean"

    diversity_name = "functional diversity"
