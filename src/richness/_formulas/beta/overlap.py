"""The regions of a Venn diagram, from the species that each subset of the sites shares.

A subset is a number whose bits are its sites. An array has a column for each subset from 1 on.
"""

import numpy as np

from richness._formulas.solvers import non_negative_least_squares
from richness._stats.arrays import Array

TOLERANCE = 1e-7  # of a species
LARGEST_BREACH = 1e-5  # of a constraint, in species, by the rounding of a solution


def regions_of_totals(totals: Array) -> Array:
    """Inclusion and exclusion: the species at exactly each subset, from those at all its sites."""
    regions = np.pad(totals, ((0, 0), (1, 0)))
    subsets = np.arange(regions.shape[1])
    for site in range(int(subsets[-1]).bit_length()):
        without = subsets[subsets & (1 << site) == 0]
        regions[:, without] -= regions[:, without | (1 << site)]
    return regions[:, 1:]


def possible_regions(totals: Array, observed_totals: Array) -> tuple[Array, Array]:
    """The regions of estimated totals, and which of them had to be moved to be possible.

    No region may be negative, and no subset may share, or hold in all, fewer species than it was
    seen to. Estimates that were made apart can break that. A diagram is NaN if the search for the
    nearest possible one failed.
    """
    subsets = np.arange(1, totals.shape[1] + 1)
    in_common = subsets[:, None] & subsets
    within_total = (in_common == subsets[:, None]).astype(float)
    within_union = (in_common > 0).astype(float)
    constraints = np.vstack([np.eye(len(subsets)), within_total, within_union])
    observed_unions = regions_of_totals(observed_totals) @ within_union.T
    floors = np.hstack([np.zeros_like(totals), observed_totals, observed_unions])

    raw = regions_of_totals(totals)
    regions = raw.copy()
    for row in np.flatnonzero((raw @ constraints.T < floors - TOLERANCE).any(axis=1)):
        regions[row] = _nearest(totals[row], observed_totals[row], constraints, floors[row])
    regions[regions < TOLERANCE] = 0
    return regions, np.abs(regions - raw) > 10 * TOLERANCE


def _nearest(totals: Array, observed: Array, constraints: Array, floors: Array) -> Array:
    """The regions within the constraints whose totals are nearest to these, by least squares.

    A total's change is measured against its unseen species plus 1. To measure the change in the
    regions instead would raise the negative ones and keep their positive counterparts: among
    eight sites that can treble the number of species.
    """
    # The bound for many sites can be enormous, which would only cost the solver its digits.
    single_sites = 2 ** np.arange(len(totals).bit_length()) - 1
    totals = np.minimum(totals, totals[single_sites].sum())
    (start,) = regions_of_totals(totals[None, :])
    effect = regions_of_totals(np.diag(1 + totals - observed)).T  # of each total's unit change

    # The shortest change with ``slopes @ change >= shortfall`` is the residual of a problem in
    # non-negative least squares: Lawson and Hanson's least distance programming.
    slopes = constraints @ effect
    shortfall = floors - constraints @ start
    system = np.vstack([slopes.T, shortfall]) / np.linalg.norm(slopes, axis=1)
    target = np.append(np.zeros(len(totals)), 1)
    residual = system @ non_negative_least_squares(system, target) - target
    regions = start + effect @ (-residual[:-1] / residual[-1])
    is_possible = np.all(constraints @ regions >= floors - LARGEST_BREACH)
    return regions if is_possible else np.full(len(regions), np.nan)
