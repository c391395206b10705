"""Incidence frequencies under a row of sampling units, as iNEXT and SpadeR take them."""

import pandas as pd

from richness._io.formats.long_records import records
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._tables.heuristics.words import is_species, squeezed
from richness._tables.layouts import wide_cells


def with_units_row(table: pd.DataFrame) -> pd.DataFrame:
    """iNEXT's and SpadeR's incidence frequencies: a column for each site, led by its units."""
    first = table.iloc[:, 0]
    if first.dtype.kind not in "iuf" or is_species(first.name) or squeezed(first.name) == "id":
        table = table.iloc[:, 1:].set_axis(pd.Index(first).rename(None))
    units = pd.to_numeric(table.iloc[0], errors="coerce")
    if not (units >= 1).all():
        raise InputError.of(
            "bad_units_row",
            phrase(
                "With {} the first row must hold each site's number of sampling units, "
                "but it has none for {}.",
                Argument("units_row", True),
                examples(table.columns[~(units >= 1).to_numpy()]),
            ),
        )
    counts = table.iloc[1:]
    matrix = wide_cells.from_frame(counts)
    long = records(counts.columns, counts.index, matrix.column, matrix.row, matrix.value)
    return long.assign(units=long["site"].map(units))
