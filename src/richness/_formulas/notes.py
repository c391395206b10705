"""The codes of the ``note`` column."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from richness._arrays import Array


class Note(IntEnum):
    """From the least serious to the most."""

    NONE = 0
    BIAS_CORRECTED = 1
    FAR_EXTRAPOLATION = 2
    LOW_COVERAGE = 3
    FALLBACK = 4
    NO_RARE_SHARED = 5
    CLIPPED = 6
    NO_SINGLETONS = 7
    NOT_CONVERGED = 8
    UNDEFINED = 9
    EMPTY = 10

    def where(self, applies: Array) -> Array:
        return applies * np.int8(self)


NAMES = ["" if note is Note.NONE else note.name.lower() for note in Note]
NO_VALUE = Note.NOT_CONVERGED  # this note and the more serious ones come with NaN


def most_serious(*notes: Array) -> Array:
    worst = notes[0]
    for note in notes[1:]:
        worst = np.maximum(worst, note)
    return worst.astype(np.int8, copy=False)
