"""Laws for a species' count: of individuals, and then of the n units that hold it.

Each is in logarithms, since its plain values would overflow. ``censored`` has the fit.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from richness._formulas.models.censored import LawFit, fit_law, typical_count, within_spread
from richness._formulas.models.one_site import OneSite
from richness._formulas.uncertainty.notes import Note
from richness._runtime.late_imports import special
from richness._stats.arrays import Array

SAME_LIKELIHOOD = 1e-8  # for each species
FARTHEST_SCORE = 12  # of the normal law that is integrated over
MOST_NODES = 20_000
LEAST_ORDER_FOR_EXPANSION = 200  # of a Bessel function; the expansion is then exact to 10⁻¹¹
LOG_DROP = 40  # an integral's ends are where its integrand has fallen this far in logarithm
NODES = np.linspace(0, 1, 128)


def poisson(site: OneSite) -> LawFit:
    """p_k = exp(−λ) λ^k/k!: equally common species.

    References
    ----------
    Law: (3) of Chao and Chiu (2012), with one rate; compared as in Bunge et al. (2012).
    Variance: see ``censored``.
    """

    def law(k: Array, log_rate: Array) -> Array:
        return k * log_rate - np.exp(log_rate) - special.gammaln(k + 1)

    return fit_law(site, law, [[np.log(typical_count(site))]])


def geometric(site: OneSite) -> LawFit:
    """p_k = (1 − t) t^k: the broken stick.

    References
    ----------
    Law: Bunge et al. (2012).
    Variance: see ``censored``.
    """
    return fit_law(site, _log_geometric, [[np.log(typical_count(site))]])


def _log_geometric(k: Array, logit_t: Array) -> Array:
    return -log_one_plus_exp(logit_t) - k * log_one_plus_exp(-logit_t)


def geometric2(site: OneSite) -> LawFit:
    """p_k = w (1 − s) s^k + (1 − w)(1 − t) t^k: a mixture of two geometric laws.

    References
    ----------
    Law: Bunge et al. (2012).
    Variance: see ``censored``.
    """

    def law(k: Array, logit_s: Array, logit_t: Array, logit_w: Array) -> Array:
        first = _log_geometric(k, logit_s) - log_one_plus_exp(-logit_w)
        second = _log_geometric(k, logit_t) - log_one_plus_exp(logit_w)
        return np.logaddexp(first, second)

    typical = np.log(typical_count(site))
    return fit_law(site, law, [[typical - 2, typical + 1, 0.5], [typical - 1, typical + 2, 2]])


def gamma_poisson(site: OneSite) -> LawFit:
    """p_k = Γ(k + r)/(Γ(r) k!) (1 − t)^r t^k: the negative binomial.

    References
    ----------
    Law: Fisher et al. (1943). It is (5a) of Chao and Chiu (2012), with a gamma density.
    Variance: see ``censored``.
    """

    def law(k: Array, log_shape: Array, logit_t: Array) -> Array:
        shape = np.exp(log_shape)
        log_ways = -np.log(k + shape) - special.betaln(shape, k + 1)
        log_ways = np.where(k == 0, 0, log_ways)  # exactly, since 1 − p_0 can be small
        return log_ways - shape * log_one_plus_exp(logit_t) - k * log_one_plus_exp(-logit_t)

    return fit_law(site, law, [[0, np.log(typical_count(site))]])


def lognormal(site: OneSite) -> LawFit:
    """p_k = ∫ Poisson(k; exp(z)) Normal(z; μ, σ) dz.

    References
    ----------
    Law: Bulmer (1974).
    Variance: see ``censored``.
    """

    def law(k: Array, mu: Array, log_sigma: Array) -> Array:
        return log_poisson_lognormal(k, mu, np.exp(log_sigma))

    return within_spread(fit_law(site, law, [[np.log(typical_count(site)) - 1, 0.4]]))


def inverse_gaussian(site: OneSite) -> LawFit:
    """p_k = p_0 (z/(2(1 + c)))^k K_(k − ½)(z)/(k! K_½(z)), for z = a √(1 + c).

    p_0 = exp(−a/(√(1 + c) + √c)), and K is a Bessel function. Real fits often end at c = 0. That
    boundary is a law too, so it is allowed, and c is held there for the variance.

    References
    ----------
    Law: Ord and Whitmore (1986).
    Variance: see ``censored``.
    """

    def law(k: Array, log_a: Array, log_c: Array | float = -np.inf) -> Array:
        c = np.exp(log_c)
        a = np.exp(log_a)
        z = a * np.sqrt(1 + c)
        log_p0 = -a / (np.sqrt(1 + c) + np.sqrt(c))
        log_bessel = log_scaled_bessel_k(k - 0.5, z) - log_scaled_bessel_k(np.array(0.5), z)
        return log_p0 + k * np.log(z / (2 * (1 + c))) + log_bessel - special.gammaln(k + 1)

    log_a = np.log(typical_count(site)) / 2
    inside = fit_law(site, law, [[log_a, -2]])
    has_ridge = site.cutoff < 2  # two classes cannot settle two parameters, so any c would fit
    if inside.maximum is None or inside.maximum.converged or has_ridge:
        return inside
    edge = fit_law(site, law, [[log_a]])
    if edge.maximum is None or edge.maximum.value < inside.maximum.value - SAME_LIKELIHOOD:
        return inside
    return replace(edge, n_parameters=2)


def sichel(site: OneSite) -> LawFit:
    """p_k = (η ω/z)^k (ω/z)^γ K_(k + γ)(z)/(k! K_γ(ω)), for z = √(ω(ω + 2η)).

    K is a Bessel function. Real fits often end on a boundary.

    References
    ----------
    Law: Sichel (1997).
    Variance: see ``censored``.
    """

    def law(k: Array, log_eta: Array, log_omega: Array, gamma: Array) -> Array:
        omega = np.exp(log_omega)
        log_stretch = np.log1p(2 * np.exp(log_eta - log_omega)) / 2  # ln(z/ω)
        z = omega * np.exp(log_stretch)
        log_bessel = log_scaled_bessel_k(k + gamma, z) - log_scaled_bessel_k(gamma, omega)
        unscaling = -omega * np.expm1(log_stretch)  # ω − z
        powers = k * log_eta - (k + gamma) * log_stretch
        return powers + log_bessel + unscaling - special.gammaln(k + 1)

    return fit_law(site, law, [[np.log(typical_count(site)), -1, -0.5]])


def log_series(site: OneSite) -> LawFit:
    """p_k/(1 − p_0) = −t^k/(k ln(1 − t)). Its richness is infinite, so it has only a fit.

    References
    ----------
    Law: Fisher et al. (1943).
    Variance: none.
    """

    def law(k: Array, logit_t: Array) -> Array:
        log_p = -k * log_one_plus_exp(-logit_t) - np.log(k * log_one_plus_exp(logit_t))
        return np.where(k == 0, -np.inf, log_p)

    fit = fit_law(site, law, [[np.log(typical_count(site)) + 1]])
    return replace(fit, unseen=np.nan, variance=np.nan, note=fit.note or Note.UNDEFINED)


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


def log_choose(n: Array | float, k: Array) -> Array:
    return -np.log1p(n) - special.betaln(n - k + 1, k + 1)


def log_one_plus_exp(x: Array) -> Array:
    """−ln(1 − p) for the chance p whose logit is x; and −ln p at −x."""
    return np.logaddexp(0, x)


def log_scaled_bessel_k(order: Array, z: Array) -> Array:
    """ln(exp(z) K(z)), for the modified Bessel function of the second kind."""
    order, z = np.broadcast_arrays(np.abs(order), z)
    value = np.log(special.kve(np.minimum(order, LEAST_ORDER_FOR_EXPANSION), z))
    large = (order > LEAST_ORDER_FOR_EXPANSION) | np.isinf(value)
    value[large] = _debye_expansion(order[large], z[large])
    return value


def _debye_expansion(order: Array, z: Array) -> Array:
    """Debye's uniform expansion for a large order, to its fourth term."""
    radius = np.hypot(order, z)
    p2 = (order / radius) ** 2
    series = (
        1
        - (3 - 5 * p2) / (24 * radius)
        + (81 - 462 * p2 + 385 * p2**2) / (1152 * radius**2)
        - (30375 - 369603 * p2 + 765765 * p2**2 - 425425 * p2**3) / (414720 * radius**3)
    )
    exponent = order * np.arcsinh(order / z) - order**2 / (radius + z)
    return exponent + np.log(np.pi / (2 * radius)) / 2 + np.log(series)


def log_poisson_lognormal(k: Array, mu: Array, sigma: Array) -> Array:
    """ln ∫ Poisson(k; exp(z)) Normal(z; μ, σ) dz, by the trapezoid rule around the peak.

    The integrand is too skewed for Gauss-Hermite, which can be wrong threefold.
    """
    variance = sigma**2
    # exp(z) at the peak.
    rate = special.wrightomega(np.log(variance) + mu + k * variance).real / variance
    log_poisson = k * np.log(rate) - rate - special.gammaln(k + 1)
    log_normal = -((np.log(rate) - mu) ** 2) / (2 * variance) - np.log(2 * np.pi * variance) / 2

    def drop(d: Array, rate: Array, variance: Array) -> Array:
        """How far the logarithm has fallen, at the distance d from the peak."""
        return rate * (np.expm1(d) - d) + d**2 / (2 * variance)

    # Both ends start too far out, and Newton's steps bring them in.
    by_normal = sigma * np.sqrt(2 * LOG_DROP)
    by_poisson = np.sqrt(2 * LOG_DROP / rate)
    low = -np.minimum(by_normal, by_poisson + LOG_DROP / rate)
    high = np.minimum(by_normal, np.log1p(by_poisson + LOG_DROP / rate))
    ends = np.stack([low, high])
    for _ in range(3):
        ends -= (drop(ends, rate, variance) - LOG_DROP) / (rate * np.expm1(ends) + ends / variance)

    width = ends[1] - ends[0]
    d = ends[0][..., None] + width[..., None] * NODES
    integral = np.exp(-drop(d, rate[..., None], variance[..., None])).sum(axis=-1)
    return log_poisson + log_normal + np.log(integral * width / (len(NODES) - 1))
