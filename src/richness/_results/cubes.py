"""Results as Datasets and DataArrays."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from richness._formulas.uncertainty import notes
from richness._results.frames import require_distinct
from richness._results.rows import TEXT_COLUMNS, Axis, Rows, SpeciesCounts, Square
from richness._results.storable import Labelled, storable_tuples, with_storable_times
from richness._stats.arrays import Array
from richness._tables.cube_coordinates import blank_unless, check_cells, storable
from richness._tables.labels import Cube, Labels
from richness._tables.regrouping import SiteFacts

_MIRRORED = {"f12": "f21", "f1p": "fp1", "f2p": "fp2"}
_MIRRORED |= {second: first for first, second in _MIRRORED.items()}


def coordinates(
    cube: Cube, dim: Hashable, picks: Mapping[Hashable, Array], along: Hashable | None = None
) -> dict[Hashable, Any]:
    """The cube's coordinates, for a result in which ``dim`` stands as each of ``picks``.

    With ``along``, they all lie along that one dimension instead.
    """
    coords = {}
    for name, variable in cube.coords.items():
        if set(variable.dims) <= set(cube.dims):
            coords[name] = variable.copy()
        elif set(variable.dims) <= {dim, *cube.dims}:
            for new, positions in picks.items():
                picked = variable.isel({dim: positions})
                dims = [(along or new) if each == dim else each for each in picked.dims]
                label = name if new == dim else f"{name}{str(new)[-2:]}"
                coords[label] = xr.Variable(dims, picked.data, picked.attrs)
    return coords


def one_site_dimension(labels: Labels, cube: Cube) -> tuple[Hashable, Cube]:
    """The dimension along which the distinct sites lie, and the cube with its coordinates so."""
    names = labels.site_names
    if len(names) < 2:
        return labels.sites.name, cube
    dim = "_".join(map(str, names)) if "site" in {*cube.coords, *cube.dims} else "site"
    places = {level.labels.name: xr.Variable(dim, level.codes) for level in labels.site_levels()}
    coords = {
        name: coord.to_base_variable().isel(places, missing_dims="ignore")
        for name, coord in cube.coords.items()
    }
    return dim, replace(cube, coords=coords)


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
                part = (
                    index if len(index) == cube.dims.get(dim) else index[index.get_indexer(tuples)]
                )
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
    if axis.along is not None:
        return xr.Variable((axis.along,), storable(axis.labels.fillna("")))
    coordinate = xr.Variable((axis.name,), storable(axis.labels))
    return coordinate[0] if is_scalar else coordinate


def _sized(sizes: Mapping[Hashable, int]) -> tuple[int, ...]:
    check_cells(math.prod(sizes.values()))
    return tuple(sizes.values())


def from_rows(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    if len(rows.sites) < 2:
        result = _of_sites(rows, labels, cube)
    elif rows.pair_shape == "square":
        result = _of_square(rows, labels, cube)
    elif rows.pair_shape == "by first site":
        result = _of_each_first_site(rows, labels, cube)
    else:
        result = _of_listed_pairs(rows, labels, cube)
    return with_restored_coordinates(result, cube)


def _dataset(
    rows: Rows, grid: _Grid, placings: list[_Placing], coords: dict[Hashable, Any]
) -> xr.Dataset:
    variables = {name: grid.variable(name, placings) for name in rows.columns}
    coords |= {axis.name: _axis_coordinate(axis) for axis in rows.axes}
    for axis in rows.axes:
        if axis.texts is not None and axis.form == "list" and "set" not in {*coords, *grid.sizes}:
            # Some methods label their sets with tuples and some with text. All have this.
            coords["set"] = xr.Variable((axis.name,), axis.texts.to_numpy())
    return xr.Dataset(variables, {name: v for name, v in coords.items() if name not in variables})


def _of_sites(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    """Of single sites, with a dimension for each of their names; or of no site at all."""
    levels = labels.site_levels() if rows.sites else []
    grid = _Grid(rows, labels, {each.labels.name: np.arange(len(each.labels)) for each in levels})
    placing = grid.placing([each.codes[labels.site[rows.sites[0]]] for each in levels], {})
    if len(levels) > 1:
        dims = {*cube.dims, *labels.site_names}
        coords = {name: v.copy() for name, v in cube.coords.items() if set(v.dims) <= dims}
    else:
        coords = coordinates(cube, labels.sites.name, grid.picks)
    return _dataset(rows, grid, [placing], coords)


def _of_square(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    """Pairs fill both triangles where their sites are on both axes; the diagonal is NaN."""
    dim, cube = one_site_dimension(labels, cube)
    assert rows.picks is not None
    grid = _Grid(rows, labels, {f"{dim}_1": rows.picks[0], f"{dim}_2": rows.picks[1]})
    sites = [labels.site[each] for each in rows.sites]
    placings = [grid.placing(sites, {}), grid.placing(sites[::-1], _MIRRORED)]
    return _dataset(rows, grid, placings, coordinates(cube, dim, grid.picks))


def _of_listed_pairs(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    """Along ``pair``, the first of the axes. If each is in one group, its group lies there too."""
    dim, cube = one_site_dimension(labels, cube)
    _, row = np.unique(rows.axes[0].codes, return_index=True)
    first, second = (labels.site[each[row]] for each in rows.sites)
    coords = coordinates(cube, dim, {f"{dim}_1": first, f"{dim}_2": second}, along="pair")
    if rows.pair_shape == "list" and cube.dims:
        cell = np.unravel_index(labels.cell_of_group[rows.group[row]], tuple(cube.dims.values()))
        places = {name: xr.Variable("pair", own) for name, own in zip(cube.dims, cell, strict=True)}
        coords = {
            name: coord.to_base_variable().isel(
                places | {"pair": xr.Variable("pair", np.arange(len(row)))}, missing_dims="ignore"
            )
            for name, coord in coords.items()
        }
        labels = replace(labels, cube=replace(cube, dims={}))
    grid = _Grid(rows, labels, {})
    return _dataset(rows, grid, [grid.placing([], {})], coords)


def _of_each_first_site(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    """The second site, and its attributes, are variables."""
    dim, cube = one_site_dimension(labels, cube)
    grid = _Grid(rows, labels, {f"{dim}_1": np.arange(len(labels.sites))})
    placings = [grid.placing([labels.site[rows.sites[0]]], {})]
    result = _dataset(rows, grid, placings, coordinates(cube, dim, grid.picks))
    second = np.full(math.prod(grid.shape), -1)
    second[placings[0].cells] = rows.sites[1]
    is_filled = xr.Variable(tuple(grid.sizes), second.reshape(grid.shape) >= 0)
    for name, values in SiteFacts(labels).frame().drop(columns=labels.by_names).items():
        data = np.asarray(storable(pd.Index(values)))[second].reshape(grid.shape)
        result[f"{name}_2"] = blank_unless(xr.Variable(is_filled.dims, data), is_filled)
    return result


class _Placing(NamedTuple):
    """Where rows go, with their sites in one order."""

    has_cell: Array  # a mask of the rows
    cells: Array
    source_column: Mapping[str, str]  # for a variable that takes its values from another column


class _Grid:
    """The cells of a Dataset: by the sites, the broadcast dimensions, and the other axes."""

    def __init__(self, rows: Rows, labels: Labels, picks: Mapping[Hashable, Array]) -> None:
        cube = labels.cube
        assert cube is not None
        require_distinct([*picks, *cube.dims, *(axis.name for axis in rows.axes), *rows.columns])
        self.rows = rows
        self.picks = picks
        axes = [axis for axis in rows.axes if axis.form != "scalar" and axis.along is None]
        self.sizes: dict[Hashable, int] = {
            **{name: len(pick) for name, pick in picks.items()},
            **cube.dims,
            **{axis.name: len(axis.labels) for axis in axes},
        }
        self.shape = _sized(self.sizes)
        cell = labels.cell_of_group[rows.group]
        broadcast = np.unravel_index(cell, tuple(cube.dims.values())) if cube.dims else ()
        self.other_positions = [*broadcast, *(axis.codes for axis in axes)]

    def placing(self, sites: list[Array], source_column: Mapping[str, str]) -> _Placing:
        along = list(zip(sites, self.picks.values(), strict=True))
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
            flat = np.full(
                size, self.rows.fill, np.result_type(self.rows.fill, self.rows.columns[name])
            )
        for has_cell, cells, source_column in placings:
            flat[cells] = self.rows.columns[source_column.get(name, name)][has_cell]
        if words is not None:
            flat = np.array([*words, ""], dtype=object)[flat]
        # Without fastpath, xarray would look at every text to see whether it is a date.
        return xr.Variable(tuple(self.sizes), flat.reshape(self.shape), fastpath=True)


def from_square(square: Square, labels: Labels, cube: Cube) -> xr.DataArray:
    first = np.unique(labels.site[square.rows])
    shape = (*cube.dims.values(), len(first), len(square.columns))
    values = square.values
    if values.size < math.prod(shape):  # some group lacks a site
        check_cells(math.prod(shape))
        values = np.full((math.prod(shape[:-2]), *shape[-2:]), np.nan)
        cell = labels.cell_of_group[labels.group[square.rows]]
        values[cell, np.searchsorted(first, labels.site[square.rows])] = square.values
    values = values.reshape(shape)
    return labelled_square(
        np.moveaxis(values, (-2, -1), (0, 1)), [first, square.columns], square.name, labels, cube
    )


def labelled_square(
    values: Any, picks: list[Array], name: str, labels: Labels, cube: Cube
) -> xr.DataArray:
    """``values`` has the axes of the first sites, the second, and the broadcast dimensions."""
    dim, cube = one_site_dimension(labels, cube)
    names = [f"{dim}_1", f"{dim}_2"]
    require_distinct([*names, *cube.dims])
    coords = coordinates(cube, dim, dict(zip(names, picks, strict=True)))
    matrix = xr.DataArray(values, coords, [*names, *cube.dims], name)
    if len(labels.site_names) > 1:
        levels = {f"{dim}{end}": [f"{n}{end}" for n in labels.site_names] for end in ("_1", "_2")}
        matrix = matrix.set_index(levels)
    return with_restored_coordinates(matrix, cube)


def from_species(counts: SpeciesCounts, labels: Labels, cube: Cube) -> xr.Dataset:
    """NaN where a species is shared in some of the broadcast cells but not in this one."""
    species, row = np.unique(counts.species, return_inverse=True)
    species_dim = labels.species.name
    site_dim, cube = one_site_dimension(labels, cube)
    sizes = {species_dim: len(species), site_dim: len(counts.columns), **cube.dims}
    shape = _sized(sizes)
    flat = (*shape[:2], math.prod(cube.dims.values()))
    values = np.full(flat, np.nan) if cube.dims else np.empty(flat, counts.values.dtype)
    values[row, :, labels.cell_of_group[counts.group]] = counts.values
    coords = coordinates(cube, species_dim, {species_dim: species})
    coords |= coordinates(cube, site_dim, {site_dim: counts.columns})
    return with_restored_coordinates(
        xr.Dataset({"count": (tuple(sizes), values.reshape(shape))}, coords), cube
    )
