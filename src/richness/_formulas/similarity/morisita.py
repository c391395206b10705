"""Similarity by the chance that individuals from two sites are of one species.

c = Σ (Σ p)² − ΣΣ p² measures that chance between the sites, and W = ΣΣ p² within them. A corrected
W leaves out the chance of drawing one individual or unit twice.
"""

import numpy as np

from richness._formulas.settings import Settings
from richness._stats.arrays import Array
from richness._stats.set_sums import SetSums


def morisita_horn(sets: SetSums, settings: Settings) -> Array:
    """c/((N − 1) W).

    References
    ----------
    Measure: Horn (1966). For N sites, C of order 2 in Chao et al. (2008).
    Variance: the corrected jackknife, in ``variances``.
    """
    return morisita_of_products(sets.size, sets.cross_products(), within(sets, corrected=False))


def morisita(sets: SetSums, settings: Settings) -> Array:
    """c/((N − 1) W), where W sums (n/(n − 1)) Σ x(x − 1)/U² over the sites.

    References
    ----------
    Measure: Morisita (1959). For N sites, Chao et al. (2008).
    Variance: the corrected jackknife, in ``variances``.
    """
    return morisita_of_products(sets.size, sets.cross_products(), within(sets, corrected=True))


def morisita_horn_absolute(sets: SetSums, settings: Settings) -> Array:
    """c/((N − 1) W), with x for p; or x/n, for incidence.

    References
    ----------
    Measure: Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return morisita_of_products(sets.size, *_absolute_products(sets, corrected=False))


def morisita_horn_absolute_est(sets: SetSums, settings: Settings) -> Array:
    """``morisita_horn_absolute``, where W = ΣΣ x(x − 1); or ΣΣ x(x − 1)/(n(n − 1)), for incidence.

    References
    ----------
    Measure: Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return morisita_of_products(sets.size, *_absolute_products(sets, corrected=True))


def morisita_of_products(size: Array | int, cross: Array, within: Array) -> Array:
    return cross / ((size - 1) * within)


def regional_overlap(sets: SetSums, settings: Settings) -> Array:
    """N c/((N − 1)(W + c)).

    References
    ----------
    Measure: U of order 2 in Chao and Chiu (2016).
    Variance: the corrected jackknife, in ``variances``.
    """
    return overlap_of_products(sets.size, sets.cross_products(), within(sets, corrected=False))


def regional_overlap_est(sets: SetSums, settings: Settings) -> Array:
    """N c/((N − 1)(W + c)), with the W of ``morisita``.

    References
    ----------
    Measure: Chao and Chiu (2016).
    Variance: the corrected jackknife, in ``variances``.
    """
    return overlap_of_products(sets.size, sets.cross_products(), within(sets, corrected=True))


def regional_overlap_absolute(sets: SetSums, settings: Settings) -> Array:
    """N c/((N − 1)(W + c)), with x for p; or x/n, for incidence.

    References
    ----------
    Measure: Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return overlap_of_products(sets.size, *_absolute_products(sets, corrected=False))


def regional_overlap_absolute_est(sets: SetSums, settings: Settings) -> Array:
    """``regional_overlap_absolute``, with the W of ``morisita_horn_absolute_est``.

    References
    ----------
    Measure: Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    return overlap_of_products(sets.size, *_absolute_products(sets, corrected=True))


def overlap_of_products(size: Array | int, cross: Array, within: Array) -> Array:
    return size * cross / ((size - 1) * (within + cross))


def within(sets: SetSums, corrected: bool) -> Array:
    """W, of proportions."""
    sites = sets.sites
    members = sets.members
    if not corrected:
        return sets.total(sites.concentration[members])
    n = sets.design.effort
    return sets.total(n / (n - 1) * sites.coincidences[members] / sets.member_totals**2)


def _absolute_products(sets: SetSums, corrected: bool) -> tuple[Array, Array]:
    """c and W, of counts. A W of 0 is NaN."""
    sites = sets.sites
    members = sets.members
    n = sets.design.effort
    incidence = sets.design.kind == "incidence"
    totals = sets.member_totals / (n if incidence else 1)
    if corrected:
        squares = sets.total(sites.coincidences[members] / (n * (n - 1) if incidence else 1))
    else:
        squares = sets.total(sites.concentration[members] * totals**2)
    return sets.cross_products(totals), np.where(squares > 0, squares, np.nan)
