"""``suggest``, and the whole call that an error offers when a table cannot be described."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from richness._api import display
from richness._api.survey import Survey
from richness._messages.diagnostics import Argument, Call, phrase, python_syntax
from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._messages.reporting import collecting_diagnostics, report
from richness._tables.heuristics.layout import TableShape
from richness._tables.suggest.draft import Draft
from richness._tables.suggest.proposing import propose

Method = TypeVar("Method", bound=Callable[..., Any])

ROWS_OF_A_PARTITION = 20_000
MOST_ALIKE = 4  # neighbouring columns with one role and reason; more are shown as one line
LAYOUTS = {
    "long": "Long records",
    "columns": "A matrix with a column for each species",
    "index": "A matrix with a row for each species",
    "frequencies": "Frequency counts",
}
# Errors that ask which column is what; and others that the right roles may settle.
QUESTIONS = {"no_species", "no_site", "unused_counts", "ambiguous_role", "too_many_levels"}
MAY_BE_SETTLED = {
    *("text_in_counts", "negative_counts", "missing_counts", "missing_values", "repeated_labels"),
    *("uncounted_presences", "no_such_column", "no_rows"),
}

_makes_offers = ContextVar("makes_offers", default=True)


class Suggestion:
    """A proposal for how to read a table. Print it to see the reasons, and the call to paste."""

    def __init__(self, table: Any, draft: Draft) -> None:
        self._table = table
        self._draft = draft
        self._call = draft.call()._replace(computes=_is_on_dask(table) and draft.shape != "long")

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments of the call."""
        return dict(self._call.arguments)

    @property
    def columns(self) -> pd.DataFrame:
        """Each ``column``, with its ``role`` or None, and the ``reason``."""
        draft = self._draft
        names = [*draft.table.levels, *draft.table.frame.columns]
        rows = [(name, *draft.roles.get(name, (None, "is not needed"))) for name in names]
        return pd.DataFrame(rows, columns=["column", "role", "reason"], dtype=object)

    def survey(self) -> Survey[Any, Any]:
        """Make the call."""
        with without_offers():
            return _made(self._table.compute() if self._call.computes else self._table, self._call)

    def _lines(self) -> list[tuple[str, str, str]]:
        """For each column, or each long run of columns that are alike."""
        table = self.columns.fillna({"role": "-"})
        is_new = (table[["role", "reason"]] != table[["role", "reason"]].shift()).any(axis=1)
        lines = []
        for _, run in table.groupby(is_new.cumsum()):
            names = [show(name) for name in run["column"]]
            if len(names) > MOST_ALIKE:
                names = [f"{names[0]} to {names[-1]} ({len(names):,})"]
            lines += [(name, run["role"].iloc[0], run["reason"].iloc[0]) for name in names]
        return lines

    def _notes(self, syntax: Callable[[Argument], str]) -> list[str]:
        draft = self._draft
        lead = "To mend first" if draft.is_refused else "To check"
        notes = [*draft.changes, *(f"{lead}: {each.text(syntax)}" for each in draft.doubts)]
        if draft.is_refused:
            notes.append("Then ask again, since the call may need more once it runs.")
        if _is_on_dask(self._table):
            notes.append(f"This is judged from {len(draft.table.frame):,} rows.")
        return list(dict.fromkeys(notes))

    def _text(self, syntax: Callable[[Argument], str]) -> str:
        lines = [("column", "role", "reason"), *self._lines()]
        first, second = (max(len(line[j]) for line in lines) for j in range(2))
        table = "\n".join(f"{name:{first}}  {role:{second}}  {why}" for name, role, why in lines)
        parts = [f"{LAYOUTS[self._draft.shape]}.", table, "\n".join(self._notes(syntax))]
        return "\n\n".join([*filter(None, parts), syntax(Argument("call", self._call))])

    def __repr__(self) -> str:
        return self._text(python_syntax)

    def _repr_html_(self) -> str:
        call = python_syntax(Argument("call", self._call))
        title = LAYOUTS[self._draft.shape]
        return display.suggestion_html(title, self._lines(), self._notes(python_syntax), call)


def suggestion(table: Any, given: Mapping[str, Any], shape: TableShape | None = None) -> Suggestion:
    """``given`` are the arguments to keep, and ``shape`` the layout if that is settled."""
    frame = _some_rows(table) if _is_on_dask(table) else table
    if not frame.size:
        raise InputError.of(
            "no_rows", "The table has no rows. Check the filter or the file that gave it."
        )
    # On Dask, rows that were not read may contradict an attribute, and labels cannot be merged.
    withheld = {"attributes": None, "merge_labels": None} if _is_on_dask(table) else {}
    with without_offers(), collecting_diagnostics():
        draft = propose(frame, {**withheld, **given}, shape, functools.partial(_try, frame))
    for name in withheld.keys() - given.keys():
        del draft.arguments[name]
    return Suggestion(table, draft)


def _is_on_dask(table: Any) -> bool:
    return not isinstance(table, pd.DataFrame)


def _some_rows(table: Any) -> pd.DataFrame:
    """From the first, the middle and the last partition or, if those are empty, from any."""
    chosen = sorted({0, table.npartitions // 2, table.npartitions - 1})
    for part in (table.partitions[chosen], table):
        rows = part.map_partitions(pd.DataFrame.head, ROWS_OF_A_PARTITION).compute()
        if len(rows):
            break
    return rows


def _made(table: Any, call: Call) -> Survey[Any, Any]:
    return getattr(table.richness, call.method or "__call__")(**call.arguments)


def _try(frame: pd.DataFrame, call: Call) -> None:
    """Describe it, and report its fractions too, which an estimate would be refused for."""
    table = _made(frame, call)._backend().table("suggest")
    if fractions := table.views[table.kind].fractions:
        report([fractions])


@contextmanager
def without_offers() -> Iterator[None]:
    """While a proposal is tried, or the command line will make the offer."""
    token = _makes_offers.set(False)
    try:
        yield
    finally:
        _makes_offers.reset(token)


def offering_the_whole_call(method: Method) -> Method:
    """Make an accessor's method add a proposal to an error that other arguments would settle."""
    signature = inspect.signature(method)

    @functools.wraps(method)
    def describe(accessor: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            return method(accessor, *args, **kwargs)
        except InputError as error:
            if not _makes_offers.get():
                raise
            stated = signature.bind(accessor, *args, **kwargs).arguments
            given = {
                name: value
                for name, value in stated.items()
                if name != "self" and value is not signature.parameters[name].default
            }
            for shape in _shapes_to_try(method.__name__, stated):
                if (offering := with_offer(error, accessor._obj, given, shape)) is not error:
                    raise offering from None
            raise

    return describe  # type: ignore[return-value]


def _shapes_to_try(method: str, stated: Mapping[str, Any]) -> list[TableShape | None]:
    """None is the table's own: a call with its defaults may be the wrong one for it."""
    if method != "from_wide":
        return [None]
    if "species" not in stated:
        return [None, "columns"]
    is_index = isinstance(stated["species"], str) and stated["species"] == "index"
    return ["index" if is_index else "columns"]


def with_offer(
    error: InputError, table: Any, given: Mapping[str, Any], shape: TableShape | None
) -> InputError:
    """The same error, with the proposed call after its last remedy if that call gets further."""
    is_misspelt = "no_such_column" in error.codes and bool(given)
    if is_misspelt or not (QUESTIONS | MAY_BE_SETTLED).intersection(error.codes):
        return error
    *others, last = error.diagnostics
    is_question = bool(QUESTIONS.intersection(error.codes))
    if _is_on_dask(table):  # describing it reads nothing
        offer = phrase("df.richness.suggest() proposes the whole call.") if is_question else None
    elif table.size:
        proposal = suggestion(table, given, shape)
        left = {each.code for each in proposal._draft.doubts if proposal._draft.is_refused}
        gets_further = not left or (is_question and left.isdisjoint(QUESTIONS | {*error.codes}))
        call = Argument("call", proposal._call)
        offer = phrase("The table as a whole suggests:\n{}", call) if gets_further else None
    else:
        offer = None
    if offer is None:
        return error
    remedy = phrase("{} {}", last.remedy, offer) if last.remedy else offer
    return type(error).of_all([*others, replace(last, remedy=remedy)])
