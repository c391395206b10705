"""``compare``: whether groups of sites differ in diversity."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from richness._formulas.compare import group_means, holm, welch_test
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import RESULT, Columns, Fit
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._messages.diagnostics import Argument, Diagnostic, literal, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import report, warn
from richness._methods.common.arguments import Choice, Coverage
from richness._methods.common.groups import SiteGroups
from richness._methods.common.sites import missing_singletons
from richness._methods.rarefaction.curves import at_one_coverage
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, sum_by
from richness._stats.tallying import tally
from richness._tables.labels import Labels
from richness._tables.table import Table

# A site with one of these is not soundly at the coverage, and so neither is its group's mean.
INHERITED_NOTES = (Note.FAR_EXTRAPOLATION, Note.CLIPPED, Note.EMPTY)
COLUMNS = ("coverage", "n_1", "n_2", "mean_1", "mean_2", *RESULT, "p_value", "p_holm")
TESTS_EFFORT = Diagnostic(
    "no_singletons",
    "Without singletons every sample looks complete, so equal coverage does not allow for effort. "
    "The test then finds a difference wherever the groups differ in sequencing depth.",
    "Compare the rows of standardize(effort=...) instead.",
)


def compare(
    table: Table, given: Any, q: Choice, coverage: Coverage, settings: Settings
) -> tuple[Rows, Labels]:
    """The rows, and their labels, which lack the ``by`` column that served as the groups."""
    groups = SiteGroups.of("groups", given, table.labels)
    if len(groups.names) < 2:
        raise InputError.of(
            "one_group",
            f"Every site is in the group {examples(groups.names)}, so there is nothing to compare.",
            "Give groups= at least two different groups.",
        )
    labels, cell_of_site = groups.other_by(table.labels)
    n_rows = labels.n_groups * len(groups.names) * (len(groups.names) - 1) // 2 * len(q.values)
    check_limit("max_pairs", n_rows, "pairs of groups", "Give fewer groups")
    # A Dataset has each pair in both orders, as it does for pairs of sites.
    pairs = _GroupPairs.of(labels.n_groups, len(groups.names), both_orders=labels.cube is not None)

    target, standardized = at_one_coverage(table, coverage or "common", q, settings)
    _warn_of_sites_left_out(standardized, table.labels)
    has_value = np.isfinite(standardized[0]["estimate"])
    _warn_of_revisits(groups, cell_of_site, has_value, table.labels)
    _warn_of_lone_groups(groups, cell_of_site, labels)
    if missing_singletons(table.view()):
        report([TESTS_EFFORT])
    group_of_site = cell_of_site * len(groups.names) + groups.codes
    parts = [
        {"coverage": np.full(len(pairs.cell), target[0])}
        | _differences(sites, group_of_site, pairs, settings.level)
        for sites in standardized
    ]
    axes = [Axis("group_1", pairs.first, groups.names), Axis("group_2", pairs.second, groups.names)]
    rows = Rows(pairs.cell, [], {}, axes).for_each("q", q.values, q.listed, parts)
    return replace(rows, columns={name: rows.columns[name] for name in COLUMNS}), labels


@dataclass(frozen=True)
class _GroupPairs:
    """Every pair of groups in every cell of ``by``."""

    n_cells: int
    n_groups: int
    cell: Array
    first: Array
    second: Array

    @classmethod
    def of(cls, n_cells: int, n_groups: int, both_orders: bool) -> _GroupPairs:
        square = ~np.eye(n_groups, dtype=bool)
        wanted = square if both_orders else np.triu(square)
        cell, first, second = np.nonzero(np.broadcast_to(wanted, (n_cells, *square.shape)))
        return cls(n_cells, n_groups, cell, first, second)

    def holm(self, p_values: Array) -> Array:
        """Adjusted among the distinct pairs of each cell."""
        low = np.minimum(self.first, self.second)
        high = np.maximum(self.first, self.second)
        _, pair = np.unique(low * self.n_groups + high, return_inverse=True)
        by_cell = np.empty((self.n_cells, pair.max() + 1))
        by_cell[self.cell, pair] = p_values
        return holm(by_cell)[self.cell, pair]


def _differences(sites: Columns, group_of_site: Array, pairs: _GroupPairs, level: float) -> Columns:
    note = np.where(np.isin(sites["note"], INHERITED_NOTES), sites["note"], np.int8(Note.NONE))
    values = Fit(sites["estimate"], sites["se"] ** 2, note)
    means = group_means(values, group_of_site, pairs.n_cells * pairs.n_groups)
    # One site without singletons may be complete. Where most are, they were likely filtered.
    n_lacking = sum_by(group_of_site, sites["note"] == Note.NO_SINGLETONS, len(means.n))
    filtered = Note.NO_SINGLETONS.where(n_lacking > means.n / 2)
    means = means._replace(note=most_serious(means.note, filtered))
    first = means.take(pairs.cell * pairs.n_groups + pairs.first)
    second = means.take(pairs.cell * pairs.n_groups + pairs.second)
    tested = welch_test(first, second, level)
    described = {"n_1": first.n, "n_2": second.n, "mean_1": first.mean, "mean_2": second.mean}
    return described | tested | {"p_holm": pairs.holm(tested["p_value"])}


def _warn_of_sites_left_out(standardized: list[Columns], labels: Labels) -> None:
    lacking = np.any([np.isnan(sites["estimate"]) for sites in standardized], axis=0)
    if len(left_out := np.flatnonzero(lacking)):
        warn(
            "sites_left_out",
            f"{len(left_out):,} site(s) have no diversity at this coverage, and are left out of "
            f"their groups' means: {examples(left_out, labels.describe)}. If they are the poorest "
            "sites, those means are too high.",
            "The notes of standardize() say why. Report them, and describe the table with ignore= "
            "to leave them out knowingly.",
        )


def _warn_of_revisits(
    groups: SiteGroups, cell_of_site: Array, has_value: Array, labels: Labels
) -> None:
    """Of sites that are in several of the groups that are compared, as plots are in years."""
    if not labels.has_sites or groups.by_column is None:
        return
    _, site, n_groups = tally(cell_of_site[has_value], labels.site[has_value])
    if len(revisited := np.unique(site[n_groups > 1])):
        warn(
            "revisited_sites",
            f"The site {examples(labels.sites[revisited])} is in more than one "
            f"{show(groups.by_column)}, but the test takes every sample to be independent. For "
            "plots that were revisited, that hides real changes.",
            phrase(
                "Pair them with {}. If they are different places, give them different labels.",
                Argument("block", labels.sites.name),
            ),
        )


def _warn_of_lone_groups(groups: SiteGroups, cell_of_site: Array, labels: Labels) -> None:
    """Groups are compared within a cell of ``by``, and perhaps no cell has two."""
    cell, _, _ = tally(cell_of_site, groups.codes)
    if np.bincount(cell).max() > 1:
        return
    names = [column.name for column in labels.by]
    remedy = "Leave that out of by=, or name it with site=."
    if labels.cube is not None:
        remedy = f"Make them the sites: array.stack(place={literal(names)}).richness(site='place')."
    warn(
        "nothing_to_compare",
        f"Groups are compared only within each {' and '.join(map(show, names))}, and none of "
        "those has two groups, so there is no test.",
        remedy,
    )
