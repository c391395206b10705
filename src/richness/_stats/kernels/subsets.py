"""The subsets of a set of sites that add a term to its shared-species bound."""

from __future__ import annotations

from typing import Any

import numpy as np

from richness._arrays import Array
from richness._stats.kernels.compiling import compiled


@compiled
def subset_terms(
    x: Array, depth: Array, width: Array, weight: Array, odds: Array, mixed: bool, limit: int
) -> Any:
    """Walk the subsets of each set's sites in which some shared species is a singleton throughout.

    ``x`` holds one species-by-site matrix for each set, ``depth`` by ``width``, end to end. A
    species stays in a subset while its counts are all 1 or all 2 or, if ``mixed``, any blend of
    the two. Its mass is the product of ``odds`` over its 2s, or −1 if it has none.

    A site that would change no species is not branched on: the subsets with and without it have
    the same term, so it multiplies the weight by one plus its own. Identical sites, and a species
    that is the last one left, so cost a step each instead of doubling the work.

    Returns each term's set and weight, each member's term, species and mass, and whether a set
    passed ``limit`` terms.
    """
    term_set, term_weight = [0][:0], [0.0][:0]
    member_term, member_species, member_mass = [0][:0], [0][:0], [0.0][:0]
    cell = first_species = first_site = 0
    too_many = False
    for group in range(len(depth)):
        rows, columns = depth[group], width[group]
        table = x[cell : cell + rows * columns].reshape(rows, columns)
        w, o = weight[first_site : first_site + columns], odds[first_site : first_site + columns]
        # Level L of the search holds a subset of L sites, and the sites that it may yet gain.
        # Each level loses a species or, if mixed, doubles the terms: 64 of those are too many.
        levels = min(columns, rows + 64) + 1
        alive = np.empty((levels, rows), np.int64)
        mass = np.zeros((levels, rows))
        single = np.ones((levels, rows), np.bool_)
        choices = np.empty((levels, columns), np.int64)
        n_alive, n_choices = np.zeros(levels, np.int64), np.zeros(levels, np.int64)
        tried, product = np.zeros(levels, np.int64), np.ones(levels)
        for i in range(rows):
            alive[0, i] = i
        for s in range(columns):
            choices[0, s] = s
        n_alive[0], n_choices[0] = rows, columns
        # Terms with many species or sites to look at use up the limit sooner.
        level, made, steps = 0, 0, 400.0 * (limit + rows * columns)
        while level >= 0:
            if tried[level] == n_choices[level]:
                level -= 1
                continue
            s, new = choices[level, tried[level]], level + 1
            if new == levels or made > limit or steps < 0:
                too_many = True
                break
            tried[level] += 1
            kept = singles = 0
            for a in range(n_alive[level]):
                i, was_single = alive[level, a], single[level, a]
                if table[i, s] == 1 and (was_single or mixed):
                    single[new, kept], mass[new, kept] = was_single, mass[level, a]
                    singles += was_single
                elif table[i, s] == 2 and (not was_single or mixed or level == 0):
                    single[new, kept] = False
                    mass[new, kept] = o[s] * (1.0 if was_single else mass[level, a])
                else:
                    continue
                alive[new, kept] = i
                kept += 1
            if singles == 0:
                continue
            n_alive[new], n_choices[new], tried[new] = kept, 0, 0
            product[new] = product[level] * w[s]
            for c in range(tried[level], n_choices[level]):
                later, useful, neutral = choices[level, c], False, True
                for a in range(kept):
                    count = table[alive[new, a], later]
                    useful |= single[new, a] and count == 1
                    neutral &= count == (1 if single[new, a] or mixed else 2)
                if neutral:
                    product[new] *= 1 + w[later]
                elif useful:
                    choices[new, n_choices[new]] = later
                    n_choices[new] += 1
            made += 1
            steps -= kept * (n_choices[level] - tried[level] + 20)
            for a in range(kept):
                member_term.append(len(term_set))
                member_species.append(first_species + alive[new, a])
                member_mass.append(-1.0 if single[new, a] else mass[new, a])
            term_set.append(group)
            term_weight.append(product[new])
            level = new
        too_many |= made > limit
        if too_many:
            break
        cell, first_species = cell + rows * columns, first_species + rows
        first_site += columns
    return (np.array(term_set), np.array(term_weight), np.array(member_term),
            np.array(member_species), np.array(member_mass), too_many)  # fmt: skip
