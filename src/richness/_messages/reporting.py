"""Gather what the checks of one public call find, so that it warns at most once."""

import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import ParamSpec, TypeVar

import numpy as np

from richness._messages.diagnostics import Diagnostic, Text
from richness._messages.errors import RichnessWarning
from richness._messages.quoting import suggestion

P = ParamSpec("P")
R = TypeVar("R")


_collected: ContextVar[list[Diagnostic] | None] = ContextVar("diagnostics", default=None)


@contextmanager
def collecting_diagnostics() -> Iterator[list[Diagnostic]]:
    """Keep diagnostics in a list instead of warning, and silence NumPy."""
    diagnostics: list[Diagnostic] = []
    token = _collected.set(diagnostics)
    try:
        with np.errstate(all="ignore"):
            yield diagnostics
    finally:
        _collected.reset(token)


def warn(code: str, message: Text, remedy: Text) -> None:
    """Add a reason to the warning of the public call that is running."""
    report([Diagnostic(code, message, remedy)])


def report(diagnostics: Iterable[Diagnostic]) -> None:
    """Add these to the warning of the public call that is running; without one, warn now."""
    if (collected := _collected.get()) is not None:
        collected.extend(diagnostics)
    elif diagnostics := list(diagnostics):
        warnings.warn(RichnessWarning.of_all(diagnostics), stacklevel=callers_frame()[1])


def callers_frame() -> tuple[FrameType | None, int]:
    """The nearest frame outside this package, and how far up it is from this function's caller."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame = inspect.currentframe()
    level = 0
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    return frame, level


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Make an entry point give at most one RichnessWarning, and none of NumPy's."""

    parameters = inspect.signature(function).parameters
    open_ended = any(each.kind is each.VAR_KEYWORD for each in parameters.values())

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        if not open_ended and (unknown := [name for name in kwargs if name not in parameters]):
            raise _unknown_argument(function.__name__, unknown[0], list(parameters))
        if _collected.get() is not None:
            return function(*args, **kwargs)
        with collecting_diagnostics() as diagnostics:
            result = function(*args, **kwargs)
        report(diagnostics)
        return result

    return call


def _unknown_argument(function: str, name: str, known: list[str]) -> TypeError:
    function = "richness" if function == "__call__" else function
    known = [each for each in known if each != "self"]
    roles = (
        "species",
        "site",
        "sample",
        "count",
        "by",
        "kind",
        "units",
        "population",
        "attributes",
    )
    remedy = suggestion(name, known) + f" It takes {', '.join(known) or 'none'}."
    if name in roles and "kind" not in known and function != "read":
        remedy = f" Describe the table first, as in df.richness({name}=...).{function}()."
    return TypeError(f"{function}() has no argument {name!r}.{remedy}")
