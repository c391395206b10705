"""The rows under a header that are no records: comments, footers and a template's unused rows."""

import re

import numpy as np

from richness._io.grid import Grid
from richness._io.headers.top_rows import TopRows, is_number, is_word
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._stats.arrays import Array
from richness._tables.heuristics import words

_NUMBERED_LABEL = re.compile(r"#\S*\d.*")  # such as the site "#12"
_ZERO = re.compile(r"0([.,]0+)?")
_CAPTION = re.compile(r"[^\W\d_]{3}")  # longer than any code for cover or presence
_MOST_LOOKED_AT = 100  # rows


def without_notes(body: Grid, header: Array, width: int) -> Grid:
    """Leave out what would pass for records, with a warning unless it is surely none."""
    if not len(body):
        return body
    first = body.codes[:, 0]
    lone = (first > 0) & ~body.codes[:, 1:].any(axis=1) & (width > 1)
    comment, remark = _comments(body, lone)
    repeat = first == header[0]
    repeat[repeat] = (body.codes[repeat] == header).all(axis=1)
    unused, footer = _unlabelled_end(body)
    doubtful = ((_footnotes(body, lone) | remark) & ~comment) | repeat | footer
    if doubtful.any():

        def line(row: int) -> str:
            return f"line {body.lines[row]} ({show(next(filter(None, body.row(row))))})"

        warn(
            "lines_left_out",
            "Left out as a comment, a footnote, a footer or a repeat of the header: "
            f"{examples(np.flatnonzero(doubtful), line)}.",
            "Delete such lines.",
        )
    return body.take(~(comment | unused | doubtful))


def without_leading_comments(grid: Grid) -> Grid:
    """For a file with no header. A row that starts with # is a record if it is shaped like one."""
    if not grid.row(0)[0].startswith("#"):
        return grid
    top = TopRows(grid)
    first = next((i for i in range(len(top.rows)) if not top.is_surely_a_comment(i)), 0)
    return grid.take(slice(first, None)).trimmed()


def _comments(body: Grid, lone: Array) -> tuple[Array, Array]:
    """Those that are sure, and those with separators in them, which might be records."""
    hashed = body.starts_with("#")
    if not hashed.any():
        return hashed, hashed
    remark = body.starts_with("# ")
    for row in np.flatnonzero(hashed & (body.codes[:, -1] == 0))[:_MOST_LOOKED_AT].tolist():
        first, *others = body.row(row)
        is_prose = " " in first and not _NUMBERED_LABEL.fullmatch(first.split()[0])
        remark[row] |= (
            is_prose and all(" " in cell for cell in others if cell) and hashed.mean() < 0.5
        )
    return (hashed & lone) | body.starts_with("#q2:"), remark


def _footnotes(body: Grid, lone: Array) -> Array:
    """Lone cells at the end, from one that is set off by a blank line or has no separators."""
    footnote = np.zeros(len(body), bool)
    end = int(np.flatnonzero(~lone).max(initial=-1)) + 1
    for row in range(end, len(body)):
        after_a_gap = row > 0 and body.lines[row] > body.lines[row - 1] + 1
        # Finding a line takes a pass over the file, so not many are looked at.
        if after_a_gap or (row < end + 20 and body.length(row) == 1):
            footnote[row:] = True
            break
    return footnote


def _unlabelled_end(body: Grid) -> tuple[Array, Array]:
    """Of the last rows, if only they lack a label: those left unused, and those of a footer."""
    unused = np.zeros(len(body), bool)
    footer = np.zeros(len(body), bool)
    labelled = body.codes[:, 0] > 0
    end = int(labelled.sum())
    if end in (0, len(body)) or not labelled[:end].all():
        return unused, footer
    above = body.take(slice(0, end))
    below = body.take(slice(end, None))
    has_words = [any(map(is_word, above.distinct(j))) for j in range(body.codes.shape[1])]
    if not any(has_words):  # then the first column may be counts too
        return unused, footer

    # A template's formulas leave zeros and errors. A row of several zeros could be an empty sample.
    is_void = below.marks(_is_void).all(axis=1)
    n_zeros = below.marks(lambda text: bool(_ZERO.fullmatch(text))).sum(axis=1)
    unused[end:] = is_void & (n_zeros <= 1)

    # A footer has a caption where the table has numbers, and none of the table's other labels.
    has_numbers = [any(map(is_number, above.distinct(j))) for j in range(len(has_words))]
    is_caption = below.marks(_is_caption)
    is_heading = below.marks(_is_heading)
    captioned = (is_heading | (is_caption & has_numbers & ~np.array(has_words))).any(axis=1)
    could_be_record = ((below.codes > 0) & has_words & ~is_heading).any(axis=1) & ~is_void
    follows_a_caption = np.logical_or.accumulate(captioned & ~could_be_record)
    footer[end:] = (is_void | (follows_a_caption & ~could_be_record)) & ~unused[end:]
    return unused, footer


def may_mark_a_footer(text: str) -> bool:
    """Whether a last row with no label could be left out for having this text."""
    return _is_void(text) or _is_caption(text) or _is_heading(text)


def _is_caption(text: str) -> bool:
    return is_word(text) and bool(_CAPTION.search(text))


def _is_heading(text: str) -> bool:
    return text.endswith((":", "="))


def _is_void(text: str) -> bool:
    folded = text.casefold()
    return folded in ("", "#n/a", *words.SPREADSHEET_ERRORS) or bool(_ZERO.fullmatch(text))
