"""Delimited text. We find its separator and quoting, and pandas' parser splits it into fields."""

import csv
import io
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._io.grid import Grid, cleaned
from richness._io.source import check_size
from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError, cannot_be_used
from richness._messages.reporting import warn
from richness._runtime.interrupting import on_a_thread
from richness._stats.arrays import Array
from richness._tables.factorizing import factorized

_SEPARATORS = "\t;|,"  # where two fit equally, the rarer in ordinary text wins
DATABASE_NULL = "\\N"  # a blank, as MySQL, PostgreSQL and Hive export one
# A number, a mark of presence or of cover, or a text in quotes.
_LAST_VALUE = re.compile(r'\s([-+]?[\d.]+|[+rxX]|2[mab]|"[^"]*")\s*$')
_SAMPLE = 200  # lines
_MOST_COLUMNS_APART = 200  # a wider table is coded all at once, and not column by column
_SPARE_SEPARATOR = "\x1f"  # stands in for one that takes several bytes


@dataclass(frozen=True)
class Delimited:
    data: bytes  # UTF-8
    sep: str
    skip: int = 0  # lines
    quote: str | None = '"'

    def has_quotes(self) -> bool:
        return self.quote is not None and self.quote.encode() in self.data

    def lines(self) -> Any:
        return itertools.islice(io.BytesIO(self.data), self.skip, None)

    def count_fields(self, number: int) -> int:
        """On a line of the file, counted from 1."""
        line = next(itertools.islice(io.BytesIO(self.data), number - 1, None), b"")
        return _count_fields(line.decode(), self.sep, self.quote)


def _first_lines(data: bytes, skip: int, most: int = _SAMPLE) -> list[str]:
    """Those that are not blank."""
    lines = (
        line.decode().rstrip("\r\n") for line in itertools.islice(io.BytesIO(data), skip, None)
    )
    return list(itertools.islice(filter(str.strip, lines), most))


def sniffed(data: bytes, sep: str | None, skip: int | None) -> Delimited:
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', data[:99].decode(errors="ignore"))  # Excel's
    first = max(skip or 0, 1 if declared else 0)
    sep = sep or (declared[1] if declared else _separator(_first_lines(data, first)))
    sep = {"\\t": "\t", "tab": "\t", "\\s+": " "}.get(sep, sep)
    if len(sep) != 1 or sep in '"\r\n':
        raise cannot_be_used("sep", sep, "Give one character, such as ';' or '\\t'.")
    if not sep.isascii():
        return Delimited(
            data.replace(sep.encode(), _SPARE_SEPARATOR.encode()), _SPARE_SEPARATOR, first
        )
    return Delimited(data, sep, first)


def _count_fields(line: str, sep: str, quote: str | None = '"') -> int:
    if quote and quote in line:
        start = rf"(?:^|(?<={re.escape(sep)})) *"
        line = re.sub(rf"{start}(?:{quote}[^{quote}]*{quote})+", "_", line)
    return len(line.split()) if sep == " " else line.count(sep) + 1


def _separator(sample: list[str]) -> str:
    """The one under which the most lines have the same number of fields, two or more."""

    def agreement(sep: str) -> int:
        widths = Counter(_count_fields(line, sep) for line in sample)
        return max((n for width, n in widths.items() if width > 1), default=0)

    scores = {sep: agreement(sep) for sep in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if 2 * scores[best] >= len(sample):
        return best
    # Spaces separate columns only where numbers or quotes show it: names have spaces too.
    tabular = sum(bool(_LAST_VALUE.search(line[-999:])) for line in sample)
    header = next((line for line in sample if not line.startswith("#")), "")
    if 2 * tabular >= len(sample) and 2 * agreement(" ") > len(sample) and " " in header.strip():
        return " "
    return best if scores[best] > 1 or all(best in line for line in sample) else ","


def grid(text: Delimited) -> Grid:
    """Tab-separated files often have no quoting, and then a quote is just a character."""
    if text.sep != "\t" or not text.has_quotes():
        return _checked(_with_single_quoting(text))
    literal = replace(text, quote=None)
    if _has_even_lines(literal):
        return _parsed(literal, unwrap=True)
    try:
        quoted = _checked(text)
    except InputError:
        return _parsed(literal, unwrap=True)
    if any("\t" in field for field in quoted.texts):
        unquoted = _parsed(literal, unwrap=True)
        if unquoted.codes.shape[1] <= quoted.codes.shape[1]:
            return unquoted
    return quoted


def _with_single_quoting(text: Delimited) -> Delimited:
    """Some exports put two quotes at each end of a field, which then protect no separator."""
    if text.quote != '"' or text.sep == " " or b'""' not in text.data:
        return text
    sep = re.escape(text.sep)
    field = rf'""(?<={sep}"")([^"\n{sep}]+{sep}[^"\n]*)""(?={sep}|\r?$)'
    n_quotes = counted_to = 0

    def mended(found: re.Match[bytes]) -> bytes:
        nonlocal n_quotes, counted_to
        n_quotes += text.data.count(b'"', counted_to, found.start())
        counted_to = found.start()
        is_inside_a_field = n_quotes % 2 == 1
        return found[0] if is_inside_a_field else b'"%s"' % found[1]

    return replace(text, data=re.sub(field.encode(), mended, text.data, flags=re.MULTILINE))


def _has_even_lines(text: Delimited) -> bool:
    """Whether every line has as many tabs as the first, so that no quote is needed to hide one."""
    first = next(text.lines(), b"").count(b"\t")
    return first > 0 and all(line.count(b"\t") == first or line.isspace() for line in text.lines())


def _checked(text: Delimited) -> Grid:
    """Refuse a stray quote, which takes the records after it for one field."""
    found = _parsed(text, unwrap=False)
    if not text.has_quotes() or not len(found):
        return found
    width = found.codes.shape[1]
    several_lines = [code for code, field in enumerate(found.texts) if "\n" in field]
    if stray := [c for c in several_lines if swallowed(found.texts[c], text.sep, width)]:
        line = found.lines[np.isin(found.codes, stray).any(axis=1)][0]
        raise _stray_quote(line, "a quote opens there, and whole rows follow before one closes it")
    _warn_of_joined_fields(found, text.sep)
    return found


def swallowed(field: str, sep: str, width: int) -> bool:
    """Whether a field of several lines has a row's worth of separators, those of prose aside."""
    if sep == " " or width == 1:
        return True
    rows = sum(line.count(sep) >= width - 1 for line in field.split("\n")[1:])
    return rows > 1 or field.count(sep) - field.count(sep + " ") >= width - 1


def _warn_of_joined_fields(found: Grid, sep: str) -> None:
    """A row that lacks just as many fields as its last one has separators."""
    width = found.codes.shape[1]
    for row in np.flatnonzero(found.codes[:, -1] == 0)[:10_000] if sep != " " else []:
        last = int(np.flatnonzero(found.codes[row])[-1])
        field = found.texts[found.codes[row, last]]
        if last and field.count(sep) - field.count(sep + " ") == width - last - 1:
            if found.length(row) < width:
                warn(
                    "joined_fields",
                    f"Line {found.lines[row]:,} is short, because quotes join its last fields.",
                    "If those quotes are stray, remove them.",
                )
            return


def _stray_quote(line: int, cause: str) -> InputError:
    remedy = phrase("Remove the stray quote, or give {sep}.")
    return InputError.of("stray_quote", f"Line {line:,} cannot be read: {cause}.", remedy)


def _parsed(text: Delimited, *, unwrap: bool) -> Grid:
    sample = _first_lines(text.data, text.skip)
    if not sample:
        return Grid(
            np.zeros((0, 1), np.int32), np.array([""], object), np.zeros(0, int), text.count_fields
        )
    n_lines = text.data.count(b"\n") + (not text.data.endswith(b"\n")) - text.skip
    width = max(_count_fields(line, text.sep, text.quote) for line in sample)
    table = _read_csv(text, width, n_lines)
    if table is None:  # some later line is longer, or a quote never closes
        width = max(_count_fields(line.decode(), text.sep, None) for line in text.lines())
        table = _read_csv(text, width, n_lines)
    if table is None:
        raise _unreadable(text)
    codes, texts = _coded(table, unwrap)
    lines = np.arange(text.skip + 1, text.skip + 1 + len(codes))
    if len(codes) < n_lines:  # some fields have several lines
        breaks = np.array([field.count("\n") for field in texts])
        lines[1:] += np.cumsum(sum(breaks[column] for column in codes.T))[:-1]
    return Grid(codes, texts, lines, text.count_fields).trimmed()


def _read_csv(text: Delimited, width: int, n_lines: int) -> pd.DataFrame | None:
    """Every field as text, with a row for each record. None if they do not fit ``width``."""
    check_size(n_lines * width)
    stream = io.BytesIO(text.data)
    for _ in range(text.skip):
        stream.readline()
    parse = partial(
        pd.read_csv,
        stream,
        sep=r"\s+" if text.sep == " " else text.sep,
        header=None,
        # The parser cuts a long line short, without a word, if it starts one of its chunks.
        # A spare column shows that.
        names=range(width + 1),
        dtype=_dtypes(text, width, n_lines),
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        quotechar=text.quote or '"',
        quoting=csv.QUOTE_MINIMAL if text.quote else csv.QUOTE_NONE,
        engine="c",
    )
    try:
        # On the main thread, pandas 2 would report a Ctrl-C as a ParserError.
        table = on_a_thread(parse, len(text.data))
    except pd.errors.ParserError:
        return None
    fits = isinstance(table.index, pd.RangeIndex) and (table.pop(width) == "").all()
    return table if fits else None


def _dtypes(text: Delimited, width: int, n_lines: int) -> Any:
    """Categories for columns whose fields repeat: the parser then makes no object for each."""
    if width > _MOST_COLUMNS_APART or n_lines < 50 * _SAMPLE:
        return object
    rows = [
        line.split(None if text.sep == " " else text.sep)
        for line in _first_lines(text.data, text.skip, 50 * _SAMPLE)
    ]
    rows = [row for row in rows if len(row) == width]
    repeats = [len(set(column)) < 0.7 * len(rows) for column in zip(*rows, strict=True)]
    return {
        j: "category" if j == width or (rows and repeats[j]) else object for j in range(width + 1)
    }


def _unreadable(text: Delimited) -> InputError:
    quote = re.escape(text.quote or '"')
    field = rf"(?:^|(?<={re.escape(text.sep)})) *{quote}(?:[^{quote}]+|{quote}{quote})*({quote}|\Z)"
    for found in re.finditer(field.encode(), text.data, re.MULTILINE):
        if not found[1]:
            line = text.data.count(b"\n", 0, found.start()) + 1
            return _stray_quote(line, "a quote opens there and never closes")
    message = "The file cannot be split into fields."
    return InputError.of("stray_quote", message, phrase("Remove any stray quote, or give {sep}."))


def _coded(table: pd.DataFrame, unwrap: bool) -> tuple[Array, Array]:
    """Codes for the fields, and the texts that they stand for. It empties ``table``."""
    if table.shape[1] > _MOST_COLUMNS_APART:
        places, raw = _factorized_fields(table.to_numpy().ravel("F"))
        codes, texts = _recoded(places, raw, unwrap, first=1)
        return codes.reshape(table.shape, order="F"), np.concatenate([[""], texts], dtype=object)
    codes = np.empty(table.shape, np.int32, order="F")
    pieces = [np.array([""], object)]
    n_texts = 1
    for j in range(table.shape[1]):
        column = table.pop(j)
        if isinstance(column.dtype, pd.CategoricalDtype):
            found = column.array.codes, column.array.categories.to_numpy(object)
        else:
            found = _factorized_fields(column.to_numpy())
        codes[:, j], texts = _recoded(*found, unwrap, first=n_texts)
        pieces.append(texts)
        n_texts += len(texts)
    return codes, np.concatenate(pieces)


def _factorized_fields(fields: Array) -> tuple[Array, Array]:
    codes, distinct = factorized(pd.Series(fields, dtype=object, copy=False))
    return codes, distinct.to_numpy(object)


def _recoded(codes: Array, raw: Array, unwrap: bool, first: int) -> tuple[Array, Array]:
    """Codes from ``first`` on for the cleaned texts, and 0 for a blank."""
    before = raw.tolist()
    after = [tidied(field, unwrap) for field in before]
    places, texts = (
        (np.arange(len(raw)), raw) if after == before else pd.factorize(np.array(after, object))
    )
    recoded = np.where(texts == "", 0, first + np.arange(len(texts)))[places]
    return np.append(recoded, 0).astype(np.int32)[codes], texts


def tidied(field: str, unwrap: bool) -> str:
    """With ``unwrap``, a field that is wholly in quotes loses them."""
    field = cleaned(field.replace("\r\n", "\n"))
    if field == DATABASE_NULL:
        return ""
    if unwrap and len(field) > 1 and field[0] == field[-1] == '"':
        inner = field[1:-1]
        return field if '"' in inner.replace('""', "") else cleaned(inner.replace('""', '"'))
    return field
