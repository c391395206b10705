"""The elementary symmetric polynomials e_k of n weights, in time that is linear in n.

Take each weight as the odds of a coin. Then e_k is in proportion to the chance of k heads. Tilting
all the odds by exp(θ) makes some values of k likely, and their chances then follow, to all their
digits, from a few terms of a Fourier series. A row of such *windows* covers every k.
"""

import numpy as np

from richness._runtime.late_imports import special
from richness._stats.arrays import Array

WINDOW = 3  # standard deviations of the number of heads, from one window to the next
LARGEST_TILT_STEP = 1.5  # where that deviation is small
N_TERMS = 28  # of each series; the later ones are under 10⁻¹⁵


def log_polynomials(log_weights: Array, repeats: Array) -> tuple[Array, Array]:
    """For each k from 0 to n: ln e_k, and each weight's share of it.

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
