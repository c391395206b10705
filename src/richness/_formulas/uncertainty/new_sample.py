"""The variance of a statistic over new samples of the same effort from the same assemblage.

Let Δ be the change in the statistic when a species loses one count, and Δ₂ the change in Δ when
it loses a second. The jackknife's variance is J1 = Σ x (Δ − mean Δ)², and J2 = Σ C(x, 2) Δ₂² is
the first term of its excess. docs/methods.md derives their use, under "Errors of a new sample".
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from richness._formulas.uncertainty import delta
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._stats.site_sums import count_weight

# A count above this loses a share of itself instead of 1, or rounding would swamp Δ₂.
LARGEST_UNIT_STEP = 1000


@dataclass(frozen=True)
class Statistic:
    """A value for each site, and what a species of each count adds to it, to first order.

    ``influence`` has a column for each entry of ``sites``, and three rows: what the species adds,
    Δ and Δ₂. It is None when nobody will ask for a variance.
    """

    sites: Frequencies
    value: Array
    influence: Array | None

    def take(self, site: Array, points: Frequencies) -> Statistic:
        """At some of the sites, with repeats. ``points`` is ``sites.take(site)``."""
        if self.influence is None:
            return Statistic(points, self.value[site], None)
        return Statistic(points, self.value[site], self.influence[:, self.sites.entries(site)])

    def variance(self) -> Array:
        """Over new samples."""
        sites = self.sites
        if self.influence is None:
            return np.full(len(sites), np.nan)
        added, change, second_change = self.influence
        x = sites.k
        # Where all counts are equal the jackknife sees no variance, though a new sample has some.
        equal = (sites.lengths == 1) & (sites.design.kind == "abundance")
        if sites.design.kind == "abundance":  # what one species loses, the others gain
            mean = sites.sum(x * change) / sites.total
            added = added - x * mean[sites.site]
            change = change - np.where(equal & (sites.f1 > 0), 0, mean)[sites.site]
        inverse_units = sites.design.inverse_units[sites.site]
        first = sites.sum(x * count_weight(x, inverse_units) * change**2)
        pairs_of_counts = x * (x - 1) / 2 * count_weight(x - 1, inverse_units) ** 2
        second = sites.sum(pairs_of_counts * second_change**2)
        variance = np.where(
            equal & (sites.observed > 1), first + second, corrected_jackknife(first, second)
        )
        # Without singletons the loss of one count loses no species, though a new sample can.
        from_misses = sites.sum(variance_of_being_seen(sites) * added**2)
        return np.where(sites.f1 == 0, np.maximum(variance, from_misses), variance)

    def colwell_variance(self, richness: Array) -> Array:
        """Over new draws of ``richness`` species: (24) of Chao and Chiu, from Colwell et al."""
        assert self.influence is not None
        added = self.influence[0]
        return delta.variance(self.sites.sum(added), self.sites.sum(added**2), richness)


def variance_of_being_seen(sites: Frequencies) -> Array:
    """For each entry, P(1 − P), where a new sample misses the species with the chance P.

    P = (1 − x/(n + 1))^n. With x/n, a species that makes up the whole sample could not be missed.
    """
    n = sites.design.effort[sites.site]
    missed = np.exp(n * np.log1p(-sites.k / (n + 1)))
    return missed * (1 - missed)


def corrected_jackknife(first: Array, second: Array) -> Array:
    """J1/(1 + J2/J1): the first two terms, J1 − J2, in a form that is never negative."""
    return np.where(first <= 0, 0, first / (1 + second / first))


def species_sum(sites: Frequencies, term: Callable[[Array], Any], with_variance: bool) -> Statistic:
    """Σ term(x) over each site's species. ``term`` takes a count for each entry of ``sites``."""
    x = sites.k
    whole = np.asarray(term(x), dtype=np.float64)
    if not with_variance:
        return Statistic(sites, sites.sum(whole), None)
    step = np.ceil(x / LARGEST_UNIT_STEP)
    less_one = np.where(x > step, term(np.maximum(x - step, 1)), 0)
    less_two = np.where(x > 2 * step, term(np.maximum(x - 2 * step, 1)), 0)
    change = (whole - less_one) / step
    second_change = (whole - 2 * less_one + less_two) / step**2
    return Statistic(sites, sites.sum(whole), np.stack([whole, change, second_change]))


def derived(formula: delta.Formula, **arguments: Statistic) -> Statistic:
    """A formula of other statistics of the same sites. See ``delta`` for what it may contain."""
    values = {name: argument.value for name, argument in arguments.items()}
    first = next(iter(arguments.values()))
    if first.influence is None:
        return Statistic(first.sites, formula(**values), None)
    influence = np.zeros_like(first.influence)
    for name, slope in delta.slopes(formula, values).items():
        influence += slope[first.sites.site] * arguments[name].influence
    return Statistic(first.sites, formula(**values), influence)


def joined(sites: Frequencies, chosen: Array, first: Statistic, second: Statistic) -> Statistic:
    """From a statistic of the ``chosen`` sites, a mask, and one of all the others."""
    value = np.empty(len(sites))
    value[chosen] = first.value
    value[~chosen] = second.value
    if first.influence is None:
        return Statistic(sites, value, None)
    influence = np.empty((3, len(sites.k)))
    entries = chosen[sites.site]
    influence[:, entries] = first.influence
    influence[:, ~entries] = second.influence
    return Statistic(sites, value, influence)
