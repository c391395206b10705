"""Estimators for one site that rest on the coverage of its rare species."""

from __future__ import annotations

from typing import Literal

import numpy as np

from richness._arrays import Array
from richness._formulas import delta
from richness._formulas.chao import chao_bc, log_decay, rare_parts, unseen
from richness._formulas.intervals import Fit
from richness._formulas.notes import Note
from richness._formulas.settings import Settings
from richness._stats.counts import Frequencies


def is_rare(sites: Frequencies, settings: Settings) -> Array:
    return sites.k <= settings.cutoffs(sites)[sites.site]


def coverage_estimator(
    sites: Frequencies, settings: Settings, heterogeneity: Literal["none", "plain", "high"]
) -> Fit:
    """D_abun + (D_rare + f1 γ²)/C: the homogeneous estimator, ACE or ICE, and ACE-1 or ICE-1."""
    n, incidence = sites.design.effort, sites.design.kind == "incidence"

    def formula(
        observed: Array, f1: Array, rare: Array, m: Array, pairs: Array, f2: Array | None = None
    ) -> Array:
        missed = f1 / m
        if f2 is not None:
            missed = missed * np.exp(log_decay(f1, unseen(f1, f2, (n - 1) / n), n))
        coverage = 1 - missed
        estimate = observed + rare * missed / coverage
        if heterogeneity == "none":
            return estimate
        s = pairs / (m * (m - 1)) * (n / (n - 1) if incidence else 1)
        gamma2 = delta.at_least(s * rare / coverage - 1, 0)
        if heterogeneity == "high":
            gamma2 = gamma2 * (1 + s * f1 / coverage)
        return estimate + f1 * gamma2 / coverage

    rare, k = is_rare(sites, settings), sites.k
    parts = rare_parts(sites) | {"rare": rare, "m": rare * k, "pairs": rare * k * (k - 1)}
    if not (incidence and settings.small_sample):
        del parts["f2"]
    fit = Fit(*delta.for_sites(formula, sites, parts))
    fallback = chao_bc(sites, settings)._replace(note=np.int8(Note.FALLBACK))
    n_rare = sites.sum(rare)
    return fit.replaced(n_rare == sites.f1, fallback).replaced(n_rare == 0, Fit(sites.observed))


def chao_bunge(sites: Frequencies, settings: Settings) -> Fit:
    """D_abun + (D_rare − f1)/(1 − f1 Σx²/(Σx)²), if that divisor is positive."""

    def formula(observed: Array, f1: Array, rare: Array, m: Array, squares: Array) -> Array:
        missed = f1 * squares / m**2
        return np.where(missed.real < 1, observed + (rare * missed - f1) / (1 - missed), np.nan)

    rare, k = is_rare(sites, settings), sites.k
    parts = {"observed": 1, "f1": k == 1, "rare": rare, "m": rare * k, "squares": rare * k**2}
    fit = Fit(*delta.for_sites(formula, sites, parts))
    return fit.replaced(sites.sum(rare) == 0, Fit(sites.observed))
