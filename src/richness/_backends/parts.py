"""What the two Dask back ends share: running a task, and joining two parts of a survey."""

import itertools
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from richness._messages.diagnostics import Diagnostic
from richness._messages.errors import InputError, RichnessWarning
from richness._messages.reporting import collecting_diagnostics, report
from richness._runtime.options import for_worker, using
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._tables.labels import Labels
from richness._tables.table import Table, View

TILE = 1000  # sites along the side of one task's pairs


class Unsupported(InputError, NotImplementedError):
    """A method that cannot run on Dask."""


class Task:
    """A function for Dask to run, with our arguments and the options of the caller.

    Dask neither looks inside it nor hashes it. It returns its result and its diagnostics.
    """

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function = function
        self.arguments = arguments
        self.__name__ = function.__name__
        self.options = for_worker()

    def __call__(self, *data: Any) -> tuple[Any, list[Diagnostic]]:
        with using(self.options), collecting_diagnostics() as diagnostics:
            return self.function(*data, *self.arguments), diagnostics


def delayed(function: Callable[..., Any], *arguments: Any) -> Any:
    """``function(*data, *arguments)``, for delayed ``data``: a result and its diagnostics."""
    import dask

    return dask.delayed(Task(function, *arguments), pure=False, nout=2)


def warn_for_parts(diagnostics: list[list[Diagnostic]]) -> None:
    """One warning, to the client if this is a worker, for the diagnostics of all the parts."""

    def topic(diagnostic: Diagnostic) -> tuple[Any, ...]:
        return diagnostic.code, diagnostic.subject

    topics = [set(map(topic, part)) for part in diagnostics]
    kept: dict[tuple[Any, ...], Diagnostic] = {}
    for each in itertools.chain.from_iterable(diagnostics):
        if not each.survey_wide or all(topic(each) in part for part in topics):
            kept.setdefault(topic(each), each)  # the parts differ in their examples; one is enough
    distributed = sys.modules.get("distributed")
    if kept and distributed is not None:
        try:
            distributed.get_worker()
        except ValueError:
            pass
        else:
            distributed.warn(RichnessWarning.of_all(kept.values()))
            return
    report(kept.values())


def joined(first: Table, second: Table, labels: Labels, recode: Array | None = None) -> Table:
    """The sites of two parts. ``recode`` gives the second's species in the codes of ``labels``."""
    views = {}
    for kind, view in first.views.items():
        earlier, later = (part.counts(kind, whole=False) for part in (first, second))
        if recode is not None:
            later = Counts(later.starts, recode[later.species], later.x, later.design)
        views[kind] = View(
            Counts.stack([earlier, later]), view.fractions or second.views[kind].fractions
        )
    return replace(first, labels=labels, views=views, units=None)
