"""Similarity measures, as observed and as corrected for unseen species.

Each function serves both forms. The caller clips the value to [0, 1].
"""

from __future__ import annotations

import numpy as np

from richness._arrays import Array
from richness._formulas import shared
from richness._formulas.chao import unseen
from richness._formulas.settings import Settings
from richness._stats.comparison import Comparison
from richness._stats.counts import small_sample_factor
from richness._stats.pairs import Pairs
from richness._stats.sets import Sets


def sorensen(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """(N − γ/α)/(N − 1), for pooled richness γ and mean richness α."""
    alpha, gamma = _alpha_gamma(sets, settings, corrected)
    return (sets.size - gamma / alpha) / (sets.size - 1)


def jaccard(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """(Nα/γ − 1)/(N − 1)."""
    alpha, gamma = _alpha_gamma(sets, settings, corrected)
    # Any γ under α is clipped to a similarity of 1; the floor only keeps the sign.
    return (sets.size * alpha / np.maximum(gamma, alpha / 2) - 1) / (sets.size - 1)


def _alpha_gamma(sets: Comparison, settings: Settings, corrected: bool) -> tuple[Array, Array]:
    if not corrected:
        return sets.total(sets.sites.observed[sets.members]) / sets.size, sets.pooled_richness()
    alpha = sets.total(member_richness(sets, settings)) / sets.size
    if isinstance(sets, Sets):
        return alpha, pooled_richness(sets, settings)
    in_common = shared.chao(sets, settings.without_variance(), "if needed").estimate
    return alpha, 2 * alpha - in_common


def member_richness(sets: Comparison, settings: Settings) -> Array:
    """``chao`` of each member."""
    sites, members = sets.sites, sets.members
    factor = sets.design.small_sample_factor(settings.small_sample)
    return sites.observed[members] + unseen(sites.f1[members], sites.f2[members], factor)


def pooled_richness(sets: Sets, settings: Settings) -> Array:
    """``chao`` of each set's summed counts and summed effort."""
    factor = small_sample_factor(sets.total(sets.design.effort), settings.small_sample)
    missing = unseen(sets.pooled_frequency(1), sets.pooled_frequency(2), factor)
    return sets.pooled_richness() + missing


def abundance_sorensen(pairs: Pairs, settings: Settings, corrected: bool) -> Array:
    return sorensen_of_shares(*_shared_shares(pairs, settings, corrected))


def abundance_jaccard(pairs: Pairs, settings: Settings, corrected: bool) -> Array:
    return jaccard_of_shares(*_shared_shares(pairs, settings, corrected))


def sorensen_of_shares(v1: Array, v2: Array) -> Array:
    """2 V1 V2/(V1 + V2), V being the share of a site's total that is of shared species."""
    return np.where(v1 > 0, 2 * (v1 * v2) / (v1 + v2), 0)


def jaccard_of_shares(v1: Array, v2: Array) -> Array:
    """V1 V2/(V1 + V2 − V1 V2)."""
    return np.where(v1 > 0, v1 * v2 / (v1 + v2 - v1 * v2), 0)


def seen_shares(pairs: Pairs) -> Array:
    """V for each member, as observed."""
    return _shares(pairs)[0]


def _shared_shares(pairs: Pairs, settings: Settings, corrected: bool) -> Array:
    seen, missed = _shares(pairs)
    if corrected:
        seen = seen + pairs.design.small_sample_factor(settings.small_sample)[::-1] * missed
    return np.minimum(seen, 1)


def _shares(sets: Comparison) -> tuple[Array, Array]:
    """V and Z: the share of each member's total that others are seen to hold, and hide."""
    other, total = sets.elsewhere(), sets.sites.total[sets.members]
    return other.total / total, other.t1 / (2 * np.maximum(other.t2, 1)) * other.total_at_t1 / total


def _hidden_share(sets: Comparison) -> Array:
    """1 − V − L: the share of each member's total that only seems to be its alone."""
    seen, missed = _shares(sets)
    return np.minimum(missed, 1 - seen)


def morisita(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    return morisita_of_products(sets.size, sets.cross_products(), concentration(sets, corrected))


def regional_overlap(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    within = concentration(sets, corrected)
    return regional_overlap_of_products(sets.size, sets.cross_products(), within)


def morisita_of_products(size: Array | int, cross: Array, within: Array) -> Array:
    """c/((N − 1) W), for c = Σ (Σ p)² − ΣΣ p² and W = ΣΣ p²."""
    return cross / ((size - 1) * within)


def regional_overlap_of_products(size: Array | int, cross: Array, within: Array) -> Array:
    """N c/((N − 1)(W + c))."""
    return size * cross / ((size - 1) * (within + cross))


def concentration(sets: Comparison, corrected: bool) -> Array:
    """W. The corrected form leaves out the chance of drawing one individual or unit twice."""
    sites, members = sets.sites, sets.members
    if not corrected:
        return sets.total(sites.concentration[members])
    n = sets.design.effort
    return sets.total(n / (n - 1) * sites.coincidences[members] / sites.total[members] ** 2)


def horn(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """1 − ΣΣ p ln(p/p̄)/(N ln N)."""
    observed = 1 - sets.divergence() / (sets.size * np.log(sets.size))
    return observed + sets.total(_hidden_share(sets)) / sets.size if corrected else observed


def bray_curtis(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """1 − ΣΣ |x − x̄|/(2(1 − 1/N) Σ U)."""
    totals = sets.sites.total[sets.members]
    total = sets.total(totals)
    observed = 1 - sets.deviation() / (2 * (1 - 1 / sets.size) * total)
    if not corrected:
        return observed
    return observed + sets.total(totals * _hidden_share(sets)) / (2 * total)


def horn_weighted(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """1 − I/E: Horn's overlap, in which each site weighs as its share ω of all the counts."""
    overlap, site_entropy = _entropy_in_common(sets, corrected)
    return overlap / site_entropy


def horn_absolute(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """(E − I)/ln N, which is 1 only if the sites have the same counts."""
    overlap, _ = _entropy_in_common(sets, corrected)
    return overlap / np.log(sets.size)


def _entropy_in_common(sets: Comparison, corrected: bool) -> tuple[Array, Array]:
    """E − I and E, where E = −Σ ω ln ω, and I is the mutual information of site and species."""
    totals = sets.sites.total[sets.members]
    total = sets.total(totals)
    weight = totals / sets.spread(total)
    entropy_terms = -weight * np.log(weight)
    overlap = sets.count_mixing() / total
    if corrected:
        overlap = overlap + sets.total(entropy_terms * _hidden_share(sets))
    return overlap, sets.total(entropy_terms)


def morisita_horn_absolute(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """c/((N − 1) W), of counts instead of proportions."""
    return morisita_of_products(sets.size, *_absolute_products(sets, corrected))


def regional_overlap_absolute(sets: Comparison, settings: Settings, corrected: bool) -> Array:
    """N c/((N − 1)(W + c)), of counts instead of proportions."""
    return regional_overlap_of_products(sets.size, *_absolute_products(sets, corrected))


def _absolute_products(sets: Comparison, corrected: bool) -> tuple[Array, Array]:
    """c and W of z, which is x for abundance and x/n for incidence. W is NaN instead of 0.

    The corrected W has x(x − 1), or x(x − 1)/(n(n − 1)), for z².
    """
    sites, members, n = sets.sites, sets.members, sets.design.effort
    incidence = sets.design.kind == "incidence"
    totals = sites.total[members] / (n if incidence else 1)
    if corrected:
        within = sets.total(sites.coincidences[members] / (n * (n - 1) if incidence else 1))
    else:
        within = sets.total(sites.concentration[members] * totals**2)
    return sets.cross_products(totals), np.where(within > 0, within, np.nan)
