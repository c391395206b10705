"""The arguments that describe a table. Those that choose or merge labels are its selection."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, suggestion
from richness._stats.arrays import Array
from richness._tables.roles import AUTO, listed
from richness._tables.taxa.arguments import TaxonArguments

BLANK = ""  # in ``ignore=``, it stands for the sites, samples and rows that have no label


@dataclass(frozen=True)
class Selection:
    ignore: tuple[Any, ...] = ()
    keep: tuple[Any, ...] = ()
    taxa: TaxonArguments = TaxonArguments()  # noqa: RUF009
    counts_any_name: bool = False  # the user has said that those of higher ranks count too
    partial: bool = False  # the table is one part of a survey, so a name may match nothing in it
    all_taxa: pd.DataFrame | None = None  # for such a part, the listing of the whole survey's taxa

    @classmethod
    def of(cls, call: Mapping[str, Any]) -> Selection:
        ignore, keep = call.get("ignore"), call.get("keep")
        for argument, given in (("ignore", ignore), ("keep", keep)):
            if not all(map(pd.api.types.is_hashable, listed(given))):
                message = phrase("{} takes a label or a list of labels.", Argument(argument))
                raise InputError.of("bad_argument", message)
        return cls(tuple(listed(ignore)), tuple(listed(keep)), TaxonArguments.of(call))

    def ignored(self, labels: pd.Index | pd.Series) -> Array:
        """A mask. A label of several levels is ignored whole, or by any one of its levels."""
        if not self.ignore:
            return np.zeros(len(labels), bool)
        ignored = set(self.ignore)
        is_hashable = pd.api.types.is_hashable
        mask = np.array(
            [is_hashable(each) and each in ignored for each in _without_blanks(labels)], bool
        )
        if isinstance(labels, pd.MultiIndex):
            for level in range(labels.nlevels):
                mask = mask | self.ignored(labels.get_level_values(level))
        return mask

    def require_matches(self, places: Iterable[pd.Index]) -> None:
        """Refuse a name to ignore that is in none of the places: it may be misspelt."""
        if self.partial or not self.ignore:
            return
        known = [label for labels in places for label in _all_labels(labels)]
        distinct = {*known, BLANK}
        if unknown := [name for name in self.ignore if name not in distinct]:
            given = Argument("ignore", unknown[0])
            near = suggestion(unknown[0], known[:5000])
            message = phrase("{}: there is no such column or label.{}", given, near)
            raise InputError.of("no_such_column", message, f"The table has {examples(known)}.")


def _without_blanks(labels: pd.Index | pd.Series) -> list[Any]:
    """pandas' NA cannot be compared with anything."""
    return [None if label is pd.NA else label for label in labels.tolist()]


def _all_labels(labels: pd.Index) -> list[Any]:
    if labels.dtype == object and labels.inferred_type.startswith("mixed"):
        labels = labels[[pd.api.types.is_hashable(label) for label in labels]]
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
        return cls(**given, selection=Selection.of(call))

    def roles(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}
