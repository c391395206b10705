"""Darwin Core archives: tables in a zip archive, which its ``meta.xml`` describes."""

import codecs
import re
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from richness._io import columns
from richness._io.columns import ColumnHints
from richness._io.delimited import text
from richness._io.delimited.encoding import as_utf8
from richness._io.formats.long_records import KEY, as_text, joined, stacked
from richness._io.headers.splitting import Split
from richness._io.source import Archive
from richness._messages.errors import InputError
from richness._messages.quoting import examples

_MOST_GENERATIONS = 10  # of parent events
_OWN_NAMESPACE = "rs.tdwg.org/dwc/terms/"
_OCCURRENCE_TYPES = {"occurrence", "simpledarwinrecord", "darwinrecord"}
_NULLS = {"NULL", "null"}  # as databases export them


def from_archive(
    archive: Archive, meta: str, hints: ColumnHints, encoding: str | None
) -> pd.DataFrame:
    """The occurrences, with their events' columns. An empty event is a row with no species."""
    description = archive.read(meta)
    try:
        if b"<!ENTITY" in description:
            raise ElementTree.ParseError("it defines entities")
        root = ElementTree.fromstring(description)
    except ElementTree.ParseError as error:
        raise _bad_description(error) from None
    cores = [part for part in root if _local(part.tag) == "core"]
    extensions = [
        part for part in root if _local(part.tag) == "extension" and _kind(part) == "occurrence"
    ]

    def table(part: Any) -> pd.DataFrame:
        return _member_table(archive, meta, part, hints, encoding)

    if cores and _kind(cores[0]) == "occurrence":
        return table(cores[0]).drop(columns=KEY, errors="ignore")
    if not extensions or len(cores) != 1:
        kinds = dict.fromkeys(_kind(part) for part in root if part.get("rowType"))
        raise InputError.of(
            "not_a_table",
            f"This archive has no occurrences, only {examples(kinds)}.",
            "Give an archive of occurrences, or of events with occurrences.",
        )
    described = table(cores[0])
    occurrences = _once_each([table(part) for part in extensions])
    if _kind(cores[0]) != "event":  # a checklist, whose taxa with no occurrence were not seen
        return joined(described, occurrences, np.zeros(len(described), bool))
    if "eventID" not in described and KEY in described:
        described = described.assign(eventID=described[KEY])
    is_parent = np.zeros(len(described), bool)
    if {"eventID", "parentEventID"} <= set(described.columns):
        is_parent = (
            as_text(described["eventID"])
            .isin(as_text(described["parentEventID"]).dropna())
            .to_numpy()
        )
        described = _with_parents_places(described)
    return joined(described, occurrences, ~is_parent)


def _bad_description(error: Exception) -> InputError:
    message = f"The archive's meta.xml cannot be read ({error})."
    return InputError.of("damaged_file", message, "Fetch it again.")


def _local(name: str) -> str:
    """A tag or a term without its namespace."""
    return re.split(r"[/}#]", name)[-1]


def _kind(part: Any) -> str:
    """What the rows of a core or an extension are. The standard has several names for records."""
    kind = _local(part.get("rowType", "").strip().rstrip("/")).casefold()
    is_default = not kind and _local(part.tag) == "core"
    return "occurrence" if is_default or kind in _OCCURRENCE_TYPES else kind


def _once_each(extensions: list[pd.DataFrame]) -> pd.DataFrame:
    """A later extension may repeat the records of an earlier one, as GBIF's verbatim file does."""
    found = extensions[0]
    for more in extensions[1:]:
        identity = [KEY, "occurrenceID"]
        if set(identity) <= set(found) & set(more):
            known, new = (pd.MultiIndex.from_frame(as_text(t[identity])) for t in (found, more))
            more = more[~(new.isin(known) & more["occurrenceID"].notna())]
        found = stacked([found, more])
    return found


def _names(fields: list[Any]) -> list[str]:
    """The terms without their namespaces. Where two share a name, Darwin Core's own keeps it."""
    terms = [field.get("term", KEY).strip() for field in fields]
    own = {_local(term) for term in terms if term == KEY or _OWN_NAMESPACE in term}
    names = []
    for term in terms:
        is_other = _local(term) in own and term != KEY and _OWN_NAMESPACE not in term
        namespace = _local(term.removesuffix(_local(term))[:-1])
        names.append(f"{_local(term)}_{namespace}" if is_other else _local(term))
    return names


def _member_table(
    archive: Archive, meta: str, part: Any, hints: ColumnHints, encoding: str | None
) -> pd.DataFrame:
    """A core or an extension, with its terms as names."""
    fields = [child for child in part if _local(child.tag) in ("id", "coreid", "field")]
    named = list(zip(_names(fields), fields, strict=True))
    locations = [each.text or "" for each in part.iter() if _local(each.tag) == "location"]
    try:
        sep = codecs.decode(part.get("fieldsTerminatedBy", ","), "unicode_escape")
        skip = int(part.get("ignoreHeaderLines", 0))
        places = {name: int(field.get("index")) for name, field in named if field.get("index")}
    except ValueError as error:
        raise _bad_description(error) from None
    tables = []
    for location in locations:
        data = archive.table(archive.beside(meta, location))
        data = as_utf8(data, encoding or part.get("encoding"))
        delimited = replace(
            text.sniffed(data, sep, skip), quote=part.get("fieldsEnclosedBy", '"') or None
        )
        grid = text.grid(delimited)
        if hints.blanks is None:
            grid = grid.blanked(_NULLS)
        missing = max(places.values(), default=0) + 1 - grid.codes.shape[1]
        codes = np.pad(grid.codes, ((0, 0), (0, missing))) if missing > 0 else grid.codes
        body = replace(grid, codes=codes[:, list(places.values())])
        labels = [name for name in hints.labels if name in places]
        # The standard's decimal mark is the point.
        tables.append(
            columns.frame(
                Split(list(places), body),
                replace(hints, decimal=hints.decimal or ".", labels=labels),
            )
        )
    if not tables or not places:
        message = "The archive's meta.xml names no file, or no column, for a table."
        raise InputError.of("damaged_file", message, "Fetch it again.")
    table = stacked(tables)
    for name, field in named:
        if default := field.get("default"):
            table[name] = _with_default(table.get(name), default)
    return table


def _with_default(column: pd.Series | None, default: str) -> Any:
    """A term with no column of its own is a constant."""
    value = int(default) if re.fullmatch(r"0|[1-9]\d{0,14}", default) else default
    if column is None:
        return value
    return column.astype(object).where(column.notna(), value).infer_objects()


def _with_parents_places(events: pd.DataFrame) -> pd.DataFrame:
    """An event that names no location has that of its parent."""
    identifiers = pd.Index(as_text(events["eventID"]))
    if "locationID" not in events or not identifiers.is_unique:
        return events
    parent = identifiers.get_indexer(as_text(events["parentEventID"]))
    location = events["locationID"]
    for _ in range(_MOST_GENERATIONS):
        location = location.where(location.notna(), location.array.take(parent, allow_fill=True))
    return events.assign(locationID=location)
