"""Camtrap DP: a zip archive of camera-trap deployments and observations."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._io import columns
from richness._io.columns import ColumnHints
from richness._io.delimited import text
from richness._io.delimited.encoding import as_utf8
from richness._io.formats.long_records import KEY, joined
from richness._io.headers import splitting
from richness._io.source import Archive
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._tables.heuristics import words
from richness._tables.roles import listed

_TABLES = ("deployments", "observations")
_IMAGE = ["deploymentID", "mediaID"]
_CLASSIFIER = ["classificationMethod", "classifiedBy"]


def is_camtrap(archive: Archive) -> bool:
    return all(_members(archive, name) for name in _TABLES)


def _resource(archive: Archive, name: str) -> dict[str, Any]:
    """What the package's description says of a table, if anything."""
    description = archive.find("datapackage.json")
    try:
        resources = json.loads(archive.read(description))["resources"] if description else []
        return next((each for each in resources if each.get("name") == name), {})
    except (ValueError, LookupError, TypeError, AttributeError):  # the usual names may still serve
        return {}


def _members(archive: Archive, name: str) -> list[str]:
    """The files of a table: those that the description gives, or else one of the usual name."""
    description = str(archive.find("datapackage.json"))
    paths = listed(_resource(archive, name).get("path"))
    members = [archive.beside(description, str(path)) for path in paths]
    if set(members) & set(archive.names):
        return members
    usual = archive.find(f"{name}.csv") or archive.find(f"{name}.csv.gz")
    return [usual] if usual else []


def _table(archive: Archive, name: str, hints: ColumnHints, encoding: str | None) -> pd.DataFrame:
    resource = _resource(archive, name)
    dialect = resource.get("dialect")
    sep = dialect.get("delimiter", ",") if isinstance(dialect, dict) else ","
    first, *more = (as_utf8(archive.table(each), encoding) for each in _members(archive, name))
    header = first.partition(b"\n")[0]  # which the later files may repeat
    data = b"\n".join([first, *(part.removeprefix(header) for part in more)])
    split = splitting.split(text.grid(text.sniffed(data, sep, None)), search=False, header=True)
    # The standard has these for a missing value.
    blanks = ["NA", "NaN", "nan"] if hints.blanks is None else hints.blanks
    labels = [label for label in hints.labels if label in split.names]
    found = columns.frame(split, replace(hints, decimal=".", blanks=blanks, labels=labels))
    if "deploymentID" not in found:
        message = f"The archive's {name} have no deploymentID, so it is not Camtrap DP."
        raise InputError.of("not_a_table", message, "Unpack the archive, and read one file.")
    return found.assign(**{KEY: found["deploymentID"]})


def from_archive(archive: Archive, hints: ColumnHints, encoding: str | None) -> pd.DataFrame:
    """Each sighting once, with its deployment's columns. A deployment is a ``sample``."""
    deployments, observations = (_table(archive, name, hints, encoding) for name in _TABLES)
    if {"observationLevel", "scientificName"} <= set(observations.columns):
        observations = _once_each(observations)
    records = joined(deployments, observations, np.ones(len(deployments), bool))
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
    repeats |= observations.index.isin(_superseded(observations[is_media & ~repeats]))
    _warn_of_events_classified_twice(observations[~is_media])
    of_events = is_media & ~repeats & has_id
    chosen = observations.index.isin(_fullest_images(observations[of_events]))
    observations = observations.assign(
        observationLevel=observations["observationLevel"].mask(chosen, "event")
    )
    return observations[~repeats & (chosen | ~of_events)]


def _superseded(media: pd.DataFrame) -> pd.Index:
    """The rows that only classify an image again.

    A person's word replaces a machine's. Among equals, a species is counted by whoever saw most.
    """
    rows = media.reindex(columns=[*_IMAGE, *_CLASSIFIER, "scientificName", "count"])
    rows = rows[rows["mediaID"].notna()]
    image = _numbered(rows, _IMAGE)
    is_checked = image.isin(image[rows["classificationMethod"].isin(["human"])])
    is_overruled = is_checked & rows["classificationMethod"].isin(["machine"])
    standing = rows[~is_overruled]
    kept = _fullest(standing, [*_IMAGE, "scientificName"], _numbered(standing, _CLASSIFIER))

    sighting = _numbered(rows, [*_IMAGE, "scientificName"])
    opinion = _numbered(rows, [*_IMAGE, *_CLASSIFIER])
    n_agreeing = opinion.groupby(sighting).transform("nunique")
    is_disputed = n_agreeing < opinion.groupby(image).transform("nunique")
    if len(disputed := rows["mediaID"][is_disputed].unique()):
        warn(
            "classified_twice",
            f"The classifications of {len(disputed):,} image(s) disagree: {examples(disputed)}. "
            "A person's replaces a machine's, and otherwise each species that is named is kept.",
            "Keep one classification of each image.",
        )
    return rows.index.difference(kept)


def _warn_of_events_classified_twice(events: pd.DataFrame) -> None:
    """By the standard an event's rows add up, so none can be left out."""
    sighting = ["deploymentID", "eventID", "scientificName"]
    rows = events.reindex(columns=[*sighting, "classificationMethod"]).dropna().drop_duplicates()
    if len(twice := rows["eventID"][rows.duplicated(sighting)].unique()):
        warn(
            "classified_twice",
            f"In {len(twice):,} event(s), a machine and a person each record the same species, "
            f"and both are counted: {examples(twice)}.",
            "If they saw the same animals, keep the rows of one classificationMethod.",
        )


def _fullest_images(media: pd.DataFrame) -> pd.Index:
    """For each event and species, the rows of the image with the most individuals."""
    sighting = ["deploymentID", "eventID", "scientificName"]
    rows = media.reindex(columns=[*sighting, "mediaID", "count"])
    image = _numbered(rows, ["mediaID"]).where(rows["mediaID"].notna(), -1 - np.arange(len(rows)))
    return _fullest(rows, sighting, image)


def _fullest(rows: pd.DataFrame, sighting: list[str], view: pd.Series) -> pd.Index:
    """For each sighting, the rows of the one view of it that has the most individuals."""
    rows = rows.assign(view=view)
    part = _numbered(rows, [*sighting, "view"])
    individuals = pd.to_numeric(rows["count"], errors="coerce").fillna(1)
    rows = rows.assign(part=part, individuals=individuals.groupby(part).transform("sum"))
    fullest = rows.sort_values("individuals", ascending=False).drop_duplicates(sighting)
    return rows.index[part.isin(fullest["part"])]


def _numbered(rows: pd.DataFrame, names: list[str]) -> pd.Series:
    """Rows that agree in these columns get one number."""
    return rows.groupby(names, dropna=False).ngroup()
