"""Questions about Arrow columns of text, answered from their bytes without a Python object each."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from richness._io.delimited.text import tidied
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array

_SPACE, _QUOTE, _ZERO = b' "0'
_NOT_ASCII = 0x80
_COMBINING = 0xCC  # characters whose bytes are all below this have one Unicode form
_MOST_PLAIN_DIGITS = 15


class Bytes(NamedTuple):
    """One chunk of a ``large_string`` column."""

    data: Array  # of all its fields, end to end
    first: Array  # of each field; a blank has a neighbour's
    last: Array
    lengths: Array

    @classmethod
    def of(cls, chunk: Any) -> Bytes:
        _, offsets, data = chunk.buffers()
        bounds = np.frombuffer(offsets, np.int64)[chunk.offset : chunk.offset + len(chunk) + 1]
        own = np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]]
        own = own if len(own) else np.array([_ZERO], np.uint8)
        bounds = bounds - bounds[0]
        first = own.take(bounds[:-1], mode="clip")
        last = own.take(bounds[1:] - 1, mode="clip")
        return cls(own, first, last, np.diff(bounds))


def cleaned_columns(table: Any, *, unwrap: bool, blanks: Collection[str]) -> list[Any]:
    def clean(chunk: Any) -> Any:
        if not _is_tidy(chunk, unwrap):
            coded = chunk.dictionary_encode()
            texts = [tidied(text, unwrap) or None for text in coded.dictionary.to_pylist()]
            chunk = pa.array(texts, chunk.type).take(coded.indices)
        if blanks:
            chunk = pc.if_else(pc.is_in(chunk, pa.array(list(blanks), chunk.type)), None, chunk)
        return chunk

    def cleaned(column: Any) -> Any:
        return pa.chunked_array([clean(chunk) for chunk in column.chunks], column.type)

    return run_each(cleaned, table.columns)


def _is_tidy(chunk: Any, unwrap: bool) -> bool:
    """Whether ``tidied`` would change none of its fields."""
    data, first, last, _ = Bytes.of(chunk)
    odd_ends = (np.minimum(first, last) <= _SPACE) | (np.maximum(first, last) >= _NOT_ASCII)
    if unwrap:
        odd_ends |= (first == _QUOTE) & (last == _QUOTE)
    if odd_ends.any():
        fields = chunk.filter(pa.array(odd_ends)).drop_null().unique().to_pylist()
        if any(tidied(field, unwrap) != field for field in fields):
            return False
    if data.min() < _SPACE and b"\r" in data.tobytes():
        return False
    highest = data.max()
    if highest < _NOT_ASCII:
        return True
    text = data.tobytes().decode()
    if "\xa0" in text or "\u202f" in text:
        return False
    return bool(highest < _COMBINING) or unicodedata.is_normalized("NFC", text)


def irregular_fields(column: Any) -> list[str]:
    """Those that have several lines or start with a space."""
    found = []
    for chunk in column.chunks:
        data, first, _, _ = Bytes.of(chunk)
        if data.min() < _SPACE:
            found += chunk.filter(pc.match_substring(chunk, "\n")).to_pylist()
        if (first == _SPACE).any():
            found += chunk.filter(pa.array(first == _SPACE)).drop_null().unique().to_pylist()
    return found


def all_plain_digits(column: Any) -> bool:
    """Whether every field is a whole number that keeps its spelling."""
    for chunk in column.chunks:
        data, first, _, lengths = Bytes.of(chunk)
        padded = (first == _ZERO) & (lengths > 1)
        if (data - _ZERO).max() > 9 or padded.any() or lengths.max(initial=0) > _MOST_PLAIN_DIGITS:
            return False
    return True


def to_pandas(column: Any) -> Any:
    """In the dtype that pandas gives text by default, with NaN for a blank."""
    dtype = pd.Series([""]).dtype
    if isinstance(dtype, pd.StringDtype):
        return column.to_pandas(types_mapper=lambda _: dtype).array
    return column.to_pandas().where(column.is_valid().to_numpy(), np.nan)
