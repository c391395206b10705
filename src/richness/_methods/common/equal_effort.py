"""``effort=`` and ``coverage=`` between sites: what they may be, and which measures take them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from richness._formulas.registry import Entry
from richness._formulas.settings import Settings
from richness._messages.errors import InputError
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.sites import least_effort, warn_of_tiny_effort
from richness._tables.table import Table


def settings_at(
    settings: Settings, effort: Any, coverage: Any, whole_survey: Callable[[], Table]
) -> Settings:
    """With the user's effort or coverage, if either was given. Only "least" needs the survey."""
    if effort is None:
        share = None if coverage is None else arguments.share("coverage", coverage)
        return replace(settings, coverage=share)
    if coverage is not None:
        raise InputError.of("bad_argument", "Give coverage= or effort=, not both.")
    if isinstance(effort, str) and effort == "least":
        table = whole_survey()
        warn_of_tiny_effort(table)
        return replace(settings, effort=least_effort(table))
    wanted = "one number of individuals or units, at least 1, or 'least'"
    return replace(settings, effort=arguments.number("effort", effort, lambda v: v >= 1, wanted))


def measures(
    choice: Choice, known: Mapping[str, Entry], table: Table, settings: Settings
) -> list[Entry]:
    """What the names stand for at this effort or coverage."""
    usable = [name for name, entry in known.items() if not _obstacle(entry, table, settings)]
    names = list(dict.fromkeys(choice.with_all(usable).values))
    for name in names:
        if name not in known:
            argument = "coverage" if settings.effort is None else "effort"
            raise InputError.of(
                "bad_argument",
                f"{name!r} has no expected value at equal {argument}.",
                f"With {argument}=, choose the measure from {', '.join(usable)}.",
            )
        if obstacle := _obstacle(known[name], table, settings):
            remedy = f"Or choose the measure from {', '.join(usable)}."
            raise InputError.of("bad_argument", f"{name!r} {obstacle}", remedy)
    return [known[name] for name in names]


def _obstacle(entry: Entry, table: Table, settings: Settings) -> str:
    """Why a measure cannot be taken in this way, if it cannot."""
    if entry.kind not in (None, table.kind):
        return f"at equal effort needs {entry.kind} data. Give counts of individuals."
    if not entry.takes_coverage and (settings.effort is None or settings.effort % 1):
        return "needs subsamples of one whole size. Give effort= as a whole number, or 'least'."
    return ""
