"""Similarity by the species in common, from the sites' mean richness α and pooled richness γ."""

import numpy as np

from richness._formulas.estimate.chao import unseen
from richness._formulas.settings import Settings
from richness._formulas.shared import chao
from richness._stats.arrays import Array
from richness._stats.counts import small_sample_factor
from richness._stats.set_sums import SetSums
from richness._stats.sets.sums import Sets


def sorensen(sets: SetSums, settings: Settings) -> Array:
    """(N − γ/α)/(N − 1). For two sites, the shared species over their mean richness.

    References
    ----------
    Measure: Sørensen (1948). For N sites, C of order 0 in Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return _sorensen(sets.size, *_observed_alpha_gamma(sets))


def sorensen_est(sets: SetSums, settings: Settings) -> Array:
    """(N − γ/α)/(N − 1), with α and γ from ``chao``.

    References
    ----------
    Measure: Chao and Chiu (2016); for two sites, with the shared species of Pan et al. (2009).
    Variance: by bootstrap.
    """
    return _sorensen(sets.size, *_estimated_alpha_gamma(sets, settings))


def _sorensen(size: Array | int, alpha: Array, gamma: Array) -> Array:
    return (size - gamma / alpha) / (size - 1)


def jaccard(sets: SetSums, settings: Settings) -> Array:
    """(Nα/γ − 1)/(N − 1). For two sites, the shared species over all their species.

    References
    ----------
    Measure: Jaccard (1901). For N sites, U of order 0 in Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return _jaccard(sets.size, *_observed_alpha_gamma(sets))


def jaccard_est(sets: SetSums, settings: Settings) -> Array:
    """(Nα/γ − 1)/(N − 1), with α and γ from ``chao``.

    References
    ----------
    Measure: Chao and Chiu (2016); for two sites, with the shared species of Pan et al. (2009).
    Variance: by bootstrap.
    """
    return _jaccard(sets.size, *_estimated_alpha_gamma(sets, settings))


def _jaccard(size: Array | int, alpha: Array, gamma: Array) -> Array:
    # Any γ under α is clipped to a similarity of 1; the floor only keeps the sign.
    return (size * alpha / np.maximum(gamma, alpha / 2) - 1) / (size - 1)


def _observed_alpha_gamma(sets: SetSums) -> tuple[Array, Array]:
    return sets.total(sets.sites.observed[sets.members]) / sets.size, sets.pooled_richness()


def _estimated_alpha_gamma(sets: SetSums, settings: Settings) -> tuple[Array, Array]:
    """For two sites γ is 2α less their shared ``chao``."""
    alpha = sets.total(member_chao(sets, settings)) / sets.size
    if isinstance(sets, Sets):
        return alpha, pooled_chao(sets, settings)
    return alpha, 2 * alpha - chao.chao(sets, settings.without_variance()).estimate


def member_chao(sets: SetSums, settings: Settings) -> Array:
    """``chao`` of each member."""
    sites = sets.sites
    members = sets.members
    factor = sets.small_sample_factor(settings.small_sample)
    return sites.observed[members] + unseen(sites.f1[members], sites.f2[members], factor)


def pooled_chao(sets: Sets, settings: Settings) -> Array:
    """``chao`` of each set's summed counts and summed effort."""
    factor = small_sample_factor(sets.total(sets.design.effort), settings.small_sample)
    missing = unseen(sets.pooled_frequency(1), sets.pooled_frequency(2), factor)
    return sets.pooled_richness() + missing
