"""The arguments that formulas share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal

import numpy as np

from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._stats.site_sums import SiteSums


@dataclass(frozen=True)
class Settings:
    level: float = 0.95
    cutoff: float | Literal["auto"] | tuple[float, ...] = 10  # a tuple repeats over the sites
    small_sample: bool = True
    n_boot: int = 0
    seed: int = 0  # drawn once from the caller's seed or generator
    with_variance: bool = True  # False when nobody will read the variance
    colwell: bool = False  # curves: the variance of Colwell et al. instead of the jackknife's
    effort: float | None = None  # between sites: the effort of each one's subsample
    coverage: float | None = None  # or else the coverage of each one's subsample

    @property
    def at_equal_effort(self) -> bool:
        return self.effort is not None or self.coverage is not None

    def without_variance(self) -> Settings:
        return replace(self, with_variance=False)

    @property
    def z(self) -> float:
        return NormalDist().inv_cdf((1 + self.level) / 2)

    def cutoffs(self, sites: Frequencies | SiteSums) -> Array:
        """For each site, the largest count of a rare species."""
        if self.cutoff == "auto":
            return np.fmax(10, sites.total / sites.observed)
        return np.resize(np.asarray(self.cutoff, dtype=float), len(sites.total))
