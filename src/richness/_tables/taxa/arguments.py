"""What the user said of ranks and lineages, checked."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError, cannot_be_used

Rank = str | int
_GIVE_A_RANK = "Give a rank's name, such as 'species', or its depth in the lineage, from 1"


@dataclass(frozen=True, eq=False)
class TaxonArguments:
    rank: Rank | None = None
    collapse: Rank | pd.Series | None = None
    taxonomy: Any = None  # a column's name, a Series or a DataFrame
    unidentified: str | None = None

    @classmethod
    def of(cls, call: Mapping[str, Any]) -> TaxonArguments:
        rank, unidentified = call.get("rank"), call.get("unidentified")
        collapse, taxonomy = (_as_series(call.get(name)) for name in ("collapse", "taxonomy"))
        if not (rank is None or is_rank(rank)):
            raise cannot_be_used("rank", rank, f"{_GIVE_A_RANK}.")
        if not (collapse is None or is_rank(collapse) or isinstance(collapse, pd.Series)):
            remedy = f"{_GIVE_A_RANK}; or a mapping or Series from species to taxon."
            raise cannot_be_used("collapse", _brief(collapse), remedy)
        if not (
            pd.api.types.is_hashable(taxonomy) or isinstance(taxonomy, pd.Series | pd.DataFrame)
        ):
            remedy = "Give a column's name, or a mapping, Series or table from species to lineage."
            raise cannot_be_used("taxonomy", _brief(taxonomy), remedy)
        if unidentified is not None:
            if not (isinstance(unidentified, str) and unidentified in ("drop", "keep")):
                raise cannot_be_used("unidentified", _brief(unidentified), "Give 'drop' or 'keep'.")
            if collapse is None:
                raise InputError.of(
                    "bad_argument",
                    phrase("{unidentified} has no use without {collapse}."),
                    phrase("Say how far to add up, as in {}.", Argument("collapse", "species")),
                )
        return cls(rank, collapse, taxonomy, unidentified)

    @property
    def needs_lineages(self) -> bool:
        return self.rank is not None or is_rank(self.collapse)

    @property
    def column(self) -> Hashable | None:
        """The one that ``taxonomy=`` names."""
        return None if isinstance(self.taxonomy, pd.Series | pd.DataFrame) else self.taxonomy


def is_rank(value: Any) -> bool:
    if isinstance(value, str):
        return bool(value.strip())
    return isinstance(value, int | np.integer) and not isinstance(value, bool) and bool(value >= 1)


def _as_series(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    keys = pd.Index(list(value), tupleize_cols=False)
    return pd.Series(list(value.values()), keys, dtype=object)


def _brief(value: Any) -> Any:
    return value if pd.api.types.is_scalar(value) else f"<{type(value).__name__}>"
