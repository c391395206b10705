"""Zip archives of several files: Darwin Core archives, Camtrap DP, and QIIME 2 artifacts."""

from __future__ import annotations

import codecs
import re
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from richness._errors import InputError
from richness._io import columns, headers, text
from richness._io.columns import Typing
from richness._io.encoding import as_utf8
from richness._io.headers import Split
from richness._io.source import Archive
from richness._messages import examples
from richness._reporting import warn
from richness._tables.lines import names as words

_KEY = "id"  # joins a Darwin Core extension to its core
_MOST_GENERATIONS = 10  # of parent events


def qiime_table(archive: Archive) -> str | None:
    """The member that holds a QIIME 2 artifact's table. Its provenance has others."""
    roots = [name for name in archive.names if re.fullmatch(r"[^/]+/metadata\.yaml", name)]
    tables = [
        name for name in archive.names if re.fullmatch(r"[^/]+/data/feature-table\.biom", name)
    ]
    if roots and not tables:
        about = re.search(
            r"^type: *(.*)", archive.read(roots[0]).decode(errors="replace"), re.MULTILINE
        )
        raise InputError.of(
            "not_a_table",
            f"This QIIME 2 artifact holds {about[1] if about else 'something else'}, and no table.",
            "Give the artifact whose type is FeatureTable[Frequency].",
        )
    return tables[0] if tables else None


def darwin_core(archive: Archive, meta: str, typing: Typing, encoding: str | None) -> pd.DataFrame:
    """The occurrences, with their events' columns. An empty event is a row with no species."""
    description = archive.read(meta)
    try:
        if b"<!ENTITY" in description:
            raise ElementTree.ParseError("it defines entities")
        root = ElementTree.fromstring(description)
    except ElementTree.ParseError as error:
        raise _bad_description(error) from None
    parts = {
        (_local(part.tag), _local(part.get("rowType", "")).casefold()): part
        for part in reversed(root)
    }

    def table(part: Any) -> pd.DataFrame:
        return _member_table(archive, meta.removesuffix("meta.xml"), part, typing, encoding)

    if ("core", "occurrence") in parts:
        return table(parts["core", "occurrence"]).drop(columns=_KEY, errors="ignore")
    cores = {kind: part for (role, kind), part in parts.items() if role == "core"}
    if ("extension", "occurrence") not in parts or len(cores) != 1:
        raise InputError.of(
            "not_a_table",
            f"This archive has no occurrences, only {examples(kind for _, kind in parts)}.",
            "Give an archive of occurrences, or of events with occurrences.",
        )
    ((kind, core),) = cores.items()
    described = table(core)
    occurrences = table(parts["extension", "occurrence"])
    if kind != "event":  # a checklist, whose taxa with no occurrence were not seen
        return _joined(described, occurrences, np.zeros(len(described), bool))
    if "eventID" not in described and _KEY in described:
        described = described.assign(eventID=described[_KEY])
    is_parent = np.zeros(len(described), bool)
    if {"eventID", "parentEventID"} <= set(described.columns):
        is_parent = (
            _text(described["eventID"]).isin(_text(described["parentEventID"]).dropna()).to_numpy()
        )
        described = _with_parents_places(described)
    return _joined(described, occurrences, ~is_parent)


def _bad_description(error: Exception) -> InputError:
    message = f"The archive's meta.xml cannot be read ({error})."
    return InputError.of("damaged_file", message, "Fetch it again.")


def _local(name: str) -> str:
    """A tag or a term without its namespace."""
    return re.split(r"[/}#]", name)[-1]


def _text(labels: pd.Series) -> pd.Series:
    """So that 7 in one file meets '7' in another."""
    return labels.astype("string")


def _member_table(
    archive: Archive, folder: str, part: Any, typing: Typing, encoding: str | None
) -> pd.DataFrame:
    """A core or an extension, with its terms as names."""
    fields = [child for child in part if _local(child.tag) in ("id", "coreid", "field")]
    locations = [each.text or "" for each in part.iter() if _local(each.tag) == "location"]
    try:
        sep = codecs.decode(part.get("fieldsTerminatedBy", ","), "unicode_escape")
        skip = int(part.get("ignoreHeaderLines", 0))
        places = {
            _local(f.get("term", _KEY)): int(f.get("index")) for f in fields if f.get("index")
        }
    except ValueError as error:
        raise _bad_description(error) from None
    tables = []
    for location in locations:
        data = as_utf8(archive.read(folder + location.strip()), encoding or part.get("encoding"))
        delimited = replace(
            text.sniffed(data, sep, skip), quote=part.get("fieldsEnclosedBy", '"') or None
        )
        grid = text.grid(delimited)
        missing = max(places.values(), default=0) + 1 - grid.codes.shape[1]
        codes = np.pad(grid.codes, ((0, 0), (0, missing))) if missing > 0 else grid.codes
        body = replace(grid, codes=codes[:, list(places.values())])
        labels = [name for name in typing.labels if name in places]
        # The standard's decimal mark is the point.
        tables.append(
            columns.frame(
                Split(list(places), body),
                replace(typing, decimal=typing.decimal or ".", labels=labels),
            )
        )
    if not tables or not places:
        message = "The archive's meta.xml names no file, or no column, for a table."
        raise InputError.of("damaged_file", message, "Fetch it again.")
    table = tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)
    for field in fields:
        if default := field.get("default"):
            name = _local(field.get("term", ""))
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
    identifiers = pd.Index(_text(events["eventID"]))
    if "locationID" not in events or not identifiers.is_unique:
        return events
    parent = identifiers.get_indexer(_text(events["parentEventID"]))
    location = events["locationID"]
    for _ in range(_MOST_GENERATIONS):
        location = location.where(location.notna(), location.array.take(parent, allow_fill=True))
    return events.assign(locationID=location)


def _joined(core: pd.DataFrame, records: pd.DataFrame, is_sample: Any) -> pd.DataFrame:
    """The records with their core's columns, and then the samples that have no record."""
    if _KEY not in core or _KEY not in records:
        message = "The archive does not say which column joins its files."
        raise InputError.of("damaged_file", message, "Fetch it again.")
    keys = pd.Index(_text(core[_KEY]))
    if not keys.is_unique:
        message = f"The archive lists {examples(keys[keys.duplicated()].unique())} more than once."
        raise InputError.of("repeated_labels", message, "Keep one row for each.")
    row = keys.get_indexer(_text(records[_KEY]))
    if (row < 0).any():
        warn(
            "unmatched_records",
            f"{(row < 0).sum():,} record(s) refer to something that the archive does not list: "
            f"{examples(records[_KEY][row < 0].unique())}. They lack its columns.",
            "Fill those in, or drop the records.",
        )
    empty = np.flatnonzero(is_sample & ~np.isin(np.arange(len(core)), row))
    own_row = np.append(np.arange(len(records)), np.full(len(empty), -1))
    core_row = np.append(row, empty)
    table = {name: _taken(core[name], core_row) for name in core.columns.drop(_KEY)}
    for name in records.columns.drop(_KEY):
        own = _taken(records[name], own_row)
        table[name] = _filled_from(own, table[name]) if name in table else own
    return pd.DataFrame(table)


def _filled_from(own: pd.Series, of_core: pd.Series) -> pd.Series:
    """A term that both files have: the record's value, or else its core's."""
    if own.isna().all():
        return of_core
    if own.dtype != of_core.dtype:
        own = _text(own)
        of_core = _text(of_core)
    return own.where(own.notna(), of_core)


def _taken(values: pd.Series, rows: Any) -> pd.Series:
    """Row −1 is blank. Whole numbers stay whole."""
    if values.dtype.kind in "iu" and (rows < 0).any():
        values = values.astype("Int64")
    return pd.Series(values.array.take(rows, allow_fill=bool((rows < 0).any())))


def is_camtrap(archive: Archive) -> bool:
    return all(archive.find(name) for name in ("observations.csv", "deployments.csv"))


def camtrap(archive: Archive, typing: Typing, encoding: str | None) -> pd.DataFrame:
    """Each sighting once, with its deployment's columns. A deployment is a ``sample``."""

    def table(name: str) -> pd.DataFrame:
        data = as_utf8(archive.read(str(archive.find(name))), encoding)
        split = headers.split(text.grid(text.sniffed(data, ",", None)), search=False, header=True)
        # The standard has these for a missing value.
        blanks = ["NA", "NaN", "nan"] if typing.blanks is None else typing.blanks
        labels = [name for name in typing.labels if name in split.names]
        found = columns.frame(split, replace(typing, decimal=".", blanks=blanks, labels=labels))
        if "deploymentID" not in found:
            message = f"The archive's {name} has no deploymentID, so it is not Camtrap DP."
            raise InputError.of("not_a_table", message, "Unpack the archive, and read one file.")
        return found.assign(**{_KEY: found["deploymentID"]})

    deployments = table("deployments.csv")
    observations = table("observations.csv")
    if {"observationLevel", "scientificName"} <= set(observations.columns):
        observations = _once_each(observations)
    records = _joined(deployments, observations, np.ones(len(deployments), bool))
    records["sample"] = records["deploymentID"]
    if "scientificName" in records:
        # A frame with no animal, or none that was named, only shows that the camera ran.
        named = records["scientificName"].notna()
        records[words.DARWIN_CORE["status"]] = np.where(named, "present", "absent")
        if "count" in records:
            records["count"] = records["count"].where(named)
    return records


def _once_each(observations: pd.DataFrame) -> pd.DataFrame:
    """A sighting may be given for its event, and again for each image. Keep the event's."""
    is_media = observations["observationLevel"] == "media"
    event = observations.reindex(columns=["deploymentID", "eventID"]).astype(object)
    has_id = event["eventID"].notna()
    keys = pd.MultiIndex.from_frame(event)
    # Images that are not tied to an event by its id may belong to any of their deployment's.
    may_repeat = event["deploymentID"].isin(event["deploymentID"][~is_media])
    tied = event["deploymentID"].isin(event["deploymentID"][is_media & keys.isin(keys[~is_media])])
    repeats = is_media & (keys.isin(keys[~is_media]) | (may_repeat & ~(has_id & tied)))
    of_events = is_media & ~repeats & has_id
    chosen = observations.index.isin(_fullest_images(observations[of_events]))
    observations = observations.assign(
        observationLevel=observations["observationLevel"].mask(chosen, "event")
    )
    return observations[~repeats & (chosen | ~of_events)]


def _fullest_images(media: pd.DataFrame) -> pd.Index:
    """For each event and species, the rows of the image with the most individuals."""
    sighting = ["deploymentID", "eventID", "scientificName"]
    rows = media.reindex(columns=[*sighting, "mediaID", "count"])
    image = rows.groupby([*sighting, "mediaID"], dropna=False).ngroup()
    image = image.where(rows["mediaID"].notna(), -1 - np.arange(len(rows)))
    individuals = pd.to_numeric(rows["count"], errors="coerce").fillna(1)
    rows = rows.assign(image=image, individuals=individuals.groupby(image).transform("sum"))
    fullest = rows.sort_values("individuals", ascending=False).drop_duplicates(sighting)
    return rows.index[image.isin(fullest["image"])]
