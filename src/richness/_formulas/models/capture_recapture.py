"""Capture-recapture models, in which the units are the occasions and the species the animals.

Unit j of the n holds t_j species, and N_j of those are in no earlier unit. U = Σ t_j. Detection
may vary with time (t), change after the first capture (b), or differ among species (h).
"""

import numpy as np

from richness._formulas.models.laws import binomial
from richness._formulas.models.one_site import (
    FAILED,
    LEAST_DETECTION,
    UNDEFINED,
    OneSite,
    SiteFit,
    is_plausible,
)
from richness._formulas.solvers import root_between
from richness._formulas.uncertainty import delta
from richness._stats.arrays import Array

LEAST_LOG = -700  # of a number that is searched for; anything less is as good as 0
ALL_SEEN = SiteFit(unseen=0, variance=0)


def m0(site: OneSite) -> SiteFit:
    """One chance of detection for every species and unit: ``binomial``, with no cut-off.

    References
    ----------
    Model: M0 of Otis et al. (1978).
    Variance: see ``censored``.
    """
    return binomial(site._replace(cutoff=np.inf))


def mt(site: OneSite) -> SiteFit:
    """The S that solves 1 − D/S = Π (1 − t_j/S).

    References
    ----------
    Model: Darroch (1958); Mt of Otis et al. (1978).
    Variance: S/(S/(S − D) − 1 − Σ t_j/(S − t_j)), from Darroch (1958).
    """
    seen = site.observed
    t = site.caught
    if t.sum() == seen:  # no species was found twice
        return FAILED

    def surplus(log_unseen: float) -> float:
        unseen = np.exp(log_unseen)
        missed_by_each = np.log((seen - t + unseen) / (seen + unseen))
        return log_unseen - np.log(seen + unseen) - missed_by_each.sum()

    if t.max() == seen or surplus(LEAST_LOG) >= 0:
        return ALL_SEEN
    most = np.log(seen / LEAST_DETECTION - seen)
    if surplus(most) <= 0:
        return FAILED
    unseen = np.exp(root_between(surplus, LEAST_LOG, most))
    if np.isnan(unseen):
        return FAILED
    richness = seen + unseen
    return SiteFit(unseen, richness / (seen / unseen - (t / (richness - t)).sum()))


def mb(site: OneSite) -> SiteFit:
    """S = D/(1 − θ^n), where θ solves Σ (j − 1) θ^j/Σ θ^j = Σ (j − 1) N_j/D.

    θ is the chance that a unit misses a species that has not been found yet.

    References
    ----------
    Model: the removal method of Zippin (1956); Mb of Otis et al. (1978).
    Variance: S Q (1 − Q)/((1 − Q)² − n² (1 − θ)² Q/θ) for Q = θ^n, from Zippin (1956).
    """
    return _removal(site, site.first_caught)


def mbh(site: OneSite) -> SiteFit:
    """S = N_1 + ``mb`` of the later units: the first takes the species that are easiest to find.

    References
    ----------
    Model: Mbh of Otis et al. (1978), with one unit set aside.
    Variance: that of ``mb`` for the later units.
    """
    return _removal(site, site.first_caught[1:])


def _removal(site: OneSite, first_caught: Array) -> SiteFit:
    if len(site.first_caught) < site.effort:  # nothing says when the unlisted units came
        return UNDEFINED
    n = len(first_caught)
    if n < 2:
        return FAILED
    if not first_caught[1:].any():
        return ALL_SEEN
    earlier_units = np.arange(n)
    seen = first_caught.sum()
    mean_wait = earlier_units @ first_caught / seen
    if mean_wait >= (n - 1) / 2:  # new species did not become rarer
        return FAILED

    def surplus(log_theta: float) -> float:
        return np.average(earlier_units, weights=np.exp(log_theta * earlier_units)) - mean_wait

    theta = np.exp(root_between(surplus, LEAST_LOG, 0))
    missed = theta**n
    unseen = seen * missed / (1 - missed)
    divisor = (1 - missed) ** 2 - n**2 * (1 - theta) ** 2 * missed / theta
    variance = (seen + unseen) * missed * (1 - missed) / divisor
    return SiteFit(unseen, variance) if is_plausible(unseen, site) else FAILED


def mth_coverage(site: OneSite) -> SiteFit:
    """S = (D + f1 γ²)/C, where

        C = 1 − (f1 − 2 f2/(n − 1))/U, and γ² = max((D/C) Σ x(x − 1)/(U² − Σ t_j²) − 1, 0).

    References
    ----------
    Model: Mth of Chao et al. (1992).
    Variance: the delta method, with each t_j/U held fixed.
    """
    n = site.effort
    k = site.k
    in_different_units = 1 - ((site.caught / site.caught.sum()) ** 2).sum()

    def formula(observed: Array, f1: Array, f2: Array, total: Array, pairs: Array) -> Array:
        coverage = 1 - (f1 - 2 * f2 / (n - 1)) / total
        gamma2 = delta.at_least(
            observed / coverage * pairs / (total**2 * in_different_units) - 1, 0
        )
        return (observed + f1 * gamma2) / coverage

    parts = {"observed": k > 0, "f1": k == 1, "f2": k == 2, "total": k, "pairs": k * (k - 1)}
    sums = {name: site.f @ part for name, part in parts.items()}
    estimate = formula(**sums)
    if not np.isfinite(estimate):
        return UNDEFINED
    g = sum(slope * parts[name] for name, slope in delta.slopes(formula, sums).items())
    variance = delta.variance(site.f @ g, site.f @ g**2, estimate)
    return SiteFit(float(estimate - site.observed), float(variance))
