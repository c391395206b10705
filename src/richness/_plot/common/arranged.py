"""A result table, arranged into panels, items and colours."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.texts import shortened
from richness._stats.arrays import Array
from richness._tables.labels import Coded, combine


@dataclass(frozen=True)
class Arranged:
    """``rows`` has a result's values, and these columns in the place of its keys.

    ==========  ==========================================================
    ``panel``   The number of the panel, and so of its title
    ``site``    The number of the site, or pair of sites
    ``name``    Its label, as text
    ``item``    The number of one line, or one series of dots
    ``colour``  The number of its entry in the legend
    ``x``       The value along the axis, or its category's position
    ==========  ==========================================================
    """

    rows: pd.DataFrame
    titles: list[str]
    colour_names: list[str]
    hue: pd.Index | None = None  # the groups, if the user chose what colours mean
    x: pd.Index | None = None  # the distinct values of x=
    is_trend: bool = False  # whether an item's points are joined along x
    site_title: str | None = None  # for site labels that are bare numbers, or have several parts
    colour_title: str | None = None
    sites_have_order: bool = False  # as years do
    many_panels: bool = False  # whether the user gets an array of Axes
    facets: int = 1  # panels for each cell of ``by``; they do not share a scale

    @classmethod
    def of(
        cls,
        result: pd.DataFrame,
        key_names: Sequence[Hashable],
        panel_keys: Sequence[Hashable],
        sites: Sequence[Sequence[Hashable]],
        hue: Coded | None,
        x: Coded | None,
    ) -> Arranged:
        """``sites`` has the columns that name a row's site, or each of its two sites."""
        keys = {name: Coded.of(result[name]) for name in key_names if name in result}
        panel, cells = _combined([keys[name] for name in panel_keys], len(result))
        titles = [
            ", ".join(f"{name} = {text}" for name, text in zip(panel_keys, cell, strict=True))
            for cell in cells
        ]
        site_keys = [keys[name] for side in sites for name in side]
        site, parts = _combined(site_keys, len(result), cut=False)
        names = [_site_or_pair_name(part, len(sites)) for part in parts]
        colour = site if hue is None else hue.codes
        rows = result.drop(columns=list(keys)).assign(
            panel=panel,
            site=site,
            name=np.array(names, object)[site],
            item=site.astype(np.int64) * (colour.max() + 1) + colour,
            colour=colour,
        )
        is_numbered = len(site_keys) == 1 and site_keys[0].labels.dtype.kind in "iuf"
        needs_title = len(sites) == 1 and (is_numbered or len(site_keys) > 1)
        site_title = as_text(tuple(sites[0])) if needs_title else None
        hue_title = None if hue is None or hue.labels.name is None else str(hue.labels.name)
        return cls(
            rows if x is None else rows.assign(x=along_axis(x.labels)[x.codes]),
            titles,
            names if hue is None else as_texts(hue.labels),
            hue=None if hue is None else hue.labels,
            x=None if x is None else x.labels,
            site_title=site_title,
            colour_title=site_title if hue is None else hue_title,
            sites_have_order=len(site_keys) == 1 and _has_order(site_keys[0].labels),
            many_panels=bool(panel_keys),
        )

    def in_one_colour(self) -> Arranged:
        return replace(self, rows=self.rows.assign(colour=0), colour_names=[""], colour_title=None)

    def split_by(self, column: str) -> Arranged:
        """With a panel for each value of a column, in each of today's panels."""
        codes, values = pd.factorize(self.rows[column])
        texts = [value if isinstance(value, str) else f"{column} = {value:g}" for value in values]
        return replace(
            self,
            rows=self.rows.assign(panel=self.rows["panel"] * len(values) + codes),
            titles=[", ".join(filter(None, [old, new])) for old in self.titles for new in texts],
            many_panels=True,
            facets=len(values),
        )

    def with_each(self, column: str, *, colours_are_free: bool = False) -> Arranged:
        """Tell a column's values apart: by colour if that is not needed, and else by panel."""
        if self.hue is None and (colours_are_free or len(self.colour_names) == 1):
            codes, values = pd.factorize(self.rows[column])
            rows = self.rows.assign(colour=codes, item=self.rows["item"] * len(values) + codes)
            return replace(self, rows=rows, colour_names=as_texts(values), colour_title=None)
        return self.split_by(column) if self.rows[column].nunique() > 1 else self


def as_text(label: Any) -> str:
    """A site of several columns reads as "A, 1"."""
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def as_texts(labels: pd.Index) -> list[str]:
    if isinstance(labels, pd.MultiIndex):
        levels = [as_texts(labels.get_level_values(level)) for level in range(labels.nlevels)]
        return [as_text(parts) for parts in zip(*levels, strict=True)]
    if isinstance(labels, pd.DatetimeIndex):
        return labels.astype(str).tolist()  # which leaves out a time of midnight
    return [as_text(label) for label in labels]


def is_measured(values: pd.Index) -> bool:
    """Whether the values have distances between them, as numbers and dates do."""
    return isinstance(values, pd.DatetimeIndex | pd.PeriodIndex) or values.dtype.kind in "iuf"


def _site_or_pair_name(parts: tuple[str, ...], n_sites: int) -> str:
    if n_sites < 2:
        return as_text(parts)
    half = len(parts) // 2
    return f"{as_text(parts[:half])} & {as_text(parts[half:])}"


def _combined(keys: list[Coded], size: int, cut: bool = True) -> tuple[Array, list[Any]]:
    """Each row's number among the combinations of keys, and the texts of each combination."""
    if not keys:
        return np.zeros(size, int), [()]
    codes, parts = combine(keys)
    texts = [as_texts(key.labels) for key in keys]
    columns = [
        np.array(shortened(own) if cut else own, object)[part]
        for own, part in zip(texts, parts, strict=True)
    ]
    return codes, list(zip(*columns, strict=True))


def along_axis(values: pd.Index) -> Array:
    """Numbers and dates as matplotlib takes them. Any other labels get their positions."""
    if isinstance(values, pd.PeriodIndex):
        values = values.to_timestamp()
    if isinstance(values, pd.DatetimeIndex):
        return values.tz_localize(None).to_numpy()
    return values.to_numpy(float) if is_measured(values) else np.arange(len(values))


def _has_order(labels: pd.Index) -> bool:
    """Dates, years, or an ordered categorical."""
    if isinstance(labels, pd.CategoricalIndex) and labels.ordered:
        return True
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return True
    return bool(labels.astype(str).str.fullmatch(r"(1[89]|20)\d\d(\.0|[-–/]\d+)?").all())
