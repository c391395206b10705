"""One table from those of several parts of a survey, and one with no counts at all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from richness._stats.arrays import Array, offsets
from richness._stats.counts import Counts, Design, Frequencies
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords
from richness._tables.labels import Coded, Labels, combine
from richness._tables.table import Table, View


def stacked(tables: Sequence[Table], order: Array, labels: Labels) -> Table:
    """``order`` takes the sites of one table after those of another to those of ``labels``."""
    species, species_codes = _in_common([table.labels.species for table in tables])
    labels = replace(labels, species=species)
    first = tables[0]
    if len(tables) == 1:
        return first.take(order, labels)
    views = {}
    for kind in set(first.views).intersection(*(table.views for table in tables)):
        own = [table.views[kind] for table in tables]
        fractions = next((view.fractions for view in own if view.fractions), None)
        # What is said of a view is said of the whole survey only if it holds for every part.
        said = own[0].diagnostics if all(view.diagnostics for view in own) else ()
        views[kind] = View(_data([view.data for view in own], species_codes), fractions, said)
    is_blank = ~np.concatenate([table.was_surveyed for table in tables])
    whole = replace(first, labels=labels, views=views, units=None, is_blank=is_blank)
    if all(table.units is not None for table in tables):
        whole = _with_units(whole, tables, species_codes)
    return whole.take(order, labels)


def _in_common(parts: Sequence[pd.Index]) -> tuple[pd.Index, list[Array]]:
    """All the labels, and for each part the new codes of its own, followed by a blank's."""
    if all(part.equals(parts[0]) for part in parts):
        return parts[0], [np.append(np.arange(len(parts[0]), dtype=np.int32), -1)] * len(parts)
    codes, labels = Coded.of(parts[0].append(list(parts[1:])))
    cuts = offsets(np.array([len(part) for part in parts]))[1:-1]
    return labels, [np.append(own, np.int32(-1)) for own in np.split(codes, cuts)]


def _data(parts: Sequence[Counts | Frequencies], species: list[Array]) -> Counts | Frequencies:
    starts = offsets(np.concatenate([part.lengths for part in parts]))
    design = Design.stack([part.design for part in parts])
    if counts := [part for part in parts if isinstance(part, Counts)]:
        codes = [new[part.species] for new, part in zip(species, counts, strict=True)]
        x = np.concatenate([part.x for part in counts])
        return Counts(starts, np.concatenate(codes).astype(np.int32), x, design)
    sites = [part.frequencies() for part in parts]
    k = np.concatenate([part.k for part in sites])
    return Frequencies(starts, k, np.concatenate([part.f for part in sites]), design)


def _with_units(whole: Table, tables: Sequence[Table], species: list[Array]) -> Table:
    parts = [table.units for table in tables if table.units is not None]
    first_site = offsets(np.array([len(table.labels) for table in tables]))
    columns = []
    for number in range(len(whole.sample_labels)):
        labels, codes = _in_common([table.sample_labels[number] for table in tables])
        own = [new[part.label_codes[number]] for new, part in zip(codes, parts, strict=True)]
        columns.append(Coded(np.concatenate(own), labels))
    site = np.concatenate([part.site + n for part, n in zip(parts, first_site, strict=False)])
    rank = combine(columns)[0].astype(np.int64)
    if len(tally(site, rank + 1)[0]) < len(rank):  # a site has a label twice, as in SampleLabels
        rank = np.argsort(np.argsort(rank, kind="stable"))
    counts = [part.x for part in parts if part.x is not None]
    units = UnitRecords(
        site,
        rank,
        offsets(np.concatenate([np.diff(part.starts) for part in parts])),
        np.concatenate([new[part.species] for new, part in zip(species, parts, strict=True)]),
        np.concatenate(counts) if len(counts) == len(parts) else None,
        tuple(column.codes for column in columns),
    )
    return replace(whole, units=units, sample_labels=tuple(column.labels for column in columns))


def as_frequencies(table: Table) -> Table:
    """It forgets which species is which, and is far smaller."""
    views = {
        kind: replace(view, data=view.data.frequencies()) for kind, view in table.views.items()
    }
    labels = replace(table.labels, species=table.labels.species[:0])
    return replace(table, labels=labels, views=views, units=None)


def empty_like(example: Table, labels: Labels) -> Table:
    """With nothing at any site. A method gives it a result of the same form as the real one's."""
    none = np.zeros(0, np.int32)
    zeros = np.zeros(len(labels))
    starts = np.zeros(len(labels) + 1, np.int64)
    views = {
        kind: View(Counts(starts, none, np.zeros(0), Design(kind, zeros, zeros * np.nan)))
        for kind in example.views
    }
    units = example.units and example.units.take(none, none)
    return replace(example, labels=labels, views=views, units=units, is_blank=None)
