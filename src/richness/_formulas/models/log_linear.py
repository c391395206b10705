"""Log-linear capture-recapture models, in which both the units and the species differ.

A history of finds has a chance in proportion to the product of exp(β_j) over its units. e_k, the
elementary symmetric polynomial of the exp(β_j), sums that over the histories with k finds, so the
2^n histories are never listed. Units that hold equally many species have one β, and empty ones are
left out.
"""

import numpy as np

from richness._formulas.estimate.chao import chao2
from richness._formulas.models.censored import unseen_variance
from richness._formulas.models.maximum import Derivatives, maximize_exactly
from richness._formulas.models.one_site import FAILED, OneSite, SiteFit, is_plausible
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.notes import Note
from richness._runtime.late_imports import special
from richness._stats.arrays import Array
from richness._stats.counts import Design, Frequencies

WINDOW = 3  # standard deviations of the number of heads, from one window to the next
LARGEST_TILT_STEP = 1.5  # where that deviation is small
N_TERMS = 28  # of each series; the later ones are under 10⁻¹⁵


def mth_chao(site: OneSite) -> SiteFit:
    """S = D + f1² e_2/(f2 e_1²), where β maximises Σ t_j β_j − Σ f_k ln e_k.

    It is ``chao2`` if the units hold equally many species, and falls back on it if f1 or f2 is 0.

    References
    ----------
    Model: Rivest and Baillargeon (2007).
    Variance: u + u² (4/f1 + 1/f2 + dᵀ I⁻¹ d), for u unseen species and d = ∇(ln e_2 − 2 ln e_1).
    """
    f1 = site.frequency(1)
    f2 = site.frequency(2)
    if f1 == 0 or f2 == 0:
        return _chao2_instead(site)
    classes = _UnitClasses(site)
    shares = np.bincount(site.k.astype(int), site.f, classes.n_units + 1) / site.observed

    def likelihood(free: Array) -> Derivatives:
        """For each species. Only the differences of the β matter, so the first is 0."""
        beta = np.append(0, free)
        finds = _Finds(classes, beta)
        value = classes.finds_per_species @ beta - shares @ finds.log_e
        gradient = classes.finds_per_species - shares @ finds.mean
        information = finds.mean_products(shares) - finds.mean.T @ (shares[:, None] * finds.mean)
        return Derivatives(value, gradient[1:], information[1:, 1:])

    free = classes.start[1:] - classes.start[0]
    information = np.zeros((0, 0))
    if len(free):
        free, _, information, converged = maximize_exactly(likelihood, free)
        if not converged:
            return FAILED
    finds = _Finds(classes, np.append(0, free))
    unseen = f1**2 / f2 * np.exp(finds.log_e[2] - 2 * finds.log_e[1])
    d = (finds.mean[2] - 2 * finds.mean[1])[1:]
    from_beta = d @ np.linalg.solve(site.observed * information, d)
    variance = unseen + unseen**2 * (4 / f1 + 1 / f2 + from_beta)
    return SiteFit(unseen, variance) if is_plausible(unseen, site) else FAILED


def _chao2_instead(site: OneSite) -> SiteFit:
    design = Design(site.kind, np.array([site.effort]), np.array([np.nan]))
    sites = Frequencies(np.array([0, len(site.k)]), site.k, site.f, design)
    fit = chao2(sites, Settings(small_sample=site.small_sample))
    return SiteFit(fit.estimate.item() - site.observed, fit.variance.item(), Note.FALLBACK)


def mth_darroch(site: OneSite) -> SiteFit:
    """S = D + D/Z, where Z = Σ e_k exp(α k²/2) over k ≥ 1.

    α and β maximise Σ t_j β_j + α Σ f_k k²/2 − D ln Z.

    References
    ----------
    Model: Darroch et al. (1993); Rivest and Baillargeon (2007).
    Variance: see ``censored``.
    """
    classes = _UnitClasses(site)
    # k²/2 over the number of units, which puts α on the scale of the β.
    h = np.arange(classes.n_units + 1) ** 2 / (2 * classes.n_units)
    observed_means = np.append(
        classes.finds_per_species, site.f @ h[site.k.astype(int)] / site.observed
    )

    def likelihood(parameters: Array) -> Derivatives:
        """For each species. The derivatives of ln Z are the moments of the finds and of h."""
        finds = _Finds(classes, parameters[:-1])
        log_terms = np.append(-np.inf, (finds.log_e + parameters[-1] * h)[1:])
        log_z = np.logaddexp.reduce(log_terms)
        chances = np.exp(log_terms - log_z)
        given_k = np.column_stack([finds.mean, h])
        means = chances @ given_k
        products = given_k.T @ (chances[:, None] * given_k)
        products[:-1, :-1] = finds.mean_products(chances)
        value = observed_means @ parameters - log_z
        return Derivatives(value, observed_means - means, products - np.outer(means, means))

    found = maximize_exactly(likelihood, np.append(classes.start, 0))
    log_z = observed_means @ found.point - likelihood(found.point).value
    unseen = site.observed * np.exp(-log_z)
    if not (found.converged and is_plausible(unseen, site)):
        return FAILED
    slope = -unseen * observed_means  # at the maximum, the expected means are the observed ones
    information = site.observed * found.information
    return SiteFit(unseen, unseen_variance(unseen, site.observed, slope, information))


class _UnitClasses:
    """The units that hold any species, in classes by how many."""

    def __init__(self, site: OneSite) -> None:
        caught, self.sizes = np.unique(site.caught[site.caught > 0], return_counts=True)
        self.n_units = int(self.sizes.sum())
        self.finds_per_species = self.sizes * caught / site.observed
        self.start = np.log(caught / (site.observed - caught + 1))


class _Finds:
    """For each k from 0 to n: ln e_k, and the mean finds in each class if there are k in all."""

    def __init__(self, classes: _UnitClasses, beta: Array) -> None:
        self.sizes = classes.sizes
        self.beta = beta
        # `inclusion` is the chance that such a history has a given unit of each class.
        self.log_e, self.inclusion = log_polynomials(beta, classes.sizes)
        self.mean = self.inclusion * classes.sizes

    def mean_products(self, chances: Array) -> Array:
        """E[finds in class g × finds in class h], if k has these chances.

        Two units with the weights v and w, and the chances a and b, are both in a history with
        the chance (v b − w a)/(v − w). A history has k finds in all, which fixes the diagonal.
        """
        included = chances @ self.inclusion
        weight = np.exp(self.beta - self.beta.mean())[:, None]
        both = (weight * included - weight.T * included[:, None]) / (weight - weight.T)
        products = both * np.outer(self.sizes, self.sizes)
        np.fill_diagonal(products, 0)
        row_sums = (chances * np.arange(len(chances))) @ self.mean
        return products + np.diag(row_sums - products.sum(axis=1))


def log_polynomials(log_weights: Array, repeats: Array) -> tuple[Array, Array]:
    """For each k from 0 to n: ln e_k, and each weight's share of it, in time that is linear in n.

    Take each weight as the odds of a coin. Then e_k is in proportion to the chance of k heads.
    Tilting all the odds by exp(θ) makes some values of k likely, and their chances then follow, to
    all their digits, from a few terms of a Fourier series. A row of such *windows* covers every k.

    That share is the chance that a given coin is heads, if k are in all. Each of the weights
    stands for ``repeats`` equal ones.
    """
    n = int(repeats.sum())
    tilt = _tilts(log_weights, repeats)
    log_odds = tilt[:, None] + log_weights
    heads = special.expit(log_odds)
    tails = special.expit(-log_odds)
    log_total = np.logaddexp(0, log_odds) @ repeats

    # Each k goes to the window whose total, less k θ, is least. That is where it is likeliest.
    k = np.arange(n + 1)
    window = np.searchsorted(np.diff(log_total) / np.diff(tilt), k)
    first = np.searchsorted(window, np.arange(len(tilt)))
    place = k - first[window]

    # An odd period, so long that no other likely k is a multiple of it away.
    period = 2 * np.ceil(5 * np.sqrt((heads * tails) @ repeats) + 6)[:, None] + 1
    term = np.arange(min(N_TERMS, int(period.max()) // 2 + 1))
    angle = 2 * np.pi * term / period
    weight = np.where(term == 0, 1, 2) * (term < period / 2) / period

    # By window, term and weight: one coin's characteristic function, and its part for heads.
    if_heads = heads[:, None, :] * np.exp(1j * angle)[:, :, None]
    either = tails[:, None, :] + if_heads
    series = weight * np.exp((np.log(either) * repeats).sum(axis=2) - 1j * angle * first[:, None])
    # By window, place in it and term.
    waves = np.exp(-1j * np.arange(place.max() + 1)[:, None] * angle[:, None, :])
    terms = waves * series[:, None, :]
    chance = terms.sum(axis=2).real[window, place]
    with_heads = _real_products(terms, if_heads / either)[window, place]
    return np.log(chance) + log_total[window] - k * tilt[window], with_heads / chance[:, None]


def _real_products(left: Array, right: Array) -> Array:
    """``(left @ right).real``, without BLAS, whose threads would cost more than these products."""
    left = np.concatenate([left.real, -left.imag], axis=2)
    return np.einsum("wkt,wtg->wkg", left, np.concatenate([right.real, right.imag], axis=1))


def _tilts(log_weights: Array, repeats: Array) -> Array:
    """From where hardly a coin is heads to where hardly one is tails."""
    margin = np.log(repeats.sum()) + 1
    grid = np.arange(-log_weights.max() - margin, -log_weights.min() + margin + 0.5, 0.5)
    heads = special.expit(grid[:, None] + log_weights)
    deviation = np.sqrt((heads * (1 - heads)) @ repeats)
    # The mean moves by the variance for each unit of tilt.
    windows_so_far = np.cumsum(0.5 * np.maximum(deviation / WINDOW, 1 / LARGEST_TILT_STEP))
    return np.interp(np.arange(windows_so_far[0], windows_so_far[-1]), windows_so_far, grid)
