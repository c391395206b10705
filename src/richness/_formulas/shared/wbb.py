"""Beta-binomial estimators of the species that two sites share, sampled without replacement.

Both are S = D + E1 + E2 + K1 K2 f11 h1 h2. A site has the sampled fraction q, and a shared
singletons and b shared doubletons. Then

    E = K (1 − q) a²/(b + q d), where d = a − b, or 1 if that is not positive
    h = (1 − q)/((1 − q)/ρ + q)
"""

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.shared.chao import fit_joint_counts, is_census
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.pairs.sums import Pairs


def wbb1(pairs: Pairs, settings: Settings) -> Fit:
    """S = D + E1 + E2 + K1 K2 f11 h1 h2, with ρ = a/b at each site.

    References
    ----------
    Estimate: (14) to (16) of Anonymous (undated).
    Variance: the delta method, as there.
    """
    return _fit(pairs, settings, crossed=np.zeros(len(pairs), bool))


def wbb2(pairs: Pairs, settings: Settings) -> Fit:
    """The same, with ρ1 = √(f11 f12/(f22 f21)) and ρ2 likewise; ``wbb1`` if one of those is 0.

    References
    ----------
    Estimate: (14) to (16) of Anonymous (undated), with its (25).
    Variance: the delta method, as there.
    """
    joint = pairs.joint.named
    crossed = joint["f11"] * joint["f12"] * joint["f21"] * joint["f22"] > 0
    return _fit(pairs, settings, crossed)._replace(note=Note.FALLBACK.where(~crossed))


def _fit(pairs: Pairs, settings: Settings, crossed: Array) -> Fit:
    """``crossed`` marks the pairs whose ρ comes from the cross-ratios."""
    q = pairs.design.sampled_fraction
    factor = pairs.small_sample_factor(settings.small_sample)

    def missed_at(site: int, a: Array, b: Array) -> Array:
        """E."""
        d = np.where(a.real > b.real, a - b, 1)
        without_doubletons = delta.at_least(a - 1, 0) / q[site]
        ratio = np.where(b.real > 0, a**2 / (b + q[site] * d), without_doubletons)
        return factor[site] * (1 - q[site]) * ratio

    def odds_at(site: int, inverse_rho: Array) -> Array:
        """K h."""
        return factor[site] * (1 - q[site]) / ((1 - q[site]) * inverse_rho + q[site])

    def formula(
        observed: Array, f11: Array, f12: Array, f21: Array, f22: Array,
        f1p: Array, f2p: Array, fp1: Array, fp2: Array,
    ) -> Array:  # fmt: skip
        first = np.where(crossed, np.sqrt(f22 * f21 / (f11 * f12)), f2p / f1p)
        second = np.where(crossed, np.sqrt(f22 * f12 / (f11 * f21)), fp2 / fp1)
        at_both = np.where(f11.real > 0, f11 * (odds_at(0, first) * odds_at(1, second)), 0)
        return observed + (missed_at(0, f1p, f2p) + missed_at(1, fp1, fp2)) + at_both

    return fit_joint_counts(formula, pairs, settings)._replace(census=is_census(pairs))
