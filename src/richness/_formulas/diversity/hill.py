"""Hill numbers of any order q: as observed, in a subsample, and their asymptotes.

(Σ p^q)^(1/(1 − q)) is the total U over the power mean, of order q − 1, of the count that an
individual belongs to. In Box and Cox's form, (y^r − 1)/r, that mean needs no case of its own at
q = 1. At q = 0 each function takes its closed form, which keeps a number of species exact.
"""

from collections.abc import Callable

import numpy as np

from richness._formulas.diversity.hypergeometric import log_miss
from richness._formulas.diversity.sample import Sample
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.new_sample import Statistic, derived, species_sum
from richness._runtime.late_imports import special
from richness._stats.arrays import Array
from richness._stats.kernels.typical_count import log_typical_count

NEAR_ONE = 1e-4  # an asymptote's exponent 1/(1 − q) costs too many digits nearer than this to 1

# The trapezoid rule in ln s, for an integral over s > 0 that decays as exp(−s). Exact to 10⁻¹².
_LOG_STEP = 0.25
_NODES = np.exp(np.arange(-40, 4 + _LOG_STEP, _LOG_STEP))
_WEIGHTS = _LOG_STEP * _NODES * np.exp(-_NODES)


def observed(sample: Sample, q: float) -> Statistic:
    """(Σ p^q)^(1/(1 − q)), for p = x/U (Hill 1973). The counts may be fractions."""
    if q == 0:
        return sample.richness
    return _total_over_mean_count(sample, lambda site, x: np.log(x), q)


def rarefied(sample: Sample, m: Array, q: float) -> Statistic:
    """The Hill number of the frequency counts to be expected of a whole effort m, up to n.

    At q = 0 that is Σ (1 − C(n − x, m)/C(n, m)): (23b) of Chao and Chiu (2012).
    """
    sites = sample.sites
    n = sample.effort
    if q == 0:
        n = n[sites.site]
        m = m[sites.site]
        return species_sum(sites, lambda x: -np.expm1(log_miss(n, x, m)), sample.with_variance)

    def log_count(site: Array, x: Array) -> Array:
        return log_typical_count(n[site], x, m[site], float(q))

    return derived(
        lambda of_whole_total: of_whole_total * m / n,
        of_whole_total=_total_over_mean_count(sample, log_count, q),
    )


def _total_over_mean_count(
    sample: Sample, log_count: Callable[[Array, Array], Array], q: float
) -> Statistic:
    """U over a power mean of counts. ``log_count`` takes sites, and a species' x at each."""
    sites = sample.sites
    power = q - 1
    # Counts are taken as shares of each site's largest, or high orders would overflow.
    filled = np.flatnonzero(sites.lengths)
    log_scale = np.zeros(len(sites))
    log_scale[filled] = log_count(filled, sites.largest[filled])

    def term(x: Array) -> Array:
        return x * box_cox(log_count(sites.site, x) - log_scale[sites.site], power)

    def formula(total: Array, terms: Array) -> Array:
        return total * np.exp(-log_scale - log_from_box_cox(terms / total, power))

    return derived(
        formula, total=sample.total, terms=species_sum(sites, term, sample.with_variance)
    )


def box_cox(log_y: Array, power: float) -> Array:
    """(y^power − 1)/power, which is ln y at the power 0."""
    return np.expm1(power * log_y) / power if power else log_y


def log_from_box_cox(value: Array, power: float) -> Array:
    """The ln y whose ``box_cox`` is this."""
    return delta.log1p(power * value) / power if power else value


def last_step(sample: Sample, q: float) -> Statistic:
    """S(n) − S(n − 1), where each species drops to x − 1 with the chance x/n.

    It is worked out directly: in a large sample the two agree in nearly all their digits.
    """
    sites = sample.sites
    n = sample.effort
    power = q - 1
    if q == 0:
        return derived(lambda f1: f1 / n, f1=sample.f1)
    largest = sites.largest[sites.site]

    def scaled_power(x: Array) -> Array:
        return x * (x / largest) ** power

    def loss(x: Array) -> Array:
        """x(x − 1)(x^r − (x − 1)^r)/r, for r = q − 1."""
        return np.where(x > 1, (1 - x) * scaled_power(x) * box_cox(np.log1p(-1 / x), power), 0)

    def formula(here: Array, powers: Array, losses: Array) -> Array:
        log_step = np.log1p(1 / (n - 1)) + log_from_box_cox(-losses / ((n - 1) * powers), power)
        return delta.at_least(-here * np.expm1(-log_step), 0)

    return derived(
        formula,
        here=observed(sample, q),
        powers=species_sum(sites, scaled_power, sample.with_variance),
        losses=species_sum(sites, loss, sample.with_variance),
    )


def asymptote(sample: Sample, q: float) -> Statistic:
    """The assemblage's Hill number (Chao and Jost 2015); ``chao`` at q = 0.

    It is NaN unless q is less than the largest count plus 1. It can be below the observed number.
    """
    if q == 0:
        return derived(
            lambda seen, unseen: seen + unseen, seen=sample.richness, unseen=sample.unseen
        )
    if abs(q - 1) >= NEAR_ONE:
        return _asymptote_of_power_sum(sample, q)
    if q == 1:
        return _asymptote_of_entropy(sample)
    return derived(
        lambda at_one, beside: at_one + abs(q - 1) / NEAR_ONE * (beside - at_one),
        at_one=_asymptote_of_entropy(sample),
        beside=_asymptote_of_power_sum(sample, 1 + np.sign(q - 1) * NEAR_ONE),
    )


def _asymptote_of_power_sum(sample: Sample, q: float) -> Statistic:
    """(M/(U/n)^q)^(1/(1 − q)), where M estimates the sum of the species' chances to the power q.

    M = (Σ [x] + [0] B G f1/n)/[n], for [x] = Γ(x + 1)/Γ(x + 1 − q). These are the closed forms of
    the paper's two sums of n terms.
    """
    sites = sample.sites
    n = sample.effort
    log_scale, _ = _log_falling_power(sites.largest, q)

    def scaled(x: Array, site: Array | slice) -> Array:
        log_size, sign = _log_falling_power(x, q)
        return sign * np.exp(log_size - log_scale[site])

    power_sum = species_sum(sites, lambda x: scaled(x, sites.site), sample.with_variance)
    if q % 1:  # [0] is 0 for a whole q
        zero = scaled(np.zeros(len(sites)), slice(None))
        power_sum = derived(
            lambda seen, unseen: seen + zero * unseen, seen=power_sum, unseen=_unseen(sample, q)
        )
    log_unit = log_scale - _log_falling_power(n, q)[0]

    def formula(power_sum: Array, total: Array) -> Array:
        log_value = (np.log(power_sum) + log_unit - q * np.log(total / n)) / (1 - q)
        return np.where((power_sum.real > 0) & (q < sites.largest + 1), np.exp(log_value), np.nan)

    return derived(formula, power_sum=power_sum, total=sample.total)


def _asymptote_of_entropy(sample: Sample) -> Statistic:
    """The limit at q = 1: (U/n) exp((Σ x (ψ(n) − ψ(x)) + B G f1/n)/U) (Chao et al. 2013)."""
    sites = sample.sites
    n = sample.effort
    digamma_n = special.digamma(n)[sites.site]
    return derived(
        lambda seen, unseen, total: total / n * np.exp((seen + unseen) / total),
        seen=species_sum(
            sites, lambda x: x * (digamma_n - special.digamma(x)), sample.with_variance
        ),
        unseen=_unseen(sample, 1),
        total=sample.total,
    )


def _unseen(sample: Sample, q: float) -> Statistic:
    """B G f1/n: f0 times the integral over s > 0 of exp(−s)(1 + (1 − exp(−s/n)) n f0/f1)^(−q)."""
    n = sample.effort[:, None]
    f0 = sample.f0.value
    f1 = sample.f1.value
    growth = -np.expm1(-_NODES / n) * n * np.where(f0 > 0, f0 / f1, 0)[:, None]
    integrand = _WEIGHTS * (1 + growth) ** -q
    integral = integrand.sum(axis=1)
    # The slope in ln(f0/f1) is taken by hand, which is far quicker than complex arithmetic.
    slope = -q * (integrand * growth / (1 + growth)).sum(axis=1) if sample.with_variance else 0

    def to_first_order(unseen: Array, singletons: Array) -> Array:
        log_change = np.where(f0 > 0, (unseen - f0) / f0 - (singletons - f1) / f1, 0)
        return np.where(f0 > 0, unseen * (integral + slope * log_change), 0)

    return derived(to_first_order, unseen=sample.f0, singletons=sample.f1)


def _log_falling_power(x: Array, q: float) -> tuple[Array, Array]:
    """ln |Γ(x + 1)/Γ(x + 1 − q)|, and its sign, which can be negative where x < q − 1."""
    # Pochhammer's function keeps the digits that a difference of log-gammas loses at large x.
    value = special.poch(x + 1 - q, q)
    log_size = np.log(np.abs(value))
    sign = np.sign(value)
    overflowed = ~np.isfinite(value)
    large = x[overflowed]
    log_size[overflowed] = special.gammaln(large + 1) - special.gammaln(large + 1 - q)
    sign[overflowed] = np.nan_to_num(special.gammasgn(large + 1 - q))
    return log_size, sign
