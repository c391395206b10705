"""What the methods for pairs, matrices and sets need of the thing that they measure."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from richness._formulas.registry import Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Columns
from richness._methods.between_sites.set_blocks import Compared
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.set_sums import SetSums
from richness._tables.table import Table


@dataclass(frozen=True)
class Measure(ABC):
    """Shared species, similarity or turnover, with the names and settings that the user chose."""

    choice: Choice
    settings: Settings
    argument: ClassVar[str]  # what the user calls a name: also the result's column

    @abstractmethod
    def registry(self, table: Table) -> Mapping[str, Entry]:
        """What the names may be on this table."""

    def entries(self, table: Table, *, two_sites: bool = True) -> list[Entry]:
        """What the names stand for on this table. ``two_sites`` is whether no set is larger."""
        return arguments.entries(self.choice, self.registry(table), table, two_sites=two_sites)

    @abstractmethod
    def counts(self, chosen: list[Entry], table: Table) -> Counts:
        """The table's counts, of species or branches, once known to suit these entries."""

    @abstractmethod
    def results(self, chosen: list[Entry], table: Table, compared: Compared) -> list[Columns]:
        """The result columns of each entry."""

    @abstractmethod
    def cells(self, entry: Entry, sets: SetSums) -> Array:
        """The value alone, as a matrix holds it."""

    @abstractmethod
    def diagonal(self, entry: Entry, table: Table, members: Counts) -> Array:
        """The value of each of these sites with itself."""

    def matrix_name(self, entry: Entry) -> str:
        return entry.name
