"""From delimited text to a table, by the quick way if that is open."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable

import pandas as pd

from richness._errors import InputError
from richness._io import text
from richness._io.columns import Typing
from richness._io.grid import Grid
from richness._io.headers import Split
from richness._io.text import Delimited
from richness._reporting import collecting_diagnostics, report

LEAST_BULK = 2**20  # bytes


def quickly(
    delimited: Delimited, split_of: Callable[[Grid], Split | None], typing: Typing
) -> pd.DataFrame | None:
    """None if the file is small or irregular, or if pyarrow is not installed."""
    small = len(delimited.data) < LEAST_BULK
    if small or delimited.sep == " " or importlib.util.find_spec("pyarrow") is None:
        return None
    from richness._io import bulk

    head = bulk.head(delimited)
    if len(head.data) == len(delimited.data):
        return None
    with collecting_diagnostics() as diagnostics:
        try:
            split = split_of(text.grid(head))
        except InputError:  # the whole file will tell whether it is one
            return None
        table = None if split is None else bulk.frame(delimited, split, typing)
    if table is not None:
        report(diagnostics)
    return table
