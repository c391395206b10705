"""The class of the public schemas, which apply the accessors' rules to the user's own columns."""

from __future__ import annotations

import copy
from contextlib import suppress
from typing import Any

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from richness._api.validated_parts import Description, ValidatedPart, header_of
from richness._messages.errors import InputError
from richness._tables.validation import rules
from richness._tables.validation.exposing import Exposed
from richness._tables.validation.schema import (
    checks_values,
    ignored_rows,
    rows_that_hold,
    schema_parts,
)

# Errors that are not about a table's values, and that an argument or more rows would settle.
QUESTIONS = {"ambiguous_role", "no_rows", "no_site", "repeated_labels", "unused_counts"}
PANDERAS_OPTIONS = ("head", "tail", "sample", "random_state", "lazy", "inplace")
OUR_TABLE_CHECKS = {rule.code for rule, _ in rules.RULE_BESIDE.values()}


class TableSchema(pa.DataFrameSchema):
    """It finds a table's roles as the accessor does, and does not blame it if a check fails."""

    call: Description
    is_for_any_table = False  # its columns are then named after their roles

    @classmethod
    def of(cls, table: Any, call: Description) -> TableSchema:
        part = call.validated_part(header_of(table))
        names = Exposed(part.frame, part.columns).names
        schema = cls(*schema_parts(rules.demands(names), rows_that_hold))
        schema.call = call
        return schema

    @classmethod
    def get_backend(cls, *args: Any, **kwargs: Any) -> Any:
        return pa.DataFrameSchema.get_backend(*args, **kwargs)  # they are registered by class

    def validate(self, check_obj: Any, *args: Any, **options: Any) -> Any:
        options |= zip(PANDERAS_OPTIONS, args, strict=False)
        header = header_of(check_obj)
        part = self._part(header)
        drops_rows = any(each.drop_invalid_rows for each in (self, *self.columns.values()))
        exposed = Exposed(part.frame, part.columns, by_position=drops_rows and self.index is None)
        specific = self._for_columns(exposed.names)
        if header is not check_obj:  # pandera takes a Dask DataFrame a partition at a time
            return pa.DataFrameSchema.validate(specific, check_obj, **options)

        token = ignored_rows.set(exposed.frame.index[part.is_ignored])
        try:
            checked = pa.DataFrameSchema.validate(specific, exposed.frame, **options)
        except (SchemaError, SchemaErrors) as error:
            for failure in getattr(error, "schema_errors", [error]):
                if failure.reason_code == SchemaErrorReason.CHECK_ERROR:
                    raise RuntimeError(f"A check failed to run: {failure}") from error
            raise
        finally:
            ignored_rows.reset(token)
        table = part.as_given(exposed.restored(checked))
        if checks_values() and not any(map(options.get, ("head", "tail", "sample"))):
            self._check_as_a_whole(table, options.get("lazy", False))
        return table

    def _part(self, table: Any) -> ValidatedPart:
        """Where the roles cannot be found, the check of the whole table says why."""
        if not hasattr(type(table), "richness") or not hasattr(table.richness, self.call.method):
            raise TypeError(f"This schema cannot validate a {type(table).__name__}.")
        counts_nothing = {"count": None} if self.call.method == "__call__" else {}
        for answers in ({}, {"site": None}, counts_nothing, {"site": None, **counts_nothing}):
            with suppress(InputError):
                return self.call.answering(answers).validated_part(table)
        return ValidatedPart(table, {})

    def _for_columns(self, names: dict[str, list[str]]) -> TableSchema:
        """With the table's own names, and with whatever the user has changed in this schema."""
        specific = copy.deepcopy(self)
        columns, checks = schema_parts(rules.demands(names), rows_that_hold)
        counts = [*names.get("count", ()), *names.get("quantity", ())]
        of_key = {**names, "count": counts, ".*": counts} if self.is_for_any_table and names else {}
        for key, column in specific.columns.items():
            if key == "units" and of_key and "units" not in names and column.dtype is None:
                continue  # text, such as "cm", and so no number of sampling units
            for name in of_key.get(key) or [key]:
                columns[name] = copy.deepcopy(column).set_name(name)
                columns[name].regex = column.regex and name == key
        specific.columns = columns
        specific.checks = checks + [c for c in specific.checks if c.name not in OUR_TABLE_CHECKS]
        return specific

    def _check_as_a_whole(self, table: Any, lazy: bool) -> None:
        """Raise pandera's error for whatever else the accessor would refuse."""
        try:
            self.call.describe(table)
        except InputError as error:
            if not (self.is_for_any_table and set(error.codes) <= QUESTIONS):
                refusal = pa.Check(lambda _: False, name=error.codes[0], error=str(error))
                failing = pa.DataFrameSchema(checks=refusal, name=self.name)
                failing.validate(pd.DataFrame(), lazy=lazy)
