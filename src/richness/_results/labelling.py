"""pandas in, pandas out; xarray in, xarray out."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._messages.diagnostics import Diagnostic, python_syntax, worded
from richness._results import cubes, frames
from richness._results.rows import Rows, SpeciesCounts, Square
from richness._tables.labels import Labels

Unlabelled = Rows | Square | SpeciesCounts


def labelled(result: Unlabelled, labels: Labels) -> Any:
    if isinstance(result, Rows) and result.labels is not None:
        labels = result.labels
    cube = labels.cube
    if isinstance(result, Rows):
        table = cubes.from_rows(result, labels, cube) if cube else frames.from_rows(result, labels)
        table.attrs.update(result.attrs)
        return table
    if isinstance(result, Square):
        if cube:
            return cubes.from_square(result, labels, cube)
        return frames.from_square(result, labels)
    return cubes.from_species(result, labels, cube) if cube else frames.from_species(result, labels)


def listed_diagnostics(diagnostics: list[Diagnostic], labels: Labels) -> Any:
    rows = dict.fromkeys(
        (each.code, worded(each.message, python_syntax), worded(each.remedy, python_syntax))
        for each in diagnostics
    )
    names = ("code", "message", "remedy")
    columns = {name: np.array([row[i] for row in rows], dtype=str) for i, name in enumerate(names)}
    if labels.cube:
        return xr.Dataset({name: ("diagnostic", values) for name, values in columns.items()})
    return pd.DataFrame(columns)
