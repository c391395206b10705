"""Alpha, beta and gamma diversity, and the dissimilarities of beta (Chao et al. 2023)."""

from richness._formulas.diversity.hill_ratios import normalized
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._stats.arrays import Array

COMPONENTS = ("alpha", "beta", "gamma", "1-C", "1-U", "1-V", "1-S")


def component_fits(pooled: Fit, joint: Fit, size: Array, q: float) -> dict[str, Fit]:
    """From the Hill numbers of the pooled and the joint sample of sets of ``size`` sites.

    γ is the pooled number, α the joint one over N, and β = γ/α, held within [1, N]. Each
    dissimilarity is (β^c − 1)/(N^c − 1), for a power c of its own.
    """
    # Alike sites pool into a sample without singletons. That must not hide that β was clipped.
    of_either = most_serious(
        *(fit.note * (fit.note != Note.NO_SINGLETONS) for fit in (pooled, joint))
    )
    far = Note.FAR_EXTRAPOLATION.where(of_either == Note.FAR_EXTRAPOLATION)
    alpha = Fit(joint.estimate / size, note=most_serious(joint.note, far))
    gamma = Fit(pooled.estimate, note=most_serious(pooled.note, far))
    beta = intervals.clip(Fit(gamma.estimate / alpha.estimate, note=of_either), 1, size)
    powers = {"1-C": 1 - q, "1-U": q - 1, "1-V": 1, "1-S": -1}
    dissimilarities = {
        name: beta._replace(estimate=normalized(beta.estimate, size, power) + 0.0)  # not −0
        for name, power in powers.items()
    }
    return {"alpha": alpha, "beta": beta, "gamma": gamma, **dissimilarities}
