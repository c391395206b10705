"""The two samples that a set of sites makes (Chao et al. 2023).

The *pooled* sample has a count for each species, over all the sites. The *joint* sample has one
for each species at each site.
"""

from typing import NamedTuple

import numpy as np

from richness._stats.arrays import Array, owners, sum_by
from richness._stats.counts import Counts, Design, Frequencies
from richness._stats.sets.site_sets import SiteSets
from richness._stats.tallying import tally
from richness._stats.units import UnitRecords


class PooledSamples(NamedTuple):
    """Each has a "site" for each set."""

    pooled: Frequencies
    joint: Frequencies


def pool_efforts(counts: Counts, sets: SiteSets) -> PooledSamples:
    """Both samples have all the individuals, or all the units, of the sites as their effort."""
    members = counts.take(sets.members)
    set_of_pool, _, pooled = tally(sets.set_of_member[members.site], members.species, members.x)
    return _both_samples(members, sets, set_of_pool, pooled, sets.total(members.design.effort))


def pool_units(counts: Counts, sets: SiteSets, records: UnitRecords) -> PooledSamples:
    """For incidence in matched units. A species counts once in a unit, whichever sites had it."""
    units, listed = records.of_sites(sets.members)
    species, lengths = records.records(units)
    n_labels = int(records.label.max(initial=0)) + 1
    matched_unit = sets.set_of_member.repeat(listed) * n_labels + records.label[units]
    matched_unit, species, _ = tally(matched_unit.repeat(lengths), species)
    set_of_pool, _, pooled = tally(matched_unit // n_labels, species)
    members = counts.take(sets.members)
    return _both_samples(
        members, sets, set_of_pool, pooled, members.design.effort[sets.starts[:-1]]
    )


def pool_units_at_random(drawn: Counts, size: int, random: np.random.Generator) -> PooledSamples:
    """For bootstrap replicates of ``size`` sites each, which do not say which units held what.

    A species' units at one site are taken to be independent of those at another.
    """
    x = np.zeros((len(drawn), drawn.species.max(initial=0) + 1), np.int64)
    x[drawn.site, drawn.species] = drawn.x
    x = x.reshape(-1, size, x.shape[1])
    n = int(drawn.design.effort[0])
    pooled = x[:, 0]
    for site in range(1, size):
        pooled = pooled + x[:, site] - random.hypergeometric(pooled, n - pooled, x[:, site])
    set_of_pool, species = np.nonzero(pooled)
    sets = SiteSets.consecutive(len(x), size)
    effort = drawn.design.effort[::size]
    return _both_samples(drawn, sets, set_of_pool, pooled[set_of_pool, species], effort)


def _both_samples(
    members: Counts, sets: SiteSets, set_of_pool: Array, pooled: Array, effort: Array
) -> PooledSamples:
    design = Design(members.design.kind, effort, np.full(len(sets), np.nan))
    return PooledSamples(
        pooled=Frequencies.of(set_of_pool, pooled, None, design),
        joint=Frequencies.of(sets.set_of_member[members.site], members.x, None, design),
    )


def unmatched(counts: Counts, sets: SiteSets, records: UnitRecords) -> Array:
    """Which sets' sites do not have the same units, by number and by label.

    A site may leave out units that held nothing, so long as it lists one that another site lists.
    """
    effort = counts.design.effort[sets.members]
    n = np.minimum.reduceat(effort, sets.starts[:-1])
    unequal = n != np.maximum.reduceat(effort, sets.starts[:-1])

    units, listed = records.of_sites(sets.members)
    n_labels = int(records.label.max(initial=0)) + 1
    matched_unit = sets.set_of_member.repeat(listed) * n_labels + records.label[units]
    distinct, place, listings = np.unique(matched_unit, return_inverse=True, return_counts=True)
    too_many = np.bincount(distinct // n_labels, minlength=len(sets)) > n
    in_common = sum_by(owners(listed), listings[place] > 1, len(listed))
    return unequal | too_many | (sets.total(in_common == 0) > 0)


def oddest_first(counts: Counts, sites: Array, records: UnitRecords) -> Array:
    """These sites, by how few of them have the same number of units, and then the same labels."""
    effort = counts.design.effort[sites]
    _, number, uses = np.unique(effort, return_inverse=True, return_counts=True)
    units, listed = records.of_sites(sites)
    label = records.label[units]
    rarest_label = np.full(len(sites), len(sites))
    np.minimum.at(rarest_label, owners(listed), np.bincount(label)[label])
    return sites[np.lexsort([rarest_label, uses[number]])]
