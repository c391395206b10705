"""Lists of sets of sites."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from richness._runtime.caching import cached
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, offsets, owners, ranges, sum_by

MOST_IN_A_SMALL_SET = 20  # the number of larger combinations does not bound their memory


@dataclass(frozen=True)
class SiteSets:
    """Sets of sites. ``members`` holds their sites, one set after another."""

    members: Array
    sizes: Array

    @classmethod
    def combinations(cls, sites: Array, group: Array, order: int) -> SiteSets:
        """Every ``order`` sites of one group. ``sites`` are in the order of the groups."""
        group = group[sites]
        group_sizes, n_groups = np.unique(np.bincount(group), return_counts=True)
        n_sets = sum(
            math.comb(int(size), order) * int(n)
            for size, n in zip(group_sizes, n_groups, strict=True)
        )
        remedy = "Choose fewer with sites= or another order="
        check_limit("max_combinations", n_sets, f"combinations of {order} sites", remedy)
        if order > MOST_IN_A_SMALL_SET:
            check_limit("max_rows", n_sets * order, "sites over all the combinations", remedy)

        # Each row of `chosen` is a set so far, as places in `sites`. It grows by each later site of
        # its group that leaves enough sites for the rest.
        group_end = np.searchsorted(group, group, side="right")
        can_start = group_end - np.arange(len(sites)) >= order
        chosen = np.flatnonzero(can_start)[:, None]
        for still_needed in range(order - 2, -1, -1):
            if not len(chosen):
                break
            next_site = chosen[:, -1] + 1
            n_choices = group_end[next_site - 1] - next_site - still_needed
            chosen = np.column_stack(
                [chosen.repeat(n_choices, axis=0), ranges(next_site, n_choices)]
            )
        return cls(sites[chosen.ravel()], np.full(len(chosen), order))

    @classmethod
    def consecutive(cls, n_sets: int, size: int) -> SiteSets:
        """The first ``size`` sites, the next ``size``, and so on."""
        return cls(np.arange(n_sets * size), np.full(n_sets, size))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached
    def starts(self) -> Array:
        """Where each set's members start, followed by where the last set's end."""
        return offsets(self.sizes)

    @cached
    def set_of_member(self) -> Array:
        return owners(self.sizes)

    def total(self, values: Array) -> Array:
        """Sum a value for each member over each set."""
        return sum_by(self.set_of_member, values, len(self))

    def take(self, sets: Array | slice) -> SiteSets:
        sizes = self.sizes[sets]
        return SiteSets(self.members[ranges(self.starts[:-1][sets], sizes)], sizes)
