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
from typing import Any, ParamSpec, TypeVar

import numpy as np

from richness._diagnostics import Argument, Diagnostic, Text, literal, phrase, python_syntax

P = ParamSpec("P")
R = TypeVar("R")
E = TypeVar("E", bound="_Diagnosed")

MOST_EXAMPLES = 5


class _Diagnosed(Exception):
    """``diagnostics`` hold the message as data, for the command line to word in its own way."""

    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def codes(self) -> tuple[str, ...]:
        """A short, stable name for each thing that is wrong, such as ``"unused_counts"``."""
        return tuple(dict.fromkeys(each.code for each in self.diagnostics))

    @classmethod
    def of(cls: type[E], code: str, message: Text, remedy: Text = "") -> E:
        return cls.of_all([Diagnostic(code, message, remedy)])

    @classmethod
    def of_all(cls: type[E], diagnostics: Iterable[Diagnostic]) -> E:
        distinct = {each.text(python_syntax): each for each in diagnostics}
        made = cls("\n".join(distinct))
        made.diagnostics = tuple(distinct.values())
        return made


class InputError(_Diagnosed, ValueError):
    """A table, file or argument cannot be used. The message gives the cause and the remedy.

    ``codes`` names the cause.
    """

    __module__ = "richness"


class LimitError(_Diagnosed, ValueError):
    """A request is past one of the limits of :func:`richness.set_options`.

    ``codes`` names the limit.
    """

    __module__ = "richness"


class RichnessWarning(_Diagnosed, UserWarning):
    """The input can be used, but looks like a mistake that would bias the result.

    ``codes`` names each reason.
    """

    __module__ = "richness"


class Doubt:
    """Surveys pickled by release 0.1.0 hold their warnings under this name."""

    def __new__(cls, text: str, survey_wide: bool) -> Any:
        return Diagnostic("stored_warning", text, survey_wide=survey_wide)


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
        package = os.path.dirname(__file__) + os.sep
        frame = inspect.currentframe()
        level = 1
        while frame is not None and frame.f_code.co_filename.startswith(package):
            frame = frame.f_back
            level = level + 1
        warnings.warn(RichnessWarning.of_all(diagnostics), stacklevel=level)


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
    roles = ("species", "site", "sample", "count", "by", "kind", "units", "population")
    remedy = suggestion(name, known) + f" It takes {', '.join(known) or 'none'}."
    if name in roles and "kind" not in known and function != "read":
        remedy = f" Describe the table first, as in df.richness({name}=...).{function}()."
    return TypeError(f"{function}() has no argument {name!r}.{remedy}")


def cannot_be_used(name: str, value: Any, remedy: str) -> InputError:
    message = phrase("{} cannot be used.", Argument(name, value))
    return InputError.of("bad_argument", message, remedy)


def show(value: Any) -> str:
    """A label or value as a message quotes it."""
    text = literal(value)
    return text if len(text) <= 60 else text[:57] + "..."


def examples(values: Iterable[Any], quote: Callable[[Any], str] = show) -> str:
    """The first few of ``values``, for a message."""
    first = list(itertools.islice(values, MOST_EXAMPLES + 1))
    more = " and more" if len(first) > MOST_EXAMPLES else ""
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
