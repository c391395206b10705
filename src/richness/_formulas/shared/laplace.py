"""The Laplace estimator of the species that two sites share."""

from richness._formulas.settings import Settings
from richness._formulas.shared.chao import fit_joint_counts
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._stats.arrays import Array
from richness._stats.pairs.sums import Pairs


def laplace(pairs: Pairs, settings: Settings) -> Fit:
    """S = D + r1 f1+ + r2 f+1 + r1 r2 f11, where r1 = K1 f1+/(2 f2+) and r2 = K2 f+1/(2 f+2).

    If f2+ or f+2 is 0, both gain 1, and the factors f1+ and f+1 after r1 and r2 lose 1.

    References
    ----------
    Estimate: Chao et al. (2006). It was checked against the output of SpadeR, not the paper.
    Variance: the delta method.
    """
    k1, k2 = pairs.small_sample_factor(settings.small_sample)
    corrected = pairs.joint.named["f2p"] * pairs.joint.named["fp2"] == 0

    def formula(
        observed: Array, f11: Array, f1p: Array, f2p: Array, fp1: Array, fp2: Array, **_: Array
    ) -> Array:
        r1 = k1 * f1p / (2 * (f2p + corrected))
        r2 = k2 * fp1 / (2 * (fp2 + corrected))
        return observed + (r1 * (f1p - corrected) + r2 * (fp1 - corrected)) + r1 * r2 * f11

    fit = fit_joint_counts(formula, pairs, settings)
    return fit._replace(note=Note.BIAS_CORRECTED.where(corrected))
