"""Estimators that fit a model to the rare species as if they were the whole sample.

That is the published rule, but it leaves out the law's own upper tail, and so runs low.
``gamma_poisson`` and ``beta_binomial`` fit the same laws with that tail.
"""

from typing import Any

import numpy as np

from richness._formulas.models.one_site import FAILED, LEAST_DETECTION, OneSite, SiteFit
from richness._formulas.solvers import root_between
from richness._formulas.uncertainty import delta
from richness._runtime.late_imports import optimize, special
from richness._stats.arrays import Array

MOST_TERMS = 1_000_000  # in the products that make up a probability
EDGE = 1e-5


def gamma_poisson_cmle(site: OneSite) -> SiteFit:
    """S = D_abun + D_rare/(1 − p(0)), where a negative binomial p maximises the likelihood given D.

    This published rule takes the rare species for the whole sample, and so runs low even when the
    law is true. Prefer ``gamma_poisson``.

    References
    ----------
    Estimate: (5c) and (5d) of Chao and Chiu (2012), with their (5a).
    Variance: the observed information.
    """
    return _fit(site.rare(), conditional=True)


def gamma_poisson_umle(site: OneSite) -> SiteFit:
    """S = D_abun + the S that, with a negative binomial p, maximises the full likelihood.

    References
    ----------
    Estimate: (5b) of Chao and Chiu (2012), with their (5a).
    Variance: the observed information.
    """
    return _fit(site.rare(), conditional=False)


def beta_binomial_cmle(site: OneSite) -> SiteFit:
    """S = D_abun + D_rare/(1 − p(0)), where a beta-binomial p maximises the likelihood given D.

    It runs low as ``gamma_poisson_cmle`` does. Prefer ``beta_binomial``.

    References
    ----------
    Estimate: (5c) and (5d) of Chao and Chiu (2012), with their (17).
    Variance: the observed information.
    """
    return _fit(site.rare(), conditional=True)


def beta_binomial_umle(site: OneSite) -> SiteFit:
    """S = D_abun + the S that, with a beta-binomial p, maximises the full likelihood.

    References
    ----------
    Estimate: (5b) of Chao and Chiu (2012), with their (17).
    Variance: the observed information.
    """
    return _fit(site.rare(), conditional=False)


def _log_probabilities(a: Array, b: Array, rare: OneSite) -> tuple[Array, Array]:
    """ln p(0), and ln p(k) up to a constant, for columns of parameters.

    Both models are written so that their limits lie at finite parameters, where an optimiser stops
    instead of drifting: a = 0 is infinite richness and b = 0 is equal detection.
    Gamma-Poisson: b = β/(1 + β) and a = τb. Beta-binomial: b = n/(n + α + β) and a = αb.
    """
    j = np.arange(rare.k[-1])
    n = rare.effort
    if rare.kind == "abundance":
        log_p0 = (a / b * delta.log1p(-b))[:, 0]
        ratios = a + b * j
    else:
        scaled_beta = n * (1 - b) - a
        log_p0 = -delta.log1p(a / (scaled_beta + b * np.arange(n))).sum(axis=1)
        ratios = (n - j) * (a + b * j) / (scaled_beta + b * (n - j - 1))
    return log_p0, log_p0[:, None] + np.log(ratios).cumsum(axis=1)[:, rare.k.astype(int) - 1]


class _Likelihood:
    """The likelihood of the frequency counts given D or, with S at its best, the full one."""

    def __init__(self, rare: OneSite, conditional: bool) -> None:
        self.rare = rare
        self.conditional = conditional
        self.seen = rare.observed

    def parts(self, point: Array) -> tuple[Array, Array]:
        """ln p(0) and Σ f ln p(k), stepped in each of the two coordinates."""
        first, b = (point + delta.STEP * 1j * np.eye(2)).T[:, :, None]
        n = self.rare.effort
        # For incidence, this keeps β positive.
        a = first if self.rare.kind == "abundance" else first * n * (1 - b) / (n + first)
        log_p0, log_pk = _log_probabilities(a, b, self.rare)
        return log_p0, (log_pk * self.rare.f).sum(axis=1)

    def richness(self, log_p0: float) -> float:
        seen = self.seen
        conditional = seen / -np.expm1(log_p0)

        def score(s: float) -> float:
            return special.digamma(s + 1) - special.digamma(s - seen + 1) + log_p0

        if self.conditional or score(conditional) >= 0:
            return conditional
        low = max(seen, conditional - 1)
        return low if score(low) <= 0 else root_between(score, low, conditional)

    def __call__(self, point: Array, richness: float | None = None) -> tuple[float, Array]:
        """The negative log-likelihood for each species seen, and its gradient."""
        log_p0, value = self.parts(point)
        if self.conditional:
            value = value - self.seen * np.log(-np.expm1(log_p0))
        else:
            unseen = (richness or self.richness(log_p0[0].real)) - self.seen
            value = value + unseen * log_p0 - special.betaln(unseen + 1, self.seen)
        return -value[0].real / self.seen, -value.imag / delta.STEP / self.seen

    def information(self, point: Array, richness: float | None = None) -> Array:
        steps = np.diag(1e-5 * np.array([point[0], min(point[1], 1 - point[1])]))
        rows = [
            (self(point + step, richness)[1] - self(point - step, richness)[1]) / (2 * step.sum())
            for step in steps
        ]
        return self.seen * (np.array(rows) + np.array(rows).T) / 2


def _fit(rare: OneSite, conditional: bool) -> SiteFit:
    if not len(rare.k):
        return SiteFit(unseen=0)
    incidence = rare.kind == "incidence"
    # With two units the counts have one free proportion, and the model has two parameters.
    unidentified = rare.k[-1] == 1 or (incidence and rare.effort == 2)
    if unidentified or (rare.effort if incidence else rare.k[-1]) > MOST_TERMS:
        return FAILED
    likelihood = _Likelihood(rare, conditional)
    seen = rare.observed
    if (found := _maximum(likelihood)) is None:
        return FAILED
    point, information = found
    stepped = likelihood.parts(point)[0]
    log_p0 = stepped[0].real
    slope = stepped.imag / delta.STEP
    richness = likelihood.richness(log_p0)
    odds = 1 / np.expm1(-log_p0)
    if not seen / richness >= LEAST_DETECTION:  # also if no root was found
        return FAILED
    if conditional:
        from_parameters = slope @ np.linalg.solve(information, slope)
        variance = richness * odds + (richness * odds) ** 2 * from_parameters
    else:
        in_richness = special.polygamma(1, [richness - seen + 1, richness + 1]) @ [1, -1]
        through = slope @ np.linalg.solve(likelihood.information(point, richness), slope)
        variance = 1 / (in_richness - through)
    return SiteFit(richness - seen, variance) if variance > 0 or richness == seen else FAILED


def _maximum(likelihood: _Likelihood) -> tuple[Array, Array] | None:
    """The best parameters and the information there, unless they are on a boundary."""
    rare = likelihood.rare
    seen = likelihood.seen
    mean = (rare.k * rare.f).sum() / seen
    b = min(max(1 - 1 / mean, 0.1), 0.9)
    lowest = np.array([EDGE, EDGE])
    highest = np.array([1e3 * mean, 1 - EDGE])
    point: Any = optimize.minimize(
        likelihood,
        [mean * (1 - b) / 2, b / 2],
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(lowest, highest),
        options={"ftol": 1e-14, "gtol": 1e-8, "maxiter": 200},
    ).x
    for _ in range(8):  # Newton's steps add the last digits, and show that this is a maximum
        if not np.all((point > 2 * lowest) & (point < highest - EDGE)):
            return None
        information = likelihood.information(point)
        if not (information[0, 0] > 0 and np.linalg.det(information) > 0):
            return None
        step = np.linalg.solve(information, seen * likelihood(point)[1])
        point = point - step
        if np.all(np.abs(step) < 1e-7 * point):
            return point, information
    return None
