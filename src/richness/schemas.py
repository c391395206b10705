"""The pandera schemas that validate a table, for use in your own pipelines too.

They expect the default column names, pass other columns through, and never coerce. Counts may be
fractions, since measures of presence or proportion accept them; a method that needs whole counts
checks for itself.

Examples
--------
>>> import pandas as pd
>>> from richness import schemas
>>> table = pd.DataFrame({"site": ["a", "a"], "species": ["ant", "bee"], "count": [3, 1]})
>>> schemas.records.validate(table).shape
(2, 3)
"""

from __future__ import annotations

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from richness._errors import MOST_EXAMPLES

__all__ = ["frequencies", "records", "wide"]


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "biuf"


def _numbers(values: pd.Series) -> pd.Series:
    """The values as numbers, and NaN where they are not."""
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()
    return values if _is_numeric(values) else pd.to_numeric(values.astype(str), errors="coerce")


def _stored_as_numbers(values: pd.Series) -> Any:
    return _is_numeric(values) or values.astype(object).map(
        lambda value: isinstance(value, numbers.Real | np.bool_) or pd.isna(value)
    )


def _check(test: Callable[[pd.Series], Any], cause: str, mend: str) -> pa.Check:
    return pa.Check(
        test, error=cause, description=mend, ignore_na=False, n_failure_cases=MOST_EXAMPLES + 1
    )


def _none(found: Callable[[pd.Series], Any], cause: str, mend: str) -> pa.Check:
    def test(values: pd.Series) -> Any:
        flags = found(_numbers(values))
        return not flags.any() or ~flags.fillna(False).astype(bool)

    return _check(test, cause, mend)


def _filled(mend: str) -> pa.Check:
    return _check(lambda values: not values.hasnans or values.notna(), "missing values", mend)


_AMOUNT = [
    _check(
        lambda values: _is_numeric(values) or _numbers(values).notna() | _stored_as_numbers(values),
        "text where numbers are needed",
        "Correct those cells, then convert with pd.to_numeric.",
    ),
    _check(_stored_as_numbers, "numbers stored as text", "Convert them with pd.to_numeric."),
    _none(lambda x: x < 0, "negative values", "Correct them, or drop them if they mean 'no data'."),
    _none(
        lambda x: x > (2**53 if x.dtype.itemsize >= 4 else np.inf),
        "infinite values, or ones too large to count exactly",
        "Correct or drop them.",
    ),
]
_WHOLE = _none(lambda x: x % 1 > 0, "fractions", "It needs whole numbers.")
_FILLED = _filled("Drop those rows, or use fillna(0) if a blank means that none were seen.")


def _column(*checks: pa.Check, required: bool = False) -> pa.Column:
    return pa.Column(checks=list(checks), nullable=True, required=required)


def _labels() -> pa.Column:
    return _column(_filled("Give those rows a label, or drop them."))


def _counted(table: pd.DataFrame) -> Any:
    if "count" not in table or not table["count"].hasnans:
        return True
    return table["count"].notna() | table["species"].isna()


#: Long records: ``species`` and, optionally, ``site``, ``sample``, ``count`` and ``units``.
#: A record with no species marks an empty sample, and needs no count.
records = pa.DataFrameSchema(
    {
        "species": _column(required=True),
        "site": _labels(),
        "sample": _labels(),
        "count": _column(*_AMOUNT),
        "units": _column(*_AMOUNT, _WHOLE),
    },
    checks=[_check(_counted, "missing counts", str(_FILLED.description))],
    name="records",
)

#: Frequency counts: ``k`` and ``f`` and, optionally, ``site`` and ``units``.
frequencies = pa.DataFrameSchema(
    {
        "k": _column(*_AMOUNT, _filled("Drop those rows."), _WHOLE, required=True),
        "f": _column(*_AMOUNT, _FILLED, _WHOLE, required=True),
        "site": _labels(),
        "units": _column(*_AMOUNT, _WHOLE),
    },
    name="frequencies",
)

#: A matrix with its labels on the axes, and a count or a blank in every cell.
wide = pa.DataFrameSchema({".*": pa.Column(checks=_AMOUNT, nullable=True, regex=True)}, name="wide")
