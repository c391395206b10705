"""Lines of a table that are probably not species or sites: totals, metadata, numbers of units."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from richness._arrays import Array, sum_by
from richness._errors import doubt, examples, show
from richness._tables.roles import squeezed

_TOTAL = re.compile(
    r"(grand|row|col|column)?(totals?|totale|totaal|sums?|summe|gesamt|all)\w{0,12}"
)
_UNITS = re.compile(
    r"(n|no|num|number|total)?(of)?(sampling)?(units?|samples?|plots?|quadrats?|traps?|visits?)"
    r"|t|n|nt|effort|samplesize|"
)
_METADATA = re.compile(
    r"year|month|day|date|time|(decimal)?(lat|latitude|lon|long|longitude)|elevation|elev|altitude"
    r"|depth|area|ph|temperature|temp|id|index|plot|plotid|siteid|sampleid|transect|station|block"
    r"|replicate|rep|treatment|effort|richness|numotus|label|unnamed\d+|easting|northing"
)


def check_total(line: Array, across: Array, count: Array, labels: pd.Index, noun: str) -> None:
    """Doubt a line of a matrix that is the sum of the other lines.

    Unless it is named like a total, it takes a table too large for that to be chance.
    """
    totals = sum_by(line, count, len(labels))
    if not len(line) or not np.isclose(2 * totals.max(), totals.sum(), rtol=1e-3):
        return
    suspect, others = totals.argmax(), np.count_nonzero(totals) - 1
    width = int(across.max()) + 1
    own = sum_by(across, count * (line == suspect), width)
    rest = sum_by(across, count, width) - own
    exact = np.allclose(own, rest, rtol=1e-3 if (count % 1).any() else 0, atol=0)
    named = _TOTAL.fullmatch(squeezed(labels[suspect]))
    if exact and (named or (others >= 3 and np.count_nonzero(own) >= 3)):
        doubt(
            f"The {noun} {show(labels[suspect])} equals the sum of the others. If it is a total, "
            "drop it (for a column, ignore= does): it would count everything twice."
        )


def has_total_label(labels: pd.Index) -> bool:
    """A quick test for long tables, where a total comes only from melting a wide one."""
    return bool(labels.isin(["Total", "total", "TOTAL", "Totals", "Sum", "Grand Total"]).any())


def check_metadata(species: pd.Index) -> None:
    if suspects := [name for name in species if _METADATA.fullmatch(squeezed(name))]:
        doubt(
            f"Counted as species, though named like metadata: {examples(suspects)}. "
            f"Give such a column a role, or leave it out with ignore=[{show(suspects[0])}]."
        )


def check_units_row(row: Array, column: Array, count: Array, species: pd.Index, width: int) -> None:
    """Doubt a first row that no count below exceeds, unless it is named like a species."""
    first = sum_by(column, count * (row == 0), width)
    if len(species) < 3 or not first.all() or np.any(count > first[column]):
        return
    label = species[0]
    unnamed = not isinstance(label, str) or label.isdigit()
    if (unnamed and len(species) >= 5) or (not unnamed and _UNITS.fullmatch(squeezed(label))):
        doubt(
            f"The first row, {show(label)}, looks like each site's number of sampling units "
            f"({examples(first, lambda n: f'{n:g}')}), as in iNEXT and SpadeR, but is counted as a "
            "species. If so, use richness.read(path, units_row=True), or "
            "df.iloc[1:].richness.from_wide('index', units=df.iloc[0])."
        )
