"""``overlap``: the regions of a Venn diagram."""

import itertools
from typing import Any

import numpy as np

from richness._formulas.beta.overlap import possible_regions, regions_of_totals
from richness._formulas.registry import RICHNESS, SHARED, Entry
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.intervals import Columns
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._messages.errors import InputError, LimitError
from richness._methods.between_sites.set_blocks import ComparedSets
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.chosen_sites import ChosenSets, SetChoice
from richness._methods.estimate.richness import analytic_columns
from richness._methods.shared import Shared
from richness._results.rows import Rows
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, offsets, sum_by
from richness._stats.counts import Frequencies
from richness._stats.sets import pooled_samples
from richness._stats.sets.site_sets import SiteSets
from richness._tables.table import Table

MOST_SITES = 8
ESTIMATORS = {name: SHARED[name] for name in ("chao", "ensemble")}


class TooManySites(InputError, LimitError):
    """Too much to ask, but past a limit that no option raises."""


def overlap(table: Table, estimator: Choice, sites: Any, settings: Settings) -> Rows:
    counts = table.counts()
    whole = _diagrams(table, sites)
    subsets, diagrams = _subsets(whole)
    entries = arguments.entries(estimator, ESTIMATORS, table)
    totals = Shared(estimator, settings).results(entries, table, ComparedSets(subsets.sets))
    keys = Rows(subsets.group, [], {}, [subsets.axis(table.labels, as_text=True)])
    pooled = pooled_samples.pool_efforts(counts.with_empty_site(), whole.sets).pooled
    parts = [
        _noted_if_above(_regions(shared, diagrams), _upper(entry, pooled, table, settings), keys)
        for entry, shared in zip(entries, totals, strict=True)
    ]
    return keys.for_each("estimator", [entry.name for entry in entries], estimator.listed, parts)


def observed_overlap(table: Table, sites: Any) -> Rows:
    """The column ``observed`` alone, which needs no whole counts."""
    counts = table.counts(whole=False)
    subsets, diagrams = _subsets(_diagrams(table, sites))
    (seen,) = ComparedSets(subsets.sets).in_blocks(counts, lambda sets, _: [{"n": sets.shared()}])
    columns = {"observed": _observed_regions(seen["n"], diagrams)}
    return Rows(subsets.group, [], columns, [subsets.axis(table.labels, as_text=True)])


def _diagrams(table: Table, sites: Any) -> ChosenSets:
    """The sites of each group's diagram."""
    whole = ChosenSets.of(table.labels, SetChoice(sites))
    if whole.sets.sizes.max() > MOST_SITES:
        raise TooManySites.of(
            "too_many_sites",
            f"overlap takes up to {MOST_SITES} sites, since each one doubles the regions, and "
            f"there are {whole.sets.sizes.max():,}.",
            "Choose some with sites=, or pool them into larger sites, or use shared_pairs.",
        )
    return whole


def _subsets(whole: ChosenSets) -> tuple[ChosenSets, list[Array]]:
    """Every subset of each set: the single sites, then the pairs, and so on.

    Also gives, for the diagrams of each size, the rows of their subsets in the order of the bits.
    """
    n_subsets = 2**whole.sets.sizes - 1
    check_limit("max_combinations", n_subsets.sum(), "subsets of sites", "Choose fewer with sites=")
    first_row = offsets(n_subsets)
    holds = np.zeros((first_row[-1], MOST_SITES), bool)
    diagrams = []
    for size in np.unique(whole.sets.sizes):
        bits = [
            sum(1 << site for site in subset)
            for count in range(1, size + 1)
            for subset in itertools.combinations(range(size), count)
        ]
        rows = first_row[:-1][whole.sets.sizes == size, None] + np.argsort(bits)
        holds[rows, :size] = (np.arange(1, 2**size)[:, None] >> np.arange(size)) & 1
        diagrams.append(rows)
    row, place = np.nonzero(holds)
    member = whole.sets.starts[:-1].repeat(n_subsets)[row] + place
    sets = SiteSets(whole.sets.members[member], holds.sum(axis=1))
    chosen = ChosenSets(sets, whole.group.repeat(n_subsets), whole.site_labels[member], listed=True)
    return chosen, diagrams


def _observed_regions(seen: Array, diagrams: list[Array]) -> Array:
    observed = np.empty(len(seen), np.int64)
    for rows in diagrams:
        observed[rows] = regions_of_totals(seen[rows])
    return observed


def _regions(shared: Columns, diagrams: list[Array]) -> Columns:
    """A site with no estimate counts as observed, and the regions that include it are blank."""
    seen = shared["observed"].astype(float)
    blank = shared["note"] >= NO_VALUE
    totals = np.where(blank, seen, shared["estimate"])
    estimate = np.empty(len(seen))
    moved = np.empty(len(seen), bool)
    for rows in diagrams:
        estimate[rows], moved[rows] = possible_regions(totals[rows], seen[rows])
    failed = Note.NOT_CONVERGED.where(np.isnan(estimate))
    return {
        "observed": _observed_regions(seen, diagrams),
        "estimate": np.where(blank, np.nan, estimate),
        "note": most_serious(shared["note"] * blank, failed, Note.CLIPPED.where(moved)),
    }


def _upper(entry: Entry, pooled: Frequencies, table: Table, settings: Settings) -> Array:
    """For each diagram, the upper limit of the richness of its sites as one."""
    own = arguments.entry_for(str(entry.diagonal), RICHNESS, table)
    return analytic_columns(own, pooled, settings)["upper"]


def _noted_if_above(regions: Columns, upper: Array, keys: Rows) -> Columns:
    """With a note on every region of a diagram that holds more species than that in all."""
    in_all = sum_by(keys.group, np.nan_to_num(regions["estimate"]), len(upper))
    is_above = (in_all > upper * (1 + ROUNDING))[keys.group]
    return regions | {"note": most_serious(regions["note"], Note.EXCEEDS_POOL.where(is_above))}
