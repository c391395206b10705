"""pandas in, pandas out; xarray in, xarray out."""

from __future__ import annotations

from typing import Any

from richness._results import cubes, frames
from richness._results.rows import Rows, SpeciesCounts, Square
from richness._tables.labels import Labels

Result = Rows | Square | SpeciesCounts


def labelled(result: Result, labels: Labels) -> Any:
    cube = labels.cube
    if isinstance(result, Rows):
        return cubes.from_rows(result, labels, cube) if cube else frames.from_rows(result, labels)
    if isinstance(result, Square):
        if cube:
            return cubes.from_square(result, labels, cube)
        return frames.from_square(result, labels)
    return cubes.from_species(result, labels, cube) if cube else frames.from_species(result, labels)
