"""What is wrong or suspect about some input, as data.

A diagnostic names the arguments that would settle it, and does not spell them. Python's spelling
is here, and the command line has its own.
"""

import string
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Argument(NamedTuple):
    """An argument, or another step that each interface spells in its own way.

    A value of ``...`` is one that the user is to choose.
    """

    name: str
    value: Any = ...


class Call(NamedTuple):
    """A whole call that describes a table. It is the value of the argument named "call"."""

    method: str  # of the accessor; none for long records
    arguments: dict[str, Any]
    n_sites: int = 1  # roughly
    computes: bool = False  # the table is on Dask, and must be brought into memory


Syntax = Callable[[Argument], str]


class Phrase(NamedTuple):
    parts: tuple[str | Argument, ...]


Text = str | Phrase


def phrase(template: str, *values: Text | Argument) -> Phrase:
    """Each ``{}`` takes the next value, and ``{name}`` stands for the argument of that name.

    The user's own text goes in the values, where braces mean nothing.
    """
    parts: list[str | Argument] = []
    remaining = iter(values)
    for literal, field, _, _ in string.Formatter().parse(template):
        parts.append(literal)
        if field is not None:
            value = Argument(field) if field else next(remaining)
            parts += value.parts if isinstance(value, Phrase) else [value]
    return Phrase(tuple(parts))


def worded(text: Text, syntax: Syntax) -> str:
    if isinstance(text, str):
        return text
    return "".join(part if isinstance(part, str) else syntax(part) for part in text.parts)


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: Text
    remedy: Text = ""
    subject: tuple[Any, ...] = ()  # the labels of the lines that it is about
    survey_wide: bool = False  # holds for a survey only if it holds for every part of it
    cells: tuple[tuple[Any, Any, Any], ...] = ()  # the column, value and index of each at fault
    reasons: tuple[str, ...] = ()  # for each of the subject, such as "is constant"

    def text(self, syntax: Syntax) -> str:
        return f"{worded(self.message, syntax)} {worded(self.remedy, syntax)}".rstrip()


_PYTHON_STEPS = {
    "species_in_columns": "from_wide('columns')",
    "species_in_rows": "from_wide('index')",
    "matrix": "df.richness.from_wide()",
    "frequency_table": "df.richness.from_frequencies()",
    "units_in_first_row": (
        "richness.read(path, units_row=True), or "
        "df.iloc[1:].richness.from_wide('index', units=df.iloc[0])"
    ),
    "fewer_pairs": "Choose sites with sites= and against=, or stream the pairs with Dask",
    "each_group": (
        "A matrix has a column for every site of any group. Take each group's own with groups(), "
        "or use the _pairs method, which has only the pairs within a group"
    ),
    "convert_to_numbers": "convert the column with pd.to_numeric",
    "fill_with_zeros": "use fillna(0)",
    "presence_measure": "a measure such as 'jaccard' or 'bray_curtis'",
}


def python_syntax(argument: Argument) -> str:
    name, value = argument
    if name in _PYTHON_STEPS:
        return _PYTHON_STEPS[name]
    if name == "option":
        return f"richness.set_options({value}=...)"
    if name == "call":
        method = f".{value.method}" if value.method else ""
        arguments = ", ".join(f"{key}={literal(each)}" for key, each in value.arguments.items())
        return f"df{'.compute()' * value.computes}.richness{method}({arguments})"
    if name == "species_names_in":
        return f"df.set_index({literal(value)}).richness.from_wide('index')"
    return f"{name}={'' if value is ... else literal(value)}"


def literal(value: Any) -> str:
    """A value as it would be typed in Python."""
    if isinstance(value, list | set | pd.Index | np.ndarray):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, pd.Series | pd.DataFrame):
        return "..."
    if isinstance(value, slice):
        return f"slice({literal(value.start)}, {literal(value.stop)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))})"
    return repr(str(value)) if isinstance(value, str) else str(value)
