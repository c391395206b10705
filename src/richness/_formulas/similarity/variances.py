"""Variances over new samples, for the similarity measures that are smooth in the counts.

Each is the corrected jackknife of ``new_sample``, summed over the sites of a set. It is NaN where
a site's values are not counts, and where the sites have no species in common.
"""

import numpy as np

from richness._formulas.similarity import morisita
from richness._formulas.uncertainty import delta
from richness._formulas.uncertainty.new_sample import corrected_jackknife
from richness._stats.arrays import Array
from richness._stats.set_sums import Changes, SetSums


def of_morisita_horn(sets: SetSums) -> Array:
    return _of_products(sets, morisita.morisita_of_products, corrected=False)


def of_morisita(sets: SetSums) -> Array:
    return _of_products(sets, morisita.morisita_of_products, corrected=True)


def of_regional_overlap(sets: SetSums) -> Array:
    return _of_products(sets, morisita.overlap_of_products, corrected=False)


def of_regional_overlap_est(sets: SetSums) -> Array:
    return _of_products(sets, morisita.overlap_of_products, corrected=True)


def of_horn(sets: SetSums) -> Array:
    return _variance(sets, sets.mixing_changes()) / (sets.size * np.log(sets.size)) ** 2


def _of_products(sets: SetSums, formula: delta.Formula, corrected: bool) -> Array:
    """For a formula of c and W. A count then has Δ = a y + b p, y being the others' Σ p."""
    sites = sets.sites
    members = sets.members
    design = sets.design
    products = sets.products()
    sums = {"cross": sets.total(products.py), "within": morisita.within(sets, corrected)}
    slopes = delta.slopes(lambda **sums: formula(sets.size, **sums), sums)
    total = sets.member_totals
    a = 2 * sets.spread(slopes["cross"]) / total
    b = 2 * sets.spread(slopes["within"]) / total
    if corrected:
        b *= design.effort / (design.effort - 1)

    # Sums of w x times y, p y and y². The weight w is linear in p.
    scale = total / (1 - design.inverse_units)
    decline = total * design.inverse_units
    wxy = scale * (products.py - decline * products.ppy)
    wxpy = scale * (products.ppy - decline * products.pppy)
    wxyy = scale * (products.pyy - decline * products.ppyy)

    # Two counts at this site, or one here and one at another, whose weight is taken to be alike.
    both_here = sites.weighted_count_pairs[members] * (b / total) ** 2
    others_step = (sets.spread(sets.total(1 / total)) - 1 / total) / (sets.spread(sets.size) - 1)
    mean_weight = np.where(products.py > 0, wxy / (total * products.py), 0)
    one_elsewhere = a**2 * wxy * others_step * mean_weight / 2

    _, wxp, wxpp = sites.weighted_powers
    changes = Changes(
        plain=total * (a * products.py + b * sites.concentration[members]),
        weighted=a * wxy + b * wxp[members],
        squares=a**2 * wxyy + 2 * a * b * wxpy + b**2 * wxpp[members],
        second_order=both_here + one_elsewhere,
    )
    return _variance(sets, changes)


def _variance(sets: SetSums, changes: Changes) -> Array:
    """The measures are of proportions, so only Δ less its mean over a site's counts matters."""
    sites = sets.sites
    members = sets.members
    mean = changes.plain / sets.member_totals
    weights = sites.weighted_powers[0][members]
    first = changes.squares - 2 * mean * changes.weighted + mean**2 * weights
    variance = corrected_jackknife(sets.total(first), sets.total(changes.second_order))
    # Sites with no species in common would get 0, which new samples need not bear out.
    nothing_in_common = sets.total(changes.squares) == 0
    return np.where(sets.any(~sites.has_counts) | nothing_in_common, np.nan, variance)
