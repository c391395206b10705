"""Methods that compare sites: as pairs, as a matrix, or many at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from richness._arrays import Array, blocks, owners, sum_by
from richness._formulas import intervals, resampling
from richness._formulas.intervals import Columns, Fit
from richness._formulas.registry import Entry
from richness._methods import arguments
from richness._methods.measures import Measure
from richness._methods.selection import ChosenSets, Sides
from richness._options import check_limit
from richness._parallel import run
from richness._results.rows import Rows, SpeciesCounts, Square, concatenated
from richness._stats.comparison import Comparison, SiteSums
from richness._stats.counts import Counts
from richness._stats.pairs import Pairing, Pairs, PairSource
from richness._stats.sets import Sets, SiteSets
from richness._tables.table import Table

SET_BLOCK = 2**17  # counts

Work = Callable[[Any], Columns]  # takes a block of pairs or of sets


def _check_pairs(size: float) -> None:
    ways_out = "Choose sites with sites= and against=, or stream the pairs with Dask"
    check_limit("max_pairs", size, "pairs of sites", ways_out)


def _for_pairs(counts: Counts, pairing: Pairing, work: Work) -> Columns:
    source = PairSource(counts, pairing)
    nothing = work(Pairs(source, slice(0, 0)))
    columns = {name: np.empty(len(pairing), column.dtype) for name, column in nothing.items()}

    def job(block: slice) -> None:
        pairs = Pairs(source, block)
        for name, column in work(pairs).items():
            columns[name][pairs.place] = column

    run(job, source.blocks(), "Comparing")
    return columns


def _for_sets(counts: Counts, sets: SiteSets, work: Work, *, as_pairs: bool = False) -> Columns:
    """Sets of two go the way of pairs, so the two agree. ``as_pairs`` sends single sites too."""
    paired = (sets.sizes == 2) | as_pairs
    parts, rest = [], sets.take(~paired)
    if paired.any() or not len(sets):
        ends = sets.members[sets.starts[:-1][paired]], sets.members[sets.starts[1:][paired] - 1]
        parts.append(_for_pairs(counts, Pairing.zipped(*ends), work))
    if len(rest):
        sums = SiteSums(counts)
        parts += run(
            lambda block: work(Sets(sums, rest.take(block))), _blocks(counts, rest), "Comparing"
        )
    back = np.argsort(np.argsort(~paired, kind="stable"))
    return {name: column[back] for name, column in concatenated(parts).items()}


def _blocks(counts: Counts, sets: SiteSets) -> list[slice]:
    costs = sum_by(owners(sets.sizes), counts.lengths[sets.members] + 1, len(sets))
    return blocks(costs, SET_BLOCK)


def _results(
    measure: Measure,
    entry: Entry,
    counts: Counts,
    over: Callable[[Work], Columns],
    sets: Callable[[], SiteSets],
) -> Columns:
    """The result columns of one estimator or measure. ``over`` runs work on all the sets."""
    settings = measure.settings
    if not settings.n_boot:
        return over(
            lambda block: measure.columns(measure.fit(entry, block, errors=True), block.shared)
        )

    def point(block: Comparison) -> Columns:
        fit = measure.fit(entry, block, errors=False)
        census = np.broadcast_to(fit.census, fit.estimate.shape)
        return {"estimate": fit.estimate, "note": fit.note, "census": census}

    fitted, all_sets = over(point), sets()

    def variance(number: int) -> float:
        members = counts.take(all_sets.take(slice(number, number + 1)).members)
        estimate = fitted["estimate"][number]
        if np.isnan(estimate) or members.design.effort.min() < 2:
            return np.nan

        def statistic(drawn: Counts) -> Array:
            sizes = np.full(len(drawn) // len(members), len(members))
            each = SiteSets(np.arange(len(drawn)), sizes)
            return _for_sets(drawn, each, point, as_pairs=entry.two_sites)["estimate"][:, None]

        return resampling.variance(measure.replicates(entry, members, estimate), statistic)[0]

    variances = np.array(run(variance, range(len(all_sets)), "Bootstrapping"), dtype=float)
    return measure.columns(
        Fit(variance=variances, **fitted), lambda: over(lambda block: {"n": block.shared()})["n"]
    )


def _pair_rows(table: Table, sides: Sides, members: Array, columns: Columns) -> Rows:
    return Rows(table.labels.group[members[0]], list(members), columns, picks=sides.picks)


def _only_distinct(rows: Rows, table: Table, sides: Sides) -> Rows:
    distinct = sides.distinct(table.labels, rows.sites)
    return rows if distinct is None else rows.take(distinct)


def shared_counts(table: Table, sides: Sides) -> Rows:
    counts, pairing = table.counts(), sides.pairing(table.labels)
    _check_pairs(len(pairing))
    columns = _for_pairs(
        counts, pairing, lambda pairs: {k: v.astype(np.int64) for k, v in pairs.joint.items()}
    )
    return _only_distinct(_pair_rows(table, sides, pairing.members(), columns), table, sides)


def pairs(table: Table, sides: Sides, measure: Measure) -> Rows:
    chosen = arguments.entries(measure.choice, measure.registry, table)
    data = [measure.counts(entry, table) for entry in chosen]
    pairing = sides.pairing(table.labels)
    _check_pairs(len(pairing) * len(chosen))
    arguments.check_replicates(measure.settings, len(pairing))
    members = pairing.members()
    parts = [
        _results(
            measure,
            entry,
            counts,
            lambda work, counts=counts: _for_pairs(counts, pairing, work),  # type: ignore[misc]
            lambda: SiteSets(members.T.ravel(), np.full(len(pairing), 2)),
        )
        for entry, counts in zip(chosen, data, strict=True)
    ]
    labels = [entry.name for entry in chosen]
    keys = _pair_rows(table, sides, members, {})
    rows = keys.for_each(measure.argument, labels, measure.choice.listed, parts)
    return _only_distinct(rows, table, sides)


def matrix(table: Table, sides: Sides, measure: Measure) -> Square:
    (entry,) = arguments.entries(measure.choice, measure.registry, table)
    counts, labels = measure.counts(entry, table), table.labels
    pairing = sides.pairing(labels)
    rows, columns = pairing.first, np.unique(labels.site[pairing.second])
    _check_pairs(len(rows) * len(columns) / 2)
    row_of = np.searchsorted(rows, np.arange(len(labels)))
    column_of = np.searchsorted(columns, labels.site)
    values = np.full((len(rows), len(columns)), np.nan)
    source, mirrored = PairSource(counts, pairing), pairing.first is pairing.second

    def job(block: slice) -> None:
        pairs = Pairs(source, block)
        first, second = pairs.members
        cells = measure.cell(measure.fit(entry, pairs, errors=False))
        values[row_of[first], column_of[second]] = cells
        if mirrored:
            values[row_of[second], column_of[first]] = cells

    run(job, source.blocks(), "Comparing")
    own = np.intersect1d(pairing.first, pairing.second)
    values[row_of[own], column_of[own]] = measure.diagonal(entry, table, counts.take(own))
    return Square(values, rows, columns, entry.name)


def multisite(table: Table, sites: Any, order: Any, measure: Measure) -> Rows:
    table.counts(whole=False)
    picked = ChosenSets.of(table.labels, sites, order)
    sets = picked.sets
    two_sites = sets.sizes.max(initial=0) <= 2
    chosen = arguments.entries(measure.choice, measure.registry, table, two_sites=two_sites)
    arguments.check_replicates(measure.settings, len(sets))
    parts = []
    for entry in chosen:
        counts = measure.counts(entry, table).with_empty_site()

        def over(work: Work, entry: Entry = entry, counts: Counts = counts) -> Columns:
            return _for_sets(counts, sets, work, as_pairs=entry.two_sites)

        part = _results(measure, entry, counts, over, lambda: sets)
        parts.append(intervals.blanked(part, entry.two_sites & (sets.sizes == 1)))
    keys = Rows(picked.group, [], {}, [picked.axis(table.labels)])
    labels = [entry.name for entry in chosen]
    return keys.for_each(measure.argument, labels, measure.choice.listed, parts)


def shared_species(table: Table, sites: Any) -> SpeciesCounts:
    counts, labels = table.counts(whole=False).with_empty_site(), table.labels
    picked = ChosenSets.of(labels, sites, None)
    group, species, row, site, x = Sets(SiteSums(counts), picked.sets).shared_entries()
    columns = np.unique(picked.site_labels)
    cells = len(species) * len(columns)
    check_limit("max_rows", cells, "counts of shared species", "Choose sites with sites=")
    values = np.full((len(species), len(columns)), np.nan)
    values[row, np.searchsorted(columns, labels.site[site])] = x
    whole = len(x) == cells and not table.views[table.kind].fractions
    return SpeciesCounts(group, species, columns, values.astype(np.int64) if whole else values)
