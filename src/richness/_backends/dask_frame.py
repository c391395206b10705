"""Long records in a Dask DataFrame."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import dask
import numpy as np
import pandas as pd
from dask.dataframe.utils import meta_nonempty

from richness._backends import parts
from richness._backends.backend import TableMethod
from richness._backends.lazy_results import collection
from richness._backends.parts import Part, delayed_part
from richness._backends.sources import Source
from richness._messages.diagnostics import Diagnostic
from richness._messages.errors import InputError
from richness._messages.reporting import collecting_diagnostics, report
from richness._results import frames
from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._tables.arguments import Arguments, Selection
from richness._tables.attributes import attached, column_names, on_example
from richness._tables.keys import Keys, coded_labels
from richness._tables.labels import Coded, Labels
from richness._tables.layouts.long import from_long, listing_of_taxa, without_ignored_places
from richness._tables.layouts.long_roles import Layout
from richness._tables.matching import common_codes
from richness._tables.roles import FrameRoles
from richness._tables.table import Table
from richness._tables.validation.faults import faults, refuse

_BLOCK = "__block__"
_ROW = "__row__"


@dataclass(frozen=True)
class DaskFrame(Source):
    records: Any
    layout: Layout

    @classmethod
    def of(cls, frame: Any, given: Arguments) -> DaskFrame:
        layout = Layout.of(frame._meta, given)
        if layout.merge_labels:
            raise parts.Unsupported.of(
                "unsupported",
                "merge_labels=True does not work on a Dask DataFrame. Clean the labels first, as "
                "in df.assign(species=df['species'].str.strip().str.lower()).",
            )
        if not set(layout.columns()) <= set(frame.columns):
            frame = frame.reset_index()
        frame = frame[[*layout.columns(), *layout.telling_columns(frame.dtypes)]]
        if frame._meta.index.name is not None:  # pandas would not tell it from a column of its name
            frame = frame.rename_axis(None)
        layout = replace(layout, selection=replace(layout.selection, partial=True))
        backend = cls(_without_unknown_categories(frame, layout), layout)
        backend.example()
        return backend

    @cached
    def _kept(self) -> Any:
        """The records of the places that are not ignored."""
        if not self.layout.selection.ignore:
            return self.records
        return self.records.map_partitions(_WithoutIgnored(self.layout), meta=self.records._meta)

    @cached
    def _all_taxa(self) -> Any:
        """For ``collapse=``, the delayed listing of the taxa of every partition."""
        if self.layout.selection.taxa.collapse is None:
            return None
        task = parts.delayed(listing_of_taxa, self.layout)
        listings = [task(partition)[0] for partition in self._kept.to_delayed()]
        return dask.delayed(_distinct_taxa, pure=False)(listings)

    def example(self) -> Table:
        layout = self.layout
        row = meta_nonempty(self.records._meta).iloc[:1].copy()
        for name in layout.names["count"]:
            row[name] = True if row[name].dtype.kind == "b" else 1
        made_up: Any = {
            role: None if getattr(layout, role) is None else 1 for role in ("units", "population")
        }
        names = {**layout.names, "status": []}
        columns = tuple(column_names(layout.attributes))
        layout = replace(layout, names=names, selection=Selection(), attributes=columns, **made_up)
        with collecting_diagnostics():
            table = from_long(row, layout)
        return replace(table, labels=on_example(table.labels, self.layout.attributes))

    def description(self) -> str:
        return f"Dask DataFrame of {self.records.npartitions:,} partition(s)"

    def _shuffled(self, keys: list[Any]) -> list[Any]:
        """Delayed partitions, each with all the records that have some values of these keys."""
        together = self._kept.shuffle(on=keys) if keys else self._kept.repartition(npartitions=1)
        return list(together.to_delayed())

    def by_site(self, method: TableMethod) -> Any:
        """In one pass, with no census."""
        example = self.example()
        with collecting_diagnostics():
            meta = frames.from_rows(method(example), example.labels)
        task = parts.delayed(_sites, self.layout, method)
        results = [
            task(partition, self._all_taxa) for partition in self._shuffled(self.layout.keys)
        ]
        gather = parts.Task(_gathered, self.layout)
        return collection([dask.delayed(_warning, pure=False)(gather, results)], meta)

    def _delayed_census(self) -> Any:
        names = [*self.layout.keys, *column_names(self.layout.attributes)]
        sizes = self._kept[names or self.layout.columns()[:1]].to_delayed()
        found = [dask.delayed(_sizes, pure=False)(partition, names) for partition in sizes]
        return parts.delayed(_census, self.layout, self.example().labels.species[:0])(found)

    @cached
    def _read_census(self) -> tuple[Labels, Array]:
        census, diagnostics = dask.compute(*self._delayed_census())
        report(diagnostics)
        return census

    def census(self) -> tuple[Labels, Array]:
        return self._read_census

    def without_reading(self, *, whole_groups: bool = False) -> tuple[Any, list[Any]]:
        labels = dask.delayed(_labels_of_census, pure=False)(*self._delayed_census())
        task = delayed_part(_encoded, self.layout)
        keys = self.layout.names["by"] if whole_groups else self.layout.keys
        return labels, [
            task(partition, labels, self._all_taxa) for partition in self._shuffled(keys)
        ]

    def encoded(self, members: list[Array]) -> list[Any]:
        labels, _ = self.census()
        task = delayed_part(_encoded, self.layout)
        if not self.layout.keys:
            return [task(self._shuffled([])[0], self.delayed_labels(), self._all_taxa)]
        block_of_site = np.full(len(labels), -1)
        for number, rows in enumerate(members):
            block_of_site[rows] = number
        lookup = pd.Series(block_of_site, pd.MultiIndex.from_arrays(labels.key_columns()))
        meta = self.records._meta
        meta = meta.assign(**{_BLOCK: np.zeros(0, np.int64), _ROW: meta.index})
        tagged = self._kept.map_partitions(_Tagger(self.layout.keys, lookup), meta=meta)
        divisions = [*range(len(members)), len(members) - 1]
        blocks = tagged.set_index(_BLOCK, divisions=divisions).to_delayed()
        return [
            delayed_part(_encoded_block, self.layout, own)(
                block, self.delayed_labels(), self._all_taxa
            )
            for block, own in zip(blocks, members, strict=True)
        ]


def _without_unknown_categories(frame: Any, layout: Layout) -> Any:
    """Partitions with categories of their own would sort differently, and cannot be shuffled."""
    for name, dtype in frame.dtypes.items():
        if isinstance(dtype, pd.CategoricalDtype) and not frame[name].cat.known:
            if dtype.ordered and name in layout.names["sample"]:  # the order of the units
                frame = frame.categorize([name], index=False)
            elif name in layout.keys:  # to text, since a result's columns need a type
                frame = frame.astype({name: dtype.categories.dtype})
            else:  # numbers stay numbers
                frame = frame.astype({name: object})
    return frame


def _distinct_taxa(listings: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(listings, ignore_index=True).drop_duplicates()


def _among(layout: Layout, all_taxa: pd.DataFrame | None) -> Layout:
    return replace(layout, selection=replace(layout.selection, all_taxa=all_taxa))


def _sites(
    records: pd.DataFrame, all_taxa: pd.DataFrame | None, layout: Layout, method: TableMethod
) -> pd.DataFrame | None:
    if not len(records):
        return None
    table = from_long(records, _among(layout, all_taxa))
    return frames.from_rows(method(table), table.labels)


def _gathered(results: list[pd.DataFrame], layout: Layout) -> pd.DataFrame:
    """One partition in the order of the keys: results by site are small beside the records."""
    if not results:
        raise _no_rows()
    whole = pd.concat(results, ignore_index=True)
    keys = [Coded.of(whole[name]) for name in layout.keys]
    for key in keys[len(layout.names["by"]) :]:
        key.respelt("site", layout.merge_labels)
    order = np.lexsort([key.codes for key in keys[::-1]]) if keys else slice(None)
    return whole.iloc[order].reset_index(drop=True)


def _warning(gather: parts.Task, results: list[tuple[Any, list[Diagnostic]]]) -> pd.DataFrame:
    found = [(result, diagnostics) for result, diagnostics in results if result is not None]
    whole, more = gather([result for result, _ in found])
    parts.warn_for_parts([diagnostics + more for _, diagnostics in found])
    return whole


def _no_rows() -> InputError:
    return InputError.of(
        "no_rows", "The table has no rows. Check the filter or the files that gave it."
    )


def _sizes(records: pd.DataFrame, names: list[Any]) -> pd.DataFrame:
    if not names:
        return pd.DataFrame({_ROW: [len(records)]})
    groups = records.groupby(names, dropna=False, observed=True, sort=False)
    return groups.size().reset_index(name=_ROW)


def _census(found: list[pd.DataFrame], layout: Layout, species: pd.Index) -> tuple[Labels, Array]:
    """From each partition's sites and their sizes. The species are not known."""
    if not (filled := [each for each in found if len(each)]):
        raise _no_rows()
    sizes = pd.concat(filled, ignore_index=True)
    roles = FrameRoles(sizes)
    columns = {
        role: [replace(column, locate=lambda _: "some rows") for column in own]
        for role, own in roles.located({r: layout.names[r] for r in ("by", "site")}).items()
    }
    coded, located = coded_labels(columns)
    refuse([replace(each, cells=()) for each in faults(located)])
    keys = Keys.of(len(sizes), species, coded, layout.merge_labels)
    labels = attached(keys.labels, layout.attributes, roles.values, keys.site_of_row)
    return labels, np.bincount(keys.site_of_row, sizes[_ROW])


def _labels_of_census(census: tuple[Labels, Array], diagnostics: list[Diagnostic]) -> Labels:
    parts.warn_for_parts([diagnostics])
    return census[0]


class _Tagger:
    """Gives records the number of their site's block, and drops those of sites that are in none."""

    def __init__(self, keys: list[Any], lookup: pd.Series) -> None:
        self.keys = keys
        self.lookup = lookup

    def __call__(self, records: pd.DataFrame) -> pd.DataFrame:
        # An index builds its hash table on first use, which is not safe among threads.
        lookup = self.lookup.set_axis(self.lookup.index.copy(deep=True))
        block = lookup.reindex(pd.MultiIndex.from_frame(records[self.keys])).to_numpy(np.int64)
        return records.assign(**{_BLOCK: block, _ROW: records.index})[block >= 0]


class _WithoutIgnored:
    """Dask would look inside a plain argument."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    def __call__(self, records: pd.DataFrame) -> pd.DataFrame:
        return without_ignored_places(records, self.layout)


def _encoded(
    records: pd.DataFrame, labels: Labels, all_taxa: pd.DataFrame | None, layout: Layout
) -> Part:
    """Whichever sites these records are of."""
    if not len(records):
        return Part(np.zeros(0, int), None)
    table = from_long(records, replace(_among(layout, all_taxa), attributes=()))
    sites = np.zeros(1, int)
    if layout.keys:
        sites = common_codes(labels.key_columns(), table.labels.key_columns())[1]
    if sites.min() < 0:
        raise _records_changed(f"{table.labels.describe(sites.argmin())} was not there")
    order = np.argsort(sites)
    own = replace(labels.part(sites[order]), species=table.labels.species)
    return Part(sites[order], table.take(order, own))


def _encoded_block(
    records: pd.DataFrame,
    labels: Labels,
    all_taxa: pd.DataFrame | None,
    layout: Layout,
    sites: Array,
) -> Part:
    part = _encoded(records.set_index(_ROW).rename_axis(None), labels, all_taxa, layout)
    if len(gone := np.setdiff1d(sites, part.sites)):
        raise _records_changed(f"{labels.describe(gone[0])} was there")
    return part


def _records_changed(what: str) -> InputError:
    return InputError.of(
        "records_changed",
        f"The {what} when the sites were listed.",
        "The records must not change between the call and the computation.",
    )
