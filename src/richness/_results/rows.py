"""A result before it is labelled, which pandas and xarray output share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from richness._stats.arrays import Array, offsets
from richness._tables.labels import Labels

TEXT_COLUMNS = {"method": ["rarefied", "observed", "extrapolated"]}  # held as codes into these


@dataclass(frozen=True)
class Axis:
    """A key other than the sites, such as the estimator."""

    name: str
    codes: Array
    labels: pd.Index
    # A single value that the user gave is a scalar coordinate in xarray. A position only orders
    # the rows of a site, so pandas has no column for it.
    form: Literal["list", "scalar", "position"] = "list"
    texts: pd.Index | None = None  # for sets of sites in a Dataset: each as "a + b"
    along: str | None = None  # another axis with the same codes, whose dimension this one shares

    def take(self, rows: Array) -> Axis:
        return replace(self, codes=self.codes[rows])

    @classmethod
    def joined(cls, parts: Sequence[Axis]) -> Axis:
        first = parts[0]
        if all(part.labels.equals(first.labels) for part in parts):
            return replace(first, codes=np.concatenate([part.codes for part in parts]))
        every = pd.Index(np.concatenate([part.labels for part in parts]), tupleize_cols=False)
        code, labels = pd.factorize(every)
        starts = offsets(np.array([len(part.labels) for part in parts]))
        codes = [code[start + part.codes] for start, part in zip(starts, parts, strict=False)]
        texts = first.texts
        if texts is not None:
            _, first_use = np.unique(code, return_index=True)
            texts = texts.append([part.texts for part in parts[1:]]).take(first_use)
        return replace(first, codes=np.concatenate(codes), labels=labels, texts=texts)


@dataclass(frozen=True)
class Rows:
    """``sites`` has no row for sets of sites, one for single sites, and two for pairs."""

    group: Array
    sites: Sequence[Array]
    columns: dict[str, Array]
    axes: list[Axis] = field(default_factory=list)
    order: Sequence[str] | None = None  # of the axes and columns, if not one after the other
    picks: Sequence[Array] | None = None  # for pairs: the site labels chosen for each side
    # What a Dataset makes of pairs: a square, one dimension for them all, or each site's own list.
    pair_shape: Literal["square", "list", "list in each group", "by first site"] = "square"
    fill: float = np.nan  # of the cells of a Dataset that no row is for
    labels: Labels | None = None  # if its groups are not those of the survey
    attrs: dict[str, Any] = field(default_factory=dict)  # of the DataFrame or the Dataset

    def names(self) -> Sequence[str]:
        shown = [axis.name for axis in self.axes if axis.form != "position"]
        return self.order or [*shown, *self.columns]

    def take(self, rows: Array) -> Rows:
        return replace(
            self,
            group=self.group[rows],
            sites=[sites[rows] for sites in self.sites],
            columns={name: values[rows] for name, values in self.columns.items()},
            axes=[axis.take(rows) for axis in self.axes],
        )

    def of_whole(self, sites: Array, labels: Labels) -> Rows:
        """From the rows of a part that has these sites, of a survey with these labels."""
        group = np.unique(labels.group[sites])[self.group]
        return replace(self, group=group, sites=[sites[own] for own in self.sites])

    @classmethod
    def joined(cls, parts: Sequence[Rows]) -> Rows:
        """One after another. They keep the estimators that all have, and any part's sets."""
        for number, axis in enumerate(parts[0].axes):
            if axis.name in ("estimator", "measure"):
                common = min((part.axes[number].labels for part in parts), key=len)
                parts = [part._only(number, common) for part in parts]
        first = parts[0]
        return replace(
            first,
            group=np.concatenate([part.group for part in parts]),
            sites=[np.concatenate(own) for own in zip(*(p.sites for p in parts), strict=True)],
            columns=concatenated([[part.columns] for part in parts])[0],
            axes=[Axis.joined(own) for own in zip(*(p.axes for p in parts), strict=True)],
        )

    def _only(self, number: int, labels: pd.Index) -> Rows:
        axis = self.axes[number]
        codes = labels.get_indexer(axis.labels)[axis.codes]
        axes = [replace(a, codes=codes, labels=labels) if a is axis else a for a in self.axes]
        return replace(self, axes=axes).take(np.flatnonzero(codes >= 0))

    def for_each(
        self, name: str, labels: Sequence[Any], listed: bool, parts: Sequence[dict[str, Array]]
    ) -> Rows:
        """These keys, each repeated for every label, with the columns of that label's part."""
        size = len(self.group)
        codes = np.tile(np.arange(len(parts), dtype=np.min_scalar_type(-len(parts))), size)
        axis = Axis(name, codes, pd.Index(labels), "list" if listed else "scalar")
        if len(parts) == 1:
            return replace(self, columns=parts[0], axes=[*self.axes, axis])
        keys = self.take(np.arange(size).repeat(len(parts)))
        columns = {key: np.stack([part[key] for part in parts], axis=1).ravel() for key in parts[0]}
        return replace(keys, columns=columns, axes=[*keys.axes, axis])

    def curves_for_each(
        self, name: str, labels: Sequence[Any], listed: bool, parts: Sequence[dict[str, Array]]
    ) -> Rows:
        """The same for points on curves, but with each site's points together for each label."""
        rows = self.for_each(name, labels, listed, parts)
        if len(labels) > 1:
            by_site_and_label = rows.sites[0] * len(labels) + rows.axes[-1].codes
            rows = rows.take(np.argsort(by_site_and_label, kind="stable"))
        return replace(rows, axes=rows.axes[::-1])


@dataclass(frozen=True)
class Square:
    """A matrix: a row for each of some sites, and a column for each of some site labels."""

    values: Array
    rows: Array
    columns: Array
    name: str


@dataclass(frozen=True)
class SpeciesCounts:
    """A row for each of some species in a group, and a column for each of some site labels."""

    group: Array
    species: Array
    columns: Array
    values: Array


def concatenated(blocks: Sequence[Sequence[dict[str, Array]]]) -> list[dict[str, Array]]:
    """From each block's columns for several results, the whole columns of each result."""
    return [
        {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        for pieces in zip(*blocks, strict=True)
    ]
