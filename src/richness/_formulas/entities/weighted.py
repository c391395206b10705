"""Entities with weights. A ``Weighing`` says what they are, and the rest is the same for all."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from richness._formulas.diversity import hill
from richness._formulas.diversity.sample import Sample
from richness._formulas.entities.species import CurveFormula, Entities
from richness._formulas.estimate.chao import unseen
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.assemblage_bootstrap import Assemblage
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.new_sample import Statistic
from richness._formulas.uncertainty.resampling import RUN_LENGTH
from richness._runtime.caching import cached
from richness._runtime.interrupting import stop_if_cancelled
from richness._stats.arrays import Array, sum_by
from richness._stats.counts import Counts, Frequencies


class Weighed(NamedTuple):
    """Entities of some sites. With several layers, a row is ``layer * n_sites + site``."""

    row: Array
    a: Array
    w: Array


class RareEntities(NamedTuple):
    """For each row: the numbers f, and the total weights g, of the entities with a = 1 and 2."""

    f1: Array
    f2: Array
    g1: Array
    g2: Array


class Run(NamedTuple):
    """Some replicates of one site, whose unseen species each resemble a *twin* that was seen."""

    drawn: Counts  # its species are the site's own, in the order of ``seen``, and then the unseen
    seen: Array  # the survey's codes of the site's species
    twins: Array  # for each unseen species, a place in ``seen``
    unseen_weight: float  # that the site's asymptote of order 0 adds
    random: np.random.Generator


class Weighing(Protocol):
    """The entities of some sites. A Hill number is a weighted mean over their *layers*."""

    @property
    def counts(self) -> Counts: ...

    @property
    def layer_weights(self) -> Array: ...

    @property
    def costs(self) -> Array:
        """Of finding each site's entities, in distinct counts."""

    def weighed(self, sites: Array) -> tuple[Weighed, Weighed]:
        """The entities as they were observed, and with whole counts."""

    def unseen(self, rare: RareEntities) -> tuple[Array, Array]:
        """The weight of the unseen entities, without K; and where it is bias-corrected."""

    def floor(self, observed: Array) -> Array:
        """What the assemblage's value of order 0 cannot be below."""

    def of_run(self, site: int, run: Run) -> Weighing:
        """With a site for each replicate."""


class WeightedSample(Sample):
    """Its frequency counts are the entities' total weights g, and so are its ``f1`` and ``f0``."""

    def __init__(
        self, sites: Frequencies, settings: Settings, f0_over_f1: Array, unseen_weight: Array
    ) -> None:
        super().__init__(sites, settings.without_variance())
        self._f0_over_f1 = f0_over_f1
        self._unseen_weight = unseen_weight

    def take(self, sites: Array | slice) -> WeightedSample:
        extras = self._f0_over_f1[sites], self._unseen_weight[sites]
        return WeightedSample(self.sites.take(sites), self.settings, *extras)

    @cached
    def f0(self) -> Statistic:
        """B comes from the numbers of the entities, and not from their weights."""
        return Statistic(self.sites, self.sites.f1 * self._f0_over_f1, None)

    @cached
    def unseen(self) -> Statistic:
        return Statistic(self.sites, self._unseen_weight, None)


class _Layers(NamedTuple):
    """With a site for each row."""

    observed: Sample
    whole: WeightedSample
    is_bias_corrected: Array


class WeightedEntities(Entities):
    """These ``numbers`` among the sites of a weighing. Only a bootstrap gives their errors."""

    def __init__(
        self, sites: Frequencies, settings: Settings, weighing: Weighing, numbers: Array
    ) -> None:
        super().__init__(sites, settings)
        self.with_variance = False
        self._weighing = weighing
        self._numbers = numbers

    @classmethod
    def of(cls, weighing: Weighing, settings: Settings) -> WeightedEntities:
        sites = weighing.counts.frequencies()
        return cls(sites, settings, weighing, np.arange(len(sites)))

    def take(self, sites: Array | slice) -> WeightedEntities:
        own = self.sites.take(sites)
        return WeightedEntities(own, self.settings, self._weighing, self._numbers[sites])

    def with_settings(self, settings: Settings) -> WeightedEntities:
        return WeightedEntities(self.sites, settings, self._weighing, self._numbers)

    @property
    def costs(self) -> Array:
        of_layers = 2 * self.sites.lengths * len(self._weighing.layer_weights)
        return of_layers + self._weighing.costs[self._numbers]

    @cached
    def _layers(self) -> _Layers:
        rows = np.tile(np.arange(len(self.sites)), len(self._weighing.layer_weights))
        design = self.sites.design.take(rows)
        observed, whole = self._weighing.weighed(self._numbers)
        sites = Frequencies.of(*whole, design)
        as_observed = sites if observed is whole else Frequencies.of(*observed, design)

        f1, f2 = (sum_by(whole.row, whole.a == k, len(rows)) for k in (1, 2))
        factor = design.small_sample_factor(self.settings.small_sample)
        missed, is_corrected = self._weighing.unseen(RareEntities(f1, f2, sites.f1, sites.f2))
        ratio = np.where(f1 > 0, unseen(f1, f2, factor) / f1, 0)
        return _Layers(
            Sample(as_observed, self.settings.without_variance()),
            WeightedSample(sites, self.settings, ratio, np.where(f1 > 0, factor * missed, 0)),
            is_corrected & (f1 > 0),
        )

    def _mean_of_layers(self, values: Array) -> Array:
        weights = self._weighing.layer_weights
        return (weights[:, None] * values.reshape(len(weights), -1)).cumsum(axis=0)[-1]

    def _statistic(self, of_layers: Statistic, site: Array) -> Statistic:
        """A site that has species and no entities, as on a tree of no depth, has no value."""
        has_entities = self._layers.whole.sites.lengths[site] > 0
        value = np.where(has_entities, self._mean_of_layers(of_layers.value), np.nan)
        return Statistic(self.sites.take(site), value, None)

    def at_sites(self, formula: Callable[[Sample], Statistic]) -> Statistic:
        return self._statistic(formula(self._layers.whole), np.arange(len(self.sites)))

    def at_points(self, formula: CurveFormula, site: Array, m: Array) -> Statistic:
        n_layers = len(self._weighing.layer_weights)
        rows = (np.arange(n_layers)[:, None] * len(self.sites) + site).ravel()
        return self._statistic(formula(self._layers.whole, rows, np.tile(m, n_layers)), site)

    def observed(self, q: float) -> Statistic:
        return self._statistic(hill.observed(self._layers.observed, q), np.arange(len(self.sites)))

    def bounds(self, m: Array | None = None) -> tuple[Any, Any]:
        return 0, np.inf

    @property
    def is_bias_corrected(self) -> Array:
        return self._mean_of_layers(self._layers.is_bias_corrected) > 0.5

    def richness_fit(self) -> Fit:
        return self.asymptote(0)

    def richness_result(self, fit: Fit) -> Columns:
        floor = self._weighing.floor(self.observed(0).value)
        return intervals.result_above(fit, floor, self.settings.z)

    def replicates(self) -> Iterator[Entities]:
        """An unseen species takes a random singleton as its twin, anew for each run."""
        (number,) = self._numbers
        site = self._weighing.counts.take(self._numbers)
        seen = site.species[np.lexsort([site.species, site.x])]
        assemblage = Assemblage(self.counts_of_species(), site.design, self.settings)
        random = assemblage.random.spawn(1)[0]
        unseen_weight = self._mean_of_layers(self._layers.whole.unseen.value).item()
        n_singletons = max(int(self.sites.f1[0]), 1)  # they come first in ``seen``
        for batch in assemblage.batches():
            for start in range(0, len(batch.drawn), RUN_LENGTH):
                stop_if_cancelled()
                drawn = assemblage.as_counts(batch.drawn[start : start + RUN_LENGTH])
                twins = random.integers(n_singletons, size=int(assemblage.n_unseen[0]))
                run = Run(drawn, seen, twins, unseen_weight, random)
                yield WeightedEntities.of(self._weighing.of_run(number, run), self.settings)
