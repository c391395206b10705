"""The ``ensemble`` estimators of richness and of shared species, and their similarity measures.

Each is worked out at a few quantiles of the numbers of missed species, so none needs random draws.
docs/ensemble.md has the equations.
"""

import numpy as np

from richness._formulas.ensemble import models
from richness._formulas.ensemble.missed_species import completed
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import Note
from richness._runtime.late_imports import special
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums
from richness._stats.sets.sums import Sets
from richness._stats.site_sums import SiteSums

# A pair's total has four parts, which seldom all err to the full at once. Each goes this share of
# the way: the spread of the mean of four errors whose correlations are 1/3.
PAIR_REACH = 0.5**0.5

MOST_SITES_PAIRED = 100  # a larger set is held to the pairs of its poorest sites
MOST_SITES_UNADJUSTED = 5  # a larger set takes its sites' upper ends at a stricter level

# Eight points on a circle, as scores for the species seen elsewhere and for those seen nowhere.
_ANGLES = np.arange(8) * np.pi / 4
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def ensemble(sites: Frequencies, settings: Settings) -> Fit:
    """D plus the median number of missed species, over many models of how rare species are.

    References
    ----------
    Estimate: this project's own, and not published; see docs/ensemble.md.
    Mao and Lindsay (2007) show why any upper end needs a prior, and Miller and Dunson (2019) why
    the evidence for one model is limited.
    Variance: from the central 68% of the same distribution.
    """
    units = models.model_units(sites.design)
    return fit_from_quantiles(
        _richness(sites.observed, sites.rare(), units, normal_scores(settings))
    )


def shared_ensemble(sets: Pairs | Sets, settings: Settings) -> Fit:
    """The species seen at every site, plus those that are at every site but were missed at some.

    References
    ----------
    Estimate: this project's own, and not published; see docs/ensemble.md.
    Variance: from the central 68% of the same distribution.
    """
    scores = normal_scores(settings)
    quantiles = (
        _shared_by_sets(sets, scores) if isinstance(sets, Sets) else _shared_by_pairs(sets, scores)
    )
    no_singletons = sets.shared_singletons() == 0
    return fit_from_quantiles(quantiles)._replace(note=Note.NO_RARE_SHARED.where(no_singletons))


def sorensen_ensemble(sets: SetSums, settings: Settings) -> Fit:
    """(N − γ/α)/(N − 1), with the missed species in the mean richness α and the pooled one γ.

    References
    ----------
    Measure: Sørensen (1948). The correction is this project's own; see docs/ensemble.md.
    Variance: from the central 68% of the same distribution.
    """
    return fit_from_quantiles(_sorensen_quantiles(sets, settings))


def jaccard_ensemble(sets: SetSums, settings: Settings) -> Fit:
    """(Nα/γ − 1)/(N − 1), with α and γ as for ``sorensen_ensemble``.

    References
    ----------
    Measure: Jaccard (1901). The correction is this project's own; see docs/ensemble.md.
    Variance: from the central 68% of the same distribution.
    """
    return fit_from_quantiles(jaccard_from_sorensen(_sorensen_quantiles(sets, settings), sets))


def jaccard_from_sorensen(sorensen: Array, sets: SetSums) -> Array:
    """S/(N − (N − 1)S), for a row of values of S for each set."""
    size = np.reshape(sets.size, (-1, 1))
    return sorensen / (size - (size - 1) * sorensen)


def sorensen_ranges(sets: SetSums, distances: list[float]) -> Array:
    """Sørensen's median, and then its lowest and highest value at each distance from the median.

    It rises with the missed species that were seen elsewhere, and may rise or fall with those
    seen nowhere. So it is tried on a circle of scores for the two.
    """
    scores = np.hstack([np.zeros((2, 1)), *(distance * _CIRCLE for distance in distances)])
    values = np.clip(completed(sets, *scores).sorensen, 0, 1)
    median = values[:, 0]
    columns = [median]
    for circle in np.split(values[:, 1:], len(distances), axis=1):
        columns.append(np.minimum(circle.min(axis=1), median))
        columns.append(np.maximum(circle.max(axis=1), median))
    return np.column_stack(columns)


def _sorensen_quantiles(sets: SetSums, settings: Settings) -> Array:
    return sorensen_ranges(sets, [settings.z, 1])


def normal_scores(settings: Settings) -> Array:
    """The normal scores of the median, of the interval's ends, and of the central 68%."""
    return np.array([0, -settings.z, settings.z, -1, 1])


def fit_from_quantiles(quantiles: Array) -> Fit:
    """From a column for each of ``normal_scores``. The error is half the central 68%."""
    median, lower, upper, below, above = np.ascontiguousarray(quantiles.T)
    return Fit(median, ((above - below) / 2) ** 2, interval=(lower, upper))


def _richness(observed: Array, rare: Array, units: Array, scores: Array) -> Array:
    return observed[:, None] + models.missed_species(rare, units, scores, models.PRIOR_POWER_SITE)


def _shared_by_pairs(pairs: Pairs, scores: Array) -> Array:
    """At each score, no more than either site has."""
    sites, site_of_member = pairs.distinct_sites
    own = _richness_at(pairs.sites, sites, scores)[site_of_member]
    shared = completed(pairs, PAIR_REACH * scores, PAIR_REACH * scores).shared
    return np.minimum(shared, pairs.least(own))


def _shared_by_sets(sets: Sets, scores: Array) -> Array:
    """No more than a member site has, nor than a pair of the members shares.

    The least of many upper ends would often lie below the truth. So the pairs do not hold down a
    set's upper end, and the sites of a large set do so only at a stricter level (Bonferroni).
    """
    upper = scores > 0
    poorest = np.empty((len(sets), len(scores)))
    for chosen, members in sets.by_size():
        strictness = members.shape[1] / MOST_SITES_UNADJUSTED
        own_scores = np.where(
            upper & (strictness > 1), -special.ndtri(special.ndtr(-scores) / strictness), scores
        )
        own = _richness_at(sets.sites, sets.members[members].ravel(), own_scores)
        poorest[chosen] = own.reshape(*members.shape, len(scores)).min(axis=1)
    shared = np.minimum(completed(sets, scores, scores).shared, poorest)

    held = shared[:, ~upper]
    for set_of_pair, pairs in sets.pairs(MOST_SITES_PAIRED):
        np.minimum.at(held, set_of_pair, _shared_by_pairs(pairs, scores[~upper]))
    shared[:, ~upper] = held
    return np.where(sets.size[:, None] == 1, poorest, shared)


def _richness_at(sums: SiteSums, sites: Array, scores: Array) -> Array:
    """``ensemble`` for some of the sites."""
    units = models.model_units(sums.counts.design.take(sites))
    return _richness(sums.observed[sites], sums.rare[sites], units, scores)
