"""What a Survey needs of the data behind it."""

from collections.abc import Callable
from typing import Any, Protocol

from richness._methods.common.chosen_sites import PairedSites
from richness._results.rows import Rows, Square
from richness._tables.table import Table

SiteMethod = Callable[[Table], Rows]
PairMethod = Callable[[Table, PairedSites], Rows]
MatrixMethod = Callable[[Table, PairedSites], Square]


class Backend(Protocol):
    """``name`` is the public method's, for the message of a back end that cannot run it."""

    def by_site(self, name: str, method: SiteMethod) -> Any:
        """Run a method whose result for a site depends on that site alone."""

    def pairs(self, name: str, method: PairMethod, sites: Any, against: Any) -> Any: ...

    def matrix(self, name: str, method: MatrixMethod, sites: Any, against: Any) -> Any: ...

    def table(self, name: str) -> Table:
        """The whole survey, for a method that needs it at once."""

    def facts(self) -> dict[str, str]:
        """What a Survey shows of itself."""
