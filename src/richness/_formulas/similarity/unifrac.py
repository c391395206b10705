"""Similarity of two sites on a tree.

A branch has the length L, and a and b are the shares of the two sites' totals below it. Faith's PD
is Σ L where a > 0, and J is Σ L where both are. Each measure needs only the sites' own sums and
their shared branches, since |a − b| = a + b − 2 min(a, b).
"""

from richness._formulas.settings import Settings
from richness._stats.arrays import Array
from richness._stats.pairs import branch_sums
from richness._stats.pairs.sums import IndexedPairs


def unifrac(pairs: IndexedPairs, settings: Settings) -> Array:
    """J/(PD1 + PD2 − J), which is 1 less the unweighted UniFrac distance.

    References
    ----------
    Measure: Lozupone and Knight (2005).
    Variance: none.
    """
    both, shared = branch_sums.of_lengths(pairs)
    return shared / (both - shared)


def phylosor(pairs: IndexedPairs, settings: Settings) -> Array:
    """2J/(PD1 + PD2).

    References
    ----------
    Measure: Bryant et al. (2008).
    Variance: none.
    """
    both, shared = branch_sums.of_lengths(pairs)
    return 2 * shared / both


def weighted_unifrac(pairs: IndexedPairs, settings: Settings) -> Array:
    """Σ L |a − b|. It is a distance, in the tree's units.

    References
    ----------
    Measure: Lozupone et al. (2007).
    Variance: none.
    """
    both, least = branch_sums.of_shares(pairs)
    return both - 2 * least


def weighted_unifrac_normalized(pairs: IndexedPairs, settings: Settings) -> Array:
    """1 − Σ L |a − b|/Σ L (a + b).

    References
    ----------
    Measure: Lozupone et al. (2007).
    Variance: none.
    """
    both, least = branch_sums.of_shares(pairs)
    return 2 * least / both


def generalized_unifrac(pairs: IndexedPairs, settings: Settings) -> Array:
    """1 − Σ L (a + b)^(α − 1) |a − b|/Σ L (a + b)^α, with α = ½.

    References
    ----------
    Measure: Chen et al. (2012).
    Variance: none.
    """
    both, least = branch_sums.of_damped_shares(pairs)
    return 2 * least / both
