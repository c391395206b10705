"""For ``richness.schemas``: which part of a table an accessor's call validates, and as what."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.reporting import collecting_diagnostics
from richness._tables.arguments import Arguments
from richness._tables.layouts import cube, long
from richness._tables.layouts.cube_cells import CubeCells
from richness._tables.layouts.cube_study import CubeStudy
from richness._tables.layouts.frequencies import frequency_columns
from richness._tables.layouts.long_roles import Layout
from richness._tables.layouts.wide import WideLayout
from richness._tables.roles import FrameRoles, listed


class ValidatedPart(NamedTuple):
    frame: pd.DataFrame
    columns: dict[str, list[Hashable]]  # by the roles of `validation.rules`
    is_ignored: Any = slice(0)  # the rows that need not be valid
    as_given: Callable[[pd.DataFrame], Any] = lambda frame: frame  # as the user's type of table


def header_of(table: Any) -> Any:
    """The table or, if it is on Dask, one without its rows."""
    if isinstance(table, pd.DataFrame | pd.Series) or not hasattr(type(table), "npartitions"):
        return table
    from dask.dataframe.utils import make_meta

    return make_meta(table)


@dataclass(frozen=True)
class Description:
    """A call that describes a table."""

    method: str  # of the accessor
    roles: dict[str, Any]

    @classmethod
    def of(cls, table: Any, roles: dict[str, Any]) -> Description:
        return cls(_method(table, roles) if isinstance(table, pd.DataFrame) else "__call__", roles)

    def answering(self, answers: dict[str, Any]) -> Description:
        return Description(self.method, answers | self.roles)

    def describe(self, table: Any) -> None:
        with collecting_diagnostics():
            getattr(table.richness, self.method)(**self.roles)

    def validated_part(self, table: Any) -> ValidatedPart:
        call = inspect.signature(getattr(table.richness, self.method)).bind(**self.roles)
        call.apply_defaults()
        given = Arguments.of(call.arguments)
        if self.method == "from_frequencies":
            return ValidatedPart(table, frequency_columns(FrameRoles(table), given))
        with collecting_diagnostics():
            if isinstance(table, xr.DataArray):
                return _of_array(table, CubeStudy.of(table, given))
            if isinstance(table, pd.Series):
                part = _of_records(*long.series_as_records(table, given))
                return part._replace(as_given=lambda frame: _like(table, frame))
            if self.method == "from_wide":
                return _of_matrix(table, WideLayout.of(table, given))
            return _of_records(table, Layout.of(table, given))


def _method(table: pd.DataFrame, roles: dict[str, Any]) -> str:
    found = FrameRoles(table)
    if roles.keys() & {"k", "f"}:
        return "from_frequencies"
    if roles.keys() & {"count", "status"}:
        return "__call__"
    if "species" not in roles:
        if found.find("species", darwin_core=True) is not None:
            return "__call__"
        return "from_frequencies" if found.find("k") and found.find("f") else "from_wide"
    species = roles["species"]
    if isinstance(species, slice):
        return "from_wide"
    if pd.api.types.is_scalar(species):
        is_wide = species in ("columns", "index") and species not in found.names
    else:
        names = [name for name in listed(species) if pd.api.types.is_hashable(name)]
        is_wide = table.filter(names).select_dtypes(exclude=["number", "bool"]).empty
    return "from_wide" if is_wide else "__call__"


def _of_records(frame: pd.DataFrame, layout: Layout) -> ValidatedPart:
    columns = layout.validated_columns()
    if layout.selection.ignore or layout.selection.taxa.rank is not None:
        del columns["species"]  # which records need a count is left to the check of the whole
    is_ignored = long.at_ignored_places(frame, layout) | long.unused_rows(frame, layout)
    return ValidatedPart(frame, columns, is_ignored)


def _like(series: pd.Series, frame: pd.DataFrame) -> pd.Series:
    return frame.iloc[:, 0].rename(series.name).rename_axis(series.index.names)


def _of_matrix(table: pd.DataFrame, layout: WideLayout) -> ValidatedPart:
    columns: dict[str, list[Hashable]] = {"quantity": list(layout.counts.columns)}
    if layout.across:  # the rows' labels may have been replaced, so any may be an ignored one
        return ValidatedPart(table, columns, slice(0 if len(layout.counts) == len(table) else None))
    for role in layout.columns:
        columns[role] = [name for name, its in layout.roles.taken.items() if its == role]
    return ValidatedPart(table, columns, ~table.index.isin(layout.counts.index))


def _of_array(array: xr.DataArray, study: CubeStudy) -> ValidatedPart:
    """The cells that are neither zero nor blank."""
    ordered = study.array.transpose(*study.axes.order)
    cells = CubeCells.of(ordered.compute().data, always_listed=np.zeros(0, int))
    _, labels = cube.located_cells(ordered, cells).address(np.arange(len(cells.value)))
    frame = pd.DataFrame({"count": cells.value}, pd.Index(list(labels), tupleize_cols=False))
    return ValidatedPart(frame, {"quantity": ["count"]}, as_given=lambda _: array)
