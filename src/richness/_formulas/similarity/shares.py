"""Similarity of two sites by the individuals that belong to shared species.

V is the share of a site's total that is of species which the other sites hold. Of those species,
t1 and t2 have one and two individuals elsewhere. Z = t1/(2 max(t2, 1)) times the share of the t1
species estimates the share that the other sites hold too, but unseen.
"""

import numpy as np

from richness._formulas.settings import Settings
from richness._stats.arrays import Array
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums


def abundance_sorensen(pairs: Pairs, settings: Settings) -> Array:
    """2 V1 V2/(V1 + V2).

    References
    ----------
    Measure: Chao et al. (2005).
    Variance: by bootstrap.
    """
    return sorensen_of_shares(*seen_shares(pairs))


def chao_sorensen(pairs: Pairs, settings: Settings) -> Array:
    """2 V1 V2/(V1 + V2), with min(V + K Z, 1) for each V. K is the other site's.

    References
    ----------
    Measure: Chao et al. (2005).
    Variance: by bootstrap.
    """
    return sorensen_of_shares(*_corrected_shares(pairs, settings))


def sorensen_of_shares(v1: Array, v2: Array) -> Array:
    return np.where(v1 > 0, 2 * (v1 * v2) / (v1 + v2), 0)


def abundance_jaccard(pairs: Pairs, settings: Settings) -> Array:
    """V1 V2/(V1 + V2 − V1 V2).

    References
    ----------
    Measure: Chao et al. (2005).
    Variance: by bootstrap.
    """
    return jaccard_of_shares(*seen_shares(pairs))


def chao_jaccard(pairs: Pairs, settings: Settings) -> Array:
    """V1 V2/(V1 + V2 − V1 V2), with min(V + K Z, 1) for each V. K is the other site's.

    References
    ----------
    Measure: Chao et al. (2005).
    Variance: by bootstrap.
    """
    return jaccard_of_shares(*_corrected_shares(pairs, settings))


def jaccard_of_shares(v1: Array, v2: Array) -> Array:
    return np.where(v1 > 0, v1 * v2 / (v1 + v2 - v1 * v2), 0)


def seen_shares(pairs: Pairs) -> Array:
    """V for each member. The sum of fractions can pass 1 by rounding."""
    return np.minimum(_seen_and_missed(pairs)[0], 1)


def _corrected_shares(pairs: Pairs, settings: Settings) -> Array:
    seen, missed = _seen_and_missed(pairs)
    others_factor = pairs.small_sample_factor(settings.small_sample)[::-1]
    return np.minimum(seen + others_factor * missed, 1)


def hidden_share(sets: SetSums) -> Array:
    """G = min(Z, 1 − V): the share of each member's total that only seems to be its alone."""
    seen, missed = _seen_and_missed(sets)
    return np.minimum(missed, 1 - seen)


def _seen_and_missed(sets: SetSums) -> tuple[Array, Array]:
    """V and Z for each member."""
    other = sets.held_by_others()
    total = sets.member_totals
    return other.total / total, other.t1 / (2 * np.maximum(other.t2, 1)) * other.total_at_t1 / total
