"""``groups=``, ``block=`` and ``hue=``: a label, such as a treatment, for each site."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._stats.arrays import Array
from richness._tables.labels import Coded, Labels, combine
from richness._tables.matching import mapped_to_sites
from richness._tables.regrouping import SiteFacts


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
        """From a mapping or Series by site, or the name of a key or an attribute.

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
            values = _by_name(argument, given, labels)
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
                "sites out with query(), or by describing the table with ignore=.",
            )
        return cls(coded.codes, coded.labels)


def without_by_columns(labels: Labels, names: Collection[Hashable]) -> tuple[Labels, Array]:
    """Labels with the other ``by`` columns alone, and each site's group among those."""
    kept = [column for column in labels.by if column.name not in names]
    if len(kept) == len(labels.by):
        return labels, labels.group
    cube = labels.cube
    if cube is None:
        cell = combine([Coded.single(labels.n_groups), *map(Coded.of, kept)])[0]
    else:
        places = np.unravel_index(labels.cell_of_group, tuple(cube.dims.values()))
        dims = {dim: size for dim, size in cube.dims.items() if dim not in names}
        left = [place for dim, place in zip(cube.dims, places, strict=True) if dim in dims]
        cell = np.ravel_multi_index(left, tuple(dims.values())) if dims else 0 * places[0]
    cells, first, group = np.unique(cell, return_index=True, return_inverse=True)
    if cube is not None:
        coords = {n: coord for n, coord in cube.coords.items() if not set(coord.dims) & set(names)}
        cube = replace(cube, dims=dims, coords=coords, cells=cells)
    group_of_site = group[labels.group]
    by = [column.take(first) for column in kept]
    return replace(labels, by=by, cube=cube, group=np.sort(group_of_site)), group_of_site


def _by_name(argument: str, name: Any, labels: Labels) -> pd.Series:
    if not isinstance(name, Hashable) or isinstance(name, tuple | None):
        raise InputError.of(
            "bad_argument",
            f"{argument}= cannot be a {type(name).__name__}.",
            "Give the name of an attribute or a key, or a mapping or Series from each site to its "
            "group.",
        )
    facts = SiteFacts(labels)
    facts.require(name, f"{argument}=")
    return facts.frame()[name]
