"""The length of the branches that two sites share, seen or not."""

from richness._formulas.entities.branches import missed_length
from richness._formulas.entities.weighted import RareEntities
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.pairs import branch_sums
from richness._stats.pairs.sums import Pairs


def shared_pd(pairs: Pairs, settings: Settings) -> Fit:
    """J + Σ w g1²/g2, over the first site, the second, and both; w is the product of their K/2.

    Of the shared branches, f1 have a count of 1 at those sites and f2 a count of 2, and g1 and g2
    are their lengths. Unless g2 > g1 f2/(2 f1), g1 (f1 − 1)/(f2 + 1) stands for g1²/g2.

    References
    ----------
    Estimate: Chao et al. (2017). The second form is that of Chao et al. (2015) for one site.
    Variance: none.
    """
    weight = pairs.small_sample_factor(settings.small_sample) / 2
    lengths, numbers = branch_sums.terms(pairs, weight)
    term, is_corrected = missed_length(RareEntities(numbers.f1, numbers.f2, lengths.f1, lengths.f2))
    estimate = pairs.shared() + lengths.total(lengths.weight * term)
    return Fit(estimate, note=Note.BIAS_CORRECTED.where(is_corrected.sum(axis=0) > 0))
