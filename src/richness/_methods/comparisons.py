"""Methods that compare sites: as pairs, as a matrix, or many at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from richness._arrays import Array, blocks, owners, sum_by
from richness._formulas import intervals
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

Work = Callable[[Any], list[Columns]]  # takes a block of pairs or of sets
Over = Callable[[Counts, bool, Work], list[Columns]]  # runs work on them all; if true, as pairs


def _check_pairs(size: float) -> None:
    ways_out = "Choose sites with sites= and against=, or stream the pairs with Dask"
    check_limit("max_pairs", size, "pairs of sites", ways_out)


def _for_pairs(counts: Counts, pairing: Pairing, work: Work) -> list[Columns]:
    source = PairSource(counts, pairing)
    cuts = source.blocks()
    if len(cuts) == 1:
        return work(Pairs(source, cuts[0]))
    results = [
        {name: np.empty(len(pairing), column.dtype) for name, column in part.items()}
        for part in work(Pairs(source, slice(0, 0)))
    ]

    def job(block: slice) -> None:
        pairs = Pairs(source, block)
        for result, part in zip(results, work(pairs), strict=True):
            for name, column in part.items():
                result[name][pairs.place] = column

    run(job, cuts, "Comparing")
    return results


def _for_sets(counts: Counts, sets: SiteSets, work: Work, *, as_pairs: bool) -> list[Columns]:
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
    results = concatenated(parts)
    return [{name: column[back] for name, column in result.items()} for result in results]


def _blocks(counts: Counts, sets: SiteSets) -> list[slice]:
    costs = sum_by(owners(sets.sizes), counts.lengths[sets.members] + 1, len(sets))
    return blocks(costs, SET_BLOCK)


def _results(
    measure: Measure, chosen: list[Entry], table: Table, over: Over, sets: Callable[[], SiteSets]
) -> list[Columns]:
    """The result columns of each estimator or measure."""
    results: dict[str, Columns] = {}
    for batch in measure.batches(chosen):
        counts = measure.counts(batch, table)
        on_counts = partial(over, counts, batch[0].two_sites)
        if measure.settings.n_boot:
            parts = _bootstrapped(measure, batch, counts.with_empty_site(), on_counts, sets())
        else:
            parts = on_counts(partial(_analytic, measure, batch))
        results |= {entry.name: part for entry, part in zip(batch, parts, strict=True)}
    return [results[entry.name] for entry in chosen]


def _analytic(measure: Measure, batch: list[Entry], sets: Comparison) -> list[Columns]:
    return [measure.columns(measure.fit(entry, sets, errors=True), sets.shared) for entry in batch]


def _points(measure: Measure, batch: list[Entry], sets: Comparison) -> list[Columns]:
    fits = [measure.fit(entry, sets, errors=False) for entry in batch]
    return [
        {"estimate": fit.estimate, "note": fit.note, "census": np.full(len(fit.note), fit.census)}
        for fit in fits
    ]


def _bootstrapped(
    measure: Measure,
    batch: list[Entry],
    counts: Counts,
    on_counts: Callable[[Work], list[Columns]],
    sets: SiteSets,
) -> list[Columns]:
    fitted = on_counts(partial(_points, measure, batch))
    estimates = np.stack([part["estimate"] for part in fitted], axis=1)

    def variances(number: int) -> Array:
        members = counts.take(sets.take(slice(number, number + 1)).members)
        if np.isnan(estimates[number]).all() or members.design.effort.min() < 2:
            return np.full(len(batch), np.nan)
        members = members.in_standard_order()
        points = partial(_points, measure.for_replicates(members), batch)

        def statistic(drawn: Counts) -> Array:
            each = SiteSets(
                np.arange(len(drawn)), np.full(len(drawn) // len(members), len(members))
            )
            parts = _for_sets(drawn, each, points, as_pairs=batch[0].two_sites)
            values = np.stack([part["estimate"] for part in parts], axis=1)
            # A replicate in which a site caught nothing has nothing in common with the others.
            return np.where(
                (drawn.lengths.reshape(len(each), -1) == 0).any(axis=1)[:, None], 0, values
            )

        return measure.bootstrap_variance(batch[0], members, estimates[number, 0], statistic)

    spread = np.reshape(run(variances, range(len(sets)), "Bootstrapping"), estimates.shape)

    def shared() -> Array:
        return on_counts(lambda block: [{"shared": block.shared()}])[0]["shared"]

    return [
        measure.columns(Fit(variance=variance, **part), shared)
        for part, variance in zip(fitted, spread.T, strict=True)
    ]


def _pair_rows(table: Table, sides: Sides, members: Array, columns: Columns) -> Rows:
    return Rows(table.labels.group[members[0]], list(members), columns, picks=sides.picks)


def _only_distinct(rows: Rows, table: Table, sides: Sides) -> Rows:
    distinct = sides.distinct(table.labels, rows.sites)
    return rows if distinct is None else rows.take(distinct)


def shared_counts(table: Table, sides: Sides) -> Rows:
    counts, pairing = table.counts(), sides.pairing(table.labels)
    _check_pairs(len(pairing))
    (columns,) = _for_pairs(
        counts, pairing, lambda pairs: [{k: v.astype(np.int64) for k, v in pairs.joint.items()}]
    )
    return _only_distinct(_pair_rows(table, sides, pairing.members(), columns), table, sides)


def pairs(table: Table, sides: Sides, measure: Measure) -> Rows:
    chosen = arguments.entries(measure.choice, measure.registry, table)
    pairing = sides.pairing(table.labels)
    _check_pairs(len(pairing) * len(chosen))
    arguments.check_replicates(measure.settings, len(pairing))
    members = pairing.members()
    parts = _results(
        measure,
        chosen,
        table,
        lambda counts, _, work: _for_pairs(counts, pairing, work),
        lambda: SiteSets(members.T.ravel(), np.full(len(pairing), 2)),
    )
    labels = [entry.name for entry in chosen]
    keys = _pair_rows(table, sides, members, {})
    rows = keys.for_each(measure.argument, labels, measure.choice.listed, parts)
    return _only_distinct(rows, table, sides)


def matrix(table: Table, sides: Sides, measure: Measure) -> Square:
    (entry,) = arguments.entries(measure.choice, measure.registry, table)
    counts, labels = measure.counts([entry], table), table.labels
    pairing = sides.pairing(labels)
    rows, columns = pairing.first, np.unique(labels.site[pairing.second])
    _check_pairs(len(rows) * len(columns) / 2)
    row_of = np.searchsorted(rows, np.arange(len(labels)))
    column_of = np.searchsorted(columns, labels.site)
    values = np.full((len(rows), len(columns)), np.nan)
    source = PairSource(counts, pairing)

    def job(block: slice) -> None:
        pairs = Pairs(source, block)
        first, second = pairs.members
        cells = measure.cell(measure.fit(entry, pairs, errors=False))
        values[row_of[first], column_of[second]] = cells
        if pairing.triangular:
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

    def over(counts: Counts, as_pairs: bool, work: Work) -> list[Columns]:
        return _for_sets(counts.with_empty_site(), sets, work, as_pairs=as_pairs)

    results = _results(measure, chosen, table, over, lambda: sets)
    parts = [
        intervals.blanked(part, entry.two_sites & (sets.sizes == 1))
        for entry, part in zip(chosen, results, strict=True)
    ]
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
