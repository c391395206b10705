"""QIIME's tables about samples or features: metadata, mapping files and taxonomies."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from richness._io import columns
from richness._io.columns import ColumnHints
from richness._io.formats.qiime import is_qiime
from richness._io.grid import Grid
from richness._io.headers import splitting
from richness._io.headers.top_rows import is_number
from richness._tables.heuristics.words import TAXONOMY, squeezed

_TOP = 100  # rows that are looked at
_DIRECTIVE = "#q2:"
_COMMENTED_IDS = ("#sampleid", "#sample id")
_TAXONOMY_NAMES = ["Feature ID", "Taxon", "Confidence"]
_LINEAGE = re.compile(r"(\w|D_\d+)__[^;]*(;.*)?|[^;]+(;[^;]*){3,}|Unassigned")
_CONFIDENCE = re.compile(r"0\.\d+|-?1(\.0+)?")
_DECIMAL_COMMA = re.compile(r"-?[\d.]+,\d+")
# What a column means by "missing" if its #q2:missing is INSDC:missing.
_INSDC = ["not applicable", "missing", "not collected", "not provided", "restricted access"]


def is_metadata(grid: Grid) -> bool:
    """By a directive, or by a header that only QIIME has. A plain taxonomy is an ordinary table."""
    header = _header_row(grid)
    if header is None or header + 1 == len(grid):
        return False
    names = grid.row(header)
    is_taxonomy = (
        is_qiime(names)
        and 1 < len(names) <= len(_TAXONOMY_NAMES)
        and squeezed(names[1]) in TAXONOMY
        and all(squeezed(name) in ("confidence", "consensus") for name in names[2:])
    )
    has_directive = grid.row(header + 1)[0].startswith(_DIRECTIVE) and not is_qiime(names)
    return is_taxonomy or has_directive or names[0].casefold() in (*_COMMENTED_IDS, "sample-id")


def is_bare_taxonomy(grid: Grid) -> bool:
    """A feature and its lineage on each line, with no header, as reference databases have it."""
    if not len(grid) or not 1 < grid.codes.shape[1] <= len(_TAXONOMY_NAMES):
        return False
    top = [grid.row(i) for i in range(min(len(grid), _TOP))]
    return all(
        _LINEAGE.fullmatch(lineage)
        and not _LINEAGE.fullmatch(feature)
        and all(map(_CONFIDENCE.fullmatch, more))
        for feature, lineage, *more in top
    )


def from_bare_taxonomy(grid: Grid, hints: ColumnHints) -> pd.DataFrame:
    names = _TAXONOMY_NAMES[: grid.codes.shape[1]]
    hints = replace(hints, labels=[*hints.labels, names[0]], decimal=hints.decimal or ".")
    return columns.frame(splitting.Split(names, grid), hints)


def from_grid(grid: Grid, hints: ColumnHints) -> pd.DataFrame:
    """As laid out, with the types that it declares. A row that starts with # is never data."""
    grid = grid.take(slice(_header_row(grid), None))
    is_data = ~grid.starts_with("#")
    is_data[0] = True
    names, body, _ = splitting.split(grid.take(is_data).trimmed(), search=False, header=True)
    types = _directive(grid, "types", names)
    schemes = _directive(grid, "missing", names)
    body = body.blanked(_INSDC, [schemes.get(name) == "insdc:missing" for name in names])
    categories = [
        name
        for j, name in enumerate(names)
        if types.get(name) == "categorical" and any(map(is_number, body.distinct(j)))
    ]
    has_commas = any(map(_DECIMAL_COMMA.fullmatch, body.texts))
    hints = replace(
        hints,
        labels=[*hints.labels, names[0], *categories],
        amounts=[name for name in names if types.get(name) == "numeric"],
        decimal=hints.decimal or (None if has_commas else "."),
        blanks=hints.blanks or [],  # to QIIME, NA is a value like any other
    )
    table = columns.frame(splitting.Split(names, body), hints)
    numbered = [name for name, dtype in table.dtypes.items() if dtype.kind == "i"]
    as_category = pd.CategoricalDtype(ordered=True)
    return table.astype({name: as_category for name in numbered if name in categories})


def _header_row(grid: Grid) -> int | None:
    """The first that is no comment."""
    for i, first in enumerate(grid.texts[grid.codes[:_TOP, 0]]):
        if not first.startswith("#") or first.casefold() in _COMMENTED_IDS or is_qiime([first]):
            return i
    return None


def _directive(grid: Grid, directive: str, names: list[str]) -> dict[str, str]:
    """What its row says of each column after the first, in lower case."""
    for i in np.flatnonzero(grid.starts_with(_DIRECTIVE)).tolist():
        first, *cells = (cell.casefold() for cell in grid.row(i))
        if first == _DIRECTIVE + directive:
            return dict(zip(names[1:], cells, strict=False))
    return {}
