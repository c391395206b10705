"""Coordinates of tuples, or of times with a zone, in a form that netCDF and zarr can store.

They store neither. But xarray converts a variable to the ``dtype`` of its encoding before it
writes it, so a file gets the text of each value. A pickle gets plain tuples and arrays.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr
from numpy.lib.mixins import NDArrayOperatorsMixin

from richness._stats.arrays import Array

Labelled = TypeVar("Labelled", xr.Dataset, xr.DataArray)

# Only the text type of NumPy 2 converts a NumPy array of tuples.
AS_TEXT = {"dtype": np.dtypes.StringDType()} if hasattr(np.dtypes, "StringDType") else {}
# Before pandas 3, an index of a subclass of tuple does not find the equal plain tuples.
CAN_INDEX_SUBCLASS = int(pd.__version__.split(".")[0]) >= 3


class SiteTuple(tuple[Any, ...]):
    """Also equal to its own text, so that a result equals its stored copy."""

    __slots__ = ()
    __hash__ = tuple.__hash__

    def __eq__(self, other: object) -> bool:
        return str(self) == other if isinstance(other, str) else super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)

    def __deepcopy__(self, memo: Any) -> SiteTuple:
        return self


class OneSiteTuple(NDArrayOperatorsMixin):
    """An array of no dimensions. xarray would take NumPy's apart into the tuple's own items."""

    def __init__(self, values: Array) -> None:
        self._values = values

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if dtype is not None and np.dtype(dtype) != object:
            return self.astype(dtype)
        return np.fromiter([tuple(self._values.item())], dtype=object).reshape(())

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(function, method)(*_unwrapped(inputs, as_subclass=True), **options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        return function(*_unwrapped(inputs, as_subclass=CAN_INDEX_SUBCLASS), **options)

    def __getitem__(self, key: Any) -> Any:
        return self if key in ((), (...,), ...) else self._values[key]

    def __repr__(self) -> str:
        return repr(self.item())

    def __reduce__(self) -> Any:
        return np.asarray(self).__reduce__()

    def __deepcopy__(self, memo: Any) -> OneSiteTuple:
        return self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)

    def astype(self, dtype: Any, **_: Any) -> Any:
        return self if np.dtype(dtype) == object else np.array(str(self.item()), dtype)


def _unwrapped(value: Any, as_subclass: bool) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_unwrapped(each, as_subclass) for each in value)
    if isinstance(value, OneSiteTuple):
        return value._values if as_subclass else np.asarray(value)
    return value


def storable_tuples(name: Hashable, tuples: Array, *, is_scalar: bool) -> xr.Variable:
    values = np.fromiter(map(SiteTuple, tuples), dtype=object, count=len(tuples))
    if not is_scalar:
        return xr.Variable((name,), values if CAN_INDEX_SUBCLASS else tuples, encoding=AS_TEXT)
    encoding: dict[str, Any] = AS_TEXT or {"dtype": np.array(str(values[0])).dtype}
    return xr.Variable((), OneSiteTuple(values[:1].reshape(())), encoding=encoding)


def with_storable_times(result: Labelled) -> Labelled:
    """For coordinates that hold Timestamps as objects, as those along a site dimension do."""
    for coordinate in result.coords.values():
        if coordinate.dtype == object and coordinate.ndim == 1 and not coordinate.chunks:
            first = next(iter(coordinate.values), None)
            if isinstance(first, pd.Timestamp) and first.tz:
                coordinate.encoding.update(AS_TEXT)
    return result
