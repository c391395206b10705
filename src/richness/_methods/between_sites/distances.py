"""Whole matrices of distances, for the methods that go on from them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._formulas.registry import MEASURES
from richness._formulas.settings import Settings
from richness._messages.quoting import examples
from richness._messages.reporting import collecting_diagnostics, report, warn
from richness._methods.between_sites import results
from richness._methods.common import arguments
from richness._methods.common.chosen_sites import PairedSites
from richness._methods.similarity import Similarity
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, offsets
from richness._tables.labels import Labels
from richness._tables.table import Table


class Distances(NamedTuple):
    sites: Array  # their numbers in the survey
    values: Array  # a square, with no NaN

    @classmethod
    def known(cls, sites: Array, values: Array, rank: Array) -> Distances:
        """Without the sites, such as empty ones, whose distances have no value, by rank."""
        is_unknown = np.isnan(values)
        kept = np.ones(len(sites), bool)
        while (n_unknown := is_unknown.sum(axis=1, where=kept) * kept).any():
            kept &= n_unknown < n_unknown.max()
        order = np.argsort(rank[sites])
        return cls(sites, values).take(order[kept[order]])

    def take(self, places: Array) -> Distances:
        return Distances(self.sites[places], self.values[np.ix_(places, places)])


def measure_of(name: str, settings: Settings) -> Similarity:
    chosen = arguments.names("measure", name, MEASURES, one=True)
    return Similarity(chosen, settings, distance=True)


def rank_by_label(labels: Labels) -> Array:
    """An order of the sites that no layout changes, so that a seed gives one result in them all."""
    keys = dict(zip(map(str, labels.key_names), labels.key_columns(), strict=True))
    texts = [np.array(keys[name].tolist(), object).astype(str) for name in sorted(keys)]
    return np.argsort(np.lexsort(texts))


def in_each_cell(table: Table, cell: Array, measure: Similarity) -> Iterator[Distances]:
    """One matrix at a time. ``cell`` numbers the sets of sites, which may span ``by`` groups."""
    measure.counts(measure.entries(table), table)  # which refuses, or warns of, the whole survey
    sizes = np.bincount(cell)
    remedy = "Choose fewer sites with sel() or query(), or split them with groupby()"
    check_limit("max_pairs", float(sizes.max()) ** 2 / 2, "pairs of sites", remedy)
    rank = rank_by_label(table.labels)
    is_filled = table.counts(whole=False).lengths > 0
    members = np.split(np.argsort(cell, kind="stable"), offsets(sizes)[1:-1])
    filled = (sites[is_filled[sites]] for sites in members)
    return (Distances.known(sites, _matrix(table, sites, measure), rank) for sites in filled)


def _matrix(table: Table, sites: Array, measure: Similarity) -> Array:
    if len(sites) < 2:
        return np.zeros((len(sites), len(sites)))
    part = table.as_one_group(sites)
    with collecting_diagnostics() as found:
        square = results.matrix(part, PairedSites.of(part.labels.sites, None, None), measure)
    report(each for each in found if not each.survey_wide)
    return square.values


def warn_of_sites_left_out(left_out: Array, labels: Labels, of_what: str) -> None:
    if len(left_out):
        warn(
            "sites_left_out",
            f"{len(left_out):,} site(s) have no distances, and are left out of the {of_what}: "
            f"{examples(left_out, labels.describe)}.",
            "They are empty, too small for this measure or effort, or alone in their by= group: "
            "see summary(). Leave them out knowingly with query().",
        )
