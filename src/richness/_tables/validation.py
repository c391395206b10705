"""Run the schemas, and word what fails in terms of the user's own table."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._errors import MOST_EXAMPLES, InputError, examples, show

Locate = Callable[[int], str]  # names the place, in the user's table, of the value at a position

_lock = threading.Lock()  # pandera keeps its configuration and back ends in globals
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _lock.acquire(),
        after_in_parent=lambda: _lock.release(),
        after_in_child=lambda: _lock.release(),
    )


def validate(
    schema: str, columns: Mapping[str, Any], subjects: Mapping[str, str], locate: Locate
) -> None:
    """Check ``columns``, under the schema's names. ``subjects`` are their names in a message."""
    with _lock:
        from pandera.config import ValidationDepth, config_context
        from pandera.errors import SchemaError

        from richness import schemas

        frame = pd.DataFrame(columns, copy=False)
        # A user who has switched pandera off for their own pipeline has not switched us off.
        with config_context(
            validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA
        ):
            try:
                getattr(schemas, schema).validate(frame, inplace=True)
                return
            except SchemaError as error:
                failure = error
    role = failure.schema.name if failure.schema.name in columns else "count"
    if schema == "wide":
        role = next(iter(columns))
    rows = np.flatnonzero(~np.asarray(failure.check_output, dtype=bool))
    raise InputError(
        f"{subjects[role]} has {failure.check.error}: "
        f"{cells(rows, frame[role].array, locate)}. {failure.check.description}"
    )


def cells(rows: Iterable[int], values: Any, locate: Locate) -> str:
    """The first few offending values and where they are."""

    def quote(row: int) -> str:
        return locate(row) if pd.isna(values[row]) else f"{show(values[row])} at {locate(row)}"

    return examples(rows, quote)


def as_numbers(values: Any) -> Array:
    """Validated values as a NumPy array, with NaN for the missing ones."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return np.asarray(values)
    series = pd.Series(values, copy=False)
    if series.dtype.kind not in "biuf":
        series = series.astype(object)
    return series.to_numpy(dtype=np.float64, na_value=np.nan)


def is_boolean(values: Any) -> bool:
    if values.dtype == object:
        return pd.api.types.infer_dtype(values) == "boolean"
    return values.dtype.kind == "b"


def fractions(values: Array, subject: str, locate: Locate) -> str | None:
    """The error for a method that needs whole counts, if these are not."""
    if values.dtype.kind != "f" or not len(rows := np.flatnonzero(values != np.floor(values))):
        return None
    return (
        f"{subject} has fractions, but this needs whole counts: "
        f"{cells(rows[: MOST_EXAMPLES + 1], values, locate)}. Proportions and percent cover have "
        "no singletons to estimate from. Give the raw counts; or, with samples, "
        "use kind='incidence'; or use a measure of presence or proportion, "
        "such as 'jaccard' or 'bray_curtis'."
    )


def row_locator(index: pd.Index, noun: str = "row") -> Locate:
    def locate(position: int) -> str:
        label = index[position]
        return (
            f"{noun} number {position + 1}" if pd.isna(label) is True else f"{noun} {show(label)}"
        )

    return locate
