"""Counts that are text because of how they were typed: 'X' for present, or with leading zeros."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._tables import rules
from richness._tables.factorizing import factorized
from richness._tables.lines import words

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
        if rules.is_number(value) or _DIGITS.fullmatch(text):
            values.append(rules.as_float(value))
        elif is_mark or text in words.MISSING:
            values.append(np.nan)
        else:
            return None
        marked.append(is_mark)
        explained |= is_mark or bool(_PADDED.fullmatch(text))
    if not explained:
        return None
    return TypedCounts(np.array([*values, np.nan])[codes], np.array([*marked, False])[codes])
