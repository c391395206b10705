"""What the formats that describe themselves end in: long records under the default names."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._runtime.interrupting import on_a_thread
from richness._stats.arrays import Array


def records(
    sites: Any, species: Any, site: Array, column: Array, count: Array, **by_species: Any
) -> pd.DataFrame:
    """From the cells of a matrix that are not zero. An empty site gets a row with no species."""
    sites = pd.Index(sites)
    species = pd.Index(species)
    for role, labels in (("species", species), ("site", sites)):
        if labels.has_duplicates:
            raise InputError.of(
                "repeated_labels",
                f"The {role} {examples(labels[labels.duplicated()].unique())} came up more than "
                "once. Rename the repeats, or add them up.",
            )
    empty = np.flatnonzero(np.bincount(site, minlength=len(sites)) == 0)
    site = np.append(site, empty)
    column = np.append(column, np.full(len(empty), -1))
    count = np.append(count, np.zeros(len(empty)))
    order = on_a_thread(partial(np.lexsort, [column, site]), len(site))
    site = site[order]
    column = column[order]
    count = count[order]

    def of_species(values: Any) -> Any:
        series = pd.Series(np.asarray(values, dtype=object)).infer_objects()
        return (
            series.astype("Int64" if series.dtype.kind == "i" else series.dtype)
            .reindex(column)
            .array
        )

    whole = np.all((count == np.floor(count)) & (np.abs(count) < 2**53))
    return pd.DataFrame(
        {
            "site": sites.take(site),
            "species": of_species(species),
            "count": count.astype(np.int64) if whole else count,
            **{name: of_species(values) for name, values in by_species.items()},
        }
    )
