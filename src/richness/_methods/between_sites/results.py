"""Methods that compare sites: as pairs, as a matrix, or many at once."""

from dataclasses import replace
from typing import Any

import numpy as np

from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns
from richness._messages.diagnostics import Argument
from richness._methods.between_sites.measure import Measure
from richness._methods.between_sites.set_blocks import ComparedPairs, ComparedSets
from richness._methods.common import arguments
from richness._methods.common.chosen_sites import ChosenSets, PairedSites, SetChoice
from richness._methods.common.entities import what_is_counted
from richness._methods.common.listed_pairs import ListedPairs
from richness._results.rows import Rows, SpeciesCounts, Square
from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.kernels.pair_places import fill_matrix
from richness._stats.pairs.pairing import PairSource
from richness._stats.pairs.sums import IndexedPairs, Pairs
from richness._stats.set_sums import SetSums
from richness._stats.sets.site_sets import Pools
from richness._stats.tallying import tally
from richness._tables.cube_coordinates import check_cells
from richness._tables.labels import Labels
from richness._tables.table import Table

Paired = PairedSites | ListedPairs


def _check_pairs(size: float, labels: Labels, *, is_matrix: bool = False) -> None:
    remedy = Argument("each_group" if is_matrix and labels.by else "fewer_pairs")
    check_limit("max_pairs", size, "pairs of sites", remedy)


def _check_pair_rows(table: Table, sides: Paired, n_pairs: int, for_each: int = 1) -> None:
    _check_pairs(n_pairs * for_each, table.labels)
    if table.labels.cube is not None:
        check_cells(sides.n_cells(table.labels) * for_each)


def _only_distinct(rows: Rows, table: Table, sides: Paired) -> Rows:
    distinct = sides.distinct(table.labels, rows.sites)
    return rows if distinct is None else rows.take(distinct)


def shared_counts(table: Table, sides: Paired) -> Rows:
    counts = table.counts()
    pairing = sides.pairing(table.labels)
    _check_pair_rows(table, sides, len(pairing))

    def work(pairs: SetSums, rows: Array | slice) -> list[Columns]:
        assert isinstance(pairs, Pairs)
        return [{name: counts.astype(np.int64) for name, counts in pairs.joint.named.items()}]

    (columns,) = ComparedPairs(pairing).in_blocks(counts, work)
    rows = replace(sides.keys(table.labels, pairing.members()), columns=columns)
    return _only_distinct(rows, table, sides)


def pairs(table: Table, sides: Paired, measure: Measure) -> Rows:
    chosen = measure.entries(table)
    pairing = sides.pairing(table.labels)
    _check_pair_rows(table, sides, len(pairing), len(chosen))
    arguments.check_replicates(measure.settings, len(pairing))
    parts = measure.results(chosen, table, ComparedPairs(pairing))
    labels = [entry.name for entry in chosen]
    keys = replace(sides.keys(table.labels, pairing.members()), attrs=what_is_counted(table))
    rows = keys.for_each(measure.argument, labels, measure.choice.listed, parts)
    return _only_distinct(rows, table, sides)


def matrix(table: Table, sides: PairedSites, measure: Measure) -> Square:
    (entry,) = measure.entries(table)
    counts = measure.counts([entry], table)
    labels = table.labels
    pairing = sides.pairing(labels)
    rows = pairing.first
    columns = np.unique(labels.site[pairing.second])
    _check_pairs(len(rows) * len(columns) / 2, labels, is_matrix=True)
    row_of = np.searchsorted(rows, np.arange(len(labels)))
    column_of = np.searchsorted(columns, labels.site)
    values = np.full((len(rows), len(columns)), np.nan)
    source = PairSource(counts, pairing)

    def job(block: slice) -> None:
        pairs = IndexedPairs(source, block)
        first, second = pairs.members
        cells = measure.cells(entry, pairs)
        fill_matrix(values, row_of, column_of, first, second, cells)
        if pairing.triangular:
            fill_matrix(values, row_of, column_of, second, first, cells)

    run_each(job, source.blocks(), "Comparing")
    own = np.intersect1d(pairing.first, pairing.second)
    values[row_of[own], column_of[own]] = measure.diagonal(entry, table, counts.take(own))
    return Square(values, rows, columns, measure.matrix_name(entry))


def multisite(table: Table, choice: SetChoice, measure: Measure, *, as_text: bool = False) -> Rows:
    """``as_text`` is for :meth:`ChosenSets.axis`."""
    table.counts(whole=False)
    picked = ChosenSets.of(table.labels, choice)
    sets = picked.sets
    two_sites = sets.sizes.max(initial=0) <= 2
    chosen = measure.entries(table, two_sites=two_sites)
    arguments.check_replicates(measure.settings, len(sets))
    results = measure.results(chosen, table, ComparedSets(sets))
    parts = [
        intervals.blanked(part, sets.sizes == 1) if entry.two_sites else part
        for entry, part in zip(chosen, results, strict=True)
    ]
    keys = Rows(
        picked.group, [], {}, [picked.axis(table.labels, as_text)], attrs=what_is_counted(table)
    )
    labels = [entry.name for entry in chosen]
    return keys.for_each(measure.argument, labels, measure.choice.listed, parts)


def only_shared_species(table: Table, sites: Any) -> Table:
    """Just the counts that ``shared_species`` lists."""
    counts = table.counts(whole=False)
    sets = ChosenSets.of(table.labels, SetChoice(sites)).sets
    pools = Pools(counts.with_empty_site(), sets)
    is_shared = pools.is_shared[pools.pool_of_count]
    site = sets.members[pools.member_of_count[is_shared]]
    site, species, x = tally(
        site, pools.species[pools.pool_of_count[is_shared]], pools.x[is_shared]
    )
    starts = np.searchsorted(site, np.arange(len(counts) + 1))
    view = replace(table.views[table.kind], data=Counts(starts, species, x, counts.design))
    return replace(table, views={table.kind: view}, units=None)


def shared_species(table: Table, sites: Any) -> SpeciesCounts:
    counts = table.counts(whole=False).with_empty_site()
    labels = table.labels
    picked = ChosenSets.of(labels, SetChoice(sites))
    pools = Pools(counts, picked.sets)
    group = pools.set_of_pool[pools.is_shared]
    species = pools.species[pools.is_shared]
    of_shared = pools.is_shared[pools.pool_of_count]
    row = (np.cumsum(pools.is_shared) - 1)[pools.pool_of_count[of_shared]]
    site = picked.sets.members[pools.member_of_count[of_shared]]
    x = pools.x[of_shared]

    columns = np.unique(picked.site_labels)
    cells = len(species) * len(columns)
    check_limit("max_rows", cells, "counts of shared species", "Choose sites with sites=")
    values = np.full((len(species), len(columns)), np.nan)
    values[row, np.searchsorted(columns, labels.site[site])] = x
    whole = len(x) == cells and not table.views[table.kind].fractions
    return SpeciesCounts(group, species, columns, values.astype(np.int64) if whole else values)
