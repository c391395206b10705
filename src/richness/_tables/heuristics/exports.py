"""The exports of common programs, known by their headers. Each is a row of ``exports.csv``.

A table is that export if it has all the row's ``marks``. A role lists columns, of which the first
that the table has takes it; ``-`` says that none does, and a blank leaves it to be judged.
"""

import csv
import functools
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from richness._tables.heuristics import words

ROLES = ("species", "site", "sample", "count")
SETTINGS = ("kind", "collapse")


class Export(NamedTuple):
    source: str
    roles: dict[str, Hashable | None]  # by the table's own names
    settings: dict[str, Any]
    individual: Hashable | None  # the column that names it, if an individual has several rows


@functools.cache
def _known() -> list[dict[str, str]]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def export_of(names: Iterable[Hashable]) -> Export | None:
    own = {words.squeezed(name): name for name in names}

    def found(listed: str) -> list[Hashable]:
        return [own[key] for key in map(words.squeezed, listed.split("|")) if key and key in own]

    for row in _known():
        if len(found(row["marks"])) == len(row["marks"].split("|")):
            roles = {
                role: next(iter(found(row[role])), None)
                for role in ROLES
                if found(row[role]) or row[role].endswith("-")
            }
            settings = {name: row[name] for name in SETTINGS if row[name]}
            return Export(
                row["source"], roles, settings, next(iter(found(row["individual"])), None)
            )
    return None
