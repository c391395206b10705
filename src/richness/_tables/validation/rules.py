"""The rules that values must meet, and which role must meet which: the definition of valid."""

import decimal
import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Text, phrase
from richness._runtime.interrupting import in_pieces
from richness._stats.arrays import Array
from richness._tables.factorizing import factorized
from richness._tables.heuristics import words
from richness._tables.labels import Coded

LARGEST_EXACT = 2**53  # float64 holds every whole number up to this


class Rule(NamedTuple):
    code: str
    broken: Callable[..., Any]  # a mask of the values that break it, or False
    cause: str
    remedy: Text


def as_numbers(values: Any) -> Array:
    """Numbers of any dtype as a NumPy array, with NaN for the missing ones."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return np.asarray(values)
    series = pd.Series(values, dtype=values.dtype, copy=False)
    if series.dtype.kind not in "biuf" or isinstance(series.dtype, pd.SparseDtype):
        series = series.astype(object)
    try:
        return series.to_numpy(dtype=np.float64, na_value=np.nan)
    except OverflowError:
        return as_numbers(series.map(as_float, na_action="ignore"))


def is_number(value: Any) -> bool:
    if isinstance(value, np.timedelta64):  # which NumPy counts among its integers
        return False
    return isinstance(value, numbers.Real | np.bool_ | decimal.Decimal)


def as_float(number: Any) -> float:
    """An integer beyond every float is infinite."""
    try:
        return float(number)
    except OverflowError:
        return np.inf if number > 0 else -np.inf


def _holds_plain_numbers(values: pd.Series) -> bool:
    """Whether these objects are all integers and floats, which need no slow reading."""
    kinds = ("integer", "floating", "mixed-integer-float")
    return values.dtype == object and pd.api.types.infer_dtype(values) in kinds


def _stored_as_text(values: pd.Series) -> Any:
    if values.dtype.kind in "biuf" or _holds_plain_numbers(values):
        return False
    objects = values.astype(object)
    return objects.notna().to_numpy() & ~objects.map(is_number).to_numpy(bool)


def read_as_numbers(values: pd.Series) -> Array:
    """The values as numbers, and NaN where they are not."""
    if values.dtype.kind in "biuf":
        return as_numbers(values)
    return np.concatenate([_read_objects(values.iloc[piece]) for piece in in_pieces(len(values))])


def _read_objects(values: pd.Series) -> Array:
    if _holds_plain_numbers(values):
        found = as_numbers(values)
        if not np.any(found >= LARGEST_EXACT):  # else an integer may have been rounded
            return found
    objects = values.astype(object)
    found = as_numbers(pd.to_numeric(objects.astype(str), errors="coerce")).copy()
    if values.dtype == object and (unread := np.isnan(found)).any():
        # A Fraction is a number, though its text, such as "1/2", is not.
        rest = objects[unread].tolist()
        found[unread] = [as_float(value) if is_number(value) else np.nan for value in rest]
    return found


def _not_numbers(values: pd.Series) -> Any:
    text = _stored_as_text(values)
    return np.any(text) and text & np.isnan(read_as_numbers(values))


def _numbers_as_text(values: pd.Series) -> Any:
    """Beside words they are no fault of their own: one word makes text of a file's whole column."""
    text = _stored_as_text(values)
    return np.any(text) and not np.any(_not_numbers(values)) and text


def _negative(values: pd.Series) -> Array:
    return read_as_numbers(values) < 0


def _too_large(values: pd.Series) -> Array:
    found = read_as_numbers(values)
    if found.dtype.itemsize < 8 and found.dtype != "f4":  # too narrow to hold the bound itself
        return np.isposinf(found)
    return found > LARGEST_EXACT


def _fractions(values: pd.Series) -> Array:
    found = read_as_numbers(values)
    return found > np.floor(found) if found.dtype.kind == "f" else np.zeros(len(found), bool)


def missing(values: pd.Series) -> Array:
    """An Arrow float's NaN is not its null, and both are missing."""
    return np.isnan(as_numbers(values)) if values.dtype.kind == "f" else values.isna().to_numpy()


_DIGITS = re.compile(r"[0-9]+(\.0*)?")
_PADDED = re.compile(r"0[0-9]+")


class TypedCounts(NamedTuple):
    values: Array  # NaN where blank or marked
    marked: Array  # present, but not counted
    is_cover: bool = False  # Braun-Blanquet's classes, each of which is only a mark

    def as_counts(self) -> pd.Series:
        """As the rules see them: a mark of presence is as good as a count."""
        return pd.Series(np.where(self.marked, 0, self.values))


def _cell_text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).strip().casefold()


def are_cover_classes(distinct: Iterable[Any], expected: bool = False) -> bool:
    """Whether these are Braun-Blanquet's classes. Unless ``expected``, digits alone are counts."""
    texts = set(map(_cell_text, distinct)) - words.MISSING - {"0"}
    has_letters = any(words.is_cover_class(text, lettered=True) for text in texts)
    return (has_letters or expected) and all(map(words.is_cover_class, texts))


def typed_counts(column: pd.Series, among_classes: bool = False) -> TypedCounts | None:
    """None for any other column. Plain numbers stored as text are a sign of a misread file."""
    if column.dtype.kind not in "OU":
        return None
    try:
        codes, distinct = factorized(column)
    except TypeError:
        return None
    if are_cover_classes(distinct, among_classes):
        is_class = np.array([*(words.is_cover_class(_cell_text(v)) for v in distinct), False])
        is_zero = np.array([*(_cell_text(v) in ("0", ".") for v in distinct), False])
        return TypedCounts(np.where(is_zero, 0, np.nan)[codes], is_class[codes], True)
    values = []
    marked = []
    explained = False
    for value in distinct.tolist():
        text = str(value).strip().casefold()
        is_mark = text in words.PRESENCE_MARKS
        if is_number(value) or _DIGITS.fullmatch(text):
            values.append(as_float(value))
        elif is_mark or text in words.MISSING:
            values.append(np.nan)
        else:
            return None
        marked.append(is_mark)
        explained |= is_mark or bool(_PADDED.fullmatch(text))
    if not explained:
        return None
    return TypedCounts(np.array([*values, np.nan])[codes], np.array([*marked, False])[codes])


def _not_labels(values: pd.Series) -> Any:
    if values.dtype != object or pd.api.types.infer_dtype(values) == "string":
        return False
    return ~values.map(pd.api.types.is_hashable).to_numpy(bool)


def blank(labels: pd.Series) -> Array:
    """Missing, or nothing but spaces."""
    if labels.dtype.kind not in "OU" or np.any(_not_labels(labels)):
        return missing(labels)
    return Coded.of(labels).codes < 0


def _uncounted(count: pd.Series, *species: pd.Series) -> Any:
    """A record without a species marks an empty sample, and needs no count."""
    lacking = missing(count)
    return lacking.any() and lacking & ~np.all([blank(part) for part in species], axis=0)


def statuses(status: pd.Series) -> tuple[Array, Array]:
    """Which records are marked present, and which absent. A count says which, too."""
    coded = Coded.of(status)
    texts = list(map(_cell_text, coded.labels))
    is_counted = read_as_numbers(pd.Series([*texts, "0"], dtype=object)) > 0
    terms = ["" if text.startswith("-") else words.squeezed(text) for text in texts]
    present, absent = (
        np.array([*(term in known for term in terms), False])
        for known in (words.PRESENT | words.ALSO_PRESENT | {"x"}, words.ABSENT | words.ALSO_ABSENT)
    )
    return (present | is_counted)[coded.codes], absent[coded.codes]


def _unknown_status(status: pd.Series) -> Any:
    if np.any(unusable := _not_labels(status)):
        return unusable
    return ~(np.logical_or(*statuses(status)) | blank(status))


def _counted_absences(count: pd.Series, status: pd.Series) -> Any:
    return not np.any(_not_labels(status)) and statuses(status)[1] & (read_as_numbers(count) > 0)


AMOUNTS = [
    Rule(
        "text_in_counts",
        _not_numbers,
        "text where numbers are needed",
        phrase("Correct those cells, then {convert_to_numbers}."),
    ),
    Rule(
        "numbers_as_text",
        _numbers_as_text,
        "numbers stored as text",
        phrase("First {convert_to_numbers}."),
    ),
    Rule(
        "negative_counts",
        _negative,
        "negative values",
        "Correct them. If they are a code for 'no data', as -1 and -999 often are, drop those "
        "records or, in a matrix, make those cells blank.",
    ),
    Rule(
        "infinite_counts",
        _too_large,
        "infinite values, or ones too large to count exactly",
        "Correct or drop them.",
    ),
]
WHOLE_AMOUNTS = [*AMOUNTS, Rule("fractions", _fractions, "fractions", "It needs whole numbers.")]
HASHABLE = Rule(
    "bad_labels",
    _not_labels,
    "values that cannot be labels",
    "Convert them to text, or use explode() if they are lists.",
)
LABELLED = Rule("missing_values", blank, "missing values", "Give those rows a label, or drop them.")
COUNTED = Rule(
    "missing_counts",
    _uncounted,
    "missing counts",
    phrase("Drop those rows, or {fill_with_zeros} if a blank means that none were seen."),
)
KNOWN_STATUS = Rule(
    "unknown_status",
    _unknown_status,
    "values that are neither 'present' nor 'absent'",
    phrase("Correct them, drop those rows, or pass {}.", Argument("status", None)),
)
NO_COUNT_IF_ABSENT = Rule(
    "counted_absences",
    _counted_absences,
    "records that are marked absent but have a count",
    phrase("Correct the status or the count, or pass {}.", Argument("status", None)),
)
# A quantity is a count that may be blank: a cell of a matrix, or that of a Darwin Core occurrence.
RULES_OF_ROLE = {
    "species": [HASHABLE],
    "by": [HASHABLE, LABELLED],
    "site": [HASHABLE, LABELLED],
    "sample": [HASHABLE, LABELLED],
    "count": AMOUNTS,
    "quantity": AMOUNTS,
    "status": [KNOWN_STATUS],
    "k": [*WHOLE_AMOUNTS, Rule("missing_values", missing, "missing values", "Drop those rows.")],
    "f": [*WHOLE_AMOUNTS, COUNTED._replace(broken=missing)],
    "units": WHOLE_AMOUNTS,
    "population": AMOUNTS,
}
# For a role: a rule that also reads the columns of another, and so applies only if that is there.
RULE_BESIDE = {"count": (COUNTED, "species"), "quantity": (NO_COUNT_IF_ABSENT, "status")}


class Demand(NamedTuple):
    """One rule, on one column."""

    role: str
    column: str
    rule: Rule
    beside: tuple[str, ...] = ()  # the further columns that the rule reads


def demands(columns: Mapping[str, Sequence[str]]) -> tuple[Demand, ...]:
    """All that is asked of a table whose roles have these columns."""
    found = []
    for role, rules in RULES_OF_ROLE.items():
        for column in columns.get(role, ()):
            found += [Demand(role, column, rule) for rule in rules]
            if role in RULE_BESIDE and (beside := columns.get(RULE_BESIDE[role][1])):
                found.append(Demand(role, column, RULE_BESIDE[role][0], tuple(beside)))
    return tuple(found)
