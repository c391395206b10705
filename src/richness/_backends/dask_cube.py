"""A DataArray backed by Dask. Only its site labels, units and population are read at once."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from richness._backends import parts
from richness._backends.backend import MatrixMethod, TableMethod
from richness._backends.parts import Part, delayed_part
from richness._backends.sources import Source
from richness._messages.reporting import collecting_diagnostics, report
from richness._methods.common.chosen_sites import PairedSites
from richness._results import cubes, frames
from richness._runtime.caching import cached
from richness._stats.arrays import Array, blocks, offsets, owners
from richness._tables import effort
from richness._tables.cube_coordinates import with_coordinates
from richness._tables.heuristics.judging import judge_names
from richness._tables.labels import Coded, Labels
from richness._tables.layouts import cube
from richness._tables.layouts.cube_roles import Axes
from richness._tables.layouts.cube_study import CubeStudy
from richness._tables.regrouping import SiteFacts
from richness._tables.stacking import stacked
from richness._tables.table import Table

CELLS = 2**24  # in one dense block
SPARSITY = 100  # a guess at a sparse array's cells for each record


@dataclass(frozen=True)
class DaskCube(Source):
    """``array`` has its dimensions in the order of ``axes``, and whole sites in each block."""

    array: xr.DataArray
    axes: Axes
    labels: Labels
    site_blocks: list[slice]
    efforts: dict[str, Array | None]  # each of the shape (*broadcast, sites)

    @classmethod
    def of(cls, study: CubeStudy) -> DaskCube:
        array, axes = study.array, study.axes
        if axes.site is not None and array[axes.site].chunks is not None:
            array = array.assign_coords({axes.site: array[axes.site].variable.compute()})
        labels, species, site = cube.labels_of(array, axes)
        judge_names(species.labels, labels.sites, axes.selection)
        if axes.collapse is not None:
            report(axes.collapse.warnings_from_labels())
        shape = (*(array.sizes[dim] for dim in axes.broadcast), len(labels.sites))
        efforts = {}
        for role, given in zip(
            ("units", "population"), cube.efforts(array, axes, labels, site), strict=True
        ):
            values = effort.per_site(role, given, labels)
            efforts[role] = None if values is None else values.reshape(shape)

        lazy_coords = [name for name, coord in array.coords.items() if coord.chunks is not None]
        array = array.drop_vars(lazy_coords)
        chunks: dict[Any, Any] = dict.fromkeys([*axes.within, axes.species], -1)
        site_blocks = [slice(0, 1)]
        if axes.site_dim is not None:
            if np.any(np.diff(site.codes) < 0):
                array = array.isel({axes.site_dim: np.argsort(site.codes, kind="stable")})
            most = max(array.chunksizes[axes.site_dim])
            if isinstance(array.data._meta, np.ndarray):
                across = math.prod(max(array.chunksizes[dim]) for dim in axes.broadcast)
                across *= math.prod(array.sizes[dim] for dim in chunks)
                most = min(most, max(CELLS // across, 1))
            positions = np.bincount(site.codes)
            site_blocks = blocks(np.maximum(positions / most, 1 / parts.TILE), 1 - 1e-9)
            chunks[axes.site_dim] = tuple(int(positions[block].sum()) for block in site_blocks)
        backend = cls(
            array.copy(data=array.variable.chunk(chunks).data).transpose(*axes.order),
            axes,
            study.relabelled(labels),
            site_blocks,
            efforts,
        )
        backend.example()
        return backend

    def example(self) -> Table:
        return self._example

    @cached
    def _example(self) -> Table:
        """With the first site's keys, some value of each attribute, and the samples' labels."""
        assert self.labels.cube is not None
        unread = {
            name: _made_up(coord) if coord.chunks else coord
            for name, coord in self.labels.cube.coords.items()
        }
        labels = replace(self.labels, cube=replace(self.labels.cube, coords=unread))
        facts = SiteFacts(labels)
        first, _ = facts.regrouped(np.zeros(1, int), labels.by_names, labels.site_names, "")
        filled = {name: values.dropna()[:1] for name, values in facts.attributes.items()}
        first = with_coordinates(first, {name: one for name, one in filled.items() if len(one)})
        samples = tuple(Coded.of(self.array.get_index(dim)).labels for dim in self.axes.samples)
        return replace(self._corner(), labels=first, sample_labels=samples)

    def description(self) -> str:
        return f"Dask array of {self.array.data.npartitions:,} block(s)"

    def census(self) -> tuple[Labels, Array]:
        """Every cell counts as a record, unless the array is sparse."""
        per_site = self.array.size / len(self.labels)
        is_dense = isinstance(self.array.data._meta, np.ndarray)
        return self.labels, np.full(len(self.labels), per_site if is_dense else per_site / SPARSITY)

    def encoded(self, members: list[Array]) -> list[Any]:
        tables = [table for _, own in self._tables() for table in own]
        block, place = self._places()
        found = []
        for sites in members:
            pieces = [
                delayed_part(_piece, sites[block[sites] == n], place[sites[block[sites] == n]])(
                    tables[n], self.delayed_labels()
                )
                for n in np.unique(block[sites])
            ]
            found.append(delayed_part(parts.merged)(self.delayed_labels(), *pieces))
        return found

    def _places(self) -> tuple[Array, Array]:
        """For each site, which of ``_tables`` has it, and its number there."""
        sizes = [self.array.chunksizes[dim] for dim in self.axes.broadcast]
        sizes.append(tuple(cut.stop - cut.start for cut in self.site_blocks))
        positions = np.unravel_index(np.arange(len(self.labels)), [sum(own) for own in sizes])
        block = place = np.zeros(len(self.labels), np.int64)
        for own, position in zip(map(np.array, sizes), positions, strict=True):
            chunk = owners(own)[position]
            block = block * len(own) + chunk
            place = place * own[chunk] + position - offsets(own)[chunk]
        return block, place

    def _corner(self) -> Table:
        """One made-up cell, with the array's own labels."""
        corner = self.array.isel(dict.fromkeys(self.array.dims, slice(1)))
        ones = np.ones(corner.shape, bool if corner.dtype == bool else int)
        made_up: Any = {role: None if v is None else 1 for role, v in self.efforts.items()}
        with collecting_diagnostics():
            return cube.from_cube(
                corner.copy(data=ones), replace(self.axes, collapse=None, **made_up)
            )

    def _tables(self) -> Iterator[tuple[tuple[int, ...], list[Any]]]:
        """For each block of the broadcast dimensions: its shape, and its encoded site blocks."""
        array = self.array
        axes = self.axes
        data = array.data.to_delayed()
        bounds = {dim: offsets(np.array(sizes)) for dim, sizes in array.chunksizes.items()}
        for outer in np.ndindex(*data.shape[: len(axes.broadcast)]):
            tables = []
            for number, sites in enumerate(self.site_blocks):
                place = dict(zip(array.dims, (*outer, number), strict=False))
                cuts = {dim: slice(*bounds[dim][i : i + 2]) for dim, i in place.items()}
                where = (*(cuts[dim] for dim in axes.broadcast), sites)
                efforts: Any = {role: _by_site(v, where) for role, v in self.efforts.items()}
                coords = array.coords.to_dataset().isel(cuts, missing_dims="ignore").coords
                task = parts.delayed(_encoded, coords, replace(axes, **efforts))
                tables.append(task(data[outer].ravel()[number])[0])
            yield (
                tuple(array.chunksizes[d][i] for d, i in zip(axes.broadcast, outer, strict=True)),
                tables,
            )

    def _assembled(self, pieces: list[Any]) -> Any:
        """One array from one for each block of the broadcast dimensions, which lead."""
        if len(pieces) == 1:
            return pieces[0]
        grid = np.empty(len(pieces), dtype=object)
        for i, piece in enumerate(pieces):
            grid[i] = piece
        counts = self.array.data.numblocks[: len(self.axes.broadcast)]
        return da.block(grid.reshape(*counts, *[1] * (pieces[0].ndim - len(counts))).tolist())

    def by_site(self, method: TableMethod) -> Any:
        """With the chunks of the array."""
        example = self._corner()
        labels = self.labels
        broadcast = self.axes.broadcast
        assert labels.cube is not None
        samples = self.example().sample_labels
        with collecting_diagnostics() as diagnostics:
            template = _sites(replace(example, sample_labels=samples), method)
        # Only this is about the real labels. The others would be about the made-up cell.
        report(each for each in diagnostics if each.code == "unclear_order")
        site_dims = frames.site_names(labels, 1)
        extra = {dim: n for dim, n in template.sizes.items() if dim not in (*site_dims, *broadcast)}
        dims = [*broadcast, *site_dims, *extra]
        pieces: dict[Any, list[Any]] = {variable: [] for variable in template.data_vars}
        for shape, tables in self._tables():
            results = [parts.delayed(_site_arrays, method, dims)(table)[0] for table in tables]
            for variable, blocks_so_far in pieces.items():
                along = [
                    da.from_delayed(
                        result[variable],
                        (*shape, *[sites.stop - sites.start] * len(site_dims), *extra.values()),
                        template[variable].dtype,
                    )
                    for result, sites in zip(results, self.site_blocks, strict=True)
                ]
                blocks_so_far.append(da.concatenate(along, len(shape)) if site_dims else along[0])
        coords = cubes.coordinates(
            labels.cube, labels.sites.name, {dim: np.arange(len(labels.sites)) for dim in site_dims}
        )
        coords |= {k: v.variable for k, v in template.coords.items() if k not in coords}
        variables = {key: (dims, self._assembled(found)) for key, found in pieces.items()}
        coords = {key: value for key, value in coords.items() if key not in variables}
        result = xr.Dataset(variables, coords).transpose(*site_dims, *broadcast, *extra)
        result = cubes.with_restored_coordinates(result, labels.cube)
        return _with_even_chunks(result, result[next(iter(variables))].variable)

    def matrix(self, method: MatrixMethod, sites: Any, against: Any) -> Any:
        example = self._corner()
        labels = self.labels
        assert labels.cube is not None
        with collecting_diagnostics():
            example.counts(whole=False)
            title = method(example, PairedSites.of(example.labels.sites, None, None)).name
        sides = PairedSites.of(labels.sites, sites, against)
        first, second = (
            {b: side[block] for b, block in enumerate(self.site_blocks) if side[block].any()}
            for side in (sides.first, sides.second)
        )
        pieces = []
        for shape, tables in self._tables():
            tiles: dict[tuple[int, int], Any] = {}
            for a, b in itertools.product(first, second):
                if a > b and np.array_equal(sides.first, sides.second):
                    # Exactly symmetric, at half the work.
                    tiles[a, b] = tiles[b, a].swapaxes(-1, -2)
                    continue
                size = (*shape, int(first[a].sum()), int(second[b].sum()))
                task = parts.delayed(_tile, method, first[a], second[b], size)
                tiles[a, b] = da.from_delayed(
                    task(tables[a], None if a == b else tables[b])[0], size, float
                )
            pieces.append(da.block([[tiles[a, b] for b in second] for a in first]))
        values = da.moveaxis(self._assembled(pieces), (-2, -1), (0, 1))
        result = cubes.labelled_square(values, sides.picks, title, labels, labels.cube)
        return _with_even_chunks(result, result.variable)


def _made_up(coord: xr.Variable) -> xr.Variable:
    """In place of a lazy coordinate. Empty text would count as blank."""
    return coord.copy(
        data=np.full(coord.shape, "a" if coord.dtype.kind in "OU" else 0, coord.dtype)
    )


def _with_even_chunks(result: Any, like: xr.Variable) -> Any:
    """Give lazy coordinates the chunks of the values, as xarray requires."""
    lazy = {name: coord.variable for name, coord in result.coords.items() if coord.chunks}
    return result.assign_coords(
        {name: v.chunk({dim: like.chunksizes[dim] for dim in v.dims}) for name, v in lazy.items()}
    )


def _by_site(values: Array | None, where: tuple[slice, ...]) -> effort.OfEachSite | None:
    return None if values is None else effort.OfEachSite(values[where].ravel())


def _encoded(data: Any, coords: Any, axes: Axes) -> Table:
    return cube.from_cube(xr.DataArray(data, coords, axes.order), axes)


def _piece(table: Table, labels: Labels, sites: Array, places: Array) -> Part:
    return Part(sites, table.take(places, labels.part(sites)))


def _sites(table: Table, method: TableMethod) -> xr.Dataset:
    assert table.labels.cube is not None
    return cubes.from_rows(method(table), table.labels, table.labels.cube)


def _site_arrays(table: Table, method: TableMethod, dims: list[Any]) -> dict[Any, Array]:
    return {name: v.transpose(*dims).values for name, v in _sites(table, method).data_vars.items()}


def _tile(
    table: Table,
    other: Table | None,
    method: MatrixMethod,
    first: Array,
    second: Array,
    shape: tuple[int, ...],
) -> Array:
    if other is not None:
        own = table.labels
        more = other.labels
        labels = replace(
            own,
            sites=own.sites.append(more.sites),
            site=np.concatenate([own.site, more.site + len(own.sites)]),
            group=np.concatenate([own.group, more.group]),
        )
        tables = [replace(each, units=None) for each in (table, other)]
        table = stacked(tables, np.arange(len(labels)), labels)
        # The first sites are all of one table, and the second of the other.
        first = np.pad(first, (0, len(more.sites)))
        second = np.pad(second, (len(own.sites), 0))
    return method(table, PairedSites(first, second)).values.reshape(shape)
