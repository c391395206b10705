"""Lines of a table that are probably not species or sites: totals, metadata, numbers of units."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from richness._arrays import Array, sum_by
from richness._errors import doubt, examples, show
from richness._tables.roles import names_species, squeezed, words

_TOTAL = re.compile(
    r"(grand |row |column |sub ?)?(totals?|totale|totaal|sum|summe|gesamt)( [a-z ]*)?"
    r"|(species )?richness|(n|no|num|number)( of)? (species|taxa|individuals|spp)"
)
_UNITS = re.compile(
    r"(n|no|num|number|total)?(of)?(sampling)?(units?|samples?|plots?|quadrats?|traps?|visits?)"
    r"|t|n|nt|effort|samplesize|"
)
_IDENTIFIER = r"id|index|code|unnamed \d+|(otu|asv|taxon|tax|species|feature) ?(id|code|no|number)?"
_METADATA = {
    "species": re.compile(
        r"(decimal )?(year|month|day|date|time|lat|latitude|lon|long|longitude|elevation|elev"
        r"|altitude|depth|area|ph|temperature|temp|effort|easting|northing)( [a-z]{1,3})?"
        r"|(plot|site|sample|transect|station|block|quadrat|trap|visit|replicate|rep)"
        r" ?(id|code|no|number)?|treatment|label|num ?(otus|asvs)|id|index|unnamed \d+"
    ),
    "sites": re.compile(_IDENTIFIER + "|confidence"),
}


def _is_total(label: object) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(words(label)))


def check_total(line: Array, across: Array, count: Array, labels: pd.Index, noun: str) -> None:
    """Doubt a line of a matrix that is named like a total, or is the sum of the other lines.

    Without such a name, it takes a table too large for the sum to be chance.
    """
    totals = sum_by(line, count, len(labels))
    named = [label for label in labels.get_level_values(0).unique() if _is_total(label)]
    if named:
        _doubt_total(noun, named, "is named like a total")
    elif np.count_nonzero(totals) > 3 and np.isclose(2 * totals.max(), totals.sum(), rtol=1e-3):
        width = int(across.max()) + 1
        own = sum_by(across, count * (line == totals.argmax()), width)
        rest = sum_by(across, count, width) - own
        rounding = 1e-3 if (count % 1).any() else 0
        if np.allclose(own, rest, rtol=rounding, atol=0) and np.count_nonzero(own) >= 3:
            _doubt_total(noun, [labels[totals.argmax()]], "equals the sum of the others")


def check_total_labels(labels: pd.Index, noun: str) -> None:
    """A quick test for records and arrays, where a total comes only from reshaping a matrix."""
    if labels.dtype.kind in "OU":
        named = labels[labels.isin(["Total", "total", "TOTAL", "Totals", "Sum", "Grand Total"])]
        if len(named):
            _doubt_total(noun, named.tolist(), "is named like a total")


def _doubt_total(noun: str, labels: list[object], sign: str) -> None:
    doubt(
        f"The {noun} {examples(labels)} {sign}. If it is a total, drop it (for a column, ignore= "
        "does): it passes for a species or a site, and counts everything twice."
    )


def check_metadata(columns: pd.Index, taken_for: str) -> None:
    names = [name for name in columns if name != "PH"]  # in capitals, it is a species code
    if suspects := [name for name in names if _METADATA[taken_for].fullmatch(words(name))]:
        doubt(
            f"Counted as {taken_for}, though named like metadata: {examples(suspects)}. "
            f"Give such a column a role, or leave it out with ignore=[{examples(suspects)}]."
        )


def check_orientation(species: pd.Index, site: object, across: bool) -> None:
    """Doubt a matrix whose species and sites are named the other way round."""
    if names_species(site) or squeezed(species.name) in ("site", "sample", "plot"):
        taken, other = ("rows", "columns") if across else ("columns", "index")
        doubt(
            f"The {taken} are taken as species, but an axis is named "
            f"{show(site if names_species(site) else species.name)}. If the table is the other way "
            f"round, use from_wide({other!r}); if not, rename the axis."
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
