"""The groups and blocks of a test between groups of sites."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, literal, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._methods.common.groups import SiteGroups, without_by_columns
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._stats.tallying import tally
from richness._tables.labels import Coded, Labels, combine
from richness._tables.regrouping import SiteFacts


@dataclass(frozen=True)
class Study:
    """Groups are compared within each *cell* of the other ``by`` columns."""

    groups: SiteGroups
    cells: Labels  # whose groups are the cells
    cell: Array  # of each site
    blocks: tuple[Array, Array] | None  # the block of each site, and the cell of each block

    @classmethod
    def of(cls, labels: Labels, given: Any, block: Any) -> Study:
        groups = SiteGroups.of("groups", given, labels)
        if len(groups.names) < 2:
            raise InputError.of(
                "one_group",
                f"Every site is in the group {examples(groups.names)}, so there is nothing to "
                "compare.",
                "Give groups= at least two different groups.",
            )
        names = block if isinstance(block, list) else [block] * (block is not None)
        blocks = [SiteGroups.of("block", name, labels) for name in names]
        used = [each.by_column for each in (groups, *blocks)]
        cells, cell = without_by_columns(labels, used)
        return cls(groups, cells, cell, _blocks_in_cells(blocks, cell, groups))

    @property
    def block(self) -> Array:
        """Of each site. Without blocks, a cell is one."""
        return self.cell if self.blocks is None else self.blocks[0]

    def warn_of_revisits(self, has_value: Array, labels: Labels) -> None:
        """Of places that give one test several values, as plots do in years."""
        keys = SiteFacts(labels).keys
        names = [name for name in labels.key_names if name not in labels.visit_names]
        if not names:
            return
        place, _ = combine([keys[name] for name in names])
        _, of_tally, n_visits = tally(self.cell[has_value], place[has_value])
        if not len(revisited := np.unique(of_tally[n_visits > 1])):
            return
        first_visit = np.unique(place, return_index=True)[1][revisited]
        levels = [keys[name].labels.take(keys[name].codes[first_visit]) for name in names]
        shown = examples(levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels))
        visits = " and ".join(show(name) for name in labels.visit_names if name in keys)
        place_argument = names[0] if len(names) == 1 else names
        changes_group = len(tally(place, self.groups.codes)[0]) > place.max() + 1
        if changes_group:
            harm = "that hides real changes"
            remedy = phrase("Pair them with {}.", Argument("block", place_argument))
        else:
            harm = "that counts each visit as a replicate, and makes p too small"
            pooling = f"pool({literal(place_argument)})"
            remedy = phrase("Merge their visits with {}, or choose one with sel().", pooling)
        warn(
            "revisited_sites",
            f"The site {shown} is in more than one {visits}, but the test takes every sample to be "
            f"independent. For plots that were revisited, {harm}.",
            phrase("{} If they are different places, give them different labels.", remedy),
        )

    def lone_groups(self) -> list[Diagnostic]:
        """Groups are compared within a cell of ``by``, and perhaps no cell has two."""
        cell, _, _ = tally(self.cell, self.groups.codes)
        if np.bincount(cell).max() > 1:
            return []
        names = [column.name for column in self.cells.by]
        remedy = "Call ungroup() first, or name it with site= in place of by=."
        if self.cells.cube is not None:
            remedy = f"Make them the sites, with site={literal([*names, *self.cells.site_names])}."
        message = (
            f"Groups are compared only within each {' and '.join(map(show, names))}, and none of "
            "those has two groups, so there is no test."
        )
        return [Diagnostic("nothing_to_compare", message, remedy)]


def _blocks_in_cells(
    blocks: list[SiteGroups], cell: Array, groups: SiteGroups
) -> tuple[Array, Array] | None:
    """A block's label is local to its cell of ``by``."""
    if not blocks:
        return None
    columns = [Coded(each.codes, each.names) for each in blocks]
    block, parts = combine([Coded(cell, pd.RangeIndex(cell.max() + 1)), *columns])
    check_limit(
        "max_rows", len(parts[0]) * len(groups.names) ** 2, "values of blocks", "Give fewer"
    )
    if np.bincount(tally(block, groups.codes)[0]).max() < 2:
        raise InputError.of(
            "no_complete_block",
            f"No block has two of the groups {examples(groups.names)}, so nothing can be paired.",
            "Give block= what the groups have in common, such as the plot that was revisited. If "
            "each block has one treatment, it is the replicate: pool() its sites, and leave block= "
            "out.",
        )
    return block, parts[0]
