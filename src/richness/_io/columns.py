"""From the texts of a grid to typed columns. Labels stay as they were typed."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._errors import InputError, doubt, examples, show, suggestion
from richness._io.grid import Grid
from richness._tables.roles import looks_like_count, squeezed

_NO_NUMBER = {"", ".", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}
_TRUTH = {"true": True, "false": False}
_LABEL_NAME = re.compile(
    r"(species|scientificname|taxon|taxa|otu|asv|site|plot|station|location|locality|sample|event"
    r"|transect|quadrat|trap|group|label)(id|code|name|no|number)?|id|code|name|"
)
_LABEL_ENDING = re.compile(r"[_ .](id|code|name)$|[a-z]ID$")
_PLAIN_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")
_PADDED = re.compile(r"0\d+")
EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def _pattern(decimal: str) -> re.Pattern[str]:
    mark, other = re.escape(decimal), "," if decimal == "." else r"\."
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}


def _number(text: str, decimal: str) -> float:
    text = unicodedata.normalize("NFKC", text) if text.isdecimal() else text  # full-width digits
    if not _NUMBER[decimal].fullmatch(text):
        return np.nan
    digits = re.sub(rf"[^-+\deE{decimal}]", "", text.replace("−", "-"))
    return float(digits.replace(decimal, "."))


def is_label_name(name: str) -> bool:
    return bool(_LABEL_NAME.fullmatch(squeezed(name)) or _LABEL_ENDING.search(name))


class _Texts:
    """What each distinct text could be, worked out once for the whole grid."""

    def __init__(self, texts: Array, blanks: Collection[str]) -> None:
        self.texts = texts

        def each(test: Any, dtype: type = bool) -> Array:
            return np.array([test(text) for text in texts], dtype=dtype)

        self.blank = each(lambda text: not text or text in blanks)
        self.no_number = self.blank | each(lambda text: text.casefold() in _NO_NUMBER)
        self.truth = each(lambda text: text.casefold() in _TRUTH)
        self.plain = each(_PLAIN_WHOLE.fullmatch)
        self.padded = each(_PADDED.fullmatch)
        self.either = each(EITHER_MARK.fullmatch)
        self.values = {mark: each(lambda text, m=mark: _number(text, m), float) for mark in ".,"}
        self.fits = {
            mark: ~np.isnan(values) | self.no_number for mark, values in self.values.items()
        }


def frame(
    names: list[str],
    body: Grid,
    *,
    decimal: str | None,
    sep: str | None,
    labels: Collection[str],
    blanks: Collection[str] | None,
) -> pd.DataFrame:
    """``labels`` are columns to keep as typed, besides those named like labels."""
    for name in set(labels) - set(names):
        raise InputError(
            f"There is no column {show(name)}.{suggestion(name, names)} "
            f"The file has {examples(names)}."
        )
    texts = _Texts(body.texts, blanks or ())
    columns = np.ascontiguousarray(body.codes.T)
    kept = [j for j, name in enumerate(names) if name or columns[j].any()]
    distinct = {j: np.unique(columns[j]) for j in kept}
    is_label = {
        j: names[j] in labels or _holds_labels(j, names[j], distinct[j], texts) for j in kept
    }
    amounts = {
        j: distinct[j]
        for j in kept
        if not is_label[j] and any(fits[distinct[j]].all() for fits in texts.fits.values())
    }
    marks = _decimal_marks(amounts, texts, names, decimal, sep)

    data = {}
    for j in kept:
        codes, found = columns[j], distinct[j]
        if j in marks:
            data[j] = _numbers(texts.values[marks[j]], codes, found)
            _check_distinct(names[j], texts.texts[found], texts.values[marks[j]][found])
        elif is_label[j] and (texts.plain | texts.blank)[found].all() and texts.plain[found].any():
            data[j] = _numbers(
                np.where(texts.blank, np.nan, texts.values["."]), codes, found, whole=True
            )
        elif not is_label[j] and (texts.truth | texts.no_number)[found].all():
            truth = pd.array(
                [_TRUTH.get(text.casefold()) for text in texts.texts[found]], "boolean"
            )
            data[j] = truth.take(np.searchsorted(found, codes))
        else:
            data[j] = np.where(texts.blank[codes], np.nan, texts.texts[codes])
            if blanks is None and is_label[j] and "NA" in texts.texts[found]:
                doubt(
                    f"'NA' in column {show(names[j])} is kept as a label. If it means 'missing', "
                    "as in files from R, pass blanks=['NA']; if it is a real code, blanks=[]."
                )
    table = pd.DataFrame(data, copy=False)
    table.columns = pd.Index([names[j] or f"Unnamed: {j}" for j in kept])
    if repeated := [name for name, n in Counter(table.columns).items() if n > 1]:
        doubt(
            f"The header has {examples(repeated)} more than once. The names are kept as they are. "
            "Rename the repeats or, if they are one species, use from_wide(merge_labels=True)."
        )
    if kept[0] == 0 and not names[0]:
        return table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0]).rename(None))
    return table


def _holds_labels(position: int, name: str, found: Array, texts: _Texts) -> bool:
    if looks_like_count(name):
        return False
    return (is_label_name(name) and (bool(name) or position == 0)) or bool(
        texts.padded[found].any()
    )


def _check_distinct(name: str, texts: Array, values: Array) -> None:
    """Doubt a column in which labels such as 1.1 and 1.10 would become one number."""
    fractions, uses = np.unique(values[values % 1 > 0], return_counts=True)
    if uses.max(initial=0) > 1 and not looks_like_count(name, numeric=True):
        doubt(
            f"In column {show(name)}, {examples(texts[values == fractions[uses.argmax()]])} are "
            f"read as one number. If they are labels, pass text_columns=[{show(name)}]."
        )


def _numbers(values: Array, codes: Array, found: Array, *, whole: bool = False) -> Any:
    known = values[found]
    if np.all((known % 1 == 0) & (np.abs(known) < 2**53)):
        return values[codes].astype(np.int64)
    return pd.array(values[codes], "Int64") if whole else values[codes]


def _decimal_marks(
    amounts: dict[int, Array], texts: _Texts, names: list[str], given: str | None, sep: str | None
) -> dict[int, str]:
    """The mark of each column of numbers. Where a column does not show it, the others may."""
    if given is not None:
        return {j: given for j, found in amounts.items() if texts.fits[given][found].all()}
    fitting = {j: [m for m in ".," if texts.fits[m][found].all()] for j, found in amounts.items()}
    shown = {marks[0] for marks in fitting.values() if len(marks) == 1}
    chosen = {}
    for j, marks in fitting.items():
        found = amounts[j][~texts.no_number[amounts[j]]]
        unclear = found[texts.either[found]]
        if len(marks) == 1 or not len(unclear):
            chosen[j] = marks[0]
        elif len(shown) == 1:
            chosen[j] = next(iter(shown))
        elif (
            sep == ","
            and len(unclear) == np.count_nonzero(texts.values["."][found])
            and "." in texts.texts[unclear[0]]
        ):
            chosen[j] = "."  # a column written with three decimals throughout
        else:
            text = texts.texts[unclear[0]]
            raise InputError(
                f"{show(text)} in column {show(names[j])} may be {_number(text, '.'):g} or "
                f"{_number(text, ','):g}. Pass decimal='.' for the first, or decimal=',' for "
                "the second."
            )
    return chosen
