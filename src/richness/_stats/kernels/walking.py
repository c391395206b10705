"""The index by species that the sums for pairs walk through."""

from typing import Any, NamedTuple

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel

SLACK = 32  # values after the end of its span that a loop may read
LEAST_PARTNERS = 16  # of a site, for padding to pay

unsigned = np.uint64  # an unsigned index spares numba its test for a negative one


class Walk(NamedTuple):
    """First site ``i`` has the counts ``x[e]`` for ``e`` in ``entries[i]:entries[i + 1]``.

    Its partners that have the same species are ``site[t]``, with the counts ``y[t]``, for ``t`` in
    ``start[e]:stop[e]``. Its pairs are ``pairs[i]:pairs[i + 1]``, the first with site ``low[i]``.

    If a site can have ``LEAST_PARTNERS``, ``y`` is longer than ``site``. It ends with a zero for
    each partner, and ``SLACK`` more.
    """

    entries: Array
    pairs: Array
    low: Array
    x: Array
    start: Array
    stop: Array
    site: Array
    y: Array


def steps_of_walk(walk: Walk, *_: Any) -> float:
    return float((walk.stop - walk.start).sum()) + len(walk.x) + 10 * float(walk.pairs[-1])


@kernel(lambda starts, species, *_: 4 * len(species))
def fill_columns(starts: Array, species: Array, columns: Array, is_padded: Array) -> Any:
    """The site at each place in the species' columns, and the place of each entry.

    Site ``i`` has the entries ``starts[i]:starts[i + 1]``. A padded column lists every site.
    """
    site = np.empty(columns[-1], np.int32)
    place = np.empty(len(species), np.int64)
    n_sites = len(starts) - 1
    for widespread in np.flatnonzero(is_padded):
        first = unsigned(columns[widespread])
        for offset in range(unsigned(n_sites)):
            site[first + unsigned(offset)] = offset
    free = columns.copy()  # for a padded column, it stays at the start
    for number in range(n_sites):
        for e in range(unsigned(starts[number]), unsigned(starts[number + 1])):
            column = unsigned(species[e])
            padded = is_padded[column]
            t = free[column] + padded * number  # the processor would guess a branch wrongly
            free[column] += not padded
            site[unsigned(t)] = number
            place[e] = t
    return site, place


@kernel(lambda entries, *_: 5 * entries[-1])
def spans(
    entries: Array, low: Array, high: Array, species: Array, own: Array, columns: Array, site: Array
) -> Any:
    """For each entry, the part of its species' column whose sites lie in its ``low:high``.

    If the partners start right after the first site itself, ``own`` is its place in the column.
    """
    start = np.empty(len(species), np.uint64)
    stop = np.empty(len(species), np.uint64)
    for i in range(len(low)):
        for e in range(entries[i], entries[i + 1]):
            first = columns[species[e]]
            last = columns[species[e] + 1]
            start[e] = first = own[e] + 1 if len(own) else _first_from(site, first, last, low[i])
            within = first == last or site[last - 1] < high[i]
            stop[e] = last if within else _first_from(site, first, last, high[i])
    return start, stop


def _steps_of_matching(starts: Array, species: Array, members: Array, n_species: int) -> float:
    return 2.0 * (starts[members + 1] - starts[members]).sum()


@kernel(_steps_of_matching)
def common_entries(starts: Array, species: Array, members: Array, n_species: int) -> Any:
    """The bounds of each pair's shared species, and their entries at each of its two sites."""
    first, second = members[0], members[1]
    bounds = np.zeros(len(first) + 1, np.int64)
    entries = np.empty((2, (starts[first + 1] - starts[first]).sum()), np.int64)
    latest = np.full(n_species, -1)  # each species' entry at the last second site that had it
    found = 0
    for pair in range(len(first)):
        low, high = starts[second[pair]], starts[second[pair] + 1]
        for e in range(low, high):
            latest[unsigned(species[unsigned(e)])] = e
        for e in range(starts[first[pair]], starts[first[pair] + 1]):
            other = latest[unsigned(species[unsigned(e)])]
            # Written even if it is not kept, which spares the processor a guess.
            entries[0, unsigned(found)] = e
            entries[1, unsigned(found)] = other
            found += int((other >= low) & (other < high))
        bounds[pair + 1] = found
    return bounds, entries[0, :found], entries[1, :found]


@helper
def _first_from(site: Array, first: int, last: int, wanted: int) -> int:
    """``searchsorted`` on ``site[first:last]``, without a branch for the processor to guess."""
    size = last - first
    while size > 1:
        half = size >> 1
        first += half * (site[unsigned(first + half - 1)] < wanted)
        size -= half
    return first + (size == 1 and site[unsigned(first)] < wanted)
