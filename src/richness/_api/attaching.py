"""Attaching the accessors to pandas, xarray and Dask; and reaching them with their types."""

from __future__ import annotations

from types import ModuleType
from typing import Any, overload

import pandas as pd
import wrapt
import xarray as xr

from richness._api.accessors.array import ArrayAccessor
from richness._api.accessors.frame import FrameAccessor
from richness._api.accessors.series import SeriesAccessor
from richness._messages.errors import InputError

# For the tables of other packages: the line that gives one of ours.
CONVERSIONS = {
    "polars": "table.to_pandas().richness",
    "pyarrow": "table.to_pandas().richness",
    "anndata": "table.to_df().richness.from_wide(attributes=table.obs)",
    "biom": "table.to_dataframe().richness.from_wide('index')",
}


@overload
def accessor(table: xr.DataArray) -> ArrayAccessor: ...
@overload
def accessor(table: pd.DataFrame) -> FrameAccessor[pd.DataFrame]: ...
@overload
def accessor(table: pd.Series) -> SeriesAccessor: ...  # type: ignore[overload-cannot-match, unused-ignore]
def accessor(table: Any) -> Any:
    """Give ``table.richness``, in a way that type checkers and editors can follow.

    They cannot see an accessor, since it is attached when ``richness`` is imported. Through this
    function they see a DataFrame from a DataFrame, and a Dataset or DataArray from a DataArray.

    Parameters
    ----------
    table : DataFrame, Series or DataArray
        The table whose accessor is wanted.

    Returns
    -------
    The accessor. Call it to describe the table, or call one of its methods.

    Raises
    ------
    InputError
        If ``table`` is of another type, such as a Dataset or a NumPy array.

    See Also
    --------
    pandas.DataFrame.richness : Describe long records.
    richness.Survey : What the accessor gives when it is called.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulate_survey()
    >>> richness.accessor(records).estimate().head(2).round()
        site estimator  observed  estimate    se  lower  upper note
    0  site1     chao1       118     151.0  14.0  133.0  191.0
    1  site2     chao1       110     142.0  15.0  123.0  186.0
    """
    if not hasattr(type(table), "richness"):
        kind = type(table)
        packages = [each.__module__.partition(".")[0] for each in kind.__mro__]
        line = next((CONVERSIONS[name] for name in packages if name in CONVERSIONS), None)
        if kind.__name__ == "LazyFrame":
            line = "table.collect().to_pandas().richness"
        if isinstance(table, xr.Dataset):
            line = f"table[{next(iter(table.data_vars), 'count')!r}].richness"
        raise InputError.of(
            "bad_argument",
            f"A {kind.__name__} has no richness accessor.",
            f"Convert it: {line}" if line else "Give a DataFrame, a Series or a DataArray.",
        )
    return table.richness


def _register_with_dask(dataframe: ModuleType) -> None:
    from dask.dataframe.extensions import register_dataframe_accessor

    register_dataframe_accessor("richness")(FrameAccessor)


def register() -> None:
    pd.api.extensions.register_dataframe_accessor("richness")(FrameAccessor)
    pd.api.extensions.register_series_accessor("richness")(SeriesAccessor)
    xr.register_dataarray_accessor("richness")(ArrayAccessor)
    # Now if Dask is already imported, and else when it is.
    wrapt.register_post_import_hook(_register_with_dask, "dask.dataframe")
