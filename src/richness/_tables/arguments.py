"""The arguments that describe a table. ``ignore=``, ``keep=`` and ``rank=`` are its selection."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, suggestion
from richness._messages.reporting import report
from richness._stats.arrays import Array
from richness._tables.heuristics import ranks
from richness._tables.roles import AUTO, listed


@dataclass(frozen=True)
class Selection:
    ignore: tuple[Any, ...] = ()
    keep: tuple[Any, ...] = ()
    rank: str | int | None = None
    partial: bool = False  # the table is one part of a survey, so a name may match nothing in it

    @classmethod
    def of(cls, ignore: Any, keep: Any, rank: Any) -> Selection:
        ranks.check_rank(rank)
        for argument, given in (("ignore", ignore), ("keep", keep)):
            if not all(map(pd.api.types.is_hashable, listed(given))):
                message = phrase("{} takes a label or a list of labels.", Argument(argument))
                raise InputError.of("bad_argument", message)
        return cls(tuple(listed(ignore)), tuple(listed(keep)), rank)

    def ignored(self, labels: pd.Index | pd.Series) -> Array:
        """A mask. A label of several levels is ignored whole, or by any one of its levels."""
        if not self.ignore:
            return np.zeros(len(labels), bool)
        mask = np.array([label in self.ignore for label in _without_blanks(labels)], bool)
        if isinstance(labels, pd.MultiIndex):
            for level in range(labels.nlevels):
                mask = mask | self.ignored(labels.get_level_values(level))
        return mask

    def require_matches(self, places: Iterable[pd.Index]) -> None:
        """Refuse a name to ignore that is in none of the places: it may be misspelt."""
        if self.partial or not self.ignore:
            return
        known = [label for labels in places for label in _all_labels(labels)]
        distinct = set(known)
        if unknown := [name for name in self.ignore if name not in distinct]:
            given = Argument("ignore", unknown[0])
            near = suggestion(unknown[0], known[:5000])
            message = phrase("{}: there is no such column or label.{}", given, near)
            raise InputError.of("no_such_column", message, f"The table has {examples(known)}.")

    def at_rank(self, species: pd.Index) -> Array:
        """A mask of the species whose lineage ends at the chosen rank."""
        if self.rank is None:
            return np.ones(len(species), bool)
        chosen = ranks.at_rank(species, self.rank)
        if not chosen.any():
            self.rank_is_missing(species)
        return chosen

    def rank_is_missing(self, found: pd.Index) -> None:
        """An error, or for one part of a survey a warning that stands if every part gives it."""
        error = ranks.no_such_rank(self.rank, found)
        if not self.partial:
            raise error
        report(replace(each, survey_wide=True) for each in error.diagnostics)


def _without_blanks(labels: pd.Index | pd.Series) -> list[Any]:
    """pandas' NA cannot be compared with anything."""
    return [None if label is pd.NA else label for label in labels.tolist()]


def _all_labels(labels: pd.Index) -> list[Any]:
    found = labels.unique().tolist()
    if isinstance(labels, pd.MultiIndex):
        found += [part for label in found for part in label]
    return found


@dataclass(frozen=True)
class Arguments:
    """What the user said of a table, in the call that describes it. No layout has them all."""

    species: Any = AUTO
    site: Any = AUTO
    sample: Any = AUTO
    count: Any = AUTO
    status: Any = AUTO
    k: Any = None
    f: Any = None
    by: Any = None
    attributes: Any = None
    kind: Any = None
    units: Any = AUTO
    population: Any = None
    merge_labels: bool | None = None
    selection: Selection = Selection()

    @classmethod
    def of(cls, call: Mapping[str, Any]) -> Arguments:
        """From the ``locals()`` with which an accessor's method starts."""
        given = {field.name: call[field.name] for field in fields(cls) if field.name in call}
        return cls(**given, selection=Selection.of(*map(call.get, ("ignore", "keep", "rank"))))

    def roles(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}
