"""The difference between the means of two groups of sites, with the sites as replicates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.intervals import Columns, Fit
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._runtime.late_imports import special
from richness._stats.arrays import Array, sum_by


class Means(NamedTuple):
    """For each group."""

    n: Array
    mean: Array
    variance: Array  # of the mean
    note: Array

    def take(self, groups: Array) -> Means:
        return Means(*(field[groups] for field in self))


def group_means(sites: Fit, group: Array, n_groups: int) -> Means:
    """Over the sites that have a value. A lone site can only give its own sampling variance."""
    known = np.isfinite(sites.estimate)
    has_species = np.bincount(group[sites.note != Note.EMPTY], minlength=n_groups) > 0
    group = group[known]
    values = sites.estimate[known]
    n = np.bincount(group, minlength=n_groups)
    mean = sum_by(group, values, n_groups) / n
    among_sites = sum_by(group, (values - mean[group]) ** 2, n_groups) / (n - 1) / n
    within_site = sum_by(group, sites.variance[known], n_groups)
    note = most_serious(
        Note.EMPTY.where(~has_species),
        Note.UNDEFINED.where(n == 0),
        Note.NO_REPLICATES.where(n == 1),
    )
    np.maximum.at(note, group, sites.note[known])
    return Means(n, mean, np.where(n == 1, within_site, among_sites), note)


def welch_test(first: Means, second: Means, level: float) -> Columns:
    """The result for the second mean less the first, and its ``p_value`` (Welch 1947).

    With v for the variance of a mean, t = difference/√(v1 + v2) has (v1 + v2)²/Σ v²/(n − 1)
    degrees of freedom. The sampling variance of a lone site is taken as known.
    """
    difference = second.mean - first.mean
    variance = first.variance + second.variance
    # Sites that all agree give no measure of chance, and a test would claim certainty.
    constant = variance <= (ROUNDING * np.maximum(first.mean, second.mean)) ** 2
    variance = np.where(constant, np.nan, variance)
    noise = sum(np.where(g.n > 1, g.variance**2 / (g.n - 1), 0) for g in (first, second))
    degrees = np.minimum(variance**2 / noise, 1e10)  # as good as infinite
    margin = special.stdtrit(degrees, (1 + level) / 2) * np.sqrt(variance)
    note = most_serious(first.note, second.note, Note.NO_VARIATION.where(constant))
    fit = Fit(difference, variance, note, interval=(difference - margin, difference + margin))
    p_value = 2 * special.stdtr(degrees, -np.abs(difference) / np.sqrt(variance))
    return intervals.normal_result(fit, 0, -np.inf, np.inf) | {"p_value": p_value}


def holm(p_values: Array) -> Array:
    """Each row's p-values, adjusted for their number (Holm 1979). NaN is no test.

    The i-th smallest of m is multiplied by m − i + 1, and raised to the one before if need be.
    """
    order = np.argsort(p_values, axis=1)  # NaN sorts last
    remaining = np.isfinite(p_values).sum(axis=1, keepdims=True) - np.arange(p_values.shape[1])
    rising = np.maximum.accumulate(np.take_along_axis(p_values, order, 1) * remaining, axis=1)
    adjusted = np.empty_like(p_values)
    np.put_along_axis(adjusted, order, np.minimum(rising, 1), 1)
    return adjusted


def paired_means(
    sites: Fit, block: Array, group: Array, cell_of_block: Array, pairs: tuple[Array, Array]
) -> tuple[Means, Means]:
    """For each cell and pair of groups, their means over the blocks that have both.

    The second has the variance of the mean difference, and the first has none. Welch's test of the
    two is then the paired t test.
    """
    n_groups = max(group.max(), *(side.max() for side in pairs)) + 1
    in_blocks = group_means(sites, block * n_groups + group, len(cell_of_block) * n_groups)
    first, second = (in_blocks.mean.reshape(-1, n_groups)[:, side].ravel() for side in pairs)
    owner = (cell_of_block[:, None] * len(pairs[0]) + np.arange(len(pairs[0]))).ravel()
    size = (cell_of_block.max() + 1) * len(pairs[0])

    def over_blocks(values: Array) -> Means:
        in_both = np.where(np.isnan(first + second), np.nan, values)
        no_error = np.full(len(values), np.nan)  # so one block gives no test
        return group_means(Fit(in_both, no_error, np.zeros(len(values), np.int8)), owner, size)

    variance = over_blocks(second - first).variance
    return (
        over_blocks(first)._replace(variance=np.zeros(size)),
        over_blocks(second)._replace(variance=variance),
    )
