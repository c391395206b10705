"""Similarity by the differences of the counts."""

from richness._formulas.settings import Settings
from richness._formulas.similarity.shares import hidden_share
from richness._stats.arrays import Array
from richness._stats.set_sums import SetSums


def bray_curtis(sets: SetSums, settings: Settings) -> Array:
    """1 − ΣΣ |x − x̄|/(2(1 − 1/N) Σ U), where x̄ is the mean over the sites.

    References
    ----------
    Measure: Bray and Curtis (1957). For N sites, Chao and Chiu (2016).
    Variance: by bootstrap.
    """
    total = sets.total(sets.member_totals)
    return 1 - sets.deviation() / (2 * (1 - 1 / sets.size) * total)


def bray_curtis_est(sets: SetSums, settings: Settings) -> Array:
    """``bray_curtis`` + Σ U G/(2 Σ U), where G is ``shares.hidden_share``.

    References
    ----------
    Measure: Chao and Chiu (2016), with the hidden share G of Chao et al. (2005).
    Variance: by bootstrap.
    """
    totals = sets.member_totals
    hidden = sets.total(totals * hidden_share(sets))
    return bray_curtis(sets, settings) + hidden / (2 * sets.total(totals))
