"""A tree as the user gave it: its checks, and the part of it that a survey's species need."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._stats.entities import Tree


@dataclass(frozen=True)
class NamedTree:
    """Node 0 is the root, and every node comes after its parent."""

    parent: Array  # −1 for the root
    length: Array  # of the branch above each node; NaN if it has none
    name: list[str]  # "" if it has none
    is_rooted: bool | None = None  # if its source says

    @cached
    def n_children(self) -> Array:
        return np.bincount(self.parent[1:], minlength=len(self.parent))

    @cached
    def tips(self) -> pd.Series:
        """The nodes of those that have names, by name."""
        nodes = pd.Series(np.arange(len(self.name)), pd.Index(self.name, dtype=object))
        return nodes[(self.n_children == 0) & (nodes.index != "")]

    @property
    def inner_names(self) -> set[str]:
        return {self.name[node] for node in np.flatnonzero(self.n_children)}

    def check(self) -> None:
        names = self.tips.index
        if len(repeated := names[names.duplicated()].unique()):
            raise InputError.of(
                "repeated_tips",
                f"{len(repeated):,} name(s) are on several tips of the tree: {examples(repeated)}.",
                "Keep one tip for each species, or rename the others.",
            )
        self._refuse_branches(
            ~np.isfinite(self.length),
            "no_length",
            "no length",
            "Give a tree with lengths. To count all branches alike, give each a length of 1.",
        )
        self._refuse_branches(
            self.length < 0,
            "negative_length",
            "a negative length",
            "Neighbour joining can give those. Set them to 0, or fit the tree again.",
        )
        self._warn_if_unrooted()

    def _refuse_branches(self, is_bad: Array, code: str, fault: str, remedy: str) -> None:
        if len(nodes := np.flatnonzero(is_bad[1:]) + 1):  # the root's stem is ignored
            raise InputError.of(
                code,
                f"{len(nodes):,} of the tree's {len(self.parent) - 1:,} branches have {fault}: "
                f"the one above {examples(nodes, self._describe)}.",
                remedy,
            )

    def _describe(self, node: int) -> str:
        """An inner node's own name is often a support value, so a tip says where it is."""
        if not self.n_children[node]:
            return show(self.name[node]) if self.name[node] else "a tip with no name"
        child = np.zeros(len(self.parent), int)
        child[self.parent[1:]] = np.arange(1, len(self.parent))
        while self.n_children[node]:
            node = child[node]
        return f"an ancestor of {self._describe(node)}"

    def _warn_if_unrooted(self) -> None:
        why = "Phylogenetic diversity and UniFrac depend on where the root is."
        remedy = "Root it, by an outgroup or at its midpoint."
        if self.is_rooted is False:
            warn("unrooted_tree", f"The tree is marked as unrooted. {why}", remedy)
        elif self.is_rooted is None and self.n_children[0] > 2:
            warn(
                "unrooted_tree",
                f"The tree may be unrooted: its root has {self.n_children[0]:,} branches. " + why,
                f"{remedy} If the root is right, put [&R] before the Newick text.",
            )

    def of_species(self, tip_of_species: Array, depth: float | None) -> Tree:
        """The root, and the branches above these of ``tips``, joined where nothing forks."""
        has_tip = tip_of_species >= 0
        nodes = self.tips.to_numpy()[tip_of_species[has_tip]]
        new_node, parent, length = _pruned(self.parent, self.length, nodes)
        node_of_species = np.full(len(tip_of_species), -1, np.int32)
        node_of_species[has_tip] = new_node[nodes]
        return Tree(parent, length, node_of_species, depth)


def _pruned(parent: Array, length: Array, tips: Array) -> tuple[Array, Array, Array]:
    """Each old node's new number, and the parents and lengths of the new nodes."""
    parents = parent.tolist()
    n_used_children = [0] * len(parents)
    is_used = np.isin(np.arange(len(parents)), tips).tolist()
    for node in range(len(parents) - 1, 0, -1):
        if is_used[node]:
            is_used[parents[node]] = True
            n_used_children[parents[node]] += 1

    new_node = [0] * len(parents)
    new_parent = [-1]
    new_length = [0.0]
    for node, own_length in enumerate(length.tolist()):
        if node == 0 or not is_used[node]:
            continue
        above = parents[node]
        if above != 0 and n_used_children[above] == 1:
            new_node[node] = new_node[above]
            new_length[new_node[node]] += own_length
        else:
            new_node[node] = len(new_parent)
            new_parent.append(new_node[above])
            new_length.append(own_length)
    return np.array(new_node), np.array(new_parent, np.int32), np.array(new_length)
