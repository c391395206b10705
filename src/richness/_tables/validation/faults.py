"""Apply the rules, and word what fails in terms of the user's own table."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, Text, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import MOST_EXAMPLES, examples, show
from richness._stats.arrays import Array
from richness._tables.validation.rules import Rule

Locate = Callable[[int], str]  # names the place, in the user's table, of the value at a position


def require(rules: Iterable[Rule], values: Any, subject: Text, locate: Locate) -> None:
    """Refuse values that break a rule. ``subject`` is their name in the message."""
    series = pd.Series(values, copy=False)
    for rule in rules:
        if len(rows := np.flatnonzero(rule.broken(series))):
            shown = cells(rows, series.array, locate)
            message = phrase("{} has {}: {}.", subject, rule.cause, shown)
            raise InputError.of(rule.code, message, rule.remedy)


def cells(rows: Iterable[int], values: Any, locate: Locate) -> str:
    """The first few offending values and where they are."""

    def quote(row: int) -> str:
        return (
            locate(row) if pd.isna(values[row]) is True else f"{show(values[row])} at {locate(row)}"
        )

    return examples(rows, quote)


def is_boolean(values: Any) -> bool:
    if values.dtype == object:
        return pd.api.types.infer_dtype(values) == "boolean"
    return values.dtype.kind == "b"


def fractions(values: Array, subject: str, locate: Locate) -> Diagnostic | None:
    """The error for a method that needs whole counts, if these are not."""
    if values.dtype.kind != "f" or not len(rows := np.flatnonzero(values != np.floor(values))):
        return None
    return Diagnostic(
        "fractions",
        f"{subject} has fractions, but this needs whole counts: "
        f"{cells(rows[: MOST_EXAMPLES + 1], values, locate)}. Proportions and percent cover have "
        "no singletons to estimate from.",
        phrase(
            "Give the raw counts; or, with samples, use {}; or use {presence_measure}.",
            Argument("kind", "incidence"),
        ),
    )


def row_locator(index: pd.Index, noun: str = "row") -> Locate:
    def locate(position: int) -> str:
        label = index[position]
        return (
            f"{noun} number {position + 1}" if pd.isna(label) is True else f"{noun} {show(label)}"
        )

    return locate
