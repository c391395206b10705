"""Results as Datasets and DataArrays."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from richness._formulas.uncertainty import notes
from richness._results.frames import require_distinct, site_names
from richness._results.rows import TEXT_COLUMNS, Axis, Rows, SpeciesCounts, Square
from richness._results.storable import Labelled, storable_tuples, with_storable_times
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._tables.labels import Cube, Labels

_MIRRORED = {"f12": "f21", "f1p": "fp1", "f2p": "fp2"}
_MIRRORED |= {second: first for first, second in _MIRRORED.items()}


def coordinates(cube: Cube, dim: Hashable, picks: Mapping[Hashable, Array]) -> dict[Hashable, Any]:
    """The cube's coordinates, for a result in which ``dim`` stands as each of ``picks``."""
    coords = {}
    for name, variable in cube.coords.items():
        if set(variable.dims) <= set(cube.dims):
            coords[name] = variable.copy()
        elif set(variable.dims) <= {dim, *cube.dims}:
            for new, positions in picks.items():
                picked = variable.isel({dim: positions})
                dims = [new if each == dim else each for each in picked.dims]
                label = name if new == dim else f"{name}{str(new)[-2:]}"
                coords[label] = xr.Variable(dims, picked.data, picked.attrs)
    return coords


def with_restored_coordinates(result: Labelled, cube: Cube) -> Labelled:
    """With its stacked dimensions stacked again, and its times in a form that can be stored."""
    return with_storable_times(_restacked(result, cube))


def _restacked(result: Labelled, cube: Cube) -> Labelled:
    """With a MultiIndex on each dimension that had one, so that ``unstack`` works."""
    for dim, index in cube.stacked:
        for name, ending in ((dim, ""), (f"{dim}_1", "_1"), (f"{dim}_2", "_2")):
            levels: list[Hashable] = [
                f"{level}{ending}" if ending else level for level in index.names
            ]
            if all(level in result.coords and result[level].dims == (name,) for level in levels):
                tuples = result[name].to_index()
                part = index if dim in cube.dims else index[index.get_indexer(tuples)]
                stacked = xr.Coordinates.from_pandas_multiindex(part.set_names(levels), name)
                attrs = {level: result[level].attrs for level in levels}
                result = result.drop_vars([name, *levels]).assign_coords(stacked)
                for level in levels:
                    result[level].attrs.update(attrs[level])
    return result


def _axis_coordinate(axis: Axis) -> xr.Variable:
    is_scalar = axis.form == "scalar"
    if axis.name == "sites" and len(axis.labels) and isinstance(axis.labels[0], tuple):
        return storable_tuples(axis.name, axis.labels.to_numpy(), is_scalar=is_scalar)
    labels = axis.labels
    if labels.dtype == object or isinstance(labels.dtype, pd.CategoricalDtype | pd.IntervalDtype):
        # Such as the groups of pd.cut, which no file can store.
        labels = pd.Index(labels.tolist(), tupleize_cols=False)
        if pd.api.types.infer_dtype(labels) in ("interval", "mixed", "mixed-integer"):
            labels = pd.Index([str(label) for label in labels])
    coordinate = xr.Variable((axis.name,), labels.to_numpy())
    return coordinate[0] if is_scalar else coordinate


def check_cells(cells: int) -> None:
    check_limit("max_rows", cells, "cells in each variable", "Select a part of the array")


def _sized(sizes: Mapping[Hashable, int]) -> tuple[int, ...]:
    check_cells(math.prod(sizes.values()))
    return tuple(sizes.values())


def from_rows(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    """Pairs fill both triangles where their sites are on both axes; the diagonal is NaN."""
    names = site_names(labels, len(rows.sites))
    require_distinct([*names, *cube.dims, *(axis.name for axis in rows.axes), *rows.columns])
    picks = dict(zip(names, rows.picks or [np.arange(len(labels.sites))], strict=False))
    grid = _Grid(rows, cube, picks)
    sites = [labels.site[each] for each in rows.sites][: len(names)]
    placings = [grid.placing(sites, {})]
    if len(sites) == 2:
        placings.append(grid.placing(sites[::-1], _MIRRORED))
    variables = {name: grid.variable(name, placings) for name in rows.columns}

    coords = coordinates(cube, labels.sites.name, picks)
    coords |= {axis.name: _axis_coordinate(axis) for axis in rows.axes}
    for axis in rows.axes:
        if axis.texts is not None and axis.form == "list" and "set" not in {*coords, *grid.sizes}:
            # Some methods label their sets with tuples and some with text. All have this.
            coords["set"] = xr.Variable((axis.name,), axis.texts.to_numpy())
    coords = {name: coord for name, coord in coords.items() if name not in variables}
    return with_restored_coordinates(xr.Dataset(variables, coords), cube)


class _Placing(NamedTuple):
    """Where rows go, with their sites in one order."""

    has_cell: Array  # a mask of the rows
    cells: Array
    source_column: Mapping[str, str]  # for a variable that takes its values from another column


class _Grid:
    """The cells of a Dataset: by the sites, the broadcast dimensions, and the other axes."""

    def __init__(self, rows: Rows, cube: Cube, picks: Mapping[Hashable, Array]) -> None:
        self.rows = rows
        self.picks = list(picks.values())
        axes = [axis for axis in rows.axes if axis.form != "scalar"]
        self.sizes: dict[Hashable, int] = {
            **{name: len(pick) for name, pick in picks.items()},
            **cube.dims,
            **{axis.name: len(axis.labels) for axis in axes},
        }
        self.shape = _sized(self.sizes)
        broadcast = np.unravel_index(rows.group, tuple(cube.dims.values())) if cube.dims else ()
        self.other_positions = [*broadcast, *(axis.codes for axis in axes)]

    def placing(self, sites: list[Array], source_column: Mapping[str, str]) -> _Placing:
        along = list(zip(sites, self.picks, strict=True))
        has_cell = np.ones(len(self.rows.group), bool)
        for site, pick in along:
            has_cell &= np.isin(site, pick)
        positions = [np.searchsorted(pick, site[has_cell]) for site, pick in along]
        positions += [other[has_cell] for other in self.other_positions]
        cells = np.ravel_multi_index(positions, self.shape) if self.shape else np.zeros(1, int)
        return _Placing(has_cell, cells, source_column)

    def variable(self, name: str, placings: list[_Placing]) -> xr.Variable:
        size = math.prod(self.shape)
        words = notes.NAMES if name == "note" else TEXT_COLUMNS.get(name)
        if words is not None:
            flat = np.full(size, -1, np.int8)
        elif len(placings) == 1 and len(placings[0].cells) == size:
            flat = np.empty(size, self.rows.columns[name].dtype)
        else:
            flat = np.full(size, 0 if name == "f" else np.nan)
        for has_cell, cells, source_column in placings:
            flat[cells] = self.rows.columns[source_column.get(name, name)][has_cell]
        if words is not None:
            flat = np.array([*words, ""], dtype=object)[flat]
        # Without fastpath, xarray would look at every text to see whether it is a date.
        return xr.Variable(tuple(self.sizes), flat.reshape(self.shape), fastpath=True)


def from_square(square: Square, labels: Labels, cube: Cube) -> xr.DataArray:
    first = np.unique(labels.site[square.rows])
    values = square.values.reshape(*cube.dims.values(), len(first), len(square.columns))
    return labelled_square(
        np.moveaxis(values, (-2, -1), (0, 1)), [first, square.columns], square.name, labels, cube
    )


def labelled_square(
    values: Any, picks: list[Array], name: str, labels: Labels, cube: Cube
) -> xr.DataArray:
    """``values`` has the axes of the first sites, the second, and the broadcast dimensions."""
    names = site_names(labels, 2)
    require_distinct([*names, *cube.dims])
    coords = coordinates(cube, labels.sites.name, dict(zip(names, picks, strict=True)))
    return with_restored_coordinates(xr.DataArray(values, coords, [*names, *cube.dims], name), cube)


def from_species(counts: SpeciesCounts, labels: Labels, cube: Cube) -> xr.Dataset:
    """NaN where a species is shared in some of the broadcast cells but not in this one."""
    species, row = np.unique(counts.species, return_inverse=True)
    species_dim = labels.species.name
    site_dim = labels.sites.name
    sizes = {species_dim: len(species), site_dim: len(counts.columns), **cube.dims}
    shape = _sized(sizes)
    flat = (*shape[:2], labels.n_groups)
    values = np.full(flat, np.nan) if cube.dims else np.empty(flat, counts.values.dtype)
    values[row, :, counts.group] = counts.values
    coords = coordinates(cube, species_dim, {species_dim: species})
    coords |= coordinates(cube, site_dim, {site_dim: counts.columns})
    return with_restored_coordinates(
        xr.Dataset({"count": (tuple(sizes), values.reshape(shape))}, coords), cube
    )
