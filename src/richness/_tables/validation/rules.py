"""The rules that values must meet. The accessors and the public schemas both apply these."""

from __future__ import annotations

import decimal
import numbers
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Text, phrase
from richness._runtime.interrupting import in_pieces
from richness._stats.arrays import Array
from richness._tables.factorizing import factorized
from richness._tables.heuristics import words

LARGEST_EXACT = 2**53  # float64 holds every whole number up to this


class Rule(NamedTuple):
    code: str
    broken: Callable[[pd.Series], Any]  # a mask of the values that break it, or False
    cause: str
    remedy: Text


def as_numbers(values: Any) -> Array:
    """Numbers of any dtype as a NumPy array, with NaN for the missing ones."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return np.asarray(values)
    series = pd.Series(values, dtype=values.dtype, copy=False)
    if series.dtype.kind not in "biuf" or isinstance(series.dtype, pd.SparseDtype):
        series = series.astype(object)
    try:
        return series.to_numpy(dtype=np.float64, na_value=np.nan)
    except OverflowError:
        return as_numbers(series.map(as_float, na_action="ignore"))


def is_number(value: Any) -> bool:
    if isinstance(value, np.timedelta64):  # which NumPy counts among its integers
        return False
    return isinstance(value, numbers.Real | np.bool_ | decimal.Decimal)


def as_float(number: Any) -> float:
    """An integer beyond every float is infinite."""
    try:
        return float(number)
    except OverflowError:
        return np.inf if number > 0 else -np.inf


def _holds_plain_numbers(values: pd.Series) -> bool:
    """Whether these objects are all integers and floats, which need no slow reading."""
    kinds = ("integer", "floating", "mixed-integer-float")
    return values.dtype == object and pd.api.types.infer_dtype(values) in kinds


def _stored_as_text(values: pd.Series) -> Any:
    if values.dtype.kind in "biuf" or _holds_plain_numbers(values):
        return False
    objects = values.astype(object)
    return objects.notna().to_numpy() & ~objects.map(is_number).to_numpy(bool)


def read_as_numbers(values: pd.Series) -> Array:
    """The values as numbers, and NaN where they are not."""
    if values.dtype.kind in "biuf":
        return as_numbers(values)
    return np.concatenate([_read_objects(values.iloc[piece]) for piece in in_pieces(len(values))])


def _read_objects(values: pd.Series) -> Array:
    if _holds_plain_numbers(values):
        found = as_numbers(values)
        if not np.any(found >= LARGEST_EXACT):  # else an integer may have been rounded
            return found
    objects = values.astype(object)
    found = as_numbers(pd.to_numeric(objects.astype(str), errors="coerce")).copy()
    if values.dtype == object and (unread := np.isnan(found)).any():
        # A Fraction is a number, though its text, such as "1/2", is not.
        rest = objects[unread].tolist()
        found[unread] = [as_float(value) if is_number(value) else np.nan for value in rest]
    return found


def _not_numbers(values: pd.Series) -> Any:
    text = _stored_as_text(values)
    return np.any(text) and text & np.isnan(read_as_numbers(values))


def _numbers_as_text(values: pd.Series) -> Any:
    text = _stored_as_text(values)
    return np.any(text) and text & ~np.isnan(read_as_numbers(values))


def _negative(values: pd.Series) -> Array:
    return read_as_numbers(values) < 0


def _too_large(values: pd.Series) -> Array:
    found = read_as_numbers(values)
    if found.dtype.itemsize < 8 and found.dtype != "f4":  # too narrow to hold the bound itself
        return np.isposinf(found)
    return found > LARGEST_EXACT


def _fractions(values: pd.Series) -> Array:
    found = read_as_numbers(values)
    return found > np.floor(found) if found.dtype.kind == "f" else np.zeros(len(found), bool)


def missing(values: pd.Series) -> Array:
    """An Arrow float's NaN is not its null, and both are missing."""
    return np.isnan(as_numbers(values)) if values.dtype.kind == "f" else values.isna().to_numpy()


AMOUNTS = [
    Rule(
        "text_in_counts",
        _not_numbers,
        "text where numbers are needed",
        phrase("Correct those cells, then {convert_to_numbers}."),
    ),
    Rule(
        "numbers_as_text",
        _numbers_as_text,
        "numbers stored as text",
        phrase("First {convert_to_numbers}."),
    ),
    Rule(
        "negative_counts",
        _negative,
        "negative values",
        "Correct them, or drop them if they mean 'no data'.",
    ),
    Rule(
        "infinite_counts",
        _too_large,
        "infinite values, or ones too large to count exactly",
        "Correct or drop them.",
    ),
]
WHOLE_AMOUNTS = [*AMOUNTS, Rule("fractions", _fractions, "fractions", "It needs whole numbers.")]
LABELLED = Rule(
    "missing_values", missing, "missing values", "Give those rows a label, or drop them."
)
PRESENT = Rule("missing_values", missing, "missing values", "Drop those rows.")
COUNTED = Rule(
    "missing_counts",
    missing,
    "missing counts",
    phrase("Drop those rows, or {fill_with_zeros} if a blank means that none were seen."),
)


_DIGITS = re.compile(r"[0-9]+(\.0*)?")
_PADDED = re.compile(r"0[0-9]+")


class TypedCounts(NamedTuple):
    values: Array  # NaN where blank or marked
    marked: Array  # present, but not counted


def typed_counts(column: pd.Series) -> TypedCounts | None:
    """None for any other column. Plain numbers stored as text are a sign of a misread file."""
    if column.dtype.kind not in "OU":
        return None
    try:
        codes, distinct = factorized(column)
    except TypeError:
        return None
    values = []
    marked = []
    explained = False
    for value in distinct.tolist():
        text = str(value).strip().casefold()
        is_mark = text in words.PRESENCE_MARKS
        if is_number(value) or _DIGITS.fullmatch(text):
            values.append(as_float(value))
        elif is_mark or text in words.MISSING:
            values.append(np.nan)
        else:
            return None
        marked.append(is_mark)
        explained |= is_mark or bool(_PADDED.fullmatch(text))
    if not explained:
        return None
    return TypedCounts(np.array([*values, np.nan])[codes], np.array([*marked, False])[codes])
