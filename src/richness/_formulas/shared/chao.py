"""Lower bounds on the number of species that any number of sites share.

D species were seen at all the sites. For a subset A of the sites, f1(A) of those are singletons
throughout A and f2(A) doubletons, and w(A) is the product of K/2 over A.
"""

from functools import partial
from typing import Any

from richness._formulas.estimate.chao import wor_term, wor_weights
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums, Terms


def chao(sets: SetSums, settings: Settings) -> Fit:
    """S = D + Σ w f1²/f2 over the subsets, or ``chao_bc`` if any f2 is 0.

    References
    ----------
    Estimate: (3.6) of Pan et al. (2009) for two sites, (4.2) for three and (4.3) for four.
    Variance: the delta method, as they describe after (3.7).
    """
    terms = _terms(sets, settings)
    # f2 only falls as a subset grows, so some f2 is zero exactly when that of all the sites is.
    lacking = sets.shared_doubletons() == 0
    fit = _sum_of_terms(sets, terms, partial(_term, corrected=terms.spread(lacking)), settings)
    return fit._replace(note=Note.BIAS_CORRECTED.where(lacking))


def chao_bc(sets: SetSums, settings: Settings) -> Fit:
    """S = D + Σ w f1(f1 − 1)/(f2 + 1) over the subsets.

    References
    ----------
    Estimate: (3.7) of Pan et al. (2009), which is for two sites.
    Variance: the delta method.
    """
    return _sum_of_terms(sets, _terms(sets, settings), partial(_term, corrected=True), settings)


def chao_termwise(sets: SetSums, settings: Settings) -> Fit:
    """S = D + Σ w f1²/f2, where only a term whose f2 is 0 takes the form of ``chao_bc``.

    References
    ----------
    Estimate: (4.2) of Pan et al. (2009), as their Table 4 applies it.
    Variance: the delta method.
    """
    terms = _terms(sets, settings)
    fit = _sum_of_terms(sets, terms, partial(_term, corrected=terms.f2 == 0), settings)
    return fit._replace(note=Note.BIAS_CORRECTED.where(sets.shared_doubletons() == 0))


def _term(f1: Array, f2: Array, corrected: Any) -> Array:
    """f1²/f2 where ``corrected`` is 0, and f1(f1 − 1)/(f2 + 1) where it is 1."""
    return f1 * (f1 - corrected) / (f2 + corrected)


def chao_wor(sets: SetSums, settings: Settings) -> Fit:
    """S = D + Σ f1²/(Σ Π v(x)) over the subsets, for sampling without replacement.

    The inner sum is over species and the product over A. v(1) = q/(1 − q), v(2) = 2n/(n − 1), and
    v is 0 for larger counts.

    References
    ----------
    Estimate: Chao and Lin (2012) for two sites, extended in the manner of Pan et al. (2009).
    Variance: the delta method.
    """
    terms = sets.terms(*wor_weights(sets.design))
    return _sum_of_terms(sets, terms, wor_term, settings)._replace(census=is_census(sets))


def is_census(sets: SetSums) -> Array:
    return ~sets.any(sets.sites.counts.design.sampled_fraction != 1)


def _terms(sets: SetSums, settings: Settings) -> Terms:
    return sets.terms(weight=sets.small_sample_factor(settings.small_sample) / 2)


def _sum_of_terms(sets: SetSums, terms: Terms, term: delta.Formula, settings: Settings) -> Fit:
    estimate = sets.shared() + terms.total(terms.weight * term(f1=terms.f1, f2=terms.f2))
    if not settings.with_variance:
        return Fit(estimate)
    slopes = delta.slopes(term, {"f1": terms.f1, "f2": terms.f2})
    sums = terms.slope_sums(terms.weight * slopes["f1"], terms.weight * slopes["f2"])
    return Fit(estimate, delta.variance(*sums, estimate))


def fit_joint_counts(formula: delta.Formula, pairs: Pairs, settings: Settings) -> Fit:
    """A formula of the joint frequency counts of two sites, with its variance."""
    joint = pairs.joint
    estimate = formula(**joint.named)
    if not settings.with_variance:
        return Fit(estimate)
    sums = joint.slope_sums(delta.slopes(formula, joint.named))
    return Fit(estimate, delta.variance(*sums, estimate))
