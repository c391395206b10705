"""The input files of EstimateS."""

from dataclasses import replace

import numpy as np
import pandas as pd

from richness._io import columns
from richness._io.columns import ColumnHints
from richness._io.formats.stated_sizes import filled_cells, wrong_size
from richness._io.grid import Grid
from richness._io.headers.splitting import Split
from richness._io.source import check_size
from richness._messages.errors import InputError

_SAMPLE_SET = "*sampleset*"
_BATCH = "*multiplesamplesets*"
_OTHER_LAYOUTS = {
    "3": "species, sample, abundance triplets",
    "4": "sample, species, abundance triplets",
    "5": "Biota",
}


def is_estimate_s(grid: Grid) -> bool:
    """By its marker or, before version 9, by a title over two numbers that fit the rest."""
    first = filled_cells(grid, 0)
    sizes = filled_cells(grid, 1)
    if {_SAMPLE_SET, _BATCH} & {cell.casefold() for cell in first}:
        return True
    if len(first) != 1 or len(sizes) != 2 or not all(size.isdigit() for size in sizes):
        return False
    shape = {len(grid) - 2, grid.codes.shape[1]}
    return (
        shape == set(map(int, sizes))
        and max(shape) > 2
        and all(c.isdigit() for c in filled_cells(grid, 2))
    )


def from_grid(grid: Grid, hints: ColumnHints) -> pd.DataFrame:
    """Species in rows and samples in columns. A batch has the levels site and sample."""
    if _BATCH not in (cell.casefold() for cell in filled_cells(grid, 0)):
        table, end = _sample_set(grid, 0, hints)
        if end < len(grid) and any(cell.isdigit() for cell in filled_cells(grid, end)):
            raise wrong_size("EstimateS", f"{end - 2} rows", "more")
        return table
    tables: dict[str, pd.DataFrame] = {}
    start = 1
    while start < len(grid):
        title = grid.row(start)[0] or str(len(tables) + 1)
        title = f"{title} ({len(tables) + 1})" if title in tables else title
        table, start = _sample_set(grid, start, hints)
        if table.index.dtype.kind == "i":  # species 1 of one set is not that of another
            table.index = pd.Index([f"{title} {number}" for number in table.index], name="species")
        tables[title] = table
    stated = next((cell for cell in filled_cells(grid, 0) if cell.isdigit()), str(len(tables)))
    if int(stated) != len(tables) or not tables:
        raise wrong_size("EstimateS", f"{stated} sample sets", str(len(tables)))
    check_size(8 * sum(map(len, tables.values())) * sum(t.shape[1] for t in tables.values()))
    return pd.concat(tables, axis=1, names=["site", "sample"]).fillna(0).rename_axis("species")


def _sample_set(grid: Grid, start: int, hints: ColumnHints) -> tuple[pd.DataFrame, int]:
    """The table whose title is in this row, and the row after it."""
    title = [cell.casefold() for cell in grid.row(start)]
    stated = title[title.index(_SAMPLE_SET) + 1 :] if _SAMPLE_SET in title else []
    layout, skip_rows, skip_columns = (cell or "0" for cell in [*stated, "", "", ""][:3])
    if layout in _OTHER_LAYOUTS:
        raise InputError.of(
            "unsupported",
            f"This EstimateS file has format {layout} ({_OTHER_LAYOUTS[layout]}).",
            "Save it in format 1 or 2, or as a table with a header.",
        )
    sizes = [*filled_cells(grid, start + 1)[:2], skip_rows, skip_columns]
    if len(sizes) < 4 or not all(size.isdigit() for size in sizes) or layout not in "012":
        message = f"Line {grid.lines[start]} and the next do not start an EstimateS sample set."
        raise InputError.of("damaged_file", message, "Give the numbers of species and samples.")
    n_species, n_samples, above, left = map(int, sizes)
    across = layout == "2" or (layout == "0" and len(grid) - 2 != n_species)
    height, width = (n_samples, n_species) if across else (n_species, n_samples)
    first = start + 2 + above
    body = grid.take(slice(first, first + height))
    used = int(np.flatnonzero(body.codes.any(axis=0)).max(initial=-1)) + 1 - left
    if len(body) < height or used > width or body.codes.shape[1] < left + width:
        found = f"{len(body)} rows of {used}"
        raise wrong_size("EstimateS", f"{height} rows of {width} counts", found)

    names = [str(number) for number in range(width)]
    counts = Split(names, body.take(slice(None), slice(left, left + width)))
    table = columns.frame(counts, replace(hints, labels=(), by_name=False))
    table.index = _labels(body.texts[body.codes[:, 0]].tolist() if left else [], height)
    table.columns = _labels(grid.row(first - 1)[left : left + width] if above else [], width)
    table = table.T if across else table
    return table.rename_axis(index="species", columns="sample"), first + height


def _labels(texts: list[str], size: int) -> pd.Index:
    """What stands in the skipped row or column, if it tells the lines apart; else their numbers."""
    return pd.Index(texts if len(set(texts) - {""}) == size else range(1, size + 1))
