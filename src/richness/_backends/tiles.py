"""Pairs of sites on Dask. The sites are cut into blocks, and a task takes one or two of those."""

import itertools
import math
from dataclasses import replace
from typing import Any

import dask
import dask.array as da
import numpy as np

from richness._backends import parts
from richness._backends.backend import MatrixMethod, PairMethod
from richness._backends.lazy_results import collection, gathered, lazy_like
from richness._backends.parts import Part, delayed_part
from richness._backends.sources import Source
from richness._messages.reporting import collecting_diagnostics
from richness._methods.between_sites.nearest import Nearest
from richness._methods.common.chosen_sites import PairedSites
from richness._methods.common.listed_pairs import ListedPairs
from richness._results import cubes, frames
from richness._results.labelling import labelled
from richness._results.rows import Rows
from richness._stats.arrays import Array, blocks
from richness._tables.labels import Labels
from richness._tables.table import Table


def _no_pairs(source: Source) -> tuple[Table, PairedSites]:
    """The skeleton, and a tile of it that holds no pair."""
    source.example().counts(whole=False)
    skeleton = source.skeleton()
    every = np.ones(len(skeleton.labels.sites), bool)
    none = np.zeros(len(skeleton.labels), bool)
    return skeleton, PairedSites(every, every, (none, none))


def _tiles(
    labels: Labels, members: list[Array], paired: PairedSites, *, both_ways: bool
) -> list[tuple[int, int]]:
    """The pairs of blocks that have a group in common."""
    firsts, seconds = (
        [set(labels.group[own[side[labels.site[own]]]].tolist()) for own in members]
        for side in (paired.first, paired.second)
    )
    every = itertools.product(range(len(members)), repeat=2)
    return [(a, b) for a, b in every if (a <= b or both_ways) and firsts[a] & seconds[b]]


def _both(labels: Labels, first: Part, second: Part) -> Part:
    """The two may be one block."""
    if first.sites[0] == second.sites[0]:
        return first
    without_units = (
        each._replace(value=replace(each.value, units=None)) for each in (first, second)
    )
    return parts.merged(labels, *without_units)


def _between(
    labels: Labels, first: Part, second: Part, method: PairMethod, paired: PairedSites
) -> Part:
    """The rows from the sites of one block to those of another, or else within the one."""
    both = _both(labels, first, second)
    in_first = np.isin(both.sites, first.sites)
    tile = PairedSites(
        paired.first, paired.second, None if both is first else (in_first, ~in_first)
    )
    return both._replace(value=method(both.value, tile).of_whole(both.sites, labels))


def every_pair(source: Source, method: PairMethod, sites: Any, against: Any) -> Any:
    """A partition for each tile."""
    example = source.example()
    with collecting_diagnostics():
        example.counts(whole=False)
        method(example, PairedSites.of(example.labels.sites, None, None))  # before any reading
        skeleton, none = _no_pairs(source)
        labels = frames.with_categories(skeleton.labels)
        template = frames.from_rows(method(skeleton, none), labels)
    paired = PairedSites.of(labels.sites, sites, against)
    used = np.flatnonzero((paired.first | paired.second)[labels.site])
    members = source.blocks(used, parts.TILE)
    tables = source.encoded(members)
    shared = dask.delayed(labels, traverse=False)
    task = parts.Task(_between, method, paired)
    partitions = [
        dask.delayed(_tile, pure=False)(task, shared, tables[a], tables[b])
        for a, b in _tiles(labels, members, paired, both_ways=against is not None)
    ]
    return collection(partitions, template)


def _tile(task: parts.Task, labels: Labels, first: Part, second: Part) -> Any:
    if first.sites[0] == second.sites[0]:  # each block is alone in one tile at most
        parts.warn_for_parts([[each for each in first.diagnostics if not each.survey_wide]])
    return frames.from_rows(task(labels, first, second)[0].value, labels)


def listed_pairs(source: Source, method: PairMethod, pairs: Any) -> Any:
    """Only the sites that are in some pair are encoded."""
    skeleton, _ = _no_pairs(source)
    listed = ListedPairs.of(skeleton.labels, pairs)
    with collecting_diagnostics():
        template = labelled(method(skeleton, listed), skeleton.labels)
    if not len(listed):
        return collection([], template) if skeleton.labels.cube is None else template
    members = source.blocks(listed.sites())
    tables = source.encoded(members)
    labels = source.delayed_labels()
    first_sites = np.array([own[0] for own in members])
    a, b = np.sort(np.searchsorted(first_sites, [listed.first, listed.second], "right") - 1, axis=0)
    by_tile = np.argsort(a * len(members) + b, kind="stable")
    results = []
    for own in np.split(by_tile, np.flatnonzero(np.diff((a * len(members) + b)[by_tile])) + 1):
        task = delayed_part(_of_listed, method, listed.take(own))
        results.append(task(labels, tables[a[own[0]]], tables[b[own[0]]]))
    return lazy_like(template, gathered(listed.in_order, labels, results))


def _of_listed(
    labels: Labels, first: Part, second: Part, method: PairMethod, listed: ListedPairs
) -> Part:
    both = _both(labels, first, second)
    rows = method(both.value, listed.among(both.sites))
    return both._replace(value=rows.of_whole(both.sites, labels))


def nearest_sites(source: Source, nearest: Nearest) -> Any:
    """Each tile gives its own nearest, and each block then keeps the best of its tiles'."""
    skeleton, none = _no_pairs(source)
    nearest = nearest.within(skeleton.labels)
    with collecting_diagnostics():
        template = labelled(nearest.ranked(nearest.candidates(skeleton, none)), skeleton.labels)
    paired = PairedSites(none.first, none.second)
    members = source.blocks(most_sites=parts.TILE)
    tables = source.encoded(members)
    labels = source.delayed_labels()
    of_block: list[list[Any]] = [[] for _ in members]
    for a, b in _tiles(skeleton.labels, members, paired, both_ways=False):
        found = delayed_part(_between, nearest.candidates, paired)(labels, tables[a], tables[b])
        for block in {a, b}:
            of_block[block].append(found)
    best = [
        delayed_part(_best_of_block, nearest, own)(*found)
        for own, found in zip(members, of_block, strict=True)
    ]
    return lazy_like(template, gathered(nearest.ranked, labels, best))


def _best_of_block(*given: Any) -> Part:
    *found, nearest, sites = given
    rows = Rows.joined([part.value for part in found])
    return Part(sites, nearest.best_of(rows.take(np.flatnonzero(np.isin(rows.sites[0], sites))))[0])


def matrix(source: Source, method: MatrixMethod, sites: Any, against: Any) -> Any:
    """For an array whose labels a verb has changed. A block has some sites, in all the groups."""
    example = source.example()
    with collecting_diagnostics():
        example.counts(whole=False)
        title = method(example, PairedSites.of(example.labels.sites, None, None)).name
    labels, n_records = source.census()
    assert labels.cube is not None
    paired = PairedSites.of(labels.sites, sites, against)
    costs = np.maximum(np.bincount(labels.site, n_records) / parts.RECORDS, 1 / parts.TILE)
    block = np.zeros(len(labels.sites), int)
    for number, cut in enumerate(blocks(costs, 1)):
        block[cut] = number
    tables = source.encoded([np.flatnonzero(block[labels.site] == n) for n in range(block[-1] + 1)])
    cells = tuple(labels.cube.dims.values())
    found: dict[tuple[int, int], Any] = {}
    rows, columns = (np.unique(block[side]).tolist() for side in (paired.first, paired.second))
    for a, b in itertools.product(rows, columns):
        if a > b and np.array_equal(paired.first, paired.second):
            found[a, b] = found[b, a].swapaxes(-1, -2)  # exactly symmetric, at half the work
            continue
        own = PairedSites(paired.first & (block == a), paired.second & (block == b))
        task = parts.delayed(_square, method, own)(source.delayed_labels(), tables[a], tables[b])
        found[a, b] = da.from_delayed(task[0], (*cells, *map(len, own.picks)), float)
    values = da.block([[found[a, b] for b in columns] for a in rows])
    values = da.moveaxis(values, (-2, -1), (0, 1))
    return cubes.labelled_square(values, paired.picks, title, labels, labels.cube)


def _square(
    labels: Labels, first: Part, second: Part, method: MatrixMethod, paired: PairedSites
) -> Array:
    assert labels.cube is not None
    both = _both(labels, first, second)
    square = method(both.value, paired)
    cells = tuple(labels.cube.dims.values())
    rows = both.sites[square.rows]
    values = np.full((math.prod(cells), *map(len, paired.picks)), np.nan)
    cell = labels.cell_of_group[labels.group[rows]]
    values[cell, np.searchsorted(paired.picks[0], labels.site[rows])] = square.values
    return values.reshape(*cells, *values.shape[1:])
