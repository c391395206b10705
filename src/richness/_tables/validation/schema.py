"""The pandera schema of a table's roles. pandera is slow to import, so import this late."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, get_config_context
from pandera.errors import SchemaError, SchemaErrors

from richness._messages.diagnostics import python_syntax, worded
from richness._tables.validation.rules import Demand, demands, typed_counts

# While a user's table is checked: the labels of the rows that `ignore=` leaves out.
ignored_rows: ContextVar[pd.Index | None] = ContextVar("ignored_rows", default=None)

Test = Callable[[Demand, Any], Any]  # of a column or, if the rule reads several, of the table


def schema_parts(wanted: tuple[Demand, ...], test: Test) -> tuple[dict[str, Any], list[Any]]:
    """The columns of a schema, and its checks of several columns together."""
    of_column: dict[str, list[Any]] = {demand.column: [] for demand in wanted}
    of_table: list[Any] = []
    for demand in wanted:
        rule = demand.rule
        check = pa.Check(
            partial(test, demand),
            name=rule.code,
            error=rule.cause,
            description=worded(rule.remedy, python_syntax),
            ignore_na=False,
        )
        (of_table if demand.beside else of_column[demand.column]).append(check)
    columns = {name: pa.Column(checks=own, nullable=True) for name, own in of_column.items()}
    return columns, of_table


def _inputs(demand: Demand, data: Any) -> list[pd.Series]:
    return [data[name] for name in (demand.column, *demand.beside)] if demand.beside else [data]


def _holds(demand: Demand, data: Any) -> bool:
    return not np.any(demand.rule.broken(*_inputs(demand, data)))


def rows_that_hold(demand: Demand, data: Any) -> Any:
    """For a user's own validation, which lists or drops the other rows."""
    values, *beside = _inputs(demand, data)
    if demand.role in ("count", "quantity") and (typed := typed_counts(values)):
        values = typed.as_counts()
    broken = demand.rule.broken(values, *beside)
    if (ignored := ignored_rows.get()) is not None:
        broken = broken & ~data.index.isin(ignored)
    return pd.Series(~broken, data.index) if np.any(broken) else True


def checks_values() -> bool:
    """pandera has switches that turn its checks off."""
    config = get_config_context()
    return config.validation_enabled and config.validation_depth != ValidationDepth.SCHEMA_ONLY


@lru_cache(maxsize=256)
def _for_accessors(wanted: tuple[Demand, ...]) -> Any:
    """Each check gives one boolean. To list the failures of many rows, pandera takes minutes."""
    return pa.DataFrameSchema(*schema_parts(wanted, _holds))


def passes(wanted: tuple[Demand, ...], columns: pd.DataFrame) -> bool:
    """Whether pandera ran every check, and each of them held."""
    try:
        _for_accessors(wanted).validate(columns, inplace=True)
    except (SchemaError, SchemaErrors):
        return False
    return checks_values()


# pandera imports more in its first validation, which is not safe among threads or under Ctrl-C.
passes(demands({"count": ["count"]}), pd.DataFrame({"count": [1]}))
