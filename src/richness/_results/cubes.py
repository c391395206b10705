"""Results as Datasets and DataArrays."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from richness._arrays import Array
from richness._formulas import notes
from richness._options import check_limit
from richness._results.frames import require_distinct, site_names
from richness._results.rows import TEXT_COLUMNS, Rows, SpeciesCounts, Square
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


def _sized(sizes: Mapping[Hashable, int]) -> tuple[int, ...]:
    cells = math.prod(sizes.values())
    check_limit("max_rows", cells, "cells in each variable", "Select a part of the array")
    return tuple(sizes.values())


def from_rows(rows: Rows, labels: Labels, cube: Cube) -> xr.Dataset:
    """Pairs fill both triangles where their sites are on both axes; the diagonal is NaN."""
    names = site_names(labels, len(rows.sites))
    codes = [labels.site[sites] for sites in rows.sites][: len(names)]
    picks = dict(zip(names, rows.picks or [np.arange(len(labels.sites))], strict=False))
    spread = [axis for axis in rows.axes if axis.form != "scalar"]
    require_distinct([*names, *cube.dims, *(axis.name for axis in rows.axes), *rows.columns])
    sizes: dict[Hashable, int] = {
        **{name: len(pick) for name, pick in picks.items()},
        **cube.dims,
        **{axis.name: len(axis.labels) for axis in spread},
    }
    shape = _sized(sizes)
    others = [
        *(np.unravel_index(rows.group, tuple(cube.dims.values())) if cube.dims else ()),
        *(axis.codes for axis in spread),
    ]

    def places(sites: list[Array]) -> tuple[Array, Array]:
        """Which rows have a cell with their sites in this order, and those cells."""
        found = np.ones(len(rows.group), bool)
        for site, pick in zip(sites, picks.values(), strict=True):
            found &= np.isin(site, pick)
        index = [np.searchsorted(p, s[found]) for s, p in zip(sites, picks.values(), strict=True)]
        index += [other[found] for other in others]
        return found, np.ravel_multi_index(index, shape) if shape else np.zeros(1, int)

    placings = [(places(codes), dict[str, str]())]
    if len(codes) == 2:
        placings.append((places(codes[::-1]), _MIRRORED))
    complete = sum(len(cells) for (_, cells), _ in placings) == math.prod(shape)
    variables = {}
    for name, column in rows.columns.items():
        words = notes.NAMES if name == "note" else TEXT_COLUMNS.get(name)
        if words is not None:
            flat = np.full(math.prod(shape), -1, np.int8)
        elif complete and len(codes) < 2:
            flat = np.empty(math.prod(shape), column.dtype)
        else:
            flat = np.full(math.prod(shape), 0 if name == "f" else np.nan)
        for (found, cells), renamed in placings:
            flat[cells] = rows.columns[renamed.get(name, name)][found]
        if words is not None:
            flat = np.array([*words, ""], dtype=object)[flat]
        variables[name] = (tuple(sizes), flat.reshape(shape))

    coords = coordinates(cube, labels.sites.name, picks)
    for axis in rows.axes:
        values = axis.labels.to_numpy()
        coords[axis.name] = (
            (axis.name, values) if axis.form != "scalar" else ((), values[:1].reshape(()))
        )
    return xr.Dataset(variables, {k: v for k, v in coords.items() if k not in variables})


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
    return xr.DataArray(values, coords, [*names, *cube.dims], name)


def from_species(counts: SpeciesCounts, labels: Labels, cube: Cube) -> xr.Dataset:
    """NaN where a species is shared in some of the broadcast cells but not in this one."""
    species, row = np.unique(counts.species, return_inverse=True)
    species_dim, site_dim = labels.species.name, labels.sites.name
    sizes = {species_dim: len(species), site_dim: len(counts.columns), **cube.dims}
    shape = _sized(sizes)
    flat = (*shape[:2], labels.n_groups)
    values = np.full(flat, np.nan) if cube.dims else np.empty(flat, counts.values.dtype)
    values[row, :, counts.group] = counts.values
    coords = coordinates(cube, species_dim, {species_dim: species})
    coords |= coordinates(cube, site_dim, {site_dim: counts.columns})
    return xr.Dataset({"count": (tuple(sizes), values.reshape(shape))}, coords)
