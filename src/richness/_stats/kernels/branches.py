"""Walks from the tips of a tree towards its root. Each stops where an earlier one has been.

So a site costs as much as the branches above its own species, however large or deep the tree is.
"""

from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import kernel

STEPS_OF_A_TIP = 10  # a guess, which only decides when to compile


@kernel(lambda parent, _: len(parent))
def distances_from_root(parent: Array, length: Array) -> Array:
    distance = np.zeros(len(parent))
    for node in range(1, len(parent)):
        distance[node] = distance[parent[node]] + length[node]
    return distance


def _steps(parent: Array, starts: Array, tips: Array, *_: Any) -> float:
    return len(parent) + STEPS_OF_A_TIP * len(tips)


@kernel(_steps)
def sums_above(parent: Array, starts: Array, tips: Array, values: Array) -> Array:
    """Of a value for each of a site's nodes. Site ``i`` has ``tips[starts[i]:starts[i + 1]]``."""
    last_site = np.full(len(parent), -1, np.int64)
    sums = np.zeros(len(starts) - 1, values.dtype)
    for site in range(len(sums)):
        for e in range(starts[site], starts[site + 1]):
            node = tips[e]
            while node >= 0 and last_site[node] != site:
                last_site[node] = site
                sums[site] += values[node]
                node = parent[node]
    return sums


@kernel(_steps)
def sums_below(parent: Array, starts: Array, tips: Array, x: Array, node_starts: Array) -> Any:
    """For each site's nodes: the node, Σ x below it, its parent's entry, and the tips below it."""
    size = node_starts[-1]
    nodes = np.empty(size, np.int32)
    sums = np.zeros(size)
    parents = np.empty(size, np.int64)
    n_tips = np.zeros(size, np.int32)
    entry = np.full(len(parent), -1, np.int64)  # of each node, at the last site that had it
    path = np.empty(len(parent), np.int32)
    for site in range(len(starts) - 1):
        first = free = node_starts[site]
        for e in range(starts[site], starts[site + 1]):
            node = tips[e]
            n_new = 0
            while node >= 0 and entry[node] < first:
                path[n_new] = node
                n_new += 1
                node = parent[node]
            above = entry[node] if node >= 0 else free
            for step in range(n_new - 1, -1, -1):
                nodes[free] = path[step]
                parents[free] = above
                above = entry[path[step]] = free
                free += 1
            sums[above] += x[e]
            n_tips[above] += 1
        for own in range(free - 1, first, -1):
            sums[parents[own]] += sums[own]
            n_tips[parents[own]] += n_tips[own]
    return nodes, sums, parents, n_tips


@kernel(lambda parent, *rest: len(parent) + STEPS_OF_A_TIP * len(rest[-1]))
def units_below(
    parent: Array, node_starts: Array, nodes: Array, site_starts: Array, starts: Array, tips: Array
) -> Array:
    """For each site's nodes, its units with a tip below. ``starts`` are those of the units."""
    found = np.zeros(len(nodes))
    n_units = np.zeros(len(parent))
    last_unit = np.full(len(parent), -1, np.int64)
    for site in range(len(site_starts) - 1):
        for unit in range(site_starts[site], site_starts[site + 1]):
            for e in range(starts[unit], starts[unit + 1]):
                node = tips[e]
                while node >= 0 and last_unit[node] != unit:
                    last_unit[node] = unit
                    n_units[node] += 1
                    node = parent[node]
        for own in range(node_starts[site], node_starts[site + 1]):
            found[own] = n_units[nodes[own]]
            n_units[nodes[own]] = 0
    return found


@kernel(lambda parent, starts, nodes, x: len(parent) + len(nodes))
def as_their_parents(parent: Array, starts: Array, nodes: Array, x: Array) -> Array:
    """For each site's nodes, whether the parent has the same count, and is not the root."""
    is_same = np.zeros(len(nodes), np.bool_)
    count = np.zeros(len(parent))
    for site in range(len(starts) - 1):
        for own in range(starts[site] + 1, starts[site + 1]):
            count[nodes[own]] = x[own]
            is_same[own] = count[parent[nodes[own]]] == x[own]
    return is_same
