"""Hill numbers of order 0, 1 and 2: as observed, and their asymptotes."""

from __future__ import annotations

import numpy as np

from richness._arrays import Array
from richness._formulas.chao import log_decay, unseen
from richness._formulas.new_sample import Statistic, derived, species_sum
from richness._formulas.settings import Settings
from richness._stats.comparison import cached
from richness._stats.counts import Frequencies


class Sample:
    """The statistics that Hill numbers and curves are made of, computed when first asked for."""

    def __init__(self, sites: Frequencies, settings: Settings) -> None:
        self.sites = sites
        self.effort = sites.design.effort
        self.errors = settings.errors and not settings.n_boot  # a bootstrap replaces them
        self._factor = sites.design.small_sample_factor(settings.small_sample)

    @cached
    def richness(self) -> Statistic:
        """D."""
        return species_sum(self.sites, np.ones_like, self.errors)

    @cached
    def total(self) -> Statistic:
        """U."""
        return species_sum(self.sites, lambda x: x, self.errors)

    @cached
    def f1(self) -> Statistic:
        return species_sum(self.sites, lambda x: x == 1, self.errors)

    @cached
    def f0(self) -> Statistic:
        """What ``chao`` adds to D."""
        f2 = species_sum(self.sites, lambda x: x == 2, self.errors)
        return derived(lambda f1, f2: unseen(f1, f2, self._factor), f1=self.f1, f2=f2)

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

    @cached
    def shannon(self) -> Statistic:
        """The observed Hill number of order 1, exp(−Σ p ln p)."""
        # Logarithms of shares of the observed total let large counts keep their digits.
        scale = self.sites.total
        own_scale = scale[self.sites.site]
        x_log_x = species_sum(self.sites, lambda x: x * np.log(x / own_scale), self.errors)
        return derived(
            lambda x_log_x, total: total / scale * np.exp(-x_log_x / total),
            x_log_x=x_log_x,
            total=self.total,
        )

    def asymptote(self, q: int) -> Statistic:
        """``chao`` for q = 0, and Chao, Wang and Jost (2013) for q = 1. q = 2 may be infinite."""
        if q == 0:
            return derived(lambda seen, f0: seen + f0, seen=self.richness, f0=self.f0)
        return self._shannon_asymptote if q == 1 else self._simpson_asymptote

    @cached
    def coincidences(self) -> Statistic:
        """Σ x(x − 1)."""
        return species_sum(self.sites, lambda x: x * (x - 1), self.errors)

    @cached
    def _simpson_asymptote(self) -> Statistic:
        n = self.effort
        return derived(
            lambda total, coincidences: (n - 1) / n * total**2 / coincidences,
            total=self.total,
            coincidences=self.coincidences,
        )

    @cached
    def _shannon_asymptote(self) -> Statistic:
        from scipy.special import digamma

        n = self.effort
        digamma_n = digamma(n)[self.sites.site]
        return derived(
            lambda seen, f1, tail, total: np.exp((seen + f1 * tail) / total) * total / n,
            seen=species_sum(self.sites, lambda x: x * (digamma_n - digamma(x)), self.errors),
            f1=self.f1,
            tail=derived(lambda log_b: _tail(log_b, n), log_b=self.log_decay),
            total=self.total,
        )


def sample_coverage(sites: Frequencies, settings: Settings) -> Array:
    """1 − B f1/U: the share of the assemblage that belongs to the species seen."""
    return 1 - Sample(sites, settings.without_errors()).deficit.value


def observed(sites: Frequencies, q: int) -> Array:
    if q == 0:
        return sites.observed
    p = sites.k / sites.total[sites.site]
    value = np.exp(-sites.sum(p * np.log(p))) if q == 1 else 1 / sites.sum(p**2)
    return np.where(sites.observed > 0, value, 0)


def _tail(log_b: Array, n: Array) -> Array:
    """Σ B^j/(n − 1 + j) over j ≥ 1.

    The series is as slow as B is near 1. It equals ∫ exp(−(n − 1)t)/(exp(t)/B − 1) dt over
    t > 0, whose integrand is smooth in ln t, where the trapezoid rule is exact to 10⁻¹².
    """
    step = 0.3
    t = np.exp(np.arange(-50, 4, step)) / n[:, None]
    rate = -log_b.real
    value = step * (t * np.exp((1 - n[:, None]) * t) / np.expm1(t + rate[:, None])).sum(axis=1)
    if not np.iscomplexobj(log_b):
        return value
    # The slope in ln B is Σ j B^j/(n − 1 + j), which is quicker than complex arithmetic.
    return value + 1j * log_b.imag * (1 / np.expm1(rate) - (n - 1) * value)
