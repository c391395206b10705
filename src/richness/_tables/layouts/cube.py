"""DataArrays, backed by NumPy or by ``sparse``."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import report
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, sum_by
from richness._tables.cells import Cells, encode
from richness._tables.effort import ByRow, by_site
from richness._tables.heuristics.judging import Labelling, judge_labels
from richness._tables.labels import Coded, Cube, Labels, SampleLabels
from richness._tables.layouts.cube_cells import CubeCells
from richness._tables.layouts.cube_roles import Axes
from richness._tables.roles import Roles
from richness._tables.table import Table
from richness._tables.taxa.collapsing import Collapse
from richness._tables.taxa.listing import Taxa
from richness._tables.taxa.one_rank import at_rank
from richness._tables.validation import rules
from richness._tables.validation.faults import Located, faults, fractions, is_boolean, refuse


def _index(array: xr.DataArray, dim: Hashable) -> pd.Index:
    return array.get_index(dim).to_flat_index().rename(dim)


def _coordinate_labels(array: xr.DataArray, name: Hashable) -> pd.Index:
    """``.values`` would lose a time zone."""
    return array[name].variable.to_index_variable().to_index().rename(name)


def _in_given_order(values: pd.Index, role: str, merge: bool | None) -> Coded:
    """The labels of a dimension, which keep their order."""
    coded = Coded.of(values)
    if coded.codes.min(initial=0) < 0:
        raise InputError.of(
            "missing_values",
            f"The {role} coordinate {show(values.name)} has missing labels, at position "
            f"{examples(np.flatnonzero(coded.codes < 0))}. Fill them in, or drop those positions.",
        )
    if values.has_duplicates and not merge:
        raise InputError.of(
            "repeated_labels",
            f"The {role} {examples(values[values.duplicated()].unique())} came up more than once. "
            "Pass merge_labels=True to add the repeats up, or rename them.",
        )
    coded = coded.respelt(role, merge)
    codes, first = pd.factorize(coded.codes)
    return Coded(codes, coded.labels.take(first))


def _species_codes(array: xr.DataArray, axes: Axes) -> Coded:
    return _in_given_order(_index(array, axes.species), "species", axes.merge_labels)


def site_codes(array: xr.DataArray, axes: Axes) -> Coded:
    """The site at each position along the dimension that holds the sites."""
    if axes.site is None:
        return Coded.single(1)
    if axes.site == axes.site_dim:
        return _in_given_order(_index(array, axes.site), "site", axes.merge_labels)
    coded = Coded.of(_coordinate_labels(array, axes.site))
    if coded.codes.min(initial=0) < 0:
        raise InputError.of(
            "missing_values",
            f"The coordinate {show(axes.site)} has missing sites, at position "
            f"{examples(np.flatnonzero(coded.codes < 0))}. Fill them in, or drop those samples.",
        )
    return coded.respelt("site", axes.merge_labels)


def labels_of(array: xr.DataArray, axes: Axes) -> tuple[Labels, Coded, Coded]:
    """The labels, and the codes along the dimensions of the species and of the sites."""
    if empty := [dim for dim in array.dims if not array.sizes[dim]]:
        raise InputError.of(
            "no_rows", f"The dimension {show(empty[0])} is empty. Check the selection."
        )
    species = _species_codes(array, axes)
    site = site_codes(array, axes)
    sizes = {dim: array.sizes[dim] for dim in axes.broadcast}
    n_groups = math.prod(sizes.values())
    n_sites = len(site.labels)
    remedy = "Select a part of the array, or name its samples with sample="
    check_limit("max_rows", n_groups * n_sites, "sites over all the other dimensions", remedy)
    places = np.unravel_index(np.arange(n_groups), list(sizes.values())) if sizes else ()

    kept_dims = set(sizes)
    coords: dict[Hashable, Any] = {}
    taxa = species if axes.collapse is None else axes.collapse.target
    for name, coded in ((axes.species, taxa), (axes.site, site)):
        is_collapsed = name == axes.species and axes.collapse is not None
        if name in array.dims and array.sizes[name] == len(coded.labels) and not is_collapsed:
            kept_dims.add(name)
        elif name is not None:
            coords[name] = xr.Variable((name,), coded.labels.to_numpy())
    for name, coord in array.coords.items():
        if set(coord.dims) <= kept_dims:
            is_multi = isinstance(array.indexes.get(name), pd.MultiIndex)
            coords[name] = coord.variable.to_base_variable() if is_multi else coord.variable
    stacked = tuple(
        (dim, index)
        for dim in kept_dims
        if isinstance(index := array.indexes.get(dim), pd.MultiIndex)
    )
    labels = Labels(
        taxa.labels,
        site.labels,
        np.tile(np.arange(n_sites), n_groups),
        np.arange(n_groups).repeat(n_sites),
        [_index(array, dim).take(place) for dim, place in zip(sizes, places, strict=True)],
        Cube(sizes, coords, stacked),
    )
    return labels, species, site


def from_cube(array: xr.DataArray, axes: Axes) -> Table:
    labels, species, site = labels_of(array, axes)
    ordered = array.transpose(*axes.order)
    within = math.prod(array.sizes[dim] for dim in axes.within)
    site_lines = _SiteLines(labels.n_groups, site, within)
    # With its first line listed, a site has a sample in common with the others, as it truly has.
    cells = CubeCells.of(ordered.data, always_listed=site_lines.first())
    line = cells.lines[cells.row]

    located = located_cells(ordered, cells)
    refuse(faults({"quantity": [located]}))
    count = rules.as_numbers(cells.value).astype(np.float64)
    site_of_line = site_lines.site_of(cells.lines)
    found = Cells(
        row=cells.row if axes.samples else site_of_line[cells.row],
        species=species.codes[cells.column],
        count=count,
        is_blank=np.bincount(site_of_line, cells.is_filled) == 0,
        boolean=is_boolean(cells.value),
        fractions=fractions(count, located),
    )
    if axes.samples:
        unlisted = site_lines.number() - np.bincount(site_of_line)
        found = replace(
            found,
            site_of_sample=site_of_line,
            sample_labels=_sample_labels(ordered, axes, site, cells.lines),
            taken=cells.is_filled,
            unlisted=unlisted if cells.others_are_zeros else 0,
        )
    sites = Coded(labels.site[site_of_line[cells.row]], labels.sites)
    judged = judge_labels(
        Labelling("species", Coded(found.species, species.labels), np.arange(len(species.labels))),
        [
            *([Labelling("site", sites, np.arange(len(labels.sites)))] if labels.has_sites else []),
            *(_along(ordered, dim, line) for dim in axes.samples),
        ],
        cells.row,
        count,
        axes.selection,
        of_counts=axes.units is None or bool(axes.samples),
    )
    report(judged)
    units, population = efforts(array, axes, labels, site)
    collapse = (axes.collapse, cells.column) if axes.collapse else None
    return encode(found, labels, axes.roles, axes.kind, units, population, collapse=collapse)


def located_cells(ordered: xr.DataArray, cells: CubeCells) -> Located:
    """A cell's index is the tuple of its labels, in the order of these dimensions."""

    def address(rows: Array) -> tuple[list[Any], list[Any]]:
        flat = cells.lines[cells.row[rows]] * ordered.shape[-1] + cells.column[rows]
        places = zip(ordered.dims, np.unravel_index(flat, ordered.shape), strict=True)
        labels = [ordered.get_index(dim)[place] for dim, place in places]
        return [ordered.name] * len(rows), list(zip(*labels, strict=True))

    def locate(cell: int) -> str:
        labels = zip(ordered.dims, address(np.array([cell]))[1][0], strict=True)
        return f"({', '.join(f'{dim}={show(label)}' for dim, label in labels)})"

    return Located(pd.Series(cells.value, copy=False), "The array", locate, address)


def _sample_labels(ordered: xr.DataArray, axes: Axes, site: Coded, lines: Array) -> SampleLabels:
    """Of each of the lines, from its labels along the sample dimensions."""
    rank = np.zeros(len(lines), np.int64)
    columns: tuple[pd.Index, ...] = ()
    codes: tuple[Array, ...] = ()
    for dim in axes.samples:
        index = _index(ordered, dim)
        sites = site.codes if dim == axes.site_dim else np.zeros(len(index), int)
        along = SampleLabels.of_lines(index, sites)
        position = _position(ordered, dim, lines)
        rank = rank * (len(index) + 1) + along.rank[position]
        columns += along.columns
        codes += (along.codes[0][position],)
    return SampleLabels(rank, columns, codes)


def _position(ordered: xr.DataArray, dim: Hashable, lines: Array) -> Array:
    axis = ordered.dims.index(dim)
    return lines // math.prod(ordered.shape[axis + 1 : -1]) % ordered.shape[axis]


def _along(ordered: xr.DataArray, dim: Hashable, line: Array) -> Labelling:
    """The samples of one dimension."""
    samples = Coded(_position(ordered, dim, line), _index(ordered, dim))
    return Labelling("sample", samples, np.arange(ordered.sizes[dim]))


def with_plain_coordinates(array: xr.DataArray) -> xr.DataArray:
    """xarray takes pandas' arrays of text as coordinates, but can neither index nor store them."""
    texts = {
        name: (coord.dims, np.asarray(coord.data, dtype=object), coord.attrs)
        for name, coord in array.coords.items()
        if name not in array.indexes
        and not isinstance(coord.dtype, np.dtype)
        and pd.api.types.is_string_dtype(coord.dtype)
    }
    return array.assign_coords(texts) if texts else array


def selected(array: xr.DataArray, axes: Axes) -> xr.DataArray:
    """The array without the labels that are ignored, and the species of other ranks."""
    selection = axes.selection
    if selection.ignore:
        labels = [(dim, _index(array, dim)) for dim in array.dims if dim in array.indexes]
        if axes.site != axes.site_dim:
            labels.append((axes.site_dim, _coordinate_labels(array, axes.site)))
        selection.require_matches(index for _, index in labels)
        kept: dict[Hashable, Array] = {}
        for dim, index in labels:
            kept[dim] = kept.get(dim, True) & ~selection.ignored(index)
        array = array.isel({dim: np.flatnonzero(own) for dim, own in kept.items() if not own.all()})
    if selection.taxa.rank is not None:
        taxa = _taxa(array, axes, Coded.of(_index(array, axes.species)))
        chosen = at_rank(taxa, selection, _totals(array, axes))
        array = array if chosen.all() else array.isel({axes.species: np.flatnonzero(chosen)})
    return array


def with_collapse(array: xr.DataArray, axes: Axes) -> Axes:
    """Every block of the array has all its species, so one ``Collapse`` serves them all."""
    if axes.selection.taxa.collapse is None:
        return axes
    taxa = _taxa(array, axes, _species_codes(array, axes))
    return replace(axes, collapse=Collapse.of(taxa, axes.selection, axes.merge_labels))


def _taxa(array: xr.DataArray, axes: Axes, species: Coded) -> Taxa:
    along = [name for name, coord in array.coords.items() if coord.dims == (axes.species,)]
    if (column := axes.selection.taxa.column) is not None:
        Roles(along, "coordinate along the species").claim("taxonomy", column)
    columns = [pd.Series(array[name].values, name=name) for name in along if name != axes.species]
    return Taxa.of(species, columns, axes.selection.taxa)


def _totals(array: xr.DataArray, axes: Axes) -> Array | None:
    """Of each species, unless that would start a computation."""
    if array.chunks is not None or not array.size:
        return None
    cells = CubeCells.of(array.transpose(*axes.order).data, always_listed=np.zeros(0, int))
    values = np.nan_to_num(rules.read_as_numbers(pd.Series(cells.value)))
    return sum_by(cells.column, values, array.sizes[axes.species])


@dataclass(frozen=True)
class _SiteLines:
    """Which site each line belongs to. The lines go by group, site dimension and samples."""

    n_groups: int
    site: Coded  # along the site dimension
    within: int  # lines for each position along it

    def site_of(self, lines: Array) -> Array:
        group, position = np.divmod(lines // self.within, len(self.site.codes))
        return group * len(self.site.labels) + self.site.codes[position]

    def first(self) -> Array:
        """Of each site."""
        _, position = np.unique(self.site.codes, return_index=True)
        start_of_group = np.arange(self.n_groups)[:, None] * len(self.site.codes)
        return (start_of_group + position).ravel() * self.within

    def number(self) -> Array:
        """Of each site."""
        return np.tile(np.bincount(self.site.codes), self.n_groups) * self.within


def efforts(array: xr.DataArray, axes: Axes, labels: Labels, site: Coded) -> tuple[Any, Any]:
    """``units`` and ``population`` as the encoder takes them."""
    return (
        _per_site("units", axes.units, array, axes, labels, site),
        _per_site("population", axes.population, array, axes, labels, site),
    )


def _per_site(
    role: str, given: Any, array: xr.DataArray, axes: Axes, labels: Labels, site: Coded
) -> Any:
    if isinstance(given, str):
        given = array[given]
    if not isinstance(given, xr.DataArray):
        return given
    values, site_of_value = along_sites(role, given, array, axes, site)
    located = by_site(values, site_of_value, labels)
    refuse(faults({role: [located]}))
    return ByRow(located, site_of_value)


def along_sites(
    role: Any, given: xr.DataArray, array: xr.DataArray, axes: Axes, site: Coded
) -> tuple[pd.Series, Array]:
    """The values that the argument ``role`` gave for the array's sites, and the site of each."""
    n_groups = math.prod(array.sizes[dim] for dim in axes.broadcast)
    indexes = dict(array.indexes)
    if axes.site in given.dims and axes.site != axes.site_dim:
        sizes = {**{dim: array.sizes[dim] for dim in axes.broadcast}, axes.site: len(site.labels)}
        indexes[axes.site] = site.labels
        site_of_value = np.arange(n_groups * len(site.labels))
    else:
        within = [dim for dim in axes.within if dim in given.dims]
        unused = set(axes.within) - set(within)
        sizes = {dim: array.sizes[dim] for dim in axes.order[:-1] if dim not in unused}
        n_values = math.prod(sizes.values())
        if within:
            check_limit("max_rows", n_values, f"values of {role}=", "Give each site one value")
        site_lines = _SiteLines(n_groups, site, math.prod(sizes[dim] for dim in within))
        site_of_value = site_lines.site_of(np.arange(n_values))
    if strange := [dim for dim in given.dims if dim not in sizes]:
        raise InputError.of(
            "bad_argument",
            f"{role}= cannot vary along {examples(strange)}. Give each site one value.",
        )
    for dim in given.dims:
        if dim in given.indexes and dim in indexes and not given.indexes[dim].equals(indexes[dim]):
            given = given.reindex({dim: indexes[dim]})
        if given.sizes[dim] != sizes[dim]:
            raise InputError.of(
                "bad_argument",
                f"{role}= does not match the array along {show(dim)}. Align the two.",
            )
    values = given.variable.set_dims(sizes).transpose(*sizes).values.ravel()
    return pd.Series(values, name=given.name or role), site_of_value
