"""For a survey of a DataArray, the attributes are the coordinates of its sites and groups."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._tables.labels import Coded, Cube, Labels


def check_cells(cells: int) -> None:
    check_limit("max_rows", cells, "cells in each variable", "Select a part of the array")


def positions(labels: Labels) -> dict[Hashable, Coded]:
    """For each dimension of the sites and then of the groups, where each site lies along it."""
    assert labels.cube is not None
    found = {
        level.labels.name: Coded(level.codes[labels.site], level.labels)
        for level in labels.site_levels()
    }
    shape = tuple(labels.cube.dims.values())
    places = np.unravel_index(labels.cell_of_group, shape) if shape else ()
    for column, place in zip(labels.by, places, strict=True):
        _, first = np.unique(place, return_index=True)
        found[column.name] = Coded(place[labels.group], column.take(first))
    return found


def as_attributes(labels: Labels) -> dict[Hashable, pd.Index]:
    assert labels.cube is not None
    along = positions(labels)
    found = {}
    for name, coord in labels.cube.coords.items():
        if coord.dims and name not in along and set(coord.dims) <= set(along):
            coord = coord.compute()
            values = coord.to_index() if coord.ndim == 1 else pd.Index(coord.values.ravel())
            cell = np.ravel_multi_index([along[dim].codes for dim in coord.dims], coord.shape)
            found[name] = values.take(cell).rename(name)
    return found


def with_coordinates(
    labels: Labels, attributes: Mapping[Hashable, pd.Index], like: Cube | None = None
) -> Labels:
    """Each attribute lies along the dimensions that it had in ``like``, or else the fewest."""
    assert labels.cube is not None
    along = positions(labels)
    sites = labels.site_names
    choices = [*([dim] for dim in sites), sites, *([dim] for dim in labels.by_names), list(along)]
    coords = dict(labels.cube.coords)
    for name, values in attributes.items():
        before = like.coords.get(name) if like else None
        as_before = [] if before is None else [[dim for dim in before.dims if dim in along]]
        coords[name] = _placed(values, along, [*as_before, *choices])
        coords[name].attrs = {} if before is None else before.attrs
    return replace(labels, cube=replace(labels.cube, coords=coords))


def _placed(
    values: pd.Index, along: Mapping[Hashable, Coded], choices: Sequence[Sequence[Hashable]]
) -> xr.Variable:
    """Along the first of the choices that has one value in each cell, as the last one has."""
    codes, _ = pd.factorize(values)
    for dims in choices:
        shape = [len(along[dim].labels) for dim in dims]
        check_cells(math.prod(shape))
        cell = (
            np.ravel_multi_index([along[dim].codes for dim in dims], shape) if dims else 0 * codes
        )
        site = np.full(math.prod(shape), -1)
        site[cell] = np.arange(len(cell))
        if np.array_equal(codes[site[cell]], codes):
            break
    placed = values.take(site)
    if len(dims) == 1 and site.min() >= 0:
        return xr.Variable(dims, storable(placed))
    data = np.asarray(storable(placed)).reshape(shape)
    return blank_unless(xr.Variable(dims, data), xr.Variable(dims, site.reshape(shape) >= 0))


def blank_unless(values: xr.Variable, is_used: xr.Variable) -> xr.Variable:
    """Text stays text, which a file can store."""
    if is_used.all():
        return values
    return values.where(is_used, "") if values.dtype.kind in "OU" else values.where(is_used)


def storable(labels: pd.Index) -> Any:
    """The data of a coordinate. No file can store labels such as the groups of pd.cut."""
    if getattr(labels, "tz", None) is not None:
        return labels
    if labels.dtype == object or isinstance(labels.dtype, pd.CategoricalDtype | pd.IntervalDtype):
        labels = pd.Index(labels.tolist(), tupleize_cols=False)
        is_mixed = pd.api.types.infer_dtype(labels) in ("interval", "mixed", "mixed-integer")
        if is_mixed and not isinstance(labels[0], tuple):
            labels = labels.astype(object).map(str, na_action="ignore")
    return labels.to_numpy()


def with_new_cube(labels: Labels, by: Sequence[Coded], site_of_row: Array, like: Cube) -> Labels:
    """For labels that were made of these ``by`` columns. It has no attributes yet."""
    dims = {column.labels.name: len(column.labels) for column in by}
    cells: Array = np.zeros(labels.n_groups, np.int64)
    if by:
        cell_of_row = np.ravel_multi_index([column.codes for column in by], list(dims.values()))
        cells[labels.group[site_of_row]] = cell_of_row
    coords = {
        name: coord
        for name, coord in like.coords.items()
        if set(coord.dims) <= {labels.species.name}
    }
    for _, index in (*by, *labels.site_levels()):
        attrs = like.coords[index.name].attrs if index.name in like.coords else None
        coords[index.name] = xr.Variable((index.name,), storable(index), attrs)
    return replace(labels, cube=Cube(dims, coords, like.stacked, cells))
