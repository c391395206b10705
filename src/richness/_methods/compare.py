"""``compare``: whether groups of sites differ in diversity."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._formulas.compare import group_means, holm, paired_means, welch_test
from richness._formulas.entities.species import Entities
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import RESULT, Columns, Fit, normal_result
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import report, warn
from richness._methods.common.arguments import Choice, Coverage
from richness._methods.common.entities import entities_of
from richness._methods.common.points import at_each_site, check_points
from richness._methods.common.sites import least_effort, missing_singletons, warn_of_tiny_effort
from richness._methods.common.study import Study
from richness._methods.rarefaction.curves import HillCurve, at_one_coverage
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._stats.arrays import Array, sum_by
from richness._tables.labels import Labels
from richness._tables.matching import positions_in
from richness._tables.table import Table

# A site with one of these is not soundly at the coverage, and so neither is its group's mean.
INHERITED_NOTES = (Note.FAR_EXTRAPOLATION, Note.CLIPPED, Note.EMPTY, Note.SAMPLE_ONLY)
COLUMNS = ("coverage", "n_1", "n_2", "mean_1", "mean_2", *RESULT, "p_value", "p_holm")
TESTS_EFFORT = Diagnostic(
    "no_singletons",
    "Without singletons every sample looks complete, so equal coverage does not allow for effort. "
    "The test then finds a difference wherever the groups differ in sequencing depth.",
    phrase("Compare at one effort, as with {}.", Argument("effort", "least")),
)


@dataclass(frozen=True)
class Footing:
    """At what the sites are compared: a coverage, "common", "observed", or else an effort."""

    coverage: Coverage
    effort: float | str | None  # a number, or "least"

    def site_values(
        self, table: Table, entities: Entities, q: Choice
    ) -> tuple[float, list[Columns]]:
        """The coverage, if there is one for all; and for each order, each site's result."""
        check_points(table, len(q.values))
        if self.coverage == "observed":
            return np.nan, _observed(table, entities, q)
        counts = table.view()
        if self.effort is None:
            group = table.labels.group
            target, parts = at_one_coverage(entities, group, self.coverage or "common", q)
            if without_singletons := missing_singletons(counts):
                report([*without_singletons, TESTS_EFFORT])
            return target[0], parts
        m = self.effort_of(table)
        if isinstance(self.effort, str):
            warn_of_tiny_effort(table)
        parts = at_each_site(entities, m, HillCurve(q.values).results)
        # Within the sample, nothing rests on the singletons.
        is_sound = (m <= entities.effort) & (parts[0]["note"] == Note.NO_SINGLETONS)
        return np.nan, [part | {"note": part["note"] * ~is_sound} for part in parts]

    def effort_of(self, table: Table) -> float:
        return least_effort(table) if isinstance(self.effort, str) else self.effort or 1


def _observed(table: Table, entities: Entities, q: Choice) -> list[Columns]:
    """A site that was surveyed and had nothing has a diversity of 0."""

    def results(own: Entities, _: Array, was_surveyed: Array) -> list[Columns]:
        note = np.where(was_surveyed, np.int8(Note.SAMPLE_ONLY), np.int8(Note.EMPTY))
        parts = []
        for order in q.values:
            found = own.observed(order)
            value = np.where(own.sites.observed > 0, found.value, 0)
            variance = np.where(own.sites.has_counts, found.variance(), np.nan)
            parts.append(normal_result(Fit(value, variance, note), own.settings.z, 0, np.inf))
        return parts

    plain = entities.with_settings(replace(entities.settings, n_boot=0))
    return at_each_site(plain, table.was_surveyed, results)


def compare(
    table: Table,
    given: Any,
    q: Choice,
    footing: Footing,
    settings: Settings,
    block: Any = None,
    reference: Any = None,
) -> Rows:
    """The rows' labels lack the ``by`` columns that served as the groups or the blocks."""
    study = Study.of(table.labels, given, block)
    pairs = _GroupPairs.of(study.groups.names, reference, study.cells, len(q.values))

    entities, facts = entities_of(table, settings, study.cell)
    coverage, values = footing.site_values(table, entities, q)
    _warn_of_sites_left_out(values, table.labels)
    if study.blocks is None:
        study.warn_of_revisits(np.isfinite(values[0]["estimate"]), table.labels)
        report(study.lone_groups())
    parts = [
        {"coverage": np.full(len(pairs.cell), coverage)}
        | _differences(study, pairs, sites, settings.level)
        for sites in values
    ]
    keys = Rows(pairs.cell, [], {}, pairs.axes(study.groups.names), labels=study.cells, attrs=facts)
    rows = keys.for_each("q", q.values, q.listed, parts)
    columns = {name: rows.columns[name] for name in COLUMNS}
    if footing.effort is not None:
        columns["effort"] = np.full(len(columns["coverage"]), footing.effort_of(table), float)
    return replace(rows, columns=columns)


@dataclass(frozen=True)
class _GroupPairs:
    """The same pairs of groups in every cell of ``by``."""

    n_cells: int
    sides: tuple[Array, Array]  # the first and the second group of each pair of one cell

    @classmethod
    def of(cls, names: pd.Index, reference: Any, labels: Labels, n_orders: int) -> _GroupPairs:
        n_pairs = len(names) * (len(names) - 1) // 2 if reference is None else len(names) - 1
        n_rows = labels.n_groups * n_pairs * n_orders
        check_limit("max_pairs", n_rows, "pairs of groups", "Give fewer groups, or a reference=")
        if reference is None:
            # A Dataset has each pair in both orders, as it does for pairs of sites.
            square = ~np.eye(len(names), dtype=bool)
            first, second = np.nonzero(square if labels.cube else np.triu(square))
            return cls(labels.n_groups, (first, second))
        found = np.full(1, -1)
        if pd.api.types.is_hashable(reference):
            found = positions_in(names, pd.Index([reference], tupleize_cols=False))
        if found[0] < 0:
            raise InputError.of(
                "unknown_label",
                f"reference={show(reference)} is none of the groups.{suggestion(reference, names)}",
                f"Choose among {examples(names)}.",
            )
        others = np.delete(np.arange(len(names)), found)
        return cls(labels.n_groups, (found.repeat(len(others)), others))

    @property
    def cell(self) -> Array:
        return np.arange(self.n_cells).repeat(len(self.sides[0]))

    def axes(self, names: pd.Index) -> list[Axis]:
        found = []
        for name, side in zip(("group_1", "group_2"), self.sides, strict=True):
            used, codes = np.unique(side, return_inverse=True)
            found.append(Axis(name, np.tile(codes, self.n_cells), names.take(used)))
        return found

    def holm(self, p_values: Array) -> Array:
        """Adjusted among the distinct pairs of each cell."""
        unordered = np.sort(np.column_stack(self.sides), axis=1)
        _, first, pair = np.unique(unordered, axis=0, return_index=True, return_inverse=True)
        return holm(p_values.reshape(self.n_cells, -1)[:, first])[:, pair.ravel()].ravel()


def _differences(study: Study, pairs: _GroupPairs, sites: Columns, level: float) -> Columns:
    note = np.where(np.isin(sites["note"], INHERITED_NOTES), sites["note"], np.int8(Note.NONE))
    values = Fit(sites["estimate"], sites["se"] ** 2, note)
    n_groups = len(study.groups.names)
    group = study.cell * n_groups + study.groups.codes
    means = group_means(values, group, pairs.n_cells * n_groups)
    # One site without singletons may be complete. Where most are, they were likely filtered.
    n_lacking = sum_by(group, sites["note"] == Note.NO_SINGLETONS, len(means.n))
    filtered = Note.NO_SINGLETONS.where(n_lacking > means.n / 2)
    means = means._replace(note=most_serious(means.note, filtered))
    first, second = (
        means.take(pairs.cell * n_groups + np.tile(side, pairs.n_cells)) for side in pairs.sides
    )
    if study.blocks is not None:
        block, cell = study.blocks
        of_sites = most_serious(first.note, second.note)
        first, second = paired_means(values, block, study.groups.codes, cell, pairs.sides)
        first = first._replace(note=most_serious(first.note, of_sites))

    tested = welch_test(first, second, level)
    described = {"n_1": first.n, "n_2": second.n, "mean_1": first.mean, "mean_2": second.mean}
    return described | tested | {"p_holm": pairs.holm(tested["p_value"])}


def _warn_of_sites_left_out(standardized: list[Columns], labels: Labels) -> None:
    lacking = np.any([np.isnan(sites["estimate"]) for sites in standardized], axis=0)
    if len(left_out := np.flatnonzero(lacking)):
        warn(
            "sites_left_out",
            f"{len(left_out):,} site(s) have no diversity at this coverage or effort, and are "
            f"left out of their groups' means: {examples(left_out, labels.describe)}. "
            "If they are the poorest sites, those means are too high.",
            "The notes of standardize() say why. Report them, and leave them out knowingly with "
            "query().",
        )
