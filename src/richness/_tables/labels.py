"""Labels, factorised once into integer codes."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._runtime.interrupting import on_a_thread
from richness._stats.arrays import Array
from richness._stats.tallying import tally
from richness._tables.factorizing import factorized_parts


class Coded(NamedTuple):
    """A column of labels as codes into its distinct ones, which are sorted. A blank is −1."""

    codes: Array
    labels: pd.Index

    @classmethod
    def of(cls, values: pd.Series | pd.Index) -> Coded:
        try:
            parts = factorized_parts(values)
        except TypeError as error:
            raise InputError.of(
                "bad_labels",
                f"{show(values.name)} holds values that cannot be labels ({error}). "
                "Convert them to text, or use explode() if they are lists.",
            ) from None
        labels, *later = (own for _, own in parts)
        if later:  # a label that several parts have gets one rank
            labels = labels.append(later)
        try:
            rank, labels = pd.factorize(labels, sort=True)
        except TypeError:  # types that cannot be compared with each other
            order = np.argsort([str(label) for label in labels], kind="stable")
            rank = np.argsort(order)
            labels = labels[order]
        labels = labels.to_flat_index().rename(values.name)
        blank = [isinstance(label, str) and not label.strip() for label in _texts(labels)]
        if any(blank):
            kept = ~np.array(blank)
            rank = np.where(kept, np.cumsum(kept) - 1, -1)[rank]
            labels = labels[kept]
        return cls(_ranks_of_codes(parts, rank), labels)

    @classmethod
    def single(cls, size: int) -> Coded:
        """For a table without this role: one nameless label."""
        return cls(np.zeros(size, np.int32), pd.RangeIndex(1))

    def take(self, rows: Array) -> Coded:
        """Some rows, none of them blank, without the labels that they do not use."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Coded(codes, self.labels.take(used))

    def respelt(self, role: str, merge: bool | None) -> Coded:
        """Merge labels that differ only in case or spacing; if ``merge`` is None, report them."""
        variants = spelling_variants(self.labels) if merge is not False else []
        if not variants:
            return self
        if merge is None:
            report_variants(role, self.labels, variants)
            return self
        uses = np.bincount(self.codes + 1, minlength=len(self.labels) + 1)[1:]
        target = np.arange(len(self.labels))
        for codes in variants:
            target[codes] = codes[uses[codes].argmax()]
        kept, target = np.unique(target, return_inverse=True)
        return Coded(np.append(target, -1).astype(np.int32)[self.codes], self.labels[kept])


def _ranks_of_codes(parts: list[tuple[Array, pd.Index]], rank: Array) -> Array:
    """``rank`` has a value for each label of each part in turn."""
    found = np.empty(sum(len(codes) for codes, _ in parts), np.int32)
    first_code = 0
    first_label = 0
    for codes, labels in parts:
        own = np.append(rank[first_label : first_label + len(labels)], -1).astype(np.int32)
        # With "wrap", a blank still takes the last value, and NumPy writes without a buffer.
        own.take(codes, out=found[first_code : first_code + len(codes)], mode="wrap")
        first_code += len(codes)
        first_label += len(labels)
    return found


def _texts(labels: pd.Index) -> list[Any]:
    return labels.tolist() if labels.dtype.kind in "OU" else []


# What a word processor puts in place of quotes and hyphens, and spaces that cannot be seen.
_TYPOGRAPHY = str.maketrans("‘’“”‐‑–—", "''\"\"----", "\u200b\u2060\ufeff\xad")


def _spelling(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    return "".join(text.casefold().split())


def spelling_variants(labels: pd.Index) -> list[Array]:
    """The positions of each set of labels that differ only in case, spacing or typography."""
    texts = list(map(str, _texts(labels)))
    keys = _spelling("\0".join(texts)).split("\0")  # one pass, for many labels
    if len(keys) != len(texts):
        keys = list(map(_spelling, texts))
    if len(set(keys)) == len(keys):
        return []
    alike = pd.Series(keys).groupby(keys, sort=False).indices.values()
    return [positions for positions in alike if len(positions) > 1]


def report_variants(role: str, labels: pd.Index, variants: list[Array]) -> None:
    shown = examples(variants, lambda codes: " and ".join(map(show, labels[codes[:3]])))
    merging = phrase(
        "Pass {} to merge them, or {} if they are distinct.",
        Argument("merge_labels", True),
        Argument("merge_labels", False),
    )
    warn(
        f"similar_{role}_labels",
        f"Some {role} labels differ only in case, spacing or typography, and count as "
        f"different: {shown}.",
        "Spell them alike in the attribute or the mapping." if role == "group" else merging,
    )


def combine(columns: Sequence[Coded]) -> tuple[Array, list[Array]]:
    """Number the combinations that occur, in order. Also give their codes in each column."""
    codes = columns[0].codes
    parts = [np.arange(len(columns[0].labels))]
    for column in columns[1:]:
        width = len(column.labels)
        both = codes.astype(np.int64) * width + column.codes
        codes, distinct = on_a_thread(partial(pd.factorize, both, sort=True), len(both))
        parts = [*(part[distinct // width] for part in parts), distinct % width]
    return codes, parts


def joined(parts: list[Coded]) -> Coded:
    """One label from several columns, such as a genus and an epithet. Blank parts are left out."""
    if len(parts) == 1:
        return parts[0]
    with_blank = [
        Coded(part.codes + 1, pd.Index(["", *map(str, part.labels)], dtype=object))
        for part in parts
    ]
    combination, codes = combine(with_blank)
    texts = zip(
        *(part.labels[own] for part, own in zip(with_blank, codes, strict=True)), strict=True
    )
    whole = Coded.of(pd.Series([" ".join(filter(None, each)) for each in texts], name="species"))
    return Coded(whole.codes[combination], whole.labels)


class SampleLabels(NamedTuple):
    rank: Array  # of each sample's label, among all the table's
    columns: tuple[pd.Index, ...]  # the sorted labels of each column that names the samples
    codes: tuple[Array, ...]  # of each sample, in each of those

    @classmethod
    def of_lines(cls, lines: pd.Index, site: Array) -> SampleLabels:
        """Each line is a sample. If a site has a label twice, ties go by position instead."""
        coded = Coded.of(lines.to_flat_index())
        rank = coded.codes.astype(np.int64) + 1
        if len(tally(site, rank)[0]) < len(rank):
            rank = np.argsort(np.argsort(rank, kind="stable"))
        return cls(rank, (coded.labels,), (coded.codes,))


@dataclass(frozen=True)
class Cube:
    """What a result needs to take the shape of the DataArray that it came from."""

    dims: dict[Hashable, int]  # the broadcast dimensions, whose cells are the groups
    coords: dict[Hashable, Any]  # the Variables along those, the site and the species
    stacked: tuple[tuple[Hashable, pd.MultiIndex], ...] = ()  # those of them with a MultiIndex
    cells: Array | None = None  # of each group, unless every cell is one


@dataclass(frozen=True)
class Labels:
    """The keys of the encoded sites, which are in the order of their groups."""

    species: pd.Index
    # The distinct labels. A MultiIndex if several columns name a site, and nameless if none does.
    sites: pd.Index
    site: Array
    group: Array
    by: list[pd.Index] = field(default_factory=list)  # for each `by` column, each group's label
    cube: Cube | None = None
    # Each site's value of each. A cube has them among its coordinates instead: see `attributes`.
    attributes: dict[Hashable, pd.Index] = field(default_factory=dict)
    # After a verb, the `by` columns that the table was described with: see `visit_names`.
    first_by: tuple[Hashable, ...] | None = None

    @classmethod
    def of(
        cls, species: pd.Index, by: Sequence[Coded], sites: Sequence[Coded], size: int
    ) -> tuple[Labels, Array]:
        """The labels of so many rows, and the number of each row's site."""
        site = sites[0] if sites else Coded.single(size)
        if len(sites) > 1:
            codes, parts = combine(sites)
            levels = [column.labels for column in sites]
            site = Coded(codes, pd.MultiIndex(levels, parts, names=[each.name for each in levels]))
        site_of_row, parts = combine([*by, site])
        if not by:
            return cls(species, site.labels, parts[0], np.zeros(len(parts[0]), int)), site_of_row
        keys = [Coded(part, column.labels) for part, column in zip(parts, by, strict=False)]
        group, parts_of_group = combine(keys)
        values = [key.labels.take(part) for key, part in zip(keys, parts_of_group, strict=True)]
        return cls(species, site.labels, parts[-1], group, values), site_of_row

    def __len__(self) -> int:
        return len(self.site)

    @property
    def n_groups(self) -> int:
        return int(self.group[-1]) + 1

    @property
    def site_names(self) -> list[Hashable]:
        return [name for name in self.sites.names if name is not None]

    @property
    def by_names(self) -> list[Hashable]:
        return [column.name for column in self.by]

    @property
    def key_names(self) -> list[Hashable]:
        return [*self.by_names, *self.site_names]

    @property
    def visit_names(self) -> tuple[Hashable, ...]:
        """The keys that may tell apart the visits to one place, however the sites are regrouped."""
        return tuple(self.by_names) if self.first_by is None else self.first_by

    @property
    def has_sites(self) -> bool:
        return bool(self.site_names)

    @property
    def cell_of_group(self) -> Array:
        """Where each group lies among the cells of the cube's broadcast dimensions."""
        assert self.cube is not None
        return np.arange(self.n_groups) if self.cube.cells is None else self.cube.cells

    def site_levels(self) -> list[Coded]:
        """For each column that names the sites, its part of each distinct label."""
        if isinstance(self.sites, pd.MultiIndex):
            return [
                Coded(*level) for level in zip(self.sites.codes, self.sites.levels, strict=True)
            ]
        return [Coded(np.arange(len(self.sites)), self.sites)] * self.has_sites

    def key_columns(self) -> list[pd.Index]:
        """The `by` columns and the site columns of the sites."""
        keys = [column.take(self.group) for column in self.by]
        return keys + [labels.take(codes[self.site]) for codes, labels in self.site_levels()]

    def part(self, sites: Array) -> Labels:
        """Of these sites, in rising order, whose results will be labelled as the whole survey's."""
        groups, group = np.unique(self.group[sites], return_inverse=True)
        by = [column.take(groups) for column in self.by]
        attributes = {name: values.take(sites) for name, values in self.attributes.items()}
        return replace(self, site=self.site[sites], group=group, by=by, attributes=attributes)

    def describe(self, site: Any) -> str:
        """A site, for a message."""
        parts = [f"site {show(self.sites[self.site[site]])}"] if self.has_sites else []
        parts += [f"{column.name} {show(column[self.group[site]])}" for column in self.by]
        return " in ".join(parts) or "the site"
