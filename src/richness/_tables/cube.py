"""DataArrays, backed by NumPy or by ``sparse``."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._arrays import Array
from richness._errors import InputError, examples, report, show
from richness._tables import rules
from richness._tables.cells import Cells, encode
from richness._tables.cube_axes import Axes
from richness._tables.effort import ByRow
from richness._tables.judging import Labelling, judge_labels
from richness._tables.labels import Coded, Cube, Labels, SampleLabels
from richness._tables.table import Table
from richness._tables.validation import fractions, is_boolean, require


def _index(array: xr.DataArray, dim: Hashable) -> pd.Index:
    return array.get_index(dim).to_flat_index().rename(dim)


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


def site_codes(array: xr.DataArray, axes: Axes) -> Coded:
    """The site at each position along the dimension that holds the sites."""
    if axes.site is None:
        return Coded.single(1)
    if axes.site == axes.site_dim:
        return _in_given_order(_index(array, axes.site), "site", axes.merge_labels)
    coded = Coded.of(pd.Index(array[axes.site].values, name=axes.site))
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
    species = _in_given_order(_index(array, axes.species), "species", axes.merge_labels)
    site = site_codes(array, axes)
    sizes = {dim: array.sizes[dim] for dim in axes.broadcast}
    n_groups = math.prod(sizes.values())
    n_sites = len(site.labels)
    places = np.unravel_index(np.arange(n_groups), list(sizes.values())) if sizes else ()

    kept_dims = set(sizes)
    coords: dict[Hashable, Any] = {}
    for name, coded in ((axes.species, species), (axes.site, site)):
        if name in array.dims and array.sizes[name] == len(coded.labels):
            kept_dims.add(name)
        elif name is not None:
            coords[name] = xr.Variable((name,), coded.labels.to_numpy())
    for name, coord in array.coords.items():
        if set(coord.dims) <= kept_dims:
            is_multi = isinstance(array.indexes.get(name), pd.MultiIndex)
            coords[name] = coord.variable.to_base_variable() if is_multi else coord.variable
    labels = Labels(
        species.labels,
        site.labels,
        np.tile(np.arange(n_sites), n_groups),
        np.arange(n_groups).repeat(n_sites),
        [_index(array, dim).take(place) for dim, place in zip(sizes, places, strict=True)],
        Cube(sizes, coords),
    )
    return labels, species, site


def from_cube(array: xr.DataArray, axes: Axes) -> Table:
    labels, species, site = labels_of(array, axes)
    ordered = array.transpose(*axes.order)
    line, column, count, filled = _cells(ordered.data)

    def locate(cell: int) -> str:
        place = np.unravel_index(line[cell] * ordered.shape[-1] + column[cell], ordered.shape)
        where = zip(ordered.dims, place, strict=True)
        return f"({', '.join(f'{dim}={show(array.get_index(dim)[i])}' for dim, i in where)})"

    require(rules.AMOUNTS, count, "The array", locate)
    boolean = is_boolean(count)
    count = rules.as_numbers(count).astype(np.float64)
    site_of_line = _site_of_line(array, axes, labels, site)
    found = Cells(
        row=line if axes.samples else site_of_line[line],
        species=species.codes[column],
        count=count,
        boolean=boolean,
        fractions=fractions(count, "The array", locate),
    )
    if axes.samples:
        named = _sample_labels(ordered, axes, site)
        found = replace(found, site_of_sample=site_of_line, sample_labels=named, taken=filled)
    sites = Coded(labels.site[site_of_line[line]], labels.sites)
    judged = judge_labels(
        Labelling("species", Coded(found.species, species.labels), np.arange(len(species.labels))),
        [
            *([Labelling("site", sites, np.arange(len(labels.sites)))] if labels.has_sites else []),
            *(_along(ordered, dim, line) for dim in axes.samples),
        ],
        line,
        count,
        axes.selection,
        of_counts=axes.units is None or bool(axes.samples),
    )
    report(judged)
    return encode(found, labels, axes.roles, axes.kind, *efforts(array, axes, labels, site))


def _sample_labels(ordered: xr.DataArray, axes: Axes, site: Coded) -> SampleLabels:
    """Of each line, from its labels along the sample dimensions."""
    rank = xr.Variable((), 0)
    columns: tuple[pd.Index, ...] = ()
    for dim in axes.samples:
        index = _index(ordered, dim)
        sites = site.codes if dim == axes.site_dim else np.zeros(len(index), int)
        along = SampleLabels.of_lines(index, sites)
        rank = rank * (len(index) + 1) + xr.Variable((dim,), along.rank)
        columns += along.columns
    sizes = {dim: ordered.sizes[dim] for dim in axes.order[:-1]}
    return SampleLabels(rank.set_dims(sizes).transpose(*sizes).values.ravel(), columns)


def _along(ordered: xr.DataArray, dim: Hashable, line: Array) -> Labelling:
    """The samples of one dimension."""
    axis = ordered.dims.index(dim)
    position = line // math.prod(ordered.shape[axis + 1 : -1]) % ordered.shape[axis]
    return Labelling(
        "sample", Coded(position, _index(ordered, dim)), np.arange(ordered.shape[axis])
    )


def selected(array: xr.DataArray, axes: Axes) -> xr.DataArray:
    """The array without the labels that are ignored, and the species of other ranks."""
    selection = axes.selection
    if not selection.ignore and selection.rank is None:
        return array
    labels = [(dim, _index(array, dim)) for dim in array.dims if dim in array.indexes]
    if axes.site != axes.site_dim:
        labels.append((axes.site_dim, pd.Index(array[axes.site].values)))
    selection.require_matches(index for _, index in labels)
    kept = {axes.species: selection.at_rank(_index(array, axes.species))}
    for dim, index in labels:
        kept[dim] = kept.get(dim, True) & ~selection.ignored(index)
    return array.isel({dim: np.flatnonzero(mask) for dim, mask in kept.items() if not mask.all()})


def _site_of_line(array: xr.DataArray, axes: Axes, labels: Labels, site: Coded) -> Array:
    """A line is one position along every dimension but the species."""
    first_site = np.arange(labels.n_groups)[:, None] * len(site.labels)
    lines = math.prod(array.sizes[dim] for dim in axes.within)
    return (first_site + site.codes).ravel().repeat(lines)


def efforts(array: xr.DataArray, axes: Axes, labels: Labels, site: Coded) -> tuple[Any, Any]:
    """``units`` and ``population`` as the encoder takes them."""
    return (
        _per_site("units", axes.units, array, axes, labels, site),
        _per_site("population", axes.population, array, axes, labels, site),
    )


def _cells(data: Any) -> tuple[Array, Array, Array, Array]:
    """The line, species and value of what is neither zero nor blank; and the lines in use."""
    width = data.shape[-1]
    if not hasattr(data, "fill_value") or isinstance(data, np.ndarray):
        flat = np.asarray(data).reshape(-1, width)
        filled = ~pd.isna(flat)
        line, column = np.nonzero(
            np.where(filled, flat, 0) != 0 if flat.dtype == object else filled & (flat != 0)
        )
        return line, column, flat[line, column], filled.any(axis=1)
    fill = data.fill_value
    if fill == fill and fill != 0:
        raise InputError.of(
            "bad_fill_value",
            f"The sparse array is filled with {fill}. Build it with a fill_value of 0 or NaN.",
        )
    stored = data.asformat("coo")
    n_lines = math.prod(data.shape[:-1])
    line, column = np.divmod(np.ravel_multi_index(tuple(stored.coords), data.shape), width)
    known = stored.data == stored.data
    if fill == 0:
        filled = np.bincount(line[~known], minlength=n_lines) < width
    else:
        filled = np.bincount(line[known], minlength=n_lines) > 0
    seen = known & (stored.data != 0)
    return line[seen], column[seen], stored.data[seen], filled


def _per_site(
    role: str, given: Any, array: xr.DataArray, axes: Axes, labels: Labels, site: Coded
) -> Any:
    if isinstance(given, str):
        given = array[given]
    if not isinstance(given, xr.DataArray):
        return given
    indexes = dict(array.indexes)
    if axes.site in given.dims and axes.site != axes.site_dim:
        sizes = {**{dim: array.sizes[dim] for dim in axes.broadcast}, axes.site: len(labels.sites)}
        indexes[axes.site] = labels.sites
        site_of_value = np.arange(len(labels))
    else:
        sizes = {dim: array.sizes[dim] for dim in axes.order[:-1]}
        site_of_value = _site_of_line(array, axes, labels, site)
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
    return ByRow(pd.Series(values, name=given.name or role), site_of_value)
