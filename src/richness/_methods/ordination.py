"""``ordinate``: the sites as points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from richness._formulas.ordination import Ordination, nonmetric_scaling, principal_coordinates
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._messages.errors import InputError
from richness._methods.between_sites import distances
from richness._methods.common import arguments
from richness._methods.common.sites import site_keys
from richness._methods.similarity import Similarity
from richness._results.rows import Rows
from richness._runtime.interrupting import in_a_process, on_a_thread
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._tables.table import Table

MOST_SOLVED_HERE = 2000  # sites, whose eigenvalues take about a second


@dataclass(frozen=True)
class Scaling:
    """How distances become points."""

    method: str
    axes: int
    seed: int

    @classmethod
    def of(cls, method: Any, axes: Any, seed: Any) -> Scaling:
        arguments.word("method", method, "pcoa", "nmds")
        axes = arguments.whole("axes", axes, 1, "a whole number of at least 1, such as 2")
        return cls(method, axes, int(arguments.generator(seed).integers(2**63)))

    def applied(self, matrix: Array) -> Ordination:
        solve = partial(principal_coordinates, matrix, self.axes)
        found = in_a_process(solve) if len(matrix) > MOST_SOLVED_HERE else solve()
        if self.method == "pcoa":
            return found
        return on_a_thread(partial(nonmetric_scaling, matrix, found.points, self.seed), matrix.size)

    def names_of_fit(self) -> list[str]:
        return ["stress"] if self.method == "nmds" else self.numbered("explained")

    def numbered(self, name: str) -> list[str]:
        return [f"{name}_{axis + 1}" for axis in range(self.axes)]


def ordinate(table: Table, measure: Similarity, scaling: Scaling) -> Rows:
    labels = table.labels
    matrices = distances.in_each_cell(table, labels.group, measure)
    if scaling.axes > max(len(labels), 2):
        message = f"axes={scaling.axes} is more than the {len(labels):,} sites."
        raise InputError.of("bad_argument", message, "Give fewer, such as 2.")
    check_limit("max_rows", len(labels) * scaling.axes, "coordinates", "Give fewer axes=")
    names = [*scaling.numbered("axis"), *scaling.names_of_fit()]
    values = np.full((len(labels), len(names)), np.nan)
    is_placed = np.zeros(len(labels), bool)
    for sites, matrix in matrices:
        if len(sites) > 1:
            found = scaling.applied(matrix)
            values[sites, : scaling.axes] = found.points
            values[sites, scaling.axes :] = (
                found.stress if found.explained is None else found.explained
            )
            is_placed[sites] = True
    distances.warn_of_sites_left_out(np.flatnonzero(~is_placed), labels, "ordination")
    note = most_serious(
        Note.NOT_CONVERGED.where(np.isnan(values[:, 0])),
        Note.UNDEFINED.where(~is_placed),
        Note.EMPTY.where(table.counts(whole=False).lengths == 0),
    )
    columns = dict(zip(names, values.T, strict=True))
    return replace(site_keys(table), columns=columns | {"note": note})
