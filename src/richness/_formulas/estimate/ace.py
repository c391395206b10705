"""Estimators for one site that rest on the coverage of its rare species.

D_rare species have a count x of at most the cut-off, and m = Σ x over them. D_abun have more.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from richness._formulas.estimate.chao import chao1_bc, decay, rare_parts
from richness._formulas.settings import Settings
from richness._formulas.solvers import roots_from_above
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies


class RareCoverage(NamedTuple):
    """What these estimators are made of."""

    f1: Array
    coverage: Array  # C = 1 − f1/m; for incidence, 1 − B f1/m
    if_equal: Array  # D_abun + D_rare/C: the estimate if the species are equally common
    simpson: Array  # s = Σ x(x − 1)/(m(m − 1)); for incidence, times n/(n − 1)
    gamma2: Array  # γ² = max(s D_rare/C − 1, 0): the squared coefficient of variation


def homogeneous(sites: Frequencies, settings: Settings) -> Fit:
    """S = D_abun + D_rare/C, for equally common species.

    References
    ----------
    Estimate: (4b) of Chao and Chiu (2012), and (20) for incidence. C is from Good (1953).
    Variance: the delta method.
    """
    return _fit(sites, settings, lambda rare: rare.if_equal)


def homogeneous_mle(sites: Frequencies, settings: Settings) -> Fit:
    """The S that solves D = S (1 − exp(−n/S)), for equally common species.

    References
    ----------
    Estimate: (4a) of Chao and Chiu (2012).
    Variance: S/(exp(n/S) − n/S − 1), as there.
    """
    mean = np.where(sites.total > sites.observed, sites.total / sites.observed, np.nan)
    # With t = n/S, the equation is t = mean · (1 − exp(−t)).
    t = roots_from_above(
        lambda t: (t + mean * np.expm1(-t)) / (1 - mean * np.exp(-t)),
        np.minimum(mean, 2 * (mean - 1)),
    )
    estimate = sites.observed / -np.expm1(-t)
    failed = Note.NOT_CONVERGED.where(np.isfinite(mean) & np.isnan(t))
    return Fit(estimate, estimate / (np.expm1(t) - t), failed)


def ace(sites: Frequencies, settings: Settings) -> Fit:
    """S = D_abun + D_rare/C + f1 γ²/C.

    References
    ----------
    Estimate: Chao and Lee (1992). It is (13a) and (13b) of Chao and Chiu (2012).
    Variance: the delta method.
    """
    return _fit(sites, settings, lambda rare: rare.if_equal + rare.f1 * rare.gamma2 / rare.coverage)


def ace1(sites: Frequencies, settings: Settings) -> Fit:
    """S = D_abun + D_rare/C + f1 γ² (1 + s f1/C)/C, for very unequal species.

    References
    ----------
    Estimate: Chao and Lee (1992). It is (14a) of Chao and Chiu (2012), whose (14b) should have the
    rare species' estimate for the whole one.
    Variance: the delta method.
    """

    def estimate(rare: RareCoverage) -> Array:
        gamma2 = rare.gamma2 * (1 + rare.simpson * rare.f1 / rare.coverage)
        return rare.if_equal + rare.f1 * gamma2 / rare.coverage

    return _fit(sites, settings, estimate)


def ice(sites: Frequencies, settings: Settings) -> Fit:
    """S = D_abun + D_rare/C + f1 γ²/C, with the C and s of incidence.

    References
    ----------
    Estimate: Lee and Chao (1994). It is (19a) of Chao and Chiu (2012), whose C lacks the factor B.
    Variance: the delta method.
    """
    return ace(sites, settings)


def ice1(sites: Frequencies, settings: Settings) -> Fit:
    """S = D_abun + D_rare/C + f1 γ² (1 + s f1/C)/C, with the C and s of incidence.

    References
    ----------
    Estimate: Lee and Chao (1994). It is (21) of Chao and Chiu (2012), corrected as for ``ace1``.
    Variance: the delta method.
    """
    return ace1(sites, settings)


def _fit(sites: Frequencies, settings: Settings, estimate: Callable[[RareCoverage], Array]) -> Fit:
    """With its variance. D without rare species, and ``chao1_bc`` if all are singletons."""
    n = sites.design.effort
    incidence = sites.design.kind == "incidence"

    def formula(
        observed: Array, f1: Array, rare: Array, m: Array, pairs: Array, f2: Array | None = None
    ) -> Array:
        missed = f1 / m
        if f2 is not None:
            missed = missed * decay(f1, f2, n)
        coverage = 1 - missed
        simpson = pairs / (m * (m - 1)) * (n / (n - 1) if incidence else 1)
        gamma2 = delta.at_least(simpson * rare / coverage - 1, 0)
        if_equal = observed + rare * missed / coverage
        return estimate(RareCoverage(f1, coverage, if_equal, simpson, gamma2))

    rare = is_rare(sites, settings)
    k = sites.k
    parts = rare_parts(sites) | {"rare": rare, "m": rare * k, "pairs": rare * k * (k - 1)}
    if not (incidence and settings.small_sample):  # B is then 1
        del parts["f2"]
    fit = Fit(*delta.for_sites(formula, sites, parts))
    fallback = chao1_bc(sites, settings)._replace(note=np.int8(Note.FALLBACK))
    n_rare = sites.sum(rare)
    return fit.replaced(n_rare == sites.f1, fallback).replaced(n_rare == 0, Fit(sites.observed))


def chao_bunge(sites: Frequencies, settings: Settings) -> Fit:
    """S = D_abun + (D_rare − f1)/(1 − f1 Σ x²/m²), if that divisor is positive.

    References
    ----------
    Estimate: Chao and Bunge (2002). It is (6) of Chao and Chiu (2012).
    Variance: the delta method.
    """

    def formula(observed: Array, f1: Array, rare: Array, m: Array, squares: Array) -> Array:
        missed = f1 * squares / m**2
        return np.where(missed.real < 1, observed + (rare * missed - f1) / (1 - missed), np.nan)

    rare = is_rare(sites, settings)
    k = sites.k
    parts = {"observed": 1, "f1": k == 1, "rare": rare, "m": rare * k, "squares": rare * k**2}
    fit = Fit(*delta.for_sites(formula, sites, parts))
    return fit.replaced(sites.sum(rare) == 0, Fit(sites.observed))


def is_rare(sites: Frequencies, settings: Settings) -> Array:
    return sites.k <= settings.cutoffs(sites)[sites.site]
