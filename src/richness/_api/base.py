"""What a Survey and the accessors have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, Literal, TypeAlias

import numpy as np

from richness._backends.base import Backend

# A DataFrame for pandas, a Dataset or DataArray for xarray, and their lazy forms for Dask.
Result: TypeAlias = Any
Names: TypeAlias = str | Iterable[str]
Sites: TypeAlias = Hashable | Iterable[Hashable] | None
Cutoff: TypeAlias = float | Literal["auto"]
Seed: TypeAlias = int | np.random.Generator | None


class Methods(ABC):
    __slots__ = ()

    @abstractmethod
    def _backend(self) -> Backend: ...
