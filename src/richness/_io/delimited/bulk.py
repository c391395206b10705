"""The quick way through a large delimited file whose rows are all plain records.

Its first lines go the usual way, which finds the header. pyarrow then parses the body, and each
column is typed as usual, but from a few texts that stand for it. Anything else in the body, such
as a comment or a short row, sends the whole file the usual way.
"""

import io
import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from richness._io import columns
from richness._io.columns import ColumnHints
from richness._io.delimited import arrow_text
from richness._io.delimited.text import DATABASE_NULL, Delimited, swallowed
from richness._io.grid import Grid
from richness._io.headers.notes import may_mark_a_footer
from richness._io.headers.splitting import Split
from richness._io.numbers import Readings
from richness._runtime.parallel import run_each

HEAD_LINES = 300
_BLOCK = 2**20  # bytes
_COLUMNS_PER_BLOCK = 128  # a wider table gets larger blocks, or its chunks would be countless
_LARGEST_BLOCK = 2**28
_DECIMAL = r"^-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d\d?)?$"
_CLEAR_DECIMAL = re.compile(r"-?\d+\.(\d\d?|\d{4,})")  # the point cannot be grouping thousands


class Head(NamedTuple):
    """What a column's first rows hold."""

    texts: list[str]
    has_words: bool
    has_whole_numbers: bool
    has_many_decimals: bool


class StandIns(NamedTuple):
    texts: list[str]  # are typed as the whole column would be
    expand: Callable[[pd.Series], Any]  # from those, typed, to the whole column


def head(text: Delimited) -> Delimited:
    """The first lines, up to one that leaves no quote open."""
    lines = io.BytesIO(text.data)
    data = b"".join(itertools.islice(lines, text.skip + HEAD_LINES))
    for line in itertools.islice(lines, 100):
        if data.count(b'"') % 2 == 0:
            break
        data += line
    return replace(text, data=data)


def frame(text: Delimited, split: Split, hints: ColumnHints) -> pd.DataFrame | None:
    """The whole table, given the split of its ``head``. None if it must go the usual way."""
    body = _body(text, split, hints)
    if body is None or not _only_records(body, split.names):
        return None
    readings = Readings(split.body, hints.blanks or ())
    kept = [j for j, name in enumerate(split.names) if name or body[j].null_count < len(body[j])]
    heads = {j: _head_of(split.body.codes[:, j], readings) for j in kept}
    stand_ins = dict(
        zip(kept, run_each(lambda j: _stand_ins(body[j], heads[j]), kept), strict=True)
    )
    few = _grid_of([stand_ins[j].texts if j in kept else [""] for j in range(len(body))])
    typed = columns.typed(split.names, few, kept, hints)
    data = run_each(lambda j: stand_ins[j].expand(pd.Series(typed[j])), kept)
    return columns.labelled(dict(zip(kept, data, strict=True)), split.names)


def _body(text: Delimited, split: Split, hints: ColumnHints) -> list[Any] | None:
    """Its columns of cleaned text, with nulls for blanks."""
    start = sum(map(len, itertools.islice(io.BytesIO(text.data), int(split.body.lines[0]) - 1)))
    left = split.body.columns_dropped
    width = max(split.body.length(0), len(split.names)) + left
    # As on the usual way, tab-separated lines are first tried without quoting.
    for quote in dict.fromkeys([None, text.quote] if text.sep == "\t" else [text.quote]):
        if (table := _parsed(replace(text, quote=quote), start, width)) is not None:
            break
    else:
        return None
    if quote and text.has_quotes():
        if _ends_in_an_open_quote(text.data, table.columns[-1][-1].as_py() or "", quote):
            return None
        fields = itertools.chain.from_iterable(map(arrow_text.irregular_fields, table.columns))
        if any(
            f.lstrip(" ").startswith(quote) if "\n" not in f else swallowed(f, text.sep, width)
            for f in fields
        ):
            return None
    unwrap = quote is None and text.quote is not None
    found = arrow_text.cleaned_columns(table, unwrap=unwrap, blanks=hints.blanks or ())
    spare = found[:left] + found[left + len(split.names) :]
    if any(column.null_count < len(column) for column in spare):
        return None
    return found[left : left + len(split.names)]


def _ends_in_an_open_quote(data: bytes, last_field: str, quote: str) -> bool:
    """pyarrow takes the end of the file for the quote that closes a field."""
    as_written = last_field.replace(quote, 2 * quote)
    return data.endswith((quote + as_written).encode())


def _parsed(text: Delimited, start: int, width: int) -> Any:
    """None if the rows do not fit ``width``. pyarrow listens for Ctrl-C itself here."""
    names = [str(j) for j in range(width)]
    quoted = text.has_quotes()
    block = min(_BLOCK * max(width // _COLUMNS_PER_BLOCK, 1), _LARGEST_BLOCK)
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text.data).slice(start)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=block),
            pyarrow.csv.ParseOptions(
                delimiter=text.sep, quote_char=quoted and text.quote, newlines_in_values=quoted
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()),
                null_values=["", DATABASE_NULL],
                strings_can_be_null=True,
                check_utf8=False,  # which has been done
            ),
        )
    except pa.ArrowInvalid:
        return None


def _only_records(body: list[Any], names: list[str]) -> bool:
    """No blank row, comment, footnote, footer or repeat of the header."""
    first = body[0]
    named = next((j for j, name in enumerate(names) if name), 0)
    if all(column.null_count for column in body):
        filled = np.any([column.is_valid().to_numpy() for column in body], axis=0)
        if not filled.all():
            return False
    last_is_lone = not any(column[-1].is_valid for column in body[1:])
    n_labelled = len(first) - first.null_count
    if 0 < n_labelled < len(first) and not first[:n_labelled].null_count:
        ends = (column[n_labelled:].drop_null().unique().to_pylist() for column in body)
        if any(map(may_mark_a_footer, itertools.chain.from_iterable(ends))):
            return False
    has_comment = pc.any(pc.starts_with(first, "#")).as_py()
    return not (last_is_lone or has_comment or pc.any(pc.equal(body[named], names[named])).as_py())


def _head_of(codes: Any, readings: Readings) -> Head:
    found = pd.unique(codes)
    texts = readings.texts[found].tolist()
    has_words = not readings.could_be_values(found)
    fractions = any(_CLEAR_DECIMAL.fullmatch(text) and float(text) % 1 for text in texts)
    mostly_distinct = 2 * len(found) > len(codes)
    return Head(texts, has_words, bool(readings.plain[found].any()), fractions and mostly_distinct)


def _stand_ins(column: Any, head: Head) -> StandIns:
    """The head's texts, if the rest are of their sort. Else every distinct text."""

    def as_it_is(typed: pd.Series) -> Any:
        if typed.dtype.kind not in "iuf":
            return arrow_text.to_pandas(column)
        numbers = pc.cast(column, pa.float64() if typed.dtype.kind == "f" else pa.int64())
        if isinstance(typed.dtype, np.dtype):
            return np.require(numbers.to_numpy(), requirements="W")
        return numbers.to_pandas(types_mapper=lambda _: typed.dtype).array

    blank = [""] * bool(column.null_count)
    if head.has_words:  # then it is text, whatever follows
        return StandIns(
            head.texts + ["NA"] * bool(pc.any(pc.equal(column, "NA")).as_py()), as_it_is
        )
    if head.has_whole_numbers and arrow_text.all_plain_digits(column):
        return StandIns(head.texts + blank, as_it_is)
    if head.has_many_decimals and pc.all(pc.match_substring_regex(column, _DECIMAL)).as_py():
        return StandIns(head.texts + blank, as_it_is)
    coded = pc.dictionary_encode(column, null_encoding="encode").combine_chunks()
    distinct = [text or "" for text in coded.dictionary.to_pylist()]
    return StandIns(distinct, lambda typed: typed.array.take(coded.indices.to_numpy()))


def _grid_of(stand_ins: list[list[str]]) -> Grid:
    """A short column repeats its texts."""
    height = max(map(len, stand_ins))
    cells = np.stack([np.resize(np.array(texts, object), height) for texts in stand_ins], axis=1)
    codes, texts = pd.factorize(np.append(np.array([""], object), cells))
    return Grid(codes[1:].reshape(cells.shape), texts, np.arange(height), lambda _: len(stand_ins))
