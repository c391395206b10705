"""Dissimilarity, split into turnover and nestedness (Baselga 2010, 2012, 2013, 2017).

A site has the amount S_i, a pair has S_ij in common, and the whole set has γ. The amounts are
species for Sørensen and Jaccard, and individuals for Bray-Curtis and Ružička. On a tree they are
of branches, each times its length.
"""

from typing import NamedTuple

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.shared.chao import chao
from richness._formulas.similarity import presence
from richness._formulas.uncertainty.delta import ROUNDING
from richness._stats.arrays import Array, sum_by
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums
from richness._stats.sets.sums import Sets

PARTS = ("turnover", "nestedness", "total")


class TurnoverSums(NamedTuple):
    """For each set. The sums run over its pairs of sites."""

    shared: Array  # Σ S_i − γ; for two sites, what they have in common
    fewer_unique: Array  # Σ (min(S_i, S_j) − S_ij)
    more_unique: Array  # Σ (max(S_i, S_j) − S_ij)
    clipped: Array | bool = False


def sorensen_parts(amounts: TurnoverSums) -> dict[str, Array]:
    """Baselga (2010); on individuals, the Bray-Curtis parts of Baselga (2013, 2017)."""
    shared = amounts.shared
    fewer = amounts.fewer_unique
    more = amounts.more_unique
    turnover = fewer / (shared + fewer)
    total = (fewer + more) / (2 * shared + fewer + more)
    return {"turnover": turnover, "nestedness": np.maximum(total - turnover, 0), "total": total}


def jaccard_parts(amounts: TurnoverSums) -> dict[str, Array]:
    """Baselga (2012), or on individuals Ružička's: Sørensen's, with half the shared amount."""
    return sorensen_parts(amounts._replace(shared=amounts.shared / 2))


def observed_species(sets: SetSums) -> TurnoverSums:
    """S_i, S_ij and γ are the numbers of species seen."""
    return _amounts(
        sets, sets.sites.richness[sets.members], sets.shared_by_pairs(), sets.pooled_richness()
    )


def individuals(sets: SetSums) -> TurnoverSums:
    """S_i = U_i, S_ij = Σ min(x_i, x_j), and γ = Σ max x."""
    in_common, largest = sets.minima_and_maxima()
    return _amounts(sets, sets.sites.weighted_total[sets.members], in_common, largest)


def estimated_species(sets: SetSums, settings: Settings) -> TurnoverSums:
    """S_i is ``chao``, and S_ij is shared ``chao`` but at most min(S_i, S_j). Not published.

    For more than two sites γ is ``chao`` of the pooled counts, held within [max S_i, Σ S_i].
    """
    richness = presence.member_chao(sets, settings)
    if isinstance(sets, Pairs):
        in_common, clipped = _estimated_in_common(sets, settings)
        return _amounts(sets, richness, in_common, sets.total(richness) - in_common, clipped)
    assert isinstance(sets, Sets)
    in_common = np.zeros(len(sets))
    clipped_pairs = np.zeros(len(sets))
    for set_of_pair, pairs in sets.pairs(most_sites=len(sets.members)):
        of_pairs, clipped = _estimated_in_common(pairs, settings)
        in_common += sum_by(set_of_pair, of_pairs, len(sets))
        clipped_pairs += sum_by(set_of_pair, clipped, len(sets))
    pooled = presence.pooled_chao(sets, settings)
    gamma = np.clip(pooled, -sets.least(-richness), sets.total(richness))
    clipped = (clipped_pairs > 0) | (np.abs(gamma - pooled) > ROUNDING * pooled)
    return _amounts(sets, richness, in_common, gamma, clipped)


def _estimated_in_common(pairs: Pairs, settings: Settings) -> tuple[Array, Array]:
    """S_ij, and where it was held down to the poorer site's richness."""
    estimate = chao(pairs, settings.without_variance()).estimate
    poorer = pairs.least(presence.member_chao(pairs, settings))
    return np.minimum(estimate, poorer), estimate > poorer * (1 + ROUNDING)


def _amounts(
    sets: SetSums, own: Array, in_common: Array, gamma: Array, clipped: Array | bool = False
) -> TurnoverSums:
    """From S_i for each member, and each set's Σ S_ij and γ."""
    smaller, larger = sets.ordered_pair_sums(own)
    # With fractions, rounding could leave these a little under 0.
    shared, fewer, more = (
        np.maximum(amount, 0)
        for amount in (sets.total(own) - gamma, smaller - in_common, larger - in_common)
    )
    return TurnoverSums(shared, fewer, more, clipped)
