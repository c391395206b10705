"""What a fitted estimator is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies, Kind

# A fit in which fewer than this share of the species are seen has run to the boundary at which
# richness is infinite.
LEAST_DETECTION = 0.01


class OneSite(NamedTuple):
    """``f`` species were seen ``k`` times, and ``k`` rises. At least one species was seen."""

    k: Array
    f: Array
    effort: float
    kind: Kind
    cutoff: float  # the largest count of a rare species
    small_sample: bool
    # For capture-recapture, for each listed unit in the order of their labels:
    caught: Array = np.zeros(0)  # its species
    first_caught: Array = np.zeros(0)  # those that no earlier unit had

    @property
    def observed(self) -> float:
        return self.f.sum()

    def frequency(self, k: int) -> float:
        return self.f[self.k == k].sum()

    def rare(self) -> OneSite:
        """The same without the abundant species, which may leave none."""
        is_rare = self.k <= self.cutoff
        return self._replace(k=self.k[is_rare], f=self.f[is_rare])


@dataclass(frozen=True)
class SiteFit:
    unseen: float
    variance: float = np.nan
    note: Note = Note.NONE


FAILED = SiteFit(np.nan, note=Note.NOT_CONVERGED)
UNDEFINED = SiteFit(np.nan, note=Note.UNDEFINED)

SiteFormula = Callable[[OneSite], SiteFit]


def is_plausible(unseen: float, site: OneSite) -> bool:
    return bool(site.observed >= LEAST_DETECTION * (site.observed + unseen))


def each_site(sites: Frequencies, settings: Settings) -> Iterator[OneSite]:
    cutoffs = settings.cutoffs(sites)
    for i, effort in enumerate(sites.design.effort):
        own = slice(sites.starts[i], sites.starts[i + 1])
        kind = sites.design.kind
        yield OneSite(sites.k[own], sites.f[own], effort, kind, cutoffs[i], settings.small_sample)


def fit_site(formula: SiteFormula, site: OneSite) -> SiteFit:
    """An empty site, or a single individual or unit, supports no fit."""
    if not len(site.k) or site.effort <= 1:
        return UNDEFINED
    try:
        return formula(site)
    except np.linalg.LinAlgError:  # the information is singular
        return FAILED


def gathered(fits: Sequence[SiteFit], observed: Array) -> Fit:
    return Fit(
        estimate=observed + np.array([fit.unseen for fit in fits], float),
        variance=np.array([fit.variance for fit in fits], float),
        note=np.array([fit.note for fit in fits], np.int8),
    )
