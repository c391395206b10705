"""Find the header among titles and comments, and the rows that belong under it."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from richness._errors import InputError, doubt, examples, show
from richness._io.columns import is_label_name
from richness._io.formats import is_mothur, is_qiime
from richness._io.grid import Grid
from richness._tables.roles import DARWIN_CORE

_ROLES = {"species", "site", "sample", "count", *(term.casefold() for term in DARWIN_CORE.values())}
_MARKS = {"species", "site", "scientificname"}
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d+)?", re.IGNORECASE)
_TOP = 100  # rows among which the header is looked for


def split(grid: Grid, *, search: bool, header: bool | None) -> tuple[list[str], Grid]:
    """The names of the columns, and their rows. A blank first name means row labels."""
    if not len(grid):
        raise InputError("The file is empty.")
    if header is False:
        names = [str(number + 1) for number in range(grid.codes.shape[1])]
        return names, _without_notes(grid, np.full(len(names), -1), len(names))
    top = _header_row(grid) if search else 0
    grid = grid.take(slice(top, None))
    grid = grid.take(slice(None), slice(int((grid.codes > 0).any(axis=0).argmax()), None))
    names, body = grid.row(0), grid.take(slice(1, None))
    if names[0].startswith("#") and len(names[0]) > 1 and not is_qiime(names):
        names[0] = names[0].lstrip("# ")
    body = _without_notes(body, grid.codes[0], int(grid.lengths[0]))
    if not len(body):
        raise InputError("The file has a header but no rows. If the header is wrong, give skip=.")

    width = int(grid.lengths[0])
    beyond = body.codes[:, width:].any(axis=1)
    if beyond.any() and np.all(body.lengths == width + 1):
        return ["", *names[:width]], body  # R leaves out the name of its row labels
    numbers = width > 1 and all(map(_NUMBER.fullmatch, names[1:width]))
    if header is None and numbers and not (is_label_name(names[0]) or is_qiime(names)):
        doubt(
            f"Line {grid.lines[0]} is taken as the header, but looks like data: {examples(names)}. "
            "Pass header=False if it is data, or header=True if it is not."
        )
    if beyond.any():
        raise InputError(
            f"Line {examples(body.lines[beyond])} has more fields than the {width} of the header, "
            f"on line {grid.lines[0]}. Quote any label or number that holds the separator, "
            "or give sep= or skip=."
        )
    return names[:width], body.take(slice(None), slice(0, width))


def _header_row(grid: Grid) -> int:
    rows = [[cell for cell in grid.row(i) if cell] for i in range(min(len(grid), _TOP))]
    width = int(np.median([len(row) for row in rows[len(rows) // 3 :]]) + 0.5)
    most = max(len(row) for row in rows)

    def numeric(i: int) -> bool:
        return i < len(rows) and any(_NUMBER.fullmatch(cell) for cell in rows[i])

    def comment(i: int) -> bool:
        return rows[i][0].startswith("#") and rows[i][0] != "#"

    def may_be_header(i: int) -> bool:
        return len(rows[i]) >= min(max(width - 1, 2), most)

    # A word that names a role, and comes up only once, marks the header whatever is above it.
    uses = Counter(cell.casefold() for row in rows for cell in row)
    marked = [
        i
        for i in filter(may_be_header, range(min(len(rows), 20)))
        if not comment(i)
        and any(c.casefold() in _MARKS and uses[c.casefold()] == 1 for c in rows[i])
    ]
    if marked and not any(is_qiime(row) or is_mothur(row) for row in rows[: marked[0]]):
        return max(marked, key=lambda i: len(rows[i]))

    for i in filter(may_be_header, range(len(rows))):
        following = rows[i + 1] if i + 1 < len(rows) else []
        if comment(i):
            # QIIME and others write the header as the last comment.
            named = any(cell.casefold() in _ROLES for cell in following)
            if is_qiime(rows[i]) or (
                len(rows[i]) >= width and numeric(i + 1) and not comment(i + 1) and not named
            ):
                return i
            continue
        if not any(cell.casefold() in _ROLES for cell in rows[i]) and len(rows[i]) < len(following):
            # A short line is a title, not R's header, if the next line is more like a header.
            if any(cell.casefold() in _ROLES for cell in following):
                continue
            if not numeric(i + 1) and numeric(i + 2):
                continue
        one_site = most == 2 and i > 0 and numeric(i) and not comment(i - 1)
        return i - 1 if one_site and not any(c.casefold() in _ROLES for c in rows[i]) else i
    return next((i for i in range(len(rows)) if not comment(i)), 0)


def _without_notes(body: Grid, header: np.ndarray, width: int) -> Grid:
    """Leave out comments, footnotes and repeats of the header, which would pass for records."""
    if not len(body):
        return body
    lone = ((body.codes > 0).sum(axis=1) == 1) & (body.codes[:, 0] > 0) & (width > 1)
    comment = np.zeros(len(body), bool)
    comment[lone] = [text.startswith("#") for text in body.texts[body.codes[lone, 0]]]
    # A footnote is a lone cell at the end, set off by a blank line or by having no separators.
    end = len(body) - int(np.cumprod(lone[::-1]).sum())
    apart = (np.diff(body.lines, prepend=body.lines[0]) > 1) | (body.lengths == 1)
    footnote = np.zeros(len(body), bool)
    footnote[end:] = np.cumsum(apart[end:]) > 0
    repeat = (body.codes == header).all(axis=1)
    # With separators in it, a line that starts with # might also be the record of a site "#12".
    remark = np.array([text.startswith(("# ", "#q2:")) for text in body.texts])[body.codes[:, 0]]
    if len(rows := np.flatnonzero(((footnote | remark) & ~comment) | repeat)):
        shown = examples(rows, lambda i: f"line {body.lines[i]} ({show(body.row(i)[0])})")
        doubt(
            f"Left out as a comment, a footnote or a repeat of the header: {shown}. "
            "Delete such lines."
        )
    return body.take(~(comment | remark | footnote | repeat))
