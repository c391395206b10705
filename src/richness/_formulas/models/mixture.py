"""The non-parametric maximum likelihood estimator: a finite mixture of detection rates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from richness._formulas.estimate.chao import unseen
from richness._formulas.models.one_site import FAILED, LEAST_DETECTION, OneSite, SiteFit
from richness._formulas.uncertainty.notes import Note
from richness._runtime.late_imports import optimize
from richness._stats.arrays import Array

LEAST_GAIN = 2.0  # in log-likelihood, for a component's two parameters: Akaike's criterion
LOWEST = np.log(LEAST_DETECTION / 10)  # rate that a search may try
N_CANDIDATES = 60  # rates that are tried for a new component
LOWEST_CANDIDATE = np.log(0.05)
LARGEST_EXPONENT = 500  # a sum of such powers of e does not overflow
FLAT = 1e-5  # a slope of the log-likelihood, for each species, at which a search has ended
MOST_SEARCHES = 4  # each goes on from where the one before stopped short


class _Mixture(NamedTuple):
    """Components of the species that were seen. A rate is the log of n times the odds, or of λ."""

    rates: Array
    shares: Array
    log_likelihood: float  # less the penalty
    converged: bool


class _Components(NamedTuple):
    """For each rate."""

    log_p: Array  # a row of ln p(k | k > 0), up to a constant
    mean: Array  # given k > 0
    log_p0: Array


def npmle(site: OneSite) -> SiteFit:
    """S = Σ D π/(1 − p(0)) over a mixture of zero-truncated Poissons, or binomials for incidence.

    References
    ----------
    Estimate: Norris and Pollock (1998), with a penalty of our own; see ``_refine``.
    Variance: by bootstrap.
    """
    rare = site.rare()
    if not len(rare.k):
        return SiteFit(unseen=0)
    return FAILED if rare.k[-1] == 1 else _fit(rare)


def _fit(rare: OneSite) -> SiteFit:
    """Add components while they earn their place and none runs to rate 0."""
    seen = rare.observed
    note = Note.NONE
    best = _refine(rare, np.log([(rare.k * rare.f).sum() / seen]), np.ones(1))
    if _runs_to_zero(best) or not best.converged:
        return FAILED
    highest = np.log(rare.k[-1]) + (3 if rare.kind == "incidence" else 0)  # odds have no ceiling
    grid = np.linspace(LOWEST_CANDIDATE, highest, N_CANDIDATES)
    candidates = _components(rare, grid).log_p
    # The rare counts take len(k) values, which cannot tell apart more components than this.
    while len(best.rates) < len(rare.k):
        mixed = _mix(_components(rare, best.rates).log_p, best.shares)
        pull = (np.exp(np.minimum(candidates - mixed, LARGEST_EXPONENT)) * rare.f).sum(axis=1)
        if pull.max() - seen < LEAST_GAIN:  # by concavity, no mixture gains more than this
            break
        rates = np.append(best.rates, grid[pull.argmax()])
        larger = _refine(rare, rates, np.append(0.9 * best.shares, 0.1))
        if not larger.log_likelihood - best.log_likelihood >= LEAST_GAIN:
            break
        if _runs_to_zero(larger) or not larger.converged:
            note = Note.FALLBACK
            break
        best = larger
    odds = 1 / np.expm1(-_components(rare, best.rates).log_p0)
    return SiteFit(seen * (best.shares * odds).sum(), note=note)


def _runs_to_zero(mixture: _Mixture) -> bool:
    return bool(mixture.rates.min() < np.log(LEAST_DETECTION))


def _components(rare: OneSite, rates: Array) -> _Components:
    n = rare.effort
    rate = np.exp(rates)
    if rare.kind == "abundance":
        log_p0 = -rate
        mean = rate
    else:
        log_p0 = -n * np.log1p(rate / n)
        mean = rate / (1 + rate / n)
    detected = -np.expm1(log_p0)
    log_p = rates[:, None] * rare.k + (log_p0 - np.log(detected))[:, None]
    return _Components(log_p, mean / detected, log_p0)


def _mix(log_p: Array, shares: Array) -> Array:
    return np.logaddexp.reduce(log_p + np.log(shares)[:, None], axis=0)


def _refine(rare: OneSite, rates: Array, shares: Array) -> _Mixture:
    """The best mixture of this many components, from a start.

    The likelihood barely changes as a component slides to rate 0 and takes the estimate to
    infinity. So unseen species beyond Chao's bound cost ½(unseen/bound − 1)².
    """
    size = len(rates)
    seen, f1, f2 = (rare.f[each].sum() for each in (rare.k > 0, rare.k == 1, rare.k == 2))
    weights = rare.f / seen
    bound = max(float(unseen(f1, f2, np.ones(()))), 1) / seen
    start = _mix(_components(rare, rates).log_p, shares)

    def loss(point: Array) -> tuple[float, Array]:
        # The shares need no constraint: with their sum added to the loss, it is 1 at the optimum.
        shares = np.exp(point[size:])
        log_p, mean, log_p0 = _components(rare, point[:size])
        mixed = _mix(log_p, shares)
        belonging = np.exp(log_p + point[size:, None] - mixed) * weights
        held = belonging.sum(axis=1)
        in_rates = held * mean - (belonging * rare.k).sum(axis=1)
        in_shares = shares - held
        hidden = shares / shares.sum() / np.expm1(-log_p0) / bound
        excess = max(hidden.sum() - 1, 0)
        in_rates -= excess / seen * hidden * mean
        in_shares += excess / seen * (hidden - hidden.sum() * shares / shares.sum())
        value = shares.sum() - ((mixed - start) * weights).sum() + excess**2 / (2 * seen)
        return value, np.concatenate([in_rates, in_shares])

    highest = np.log(rare.k[-1]) + (20 if rare.kind == "incidence" else 1)
    bounds = np.array([(LOWEST, highest)] * size + [(-30, 1)] * size)
    point, converged = _minimum(loss, np.concatenate([rates, np.log(shares)]), bounds)
    shares = np.exp(point[size:])
    log_likelihood = (start * rare.f).sum() + seen * (1 - loss(point)[0])
    return _Mixture(point[:size], shares / shares.sum(), log_likelihood, converged)


def _minimum(
    loss: Callable[[Array], tuple[float, Array]], point: Array, bounds: Array
) -> tuple[Array, bool]:
    """Where the search ends, and whether the loss is flat there, as far as the bounds allow."""
    options = {"ftol": 1e-14, "gtol": 1e-8, "maxiter": 300}
    for _ in range(MOST_SEARCHES):
        point = optimize.minimize(
            loss, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
        downhill = np.clip(point - loss(point)[1], *bounds.T) - point
        if np.abs(downhill).max() <= FLAT:
            return point, True
    return point, False
