"""Estimators of the species that two sites share, from the coverage of the rare shared ones.

A shared species is rare if its counts x and y are both within the cut-off. Sums are over those.
Their coverage is (3.5) of Chao et al. (2000), with factors B that are 1 for abundance:

    C = 1 − Σ (B1 y [x = 1] + B2 x [y = 1] − B1 B2 [x = y = 1])/Σ xy

For incidence, each B is a site's B for one site, from its counts of these species.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from richness._formulas.estimate.chao import decay
from richness._formulas.settings import Settings
from richness._formulas.shared import chao
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.pairs.sums import Pairs, RareSums

LOW_COVERAGE = 0.7


class SharedCoverage(NamedTuple):
    """What these estimators are made of."""

    sums: RareSums
    coverage: Array
    correction: Array  # n/(n − 1) for each site, or 1


def homogeneous(pairs: Pairs, settings: Settings) -> Fit:
    """S = D_abun + D_rare/C, for equally common species.

    References
    ----------
    Estimate: (3.11a) of Chao et al. (2000). Its form for incidence is our own derivation.
    Variance: the delta method. The paper has only a bootstrap, which ``n_boot`` runs.
    """
    return _fit(pairs, settings, lambda rare: rare.sums.rare / rare.coverage)


def ace(pairs: Pairs, settings: Settings) -> Fit:
    """S = D_abun + (D_rare + f1+ Γ1 + f+1 Γ2 + f11 Γ12)/C, where Γ measures covariation.

    References
    ----------
    Estimate: (3.11b) of Chao et al. (2000), with the Γ that precede their (3.10).
    Variance: the delta method. The paper has only a bootstrap, which ``n_boot`` runs.
    """

    def rare_species(rare: SharedCoverage) -> Array:
        t = rare.sums
        c1, c2 = rare.correction
        n0 = t.rare / rare.coverage
        gamma1 = n0 * (c1 * t.t21 / (t.t10 * t.t11)) - 1
        gamma2 = n0 * (c2 * t.t12 / (t.t01 * t.t11)) - 1
        joint = n0 * (n0 * (c1 * c2 * t.t22 / t.t11) - t.t11) / (t.t10 * t.t01)
        gamma12 = joint - (gamma1 + gamma2)
        return n0 + (t.f1p * gamma1 + t.fp1 * gamma2 + t.f11 * gamma12) / rare.coverage

    return _fit(pairs, settings, rare_species)


def ice(pairs: Pairs, settings: Settings) -> Fit:
    """``ace``, with the C of incidence and with the numbers of units for the efforts.

    References
    ----------
    Estimate: our own derivation, which is to Chao et al. (2000) as Lee and Chao (1994) is to ACE.
    Variance: the delta method.
    """
    return ace(pairs, settings)


def _fit(pairs: Pairs, settings: Settings, rare_species: Callable[[SharedCoverage], Array]) -> Fit:
    """D_abun plus the estimate of the rare species, with its variance; ``chao_bc`` if C is 0."""
    sums, abundant, abundant_totals = pairs.rare_sums(settings.cutoffs)
    incidence = pairs.design.kind == "incidence"
    n = pairs.design.effort if incidence else pairs.design.effort - abundant_totals
    correction = n / (n - 1) if settings.small_sample else np.ones(2)

    def coverage_of(sums: RareSums) -> Array:
        b1 = b2 = np.ones(1)
        if incidence and settings.small_sample:
            b1 = decay(sums.f1p, sums.f2p, n[0])
            b2 = decay(sums.fp1, sums.fp2, n[1])
        return 1 - (b1 * sums.y_at_1 + b2 * sums.x_at_1 - b1 * b2 * sums.f11) / sums.t11

    def formula(**named: Array) -> Array:
        stepped = RareSums(**named)
        return rare_species(SharedCoverage(stepped, coverage_of(stepped), correction))

    named = sums._asdict()
    coverage = coverage_of(sums)
    fit = Fit(abundant + formula(**named), note=Note.LOW_COVERAGE.where(coverage < LOW_COVERAGE))
    if settings.with_variance:
        slopes = delta.slopes(formula, named)
        slope_sum = abundant + sum(slopes[name] * named[name] for name in named)
        square_sum = abundant + pairs.rare_slope_squares(settings.cutoffs, RareSums(**slopes))
        fit = fit._replace(variance=delta.variance(slope_sum, square_sum, fit.estimate))
    if np.any(coverage == 0):
        fallback = chao.chao_bc(pairs, settings)._replace(note=np.int8(Note.FALLBACK))
        fit = fit.replaced(coverage == 0, fallback)
    return fit.replaced(sums.rare == 0, Fit(abundant))
