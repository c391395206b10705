"""Laws for the number of the n units that hold a species. ``censored`` has the fit."""

from functools import partial

import numpy as np

from richness._formulas.models.censored import LawFit, fit_law, typical_count, within_spread
from richness._formulas.models.one_site import OneSite
from richness._formulas.models.special_functions import log_choose, log_one_plus_exp
from richness._runtime.late_imports import special
from richness._stats.arrays import Array

FARTHEST_SCORE = 12  # of the normal law that is integrated over
MOST_NODES = 20_000


def binomial(site: OneSite) -> LawFit:
    """p_k = C(n, k) π^k (1 − π)^(n − k): equally detectable species.

    References
    ----------
    Law: (16b) of Chao and Chiu (2012), with one chance.
    Variance: see ``censored``.
    """
    return fit_law(site, partial(_log_binomial, site.effort), [[_typical_logit(site)]])


def _log_binomial(n: float, k: Array, logit: Array) -> Array:
    log_ways = np.where(k == 0, 0, log_choose(n, k))  # exactly, since 1 − p_0 can be small
    return log_ways - k * log_one_plus_exp(-logit) - (n - k) * log_one_plus_exp(logit)


def beta_binomial(site: OneSite) -> LawFit:
    """p_k = C(n, k) B(k + α, n − k + β)/B(α, β).

    References
    ----------
    Law: (17) of Chao and Chiu (2012), whose first ratio of gammas is upside down.
    Variance: see ``censored``.
    """
    n = site.effort

    def law(k: Array, log_alpha: Array, log_beta: Array) -> Array:
        alpha = np.exp(log_alpha)
        beta = np.exp(log_beta)
        return (
            log_choose(n, k) + special.betaln(k + alpha, n - k + beta) - special.betaln(alpha, beta)
        )

    return fit_law(site, law, [[0, -_typical_logit(site)]])


def logit_normal(site: OneSite) -> LawFit:
    """p_k = ∫ Binomial(k; n, expit(μ + σ z)) Normal(z; 0, 1) dz, by the trapezoid rule.

    References
    ----------
    Law: Coull and Agresti (1999).
    Variance: see ``censored``.
    """
    n = site.effort

    def law(k: Array, mu: Array, log_sigma: Array) -> Array:
        sigma = np.exp(log_sigma)
        # The binomial is narrowest in z at the count nearest to n/2.
        narrowest = 1 / (sigma.max() * np.sqrt(min(n, 4 * k.max() + 4)))
        step = min(0.5, narrowest)
        if step < 2 * FARTHEST_SCORE / MOST_NODES:
            return np.full((len(mu), len(k)), np.nan)
        z = np.arange(-FARTHEST_SCORE, FARTHEST_SCORE, step)
        log_terms = _log_binomial(n, k[:, None], (mu + sigma * z)[:, None, :]) - z**2 / 2
        peak = log_terms.max(axis=2)
        integral = np.exp(log_terms - peak[..., None]).sum(axis=2) * step / np.sqrt(2 * np.pi)
        return peak + np.log(integral)

    return within_spread(fit_law(site, law, [[_typical_logit(site) - 1, 0.2]]))


def latent_class(site: OneSite) -> LawFit:
    """p_k = w Binomial(k; n, π1) + (1 − w) Binomial(k; n, π2).

    References
    ----------
    Law: Pledger (2000).
    Variance: see ``censored``.
    """

    def law(k: Array, logit_1: Array, logit_2: Array, logit_w: Array) -> Array:
        first = _log_binomial(site.effort, k, logit_1) - log_one_plus_exp(-logit_w)
        second = _log_binomial(site.effort, k, logit_2) - log_one_plus_exp(logit_w)
        return np.logaddexp(first, second)

    typical = _typical_logit(site)
    return fit_law(
        site, law, [[typical - 1.5, typical + 0.5, 0.5], [typical - 0.5, typical + 2, 2]]
    )


def _typical_logit(site: OneSite) -> float:
    count = typical_count(site)
    return np.log(count / (site.effort - count + 1))
