"""The subsets of a set of sites that add a term to its shared-species bound.

A subset adds a term only if some shared species is a singleton throughout it. Adding a site can
only lose such species, so a depth-first search finds the terms without listing all 2^N subsets.

A species *stays in* a subset while its counts there are all 1 or all 2 or, if ``mixed``, any blend
of the two. Its *mass* is the product of the sites' odds over its 2s.
"""

from typing import Any, NamedTuple

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel

ALL_SINGLE = -1.0  # stands for the mass of a species that has no 2

# A level of the search loses a species or, if mixed, doubles the terms. So a search that is this
# many levels deeper than it has species is past any limit.
MOST_DOUBLINGS = 64

# A term with many species or sites to look at uses up the limit sooner than a small one.
STEPS_OF_A_SMALL_TERM = 400.0
STEPS_TO_RECORD_A_SPECIES = 20


class OneSet(NamedTuple):
    """The sites of one set, with the rare species that they all share."""

    table: Array  # species by sites: 1, 2, or 3 for more
    weight: Array
    odds: Array
    mixed: bool


class Search(NamedTuple):
    """A row for each level. Level L holds a subset of L sites."""

    species: Array  # those that stay in the subset
    mass: Array
    n_species: Array
    candidates: Array  # the sites that the subset may yet gain
    n_candidates: Array
    n_tried: Array
    weight: Array


class Found(NamedTuple):
    """Lists with a value for each term, and then with one for each species in each term."""

    set_of_term: Any
    weight: Any
    term: Any
    species: Any
    mass: Any


def most_steps(x: Array, n_species: Array, n_sites: Array, *_: Any) -> float:
    n_subsets = 2.0 ** np.minimum(n_sites, MOST_DOUBLINGS)
    return float(((n_species + 10) * n_sites * n_subsets).sum())


@kernel(most_steps)
def subset_terms(
    x: Array,
    n_species: Array,
    n_sites: Array,
    weight: Array,
    odds: Array,
    mixed: bool,
    limit: int,
    stop: Array,
) -> Any:
    """The fields of ``Found`` as arrays, and whether a set passed ``limit`` terms.

    ``x`` holds a species-by-site matrix for each set, end to end. Another thread can end the
    search by setting ``stop[0]``.
    """
    # An empty slice of a list tells numba its type.
    found = Found([0][:0], [0.0][:0], [0][:0], [0][:0], [0.0][:0])
    first_cell = first_species = first_site = 0
    finished = True
    for number in range(len(n_species)):
        cells = n_species[number] * n_sites[number]
        table = x[first_cell : first_cell + cells].reshape(n_species[number], n_sites[number])
        own = slice(first_site, first_site + n_sites[number])
        sites = OneSet(table, weight[own], odds[own], mixed)
        finished = _search_set(sites, limit, stop, number, first_species, found)
        if not finished:
            break
        first_cell += cells
        first_species += n_species[number]
        first_site += n_sites[number]
    return (
        np.array(found.set_of_term, np.int64),
        np.array(found.weight),
        np.array(found.term, np.int64),
        np.array(found.species, np.int64),
        np.array(found.mass),
        not finished,
    )


@helper
def _search_set(
    sites: OneSet, limit: int, stop: Array, number: int, first_species: int, found: Found
) -> bool:
    """Add one set's terms to ``found``. False if they pass the limit."""
    search = _empty_subset(sites)
    steps_left = STEPS_OF_A_SMALL_TERM * (limit + sites.table.size)
    n_terms = 0
    level = 0
    while level >= 0:
        if search.n_tried[level] == search.n_candidates[level]:
            level -= 1
            continue
        if level + 1 == len(search.weight) or n_terms > limit or steps_left < 0 or stop[0]:
            return False
        site = search.candidates[level, search.n_tried[level]]
        search.n_tried[level] += 1
        if not _add_site(search, level, sites, site):
            continue
        _list_candidates(search, level, sites)
        sites_looked_at = search.n_candidates[level] - search.n_tried[level]
        level += 1
        steps_left -= search.n_species[level] * (sites_looked_at + STEPS_TO_RECORD_A_SPECIES)
        n_terms += 1
        for i in range(search.n_species[level]):
            found.term.append(len(found.weight))
            found.species.append(first_species + search.species[level, i])
            found.mass.append(search.mass[level, i])
        found.set_of_term.append(number)
        found.weight.append(search.weight[level])
    return n_terms <= limit


@helper
def _empty_subset(sites: OneSet) -> Search:
    """A search at level 0, where every species stays and every site is a candidate."""
    n_species, n_sites = sites.table.shape
    levels = min(n_sites, n_species + MOST_DOUBLINGS) + 1
    search = Search(
        np.empty((levels, n_species), np.int64),
        np.empty((levels, n_species)),
        np.zeros(levels, np.int64),
        np.empty((levels, n_sites), np.int64),
        np.zeros(levels, np.int64),
        np.zeros(levels, np.int64),
        np.ones(levels),
    )
    for species in range(n_species):
        search.species[0, species] = species
        search.mass[0, species] = ALL_SINGLE
    for site in range(n_sites):
        search.candidates[0, site] = site
    search.n_species[0] = n_species
    search.n_candidates[0] = n_sites
    return search


@helper
def _add_site(search: Search, level: int, sites: OneSet, site: int) -> bool:
    """Fill the next level with this level's subset and a site. False if no singleton stays."""
    n_staying = 0
    any_single = False
    for i in range(search.n_species[level]):
        species = search.species[level, i]
        mass = search.mass[level, i]
        was_single = mass == ALL_SINGLE
        count = sites.table[species, site]
        if count == 1 and (was_single or sites.mixed):
            any_single |= was_single
        elif count == 2 and (not was_single or sites.mixed or level == 0):
            mass = sites.odds[site] * (1.0 if was_single else mass)
        else:
            continue
        search.species[level + 1, n_staying] = species
        search.mass[level + 1, n_staying] = mass
        n_staying += 1
    search.n_species[level + 1] = n_staying
    search.weight[level + 1] = search.weight[level] * sites.weight[site]
    return any_single


@helper
def _list_candidates(search: Search, level: int, sites: OneSet) -> None:
    """Give the next level those of this level's untried sites that would keep a singleton.

    A site that would change no species is not branched on: the subsets with and without it have
    the same term, so it multiplies the weight by one plus its own. Identical sites, and a species
    that is the last one left, so cost a step each instead of doubling the work.
    """
    new = level + 1
    search.n_candidates[new] = 0
    search.n_tried[new] = 0
    for place in range(search.n_tried[level], search.n_candidates[level]):
        site = search.candidates[level, place]
        keeps_a_singleton = False
        changes_nothing = True
        for i in range(search.n_species[new]):
            count = sites.table[search.species[new, i], site]
            is_single = search.mass[new, i] == ALL_SINGLE
            keeps_a_singleton |= is_single and count == 1
            changes_nothing &= count == (1 if is_single or sites.mixed else 2)
        if changes_nothing:
            search.weight[new] *= 1 + sites.weight[site]
        elif keeps_a_singleton:
            search.candidates[new, search.n_candidates[new]] = site
            search.n_candidates[new] += 1
