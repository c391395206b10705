"""The rules that a table's values must meet, as pandera schemas for use in your own pipelines.

They expect the default column names, pass other columns through, and never coerce. Counts may be
fractions, since measures of presence or proportion accept them; a method that needs whole counts
checks for itself. With ``lazy=True`` they list every failure.

``records`` is for long records, ``wide`` for a matrix, and ``frequencies`` for frequency counts.

Examples
--------
>>> import pandas as pd
>>> from richness import schemas
>>> table = pd.DataFrame({"site": ["a", "a"], "species": ["ant", "bee"], "count": [3, 1]})
>>> schemas.records.validate(table)
  site species  count
0    a     ant      3
1    a     bee      1
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from richness._messages.diagnostics import python_syntax, worded
from richness._messages.quoting import show
from richness._tables.validation import rules
from richness._tables.validation.rules import Rule, typed_counts

__all__ = ["frequencies", "records", "wide"]


class _Schema(pa.DataFrameSchema):
    """It takes columns of any labels, and does not blame the table when a check itself fails."""

    @classmethod
    def get_backend(cls, *args: Any, **kwargs: Any) -> Any:
        return pa.DataFrameSchema.get_backend(*args, **kwargs)  # they are registered by class

    def validate(self, check_obj: Any, *args: Any, **kwargs: Any) -> Any:
        comparable = self._comparable(check_obj)
        try:
            checked = super().validate(comparable, *args, **kwargs)
        except (SchemaError, SchemaErrors) as error:
            for failure in getattr(error, "schema_errors", [error]):
                if failure.reason_code == SchemaErrorReason.CHECK_ERROR:
                    raise RuntimeError(f"A check failed to run: {failure}") from error
            raise
        return checked if comparable is check_obj else check_obj.copy()

    def _comparable(self, table: Any) -> Any:
        """With plain labels, and with a column for each index level that has a role."""
        table = _with_plain_labels(table)
        if not isinstance(table, pd.DataFrame):
            return table
        levels = [name for name in table.index.names if name in self.columns and name not in table]
        added = {name: table.index.get_level_values(name) for name in levels}
        return table.assign(**added) if added else table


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
    if rule in rules.AMOUNTS and (typed := typed_counts(values)) is not None:
        values = pd.Series(typed.values, values.index)
    broken = rule.broken(values)
    return pd.Series(~broken, values.index) if np.any(broken) else True


def _counted(table: pd.DataFrame) -> Any:
    if "count" not in table or "species" not in table:
        return True
    return pd.Series(~rules.missing(table["count"]) | rules.missing(table["species"]), table.index)


def _marks_stand_alone(table: pd.DataFrame) -> bool:
    """A matrix may hold counts or marks of presence, but not both."""
    columns = [column for _, column in table.items()]
    if not any(typed.marked.any() for typed in map(typed_counts, columns) if typed):
        return True
    return not any((rules.read_as_numbers(column) > 1).any() for column in columns)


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
wide = _Schema(
    {".*": _column(rules.AMOUNTS, regex=True, required=True)},
    checks=[
        pa.Check(_marks_stand_alone, name="uncounted_presences", error="marks among the counts")
    ],
    name="wide",
)
