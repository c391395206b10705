"""``sel`` and ``query``: which sites are kept."""

import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import warn
from richness._methods.summary import COLUMNS, column_names, site_table
from richness._stats.arrays import Array
from richness._tables.labels import Labels
from richness._tables.matching import positions_in
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table

_QUOTED = re.compile(r"'[^']*'" r'|"[^"]*"')


def as_labels(given: Any) -> list[Any]:
    """One label, or a list of them."""
    if hasattr(given, "dims"):
        return pd.Index(np.ravel(given.values)).tolist()
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def matches(labels: Labels, wanted: dict[Hashable, Any]) -> Array:
    """A mask of the sites whose keys and attributes have these values."""
    facts = SiteFacts(labels)
    is_kept = np.ones(len(labels), bool)
    for name, given in wanted.items():
        codes, known = facts.as_groups(name, "sel")
        is_kept &= np.append(*_are_wanted(name, known, given))[codes]
    return is_kept


def _are_wanted(name: Hashable, known: pd.Index, given: Any) -> tuple[Array, bool]:
    """A mask of the known labels, and whether a blank is wanted."""
    if isinstance(given, slice):
        return _within(name, known, given), False
    is_one_tuple = isinstance(given, tuple) and isinstance(next(iter(known), None), tuple)
    listed = pd.Index([given] if is_one_tuple else as_labels(given), tupleize_cols=False)
    labels = listed.dropna()
    found = positions_in(known, labels)
    is_wanted = np.bincount(found[found >= 0], minlength=len(known)) > 0
    if isinstance(known, pd.DatetimeIndex | pd.PeriodIndex):
        for place, label in enumerate(labels):
            if isinstance(label, str):  # such as "2021", for all its dates
                with suppress(TypeError, ValueError):
                    is_in_period = _between(known, label, label)
                    is_wanted |= is_in_period
                    found[place] = 0 if is_in_period.any() else found[place]
    if len(unknown := labels[found < 0]):
        raise InputError.of(
            "unknown_label",
            f"sel: no site has {examples(unknown)} for {show(name)}."
            f"{suggestion(unknown[0], known[:1000])}",
            f"Choose among {examples(known)}.",
        )
    return is_wanted, listed.hasnans


def _within(name: Hashable, known: pd.Index, ends: slice) -> Array:
    """Both ends are included."""
    cannot = f"sel: {ends} cannot choose among {examples(known)} for {show(name)}."
    if ends.step is not None:
        raise InputError.of("bad_argument", cannot, "Give no step, or list the labels.")
    try:
        is_within = _between(known, ends.start, ends.stop)
    except (TypeError, ValueError):
        remedy = "Give ends of their type, or list the labels if they have no order."
        raise InputError.of("unknown_label", cannot, remedy) from None
    if not is_within.any():
        raise InputError.of(
            "no_rows",
            f"sel() leaves no site: no {show(name)} is from {show(ends.start)} to "
            f"{show(ends.stop)}.",
            f"Choose a range within {show(known.min())} to {show(known.max())}.",
        )
    return is_within


def _between(known: pd.Index, first: Any, last: Any) -> Array:
    """As in pandas, a date given as text stands for its whole year, month or day."""
    if isinstance(known, pd.DatetimeIndex | pd.PeriodIndex):
        in_order = known.sort_values()
        return known.isin(in_order[in_order.slice_indexer(first, last)])
    is_between = np.ones(len(known), bool)
    if first is not None:
        is_between &= known >= first
    if last is not None:
        is_between &= known <= last
    return is_between


def check_species(known: pd.Index, wanted: list[Any]) -> None:
    """A list of a guild may well have some that were never seen. A Dask frame's are not known."""
    labels = pd.Index(wanted, tupleize_cols=False)
    unknown = labels[positions_in(known, labels) < 0] if len(known) else labels[:0]
    if len(unknown) == len(labels):
        raise InputError.of(
            "no_rows",
            f"sel() leaves no species: the survey has none of [{examples(labels)}].",
            f"Choose among {examples(known)}.",
        )
    if len(unknown):
        warn(
            "unknown_species",
            f"sel: the survey has no species {examples(unknown)}."
            f"{suggestion(unknown[0], known[:1000])}",
            "Check their spelling, or leave them out of the list.",
        )


def uses_summary(expression: str, columns: tuple[str, ...] = COLUMNS) -> bool:
    return bool(set(re.findall(r"(?<![@\w])\w+", _QUOTED.sub("", expression))) & set(columns))


def variable_names(expression: str) -> list[str]:
    """Those of the caller, which it marks with @."""
    return re.findall(r"@(\w+)", _QUOTED.sub("", expression))


def holds(table: Table, expression: str, variables: dict[str, Any]) -> Array:
    """A mask of the sites. Where the expression is blank, it does not hold."""
    columns = column_names(table)
    with_summary = uses_summary(expression, columns)
    sites = site_table(table) if with_summary else SiteFacts(table.labels).frame()
    try:
        found = sites.eval(expression, engine="python", local_dict=variables, global_dict={})
    except NameError as error:
        known = list(dict.fromkeys([*sites, *(() if with_summary else columns)]))
        name = next(iter(re.findall(r"'(.*?)'", str(error))), "")
        raise InputError.of(
            "no_such_column",
            f"query: {error}.{suggestion(name, known)} It knows {', '.join(map(show, known))}.",
            "Put text in quotes, a name with a space or a hyphen in `backticks`, and @ before a "
            "variable. For another column of the table, describe it with attributes=.",
        ) from None
    except (
        SyntaxError,
        TypeError,
        ValueError,
        AttributeError,
        KeyError,
        NotImplementedError,
    ) as error:
        message = f"query({expression!r}) cannot be evaluated: {error}."
        raise InputError.of("bad_argument", message, "Write it as for DataFrame.query.") from error
    if not (isinstance(found, pd.Series) and pd.api.types.infer_dtype(found) == "boolean"):
        message = f"query({expression!r}) is not true or false for each site."
        raise InputError.of("bad_argument", message, "Write a condition, such as 'effort >= 50'.")
    return found.to_numpy(bool, na_value=False)
