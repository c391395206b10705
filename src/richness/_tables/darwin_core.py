"""Which Darwin Core occurrence records are presences."""

from __future__ import annotations

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._errors import InputError, doubt, examples, show
from richness._tables.labels import Coded
from richness._tables.roles import squeezed
from richness._tables.validation import Locate, cells

_PRESENT = {"present", "detected", "common", "irregular", "rare"}
_ABSENT = {"absent", "notdetected", "excluded"}
_SPECIMENS = {"preservedspecimen", "fossilspecimen", "livingspecimen", "materialsample"}


def presences(
    count: Array | None,
    status: pd.Series | None,
    basis: pd.Series | None,
    named: Array,
    locate: Locate,
) -> Array:
    """``occurrenceStatus`` decides. Without one, all are presences but a zero with no specimen."""
    present, absent = _among(status, _PRESENT, len(named)), _among(status, _ABSENT, len(named))
    if status is not None:
        stated = Coded.of(status).codes >= 0
        if len(rows := np.flatnonzero(stated & ~present & ~absent)):
            raise InputError(
                f"Column {show(status.name)} has values that are neither 'present' nor 'absent': "
                f"{cells(rows, status.array, locate)}. Correct them, or drop those rows."
            )
    if count is None:
        return ~absent
    if len(rows := np.flatnonzero(absent & (count > 0))):
        raise InputError(
            f"Some records are marked absent but have a count: {cells(rows, count, locate)}. "
            "Correct the status or the count."
        )
    unsure = (count == 0) & ~present & ~absent & ~_among(basis, _SPECIMENS, len(named))
    if len(rows := np.flatnonzero(unsure & named)):
        doubt(
            "Records with a count of 0 and no occurrenceStatus are taken as absences: "
            f"{examples(rows, locate)}. Add an occurrenceStatus column to say which they are."
        )
    return ~absent & ~unsure


def _among(values: pd.Series | None, terms: set[str], size: int) -> Array:
    if values is None:
        return np.zeros(size, dtype=bool)
    coded = Coded.of(values)
    return np.array([*(squeezed(label) in terms for label in coded.labels), False])[coded.codes]
