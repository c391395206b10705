"""The matrices of PC-ORD."""

from dataclasses import replace

import pandas as pd

from richness._io import columns
from richness._io.columns import ColumnHints
from richness._io.formats.stated_sizes import filled_cells, wrong_size
from richness._io.grid import Grid
from richness._io.headers.splitting import Split
from richness._tables.heuristics import words


def is_pcord(grid: Grid) -> bool:
    sizes = [filled_cells(grid, row) for row in (0, 1)]
    types = filled_cells(grid, 2)
    return (
        len(grid) > 4
        and all(len(cells) == 2 and cells[0].isdigit() for cells in sizes)
        and all(letter.upper() in ("Q", "C", "M") for letter in types)
    )


def from_grid(grid: Grid, hints: ColumnHints) -> pd.DataFrame:
    """As laid out, with the first column as the index. Its categorical columns stay text."""
    (height, rows_are), (width, columns_are) = (filled_cells(grid, row) for row in (0, 1))
    names = grid.row(3)
    types = grid.row(2)
    body = grid.take(slice(4, None))
    if (len(body), len(names) - 1) != (int(height), int(width)):
        found = f"{len(body)} rows and {len(names) - 1} columns"
        raise wrong_size("PC-ORD", f"{height} {rows_are} and {width} {columns_are}", found)
    categories = [name for name, kind in zip(names, types, strict=True) if kind.upper() == "C"]
    hints = replace(hints, labels=[*hints.labels, "", *categories], by_name=False)
    table = columns.frame(Split(["", *names[1:]], body), hints)
    table = table.astype(dict.fromkeys(categories, str))
    return table.rename_axis(
        index="species" if words.is_species(rows_are) else None,
        columns="species" if words.is_species(columns_are) else None,
    )
