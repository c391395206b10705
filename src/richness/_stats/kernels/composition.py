"""Sums over the pairs of sites that share a group, for many groupings at once."""

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import kernel


@kernel()
def add_within_groups(values: Array, group: Array, sums: Array) -> None:
    """For each site and grouping, add its values with the earlier sites of its group.

    ``group`` and ``sums`` have a column for each grouping, so that the processor can take many.
    """
    for i in range(len(values)):
        for j in range(i):
            value = values[i, j]
            for grouping in range(group.shape[1]):
                sums[i, grouping] += value * (group[i, grouping] == group[j, grouping])
