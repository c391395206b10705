"""The coordinate ``sites``, which holds tuples, in a form that netCDF and zarr can store.

They store no tuples. But xarray converts a variable to the ``dtype`` of its encoding before it
writes it, so a file gets the text of each tuple. Users' pickles name the classes of this module.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.lib.mixins import NDArrayOperatorsMixin

from richness._arrays import Array


class SiteTuple(tuple[Any, ...]):
    """Also equal to its own text, so that a result equals its stored copy."""

    __slots__ = ()
    __hash__ = tuple.__hash__

    def __eq__(self, other: object) -> bool:
        return str(self) == other if isinstance(other, str) else super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class OneSiteTuple(NDArrayOperatorsMixin):
    """An array of no dimensions. xarray would take NumPy's apart into the tuple's own items."""

    ndim = 0
    shape = ()
    size = 1
    dtype = np.dtype(object)

    def __init__(self, values: Array) -> None:
        self._values = values

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self._values.copy() if dtype is None else self.astype(dtype)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(function, method)(*_plain(inputs), **options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        return function(*_plain(inputs), **options)

    def __getitem__(self, key: Any) -> Any:
        return self if key in ((), (...,), ...) else self._values[key]

    def __repr__(self) -> str:
        return repr(self.item())

    def item(self) -> SiteTuple:
        return self._values.item()

    tolist = item

    def astype(self, dtype: Any, **_: Any) -> Any:
        return self if np.dtype(dtype) == object else np.array(str(self.item()), dtype)


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return np.asarray(value) if isinstance(value, OneSiteTuple) else value


def storable_tuples(name: Hashable, tuples: Array, *, is_scalar: bool) -> xr.Variable:
    values = np.fromiter(map(SiteTuple, tuples), dtype=object, count=len(tuples))
    # Only the text type of NumPy 2 converts a NumPy array of tuples.
    has_text_type = hasattr(np.dtypes, "StringDType")
    encoding: dict[str, Any] = {"dtype": np.dtypes.StringDType()} if has_text_type else {}
    if not is_scalar:
        return xr.Variable((name,), values, encoding=encoding)
    encoding = encoding or {"dtype": np.array(str(values[0])).dtype}
    return xr.Variable((), OneSiteTuple(values[:1].reshape(())), encoding=encoding)
