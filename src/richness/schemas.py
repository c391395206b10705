"""The rules that a table's values must meet, as pandera schemas for use in your own pipelines.

They expect the default column names, pass other columns through, and never coerce. Counts may be
fractions, since measures of presence or proportion accept them; a method that needs whole counts
checks for itself. With ``lazy=True`` they list every failure.

Examples
--------
>>> import pandas as pd
>>> from richness import schemas
>>> table = pd.DataFrame({"site": ["a", "a"], "species": ["ant", "bee"], "count": [3, 1]})
>>> schemas.records.validate(table).shape
(2, 3)
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from richness._diagnostics import python_syntax, worded
from richness._errors import show
from richness._tables import rules
from richness._tables.rules import Rule

__all__ = ["frequencies", "records", "wide"]


class _Schema(pa.DataFrameSchema):
    """It takes columns of any labels, and does not blame the table when a check itself fails."""

    @classmethod
    def get_backend(cls, *args: Any, **kwargs: Any) -> Any:
        return pa.DataFrameSchema.get_backend(*args, **kwargs)  # they are registered by class

    def validate(self, check_obj: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            checked = super().validate(_with_plain_labels(check_obj), *args, **kwargs)
        except (SchemaError, SchemaErrors) as error:
            for failure in getattr(error, "schema_errors", [error]):
                if failure.reason_code == SchemaErrorReason.CHECK_ERROR:
                    raise RuntimeError(f"A check failed to run: {failure}") from error
            raise
        return (
            checked if _has_plain_labels(check_obj) else checked.set_axis(check_obj.columns, axis=1)
        )


def _has_plain_labels(table: Any) -> bool:
    """Whether pandera can tell the columns apart."""
    if not isinstance(table, pd.DataFrame):
        return True
    return table.columns.is_unique and all(isinstance(label, str) for label in table.columns)


def _with_plain_labels(table: Any) -> Any:
    if _has_plain_labels(table):
        return table
    labels = pd.Series(
        [label if isinstance(label, str) else show(label) for label in table.columns]
    )
    repeat = labels.groupby(labels).cumcount()
    return table.set_axis(labels.mask(repeat > 0, labels + " #" + (repeat + 1).astype(str)), axis=1)


def _meets(rule: Rule, values: pd.Series) -> Any:
    broken = rule.broken(values)
    return pd.Series(~broken, values.index) if np.any(broken) else True


def _counted(table: pd.DataFrame) -> Any:
    if "count" not in table or "species" not in table:
        return True
    return pd.Series(~rules.missing(table["count"]) | rules.missing(table["species"]), table.index)


def _check(test: Any, rule: Rule) -> pa.Check:
    remedy = worded(rule.remedy, python_syntax)
    return pa.Check(test, name=rule.code, error=rule.cause, description=remedy, ignore_na=False)


def _column(chosen: Iterable[Rule], **options: Any) -> pa.Column:
    checks = [_check(partial(_meets, rule), rule) for rule in chosen]
    return pa.Column(checks=checks, nullable=True, **{"required": False, **options})


#: Long records: ``species`` and, optionally, ``site``, ``sample``, ``count`` and ``units``.
#: A record with no species marks an empty sample, and needs no count.
records = _Schema(
    {
        "species": _column([], required=True),
        "site": _column([rules.LABELLED]),
        "sample": _column([rules.LABELLED]),
        "count": _column(rules.AMOUNTS),
        "units": _column(rules.WHOLE_AMOUNTS),
    },
    checks=[_check(_counted, rules.COUNTED)],
    name="records",
)

#: Frequency counts: ``k`` and ``f`` and, optionally, ``site`` and ``units``.
frequencies = _Schema(
    {
        "k": _column([*rules.WHOLE_AMOUNTS, rules.PRESENT], required=True),
        "f": _column([*rules.WHOLE_AMOUNTS, rules.COUNTED], required=True),
        "site": _column([rules.LABELLED]),
        "units": _column(rules.WHOLE_AMOUNTS),
    },
    name="frequencies",
)

#: A matrix with its labels on the axes, and a count or a blank in every cell.
wide = _Schema({".*": _column(rules.AMOUNTS, regex=True, required=True)}, name="wide")
