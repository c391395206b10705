"""Which species each sampling unit held."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from richness._runtime.caching import cached
from richness._runtime.late_imports import sparse
from richness._stats.arrays import Array, offsets, ranges


@dataclass(frozen=True)
class UnitRecords:
    """The units that a table lists, in any order. A site may have had more, which held nothing."""

    site: Array  # of each unit
    label: Array  # the rank of its label among all the table's, which other sites' units may share
    starts: Array  # where its species start, followed by where the last unit's end
    species: Array
    x: Array | None = None  # the count of each record, if there are counts; 0 for a mere presence
    label_codes: tuple[Array, ...] = ()  # of each unit, in each column that names the samples

    @cached
    def _in_order(self) -> tuple[Array, Array]:
        """The units by site and then by label, and their sites."""
        order = np.lexsort([self.label, self.site])
        return order, self.site[order]

    def of_sites(self, sites: Array) -> tuple[Array, Array]:
        """The units of these sites, each site's in the order of their labels; and how many."""
        order, site = self._in_order
        first = np.searchsorted(site, sites, side="left")
        listed = np.searchsorted(site, sites, side="right") - first
        return order[ranges(first, listed)], listed

    def records(self, units: Array) -> tuple[Array, Array]:
        """The species of these units, end to end; and how many each has."""
        lengths = self.starts[units + 1] - self.starts[units]
        return self.species[ranges(self.starts[units], lengths)], lengths

    def take(self, units: Array, site: Array) -> "UnitRecords":
        """These units, which now belong to these sites."""
        lengths = self.starts[units + 1] - self.starts[units]
        entries = ranges(self.starts[units], lengths)
        x = None if self.x is None else self.x[entries]
        codes = tuple(column[units] for column in self.label_codes)
        return UnitRecords(
            site, self.label[units], offsets(lengths), self.species[entries], x, codes
        )

    def history(self, site: int) -> Any:
        """A sparse matrix of the site's units, in the order of their labels, by its species."""
        units, _ = self.of_sites(np.array([site]))
        species, lengths = self.records(units)
        present, column = np.unique(species, return_inverse=True)
        parts = (np.ones(len(column)), column, offsets(lengths))
        return sparse.csr_array(parts, shape=(len(units), len(present)))
