"""The statistics of a sample that Hill numbers and their curves are made of."""

from __future__ import annotations

import numpy as np

from richness._formulas.estimate.chao import log_decay, unseen
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.new_sample import Statistic, derived, species_sum
from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies


class Sample:
    """One for each of some sites. A statistic is computed when it is first asked for."""

    def __init__(self, sites: Frequencies, settings: Settings) -> None:
        self.sites = sites
        self.settings = settings
        self.effort = sites.design.effort
        # A bootstrap replaces the variances of these statistics.
        self.with_variance = settings.with_variance and not settings.n_boot

    def take(self, sites: Array | slice) -> Sample:
        return Sample(self.sites.take(sites), self.settings)

    def without_variance(self) -> Sample:
        return Sample(self.sites, self.settings.without_variance()) if self.with_variance else self

    @cached
    def richness(self) -> Statistic:
        """D."""
        return species_sum(self.sites, np.ones_like, self.with_variance)

    @cached
    def total(self) -> Statistic:
        """U."""
        return species_sum(self.sites, lambda x: x, self.with_variance)

    @cached
    def f1(self) -> Statistic:
        return species_sum(self.sites, lambda x: x == 1, self.with_variance)

    @cached
    def coincidences(self) -> Statistic:
        """Σ x(x − 1)."""
        return species_sum(self.sites, lambda x: x * (x - 1), self.with_variance)

    @cached
    def f0(self) -> Statistic:
        """What ``chao`` adds to D."""
        factor = self.sites.design.small_sample_factor(self.settings.small_sample)
        f2 = species_sum(self.sites, lambda x: x == 2, self.with_variance)
        return derived(lambda f1, f2: unseen(f1, f2, factor), f1=self.f1, f2=f2)

    @cached
    def unseen(self) -> Statistic:
        """What the asymptote of order 0 adds to D. Only for weighted entities is it not f0."""
        return self.f0

    @cached
    def log_decay(self) -> Statistic:
        """ln B. It is −∞ where nothing is unseen."""
        return derived(lambda f1, f0: log_decay(f1, f0, self.effort), f1=self.f1, f0=self.f0)

    @cached
    def deficit(self) -> Statistic:
        """B f1/U: the share of the assemblage that belongs to unseen species."""
        return derived(
            lambda f1, total, log_b: f1 / total * np.exp(log_b),
            f1=self.f1,
            total=self.total,
            log_b=self.log_decay,
        )


def sample_coverage(sites: Frequencies, settings: Settings) -> Array:
    """1 − B f1/U: the share of the assemblage that belongs to the species seen."""
    return 1 - Sample(sites, settings.without_variance()).deficit.value
