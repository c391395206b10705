"""What a Survey needs of the data behind it."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._methods.between_sites.nearest import Nearest
from richness._methods.common.chosen_sites import PairedSites
from richness._methods.verbs.steps import Step
from richness._results.rows import Rows, Square
from richness._stats.arrays import Array
from richness._tables.labels import Labels
from richness._tables.table import Table

TableMethod = Callable[..., Rows]  # of a table
PairMethod = Callable[[Table, Any], Rows]  # of a table, and its PairedSites or ListedPairs
MatrixMethod = Callable[[Table, PairedSites], Square]
FirstPass = Callable[[Table], Array]


class Backend(Protocol):
    """``name`` is the public method's, for the message of a back end that cannot run it."""

    def by_site(self, name: str, method: TableMethod) -> Any:
        """Run a method whose result for a site depends on that site alone."""

    def by_group(self, method: TableMethod, first_pass: FirstPass | None = None) -> Any:
        """Run one whose result for a group depends on that group alone.

        Where the groups are run apart, it also gets what ``first_pass`` gave for all of them.
        """

    def of_frequencies(self, method: TableMethod) -> Any:
        """Run one that needs every site at once, but only its frequency counts."""

    def of_all_sites(self, method: TableMethod) -> Any:
        """Run one that needs every site's counts at once, whatever their groups."""

    def pairs(self, name: str, method: PairMethod, sites: Any, against: Any) -> Any: ...

    def listed_pairs(self, method: PairMethod, pairs: Any) -> Any: ...

    def matrix(self, name: str, method: MatrixMethod, sites: Any, against: Any) -> Any: ...

    def nearest(self, nearest: Nearest) -> Any: ...

    def shared_species(self, sites: Any) -> Any: ...

    def changed(self, step: Step) -> "Backend": ...

    def groups(self) -> Iterator[tuple[Any, "Backend"]]: ...

    def table(self, name: str) -> Table:
        """The whole survey, for a method that cannot be run on parts."""

    def frequencies(self) -> Table:
        """A table with at least every site's frequency counts. On Dask they are read now."""

    def computed(self) -> Table: ...

    def facts(self) -> dict[str, str]:
        """What a Survey shows of itself."""


def group_labels(labels: Labels) -> list[Any]:
    """As pandas has them: a tuple only if there are several ``by`` columns."""
    if not labels.by:
        raise InputError.of(
            "no_groups",
            "This survey has no groups.",
            "Describe the table with by=, or first call groupby().",
        )
    return labels.by[0].tolist() if len(labels.by) == 1 else list(zip(*labels.by, strict=True))


def role_facts(table: Table) -> dict[str, str]:
    roles = table.roles | {"attributes": examples(table.labels.attributes)}
    return {f"{role}=": names for role, names in roles.items() if names}
