"""The estimator of richness that is called "bootstrap". It draws no replicates."""

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Fit
from richness._stats.counts import Frequencies


def bootstrap(sites: Frequencies, settings: Settings) -> Fit:
    """S = Σ g, where g = 1 + (1 − x/n)^n: D, plus the species that a resample would miss.

    References
    ----------
    Estimate: Smith and van Belle (1984).
    Variance: Σ g² − S, by the delta method. It runs low, and vegan's is another.
    """
    n = sites.design.effort[sites.site]
    g = 1 + np.exp(n * np.log1p(-sites.k / n))
    return Fit(sites.sum(g), sites.sum(g * (g - 1)))
