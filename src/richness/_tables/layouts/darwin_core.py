"""Which occurrence records are presences."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import report
from richness._stats.arrays import Array
from richness._stats.counts import Kind
from richness._tables.heuristics import words
from richness._tables.labels import Coded
from richness._tables.validation.faults import Locate, cells


def presences(
    status: pd.Series, count: Array | None, locate: Locate, *, strict: bool
) -> tuple[Array, Array]:
    """Which records are not marked absent, and which have no status at all.

    A status that is unknown, or that the count belies, is an error if ``strict``. Otherwise it is
    passed over with a warning.
    """
    coded = Coded.of(status)
    terms = [_term(label) for label in coded.labels]
    present, absent = (
        np.array([*(term in known for term in terms), False])[coded.codes]
        for known in (words.PRESENT | words.ALSO_PRESENT, words.ABSENT | words.ALSO_ABSENT)
    )
    unknown = (coded.codes >= 0) & ~present & ~absent
    belied = absent & (False if count is None else count > 0)
    unused = Argument("status", None)
    problems = []
    if len(rows := np.flatnonzero(unknown)):
        message = (
            f"Column {show(status.name)} has values that are neither 'present' nor 'absent': "
            f"{cells(rows, status.array, locate)}."
        )
        remedy = phrase("Correct them, drop those rows, or pass {}.", unused)
        problems.append(Diagnostic("unknown_status", message, remedy))
    if len(rows := np.flatnonzero(belied)):
        message = f"Some records are marked absent but have a count: {cells(rows, count, locate)}."
        remedy = phrase("Correct {} or the count, or pass {}.", show(status.name), unused)
        problems.append(Diagnostic("counted_absences", message, remedy))
    if problems and strict:
        raise InputError.of_all(problems[:1])
    report(problems)
    return ~absent | belied, (coded.codes < 0) | unknown


def _term(label: Any) -> str:
    return f"{label:g}" if isinstance(label, float) else words.squeezed(label)


def uncounted_presences(
    count: Array, seen: Array, unstated: Array, subject: str, locate: Locate
) -> dict[Kind, list[Diagnostic]]:
    """What to say, for each kind of data, about presences whose count is blank or zero."""
    found: dict[Kind, list[Diagnostic]] = {"abundance": [], "incidence": []}
    if len(rows := np.flatnonzero(seen & ~(count > 0))):
        message = (
            f"{subject} is blank or 0 for {len(rows):,} presence(s), which the abundances leave "
            f"out: {examples(rows, locate)}."
        )
        incidence = Argument("kind", "incidence")
        remedy = phrase("Fill in their counts, or use {}, where they count.", incidence)
        found["abundance"].append(Diagnostic("uncounted_presences", message, remedy))
    if len(rows := np.flatnonzero(seen & unstated & (count == 0))):
        message = (
            f"{len(rows):,} record(s) with a count of 0 and no occurrenceStatus are taken as "
            f"presences: {examples(rows, locate)}."
        )
        remedy = phrase("Say which are 'present' and which 'absent' in a column for {status}.")
        found["incidence"].append(Diagnostic("zeros_as_presences", message, remedy))
    return found
