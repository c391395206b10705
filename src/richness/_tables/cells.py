"""From the cells that a layout finds to the encoded table."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.reporting import report
from richness._runtime.caching import cached
from richness._stats.arrays import Array, sum_of_runs
from richness._stats.counts import Counts, Design, Kind
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords
from richness._tables import effort
from richness._tables.labels import Labels, SampleLabels
from richness._tables.table import Table, View
from richness._tables.taxa.collapsing import Collapse

MOST_LAYERS = 3  # in which a list of presences may have one species
ONLY_PRESENCE = Diagnostic(
    "only_presence",
    "Every count is 0 or 1, but for any few repeated records, yet the table is treated as "
    "abundance, so presences will be taken for singletons.",
    phrase(
        "For presence data, give {sample} and {}, or use {presence_measure}. If these are counts "
        "of individuals, pass {}.",
        Argument("kind", "incidence"),
        Argument("kind", "abundance"),
    ),
    survey_wide=True,
)


@dataclass(frozen=True)
class Cells:
    """Species that were seen. The same species may come up many times in a row."""

    row: Array  # a sample or, without samples, a site
    species: Array
    count: Array | None  # None if each cell is one; 0 for a presence that was not counted
    site_of_sample: Array | None = None
    sample_labels: SampleLabels | None = None
    taken: Array | None = None  # which samples were taken; by default, all
    unlisted: Array | int = 0  # for each site, further samples that were taken and held nothing
    is_blank: Array | None = None  # which sites are listed but were not surveyed, if any
    boolean: bool = False
    fractions: Diagnostic | None = None
    diagnostics: dict[Kind, list[Diagnostic]] = field(default_factory=dict)
    are_distinct: bool = False  # each species comes up once in a row, and the rows are in order

    @cached
    def by_row(self) -> tuple[Array, Array, Array]:
        """The row, the species and the summed count of each that has any."""
        if self.are_distinct:
            return self.row, self.species, np.ones(0) if self.count is None else self.count
        return tally(self.row, self.species, self.count)

    @cached
    def by_site(self) -> tuple[Array, Array, Array]:
        """The site, the species and the summed count of each that has one."""
        site = self.row if self.site_of_sample is None else self.site_of_sample[self.row]
        site, species, x = tally(site, self.species, self.count)
        return (site, species, x) if x.all() else (site[x > 0], species[x > 0], x[x > 0])


def encode(
    cells: Cells,
    labels: Labels,
    roles: dict[str, str],
    kind: Any,
    units: Any,
    population: Any,
    *,
    collapse: tuple[Collapse, Array] | None = None,
) -> Table:
    """Encode every kind of data that the cells can give.

    ``collapse`` comes with the line of each cell: its record, or its place along the species.
    """
    units = effort.per_site("units", units, labels)
    population = effort.per_site("population", population, labels)
    has_samples = cells.site_of_sample is not None
    own = effort.choose_kind(
        kind,
        units=units is not None,
        samples=has_samples,
        presence=cells.count is None or cells.boolean,
    )
    of_abundance = tuple(cells.diagnostics.get("abundance", ()))
    of_incidence = tuple(cells.diagnostics.get("incidence", ()))
    if collapse is not None:
        if own == "abundance" and kind is None and _only_presence(cells, cells.by_site[2]):
            of_abundance += (ONLY_PRESENCE,)  # which the sums would hide
        cells = _collapsed(cells, *collapse, own)
        labels = replace(labels, species=collapse[0].target.labels)

    def view(as_kind: Kind, entries: tuple[Array, Array, Array], n: Array, **more: Any) -> View:
        design = effort.design(as_kind, n, population if as_kind == own else None, labels)
        return View(_matrix(*entries, design), **more)

    views: dict[Kind, View] = {}
    records = None
    if cells.site_of_sample is not None:
        sample, species, in_sample = cells.by_row
        records = _unit_records(cells, sample, species, in_sample)
        n = np.bincount(records.site, minlength=len(labels)).astype(np.float64) + cells.unlisted
        if units is not None:
            n = effort.checked_units(units, n, "The number of samples", labels)
        entries = tally(cells.site_of_sample[sample], species)
        views["incidence"] = view("incidence", entries, n, diagnostics=of_incidence)

    if own == "abundance" or (has_samples and not cells.boolean):
        site, _, x = entries = cells.by_site
        if kind != "abundance" and ONLY_PRESENCE not in of_abundance and _only_presence(cells, x):
            of_abundance += (ONLY_PRESENCE,)
        n = sum_of_runs(x, _starts(site, len(labels)))
        views["abundance"] = view(
            "abundance", entries, n, fractions=cells.fractions, diagnostics=of_abundance
        )
    elif not has_samples:
        site, _, x = entries = cells.by_site
        n = effort.units_for_frequencies(units, site, x, labels)
        # These frequencies are sums of counts too.
        views["incidence"] = view(
            "incidence", entries, n, fractions=cells.fractions, diagnostics=of_abundance
        )

    report(views[own].diagnostics)
    return Table(
        labels,
        own,
        views,
        roles,
        kind is not None,
        population is not None,
        units=records,
        sample_labels=cells.sample_labels.columns if cells.sample_labels else (),
        is_blank=cells.is_blank,
    )


def _collapsed(cells: Cells, collapse: Collapse, line: Array, kind: Kind) -> Cells:
    are_frequencies = kind == "incidence" and cells.site_of_sample is None
    count = None if cells.boolean else cells.count
    row, species, count = collapse.of_cells(cells.row, line, count, are_frequencies=are_frequencies)
    if cells.boolean:  # two species of one genus are one presence
        row, species, _ = tally(row, species)
        count = np.ones(len(row))
    has_fractions = cells.fractions and count is not None and np.any(count != np.floor(count))
    fractions = cells.fractions if has_fractions else None
    return replace(
        cells, row=row, species=species, count=count, fractions=fractions, are_distinct=False
    )


def _unit_records(cells: Cells, sample: Array, species: Array, x: Array) -> UnitRecords:
    """From the distinct records, in the order of their samples."""
    assert cells.site_of_sample is not None
    assert cells.sample_labels is not None
    n_samples = len(cells.site_of_sample)
    taken = np.arange(n_samples) if cells.taken is None else np.flatnonzero(cells.taken)
    starts = np.append(np.searchsorted(sample, taken), len(sample))
    label = cells.sample_labels.rank[taken].astype(np.int64)
    codes = tuple(column[taken] for column in cells.sample_labels.codes)
    site = cells.site_of_sample[taken]
    species = species.astype(np.int32)
    return UnitRecords(site, label, starts, species, None if cells.boolean else x, codes)


def _only_presence(cells: Cells, sums: Array) -> bool:
    """Whether hardly any cell is above 1 once its repeats are added up, as for two layers."""
    if not len(sums) or cells.fractions or (cells.count is not None and cells.count.max() > 1):
        return False
    by_row = sums if cells.site_of_sample is None else cells.by_row[2]
    if by_row.max() not in range(1, MOST_LAYERS + 1):
        return False
    allowed = max(len(by_row) // 20, len(by_row) >= 10)
    return bool(np.count_nonzero(by_row > 1) <= allowed)


def _matrix(site: Array, species: Array, x: Array, design: Design) -> Counts:
    return Counts(
        _starts(site, len(design.effort)), species.astype(np.int32, copy=False), x, design
    )


def _starts(site: Array, n_sites: int) -> Array:
    return np.searchsorted(site, np.arange(n_sites + 1, dtype=site.dtype))
