"""A call in the making, and the reason for each column's part in it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from richness._messages.diagnostics import Call, Diagnostic
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.layout import TableShape
from richness._tables.heuristics.overview import Overview
from richness._tables.roles import listed

NAMING_COLUMNS = (
    *("species", "k", "f", "site", "sample", "count", "status", "by", "units", "population"),
    *("taxonomy", "attributes"),
)
# The arguments that each layout's method lacks.
UNUSABLE = {
    "long": ("k", "f"),
    "columns": ("count", "status", "k", "f"),
    "index": ("count", "status", "k", "f"),
    "frequencies": (
        *("sample", "species", "count", "status", "ignore", "keep"),
        *("rank", "collapse", "taxonomy", "unidentified"),
    ),
}
_METHODS = {"long": "", "frequencies": "from_frequencies"}
_ORDER = (*NAMING_COLUMNS[:-1], "kind", "attributes")


def names_in(argument: Any) -> list[Hashable]:
    """Not the tables, mappings and slices that some arguments also take."""
    return [
        name
        for name in listed(argument)
        if pd.api.types.is_hashable(name) and not isinstance(name, slice)
    ]


class Draft:
    """What the user gave is never changed, save that ``ignore=`` may grow."""

    def __init__(self, table: Overview, shape: TableShape, given: Mapping[str, Any]) -> None:
        self.table = table
        self.shape = shape
        self.given = dict(given)
        self.arguments = dict(given)
        self.roles: dict[Hashable, tuple[str | None, str]] = {}  # of columns, with the reason
        self.changes: list[str] = []  # the reasons for the arguments that name no column
        self.doubts: list[Diagnostic] = []  # what the call still warns of, or is refused for
        self.is_refused = False
        self.withdrawn: set[str] = set()
        for role in (*NAMING_COLUMNS, "ignore"):
            for name in names_in(given.get(role)):
                if not (role == "species" and name == shape):
                    self.roles.setdefault(name, (role, "was given"))

    def is_open(self, argument: str) -> bool:
        return argument not in self.arguments and argument not in self.withdrawn

    def differs_from(self, arguments: Mapping[str, Any]) -> bool:
        """By identity, since an argument may be a table."""
        own = self.arguments
        return own.keys() != arguments.keys() or any(own[key] is not arguments[key] for key in own)

    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column.name not in self.roles]

    def columns(self, *roles: str) -> list[Column]:
        return self.table.named([n for role in roles for n in names_in(self.arguments.get(role))])

    def assign(self, role: str, columns: Sequence[Column], reasons: Iterable[str] = ()) -> None:
        """By default, the reason is each column's header."""
        names = [column.name for column in columns]
        self.arguments[role] = names if len(names) > 1 else next(iter(names), None)
        reasons = list(reasons) or [column.by_meaning for column in columns]
        self.roles |= {name: (role, why) for name, why in zip(names, reasons, strict=True)}

    def settle(self, argument: str, value: Any, reason: str) -> None:
        if argument not in {*self.given, *self.withdrawn} and self.arguments.get(argument) != value:
            self.arguments[argument] = value
            self.changes.append(f"{argument}: {reason}")

    def withdraw(self, argument: str) -> None:
        """For good."""
        self.arguments.pop(argument, None)
        self.withdrawn.add(argument)
        self.changes = [each for each in self.changes if not each.startswith(f"{argument}:")]

    def ignore(self, label: Hashable, reason: str) -> None:
        ignored = listed(self.arguments.get("ignore"))
        if label in set(ignored):
            return
        self.arguments["ignore"] = [*ignored, label]
        if label in self.table.frame.columns or label in self.table.levels:
            self.roles[label] = (None, reason)
        else:
            self.changes.append(f"ignore: {label!r} {reason}")

    def drop(self, name: Hashable, reason: str) -> None:
        """Leave a column without a role. A matrix would count it, unless it is ignored."""
        self.roles[name] = (None, reason)
        if self.shape == "columns":
            self.ignore(name, reason)

    def call(self) -> Call:
        names = [name for name in _ORDER if name in self.arguments]
        arguments = {name: self.arguments[name] for name in [*names, *self.arguments]}
        return Call(_METHODS.get(self.shape, "from_wide"), arguments, self._n_sites())

    def _n_sites(self) -> int:
        """At least."""
        if self.shape in _METHODS or not self.is_open("site"):
            return self.table.n_labels(self.columns("by", "site"))
        return self.table.frame.shape[self.shape == "index"]
