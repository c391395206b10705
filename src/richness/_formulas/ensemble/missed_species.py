"""What pairs and larger sets of sites hold, once the species that they missed are put back.

A species that a site missed was either *seen elsewhere* in the set or *seen nowhere*. The site's
counts of the like species that it did see tell how many there are of each.
Results have a row for each set and a column for each normal score.
"""

from typing import NamedTuple

import numpy as np

from richness._formulas.ensemble import models
from richness._stats.arrays import Array
from richness._stats.counts import LARGEST_RARE_COUNT
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums
from richness._stats.sets.sums import Sets


class Completed(NamedTuple):
    shared: Array
    sorensen: Array


def completed(sets: SetSums, elsewhere_scores: Array, nowhere_scores: Array) -> Completed:
    """The sets, with the two sorts of missed species each at the quantiles of its own scores."""
    if isinstance(sets, Pairs):
        return _completed_pairs(sets, elsewhere_scores, nowhere_scores)
    assert isinstance(sets, Sets)
    shape = (len(sets), len(elsewhere_scores))
    result = Completed(np.empty(shape), np.empty(shape))
    for chosen, members in sets.by_size():
        part = _completed_sets(sets, members, elsewhere_scores, nowhere_scores)
        result.shared[chosen] = part.shared
        result.sorensen[chosen] = part.sorensen
    return result


def share_present(pairs: Pairs, scores: Array) -> Array:
    """π for each member: of the species seen only at the other site, the share that it has too."""
    missed = _missed_at_members(pairs, pairs.shared_rare, scores, models.PRIOR_POWER_SEEN_ELSEWHERE)
    return _share(missed, _seen_alone(pairs)[::-1])


def _completed_pairs(pairs: Pairs, elsewhere_scores: Array, nowhere_scores: Array) -> Completed:
    """D + π1 A2 + π2 A1 + f00, where A counts the species seen at one site alone."""
    present = share_present(pairs, elsewhere_scores)
    alone = _seen_alone(pairs)
    rare_alone = pairs.sites.rare[pairs.members] - pairs.shared_rare
    unseen = _missed_at_members(pairs, rare_alone, nowhere_scores, models.PRIOR_POWER_SEEN_NOWHERE)

    # Picture a pool of species seen nowhere, each of them at a site with that site's chance π.
    pool = np.where(present.any(axis=0), unseen.sum(axis=0) / present.sum(axis=0), 0)
    missed_at_both = pool * present.prod(axis=0)
    missed_at_one = (present[::-1] * alone).sum(axis=0)
    shared = pairs.shared()[:, None] + missed_at_one + missed_at_both
    not_shared = ((1 - present[::-1]) * (alone + unseen)).sum(axis=0)
    return Completed(shared, 2 * shared / (2 * shared + not_shared))


def _seen_alone(pairs: Pairs) -> Array:
    return (pairs.sites.observed[pairs.members] - pairs.shared())[..., None]


def _missed_at_members(pairs: Pairs, rare: Array, scores: Array, prior_power: float) -> Array:
    """Missed species of one sort. They are few, so all of a site's species vouch for the shape."""
    sites, site_of_member = pairs.distinct_sites
    units = models.model_units(pairs.sites.counts.design.take(sites))
    support = models.shape_support(pairs.sites.rare[sites], units)
    site = site_of_member.ravel()
    rows = rare.reshape(-1, LARGEST_RARE_COUNT)
    missed = models.missed_species(rows, units[site], scores, prior_power, support[site])
    return missed.reshape(2, len(pairs), len(scores))


def _completed_sets(
    sets: Sets, members: Array, elsewhere_scores: Array, nowhere_scores: Array
) -> Completed:
    """Sets of N sites each, whose members are the rows of ``members``.

    H_h species were seen at exactly h sites, and so have (N − h) H_h zeros. The counts of those
    seen at h + 1 sites tell the share π_h of these zeros that are misses. A species seen at h sites
    is then at all N with the chance π_h π_(h+1) ... π_(N−1).
    """
    size = members.shape[1]
    seen_at = sets.by_holders.species[members][..., None]  # H_1 to H_N
    rare = sets.by_holders.rare[members]
    units = models.model_units(sets.design)[members].max(axis=1)
    support = models.shape_support(rare.sum(axis=1), units)

    # This counts a species once for each site that has it.
    unseen = models.missed_species(
        rare[:, 0], units, nowhere_scores, models.PRIOR_POWER_SEEN_NOWHERE, support
    )
    zeros = seen_at[:, :-1] * (size - np.arange(1, size))[:, None]
    shares = _shares_by_holders(rare[:, 1:], zeros, units, support, elsewhere_scores)
    present = np.concatenate([shares, np.ones_like(unseen[:, None])], axis=1)
    everywhere = np.cumprod(present[:, ::-1], axis=1)[:, ::-1]
    shared = (seen_at * everywhere).sum(axis=1) + unseen / size * everywhere[:, 0]

    observed = sets.sites.observed[sets.members[members]].sum(axis=1, keepdims=True)
    alpha = (observed + (shares * zeros).sum(axis=1) + unseen) / size
    # A species seen nowhere is taken to be at every site with the chance π_1, and else at one.
    gamma = seen_at.sum(axis=1) + unseen * (1 - present[:, 0] * (size - 1) / size)
    return Completed(shared, (size - gamma / alpha) / (size - 1))


def _shares_by_holders(
    rare: Array, zeros: Array, units: Array, support: Array, scores: Array
) -> Array:
    """π_1 to π_(N−1) of each set, from the counts of the species seen at 2 to N sites.

    Among many sites, most values of h have few species or none. So they are pooled in bands,
    over which the odds h/(N − h) double. Up to seven sites, each h has a band of its own.
    """
    n_sets, steps, _ = rare.shape
    holders = np.arange(1, steps + 1)
    doublings = np.floor(np.log2(holders / (steps + 1 - holders)))
    _, starts, band = np.unique(doublings, return_index=True, return_inverse=True)
    # The shares will be multiplied, so they divide the prior's power among them.
    power = max(models.PRIOR_POWER_SEEN_ELSEWHERE / max(steps, 1), models.PRIOR_POWER_SITE)
    missed = models.missed_species(
        np.add.reduceat(rare, starts, axis=1).reshape(-1, LARGEST_RARE_COUNT),
        units.repeat(len(starts)),
        scores,
        power,
        support.repeat(len(starts), axis=0),
    )
    missed = missed.reshape(n_sets, len(starts), len(scores))
    return _share(missed, np.add.reduceat(zeros, starts, axis=1))[:, band]


def _share(missed: Array, zeros: Array) -> Array:
    """The share of zeros that are misses. All the chance of more than that goes to "all of them".

    Where there is no zero, half of one stands in, so that the share still follows the evidence.
    """
    return np.minimum(missed / np.maximum(zeros, 0.5), 1)
