"""Which Darwin Core occurrence records are presences."""

from __future__ import annotations

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._errors import Doubt, InputError, examples, show
from richness._stats.counts import Kind
from richness._tables.labels import Coded
from richness._tables.roles import squeezed
from richness._tables.validation import Locate, cells

_PRESENT = {"present", "detected", "common", "irregular", "rare"}
_ABSENT = {"absent", "notdetected", "excluded"}


def presences(status: pd.Series, count: Array | None, locate: Locate) -> tuple[Array, Array]:
    """Which records are not marked absent, and which have no status at all."""
    coded = Coded.of(status)
    terms = [squeezed(label) for label in coded.labels]
    present, absent = (
        np.array([*(term in known for term in terms), False])[coded.codes]
        for known in (_PRESENT, _ABSENT)
    )
    if len(rows := np.flatnonzero((coded.codes >= 0) & ~present & ~absent)):
        raise InputError(
            f"Column {show(status.name)} has values that are neither 'present' nor 'absent': "
            f"{cells(rows, status.array, locate)}. Correct them, or drop those rows."
        )
    if count is not None and len(rows := np.flatnonzero(absent & (count > 0))):
        raise InputError(
            f"Some records are marked absent but have a count: {cells(rows, count, locate)}. "
            "Correct the status or the count."
        )
    return ~absent, coded.codes < 0


def doubts(
    count: Array, seen: Array, unstated: Array, subject: str, locate: Locate
) -> dict[Kind, tuple[Doubt, ...]]:
    """What to say, for each kind of data, about presences whose count is blank or zero."""
    found: dict[Kind, tuple[Doubt, ...]] = {}
    if len(rows := np.flatnonzero(seen & ~(count > 0))):
        text = (
            f"{subject} is blank or 0 for {len(rows):,} presence(s), which the abundances leave "
            f"out: {examples(rows, locate)}. Fill in their counts, or use kind='incidence', "
            "where they count."
        )
        found["abundance"] = (Doubt(text),)
    if len(rows := np.flatnonzero(seen & unstated & (count == 0))):
        text = (
            f"{len(rows):,} record(s) with a count of 0 and no occurrenceStatus are taken as "
            f"presences: {examples(rows, locate)}. Give them an occurrenceStatus of 'present' or "
            "'absent' to say which they are."
        )
        found["incidence"] = (Doubt(text),)
    return found
