"""The ``by``, site and sample of each row of a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._stats.arrays import Array
from richness._tables.effort import ByRow
from richness._tables.labels import Coded, Labels, SampleLabels, combine
from richness._tables.roles import FrameRoles
from richness._tables.validation import rules
from richness._tables.validation.faults import Locate, require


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
        by: Sequence[Coded],
        site: Coded | None,
        samples: Sequence[Coded],
        locate: Locate,
        merge_labels: bool | None,
    ) -> Keys:
        if size == 0:
            raise InputError.of(
                "no_rows", "The table has no rows. Check the filter or the file that gave it."
            )
        for column in (*by, *([site] if site else []), *samples):
            if column.codes.min() < 0:
                subject = f"Column {show(column.labels.name)}"
                require([rules.LABELLED], np.where(column.codes < 0, np.nan, 0), subject, locate)
        sites = [] if site is None else [site.respelt("site", merge_labels)]
        by = [column.respelt("group", merge_labels) for column in by]
        samples = [column.respelt("sample", merge_labels) for column in samples]
        labels, site_of_row = Labels.of(species, by, sites[0] if sites else Coded.single(size))
        columns = {"site": sites, "sample": list(samples), "group": list(by)}
        if not samples:
            return cls(labels, site_of_row, None, None, columns)
        sample_of_row, parts = combine([Coded(site_of_row, pd.RangeIndex(len(labels))), *samples])
        of_samples = [
            Coded(part, each.labels) for part, each in zip(parts[1:], samples, strict=True)
        ]
        named = SampleLabels(combine(of_samples)[0], tuple(each.labels for each in samples))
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

    def per_site(self, roles: FrameRoles, given: Any) -> Any:
        """``units`` or ``population`` as the encoder takes it."""
        return ByRow(roles.values(given), self.site_of_row) if isinstance(given, str) else given
