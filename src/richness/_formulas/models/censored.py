"""Fit a law for the counts, with the abundant species as one class: a *censored* tail.

p_k is the chance of the count k, and P that of a count above the cut-off. The fit maximises

    ℓ = Σ f_k ln p_k + D_abun ln P − D ln(1 − p_0), where the sum runs from 1 to the cut-off.

Then u = D p_0/(1 − p_0) species are unseen, with the variance u + u²/D + ∇uᵀ I⁻¹ ∇u, where I is
the observed information. The first two terms are for D itself, and the last for the parameters.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from richness._formulas.models.maximum import Maximum, fine_differences, maximize
from richness._formulas.models.one_site import OneSite, SiteFit, is_plausible
from richness._formulas.uncertainty.notes import Note
from richness._runtime.late_imports import special
from richness._stats.arrays import Array

# From a row of counts k, and a column of values for each parameter, to ln p_k for each point.
Law = Callable[..., Array]

MOST_CLASSES = 10_000  # counts that are listed one by one, below a tail or for the test of fit
LEAST_TAIL_BY_SUBTRACTION = 1e-6  # a smaller P would lose its digits, and is summed instead
TAIL_TERMS = 200
LEAST_SPREAD = 1e-3
LEAST_EXPECTED = 5  # species in a cell of the test of fit


@dataclass(frozen=True)
class LawFit(SiteFit):
    """A fit that failed has no ``likelihood``."""

    likelihood: CensoredLikelihood | None = None
    maximum: Maximum | None = None
    n_parameters: int = 0


class CensoredLikelihood:
    def __init__(self, site: OneSite, law: Law) -> None:
        self.site = site
        self.law = law
        self.rare = site.rare()
        self.n_abundant = site.observed - self.rare.observed
        # Without a tail, only the counts that occur are needed.
        self.k = np.arange(np.floor(site.cutoff) + 1) if self.n_abundant else np.append(0, site.k)
        self.observed_columns = np.searchsorted(self.k, self.rare.k)

    def log_chances(self, k: Array, points: Array) -> Array:
        return self.law(k, *points.T[:, :, None])

    def per_species(self, points: Array) -> Array:
        """ℓ/D at each point."""
        log_p = self.log_chances(self.k, points)
        detected = -np.expm1(log_p[:, 0])
        value = log_p[:, self.observed_columns] @ self.rare.f
        if self.n_abundant:
            value += self.n_abundant * self._log_tail(log_p, detected, points)
        return value / self.site.observed - np.log(detected)

    def _log_tail(self, log_p: Array, detected: Array, points: Array) -> Array:
        tail = detected - np.exp(log_p[:, 1:]).sum(axis=1)
        if np.all(tail > LEAST_TAIL_BY_SUBTRACTION * detected):
            return np.log(tail)
        beyond = self.k[-1] + 1 + np.arange(TAIL_TERMS)
        if self.site.kind == "incidence":
            beyond = beyond[beyond <= self.site.effort]
        return np.logaddexp.reduce(self.log_chances(beyond, points), axis=1)

    def unseen(self, points: Array) -> Array:
        """u at each point."""
        return self.site.observed / np.expm1(-self.log_chances(np.zeros(1), points)[:, 0])


def fit_law(site: OneSite, law: Law, starts: Sequence[Sequence[float]]) -> LawFit:
    """``maximum`` is kept even if it is on a boundary, to compare with the law's limit there."""
    rare = site.rare()
    too_many_classes = MOST_CLASSES < site.cutoff < site.k[-1]
    if not len(rare.k) or site.k[-1] == 1 or too_many_classes:
        return LawFit(np.nan, note=Note.NOT_CONVERGED)
    likelihood = CensoredLikelihood(site, law)
    found = maximize(likelihood.per_species, starts)
    unseen = likelihood.unseen(found.point[None, :]).item()
    if not (found.converged and is_plausible(unseen, site)):
        return LawFit(np.nan, note=Note.NOT_CONVERGED, maximum=found)
    slope = fine_differences(likelihood.unseen, found.point).gradient
    variance = unseen_variance(unseen, site.observed, slope, site.observed * found.information)
    return LawFit(unseen, variance, Note.NONE, likelihood, found, len(found.point))


def typical_count(site: OneSite) -> float:
    """For a search to start from: the geometric mean count, with none far beyond the cut-off."""
    return np.exp(site.f @ np.log(np.minimum(site.k, 2 * site.cutoff)) / site.observed)


def within_spread(fit: LawFit) -> LawFit:
    """For a law whose last parameter is ln σ: a σ near 0 is the boundary of equal species."""
    if fit.maximum is not None and fit.maximum.point[-1] < np.log(LEAST_SPREAD):
        return LawFit(np.nan, note=Note.NOT_CONVERGED)
    return fit


def unseen_variance(unseen: float, observed: float, slope: Array, information: Array) -> float:
    """u + u²/D + ∇uᵀ I⁻¹ ∇u."""
    return unseen + unseen**2 / observed + float(slope @ np.linalg.solve(information, slope))


def aicc(fit: LawFit) -> float:
    """2r − 2 ln L + 2r(r + 1)/(D − r − 1), for r parameters and the multinomial likelihood L."""
    if fit.likelihood is None or fit.maximum is None:
        return np.nan
    observed = fit.likelihood.site.observed
    r = fit.n_parameters
    classes = np.append(fit.likelihood.rare.f, fit.likelihood.n_abundant)
    log_orderings = special.gammaln(observed + 1) - special.gammaln(classes + 1).sum()
    aic = 2 * r - 2 * (observed * fit.maximum.value + log_orderings)
    return aic + 2 * r * (r + 1) / (observed - r - 1) if observed > r + 1 else np.nan


def pearson_test(fit: LawFit) -> tuple[float, float]:
    """χ² and its degrees of freedom, which are NaN under 1.

    The classes are the counts up to the cut-off, and "more". They are merged upward until each
    cell expects enough species, and what is left joins the last cell.
    """
    if fit.likelihood is None or fit.maximum is None:
        return np.nan, np.nan
    site = fit.likelihood.site
    largest = site.cutoff if np.isfinite(site.cutoff) else site.k[-1]
    if site.kind == "incidence":
        largest = min(largest, site.effort)
    k = np.arange(min(np.floor(largest), MOST_CLASSES) + 1)
    (log_p,) = fit.likelihood.log_chances(k, fit.maximum.point[None, :])
    expected = site.observed * np.exp(log_p[1:]) / -np.expm1(log_p[0])
    expected = np.append(expected, max(site.observed - expected.sum(), 0))
    seen = np.bincount(np.minimum(site.k, len(k)).astype(int) - 1, site.f, len(k))

    starts = _cell_starts(expected)
    seen = np.add.reduceat(seen, starts)
    expected = np.add.reduceat(expected, starts)
    degrees = len(starts) - 1 - fit.n_parameters
    return ((seen - expected) ** 2 / expected).sum(), degrees if degrees >= 1 else np.nan


def _cell_starts(expected: Array) -> list[int]:
    starts = [0]
    in_cell = 0.0
    for place, species in enumerate(expected):
        in_cell += species
        if in_cell >= LEAST_EXPECTED:
            starts.append(place + 1)
            in_cell = 0.0
    return starts[:-1] or [0]
