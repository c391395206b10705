"""Chao's lower bounds for one site, and the terms that the shared-species bounds reuse."""

from __future__ import annotations

from typing import Any

import numpy as np

from richness._arrays import Array
from richness._formulas import delta
from richness._formulas.intervals import Fit
from richness._formulas.notes import Note
from richness._formulas.settings import Settings
from richness._stats.counts import Design, Frequencies


def bound_term(f1: Array, f2: Array, corrected: Any) -> Array:
    """f1²/f2 or, where ``corrected``, f1(f1 − 1)/(f2 + 1)."""
    return f1 * (f1 - corrected) / (f2 + corrected)


def unseen(f1: Array, f2: Array, factor: Array) -> Array:
    """f0: what ``chao`` adds to the observed number. ``factor`` is K."""
    return factor / 2 * bound_term(f1, f2, f2.real == 0)


def chao(sites: Frequencies, settings: Settings) -> Fit:
    """D + K f1²/(2 f2), or the bias-corrected form if there are no doubletons."""
    f1, f2, factor = sites.f1, sites.f2, sites.design.small_sample_factor(settings.small_sample)
    r = f1 / f2
    variance = f2 * (factor * r**2 / 2 + factor**2 * r**3 + factor**2 * r**4 / 4)
    return Fit(
        sites.observed + unseen(f1, f2, factor),
        np.where(f2 == 0, chao_bc(sites, settings).variance, variance),
        Note.BIAS_CORRECTED.where(f2 == 0),
    )


def chao_bc(sites: Frequencies, settings: Settings) -> Fit:
    """D + K f1(f1 − 1)/(2(f2 + 1))."""
    f1, f2, factor = sites.f1, sites.f2, sites.design.small_sample_factor(settings.small_sample)
    missing = factor / 2 * bound_term(f1, f2, True)
    estimate = sites.observed + missing
    from_f1 = f1 * (2 * f1 - 1) ** 2 / (f2 + 1) ** 2
    from_f2 = np.where(f2 > 0, f1**2 * f2 * (f1 - 1) ** 2 / (f2 + 1) ** 4, -(f1**4) / estimate)
    return Fit(estimate, np.maximum(missing + factor**2 / 4 * (from_f1 + from_f2), 0))


def ichao(sites: Frequencies, settings: Settings) -> Fit:
    """``chao`` + a f3/(4 f4) max(f1 − b f2 f3/(2 f4), 0) (Chiu et al. 2014)."""
    n, factor = sites.design.effort, sites.design.small_sample_factor(settings.small_sample)
    a, b = ((n - 3) / n, (n - 3) / (n - 1)) if sites.design.kind == "incidence" else (1, 1)

    def formula(observed: Array, f1: Array, f2: Array, f3: Array, f4: Array) -> Array:
        ratio = f3 / delta.at_least(f4, 1)
        gain = a * ratio / 4 * delta.at_least(f1 - b * f2 * ratio / 2, 0)
        return observed + unseen(f1, f2, factor) + gain

    parts = {"observed": 1} | {f"f{k}": sites.k == k for k in (1, 2, 3, 4)}
    return Fit(*delta.for_sites(formula, sites, parts), Note.BIAS_CORRECTED.where(sites.f2 == 0))


def wor_weights(design: Design) -> tuple[Array, Array]:
    """1/v(1) and v(2)/v(1), where v(1) = q/(1 − q) and v(2) = 2n/(n − 1). 0 in a census."""
    unsampled = (design.population - design.effort) / design.effort
    odds = 2 * unsampled / design.small_sample_factor(True)
    return unsampled, np.where(unsampled == 0, 0, odds)


def wor_term(f1: Array, f2: Array) -> Array:
    """f1²/(f1 + f2), the term without replacement once v(1) is taken out. f2 is weighted."""
    return np.where(f1.real > 0, f1**2 / (f1 + f2), 0)


def chao_wor(sites: Frequencies, settings: Settings) -> Fit:
    """D + f1²/(2 f2 n/(n − 1) + f1 q/(1 − q)) (Chao and Lin 2012)."""
    weight, odds = wor_weights(sites.design)

    def formula(observed: Array, f1: Array, f2: Array) -> Array:
        return observed + weight * wor_term(f1, odds * f2)

    return Fit(*delta.for_sites(formula, sites, rare_parts(sites)), census=weight == 0)


def rare_parts(sites: Frequencies) -> dict[str, Any]:
    """For the delta method on a formula of ``observed``, ``f1`` and ``f2``."""
    return {"observed": 1, "f1": sites.k == 1, "f2": sites.k == 2}


def log_decay(f1: Array, f0: Array, effort: Array) -> Array:
    """ln B, where B = n f0/(n f0 + f1) is what one more unit of effort leaves of the unseen."""
    return np.where(f0.real > 0, -delta.log1p(f1 / (effort * f0)), -np.inf)
