"""The one step from a table's counts to the entities that its Hill numbers count."""

from typing import Any

import numpy as np

from richness._formulas.entities.branches import Branches
from richness._formulas.entities.functional_groups import FunctionalGroups
from richness._formulas.entities.species import Entities
from richness._formulas.entities.weighted import WeightedEntities
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.delta import ROUNDING
from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError
from richness._messages.reporting import report, warn
from richness._methods.common.sites import missing_singletons
from richness._stats.arrays import Array, sum_by
from richness._stats.counts import Counts, Design
from richness._stats.entities import Tree
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords
from richness._tables.table import Table

Facts = dict[str, Any]  # the attrs of a result: what it counts, if not species


def what_is_counted(table: Table) -> Facts:
    return {} if table.entities is None else {"counted": table.entities.diversity_name}


def estimable_entities(table: Table, settings: Settings) -> tuple[Entities, Facts]:
    """For a method that estimates from singletons."""
    report(missing_singletons(table.view()))
    return entities_of(table, settings)


def entities_of(
    table: Table, settings: Settings, cell: Array | None = None
) -> tuple[Entities, Facts]:
    """Sites of one ``cell``, or else of one group, get the same default depth or threshold."""
    data = table.view(whole=False)
    if table.entities is None:
        return Entities(data.frequencies(), settings), {}
    assert isinstance(data, Counts)
    group = table.labels.group if cell is None else cell
    pooled = _pooled(data, group)
    facts = what_is_counted(table)
    if isinstance(table.entities, Tree):
        branches = Branches.of(table.entities, data, required_units(table), pooled, group)
        _require_depth(branches)
        facts |= _scale("phylogenetic", "depth", branches.depth, data, group)
        return WeightedEntities.of(branches, settings), facts
    groups = FunctionalGroups.of(table.entities, data, pooled, group)
    facts |= _scale("functional", "threshold", groups.threshold, data, group)
    if table.entities.threshold == "auc":
        facts["threshold"] = "auc"
    return WeightedEntities.of(groups, settings), facts


def _pooled(counts: Counts, group: Array) -> Counts:
    """With a site for each group."""
    n_groups = group.max() + 1
    owner, species, x = tally(group[counts.site], counts.species, counts.x)
    effort = sum_by(group, counts.design.effort, n_groups)
    design = Design(counts.design.kind, effort, np.full(n_groups, np.nan))
    return Counts(np.searchsorted(owner, np.arange(n_groups + 1)), species, x, design)


def required_units(table: Table) -> UnitRecords | None:
    if table.kind == "incidence" and table.units is None:
        raise InputError.of(
            "no_unit_records",
            "Under incidence, a branch counts the units that hold any species below it. This "
            "table does not say which species each unit held.",
            phrase("Use a table with a row or a column for each unit, and name it with {sample}."),
        )
    return table.units if table.kind == "incidence" else None


def _require_depth(branches: Branches) -> None:
    if len(branches.counts.x) and not branches.depth.any():
        raise InputError.of(
            "bad_tree",
            "The observed species span no depth of the tree: there is only one, or the branches "
            "between them have no length.",
            "Give phylogenetic() a depth= above 0.",
        )


def _scale(method: str, argument: str, of_sites: Array, counts: Counts, group: Array) -> Facts:
    """The depth or the threshold: one, or else a list with each group's."""
    used = of_sites[counts.lengths > 0]
    if not len(used) or used.max() - used.min() <= ROUNDING * used.max():
        return {argument: float(used.max(initial=0))}
    warn(
        "different_scales",
        f"By default each group has a {argument} of its own, here from {used.min():.6g} to "
        f"{used.max():.6g}, so the values cannot be compared from group to group.",
        f"Give {method}() one number as {argument}=, or call ungroup() first.",
    )
    return {argument: of_sites[np.unique(group, return_index=True)[1]].tolist()}
