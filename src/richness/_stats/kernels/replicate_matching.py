"""Which species of two sites' bootstrap replicates are the same.

A site's replicates have a *slot* for each species: first the seen ones, by rising count, and then
the unseen. A pair's seen species are matched once. The unseen ones are placed anew for each run.
"""

from typing import Any, NamedTuple

import numpy as np

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import helper, kernel


class Slots(NamedTuple):
    """Of some pairs. Member 2i is the first site of pair i, and member 2i + 1 the second."""

    site: Array  # of each member
    starts: Array  # of each member's seen slots in `partner`
    partner: Array  # the other member's slot for the same species, or −1
    n_new: Array  # for each pair, the species that neither has seen


class Draws(NamedTuple):
    """Of some sites. Each has a row of slots for each replicate, and last the expected counts."""

    n_unseen: Array
    cell_starts: Array  # of each site's rows in `entry`
    entry: Array  # each cell's place among the counts that are not 0, or −1
    uniform_starts: Array
    uniforms: Array  # for each site and run, a random number for each unseen species


def _most_steps(
    slots: Slots, draws: Draws, n_runs: int, run_length: int, most_matches: int
) -> float:
    return 3.0 * most_matches * n_runs * (run_length + 1)


@kernel(_most_steps)
def shared_entries(
    slots: Slots, draws: Draws, n_runs: int, run_length: int, most_matches: int
) -> Any:
    """The bounds of each replicate pair's shared species, and their entries at each of its sites.

    The replicates go by pair and by run. Each run ends with a pair of the expected counts.
    """
    n_pairs = len(slots.n_new)
    bounds = np.zeros(n_pairs * n_runs * (run_length + 1) + 1, np.int64)
    entries = np.empty((2, most_matches * n_runs * (run_length + 1)), np.uint64)
    entry = draws.entry
    found = done = 0
    for pair in range(n_pairs):
        first, second = slots.site[2 * pair], slots.site[2 * pair + 1]
        first_width = slots.starts[2 * pair + 1] - slots.starts[2 * pair] + draws.n_unseen[first]
        second_width = slots.starts[2 * pair + 2] - slots.starts[2 * pair + 1]
        second_width += draws.n_unseen[second]
        for number in range(n_runs):
            matches = _matches(slots, draws, pair, number)
            for step in range(run_length + 1):
                row = number * run_length + step if step < run_length else n_runs * run_length
                first_row = draws.cell_starts[first] + row * first_width
                second_row = draws.cell_starts[second] + row * second_width
                for match in range(len(matches)):
                    one = entry[np.uint64(first_row + matches[match, 0])]
                    other = entry[np.uint64(second_row + matches[match, 1])]
                    # Written even if it is not kept, which spares the processor a guess.
                    entries[0, found] = max(one, 0)
                    entries[1, found] = max(other, 0)
                    found += int((one >= 0) & (other >= 0))
                done += 1
                bounds[done] = found
    return bounds, entries[0, :found], entries[1, :found]


@helper
def _matches(slots: Slots, draws: Draws, pair: int, number: int) -> Array:
    """A row of two slots for each species that both sites have in the run of this number."""
    first = slots.partner[slots.starts[2 * pair] : slots.starts[2 * pair + 1]]
    second = slots.partner[slots.starts[2 * pair + 1] : slots.starts[2 * pair + 2]]
    matches = np.empty((len(first) + draws.n_unseen[slots.site[2 * pair]], 2), np.int64)
    found = 0
    for slot in range(len(first)):
        if first[slot] >= 0:
            matches[found, 0], matches[found, 1] = slot, first[slot]
            found += 1
    first_slot_of_new = np.full(slots.n_new[pair], -1)
    for side in range(2):
        own, other = (first, second) if side == 0 else (second, first)
        places = _places(other, slots.n_new[pair], draws, slots.site[2 * pair + side], number)
        for unseen in range(len(places)):
            slot, partner = len(own) + unseen, places[unseen]
            if partner < 0 and side == 0:
                first_slot_of_new[-1 - partner] = slot
            elif partner < 0:
                partner = first_slot_of_new[-1 - partner]
            if partner >= 0:
                matches[found, side], matches[found, 1 - side] = slot, partner
                found += 1
    return matches[:found]


@helper
def _places(other: Array, n_new: int, draws: Draws, site: int, number: int) -> Array:
    """For each of a site's unseen species: a slot of the other site alone, or −1 − a new species.

    They are drawn without replacement, by the first steps of Fisher and Yates' shuffle.
    """
    candidates = np.empty(len(other) + n_new, np.int64)
    size = 0
    for slot in range(len(other)):
        if other[slot] < 0:
            candidates[size] = slot
            size += 1
    for new in range(n_new):
        candidates[size] = -1 - new
        size += 1
    n_unseen = draws.n_unseen[site]
    first_uniform = draws.uniform_starts[site] + number * n_unseen
    for step in range(n_unseen):
        drawn = step + int(draws.uniforms[first_uniform + step] * (size - step))
        candidates[step], candidates[drawn] = candidates[drawn], candidates[step]
    return candidates[:n_unseen]
