"""``compare_composition``: whether groups of sites differ in which species they have."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._formulas import composition
from richness._formulas.compare import holm
from richness._formulas.composition import Model, Permutations, Tested
from richness._formulas.uncertainty.notes import Note
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._methods.between_sites import distances
from richness._methods.between_sites.distances import Distances
from richness._methods.common.study import Study
from richness._methods.similarity import Similarity
from richness._results.rows import Axis, Rows
from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._tables.table import Table

TESTS = {"location": composition.location, "dispersion": composition.dispersion}
# Groups differ in effort if one's is so many times another's, and chance seldom does that.
# A wide gap needs less proof: whatever its cause, it can make the test of location significant.
EFFORT_RATIOS_AND_P = ((1.15, 0.01), (1.5, 0.05))
SIZE_RATIO = 1.2  # and in size, if one has more than so many times the sites of another


def compare_composition(
    table: Table, given: Any, block: Any, measure: Similarity, permutations: Permutations
) -> Rows:
    """The rows' labels lack the ``by`` columns that served as the groups or the blocks."""
    table.counts(whole=False)  # which says why sites cannot be compared
    study = Study.of(table.labels, given, block)
    if lone := study.lone_groups():
        raise InputError.of_all(lone)
    contrasts = _Contrasts.of(study, permutations)
    cells = [np.flatnonzero(study.cell == cell) for cell in range(study.cells.n_groups)]
    _require_a_test(study, cells, "")

    tested = []
    used = []
    for matrix in distances.in_each_cell(table, study.cell, measure):
        tested.append(contrasts.tested(matrix, study, permutations))
        used.append(matrix.sites)
    is_used = np.isin(np.arange(len(study.cell)), np.concatenate(used))
    left_out = np.flatnonzero(~is_used)
    if table.counts(whole=False).lengths.any():
        shown = examples(left_out, table.labels.describe)
        _require_a_test(study, used, f" Some are empty, or too small to have distances: {shown}.")
    distances.warn_of_sites_left_out(left_out, table.labels, "test")
    if study.blocks is None:
        study.warn_of_revisits(is_used, table.labels)
    _warn_of_effort(table, study, used, measure)
    return Rows(
        np.arange(len(cells)).repeat(len(TESTS) * len(contrasts)),
        [],
        _columns([each for of_cell in tested for each in of_cell], len(contrasts)),
        contrasts.axes(len(cells)),
        labels=study.cells,
    )


def _model(study: Study, sites: Array) -> Model:
    return Model(study.groups.codes[sites], study.block[sites])


def _require_a_test(study: Study, cells: list[Array], cause: str) -> None:
    """One cell that can be tested is enough. The others get notes."""
    has_two_groups = False
    for sites in cells:
        if (model := _model(study, sites)).can_be_tested:
            return
        has_two_groups |= model.df > 0
    where = "" if study.blocks is None else " in one block"
    if not has_two_groups:
        raise InputError.of(
            "one_group",
            f"No two groups have sites{where}, so there is nothing to compare.{cause}",
            "Give a lower effort or another measure, or check the table with summary().",
        )
    raise InputError.of(
        "no_replicates",
        f"The groups{' and blocks' * bool(where)} leave no sites as replicates, so nothing "
        f"measures chance.{cause}",
        "A test needs groups of several sites or, with block=, several blocks of two groups.",
    )


@dataclass(frozen=True)
class _Contrasts:
    """All the groups together; and then each pair, if there are three or more."""

    names: pd.Index  # of the groups
    pairs: list[tuple[int, int]]

    @classmethod
    def of(cls, study: Study, permutations: Permutations) -> _Contrasts:
        names = study.groups.names
        n_pairs = len(names) * (len(names) - 1) // 2 if len(names) > 2 else 0
        size = study.cells.n_groups * (1 + n_pairs) * permutations.n
        check_limit("max_replicates", size, "permutations", "Give fewer permutations= or groups")
        return cls(names, list(itertools.combinations(range(len(names)), 2))[:n_pairs])

    def __len__(self) -> int:
        return 1 + len(self.pairs)

    def tested(self, matrix: Distances, study: Study, permutations: Permutations) -> list[Tested]:
        """For one cell: by test, and then by contrast."""
        if not len(matrix.sites):
            return [Tested(note=Note.EMPTY)] * (len(TESTS) * len(self))
        codes = study.groups.codes

        def of_contrast(pair: tuple[int, int] | None) -> list[Tested]:
            own = matrix
            if pair is not None:
                own = matrix.take(np.flatnonzero(np.isin(codes[matrix.sites], pair)))
            group, block = codes[own.sites], study.block[own.sites]
            return [test(own.values, group, block, permutations) for test in TESTS.values()]

        found = run_each(of_contrast, [None, *self.pairs], "Permuting", threaded=False)
        return [each for of_test in zip(*found, strict=True) for each in of_test]

    def axes(self, n_cells: int) -> list[Axis]:
        test = np.tile(np.arange(len(TESTS)).repeat(len(self)), n_cells)
        contrast = np.tile(np.arange(len(self)), n_cells * len(TESTS))
        texts = ["all", *(f"{self.names[a]} vs {self.names[b]}" for a, b in self.pairs)]
        dtype = self.names.dtype if isinstance(self.names.dtype, pd.StringDtype) else object
        sides = [
            pd.Index([None, *(self.names[pair[side]] for pair in self.pairs)], dtype)
            for side in (0, 1)
        ]
        return [
            Axis("test", test, pd.Index(list(TESTS))),
            Axis("contrast", contrast, pd.Index(texts), "position"),
            Axis("group_1", contrast, sides[0], along="contrast"),
            Axis("group_2", contrast, sides[1], along="contrast"),
        ]


def _columns(tested: list[Tested], n_contrasts: int) -> dict[str, Array]:
    df, r2, f, p_value, note = map(np.array, zip(*tested, strict=True))
    p_holm = p_value.reshape(-1, n_contrasts).copy()
    p_holm[:, 1:] = holm(p_holm[:, 1:])
    columns = {"df": df, "r2": r2, "f": f, "p_value": p_value, "p_holm": p_holm.ravel()}
    return columns | {"note": note.astype(np.int8)}


def _warn_of_effort(table: Table, study: Study, cells: list[Array], measure: Similarity) -> None:
    counts = table.counts(whole=False)
    only_presence = table.kind == "abundance" and counts.x.max(initial=0) <= 1
    if table.views[table.kind].fractions or only_presence:  # whose totals are no efforts
        return
    effort = counts.design.effort
    uneven = []
    unbalanced = []
    for sites in cells:
        if (model := _model(study, sites)).can_be_tested:
            ratio, p_value = composition.effort_difference(effort[sites], model)
            if any(ratio >= least and p_value * len(cells) < p for least, p in EFFORT_RATIOS_AND_P):
                uneven.append(sites)
                if model.sizes.max() > SIZE_RATIO * model.sizes.min():
                    unbalanced.append(sites)
    if uneven and not measure.settings.at_equal_effort:
        medians = pd.Series(effort[uneven[0]]).groupby(study.groups.codes[uneven[0]]).median()
        warn(
            "unequal_effort",
            f"The groups differ in effort: the median is {_extremes(medians, study, uneven[0])}. "
            "That alone can make their composition seem to differ.",
            phrase(
                "Compare them at one effort, as with {} and a measure that takes it.",
                Argument("effort", "least"),
            ),
        )
    if unbalanced:
        sizes = pd.Series(study.groups.codes[unbalanced[0]]).value_counts()
        warn(
            "unequal_effort_and_size",
            "The groups differ both in effort and in their number of sites, which is "
            f"{_extremes(sizes, study, unbalanced[0])}. Sites with less effort are noisier, so "
            "even expected distances can make p too small.",
            "Test one random draw from each site: call subsample(seed=1) first.",
        )


def _extremes(of_groups: pd.Series, study: Study, sites: Array) -> str:
    """As "5 for 'a' and 15 for 'b' in year 2021"."""
    ends = [
        f"{of_groups[group]:,.0f} for {show(study.groups.names[group])}"
        for group in (of_groups.idxmin(), of_groups.idxmax())
    ]
    cell = study.cell[sites[0]]
    where = [f" in {column.name} {show(column[cell])}" for column in study.cells.by]
    return " and ".join(ends) + "".join(where)
