"""Out of a Survey: ``to_frame`` and ``occupancy``."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from richness._methods.verbs.recounting import species_counts, unit_records
from richness._results.frames import require_distinct
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, owners, sum_by
from richness._stats.counts import Counts
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table


def long_records(table: Table) -> pd.DataFrame:
    """A sample or a site with nothing in it is a record with no species."""
    data = table.view(whole=False)
    columns: list[tuple[Hashable, Any]] = []
    if not isinstance(data, Counts):
        site, entry = _with_a_row_for_each(data.starts)
        columns += [
            (name, np.append(_whole(v), 0)[entry]) for name, v in (("k", data.k), ("f", data.f))
        ]
    else:
        if (records := unit_records(table, "to_frame")) is None:
            site, entry = _with_a_row_for_each(data.starts)
            species, x = data.species, data.x
        else:
            units, listed = records.of_sites(np.arange(len(data)))
            records = records.take(units, owners(listed))
            unit, entry = _with_a_row_for_each(records.starts)
            site = records.site[unit]
            columns += [(name, labels.take(unit)) for name, labels in _samples(table, records)]
            species = records.species
            x = np.ones(len(species), bool) if records.x is None else records.x
        names = pd.Series(table.labels.species, copy=True).reindex(np.append(species, -1)[entry])
        counts = np.append(_whole(np.where(x > 0, x, np.nan)) if x.dtype != bool else x, False)
        columns += [(table.labels.species.name, names.array), ("count", counts[entry])]
    columns += [(name, _whole(values)[site]) for name, values in _efforts(table).items()]
    facts = SiteFacts(table.labels).frame()
    require_distinct([*facts, *(name for name, _ in columns)])
    of_sites = {name: facts[name].array.take(site) for name in facts}
    return pd.DataFrame(of_sites | dict(columns), copy=False)  # every column is new


def _with_a_row_for_each(starts: Array) -> tuple[Array, Array]:
    """The owner and the entry of each row. One with no entry has one row, whose entry is −1."""
    lengths = np.diff(starts)
    owner = owners(np.maximum(lengths, 1))
    has_entry = lengths[owner] > 0
    return owner, np.where(has_entry, np.cumsum(has_entry) - 1, -1)


def _whole(values: Array) -> Array:
    return values.astype(np.int64) if np.all(values == np.floor(values)) else values


def _samples(table: Table, records: UnitRecords) -> list[tuple[Hashable, pd.Index]]:
    """Each unit's labels or, if those do not tell a site's units apart, its number."""
    codes = np.column_stack([records.site, *records.label_codes])
    if codes.min(initial=0) < 0 or pd.DataFrame(codes).duplicated().any():
        return [("sample", pd.Index(records.label))]
    taken = table.labels.key_names
    return [
        ("sample" if labels.name in (None, *taken) else labels.name, labels.take(own))
        for labels, own in zip(table.sample_labels, records.label_codes, strict=True)
    ]


def _efforts(table: Table) -> dict[str, Array]:
    """What the records alone do not show."""
    found = {}
    if "incidence" in table.views:
        n = table.views["incidence"].data.design.effort
        if table.units is None or np.any(np.bincount(table.units.site, minlength=len(n)) != n):
            found["units"] = n
    if table.has_population:
        found["population"] = table.view(whole=False).design.population
    return found


def wide_table(table: Table) -> pd.DataFrame:
    counts = species_counts(table, "to_frame(wide=True)")
    column, names = _seen_species(table, counts.species)
    shape = len(counts), len(names)
    check_limit("max_rows", shape[0] * shape[1], "cells", "Leave out wide=, or select some sites")
    x = _whole(counts.x)
    matrix = np.zeros(shape, x.dtype)
    matrix[counts.site, column] = x
    keys = table.labels.key_columns()
    index = pd.MultiIndex.from_arrays(keys) if len(keys) > 1 else next(iter(keys), None)
    return pd.DataFrame(matrix, index, names, copy=False)


def occupancy(table: Table) -> Rows:
    counts = species_counts(table, "occupancy")
    labels = table.labels
    group_of_count = labels.group.repeat(counts.lengths)
    group, species, n_sites = tally(group_of_count, counts.species)
    surveyed = sum_by(labels.group, table.was_surveyed, labels.n_groups)
    columns = {
        "n_sites": n_sites.astype(np.int64),
        "share": n_sites / surveyed[group],
        "total": _whole(tally(group_of_count, counts.species, counts.x)[2]),
    }
    name: Any = labels.species.name
    return Rows(group, [], columns, [Axis(name, *_seen_species(table, species))], fill=0)


def _seen_species(table: Table, species: Array) -> tuple[Array, pd.Index]:
    """These codes, numbered anew without the species that are not among them; and their labels."""
    is_seen = np.bincount(species, minlength=len(table.labels.species)) > 0
    return (np.cumsum(is_seen) - 1)[species], table.labels.species[is_seen]
