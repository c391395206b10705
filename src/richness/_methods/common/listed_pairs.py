"""``pairs=``: the pairs of sites that the user lists."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.diagnostics import Argument
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import warn
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, ranges
from richness._stats.pairs.pairing import Pairing
from richness._tables.labels import Labels
from richness._tables.matching import common_codes, positions_in
from richness._tables.time_order import sorts_out_of_time

FORMS = "Give a table with the columns {}, a list of two sites each, or 'consecutive'."


@dataclass(frozen=True)
class ListedPairs:
    """It serves where ``PairedSites`` does."""

    first: Array  # the number of each pair's first site
    second: Array
    place: Array  # along the pairs of a Dataset, where the same two in each group share one
    n_places: int
    shape: Literal["list", "list in each group"]

    @classmethod
    def of(cls, labels: Labels, given: Any) -> ListedPairs:
        if isinstance(given, str) and given == "consecutive":
            _warn_of_unclear_order(labels)
            first = np.flatnonzero(np.diff(labels.group) == 0)
            both = labels.site[first].astype(np.int64) * len(labels.sites) + labels.site[first + 1]
            distinct, place = np.unique(both, return_inverse=True)
            return cls(first, first + 1, place, len(distinct), "list in each group")
        table = _as_table(given, labels)
        sides = [_site_codes(table, ending, labels) for ending in ("_1", "_2")]
        row, group = _groups_of_rows(table, sides[0], labels)
        first, second = (_numbers(labels, group, side[row]) for side in sides)
        is_found = (first >= 0) & (second >= 0)
        if len(lost := np.setdiff1d(np.arange(len(table)), row[is_found])):
            shown = examples(table.iloc[lost[:6]].itertuples(index=False, name=None))
            raise InputError.of(
                "unknown_site",
                f"pairs= has two sites that are not in one group of {examples(labels.by_names)}: "
                f"{shown}.",
                "Leave those out. To compare sites across groups, call ungroup() first.",
            )
        names_its_group = all(name in table for name in labels.by_names)
        kept = np.flatnonzero(is_found)
        if not names_its_group:
            kept = kept[np.argsort(group[kept], kind="stable")]
        shape: Any = "list" if names_its_group else "list in each group"
        return cls(first[kept], second[kept], row[kept], len(table), shape)

    def __len__(self) -> int:
        return len(self.first)

    def sites(self) -> Array:
        """Those that are in some pair."""
        return np.flatnonzero(np.bincount(np.append(self.first, self.second)))

    def take(self, pairs: Array) -> ListedPairs:
        return replace(
            self, first=self.first[pairs], second=self.second[pairs], place=self.place[pairs]
        )

    def among(self, sites: Array) -> ListedPairs:
        """In a part of the survey that has these sites."""
        first, second = np.searchsorted(sites, [self.first, self.second])
        return replace(self, first=first, second=second)

    def in_order(self, rows: Rows) -> Rows:
        """From the joined rows of some of the pairs at a time."""
        place = rows.axes[0].codes
        return rows.take(np.lexsort([place] if self.shape == "list" else [place, rows.group]))

    def pairing(self, labels: Labels) -> Pairing:
        return Pairing.zipped(self.first, self.second)

    def keys(self, labels: Labels, members: Array) -> Rows:
        axis = Axis("pair", self.place, pd.RangeIndex(self.n_places), "position")
        return Rows(labels.group[members[0]], list(members), {}, [axis], pair_shape=self.shape)

    def n_cells(self, labels: Labels) -> int:
        return len(self)

    def distinct(self, labels: Labels, members: Sequence[Array]) -> None:
        """Every pair is kept, even one that is listed twice."""


def _warn_of_unclear_order(labels: Labels) -> None:
    """An array's sites are in the user's own order."""
    for _, level in labels.site_levels():
        if labels.cube is None and sorts_out_of_time(level):
            warn(
                "unclear_order",
                "pairs='consecutive' takes the sites in the sorted order of their labels, which as "
                f"text is {examples(level)}, and may not be their order in time.",
                "Label them with numbers, dates or an ordered categorical, or list the pairs.",
            )


def _as_table(given: Any, labels: Labels) -> pd.DataFrame:
    """With the site's columns for each side, and any ``by`` columns."""
    sides = [[f"{name}{ending}" for name in labels.site_names] for ending in ("_1", "_2")]
    columns = [*sides[0], *sides[1]]
    remedy = FORMS.format(", ".join(map(show, columns)))
    if isinstance(given, xr.Dataset):
        given = _filled_cells(given, [*labels.by_names, *columns])
    if isinstance(given, pd.DataFrame):
        levels = [name for name in given.index.names if name is not None and name not in given]
        table = given.reset_index(levels) if levels else given
        if lacking := [name for name in columns if name not in table]:
            raise InputError.of("no_such_column", f"pairs= lacks {examples(lacking)}.", remedy)
        table = table[[*(name for name in labels.by_names if name in table), *columns]]
    else:
        is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        rows = [_as_row(pair, len(sides[0])) for pair in given] if is_list else [None]
        if None in rows:
            raise InputError.of("bad_argument", f"pairs={show(given)} cannot be used.", remedy)
        table = pd.DataFrame(rows, columns=columns)
    if not len(table):
        raise InputError.of("bad_argument", "pairs= is empty. Check the filter that gave it.")
    return table


def _filled_cells(pairs: xr.Dataset, names: list[Hashable]) -> pd.DataFrame:
    """The pairs of a result, as of ``nearest``, whose cells without a neighbour are blank."""
    present = [name for name in names if name in pairs.variables]
    arrays = xr.broadcast(*(pairs[name] for name in present))
    table = pd.DataFrame({array.name: array.values.ravel() for array in arrays})
    return table[(table.notna() & (table != "")).all(axis=1)]


def _as_row(pair: Any, n_names: int) -> tuple[Any, ...] | None:
    if not pd.api.types.is_list_like(pair) or len(sites := tuple(pair)) != 2:
        return None
    if n_names == 1:
        return sites
    are_whole = all(isinstance(site, tuple | list) and len(site) == n_names for site in sites)
    return (*sites[0], *sites[1]) if are_whole else None


def _site_codes(table: pd.DataFrame, ending: str, labels: Labels) -> Array:
    """Of one side, among the distinct site labels."""
    given = [pd.Index(table[f"{name}{ending}"].array) for name in labels.site_names]
    if len(given) == 1:  # pandas keeps the hash table of these labels for the next call
        codes = positions_in(labels.sites, given[0])
    else:
        own = [level.labels.take(level.codes) for level in labels.site_levels()]
        _, codes = common_codes(own, given)
    if len(unknown := np.flatnonzero(codes < 0)):
        named = (pd.MultiIndex.from_arrays(given) if len(given) > 1 else given[0])[unknown].unique()
        raise InputError.of(
            "unknown_site",
            f"pairs= names sites that the survey does not have: {examples(named)}."
            f"{suggestion(named[0], labels.sites[:1000])}",
            f"Correct them, or leave those pairs out. It has {examples(labels.sites)}.",
        )
    return codes


def _groups_of_rows(table: pd.DataFrame, first: Array, labels: Labels) -> tuple[Array, Array]:
    """Each row, with each group that has its first site and its values of the ``by`` columns."""
    own = [pd.Index(labels.site)]
    given = [pd.Index(first)]
    for column in labels.by:
        if column.name in table:
            own.append(column.take(labels.group))
            given.append(pd.Index(table[column.name].array))
    of_site, of_row = common_codes(own, given)
    in_order = np.argsort(of_site, kind="stable")
    low, high = (np.searchsorted(of_site[in_order], of_row, side) for side in ("left", "right"))
    check_limit("max_pairs", (high - low).sum(), "pairs of sites", Argument("fewer_pairs"))
    return np.arange(len(table)).repeat(high - low), labels.group[in_order[ranges(low, high - low)]]


def _numbers(labels: Labels, group: Array, site: Array) -> Array:
    """Of the sites with these codes in these groups, or −1."""
    width = len(labels.sites)
    known = pd.Index(labels.group.astype(np.int64) * width + labels.site)
    return known.get_indexer(group.astype(np.int64) * width + site)
