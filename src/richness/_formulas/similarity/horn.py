"""Similarity by entropy: how little a species tells of the site that it came from.

A site's share of all the counts is ω, and E = −Σ ω ln ω. J = ΣΣ x ln(Σ x/x)/Σ U is what is left of
E once the species is known. G is ``shares.hidden_share``.
"""

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.similarity.shares import hidden_share
from richness._stats.arrays import Array
from richness._stats.set_sums import SetSums


def horn(sets: SetSums, settings: Settings) -> Array:
    """1 − ΣΣ p ln(p/p̄)/(N ln N), where p̄ is the mean over the sites.

    References
    ----------
    Measure: Horn (1966). For N sites, C of order 1 in Chao et al. (2008).
    Variance: the corrected jackknife, in ``variances``.
    """
    return 1 - sets.divergence() / (sets.size * np.log(sets.size))


def horn_est(sets: SetSums, settings: Settings) -> Array:
    """``horn`` + Σ G/N.

    References
    ----------
    Measure: Chao and Chiu (2016), with the hidden share G of Chao et al. (2005).
    Variance: by bootstrap.
    """
    return horn(sets, settings) + sets.total(hidden_share(sets)) / sets.size


def horn_weighted(sets: SetSums, settings: Settings) -> Array:
    """J/E, in which each site weighs as its ω.

    References
    ----------
    Measure: Horn (1966); Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return _remaining_entropy(sets) / sets.total(_site_entropies(sets))


def horn_weighted_est(sets: SetSums, settings: Settings) -> Array:
    """(J − Σ G ω ln ω)/E.

    References
    ----------
    Measure: Chao and Chiu (2016), with the hidden share G of Chao et al. (2005).
    Variance: by bootstrap.
    """
    return _corrected_entropy(sets) / sets.total(_site_entropies(sets))


def horn_absolute(sets: SetSums, settings: Settings) -> Array:
    """J/ln N, which is 1 only if the sites have the same counts.

    References
    ----------
    Measure: Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return _remaining_entropy(sets) / np.log(sets.size)


def horn_absolute_est(sets: SetSums, settings: Settings) -> Array:
    """(J − Σ G ω ln ω)/ln N.

    References
    ----------
    Measure: Chao and Chiu (2016), with the hidden share G of Chao et al. (2005).
    Variance: by bootstrap.
    """
    return _corrected_entropy(sets) / np.log(sets.size)


def _remaining_entropy(sets: SetSums) -> Array:
    """J."""
    return sets.count_mixing() / sets.total(sets.member_totals)


def _corrected_entropy(sets: SetSums) -> Array:
    return _remaining_entropy(sets) + sets.total(_site_entropies(sets) * hidden_share(sets))


def _site_entropies(sets: SetSums) -> Array:
    """−ω ln ω for each member."""
    totals = sets.member_totals
    weight = totals / sets.spread(sets.total(totals))
    return -weight * np.log(weight)
