"""The sources of public methods. Those of estimators and measures are in their registry entries."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from richness._citing.bibliography import bibliography

Method = TypeVar("Method", bound=Callable[..., Any])

METHOD_WORKS: dict[str, list[str]] = {}  # keys of the bibliography, by the method's name


def cites(works: str) -> Callable[[Method], Method]:
    """Record a method's sources for ``richness.cite``, and list them in its docstring."""

    def record(method: Method) -> Method:
        METHOD_WORKS.setdefault(method.__name__, []).extend(works.split())
        if method.__doc__:  # python -OO drops it
            method.__doc__ = _with_references(method.__doc__, works.split())
        return method

    return record


def _with_references(docstring: str, keys: list[str]) -> str:
    """numpydoc has the references just before the examples."""
    before, heading, examples = docstring.partition("Examples\n")
    indent = before[before.rindex("\n") + 1 :]
    items = [
        textwrap.fill(
            bibliography()[key].text(),
            width=100,
            initial_indent=f"{indent}* ",
            subsequent_indent=f"{indent}  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for key in keys
    ]
    section = "\n".join(["References", f"{indent}----------", *items, "", indent])
    return before + section + heading + examples
