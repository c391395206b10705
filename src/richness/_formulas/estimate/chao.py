"""Chao's lower bounds on the richness of one site.

D species were seen, f1 of them once and f2 twice, in an effort n. K = (n − 1)/n.
"""

from typing import Any

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.counts import Design, Frequencies, small_sample_factor


def chao1(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + K f1²/(2 f2), or ``chao1_bc`` if there are no doubletons. ``chao``, for abundance.

    References
    ----------
    Estimate: Chao (1984). It is (2.4) of Pan et al. (2009), and (10) of Chao and Chiu (2012)
    without K.
    Variance: (2.5) of Pan et al. (2009).
    """
    f1 = sites.f1
    f2 = sites.f2
    factor = sites.design.small_sample_factor(settings.small_sample)
    ratio = f1 / f2
    variance = f2 * (factor * ratio**2 / 2 + factor**2 * ratio**3 + factor**2 * ratio**4 / 4)
    return Fit(
        estimate=sites.observed + unseen(f1, f2, factor),
        variance=np.where(f2 == 0, chao1_bc(sites, settings).variance, variance),
        note=Note.BIAS_CORRECTED.where(f2 == 0),
    )


def unseen(f1: Array, f2: Array, factor: Array) -> Array:
    """f0: what ``chao1`` adds to D. ``factor`` is K."""
    return factor / 2 * np.where(f2.real > 0, f1**2 / f2, f1 * (f1 - 1) / (f2 + 1))


def chao2(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + K f1²/(2 f2), where a count is a number of units. ``chao``, for incidence.

    References
    ----------
    Estimate: Chao (1987). It is (18a) of Chao and Chiu (2012).
    Variance: their (18b), whose last power should be 4.
    """
    return chao1(sites, settings)


def chao1_bc(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + K f1(f1 − 1)/(2(f2 + 1)). ``chao_bc``, for abundance.

    References
    ----------
    Estimate: (2.4a) of Pan et al. (2009), with K.
    Variance: their (2.6) without doubletons. With them, the form that matches SpadeR's output.
    """
    f1 = sites.f1
    f2 = sites.f2
    factor = sites.design.small_sample_factor(settings.small_sample)
    missing = factor / 2 * (f1 * (f1 - 1) / (f2 + 1))
    estimate = sites.observed + missing
    from_f1 = f1 * (2 * f1 - 1) ** 2 / (f2 + 1) ** 2
    from_f2 = np.where(f2 > 0, f1**2 * f2 * (f1 - 1) ** 2 / (f2 + 1) ** 4, -(f1**4) / estimate)
    return Fit(estimate, np.maximum(missing + factor**2 / 4 * (from_f1 + from_f2), 0))


def chao2_bc(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + K f1(f1 − 1)/(2(f2 + 1)), of numbers of units. ``chao_bc``, for incidence.

    References
    ----------
    Estimate: (2.4a) of Pan et al. (2009), with the K of (18a) in Chao and Chiu (2012).
    Variance: as for ``chao1_bc``.
    """
    return chao1_bc(sites, settings)


def ichao1(sites: Frequencies, settings: Settings) -> Fit:
    """S = ``chao1`` + f3/(4 f4) max(f1 − f2 f3/(2 f4), 0). ``ichao``, for abundance.

    References
    ----------
    Estimate: Chiu et al. (2014).
    Variance: the delta method.
    """
    return _improved(sites, settings, a=1, b=1)


def ichao2(sites: Frequencies, settings: Settings) -> Fit:
    """S = ``chao2`` + a f3/(4 f4) max(f1 − b f2 f3/(2 f4), 0). ``ichao``, for incidence.

    References
    ----------
    Estimate: Chiu et al. (2014).
    Variance: the delta method.
    """
    n = sites.design.effort
    return _improved(sites, settings, a=(n - 3) / n, b=(n - 3) / (n - 1))


def _improved(sites: Frequencies, settings: Settings, a: Array | int, b: Array | int) -> Fit:
    factor = sites.design.small_sample_factor(settings.small_sample)

    def formula(observed: Array, f1: Array, f2: Array, f3: Array, f4: Array) -> Array:
        ratio = f3 / delta.at_least(f4, 1)
        gain = a * ratio / 4 * delta.at_least(f1 - b * f2 * ratio / 2, 0)
        return observed + unseen(f1, f2, factor) + gain

    parts = rare_parts(sites) | {"f3": sites.k == 3, "f4": sites.k == 4}
    return Fit(*delta.for_sites(formula, sites, parts), Note.BIAS_CORRECTED.where(sites.f2 == 0))


def chao1_wor(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + f1²/(2 f2 n/(n − 1) + f1 q/(1 − q)). ``chao_wor``, for abundance.

    The share q of the population was sampled, without replacement.

    References
    ----------
    Estimate: Chao and Lin (2012). It is (12) of Chao and Chiu (2012).
    Variance: the delta method.
    """
    weight, odds = wor_weights(sites.design)

    def formula(observed: Array, f1: Array, f2: Array) -> Array:
        return observed + weight * wor_term(f1, odds * f2)

    return Fit(*delta.for_sites(formula, sites, rare_parts(sites)), census=weight == 0)


def chao2_wor(sites: Frequencies, settings: Settings) -> Fit:
    """S = D + f1²/(2 f2 n/(n − 1) + f1 q/(1 − q)), of units. ``chao_wor``, for incidence.

    References
    ----------
    Estimate: Chao and Lin (2012). Chao and Chiu (2012) give it after their (18b).
    Variance: the delta method.
    """
    return chao1_wor(sites, settings)


def chao1_denoised(sites: Frequencies, settings: Settings) -> Fit:
    """``chao1``, with F = max(4 f2²/(3 f3) − f2 f3/(2 f4), 0) for f1, in D and in n too.

    It is for reads whose singletons are mostly sequencing errors, so those are set aside, and the
    estimate may be below D. If f3 or f4 is 0, both gain 1 where they divide.

    References
    ----------
    Estimate: Chiu and Chao (2016).
    Variance: the delta method, through F.
    """
    k = sites.k
    lacking = sites.sum(k == 3) * sites.sum(k == 4) == 0

    def true_singletons(f2: Array, f3: Array, f4: Array) -> Array:
        return delta.at_least(4 * f2**2 / (3 * (f3 + lacking)) - f2 * f3 / (2 * (f4 + lacking)), 0)

    f1 = true_singletons(sites.f2, sites.sum(k == 3), sites.sum(k == 4))
    factor = small_sample_factor(sites.total - sites.f1 + f1, settings.small_sample)

    def formula(repeated: Array, f2: Array, f3: Array, f4: Array) -> Array:
        f1 = true_singletons(f2, f3, f4)
        return repeated + f1 + unseen(f1, f2, factor)

    parts = {"repeated": k > 1, "f2": k == 2, "f3": k == 3, "f4": k == 4}
    note = Note.BIAS_CORRECTED.where(lacking | (sites.f2 == 0))
    return Fit(*delta.for_sites(formula, sites, parts), note)


def wor_weights(design: Design) -> tuple[Array, Array]:
    """1/v(1) and v(2)/v(1), where v(1) = q/(1 − q) and v(2) = 2n/(n − 1). 0 in a census."""
    unsampled = (design.population - design.effort) / design.effort
    odds = 2 * unsampled / design.small_sample_factor(True)
    return unsampled, np.where(unsampled == 0, 0, odds)


def wor_term(f1: Array, f2: Array) -> Array:
    """f1²/(f1 + f2), the term without replacement once v(1) is taken out. f2 is weighted."""
    return np.where(f1.real > 0, f1**2 / (f1 + f2), 0)


def rare_parts(sites: Frequencies) -> dict[str, Any]:
    """For the delta method on a formula of ``observed``, ``f1`` and ``f2``."""
    return {"observed": 1, "f1": sites.k == 1, "f2": sites.k == 2}


def log_decay(f1: Array, f0: Array, effort: Array) -> Array:
    """ln B, where B = n f0/(n f0 + f1) is what one more unit of effort leaves of the unseen."""
    return np.where(f0.real > 0, -delta.log1p(f1 / (effort * f0)), -np.inf)


def decay(f1: Array, f2: Array, n: Array) -> Array:
    """B, with the f0 of ``chao1``."""
    return np.exp(log_decay(f1, unseen(f1, f2, (n - 1) / n), n))
