"""Find the header among titles and comments, and the rows that belong under it."""

from typing import NamedTuple

import numpy as np

from richness._io.formats.qiime import is_qiime
from richness._io.grid import Grid
from richness._io.headers.notes import without_leading_comments, without_notes
from richness._io.headers.top_rows import TopRows, is_number
from richness._io.headers.two_headers import TwoHeaders, sites_above_samples
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._tables.heuristics import words


class Split(NamedTuple):
    names: list[str]  # a blank first name means row labels
    body: Grid
    # A row above the names, which are then samples. It is blank over the columns of labels.
    sites: list[str] | None = None


def split(grid: Grid, *, search: bool, header: bool | None) -> Split:
    """Unless ``search``, the header is the first row."""
    if not len(grid):
        raise InputError.of("no_rows", "The file is empty.")
    if header is False:
        grid = without_leading_comments(grid)
        names = [str(number + 1) for number in range(grid.codes.shape[1])]
        return Split(names, without_notes(grid, np.full(len(names), -1), len(names)))
    first = 0
    if search:
        top = TopRows(grid)
        first = top.first_of_the_table() if header else top.header()
    if header is None and (found := _two_headers_at(grid, first)):
        return found
    grid = _from_row(grid, first)
    names = grid.row(0)
    width = grid.length(0)
    if names[0].startswith("#") and len(names[0]) > 1 and not is_qiime(names):
        names[0] = names[0].lstrip("# ")
    body = without_notes(grid.take(slice(1, None)), grid.codes[0], width)
    if not len(body):
        message = "The file has a header but no rows."
        raise InputError.of("no_rows", message, phrase("If the header is wrong, give {skip}."))

    beyond = body.codes[:, width:].any(axis=1)
    if beyond.any() and _all_have_length(body, width + 1):
        return Split(["", *names[:width]], body)  # R leaves out the name of its row labels
    if header is None:
        _warn_if_like_data(names, width, grid.lines[0])
    if beyond.any():
        raise InputError.of(
            "long_rows",
            f"Line {examples(body.lines[beyond])} has more fields than the {width} of the header, "
            f"on line {grid.lines[0]}.",
            phrase("Quote any label or number that holds the separator, or give {sep} or {skip}."),
        )
    return Split(names[:width], body.take(slice(None), slice(0, width)))


def _two_headers_at(grid: Grid, first: int) -> Split | None:
    """The table, if the row ``first`` is either of two headers: sites above their samples."""
    for upper in range(max(first - 1, 0), first + 1):
        rest = _from_row(grid, upper)
        if found := sites_above_samples(rest):
            return _under_two_headers(rest, found)
    return None


def _warn_if_like_data(names: list[str], width: int, line: int) -> None:
    numbers = width > 1 and all(map(is_number, names[1:width]))
    if numbers and not (words.is_label(names[0]) or is_qiime(names)):
        warn(
            "header_like_data",
            f"Line {line} is taken as the header, but looks like data: {examples(names)}.",
            phrase(
                "Pass {} if it is data, or {} if it is not.",
                Argument("header", False),
                Argument("header", True),
            ),
        )


def _from_row(grid: Grid, first: int) -> Grid:
    """Without the rows above, and the columns at the left that only those use."""
    grid = grid.take(slice(first, None))
    blank = next((j for j in range(grid.codes.shape[1]) if grid.codes[:, j].any()), 0)
    return grid.take(slice(None), slice(blank, None))


def _all_have_length(body: Grid, length: int) -> bool:
    """Judged by the first rows, and by the cells that are filled in the others."""
    short = np.flatnonzero(body.codes[:, length - 1] == 0)[:20]
    rows = {*range(min(len(body), 20)), *short.tolist()}
    return not body.codes[:, length:].any() and all(body.length(row) == length for row in rows)


def _under_two_headers(grid: Grid, found: TwoHeaders) -> Split:
    body = without_notes(grid.take(slice(2, None)), grid.codes[0], len(found.names))
    # pandas writes the name of the row labels on a line of its own.
    has_counts = body.codes[:1, found.sites.count("") :].any()
    if len(body) > 1 and words.is_species(body.row(0)[0]) and not has_counts:
        body = body.take(slice(1, None))
    return Split(found.names, body, found.sites)
