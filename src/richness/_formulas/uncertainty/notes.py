"""The codes of the ``note`` column."""

from enum import IntEnum
from functools import reduce

import numpy as np

from richness._stats.arrays import Array


class Note(IntEnum):
    """From the least serious to the most."""

    NONE = 0
    SAMPLE_ONLY = 1
    BIAS_CORRECTED = 2
    EXCEEDS_SITE = 3
    FAR_EXTRAPOLATION = 4
    LOW_COVERAGE = 5
    FALLBACK = 6
    NO_RARE_SHARED = 7
    CLIPPED = 8
    EXCEEDS_POOL = 9
    WITH_EMPTY_SITE = 10
    NO_SINGLETONS = 11
    NO_REPLICATES = 12
    NO_VARIATION = 13
    NOT_CONVERGED = 14
    UNDEFINED = 15
    EMPTY = 16

    def where(self, applies: Array) -> Array:
        return applies * np.int8(self)


NAMES = ["" if note is Note.NONE else note.name.lower() for note in Note]
NO_VALUE = Note.NOT_CONVERGED  # this note and the more serious ones come with NaN


def most_serious(*notes: Array) -> Array:
    return reduce(np.maximum, notes).astype(np.int8, copy=False)
