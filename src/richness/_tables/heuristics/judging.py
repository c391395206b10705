"""Put the cells of any layout before the heuristics, and report what they find."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Diagnostic
from richness._messages.reporting import report
from richness._stats.arrays import Array, count_by
from richness._tables.arguments import Selection
from richness._tables.heuristics import doubtful_labels, ranks, totals
from richness._tables.heuristics.doubtful_labels import LabelledCells
from richness._tables.labels import Coded


class Labelling(NamedTuple):
    """One sort of label, for each cell that is not zero."""

    noun: str
    coded: Coded
    order: Array | None = None  # the labels that the table has first, as for ``LabelledCells``
    where: str = ""  # "row" or "column", if the table is a matrix
    outside: Mapping[Hashable, str] | None = None  # of its block of counts, and why


def judge_labels(
    species: Labelling,
    places: Sequence[Labelling],
    place_of_cell: Array,
    count: Array | None,
    selection: Selection,
    *,
    of_counts: bool,
    species_listed: bool = False,
) -> list[Diagnostic]:
    """``places`` are the sites, samples and groups, and ``place_of_cell`` the finest of them.

    ``of_counts``: the values count individuals, not units. ``species_listed``: the user named each.
    """
    if not len(place_of_cell):
        return []
    count = np.ones(len(place_of_cell), np.int8) if count is None else count
    keep = list(selection.keep)
    cells_of_places = count_by(place_of_cell, int(place_of_cell.max()) + 1)
    own = _lines(species, *_without_gaps(place_of_cell, cells_of_places), count)
    found = list(totals.totals(own, keep))
    found += ranks.not_species(own, selection)
    if not species_listed:
        if of_counts and not any(place.noun == "sample" for place in places):
            found += doubtful_labels.units_line(own, _settled(keep, found))
        found += doubtful_labels.metadata(own, _settled(keep, found), of_counts=of_counts)
    seen = species.coded.labels[own.filled > 0]
    found += doubtful_labels.no_species(seen, _settled(keep, found))
    found += doubtful_labels.placeholders(seen, "species", keep)
    found += _of_places(places, _without_gaps(species.coded.codes, own.filled), count, keep)
    return found


def judge_names(species: pd.Index, sites: pd.Index, selection: Selection) -> None:
    """What the labels alone show, where the values are not yet read."""
    keep = list(selection.keep)
    for noun, labels in (("species", species), ("site", sites)):
        line = np.arange(len(labels))
        ones = np.ones(len(labels))
        lines = LabelledCells(noun, Coded(line, labels), np.zeros_like(line), 1, ones)
        found = list(totals.totals(lines, keep))
        if noun == "species":
            found += ranks.doubtful_names(labels, selection)
            found += doubtful_labels.no_species(labels, _settled(keep, found))
        found += doubtful_labels.metadata(lines, _settled(keep, found), of_counts=False)
        report([*found, *doubtful_labels.placeholders(labels, noun, keep)])


def _of_places(
    places: Sequence[Labelling], species: tuple[Array, int], count: Array, keep: list[Any]
) -> Iterator[Diagnostic]:
    sums: list[Diagnostic] = []
    for place in places:
        lines = _lines(place, *species, count)
        sums = sums or list(totals.totals(lines, keep))  # one row may have several labels
        if place.noun != "group":
            yield from doubtful_labels.metadata(lines, _settled(keep, sums), of_counts=False)
        yield from doubtful_labels.placeholders(place.coded.labels, place.noun, keep)
    yield from sums


def _settled(keep: list[Any], found: list[Diagnostic]) -> list[Any]:
    """A line gets one diagnostic at most."""
    return [*keep, *(label for each in found for label in each.subject)]


def _lines(labelling: Labelling, across: Array, length: int, count: Array) -> LabelledCells:
    noun, coded, order, where, outside = labelling
    return LabelledCells(noun, coded, across, length, count, order, where, outside or {})


def _without_gaps(codes: Array, cells_of_code: Array) -> tuple[Array, int]:
    """The codes, numbered anew without those that no cell has; and how many there are."""
    used = cells_of_code > 0
    return (codes if used.all() else (np.cumsum(used) - 1)[codes]), int(used.sum())
