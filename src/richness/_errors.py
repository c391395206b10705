"""The exceptions and the warning, and the rule that a call warns at most once."""

from __future__ import annotations

import difflib
import functools
import importlib
import inspect
import itertools
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

MOST_EXAMPLES = 5


class InputError(ValueError):
    """A table, file or argument cannot be used. The message gives the cause and the mend."""

    __module__ = "richness"


class LimitError(ValueError):
    """A request is past one of the limits of :func:`richness.set_options`."""

    __module__ = "richness"


class RichnessWarning(UserWarning):
    """The input can be used, but looks like a mistake that would bias the result."""

    __module__ = "richness"


class Doubt(NamedTuple):
    """One reason to warn."""

    text: str
    survey_wide: bool = False  # holds for a survey only if it holds for every part of it


_doubts: ContextVar[list[Doubt] | None] = ContextVar("doubts", default=None)


@contextmanager
def collecting_doubts() -> Iterator[list[Doubt]]:
    """Keep doubts in a list instead of warning, and silence NumPy."""
    doubts: list[Doubt] = []
    token = _doubts.set(doubts)
    try:
        with np.errstate(all="ignore"):
            yield doubts
    finally:
        _doubts.reset(token)


def doubt(text: str, *, survey_wide: bool = False) -> None:
    """Add a reason to the warning of the public call that is running."""
    doubts = _doubts.get()
    if doubts is None:
        warn([Doubt(text)])
    else:
        doubts.append(Doubt(text, survey_wide))


def warn(doubts: Iterable[Doubt]) -> None:
    """Give one warning for all the doubts, at the first line outside this package."""
    if text := "\n".join(dict.fromkeys(each.text for each in doubts)):
        package = os.path.dirname(__file__) + os.sep
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_code.co_filename.startswith(package):
            frame, level = frame.f_back, level + 1
        warnings.warn(text, RichnessWarning, stacklevel=level)


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Make an entry point give at most one RichnessWarning, and none of NumPy's."""

    parameters = inspect.signature(function).parameters
    open_ended = any(each.kind is each.VAR_KEYWORD for each in parameters.values())

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        if not open_ended and (unknown := [name for name in kwargs if name not in parameters]):
            raise _unknown_argument(function.__name__, unknown[0], list(parameters))
        if _doubts.get() is not None:
            return function(*args, **kwargs)
        with collecting_doubts() as doubts:
            result = function(*args, **kwargs)
        warn(doubts)
        return result

    return call


def _unknown_argument(function: str, name: str, known: list[str]) -> TypeError:
    function = "richness" if function == "__call__" else function
    known = [each for each in known if each != "self"]
    roles = ("species", "site", "sample", "count", "by", "kind", "units", "population")
    mend = suggestion(name, known) + f" It takes {', '.join(known) or 'none'}."
    if name in roles and "kind" not in known and function != "read":
        mend = f" Describe the table first, as in df.richness({name}=...).{function}()."
    return TypeError(f"{function}() has no argument {name!r}.{mend}")


def show(value: Any) -> str:
    """A label or value as a message quotes it."""
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def examples(values: Iterable[Any], quote: Callable[[Any], str] = show) -> str:
    """The first few of ``values``, for a message."""
    first = list(itertools.islice(values, MOST_EXAMPLES + 1))
    more = ", ..." if len(first) > MOST_EXAMPLES else ""
    return ", ".join(map(quote, first[:MOST_EXAMPLES])) + more


def suggestion(wrong: Any, known: Iterable[Any]) -> str:
    """A sentence that offers the known name nearest to a wrong one, if any is near."""
    names = {str(name).casefold(): name for name in known}
    typed = str(wrong).casefold()
    near = [name for name in names if len(typed) > 3 and name.startswith(typed)]
    near = near or difflib.get_close_matches(typed, names, n=1)
    return f" Did you mean {show(names[near[0]])}?" if near else ""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.split('.')[0]}, which comes with richness[{extra}]. "
            f'In a clone of richness, run: pip install ".[{extra}]"'
        ) from error
