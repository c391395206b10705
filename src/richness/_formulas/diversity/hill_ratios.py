"""Measures from 0 to 1 that are made of Hill numbers: evenness and completeness."""

import numpy as np

from richness._formulas.diversity import hill
from richness._formulas.diversity.sample import Sample
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.new_sample import Statistic, derived
from richness._stats.arrays import Array


def normalized(value: Array, highest: Array, power: float) -> Array:
    """(value^power − 1)/(highest^power − 1), which takes the range from 1 to highest to [0, 1].

    At the power 0 it is the ratio of the logarithms.
    """
    log_value = np.log(value)
    log_highest = np.log(highest)
    if power > 0:  # divide above and below by the powers, which could overflow
        ratio = np.exp(power * (log_value - log_highest))
        return ratio * normalized(value, highest, -power)
    return hill.box_cox(log_value, power) / hill.box_cox(log_highest, power)


def evenness(diversity: Statistic, richness: Statistic, q: float, index: int) -> Statistic:
    """The Hill number of order q, placed between 1 and the richness (Chao and Ricotta 2019).

    ``index`` is the paper's class. One species has no evenness.
    """
    power = {1: 1 - q, 2: q - 1, 3: 1, 4: -1, 5: 0}[index]

    def formula(diversity: Array, richness: Array) -> Array:
        several = richness.real > 1 + delta.ROUNDING
        return np.where(several, normalized(diversity, richness, power), np.nan)

    return derived(formula, diversity=diversity, richness=richness)


def completeness(sample: Sample, q: float) -> Statistic:
    """1 − (f1/n) B (1 − B)^(q − 1)/M (Chao et al. 2020): D/``chao`` at q = 0, coverage at q = 1.

    M is the power sum behind the asymptote S∞, so this is 1 − (B f1/U)((1 − B) n S∞/U)^(q − 1).
    """
    n = sample.effort

    def formula(deficit: Array, log_b: Array, limit: Array, total: Array) -> Array:
        unseen = deficit * (-np.expm1(log_b) * n * limit / total) ** (q - 1)
        nothing_unseen = np.isinf(log_b.real) & np.isfinite(limit.real)
        return 1 - np.where(nothing_unseen, 0, unseen)

    return derived(
        formula,
        deficit=sample.deficit,
        log_b=sample.log_decay,
        limit=hill.asymptote(sample, q),
        total=sample.total,
    )
