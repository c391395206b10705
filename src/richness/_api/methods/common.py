"""What a Survey and the accessors have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Generic, Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from richness._api.docstrings import WithSharedText
from richness._api.species_only import SpeciesOnly
from richness._backends.backend import Backend, PairMethod, TableMethod
from richness._formulas.settings import Settings
from richness._messages.errors import InputError
from richness._methods.common.arguments import Coverage
from richness._methods.common.coverages import needs_all_sites
from richness._methods.common.equal_effort import settings_at

# What a survey's methods return. For pandas both are DataFrames. For xarray a table is a Dataset,
# and a matrix is a DataArray.
TableType = TypeVar("TableType")
MatrixType = TypeVar("MatrixType")

Names: TypeAlias = str | Iterable[str]
Sites: TypeAlias = Hashable | Iterable[Hashable] | None
Orders: TypeAlias = float | Iterable[float]
Groups: TypeAlias = Mapping[Any, Any] | pd.Series | xr.DataArray | Hashable
Cutoff: TypeAlias = float | Literal["auto"] | None
Effort: TypeAlias = float | Literal["least"] | None
Seed: TypeAlias = int | np.random.Generator | None


class Methods(WithSharedText, SpeciesOnly, ABC, Generic[TableType, MatrixType]):
    __slots__ = ()

    @abstractmethod
    def _backend(self) -> Backend: ...

    def _at_coverage(self, name: str, method: TableMethod, coverage: Coverage) -> TableType:
        """Run a method for each site. A coverage that all the sites settle needs them at once."""
        if not needs_all_sites(coverage):
            return self._backend().by_site(name, method)
        return self._backend().of_frequencies(method)

    def _at_equal_effort(self, settings: Settings, effort: Effort, coverage: Any) -> Settings:
        """These settings, with the ``effort=`` or ``coverage=`` of a method between sites."""
        return settings_at(settings, effort, coverage, lambda: self._backend().frequencies())

    def _of_pairs(
        self, name: str, method: PairMethod, sites: Sites, against: Sites, pairs: Any
    ) -> TableType:
        if pairs is None:
            return self._backend().pairs(name, method, sites, against)
        if sites is not None or against is not None:
            raise InputError.of(
                "bad_argument", "pairs= lists the pairs, so leave out sites= and against=."
            )
        return self._backend().listed_pairs(method, pairs)
