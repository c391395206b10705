"""What the accessors share."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, Literal

from richness._api.methods.common import MatrixType, TableType
from richness._api.survey import Survey, SurveyMethods
from richness._backends.backend import Backend
from richness._backends.memory import InMemory
from richness._messages.reporting import collecting_diagnostics, report
from richness._tables.table import Table

ColumnName = Hashable | None
ColumnNames = Hashable | list[Hashable] | None
Rank = str | int | None
Unidentified = Literal["drop", "keep"] | None


def in_memory(encode: Callable[[], Table]) -> Survey[Any, Any]:
    """The survey of a table, which remembers what encoding it warned of."""
    with collecting_diagnostics() as diagnostics:
        table = encode()
    report(diagnostics)
    return Survey._of(InMemory(replace(table, diagnostics=tuple(diagnostics))))


class Accessor(SurveyMethods[TableType, MatrixType]):
    """``obj.richness.method(...)`` is ``obj.richness().method(...)``."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj

    def __call__(self) -> Survey[TableType, MatrixType]:
        raise NotImplementedError

    def _backend(self) -> Backend:
        return self()._backend()

    def __repr__(self) -> str:
        return "<richness accessor: call it to describe the table, or call one of its methods>"
