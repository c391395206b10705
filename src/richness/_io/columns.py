"""From the texts of a grid to typed columns. Labels stay as they were typed."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._io.grid import Grid
from richness._io.headers.splitting import Split
from richness._io.numbers import TRUTH, Readings, number
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import warn
from richness._runtime.interrupting import on_a_thread
from richness._stats.arrays import Array
from richness._tables.heuristics import words
from richness._tables.roles import Roles
from richness._tables.validation.rules import LARGEST_EXACT


@dataclass(frozen=True)
class ColumnHints:
    """What is known of a file's columns."""

    decimal: str | None = None
    sep: str | None = None
    labels: Collection[str] = ()  # columns to keep as typed
    blanks: Collection[str] | None = None
    by_name: bool = True  # whether a name such as soil_id says that a column holds labels
    amounts: Collection[str] = ()  # columns that the file declares to be numbers


def frame(split: Split, hints: ColumnHints) -> pd.DataFrame:
    names, body, sites = split
    kept = [j for j, name in enumerate(names) if name or body.codes[:, j].any()]
    if sites is None:
        return labelled(typed(names, body, kept, hints), names)
    labels = [name for name, site in zip(names, sites, strict=True) if not site]
    data = typed(names, body, kept, replace(hints, labels=labels, by_name=False))
    return _under_sites(_named(data, names), [sites[j] for j in kept])


def _named(data: dict[int, Any], names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(data, copy=False)
    table.columns = pd.Index([names[j] or f"Unnamed: {j}" for j in data])
    return table


def labelled(data: dict[int, Any], names: list[str]) -> pd.DataFrame:
    """From the typed columns, by position. A first one with no name becomes the index."""
    table = _named(data, names)
    if repeated := [name for name, n in Counter(table.columns).items() if n > 1]:
        warn(
            "repeated_columns",
            f"The header has {examples(repeated)} more than once. The names are kept as they are.",
            phrase(
                "Rename the repeats or, if they are one species, use {}.",
                Argument("merge_labels", True),
            ),
        )
    if 0 in data and not names[0]:
        return table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0]).rename(None))
    return table


def _under_sites(table: pd.DataFrame, sites: list[str]) -> pd.DataFrame:
    """The leading labels become the index, and the columns get the levels site and sample."""
    start = sites.count("")
    index = (
        pd.MultiIndex.from_frame(table.iloc[:, :start]) if start > 1 else pd.Index(table.iloc[:, 0])
    )
    if start == 1 and not words.is_species(index.name):
        index = index.rename("species")  # the corner may have named the header rows instead
    columns = pd.MultiIndex.from_arrays(
        [sites[start:], table.columns[start:]], names=["site", "sample"]
    )
    return table.iloc[:, start:].set_axis(index).set_axis(columns, axis=1)


def typed(names: list[str], body: Grid, kept: list[int], hints: ColumnHints) -> dict[int, Any]:
    """The values of the ``kept`` columns."""
    if unknown := set(hints.labels) - set(names):
        name = unknown.pop()
        message = f"There is no column {show(name)}.{suggestion(name, names)}"
        raise InputError.of(
            "no_such_column", message, f"The file has {Roles(names).listing(name)}."
        )
    readings = Readings(body, hints.blanks or ())
    distinct = {j: pd.unique(body.codes[:, j]) for j in kept}
    valued = {j for j in kept if readings.could_be_values(distinct[j])}
    labels = {j for j in kept if _holds_labels(j, names[j], distinct[j], readings, hints)}
    amounts = {
        j: distinct[j]
        for j in sorted(valued - labels)
        if any(readings.fits(distinct[j], mark) for mark in ".,")
    }
    marks = _decimal_marks(amounts, readings, names, hints)

    data = {}
    for j in kept:
        codes = body.codes[:, j]
        found = distinct[j]
        if j in marks:
            values = readings.values[marks[j]]
            data[j] = _numbers(values, codes, found)
            _check_distinct(names[j], readings.texts[found], values[found])
        elif j in labels and j in valued and _are_plain(found, readings):
            data[j] = _whole_labels(readings, codes, found)
        elif j in valued and j not in labels and _are_truths(found, readings):
            places, found = pd.factorize(codes)
            truth = [TRUTH.get(text.casefold()) for text in readings.texts[found]]
            data[j] = pd.array(truth, "boolean").take(places)
        else:
            data[j] = _texts(readings.texts, codes, hints.blanks)
            if hints.blanks is None and j in labels and "NA" in readings.texts[found]:
                _warn_of_na(names[j])
    return data


def _holds_labels(
    position: int, name: str, found: Array, readings: Readings, hints: ColumnHints
) -> bool:
    if name in hints.labels:
        return True
    if not hints.by_name or name in hints.amounts or words.is_count(name):
        return False
    named = words.is_label(name) and (bool(name) or position == 0)
    return named or bool(readings.label_only[found].any())


def _are_plain(found: Array, readings: Readings) -> bool:
    plain = readings.plain[found]
    return bool(plain.any() and (plain | readings.blank[found]).all())


def _are_truths(found: Array, readings: Readings) -> bool:
    return bool((readings.truth[found] | readings.no_number[found]).all())


def _whole_labels(readings: Readings, codes: Array, found: Array) -> Any:
    blank = readings.blank[codes]
    values = np.where(blank, 0, readings.values["."][codes]).astype(np.int64)
    return pd.arrays.IntegerArray(values, blank) if readings.blank[found].any() else values


def _texts(texts: Array, codes: Array, blanks: Collection[str] | None) -> Any:
    places, found = pd.factorize(codes)
    labels = texts[found]
    blank = found == 0
    for text in blanks or ():
        blank |= labels == text
    distinct = pd.Series(np.where(blank, np.nan, labels)).array
    return on_a_thread(partial(distinct.take, places), len(places))


def _warn_of_na(name: str) -> None:
    warn(
        "na_label",
        f"'NA' in column {show(name)} is kept as a label.",
        phrase(
            "If it means 'missing', as in files from R, pass {}; if it is a real code, {}.",
            Argument("blanks", ["NA"]),
            Argument("blanks", []),
        ),
    )


def _check_distinct(name: str, texts: Array, values: Array) -> None:
    """Warn of a column in which labels such as 1.1 and 1.10 would become one number."""
    fractions, uses = np.unique(values[values % 1 > 0], return_counts=True)
    if uses.max(initial=0) < 2 or words.is_count(name, numeric=True):
        return
    spellings = dict.fromkeys(texts[values == fractions[uses.argmax()]])
    if len(spellings) > 1 and not words.is_coordinate(name):
        warn(
            "labels_as_numbers",
            f"In column {show(name)}, {examples(spellings)} are read as one number.",
            phrase("If they are labels, pass {}.", Argument("text_columns", [name])),
        )


def _numbers(values: Array, codes: Array, found: Array) -> Array:
    known = values[found]
    if np.all((known % 1 == 0) & (np.abs(known) <= LARGEST_EXACT)):
        return values[codes].astype(np.int64)
    return values[codes]


def _decimal_marks(
    amounts: dict[int, Array], readings: Readings, names: list[str], hints: ColumnHints
) -> dict[int, str]:
    """The mark of each column of numbers. Where a column does not show it, the others may."""
    if hints.decimal is not None:
        return {j: hints.decimal for j in amounts if readings.fits(amounts[j], hints.decimal)}
    fitting = {j: [mark for mark in ".," if readings.fits(amounts[j], mark)] for j in amounts}
    shown = {marks[0] for marks in fitting.values() if len(marks) == 1}
    chosen = {}
    for j, marks in fitting.items():
        found = amounts[j][~readings.no_number[amounts[j]]]
        unclear = found[readings.either[found]]
        if len(marks) == 1 or not len(unclear):
            chosen[j] = marks[0]
            continue
        text = readings.texts[unclear[0]]
        # Where commas separate the fields, a point is seldom anything but the decimal mark.
        point = hints.sep == "," and "." in text
        three_decimals = len(unclear) == np.count_nonzero(readings.values["."][found])
        no_count = _is_no_count(j, names)
        if len(shown) == 1:
            chosen[j] = next(iter(shown))
        elif (point and (three_decimals or no_count)) or words.is_coordinate(names[j]):
            chosen[j] = "." if "." in text else ","
        else:
            message = (
                f"{show(text)} in column {show(names[j])} may be {number(text, '.'):g} or "
                f"{number(text, ','):g}."
            )
            remedy = phrase(
                "Pass {} for the first, or {} for the second.",
                Argument("decimal", "."),
                Argument("decimal", ","),
            )
            if not no_count:
                raise InputError.of("unclear_decimal", message, remedy)
            warn("unclear_decimal", f"{message} The column is kept as text.", remedy)
    return chosen


def _is_no_count(j: int, names: list[str]) -> bool:
    """Whether a column is surely not of counts, so that an unclear value need not stop the file."""
    if words.is_count(names[j], numeric=True):
        return False
    has_count = any(
        words.is_count(name, numeric=True) and not words.totals_among([name]) for name in names
    )
    has_species = any(words.is_species(words.term(name)) for name in names)
    return words.is_about_samples(names[j]) or (has_count and has_species)
