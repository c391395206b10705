"""Camtrap DP: a zip archive of camera-trap deployments and observations."""

from dataclasses import replace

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
from richness._tables.heuristics import words


def is_camtrap(archive: Archive) -> bool:
    return all(archive.find(name) for name in ("observations.csv", "deployments.csv"))


def from_archive(archive: Archive, hints: ColumnHints, encoding: str | None) -> pd.DataFrame:
    """Each sighting once, with its deployment's columns. A deployment is a ``sample``."""

    def table(name: str) -> pd.DataFrame:
        data = as_utf8(archive.read(str(archive.find(name))), encoding)
        split = splitting.split(text.grid(text.sniffed(data, ",", None)), search=False, header=True)
        # The standard has these for a missing value.
        blanks = ["NA", "NaN", "nan"] if hints.blanks is None else hints.blanks
        labels = [name for name in hints.labels if name in split.names]
        found = columns.frame(split, replace(hints, decimal=".", blanks=blanks, labels=labels))
        if "deploymentID" not in found:
            message = f"The archive's {name} has no deploymentID, so it is not Camtrap DP."
            raise InputError.of("not_a_table", message, "Unpack the archive, and read one file.")
        return found.assign(**{KEY: found["deploymentID"]})

    deployments = table("deployments.csv")
    observations = table("observations.csv")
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
