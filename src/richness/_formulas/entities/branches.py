"""Phylogenetic diversity (Chao et al. 2010, 2015; Hsieh and Chao 2017).

The entities are the branches within the depth T. Those with the same species of a site below them
are one. Their w is their length, so that a Hill number is PD, in the tree's units.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from richness._formulas.entities.weighted import RareEntities, Run, Weighed
from richness._formulas.uncertainty import resampling
from richness._formulas.uncertainty.delta import ROUNDING
from richness._stats.arrays import Array, offsets, owners
from richness._stats.counts import Counts
from richness._stats.entities import Tree
from richness._stats.units import UnitRecords

NODES_FOR_A_COUNT = 64  # a site may have all the nodes above it, which limits the sites of a block


@dataclass(frozen=True)
class Branches:
    tree: Tree
    counts: Counts
    units: UnitRecords | None  # for incidence
    top: Array  # for each site, how far below the root the tree is cut; negative for a longer stem
    depth: Array  # T, for each site

    layer_weights = np.ones(1)

    @classmethod
    def of(
        cls, tree: Tree, counts: Counts, units: UnitRecords | None, pooled: Counts, group: Array
    ) -> Branches:
        """T reaches from a group's farthest tip, by default to its species' common ancestor."""
        nodes, _, n_species = tree.branch_counts(pooled)
        distance = tree.distance_from_root[nodes.species]
        is_above_all = n_species == pooled.lengths[nodes.site]
        farthest, ancestor = np.zeros((2, len(pooled)))
        np.maximum.at(farthest, nodes.site, distance)
        np.maximum.at(ancestor, nodes.site, distance * is_above_all)
        top = ancestor if tree.depth is None else farthest - tree.depth
        depth = farthest - top if tree.depth is None else np.full(len(top), tree.depth)
        return cls(tree, counts, units, top[group], depth[group])

    @property
    def costs(self) -> Array:
        return np.full(len(self.counts), len(self.tree.parent) // NODES_FOR_A_COUNT)

    def weighed(self, sites: Array) -> tuple[Weighed, Weighed]:
        nodes, parent, n_species = self.tree.branch_counts(self.counts.take(sites))
        a = nodes.x
        if self.units is not None:
            chosen, listed = self.units.of_sites(sites)
            a = self.tree.units_below(nodes, self.units.take(chosen, owners(listed)))

        site = nodes.site
        top = self.top[sites][site]
        below_top = np.maximum(self.tree.distance_from_root[nodes.species] - top, 0)
        is_root = parent == np.arange(len(parent))
        length = below_top - np.where(is_root, 0, below_top[parent])
        # A branch that is merged with its parent comes straight after it.
        is_first = is_root | (n_species < n_species[parent])
        merged = np.bincount(np.cumsum(is_first) - 1, length)
        site, a = site[is_first], a[is_first]
        kept = merged > ROUNDING * self.depth[sites][site]
        entities = Weighed(site[kept], a[kept], merged[kept])
        return entities, entities

    def unseen(self, rare: RareEntities) -> tuple[Array, Array]:
        length, is_corrected = missed_length(rare)
        return length / 2, is_corrected

    def floor(self, observed: Array) -> Array:
        return observed

    def of_run(self, site: int, run: Run) -> Branches:
        """An unseen species leaves its twin's lineage at the height of its share of the unseen PD.

        That rule is this project's own.
        """
        nodes, parent, _ = self.tree.branch_counts(self.counts.take(slice(site, site + 1)))
        by_node = np.argsort(nodes.species)
        tips = by_node[np.searchsorted(nodes.species[by_node], self.tree.node_of_species[run.seen])]
        # The new root is where the tree was cut, so every other node moves down by one.
        below_top = np.maximum(self.tree.distance_from_root[nodes.species] - self.top[site], 0)
        parent = np.concatenate([[-1, 0], parent[1:] + 1])
        height = min(self.depth[site], run.unseen_weight / max(len(run.twins), 1))
        tree = _with_twins(parent, np.append(0, below_top), tips + 1, run.twins, height)
        units = None if self.units is None else _spread_over_units(run)
        n_replicates = len(run.drawn)
        depth = np.full(n_replicates, self.depth[site])
        return Branches(tree, run.drawn, units, np.zeros(n_replicates), depth)


def missed_length(rare: RareEntities) -> tuple[Array, Array]:
    """g1²/g2 if g2 > g1 f2/(2 f1), and otherwise g1 (f1 − 1)/(f2 + 1); and where it is the second.

    The two forms are far apart at a tie, which round lengths often give, so no rounding may tip it.
    """
    f1, f2, g1, g2 = rare
    is_corrected = (f1 > 0) & (2 * f1 * g2 <= g1 * f2 * (1 + ROUNDING))
    forms = [0, g1 * (f1 - 1) / (f2 + 1)]
    return np.select([f1 == 0, is_corrected], forms, g1**2 / g2), is_corrected


def _with_twins(parent: Array, distance: Array, tips: Array, twins: Array, height: float) -> Tree:
    """With a new tip for each twin, on a branch that forks from its lineage so far above it."""
    branch = tips[twins]
    fork = np.maximum(distance[branch] - height, 0)
    while (is_too_low := distance[parent[branch]] > fork).any():
        branch = np.where(is_too_low, parent[branch], branch)
    order = np.lexsort([fork, branch])
    branch, fork = branch[order], fork[order]

    # The forks of a branch go just before its node, each the parent of the next.
    old = np.arange(len(parent))
    new = old + np.searchsorted(branch, old, side="right")
    first_of_branch = old + np.searchsorted(branch, old, side="left")
    parents = np.arange(len(parent) + len(branch)) - 1
    parents[first_of_branch[1:]] = new[parent[1:]]
    fork_nodes = branch + np.arange(len(branch))
    distances = np.insert(distance, branch, fork)

    lengths = np.append(0, distances[1:] - distances[parents[1:]])
    return Tree(
        parent=np.append(parents, fork_nodes).astype(np.int32),
        length=np.append(lengths, np.full(len(twins), height)),
        node_of_species=np.append(new[tips], len(parents) + np.argsort(order)),
    )


def _spread_over_units(run: Run) -> UnitRecords:
    """Each species of each replicate, in as many random units as its count."""
    drawn = run.drawn
    n_units = int(drawn.design.effort[0])
    resampling.check_assemblage(len(drawn.x) * n_units / len(drawn))
    is_held = run.random.permuted(np.arange(n_units) < drawn.x[:, None], axis=1)
    entry, label = np.nonzero(is_held)
    unit = drawn.site[entry] * n_units + label
    site, labels = np.divmod(np.arange(len(drawn) * n_units), n_units)
    starts = offsets(np.bincount(unit, minlength=len(site)))
    return UnitRecords(site, labels, starts, drawn.species[entry[np.argsort(unit)]])
