"""Send a large file the quick way, if it can go. ``bulk`` is apart because it imports pyarrow."""

import importlib.util
from collections.abc import Callable

import pandas as pd

from richness._io.columns import ColumnHints
from richness._io.delimited import text
from richness._io.delimited.text import Delimited
from richness._io.grid import Grid
from richness._io.headers.splitting import Split
from richness._messages.errors import InputError
from richness._messages.reporting import collecting_diagnostics, report

LEAST_BULK = 2**20  # bytes


def read_if_large(
    delimited: Delimited, split_of: Callable[[Grid], Split | None], hints: ColumnHints
) -> pd.DataFrame | None:
    """None if the file is small or irregular, or if pyarrow is not installed."""
    small = len(delimited.data) < LEAST_BULK
    if small or delimited.sep == " " or importlib.util.find_spec("pyarrow") is None:
        return None
    from richness._io.delimited import bulk

    head = bulk.head(delimited)
    if len(head.data) == len(delimited.data):
        return None
    with collecting_diagnostics() as diagnostics:
        try:
            split = split_of(text.grid(head))
        except InputError:  # the whole file will tell whether it is one
            return None
        table = None if split is None else bulk.frame(delimited, split, hints)
    if table is not None:
        report(diagnostics)
    return table
