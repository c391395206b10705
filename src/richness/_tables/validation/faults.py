"""Validate the columns that have roles, and word what fails in terms of the user's own table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, Text, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._runtime.late_imports import import_whole
from richness._stats.arrays import Array
from richness._tables.validation.rules import Rule, demands

MOST_CELLS = 1000  # that an error lists, for one rule and one role


@dataclass(frozen=True)
class Located:
    """Some values, and where each is in the user's table."""

    values: pd.Series
    subject: Text  # their name in a message
    locate: Callable[[int], str]  # from a position to its place, for a message
    address: Callable[[Array], tuple[Iterable[Any], Iterable[Any]]]  # to their columns and index
    encoded: Any = None  # the same values, if some form of them is quicker to check

    @classmethod
    def column(cls, values: pd.Series, index: pd.Index, noun: str = "row") -> Located:
        def locate(position: int) -> str:
            label = index[position]
            is_blank = pd.isna(label) is True
            return f"{noun} number {position + 1}" if is_blank else f"{noun} {show(label)}"

        subject = f"Column {show(values.name)}"
        return cls(values, subject, locate, lambda rows: ([values.name] * len(rows), index[rows]))

    def with_codes(self, codes: Array) -> Located:
        """For labels that are coded already, with −1 for a blank."""
        return replace(self, encoded=pd.arrays.IntegerArray(codes, codes < 0))

    def quoted(self, rows: Iterable[int]) -> str:
        """The first few of these values, and where they are."""

        def quote(row: int) -> str:
            value = self.values.array[row]
            is_blank = pd.isna(value) is True or (isinstance(value, str) and not value.strip())
            return self.locate(row) if is_blank else f"{show(value)} at {self.locate(row)}"

        return examples(rows, quote)

    def cells(self, rows: Array) -> tuple[tuple[Any, Any, Any], ...]:
        """As a ``Diagnostic`` holds them."""
        rows = rows[:MOST_CELLS]
        columns, index = self.address(rows)
        return tuple(zip(columns, self.values.iloc[rows].tolist(), index, strict=True))

    def fault(self, rule: Rule, broken: Any) -> list[Diagnostic]:
        """None, or one for all the values in the mask ``broken``."""
        if not len(rows := np.flatnonzero(broken)):
            return []
        message = phrase("{} has {}: {}.", self.subject, rule.cause, self.quoted(rows))
        return [Diagnostic(rule.code, message, rule.remedy, cells=self.cells(rows))]


def faults(roles: Mapping[str, Sequence[Located]]) -> list[Diagnostic]:
    """Every rule that these columns, which are of one length, break."""
    located = {f"{role} {i}": each for role in roles for i, each in enumerate(roles[role])}
    wanted = demands({role: [f"{role} {i}" for i in range(len(roles[role]))] for role in roles})
    columns = {
        name: _on_positions(each.values if each.encoded is None else each.encoded)
        for name, each in located.items()
    }
    schema = import_whole("richness._tables.validation.schema")
    if not wanted or schema.passes(wanted, pd.DataFrame(columns, copy=False)):
        return []
    # The rules themselves now say which cells fail. So bad values are found even if pandera was
    # switched off, and a rule that cannot run raises its own error and not an InputError.
    found = []
    for _, name, rule, beside in wanted:
        found += located[name].fault(rule, rule.broken(*(columns[n] for n in (name, *beside))))
    return found


def _on_positions(values: Any) -> pd.Series:
    return pd.Series(getattr(values, "array", values), dtype=values.dtype, copy=False)


def refuse(found: list[Diagnostic]) -> None:
    if found:
        raise InputError.of_all(found)


def is_boolean(values: Any) -> bool:
    if values.dtype == object:
        return pd.api.types.infer_dtype(values) == "boolean"
    return values.dtype.kind == "b"


def fractions(counts: Array, located: Located) -> Diagnostic | None:
    """The error for a method that needs whole counts, if these are not."""
    if counts.dtype.kind != "f" or not len(rows := np.flatnonzero(counts != np.floor(counts))):
        return None
    return Diagnostic(
        "fractions",
        f"{located.subject} has fractions, but this needs whole counts: {located.quoted(rows)}. "
        "Proportions and percent cover have no singletons to estimate from.",
        phrase(
            "Give the raw counts; or, with samples, use {}; or use {presence_measure}.",
            Argument("kind", "incidence"),
        ),
        cells=located.cells(rows),
    )
