"""The plain case, in which the entities are the species."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from richness._formulas.diversity import hill
from richness._formulas.diversity.sample import Sample
from richness._formulas.estimate.chao import chao1
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals, resampling
from richness._formulas.uncertainty.assemblage_bootstrap import Assemblage
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.new_sample import Statistic, derived
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._stats.arrays import Array

# From a sample, the site of each point and its effort, to a Hill number at each point.
CurveFormula = Callable[[Sample, Array, Array], Statistic]


class Entities(Sample):
    """A sample of species at some sites, and its Hill numbers. ``weighted`` counts other things."""

    def take(self, sites: Array | slice) -> Entities:
        return Entities(self.sites.take(sites), self.settings)

    def with_settings(self, settings: Settings) -> Entities:
        return Entities(self.sites, settings)

    def without_variance(self) -> Entities:
        return self.with_settings(self.settings.without_variance()) if self.with_variance else self

    @property
    def costs(self) -> Array:
        """Of one Hill number at each site, in distinct counts."""
        return self.sites.lengths

    def at_sites(self, formula: Callable[[Sample], Statistic]) -> Statistic:
        return formula(self)

    def at_points(self, formula: CurveFormula, site: Array, m: Array) -> Statistic:
        return formula(self, site, m)

    def observed(self, q: float) -> Statistic:
        return hill.observed(self, q)

    def bounds(self, m: Array | None = None) -> tuple[Any, Any]:
        """Of a Hill number at an effort m, or else of an asymptote."""
        if m is None:
            return 1, np.inf
        # m individuals hold from 1 to m species; m units may hold none, or any number.
        return (1, m) if self.sites.design.kind == "abundance" else (0, np.inf)

    @property
    def is_bias_corrected(self) -> Array:
        return self.sites.f2 == 0

    def asymptote(self, q: float) -> Fit:
        """Held at or above the observed number."""
        limit = self.at_sites(partial(hill.asymptote, q=q))
        seen = self.at_sites(partial(hill.observed, q=q))
        below = limit.value < seen.value

        def larger(limit: Array, seen: Array) -> Array:
            return np.where(below, seen, limit)

        held = derived(larger, limit=limit, seen=seen)
        rests_on_chao = q <= 1 or q % 1 > 0  # the other whole orders need no estimate of the unseen
        note = most_serious(
            intervals.site_note(self.sites),
            Note.BIAS_CORRECTED.where(self.is_bias_corrected & rests_on_chao),
            Note.CLIPPED.where(limit.value < seen.value * (1 - ROUNDING)),
        )
        return Fit(held.value, held.variance(), note)

    def richness_fit(self) -> Fit:
        """The asymptote of order 0, which has a variance of its own."""
        fit = chao1(self.sites, self.settings)
        return intervals.settle(fit, self.sites.observed, intervals.site_note(self.sites))

    def richness_result(self, fit: Fit) -> Columns:
        return intervals.richness_result(fit, self.sites, self.settings.z, self.settings.n_boot > 0)

    def replicates(self) -> Iterator[Entities]:
        """Of a single site: batches of the bootstrap's new samples, each of them as a site."""
        assemblage = Assemblage(self.counts_of_species(), self.sites.design, self.settings)
        for batch in assemblage.batches():
            yield Entities(assemblage.as_counts(batch.drawn).frequencies(), self.settings)

    def counts_of_species(self) -> Array:
        """Of a single site: one row, which rises."""
        resampling.check_assemblage(self.sites.observed[0])
        return self.sites.k.repeat(self.sites.f.astype(np.int64))[None, :]
