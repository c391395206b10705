"""``groups=`` and ``hue=``: a label, such as a treatment, for each site."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._stats.arrays import Array
from richness._tables.effort import mapped_to_sites
from richness._tables.labels import Coded, Cube, Labels, combine


@dataclass(frozen=True)
class SiteGroups:
    """The groups that the user gave. ``Labels.group`` is another thing: a cell of ``by``."""

    codes: Array  # for each site
    names: pd.Index
    by_column: Hashable | None = None  # the ``by`` column that they are, if any

    @classmethod
    def of(
        cls, argument: str, given: Any, labels: Labels, needed: Array | bool = True
    ) -> SiteGroups:
        """From a mapping or Series by site, the name of a ``by`` column, or a coordinate.

        ``needed`` is a mask of the sites that must have a group.
        """
        by = {column.name: column for column in labels.by}
        if isinstance(given, xr.DataArray):
            given = given.to_series()
        if isinstance(given, Mapping | pd.Series):
            values = mapped_to_sites(argument, given, labels)
        elif isinstance(given, Hashable) and given in by:
            coded = Coded.of(by[given])
            return cls(coded.codes[labels.group], coded.labels, given)
        else:
            values = _from_coordinate(argument, given, labels)
        if values.dtype == object and not all(map(pd.api.types.is_hashable, values)):
            raise InputError.of(
                "bad_argument",
                f"{argument}= has a value, such as a list, that cannot name a group.",
                "Give each site one label.",
            )
        coded = Coded.of(values).respelt("group", None)
        if len(missing := np.flatnonzero((coded.codes < 0) & needed)):
            raise InputError.of(
                "no_group",
                f"{argument}= has no group for {examples(missing, labels.describe)}.",
                "Give every site one, under the label that the table has for it, or leave those "
                "sites out by describing the table with ignore=.",
            )
        return cls(coded.codes, coded.labels)

    def other_by(self, labels: Labels) -> tuple[Labels, Array]:
        """Labels with the other ``by`` columns alone, and each site's cell of those."""
        if self.by_column is None:
            return labels, labels.group
        kept = [column for column in labels.by if column.name != self.by_column]
        if labels.cube is not None:
            cube, cell = _without_dimension(labels.cube, self.by_column)
        else:
            cube = None
            cell = combine([Coded.single(labels.n_groups), *map(Coded.of, kept)])[0]
        _, first = np.unique(cell, return_index=True)
        by = [column.take(first) for column in kept]
        cell_of_site = cell[labels.group]
        return replace(labels, by=by, cube=cube, group=np.sort(cell_of_site)), cell_of_site


def _from_coordinate(argument: str, name: Any, labels: Labels) -> pd.Series:
    """An array's coordinate along its sites, its broadcast dimensions, or both."""
    cube = labels.cube
    sizes = {**cube.dims, labels.sites.name: len(labels.sites)} if cube else {}
    coords = {k: v for k, v in cube.coords.items() if set(v.dims) <= set(sizes)} if cube else {}
    if not isinstance(name, Hashable) or isinstance(name, tuple | None):
        raise InputError.of(
            "bad_argument",
            f"{argument}= cannot be a {type(name).__name__}.",
            "Give a mapping or Series from each site to its group, or the name of a by= column.",
        )
    if name not in coords:
        known = [*(column.name for column in labels.by), *coords]
        raise InputError.of(
            "no_such_column",
            f"{argument}={show(name)} is not a by= column of this survey.{suggestion(name, known)}",
            f"Describe the table with by={show(name)}, or give a mapping from each site to its "
            "group.",
        )
    coord = coords[name]
    values = coord.to_index() if coord.ndim == 1 else pd.Index(coord.values.ravel())
    places = xr.Variable(coord.dims, np.arange(coord.size).reshape(coord.shape))
    return pd.Series(values.take(places.set_dims(sizes).transpose(*sizes).data.ravel()), name=name)


def _without_dimension(cube: Cube, dim: Hashable) -> tuple[Cube, Array]:
    """The smaller cube, and the cell of it in which each cell of this one lies."""
    dims = {name: size for name, size in cube.dims.items() if name != dim}
    coords = {name: coord for name, coord in cube.coords.items() if dim not in coord.dims}
    cells = np.arange(np.prod(list(dims.values()), dtype=int))
    shape = [1 if name == dim else size for name, size in cube.dims.items()]
    cell = np.broadcast_to(cells.reshape(shape), tuple(cube.dims.values())).ravel()
    return replace(cube, dims=dims, coords=coords), cell
