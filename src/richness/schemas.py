"""What the accessors take for a valid table, as pandera schemas for use in your own pipelines.

:func:`of` gives the schema of one table with its roles. ``records``, ``wide`` and ``frequencies``
are those of any table of their layout with the default roles, which they find as the accessors do.
Where an accessor would ask for an argument, such as which column is the site, they let it pass.

Each passes other columns through, and never coerces. Counts may be fractions, since measures of
presence or proportion accept them; a method that needs whole counts checks for itself. With
``lazy=True`` they list every cell that fails. What only the table as a whole shows, such as fewer
units than a count, is checked once all the cells are valid.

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

from typing import Any

import pandas as pd
import pandera.pandas as pa

from richness._api.attaching import accessor
from richness._api.table_schema import TableSchema
from richness._api.validated_parts import Description

__all__ = ["frequencies", "of", "records", "wide"]


def of(table: Any, **roles: Any) -> pa.DataFrameSchema:
    """Give the schema that the accessor applies to a table with these roles.

    Parameters
    ----------
    table : DataFrame, Series or DataArray
        A DataFrame is frequency counts if ``k=`` or ``f=`` is given, and a matrix if ``species``
        is ``"columns"``, ``"index"``, a slice or a list of columns of numbers. Without those it is
        the first of long records, frequency counts and a matrix that its columns suit.
    **roles
        The arguments of the call that describes it, such as ``site="plot"``.

    Returns
    -------
    pandera.DataFrameSchema
        Its ``validate`` takes this table, or another like it, and passes just what that call
        passes. It gives no warnings.

    Raises
    ------
    InputError
        If the roles do not suit the table, as when a column is not there.

    See Also
    --------
    richness.InputError : Its ``failure_cases`` list the same cells, without pandera's error.

    Examples
    --------
    >>> import pandas as pd, pandera.errors, richness
    >>> table = pd.DataFrame({"plot": ["a", " "], "taxon": ["ant", "bee"], "n": [-3, 1]})
    >>> schema = richness.schemas.of(table, species="taxon", site="plot", count="n")
    >>> try:
    ...     schema.validate(table, lazy=True)
    ... except pandera.errors.SchemaErrors as error:
    ...     print(error.failure_cases[["column", "check", "index"]].sort_values("index").values)
    [['n' 'negative values' 0]
     ['plot' 'missing values' 1]]
    """
    accessor(table)  # which refuses what is no table
    return TableSchema.of(table, Description.of(table, roles))


def _for_any_table(name: str, required: list[str], optional: list[str]) -> pa.DataFrameSchema:
    """From the schema of a model table, whose columns are named after their roles."""
    schema: Any = of(pd.DataFrame(1, [0], [*required, *optional]))
    schema.name = name
    schema.is_for_any_table = True
    for key, column in schema.columns.items():
        column.required = key in required
        column.regex = key == ".*"
    return schema


#: Long records: ``species`` and, optionally, ``site``, ``sample``, ``count`` and ``units``.
#: A record with no species marks an empty sample, and needs no count.
records = _for_any_table("records", ["species"], ["site", "sample", "count", "units"])

#: Frequency counts: ``k`` and ``f`` and, optionally, ``site`` and ``units``.
frequencies = _for_any_table("frequencies", ["k", "f"], ["site", "units"])

#: A matrix of sites by species, with a count or a blank in every cell that has no other role.
wide = _for_any_table("wide", [".*"], [])
