"""The loops that NumPy cannot do. Importing this module imports numba, so import it late.

The pair kernels share one walk. For each count ``x[e]`` at a first site, ``start[e]:stop[e]`` are
the second sites that have the same species, with counts ``y``; the pair's accumulator is row
``base[e] + site[t]`` of ``out``. The cost follows the number of co-occurrences.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from richness._arrays import Array


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        return numba.njit(function, nogil=True, error_model="numpy")


# Unsigned indices spare numba its test for negative ones.
_index = numba.uint64


class Walk(NamedTuple):
    x: Array
    start: Array
    stop: Array
    base: Array
    site: Array
    y: Array


@_compiled
def spans(species: Array, low: Array, high: Array, columns: Array, site: Array) -> Any:
    """For each entry, the part of its species' column whose sites lie in ``low:high``."""
    start, stop = np.empty(len(species), np.uint64), np.empty(len(species), np.uint64)
    for e in range(len(species)):
        first, last = columns[species[e]], columns[species[e] + 1]
        if first < last and site[first] < low[e]:
            first += np.searchsorted(site[first:last], low[e])
        if first < last and site[last - 1] >= high[e]:
            last = first + np.searchsorted(site[first:last], high[e])
        start[e], stop[e] = first, last
    return start, stop


@_compiled
def class_table(walk: Walk, out: Array) -> None:
    """Count species by the class of each count. ``x`` and ``y`` hold classes 0, 1 and 2."""
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        row, first = _index(3 * x[e]), base[e]
        for t in range(start[e], stop[e]):
            out[_index(first + site[t]), row + y[t]] += 1


@_compiled
def class_totals(walk: Walk, y_class: Array, out: Array) -> None:
    """For each site and each class of the other's count: the species, and this site's total."""
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        own, first = x[e], base[e]
        column = _index(6 if own == 1 else 8 if own == 2 else 10)
        for t in range(start[e], stop[e]):
            pair, other = _index(first + site[t]), _index(2 * y_class[t])
            out[pair, other] += 1
            out[pair, other + _index(1)] += own
            out[pair, column] += 1
            out[pair, column + _index(1)] += y[t]


@_compiled
def minima(walk: Walk, out: Array) -> None:
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        own, first = x[e], base[e]
        for t in range(start[e], stop[e]):
            out[_index(first + site[t])] += min(own, y[t])


@_compiled
def products(walk: Walk, out: Array) -> None:
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        own, first = x[e], base[e]
        for t in range(start[e], stop[e]):
            out[_index(first + site[t])] += own * y[t]


@_compiled
def mixing(walk: Walk, y_log_y: Array, out: Array) -> None:
    """Sum (x + y) ln(x + y) − x ln x − y ln y."""
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        own, first = x[e], base[e]
        own_term = own * math.log(own)
        for t in range(start[e], stop[e]):
            both = own + y[t]
            out[_index(first + site[t])] += both * math.log(both) - (own_term + y_log_y[t])


@_compiled
def _rare_terms(x: float, y: float) -> tuple[float, ...]:
    """What a rare shared species adds to each of ``pairs.RARE_SUMS``."""
    x1, y1, xy = 1.0 if x == 1 else 0.0, 1.0 if y == 1 else 0.0, x * y
    missed = y * x1 + x * y1 - x1 * y1
    return (1.0, x1, y1, x1 * y1, missed, x, y, xy, xy * (x - 1), xy * (y - 1),
            xy * (x - 1) * (y - 1))  # fmt: skip


@_compiled
def rare_sums(walk: Walk, rare: Array, abundant: Array) -> None:
    """Sum over the rare and the abundant shared species. A negated count is above its cut-off."""
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        own, first = x[e], base[e]
        for t in range(start[e], stop[e]):
            pair = _index(first + site[t])
            if own > 0 and y[t] > 0:
                terms = _rare_terms(own, y[t])
                for j in range(11):
                    rare[pair, j] += terms[j]
            else:
                abundant[pair, 0] += 1
                abundant[pair, 1] += abs(own)
                abundant[pair, 2] += abs(y[t])


@_compiled
def rare_squares(walk: Walk, slopes: Array, out: Array) -> None:
    """Sum, over the rare shared species, the square of their terms weighted by ``slopes``."""
    x, start, stop, base, site, y = walk
    for e in range(len(x)):
        own, first = x[e], base[e]
        if own < 0:
            continue
        for t in range(start[e], stop[e]):
            if y[t] > 0:
                pair, terms, slope = _index(first + site[t]), _rare_terms(own, y[t]), 0.0
                for j in range(11):
                    slope += slopes[pair, j] * terms[j]
                out[pair] += slope * slope


@_compiled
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
        alive = np.empty((columns + 1, rows), np.int64)
        mass = np.zeros((columns + 1, rows))
        single = np.ones((columns + 1, rows), np.bool_)
        choices = np.empty((columns + 1, columns), np.int64)
        n_alive, n_choices = np.zeros(columns + 1, np.int64), np.zeros(columns + 1, np.int64)
        tried, product = np.zeros(columns + 1, np.int64), np.ones(columns + 1)
        for i in range(rows):
            alive[0, i] = i
        for s in range(columns):
            choices[0, s] = s
        n_alive[0], n_choices[0] = rows, columns
        level, made = 0, 0
        while level >= 0:
            if tried[level] == n_choices[level]:
                level -= 1
                continue
            s, new = choices[level, tried[level]], level + 1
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
            if made > limit:
                too_many = True
                break
            for a in range(kept):
                member_term.append(len(term_set))
                member_species.append(first_species + alive[new, a])
                member_mass.append(-1.0 if single[new, a] else mass[new, a])
            term_set.append(group)
            term_weight.append(product[new])
            level = new
        if too_many:
            break
        cell, first_species = cell + rows * columns, first_species + rows
        first_site += columns
    return (np.array(term_set), np.array(term_weight), np.array(member_term),
            np.array(member_species), np.array(member_mass), too_many)  # fmt: skip


@_compiled
def expected_k_log_k(n: Array, x: Array, m: Array) -> Array:
    """E[k ln k] for the number k of a species' ``x`` in ``m`` drawn from ``n`` without replacement.

    The sum runs outward from the mode until its terms vanish. From a mean of 500 on, four moments
    give k ln k to 1 part in 10^9, so the cost does not grow with ``n``.
    """
    out = np.zeros(len(x))
    for e in range(len(x)):
        size, marked, drawn = n[e], x[e], m[e]
        mean = drawn * marked / size
        if mean >= 500:
            p, rest = marked / size, size - drawn
            second = mean * (1 - p) * rest / (size - 1)
            third = second * (1 - 2 * p) * (rest - drawn) / (size - 2)
            out[e] = (mean * math.log(mean) + second / (2 * mean) - third / (6 * mean**2)
                      + second**2 / (4 * mean**3))  # fmt: skip
            continue
        others, lowest, highest = size - marked - drawn, 0.0, min(marked, drawn)
        lowest = max(lowest, -others)
        mode = min(max(np.floor((drawn + 1) * (marked + 1) / (size + 2)), lowest), highest)
        mass, total = 1.0, mode * math.log(max(mode, 1.0))
        k, term = mode, 1.0
        while k < highest and term > 1e-18 * min(total, 1.0):
            term *= (marked - k) * (drawn - k) / ((k + 1) * (others + k + 1))
            k += 1
            mass, total = mass + term, total + term * k * math.log(k)
        k, term = mode, 1.0
        while k > lowest and term > 1e-18:
            term *= k * (others + k) / ((marked - k + 1) * (drawn - k + 1))
            k -= 1
            mass, total = mass + term, total + term * k * math.log(max(k, 1.0))
        out[e] = total / mass
    return out
