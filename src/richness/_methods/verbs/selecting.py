"""``sel`` and ``query``: which sites are kept."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import warn
from richness._methods.summary import COLUMNS, site_table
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
        codes, known = facts.coded(name, "sel")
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
    if len(unknown := labels[found < 0]):
        raise InputError.of(
            "unknown_label",
            f"sel: no site has {examples(unknown)} for {show(name)}."
            f"{suggestion(unknown[0], known[:1000])}",
            f"Choose among {examples(known)}.",
        )
    return np.bincount(found, minlength=len(known)) > 0, listed.hasnans


def _within(name: Hashable, known: pd.Index, ends: slice) -> Array:
    """Both ends are included."""
    is_within = np.ones(len(known), bool)
    try:
        if ends.start is not None:
            is_within &= known >= ends.start
        if ends.stop is not None:
            is_within &= known <= ends.stop
    except TypeError:
        is_within[:] = False
    if ends.step is not None or not is_within.any():
        message = f"sel: {ends} cannot choose among {examples(known)} for {show(name)}."
        raise InputError.of("unknown_label", message, "Give ends of their type, and no step.")
    return is_within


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


def uses_summary(expression: str) -> bool:
    return bool(set(re.findall(r"(?<![@\w])\w+", _QUOTED.sub("", expression))) & set(COLUMNS))


def variable_names(expression: str) -> list[str]:
    """Those of the caller, which it marks with @."""
    return re.findall(r"@(\w+)", _QUOTED.sub("", expression))


def holds(table: Table, expression: str, variables: dict[str, Any]) -> Array:
    """A mask of the sites. Where the expression is blank, it does not hold."""
    sites = site_table(table) if uses_summary(expression) else SiteFacts(table.labels).frame()
    try:
        found = sites.eval(expression, engine="python", local_dict=variables, global_dict={})
    except NameError as error:
        known = list(dict.fromkeys([*sites, *(() if uses_summary(expression) else COLUMNS)]))
        name = next(iter(re.findall(r"'(.*?)'", str(error))), "")
        raise InputError.of(
            "no_such_column",
            f"query: {error}.{suggestion(name, known)} It knows {', '.join(map(show, known))}.",
            "Put text in quotes, and mark a variable with @. For another column of the table, "
            "describe it with attributes=.",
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
