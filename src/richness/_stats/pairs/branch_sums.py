"""What formulas ask about two sites on a tree.

A branch has the length L, and a and b are the shares of the two sites' totals below it.
"""

from typing import NamedTuple

import numpy as np

from richness._stats.arrays import Array
from richness._stats.branches import Branches
from richness._stats.kernels import weighted_sums
from richness._stats.pairs.joint_counts import JointCounts, PairTerms
from richness._stats.pairs.pairing import EntryValues, coded_counts
from richness._stats.pairs.sums import ROUNDING_OF_A_SUM, Pairs
from richness._stats.site_sums import SiteSums


class Amounts(NamedTuple):
    of_entries: EntryValues
    of_sites: Array


def of_shares(pairs: Pairs) -> tuple[Array, Array]:
    """Σ L (a + b), and Σ L min(a, b)."""
    amounts = pairs.sites.once(_amounts, 1)
    least = pairs.in_common(weighted_sums.minima, *amounts)
    return pairs.total(amounts.of_sites[pairs.members]), least


def of_damped_shares(pairs: Pairs) -> tuple[Array, Array]:
    """The same, with each branch's term divided by √(a + b)."""
    amounts = pairs.sites.once(_amounts, 0.5)
    overlap, least = np.zeros((2, len(pairs)))
    weighted_sums.damped(pairs.walk(amounts.of_entries, padded=True), overlap, least)
    both = pairs.total(amounts.of_sites[pairs.members]) - overlap
    return both, np.where(2 * least > both * (1 - ROUNDING_OF_A_SUM), both / 2, least)


def _amounts(sites: SiteSums, power: float) -> Amounts:
    """L times that power of a."""
    counts = sites.counts
    is_filled = counts.lengths > 0
    values = counts.x[counts.starts[:-1][is_filled]].repeat(counts.lengths[is_filled])  # the root's
    np.divide(counts.x, values, out=values)
    if power != 1:
        values **= power
    values = counts.weighted(values)
    return Amounts(EntryValues(values, values), counts.sum(values))


def terms(pairs: Pairs, weight: Array) -> tuple[PairTerms, PairTerms]:
    """Of the shared branches' lengths, and of their number.

    Branches that have the same species of the pair below them count as one.
    """
    classes, lengths = pairs.sites.once(_classes_and_lengths)
    of_lengths, of_number = np.zeros((2, len(pairs), 3, 3))
    weighted_sums.class_tables(pairs.walk(classes), pairs.walk(lengths).x, of_lengths, of_number)
    first, second = (JointCounts(np.moveaxis(each, 0, -1)) for each in (of_lengths, of_number))
    return PairTerms(first, weight, None), PairTerms(second, weight, None)


def _classes_and_lengths(sites: SiteSums) -> tuple[EntryValues, EntryValues]:
    counts = sites.counts
    assert isinstance(counts, Branches)
    classes = coded_counts(sites, "class")[1] - np.uint8(1)
    classes += np.uint8(weighted_sums.CONTINUES) * counts.continue_their_parents()
    return EntryValues(classes, classes), EntryValues(*coded_counts(sites, "weight"))
