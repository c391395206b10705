"""The verbs that change a site's counts: ``sel(species=)``, ``pool`` and ``subsample``."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._formulas.estimate.subsampling import draw_individuals, draw_of_units, draw_units
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import collecting_diagnostics, warn
from richness._methods.common.sites import least_effort, warn_of_tiny_effort
from richness._stats.arrays import Array, offsets, owners, sum_of_runs
from richness._stats.counts import Counts, Frequencies, Kind
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords
from richness._tables.cells import Cells, encode
from richness._tables.effort import OfEachSite
from richness._tables.labels import Coded, Labels, SampleLabels, combine
from richness._tables.matching import positions_in
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table, View


def species_counts(table: Table, verb: str) -> Counts:
    """Those of the survey's own kind."""
    data = table.view(whole=False)
    if not isinstance(data, Counts):
        raise InputError.of(
            "no_species",
            f"Frequency counts do not say which species is which, and {verb} needs to know.",
            "Use long records or a wide table.",
        )
    return data


def unit_records(table: Table, verb: str) -> UnitRecords | None:
    """None if the table has no samples."""
    has_samples = len(table.views) > 1 or table.units is not None
    if has_samples and (table.units is None or not table.units.label_codes):
        raise InputError.of(
            "no_unit_records",
            f"{verb} needs each sample's counts, which a Survey pickled by release 0.1.0 lacks.",
            "Describe the table again.",
        )
    return table.units


def _encoded(
    table: Table, labels: Labels, records: UnitRecords, n_units: Array, population: Array | None
) -> Table:
    """The table of these samples. What was said of the old one's values is still said."""
    fractions = next((view.fractions for view in table.views.values() if view.fractions), None)
    is_whole = records.x is None or not fractions or np.all(records.x == np.floor(records.x))
    cells = Cells(
        row=owners(np.diff(records.starts)),
        species=records.species,
        count=records.x,
        site_of_sample=records.site,
        sample_labels=SampleLabels(records.label, table.sample_labels, records.label_codes),
        is_blank=n_units == 0,
        boolean=records.x is None,
        fractions=None if is_whole else fractions,
        diagnostics={kind: list(view.diagnostics) for kind, view in table.views.items()},
        are_distinct=True,
    )
    efforts = (None if values is None else OfEachSite(values) for values in (n_units, population))
    with collecting_diagnostics():
        made = encode(cells, labels, table.roles, table.kind, *efforts)
    return replace(
        made, kind_stated=table.kind_stated, diagnostics=table.diagnostics, entities=table.entities
    )


def _population(table: Table) -> Array | None:
    return table.view(whole=False).design.population if table.has_population else None


def _with_counts(table: Table, counts: Counts, x: Array, n_units: Array | None = None) -> Table:
    """A table without samples, with other values for its counts. A 0 is left out."""
    is_seen = x > 0
    starts = offsets(sum_of_runs(is_seen, counts.starts).astype(np.int64))
    if table.kind == "abundance":
        n_units = sum_of_runs(x, counts.starts)
    design = counts.design if n_units is None else replace(counts.design, effort=n_units)
    data = Counts(starts, counts.species[is_seen], x[is_seen], design)
    old = table.views[table.kind]
    fractions = old.fractions if old.fractions and np.any(x != np.floor(x)) else None
    return replace(table, views={table.kind: View(data, fractions, old.diagnostics)})


def _with_records(table: Table, records: UnitRecords, is_kept: Array, x: Array | None) -> Table:
    """The same samples, with some of their records, whose counts are ``x``."""
    starts = offsets(sum_of_runs(is_kept, records.starts).astype(np.int64))
    x = None if x is None else x[is_kept]
    records = replace(records, starts=starts, species=records.species[is_kept], x=x)
    n_units = table.views["incidence"].data.design.effort
    return _encoded(table, table.labels, records, n_units, _population(table))


def with_species(table: Table, species: list[Any]) -> Table:
    """Every site and sample stays, even if nothing is left in it."""
    counts = species_counts(table, "sel(species=)")
    if table.has_population and table.kind == "abundance":
        raise InputError.of(
            "population_unknown",
            "population= counts the individuals of all the species, so it is not that of some.",
            "Filter the table, and describe it with their own population or with none.",
        )
    found = positions_in(table.labels.species, pd.Index(species, tupleize_cols=False))
    is_wanted = np.bincount(found[found >= 0], minlength=len(table.labels.species)) > 0
    if (records := unit_records(table, "sel(species=)")) is None:
        return _with_counts(table, counts, counts.x * is_wanted[counts.species])
    return _with_records(table, records, is_wanted[records.species], records.x)


def pooled(table: Table, labels: Labels, new_site: Array, given_kind: Kind | None) -> Table:
    """Each old site that was surveyed is a sample of its new one."""
    own = species_counts(table, "pool")
    kind = given_kind or table.kind
    population = _pooled_population(table, kind, new_site)
    if kind == "abundance" and "abundance" not in table.views:
        raise InputError.of(
            "wrong_kind", "This table has no counts of individuals to pool.", "Leave out kind=."
        )
    counts = table.views.get("abundance", View(own)).data
    presences = table.views.get("incidence", View(own)).data
    assert isinstance(counts, Counts)
    assert isinstance(presences, Counts)
    x = counts.x if "abundance" in table.views else None
    if x is not None and len(presences.x) > len(x):  # some presences were not counted
        site = np.append(counts.site, presences.site)
        species = np.append(counts.species, presences.species)
        x = tally(site, species, np.append(x, 0 * presences.x))[2]
        counts = presences

    old = table.labels
    levels = [each for each in old.site_levels() if each.labels.name not in labels.site_names]
    names = [Coded(each.codes[old.site], each.labels) for each in levels]
    names = names or [Coded(0 * old.site, pd.Index([1], name="sample"))]
    codes = tuple(each.codes for each in names)
    rank = combine(names)[0].astype(np.int64)
    records = UnitRecords(new_site, rank, counts.starts, counts.species, x, codes)
    if not (was_surveyed := table.was_surveyed).all():
        records = records.take(np.flatnonzero(was_surveyed), new_site[was_surveyed])

    table = replace(
        table,
        kind=kind,
        kind_stated=table.kind_stated or given_kind is not None,
        sample_labels=tuple(each.labels for each in names),
    )
    n_units = np.bincount(records.site, minlength=len(labels)).astype(float)
    return _encoded(table, replace(labels, species=old.species), records, n_units, population)


def _pooled_population(table: Table, kind: Kind, new_site: Array) -> Array | None:
    if (population := _population(table)) is None:
        return None
    if "incidence" in (kind, table.kind):
        raise InputError.of(
            "population_unknown",
            "The samples of a pool are the former sites, and population= does not say how many "
            "such sites there are.",
            "Describe the table without population=, or describe the pools as its sites.",
        )
    return np.bincount(new_site, np.nan_to_num(population))


def subsample(table: Table, effort: float | None, random: np.random.Generator) -> Table:
    """``effort`` is None for the least above zero."""
    have = table.view().design.effort
    if effort is None:
        warn_of_tiny_effort(table)
        effort = least_effort(table)
    table = _without_smaller_sites(table, have >= effort, effort)
    data = table.view()
    n = data.design.effort
    m = np.full(len(n), effort)
    if (records := unit_records(table, "subsample")) is not None:
        if table.kind == "incidence":
            units = draw_units(records, n, m, random)
            drawn = records.take(units, records.site[units])
            return _encoded(table, table.labels, drawn, m, _population(table))
        units, listed = records.of_sites(np.arange(len(n)))
        records = records.take(units, owners(listed))  # so that each site's lie together
        assert records.x is not None
        x = draw_individuals(records.starts[offsets(listed)], records.x, int(effort), random)
        return _with_records(table, records, x > 0, x)

    counts = data if isinstance(data, Counts) else _each_species(data)
    if table.kind == "abundance":
        x = draw_individuals(counts.starts, counts.x, int(effort), random)
    else:
        x = draw_of_units(counts.x, n[counts.site], int(effort), random)
    table = _with_counts(table, counts, x, m)
    if isinstance(data, Frequencies):
        return replace(table, views={table.kind: View(table.view().frequencies())})
    return table


def _each_species(sites: Frequencies) -> Counts:
    k = sites.k.repeat(sites.f.astype(np.int64))
    starts = offsets(sites.observed.astype(np.int64))
    return Counts(starts, np.zeros(len(k), np.int32), k, sites.design)


def _without_smaller_sites(table: Table, is_kept: Array, effort: float) -> Table:
    labels = table.labels
    counted = "individuals" if table.kind == "abundance" else "sampling units"
    if not is_kept.any():
        most = table.view().design.effort.max()
        raise InputError.of(
            "no_rows",
            f"subsample() leaves no site: the most {counted} at any are {most:,.0f}.",
            "Give an effort that some site has, or 'least'.",
        )
    sites = np.flatnonzero(is_kept)
    if len(small := np.flatnonzero(~is_kept)):
        warn(
            "sites_left_out",
            f"{len(small):,} site(s) have fewer than {effort:,.0f} {counted}, and are left out of "
            f"the subsample: {examples(small, labels.describe)}.",
            f"Report them, or first leave them out with query('effort >= {effort:.0f}').",
        )
        labels, _ = SiteFacts(labels).regrouped(sites, labels.by_names, labels.site_names, "")
    return table.take(sites, labels)
