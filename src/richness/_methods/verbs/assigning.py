"""``assign``: more attributes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from richness._messages.errors import InputError
from richness._methods.summary import site_table
from richness._tables.attributes import from_table, with_attributes
from richness._tables.labels import Labels
from richness._tables.table import Table


def assigned(table: Table, attributes: dict[str, Any]) -> Labels:
    """A function sees the attributes that were assigned before it."""
    labels = table.labels
    summary = site_table(table) if any(map(callable, attributes.values())) else pd.DataFrame()
    for name, given in attributes.items():
        if callable(given):
            values = _by_row(name, given(summary.copy()), labels)
        else:
            values = _by_site(name, given, labels)
        labels = with_attributes(labels, {name: values.rename(name)})
        summary = summary.assign(**{name: values}) if len(summary) else summary
    return labels


def on_example(example: Table, attributes: dict[str, Any]) -> Labels:
    """With a value of the right type, if one can be had, for one made-up site."""
    for name, given in attributes.items():
        value = pd.Index(["made up"], dtype=object)
        if callable(given):
            with suppress(Exception):  # as quantiles of one site would raise
                value = _by_row(name, given(site_table(example)), example.labels)
        elif len(known := _as_series(given).dropna()):
            value = pd.Index(known.iloc[:1])
        labels = with_attributes(example.labels, {name: value.rename(name)})
        example = replace(example, labels=labels)
    return example.labels


def _as_series(given: Any) -> pd.Series:
    if isinstance(given, xr.DataArray):
        return given.to_series()
    if isinstance(given, Mapping):
        series = pd.Series(dict(given))
        # Keys that happen to count from 0 are still the user's labels, and no row numbers.
        return series.set_axis(pd.Index(series.index.tolist()))
    return given if isinstance(given, pd.Series) else pd.Series([given])


def _by_site(name: str, given: Any, labels: Labels) -> pd.Index:
    if pd.api.types.is_scalar(given):
        return pd.Index([given]).repeat(len(labels))
    if not isinstance(given, Mapping | pd.Series | xr.DataArray):
        raise InputError.of(
            "bad_argument",
            f"assign({name}=...) cannot take a {type(given).__name__}: it does not say which site "
            "has which value.",
            "Give a mapping or Series by site, or a function of summary().",
        )
    with_attributes(labels, {name: pd.RangeIndex(len(labels))})  # which refuses a key's name
    return from_table(_as_series(given).to_frame(name), labels, name)[name]


def _by_row(name: str, found: Any, labels: Labels) -> pd.Index:
    """From what a function gave: a value for each row of the summary, or else for each site."""
    is_by_row = isinstance(found, pd.Series) and found.index.names == [None]
    if is_by_row and found.index.dtype.kind == "i":
        return pd.Index(found.reindex(range(len(labels))))
    if isinstance(found, Mapping | pd.Series) or pd.api.types.is_scalar(found):
        return _by_site(name, found, labels)
    if not (pd.api.types.is_list_like(found) and len(found) == len(labels)):
        message = f"The function in assign({name}=...) gave no value for each site."
        raise InputError.of("bad_argument", message, "Return one for each row of summary().")
    return pd.Index(pd.Series(found))
