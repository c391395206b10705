"""mothur's compressed ``.count_table``, whose cells are pairs of a group's number and a count."""

import re

import numpy as np
import pandas as pd

from richness._io.formats.long_records import records
from richness._messages.errors import InputError
from richness._messages.quoting import show

_START = re.compile(
    rb"(?P<comments>(?:#.*\n)*)Representative_Sequence[ \t]+total(?P<groups>.*)\n"
    rb"(?=\S+[ \t]+\d+[ \t]+\d+,\d+\s)"
)
_ROW = re.compile(r"(\S+)\s+(\d{1,15})((?:\s+\d{1,9},\d{1,15})*)\s*", re.ASCII)


def is_compressed(data: bytes) -> bool:
    return bool(_START.match(data))


def from_bytes(data: bytes) -> pd.DataFrame:
    """Each sequence is a species, and each group a site."""
    start = _START.match(data)
    assert start is not None
    groups = start["groups"].decode().split()
    lines = filter(str.strip, data[start.end() :].decode().splitlines())
    sequences, totals, pairs = zip(*map(_fields, lines), strict=True)
    number, count = np.array(" ".join(pairs).replace(",", " ").split(), np.int64).reshape(-1, 2).T
    sequence = np.repeat(np.arange(len(pairs)), [cells.count(",") for cells in pairs])
    group = _group_numbers(start["comments"].decode(), groups).get_indexer(number)

    is_wrong = np.bincount(sequence, count, len(pairs)) != np.array(totals, float)
    is_wrong[sequence[group < 0]] = True
    if is_wrong.any():
        raise _damaged(sequences[is_wrong.argmax()])
    seen = count > 0
    return records(groups, sequences, group[seen], sequence[seen], count[seen])


def _fields(line: str) -> tuple[str, ...]:
    if row := _ROW.fullmatch(line):
        return row.groups()
    raise _damaged(line.split()[0])


def _group_numbers(comments: str, groups: list[str]) -> pd.Index:
    """A comment gives them, and they have gaps once groups have been removed."""
    stated = {name: int(number) for number, name in re.findall(r"[#\s](\d+),(\S+)", comments)}
    numbers = pd.Index([stated.get(name, 0) for name in groups])
    return numbers if numbers.is_unique and numbers.all() else pd.RangeIndex(1, len(groups) + 1)


def _damaged(sequence: str) -> InputError:
    return InputError.of(
        "damaged_file",
        f"In this mothur count table, the groups of {show(sequence)} do not add up to its total.",
        "The file may be cut short: fetch it again.",
    )
