"""The exceptions and the warning."""

from collections.abc import Iterable
from typing import Any, TypeVar

import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, Text, phrase, python_syntax

E = TypeVar("E", bound="_Diagnosed")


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

    @property
    def failure_cases(self) -> pd.DataFrame | None:
        """The cells that break a rule, or None if the error is not about cells.

        The columns are ``column, check, failure_case, index``, and ``check`` is one of ``codes``.
        It lists up to 1,000 cells for each rule in each role. A matrix's counts are one role.
        """
        rows = [
            (column, each.code, value, index)
            for each in self.diagnostics
            for column, value, index in each.cells
        ]
        names = ["column", "check", "failure_case", "index"]
        return pd.DataFrame(rows, columns=names, dtype=object) if rows else None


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


def cannot_be_used(name: str, value: Any, remedy: str) -> InputError:
    message = phrase("{} cannot be used.", Argument(name, value))
    return InputError.of("bad_argument", message, remedy)
