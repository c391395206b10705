"""What formulas ask about two sites on a tree.

A branch has the length L, and a and b are the shares of the two sites' totals below it.
"""

import numpy as np

from richness._stats.arrays import Array
from richness._stats.branches import TreeCounts
from richness._stats.kernels import weighted_sums
from richness._stats.pairs.branch_amounts import LENGTH, ROOT_OF_SHARE, SHARE, Amount
from richness._stats.pairs.joint_counts import JointCounts, PairTerms
from richness._stats.pairs.pairing import EntryValues, coded_counts
from richness._stats.pairs.sums import ROUNDING_OF_A_SUM, IndexedPairs, Pairs
from richness._stats.site_sums import SiteSums


def of_lengths(pairs: IndexedPairs) -> tuple[Array, Array]:
    """PD1 + PD2, and J, the length that they share."""
    return _totals_and_minima(pairs, LENGTH)


def of_shares(pairs: IndexedPairs) -> tuple[Array, Array]:
    """Σ L (a + b), and Σ L min(a, b)."""
    return _totals_and_minima(pairs, SHARE)


def of_damped_shares(pairs: IndexedPairs) -> tuple[Array, Array]:
    """The same, with each branch's term divided by √(a + b)."""
    overlap, least = np.zeros((2, len(pairs)))
    weighted_sums.damped(*pairs.branch_walk(ROOT_OF_SHARE), overlap, least)
    both = pairs.total(pairs.branch_amounts(ROOT_OF_SHARE).totals[pairs.members]) - overlap
    return both, np.where(2 * least > both * (1 - ROUNDING_OF_A_SUM), both / 2, least)


def _totals_and_minima(pairs: IndexedPairs, amount: Amount) -> tuple[Array, Array]:
    totals = pairs.branch_amounts(amount).totals
    return pairs.total(totals[pairs.members]), pairs.branch_minima(amount, totals)


def terms(pairs: Pairs, weight: Array) -> tuple[PairTerms, PairTerms]:
    """Of the shared branches' lengths, and of their number.

    Branches that have the same species of the pair below them count as one.
    """
    classes, lengths = pairs.sites.once(_classes_and_lengths)
    tables = np.zeros((2, len(pairs), 3, 3))
    weighted_sums.class_tables(pairs.walk(classes), pairs.walk(lengths).x, *tables)
    first, second = (JointCounts(np.moveaxis(each, 0, -1)) for each in tables)
    return PairTerms(first, weight, None), PairTerms(second, weight, None)


def _classes_and_lengths(sites: SiteSums) -> tuple[EntryValues, EntryValues]:
    counts = sites.counts
    assert isinstance(counts, TreeCounts)
    classes = coded_counts(sites, "class")[1] - np.uint8(1)
    classes += np.uint8(weighted_sums.CONTINUES) * counts.continue_their_parents()
    return EntryValues(classes, classes), EntryValues(counts.weight[counts.species], classes)
