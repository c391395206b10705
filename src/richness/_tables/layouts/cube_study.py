"""For a DataArray: ``site=`` as several dimensions, and ``attributes=``.

The array is encoded with one dimension of sites, and its labels are changed afterwards.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._tables import cube_coordinates
from richness._tables.arguments import Arguments
from richness._tables.attributes import (
    attribute_sources,
    column_names,
    from_table,
    one_value,
    with_attributes,
)
from richness._tables.labels import Coded, Labels
from richness._tables.layouts import cube
from richness._tables.layouts.cube_roles import Axes
from richness._tables.regrouping import SiteFacts
from richness._tables.roles import Roles
from richness._tables.table import Table


@dataclass(frozen=True)
class CubeStudy:
    array: xr.DataArray  # as it is to be encoded
    axes: Axes
    site_dims: dict[Hashable, pd.Index]  # if there are several
    attributes: tuple[Any, ...]
    original: xr.DataArray

    @classmethod
    def of(cls, original: xr.DataArray, given: Arguments) -> "CubeStudy":
        array = original = cube.with_plain_coordinates(original)
        attributes = attribute_sources(given.attributes)
        for name in column_names(attributes):
            Roles(array.coords, "coordinate").claim("attributes", name)
        site_dims: dict[Hashable, pd.Index] = {}
        if isinstance(given.site, list) and len(given.site) > 1:
            _require_dimensions(array, given.site)
            site_dims = {dim: array.get_index(dim).rename(dim) for dim in given.site}
            array, given = _stacked(array, given)
        axes = Axes.of(array, given)
        if site_dims:
            axes = replace(axes, roles=axes.roles | {"site": examples(site_dims)})
        array = cube.selected(array, axes)
        return cls(array, cube.with_collapse(array, axes), site_dims, attributes, original)

    def encoded(self) -> Table:
        table = cube.from_cube(self.array, self.axes)
        return replace(table, labels=self.relabelled(table.labels))

    def relabelled(self, labels: Labels) -> Labels:
        """From the labels of ``array``. The sites stay in their order."""
        if self.site_dims:
            labels = self._unstacked(labels)
        assert labels.cube is not None
        coords = labels.cube.coords
        for source in self.attributes:
            if isinstance(source, pd.DataFrame):
                labels = with_attributes(labels, from_table(source, labels))
            elif source not in coords:  # it lies along the samples, and so is no attribute yet
                site = cube.site_codes(self.array, self.axes)
                along = cube.along_sites(source, self.array[source], self.array, self.axes, site)
                values = one_value(*along, np.arange(len(labels)), labels)
                labels = with_attributes(labels, {source: values})
        return labels

    def _unstacked(self, labels: Labels) -> Labels:
        assert labels.cube is not None
        facts = SiteFacts(labels)
        for dim, index in self.site_dims.items():
            facts.coded_already[dim] = Coded(index.get_indexer(facts.attributes[dim]), index)
        every = np.arange(len(labels))
        found, _ = facts.regrouped(every, labels.by_names, list(self.site_dims), "site=")
        # The coordinates go back to the dimensions that they lay along.
        coords = {name: coord.variable for name, coord in self.original.coords.items()}
        like = replace(labels.cube, coords=coords)
        attributes = cube_coordinates.as_attributes(found)
        return cube_coordinates.with_coordinates(found, attributes, like)


def _require_dimensions(array: xr.DataArray, names: list[Any]) -> None:
    roles = Roles(dict.fromkeys([*array.dims, *array.coords]), "dimension")
    for name in names:
        if roles.claim("site", name) not in array.dims:
            raise InputError.of(
                "not_a_dimension",
                f"In a list, site= takes dimensions, and {show(name)} is a coordinate.",
                "Name the dimension that it lies along. Its coordinates are the sites' attributes.",
            )
        if array.get_index(name).has_duplicates:
            message = f"The dimension {show(name)} has a label more than once."
            raise InputError.of("repeated_labels", message, "Rename the repeats, or add them up.")


def _stacked(array: xr.DataArray, given: Arguments) -> tuple[xr.DataArray, Arguments]:
    """With one dimension for the sites. Whatever is given along theirs is stacked with it."""
    dim = ", ".join(map(str, given.site))
    efforts = {}
    for role, value in given.roles("units", "population").items():
        if isinstance(value, xr.DataArray):
            efforts[role] = f"{role} of each site"
            array = array.assign_coords({efforts[role]: value.reindex_like(array).variable})
    array = array.stack({dim: given.site})
    stacked: dict[str, Any] = {role: array[name].rename(role) for role, name in efforts.items()}
    stacked = {role: value.reset_coords(drop=True) for role, value in stacked.items()}
    return array.drop_vars(list(efforts.values())), replace(given, site=dim, **stacked)
