"""The ``by``, site and sample of each row of a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._tables.effort import ByRow
from richness._tables.factorizing import n_parts
from richness._tables.labels import Coded, Labels, SampleLabels, combine
from richness._tables.roles import AUTO
from richness._tables.validation.faults import Located, faults, refuse

MANY_ROWS = 10**5  # for which threads are worth starting


@dataclass(frozen=True)
class Keys:
    labels: Labels
    site_of_row: Array
    sample_of_row: Array | None  # a sample's label is local to its site
    site_of_sample: Array | None
    columns: dict[str, list[Coded]]  # the sites, samples and groups of the rows, as labelled
    sample_labels: SampleLabels | None = None

    @classmethod
    def of(
        cls,
        size: int,
        species: pd.Index,
        coded: Mapping[str, Sequence[Coded]],
        merge_labels: bool | None,
    ) -> Keys:
        """``coded`` has the columns of the roles "by", "site" and "sample", with no blank."""
        if size == 0:
            raise InputError.of(
                "no_rows", "The table has no rows. Check the filter or the file that gave it."
            )
        sites, by, samples = (
            [column.respelt(noun, merge_labels) for column in coded.get(role, ())]
            for role, noun in (("site", "site"), ("by", "group"), ("sample", "sample"))
        )
        labels, site_of_row = Labels.of(species, by, sites, size)
        columns = {"site": sites, "sample": samples, "group": by}
        if not samples:
            return cls(labels, site_of_row, None, None, columns)
        sample_of_row, parts = combine([Coded(site_of_row, pd.RangeIndex(len(labels))), *samples])
        of_samples = [
            Coded(part, each.labels) for part, each in zip(parts[1:], samples, strict=True)
        ]
        names = tuple(each.labels for each in samples)
        named = SampleLabels(combine(of_samples)[0], names, tuple(parts[1:]))
        return cls(labels, site_of_row, sample_of_row, parts[0], columns, named)

    @property
    def row(self) -> Array:
        """Each row's sample or, without samples, its site."""
        return self.site_of_row if self.sample_of_row is None else self.sample_of_row

    def each_row_a_sample(self, lines: pd.Index) -> Keys:
        """The rows' labels are the samples' labels."""
        rows = np.arange(len(self.site_of_row))
        named = SampleLabels.of_lines(lines, self.site_of_row)
        return replace(
            self, sample_of_row=rows, site_of_sample=self.site_of_row, sample_labels=named
        )

    def per_site(self, columns: Mapping[str, Sequence[Located]], role: str, given: Any) -> Any:
        """``units`` or ``population`` as the encoder takes it: its column, or what was given."""
        if columns.get(role):
            return ByRow(columns[role][0], self.site_of_row)
        return None if given is AUTO else given


def _code_each(columns: list[pd.Series]) -> list[Coded]:
    """Threads take a column each, unless one is long enough for them to share it."""
    if any(n_parts(column) > 1 for column in columns):
        return [Coded.of(column) for column in columns]
    return run_each(Coded.of, columns, threaded=any(len(each) > MANY_ROWS for each in columns))


def coded_labels(
    columns: Mapping[str, Sequence[Located]],
) -> tuple[dict[str, list[Coded]], dict[str, Sequence[Located]]]:
    """The codes of the columns that hold labels; and all the columns, ready to be validated."""
    roles = [role for role in ("species", "by", "site", "sample") if role in columns]
    try:
        in_turn = iter(_code_each([each.values for role in roles for each in columns[role]]))
    except InputError:
        refuse(faults(columns))  # which names the cells, and any other fault
        raise
    coded = {role: [next(in_turn) for _ in columns[role]] for role in roles}
    ready = dict(columns)
    for role in roles:
        pairs = zip(columns[role], coded[role], strict=True)
        ready[role] = [each.with_codes(own.codes) for each, own in pairs]
    return coded, ready
