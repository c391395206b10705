"""Estimators of the number of species that sites share."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np

from richness._arrays import Array
from richness._formulas import delta
from richness._formulas.chao import bound_term, wor_term, wor_weights
from richness._formulas.intervals import Fit
from richness._formulas.notes import Note
from richness._formulas.settings import Settings
from richness._stats.comparison import Comparison, Terms
from richness._stats.pairs import Pairs

LOW_COVERAGE = 0.7


def chao(
    sets: Comparison, settings: Settings, correct: Literal["always", "if needed", "termwise"]
) -> Fit:
    """D + Σ w f1²/f2 over the subsets of the sites (Pan, Chao and Foissner 2009)."""
    terms = sets.terms(sets.design.small_sample_factor(settings.small_sample) / 2)
    if correct == "always":
        return _sum_of_terms(sets, terms, partial(bound_term, corrected=True), settings)
    # f2 only falls as a subset grows, so some f2 is zero exactly when that of all the sites is.
    needed = sets.shared_doubletons() == 0
    corrected = terms.f2 == 0 if correct == "termwise" else terms.spread(needed)
    fit = _sum_of_terms(sets, terms, partial(bound_term, corrected=corrected), settings)
    return fit._replace(note=Note.BIAS_CORRECTED.where(needed))


def chao_wor(sets: Comparison, settings: Settings) -> Fit:
    """D + Σ f1²/Σ Π v(x) over the subsets of the sites; for two, Chao and Lin (2012)."""
    terms = sets.terms(*wor_weights(sets.design))
    return _sum_of_terms(sets, terms, wor_term, settings)._replace(census=_census(sets))


def _census(sets: Comparison) -> Array:
    return ~sets.any(sets.sites.counts.design.sampled_fraction != 1)


def _sum_of_terms(sets: Comparison, terms: Terms, term: delta.Formula, settings: Settings) -> Fit:
    estimate = sets.shared() + terms.total(terms.weight * term(f1=terms.f1, f2=terms.f2))
    if not settings.with_variance:
        return Fit(estimate)
    slopes = delta.slopes(term, {"f1": terms.f1, "f2": terms.f2})
    sums = terms.slope_sums(terms.weight * slopes["f1"], terms.weight * slopes["f2"])
    return Fit(estimate, delta.variance(*sums, estimate))


def ace(pairs: Pairs, settings: Settings, heterogeneous: bool) -> Fit:
    """(3.11b) of Chao, Hwang, Chen and Kuo (2000) or, if not ``heterogeneous``, their (3.11a)."""
    sums, abundant, set_aside = pairs.rare_sums(settings.cutoffs)
    n = pairs.design.effort - set_aside
    c1, c2 = n / (n - 1) if settings.small_sample else (1, 1)

    def formula(
        rare: Array, f1p: Array, fp1: Array, f11: Array, missed: Array,
        t10: Array, t01: Array, t11: Array, t21: Array, t12: Array, t22: Array,
    ) -> Array:  # fmt: skip
        coverage = 1 - missed / t11
        n0 = rare / coverage
        if not heterogeneous:
            return n0
        gamma1 = n0 * (c1 * t21 / (t10 * t11)) - 1
        gamma2 = n0 * (c2 * t12 / (t01 * t11)) - 1
        gamma12 = n0 * (n0 * (c1 * c2 * t22 / t11) - t11) / (t10 * t01) - (gamma1 + gamma2)
        return n0 + (f1p * gamma1 + fp1 * gamma2 + f11 * gamma12) / coverage

    coverage = 1 - sums["missed"] / sums["t11"]
    fit = Fit(abundant + formula(**sums), note=Note.LOW_COVERAGE.where(coverage < LOW_COVERAGE))
    if settings.with_variance:
        slopes = delta.slopes(formula, sums)
        slope_sum = abundant + sum(slopes[name] * sums[name] for name in sums)
        square_sum = abundant + pairs.rare_slope_squares(settings.cutoffs, slopes)
        fit = fit._replace(variance=delta.variance(slope_sum, square_sum, fit.estimate))
    if np.any(coverage == 0):
        fallback = chao(pairs, settings, "always")._replace(note=np.int8(Note.FALLBACK))
        fit = fit.replaced(coverage == 0, fallback)
    return fit.replaced(sums["rare"] == 0, Fit(abundant))


def wbb(pairs: Pairs, settings: Settings, cross_ratios: bool) -> Fit:
    """The beta-binomial estimators without replacement; ``wbb2`` takes ρ from cross-ratios."""
    joint, q = pairs.joint.named, pairs.design.sampled_fraction
    factor = pairs.design.small_sample_factor(settings.small_sample)
    crossed = cross_ratios & (joint["f11"] * joint["f12"] * joint["f21"] * joint["f22"] > 0)

    def missed_at(s: int, a: Array, b: Array) -> Array:
        surplus = np.where(a.real > b.real, a - b, 1)
        ratio = np.where(b.real > 0, a**2 / (b + q[s] * surplus), delta.at_least(a - 1, 0) / q[s])
        return factor[s] * (1 - q[s]) * ratio

    def odds_at(s: int, inverse_rho: Array) -> Array:
        return factor[s] * (1 - q[s]) / ((1 - q[s]) * inverse_rho + q[s])

    def formula(
        observed: Array, f11: Array, f12: Array, f21: Array, f22: Array,
        f1p: Array, f2p: Array, fp1: Array, fp2: Array,
    ) -> Array:  # fmt: skip
        first = np.where(crossed, np.sqrt(f22 * f21 / (f11 * f12)), f2p / f1p)
        second = np.where(crossed, np.sqrt(f22 * f12 / (f11 * f21)), fp2 / fp1)
        at_both = np.where(f11.real > 0, f11 * (odds_at(0, first) * odds_at(1, second)), 0)
        return observed + (missed_at(0, f1p, f2p) + missed_at(1, fp1, fp2)) + at_both

    note = Note.FALLBACK.where(cross_ratios & ~crossed)
    fit = Fit(formula(**joint), note=note, census=_census(pairs))
    if not settings.with_variance:
        return fit
    sums = pairs.joint.slope_sums(delta.slopes(formula, joint))
    return fit._replace(variance=delta.variance(*sums, fit.estimate))
