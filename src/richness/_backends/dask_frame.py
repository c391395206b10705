"""Long records in a Dask DataFrame."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.dataframe.utils import meta_nonempty

from richness._backends import parts
from richness._backends.backend import MatrixMethod, PairMethod, SiteMethod
from richness._messages.diagnostics import Diagnostic
from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._messages.reporting import collecting_diagnostics
from richness._methods.common.chosen_sites import PairedSites
from richness._results import frames
from richness._runtime.caching import cached
from richness._stats.arrays import Array, blocks
from richness._tables.arguments import Arguments, Selection
from richness._tables.keys import Keys, coded_labels
from richness._tables.labels import Coded, Labels
from richness._tables.layouts.long import from_long, without_ignored_places
from richness._tables.layouts.long_roles import Layout
from richness._tables.table import Table
from richness._tables.validation.faults import Located, faults, refuse

RECORDS = 2_000_000  # in one block of sites
_BLOCK = "__block__"
_ROW = "__row__"


@dataclass(frozen=True)
class DaskFrame:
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
        backend._example()
        return backend

    @cached
    def _kept(self) -> Any:
        """The records of the places that are not ignored."""
        if not self.layout.selection.ignore:
            return self.records
        return self.records.map_partitions(_WithoutIgnored(self.layout), meta=self.records._meta)

    def _example(self) -> Table:
        """One made-up record: it checks the arguments, and gives a result's columns and dtypes."""
        layout = self.layout
        row = meta_nonempty(self.records._meta).iloc[:1].copy()
        for name in layout.names["count"]:
            row[name] = True if row[name].dtype.kind == "b" else 1
        made_up: Any = {
            role: None if getattr(layout, role) is None else 1 for role in ("units", "population")
        }
        with collecting_diagnostics():
            names = {**layout.names, "status": []}
            return from_long(row, replace(layout, names=names, selection=Selection(), **made_up))

    def by_site(self, name: str, method: SiteMethod) -> Any:
        example = self._example()
        keys = self.layout.keys
        with collecting_diagnostics():
            meta = frames.from_rows(method(example), example.labels).iloc[:0]
        together = self._kept.shuffle(on=keys) if keys else self._kept.repartition(npartitions=1)
        task = parts.delayed(_sites, self.layout, method)
        results = [task(partition) for partition in together.to_delayed()]
        gather = parts.Task(_gathered, self.layout)
        return _collection([dask.delayed(_warning, pure=False)(gather, results)], meta)

    def pairs(self, name: str, method: PairMethod, sites: Any, against: Any) -> Any:
        example = self._example()
        with collecting_diagnostics():
            example.counts(whole=False)
            everything = PairedSites.of(example.labels.sites, None, None)
            meta = frames.from_rows(method(example, everything), example.labels)
        labels, n_records = self._census()
        sides = PairedSites.of(labels.sites, sites, against)
        used = np.flatnonzero((sides.first | sides.second)[labels.site])
        cuts = blocks(np.maximum(n_records[used] / RECORDS, 1 / parts.TILE), 1)
        members = [used[cut] for cut in cuts]
        tables = self._encoded_blocks(labels, members)

        def groups(block: int, side: Array) -> set[int]:
            rows = members[block]
            return set(labels.group[rows[side[labels.site[rows]]]].tolist())

        firsts, seconds = (
            [groups(b, side) for b in range(len(cuts))] for side in (sides.first, sides.second)
        )
        tiles = []
        for a, b in itertools.product(range(len(cuts)), repeat=2):
            if firsts[a] & seconds[b] and (a <= b or against is not None):
                codes = np.unique(labels.site[np.concatenate([members[a], members[b]])])
                chosen = PairedSites(sides.first[codes], sides.second[codes])
                task = parts.Task(_tile, method, labels.sites.take(codes), chosen, a > b)
                inputs = [tables[block] for block in sorted({a, b})]
                tiles.append(dask.delayed(_tile_result, pure=False)(task, *inputs))
        return _collection(tiles or [dask.delayed(meta)], meta)

    def _census(self) -> tuple[Labels, Array]:
        """The sites and their numbers of records. This reads the key columns once, now."""
        keys = self.layout.keys
        sizes = self._kept[keys].map_partitions(_sizes, keys).compute()
        columns = {
            role: [
                replace(Located.column(sizes[name], sizes.index), locate=lambda _: "some rows")
                for name in self.layout.names[role]
            ]
            for role in ("by", "site")
        }
        coded, located = coded_labels(columns)
        refuse([replace(each, cells=()) for each in faults(located)])
        found = Keys.of(len(sizes), pd.Index([]), coded, self.layout.merge_labels)
        return found.labels, np.bincount(found.site_of_row, sizes[_ROW])

    def _encoded_blocks(self, labels: Labels, members: list[Array]) -> list[Any]:
        block_of_site = np.full(len(labels), -1)
        for number, rows in enumerate(members):
            block_of_site[rows] = number
        lookup = pd.Series(block_of_site, pd.MultiIndex.from_arrays(labels.key_columns()))
        meta = self.records._meta
        meta = meta.assign(**{_BLOCK: np.zeros(0, np.int64), _ROW: meta.index})
        tagged = self._kept.map_partitions(_Tagger(self.layout.keys, lookup), meta=meta)
        divisions = [*range(len(members)), len(members) - 1]
        task = parts.delayed(_encoded, self.layout)
        return [task(block) for block in tagged.set_index(_BLOCK, divisions=divisions).to_delayed()]

    def matrix(self, name: str, method: MatrixMethod, sites: Any, against: Any) -> Any:
        raise parts.Unsupported.of(
            "unsupported",
            f"{name} does not work on a Dask DataFrame. Use shared_pairs or similarity_pairs, "
            "which stream, or a DataArray backed by Dask, or call .compute() on the records first.",
        )

    def table(self, name: str) -> Table:
        raise parts.Unsupported.of(
            "unsupported",
            f"{name} does not work on a Dask DataFrame. Select the sites that you need, "
            "call .compute(), and use the pandas DataFrame.",
        )

    def facts(self) -> dict[str, str]:
        roles = {f"{role}=": names for role, names in self.layout.roles.items()}
        data = f"Dask DataFrame of {self.records.npartitions:,} partition(s), not yet read"
        return {"kind": self._example().kind, "data": data, **roles}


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


def _collection(partitions: list[Any], meta: pd.DataFrame) -> Any:
    return dd.from_delayed(partitions, meta=meta, verify_meta=False)


def _sites(records: pd.DataFrame, layout: Layout, method: SiteMethod) -> pd.DataFrame | None:
    if not len(records):
        return None
    table = from_long(records, layout)
    return frames.from_rows(method(table), table.labels)


def _gathered(results: list[pd.DataFrame], layout: Layout) -> pd.DataFrame:
    """One partition in the order of the keys: results by site are small beside the records."""
    if not results:
        raise InputError.of(
            "no_rows", "The table has no rows. Check the filter or the files that gave it."
        )
    whole = pd.concat(results, ignore_index=True)
    keys = [Coded.of(whole[name]) for name in layout.keys]
    if layout.names["site"]:
        keys[-1].respelt("site", layout.merge_labels)
    order = np.lexsort([key.codes for key in keys[::-1]]) if keys else slice(None)
    return whole.iloc[order].reset_index(drop=True)


def _warning(gather: parts.Task, results: list[tuple[Any, list[Diagnostic]]]) -> pd.DataFrame:
    found = [(result, diagnostics) for result, diagnostics in results if result is not None]
    whole, more = gather([result for result, _ in found])
    parts.warn_for_parts([diagnostics + more for _, diagnostics in found])
    return whole


def _sizes(keys: pd.DataFrame, names: list[Any]) -> pd.DataFrame:
    return (
        keys.groupby(names, dropna=False, observed=True, sort=False).size().reset_index(name=_ROW)
    )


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


def _encoded(records: pd.DataFrame, layout: Layout) -> Table:
    return from_long(records.set_index(_ROW).rename_axis(None), layout)


def _tile_result(task: parts.Task, *encoded: tuple[Table, list[Diagnostic]]) -> pd.DataFrame:
    if len(encoded) == 1:  # each block is alone in one tile at most, which reports for it
        parts.warn_for_parts([[each for each in encoded[0][1] if not each.survey_wide]])
    return task([table for table, _ in encoded])[0]


def _tile(
    tables: list[Table], method: PairMethod, sites: pd.Index, chosen: PairedSites, backwards: bool
) -> pd.DataFrame:
    """The pairs within one block, or from the earlier of two to the later, or ``backwards``."""
    table = tables[0]
    tile = None
    if len(tables) == 2:
        first, second = (part.labels for part in tables)
        species = first.species.append(second.species).unique()
        *by, site = (
            Coded.of(a.append(b))
            for a, b in zip(first.key_columns(), second.key_columns(), strict=True)
        )
        labels, _ = Labels.of(species, by, site)
        table = parts.joined(tables[0], tables[1], labels, species.get_indexer(second.species))
        earlier = np.arange(len(labels)) < len(first)
        tile = (~earlier, earlier) if backwards else (earlier, ~earlier)
    known = sites.get_indexer(table.labels.sites)
    if known.min() < 0:
        raise InputError.of(
            "records_changed",
            f"The site {show(table.labels.sites[known.argmin()])} was not there when the sites "
            "were listed. The records must not change between the call and the computation.",
        )
    sides = PairedSites(chosen.first[known], chosen.second[known], tile)
    return frames.from_rows(method(table, sides), table.labels)
