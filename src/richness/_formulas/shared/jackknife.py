"""The jackknife estimators of shared species."""

import numpy as np

from richness._formulas.estimate.jackknife import coefficients
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Fit
from richness._stats.set_sums import SetSums


def jackknife1(sets: SetSums, settings: Settings) -> Fit:
    """S = Σ Π (1 + K [x = 1]), over the shared species and the sites.

    For two sites that is D + K1 f1+ + K2 f+1 + K1 K2 f11.

    References
    ----------
    Estimate: our own derivation, by taking the jackknife of Burnham and Overton (1978) at each
    site in turn. It was not compared with any published jackknife for shared species.
    Variance: Σ g² − S, where g is a species' product.
    """
    return _jackknife(sets, settings, order=1)


def jackknife2(sets: SetSums, settings: Settings) -> Fit:
    """S = Σ Π (1 + a_x), where a_x is the coefficient of f_x in a site's own ``jackknife2``.

    References
    ----------
    Estimate: our own derivation, by taking the jackknife of Burnham and Overton (1978) at each
    site in turn. It was not compared with any published jackknife for shared species.
    Variance: Σ g² − S, where g is a species' product.
    """
    return _jackknife(sets, settings, order=2)


def _jackknife(sets: SetSums, settings: Settings, order: int) -> Fit:
    a = coefficients(sets.design.effort, order, settings.small_sample)
    g_sum, g_squares = sets.shared_products(if_once=1 + a[1], if_twice=1 + a[2])
    return Fit(g_sum, np.maximum(g_squares - g_sum, 0))
