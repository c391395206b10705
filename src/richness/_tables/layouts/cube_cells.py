"""The cells of a NumPy or ``sparse`` array that hold something.

The last axis is that of the species. A *line* is one position along all the others.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._stats.arrays import Array

MOST_EMPTY_LINES = 2**22  # that are listed one by one for a sparse array


class CubeCells(NamedTuple):
    """The cells that are neither zero nor blank."""

    lines: Array  # those that are listed, by their flat position
    is_filled: Array  # for each of these, whether it is not wholly blank
    row: Array  # for each cell, the place of its line in `lines`
    column: Array
    value: Array
    others_are_zeros: bool = False  # the lines that are not listed; else they are blank

    @classmethod
    def of(cls, data: Any, always_listed: Array) -> CubeCells:
        if not hasattr(data, "fill_value") or isinstance(data, np.ndarray):
            return _of_dense(np.asarray(data))
        return _of_sparse(data, always_listed)


def _of_dense(data: Array) -> CubeCells:
    flat = data.reshape(-1, data.shape[-1])
    filled = ~pd.isna(flat)
    line, column = np.nonzero(
        np.where(filled, flat, 0) != 0 if flat.dtype == object else filled & (flat != 0)
    )
    return CubeCells(np.arange(len(flat)), filled.any(axis=1), line, column, flat[line, column])


def _of_sparse(data: Any, always_listed: Array) -> CubeCells:
    fill = data.fill_value
    if fill == fill and fill != 0:
        raise InputError.of(
            "bad_fill_value",
            f"The sparse array is filled with {fill}. Build it with a fill_value of 0 or NaN.",
        )
    stored = data.asformat("coo")
    width = data.shape[-1]
    n_lines = math.prod(data.shape[:-1])
    row, column = np.divmod(np.ravel_multi_index(tuple(stored.coords), data.shape), width)
    if n_lines <= len(row) + MOST_EMPTY_LINES:
        lines = np.arange(n_lines)
    else:
        lines = np.union1d(row, always_listed)
        row = np.searchsorted(lines, row)
    known = stored.data == stored.data
    if fill == 0:
        is_filled = np.bincount(row[~known], minlength=len(lines)) < width
    else:
        is_filled = np.bincount(row[known], minlength=len(lines)) > 0
    seen = known & (stored.data != 0)
    return CubeCells(lines, is_filled, row[seen], column[seen], stored.data[seen], fill == 0)
