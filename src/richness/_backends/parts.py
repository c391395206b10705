"""Tasks on the parts of a survey on Dask, and what they warn of."""

import itertools
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from richness._messages.diagnostics import Diagnostic
from richness._messages.errors import InputError, RichnessWarning
from richness._messages.reporting import collecting_diagnostics, report
from richness._runtime.options import for_worker, using
from richness._stats.arrays import Array
from richness._tables.labels import Labels
from richness._tables.stacking import as_frequencies, stacked
from richness._tables.table import Table

TILE = 1000  # sites along the side of one task's pairs
RECORDS = 2_000_000  # in one block of sites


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


def of_all_parts(diagnostics: Sequence[Sequence[Diagnostic]]) -> list[Diagnostic]:
    """Each once, and one about the whole survey only if every part has it."""

    def topic(diagnostic: Diagnostic) -> tuple[Any, ...]:
        return diagnostic.code, diagnostic.subject

    topics = [set(map(topic, part)) for part in diagnostics]
    kept: dict[tuple[Any, ...], Diagnostic] = {}
    for each in itertools.chain.from_iterable(diagnostics):
        if not each.survey_wide or all(topic(each) in part for part in topics):
            kept.setdefault(topic(each), each)  # the parts differ in their examples; one is enough
    return list(kept.values())


def warn_for_parts(diagnostics: Sequence[Sequence[Diagnostic]]) -> None:
    """One warning, to the client if this is a worker, for the diagnostics of all the parts."""
    kept = of_all_parts(diagnostics)
    distributed = sys.modules.get("distributed")
    if kept and distributed is not None:
        try:
            distributed.get_worker()
        except ValueError:
            pass
        else:
            distributed.warn(RichnessWarning.of_all(kept))
            return
    report(kept)


class Part(NamedTuple):
    """Some of a survey's sites, and their table or some result for them."""

    sites: Array  # their numbers in the whole survey, rising
    value: Any
    diagnostics: tuple[Diagnostic, ...] = ()  # of all the tasks that led to it


class PartTask(Task):
    """Its function takes parts, or anything else, and gives a part."""

    def __call__(self, *data: Any) -> Any:
        part, found = super().__call__(*data)
        before = [said for each in data if isinstance(each, Part) for said in each.diagnostics]
        return part._replace(diagnostics=(*before, *found))


def delayed_part(function: Callable[..., Part], *arguments: Any) -> Any:
    """``function(*data, *arguments)``, for delayed ``data``."""
    import dask

    return dask.delayed(PartTask(function, *arguments), pure=False)


def merged(labels: Labels, *parts: Part) -> Part:
    """The parts' tables as one, in the order of the sites. ``labels`` is the whole survey's."""
    filled = [part for part in parts if len(part.sites)]
    sites = np.concatenate([part.sites for part in filled])
    order = np.argsort(sites)
    own = labels if len(sites) == len(labels) else labels.part(sites[order])
    return Part(sites[order], stacked([part.value for part in filled], order, own))


def whole_of(labels: Labels, *parts: Part) -> Table:
    """Every site's table, with the warnings that hold for all of it."""
    diagnostics = of_all_parts([part.diagnostics for part in parts if len(part.sites)])
    return replace(merged(labels, *parts).value, diagnostics=tuple(diagnostics))


def frequencies_of(part: Part) -> Part:
    return part._replace(value=as_frequencies(part.value)) if len(part.sites) else part


def unsupported(name: str, advice: str = "") -> Unsupported:
    return Unsupported.of(
        "unsupported",
        f"{name} does not work on this Survey on Dask. {advice}".strip(),
        "Call .compute() on the Survey first, after .sel() if it is too large. That holds the "
        "counts, and never all the records.",
    )
