"""A Dask DataFrame, or a Dataset backed by Dask, from tasks and a result of the same form."""

from typing import Any

import dask
import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from richness._backends import parts
from richness._backends.parts import Part
from richness._results.labelling import labelled
from richness._results.rows import Rows
from richness._stats.arrays import Array
from richness._tables.labels import Labels


def collection(partitions: list[Any], template: pd.DataFrame) -> Any:
    import dask.dataframe as dd

    meta = template.iloc[:0]
    with dask.config.set(
        {} if _objects_are_text(template) else {"dataframe.convert-string": False}
    ):
        return dd.from_delayed(partitions or [dask.delayed(meta)], meta=meta, verify_meta=False)


def _objects_are_text(template: pd.DataFrame) -> bool:
    """Dask turns every column of objects into text, even the tuples that name sets of sites.

    Text that pandas holds as objects needs that, or Dask cannot write it to Parquet.
    """
    objects = [column for _, column in template.items() if column.dtype == object]
    found = set(map(pd.api.types.infer_dtype, objects))
    return bool(found) and found <= {"string", "empty"}


def lazy_like(template: Any, result: Any) -> Any:
    """The delayed result, in one piece. The template of a Dataset has the real coordinates."""
    if isinstance(template, pd.DataFrame):
        return collection([result], template)
    variables = {
        name: da.from_delayed(dask.delayed(_values)(result, name, v.dtype), v.shape, v.dtype)
        for name, v in template.data_vars.items()
    }
    return template.copy(data=variables)


def _values(result: xr.Dataset, name: Any, dtype: Any) -> Array:
    values = result[name].values
    return values.astype(dtype) if np.can_cast(values.dtype, dtype) else values


def gathered(finish: Any, labels: Any, results: list[Any]) -> Any:
    """A delayed result from the parts' rows, which ``finish`` may change once they are joined."""
    return dask.delayed(_warning, pure=False)(parts.Task(_labelled, finish), labels, *results)


def _labelled(labels: Labels, rows: list[Rows], finish: Any) -> Any:
    return labelled(finish(Rows.joined(rows)), labels)


def _warning(label: parts.Task, labels: Labels, *results: Part) -> Any:
    filled = [part for part in results if part.value is not None]
    result, diagnostics = label(labels, [part.value for part in filled])
    parts.warn_for_parts([[*part.diagnostics, *diagnostics] for part in filled])
    return result
