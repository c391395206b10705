"""``sites=``, ``against=`` and ``order=``: which sites are compared."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, suggestion
from richness._methods.common import arguments
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._stats.pairs.pairing import Pairing
from richness._stats.sets.site_sets import SiteSets
from richness._tables.labels import Labels


def chosen(sites: pd.Index, given: Any, argument: str = "sites") -> Array:
    """A mask over the distinct site labels."""
    if given is None:
        return np.ones(len(sites), dtype=bool)
    if hasattr(given, "dims"):
        given = given.to_index() if given.ndim else given.values[()]
    one = isinstance(given, str) or not isinstance(given, Iterable)
    if isinstance(sites, pd.MultiIndex):
        one = one or (isinstance(given, tuple) and not any(type(p) is tuple for p in given))
        sites = sites.to_flat_index()
    wanted = pd.Index([given] if one else list(given), tupleize_cols=False)
    if not len(wanted):
        raise InputError.of(
            "bad_argument", f"{argument}= is empty. Name at least one site, or leave it out."
        )
    positions = sites.get_indexer(wanted)
    if len(unknown := wanted[positions < 0]):
        raise InputError.of(
            "unknown_site",
            f"{argument}= names sites that the survey does not have: {examples(unknown)}."
            f"{suggestion(unknown[0], sites[:1000])} It has {examples(sites)}.",
        )
    return np.bincount(positions, minlength=len(sites)) > 0


@dataclass(frozen=True)
class PairedSites:
    """The sites on each side of a comparison, as masks over the distinct site labels."""

    first: Array
    second: Array
    # Masks over the encoded sites that cut out one tile of the comparison.
    tile: tuple[Array, Array] | None = None

    @classmethod
    def of(cls, labels: pd.Index, sites: Any, against: Any) -> PairedSites:
        first = chosen(labels, sites)
        return cls(first, first if against is None else chosen(labels, against, "against"))

    @property
    def picks(self) -> list[Array]:
        return [np.flatnonzero(self.first), np.flatnonzero(self.second)]

    def pairing(self, labels: Labels) -> Pairing:
        """Each pair once if the two sides are the same, and else the whole rectangle."""
        first = self.first[labels.site]
        second = self.second[labels.site]
        if self.tile is not None:
            first = first & self.tile[0]
            second = second & self.tile[1]
        if np.array_equal(first, second):
            return Pairing.within(np.flatnonzero(first), labels.group)
        return Pairing.between(np.flatnonzero(first), np.flatnonzero(second), labels.group)

    def keys(self, labels: Labels, members: Array) -> Rows:
        """The rows of these pairs, with no columns yet."""
        return Rows(labels.group[members[0]], list(members), {}, picks=self.picks)

    def n_cells(self, labels: Labels) -> int:
        """Of a Dataset, which has both triangles."""
        return int(self.first.sum()) * int(self.second.sum()) * labels.n_groups

    def distinct(self, labels: Labels, members: Sequence[Array]) -> Array | None:
        """The pairs of a rectangle that are neither a site with itself nor another reversed."""
        if self.tile is None and np.array_equal(self.first, self.second):
            return None
        both = (self.first & self.second)[labels.site]
        repeated = (members[0] >= members[1]) & both[members[0]] & both[members[1]]
        return np.flatnonzero(~repeated) if repeated.any() else None


@dataclass(frozen=True)
class SetChoice:
    """``sites=``, ``order=`` and ``draws=``, as far as they can be checked without the survey."""

    sites: Any = None
    order: int | None = None
    draws: int | None = None
    seed: int = 0

    @classmethod
    def of(cls, sites: Any, order: Any, draws: Any, seed: Any) -> SetChoice:
        if order is not None:
            order = arguments.whole("order", order, 2, "a whole number of sites, at least 2")
        if draws is None:
            return cls(sites, order)
        if order is None:
            raise InputError.of(
                "bad_argument", "draws= takes random sets of some size.", "Give that with order=."
            )
        draws = arguments.whole("draws", draws, 1, "a whole number of sets, at least 1")
        return cls(sites, order, draws, int(arguments.generator(seed).integers(2**63)))


@dataclass(frozen=True)
class ChosenSets:
    """Sets of sites. The member one past the last site stands for a site that a group lacks."""

    sets: SiteSets
    group: Array
    site_labels: Array  # the code of each member's label
    listed: bool

    @classmethod
    def of(cls, labels: Labels, choice: SetChoice) -> ChosenSets:
        sites = choice.sites
        mask = chosen(labels.sites, sites)
        rows = np.flatnonzero(mask[labels.site])
        if (size := choice.order) is not None:
            if size > mask.sum():
                raise InputError.of(
                    "bad_argument",
                    f"order={size} is more than the {mask.sum()} site(s) to choose from. "
                    "Lower it, or leave it out for one row with all of them.",
                )
            if choice.draws is None:
                sets = SiteSets.combinations(rows, labels.group, size)
            else:
                sets = SiteSets.drawn(rows, labels.group, size, choice.draws, choice.seed)
            group = labels.group[sets.members[::size]]
            return cls(sets, group, labels.site[sets.members], listed=True)
        group = np.arange(labels.n_groups)
        if sites is None:
            return cls(SiteSets(rows, np.bincount(labels.group)), group, labels.site, listed=False)
        codes = np.flatnonzero(mask)
        n_members = labels.n_groups * len(codes)
        check_limit("max_rows", n_members, "sites over all the groups", "Name fewer in sites=")
        members = np.full((labels.n_groups, len(codes)), len(labels))
        members[labels.group[rows], np.searchsorted(codes, labels.site[rows])] = rows
        sets = SiteSets(members.ravel(), np.full(labels.n_groups, len(codes)))
        return cls(sets, group, np.tile(codes, labels.n_groups), listed=False)

    def axis(self, labels: Labels, as_text: bool) -> Axis:
        """The ``sites`` key: a tuple of labels for each set.

        With ``as_text``, a Dataset has text such as "a + b" instead, which is easier to select.
        """
        names = pd.Index(labels.sites.tolist(), dtype=object, tupleize_cols=False)
        flat = names.take(self.site_labels).tolist()
        tuples = [tuple(flat[a:b]) for a, b in itertools.pairwise(self.sets.starts.tolist())]
        code_of: dict[tuple[Any, ...], int] = {}
        codes = np.array([code_of.setdefault(sites, len(code_of)) for sites in tuples], np.intp)
        index = pd.Index(list(code_of), dtype=object, tupleize_cols=False)
        texts = None
        if labels.cube is not None:
            texts = pd.Index([" + ".join(map(str, sites)) for sites in code_of], dtype=object)
            index = texts if as_text else index
        return Axis("sites", codes, index, "list" if self.listed else "scalar", texts)
