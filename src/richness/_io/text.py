"""Delimited text: its encoding, separator and fields."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from richness._errors import InputError, doubt, import_extra, show
from richness._io.grid import Grid

_MARKS = {  # UTF-32's starts like UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SEPARATORS = "\t;|,"  # where two fit equally, the rarer in ordinary text wins
_END = "\ufffe"  # not a character, so no file has it
_SAMPLE = 200  # rows


def decode(data: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    name = encoding or marked or _unmarked_utf16(data[:4096])
    try:
        text = data.decode(name or "utf-8")
    except LookupError:
        raise InputError(f"encoding={encoding!r} is not known. Use one such as 'cp1252'.") from None
    except UnicodeDecodeError as error:
        if name:
            raise InputError(
                f"The file is not in {name}: byte {error.start:,} is not valid there. "
                "Give the right one with encoding=."
            ) from None
        text = _legacy(data, error.start)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise _not_text(text.count("\n", 0, text.index("\0")) + 1)
    return text


def _not_text(line: int) -> InputError:
    return InputError(
        f"Line {line:,} has a NUL character, so this is not plain text, nor is it Excel, Parquet "
        "or BIOM. Remove the character, or give encoding=."
    )


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(data: bytes, first_invalid: int) -> str:
    """Decode a code page. The file does not say which, so the guess is reported with an example."""
    if b"\0" in data:
        raise _not_text(data.count(b"\n", 0, data.index(b"\0")) + 1)
    as_utf8 = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        line = data.count(b"\n", 0, first_invalid) + 1
        raise InputError(
            f"The file is UTF-8 but for some stray bytes, the first on line {line:,}. "
            "Retype the text there, or give encoding=."
        )
    # Western text has its accented letters one or two at a time; other scripts have them in runs.
    western = not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)
    name = "cp1252"
    if not western:
        detector = import_extra("charset_normalizer", "io", "Guessing an encoding")
        if (best := detector.from_bytes(data).best()) is None:
            raise InputError("The file is not UTF-8, and its encoding is unclear. Give encoding=.")
        name = best.encoding
    text = data.decode(name, errors="replace")
    example = re.search(r"[^,;\t\r\n]{0,25}[^\x00-\x7f][^,;\t\r\n]{0,25}", text)
    doubt(
        f"The file is not UTF-8, and was read as {name}, giving {show(example and example[0])}. "
        f"If that is right, pass encoding={name!r}; if not, pass the right one."
    )
    return text


def grid(text: str, sep: str | None, skip: int | None) -> tuple[Grid, str]:
    """The fields, and the separator that gave them."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text)  # Excel's own first line
    first = max(skip or 0, 1 if declared else 0)
    sep = sep or (declared[1] if declared else _separator(text, first))
    sep = {"\\t": "\t", "tab": "\t", "\\s+": " "}.get(sep, sep)
    if len(sep) != 1:
        raise InputError(f"sep={sep!r} cannot be used. Give one character, such as ';' or '\\t'.")
    return Grid.of(_rows(text, sep, first)), sep


def _rows(text: str, sep: str, first: int) -> Iterator[tuple[int, list[str]]]:
    lines: Iterator[str] = itertools.islice(io.StringIO(text, newline=None), first, None)
    if sep == " ":
        lines = (line.strip() + "\n" for line in lines)
    # A quote that is never closed takes in this last line too.
    reader = csv.reader(itertools.chain(lines, ["\n", _END]), delimiter=sep, skipinitialspace=True)
    line = first + 1
    try:
        for fields in reader:
            last = first + reader.line_num
            if fields == [_END]:
                return
            if last > line and fields[-1].endswith(_END):
                raise csv.Error("a quote opens there and never closes")
            # A stray quote takes the lines after it for one field, and their records are lost.
            if last > line and any(_swallowed(field, sep, len(fields)) for field in fields):
                raise csv.Error("a quote opens there, and whole rows follow before one closes it")
            yield line, fields
            line = last + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line:,} cannot be read: {error}. Remove the stray quote, or give sep=."
        ) from None


def _swallowed(field: str, sep: str, width: int) -> bool:
    """Whether a field of several lines has a row's worth of separators, those of prose aside."""
    if sep == " " or width == 1:
        return "\n" in field
    rows = sum(line.count(sep) >= width - 1 for line in field.split("\n")[1:])
    return rows > 1 or ("\n" in field and field.count(sep) - field.count(sep + " ") >= width - 1)


def _separator(text: str, first: int) -> str:
    """The one under which the most rows have the same number of fields, two or more."""
    lines = itertools.islice(io.StringIO(text, newline=None), first, None)
    sample = list(itertools.islice(filter(str.strip, lines), _SAMPLE))

    def agreement(sep: str) -> int:
        try:
            rows = csv.reader(
                [line.strip(" \n") for line in sample], delimiter=sep, skipinitialspace=True
            )
            widths = Counter(len(row) for row in rows)
        except csv.Error:
            return 0
        return max((n for width, n in widths.items() if width > 1), default=0)

    scores = {sep: agreement(sep) for sep in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if 2 * scores[best] >= len(sample):
        return best
    # Spaces separate columns only where numbers or quotes show it: names have spaces too.
    tabular = sum(bool(re.search(r'\s([-+]?[\d.]+|"[^"]*")\s*$', line)) for line in sample)
    header = next((line for line in sample if not line.startswith("#")), "")
    if 2 * tabular >= len(sample) and 2 * agreement(" ") > len(sample) and " " in header.strip():
        return " "
    return best if scores[best] > 1 else ","
