"""How many new species t times the effort will find, by the models of the ensemble.

The method is this project's own: docs/ensemble.md has the equations. No step lets a result fall
as t rises, and none lets one site's result depend on another's.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._formulas.ensemble import models
from richness._runtime.late_imports import special
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies

FARTHEST_CHECKED = 20  # times the effort, against real surveys

# The quantiles of θ(t) are found at these values of t − 1, and joined by straight lines.
# The usual multiples are among them, and at the last every model has found all its species.
KNOTS = np.union1d(np.arange(FARTHEST_CHECKED), 2 ** (np.arange(-32, 161) / 4))

# The weights use at most 100 species' evidence. So many singletons give the first slope of the
# curve better than the models do, which are then asked only how it bends.
MANY_SINGLETONS = 200

PRIOR_UNITS = 4  # the usual clumping counts for as much as so many of a site's own units
RUN = 32  # models; it divides their number
SHARPNESS = 16  # of the bend by which a forecast stays under the ensemble's total


class Basis(NamedTuple):
    """What the odds of a site's models depend on."""

    n_units: float
    per_singleton: bool  # whether they count new species for each singleton, or each rare species


def new_species(sites: Frequencies, times: Array, clumping: Array, scores: Array) -> Array:
    """Quantiles of the number of species still to be found, by site, multiple and normal score.

    ``times`` has a row of multiples for each site. The first score must be 0, for the median.
    """
    rare = sites.rare()
    found = np.empty((*times.shape, len(scores)))

    def forecast_batch(batch: tuple[Array, Basis]) -> None:
        rows, basis = batch
        found[rows] = _new_species(rare[rows], basis, times[rows], clumping[rows], scores)

    run_each(forecast_batch, list(_batches(sites, times)), "Forecasting")
    return found


def clumping_of_units(uniques: Array, n_units: Array, squares: Array | None) -> Array:
    """φ: the variance of the number of new species in a unit, over its mean. At least 1.

    The units of real surveys differ in their rates of new species by about as much as the mean
    rate m, which gives φ = 1 + m. Where the units are known, the spread of the uniques among them
    corrects that. ``squares`` is the sum over the units of their squared numbers of uniques.
    """
    mean = np.where(uniques > 0, uniques / n_units, 0)
    usual = 1 + mean
    if squares is None:
        return usual
    dispersion = squares / mean - uniques  # Σ (u − m)²/m, with n − 1 degrees of freedom
    return np.fmax((PRIOR_UNITS * usual + dispersion) / (PRIOR_UNITS + n_units - 1), 1)


def _batches(sites: Frequencies, times: Array) -> Iterator[tuple[Array, Basis]]:
    """Sites of one basis. They have like multiples too, and so need few knots."""
    units = models.model_units(sites.design)
    by_multiple = np.argsort(times[:, 0])
    has_many = sites.f1[by_multiple] >= MANY_SINGLETONS
    for per_singleton in (False, True):
        chosen = by_multiple[has_many == per_singleton]
        for rows, n_units in models.batches(units[chosen]):
            yield chosen[rows], Basis(n_units, per_singleton)


def _new_species(rare: Array, basis: Basis, times: Array, clumping: Array, scores: Array) -> Array:
    levels = special.ndtr(scores)
    own = models.models_for(basis.n_units)
    weights = models.model_weights(rare, own, models.PRIOR_POWER_SITE)
    miss_odds = models.weighted_quantiles(own.miss_odds, weights, np.append(0.5, levels))
    missed = models.missed_from_odds(rare, miss_odds, scores)

    # The ensemble's prior holds down a total that no sample limits. A forecast is limited by its
    # effort, and that prior would only make it run low.
    weights *= (1 + own.miss_odds) ** models.PRIOR_POWER_SITE
    extra = np.column_stack([times - 1, np.full(len(times), KNOTS[-1])])
    odds = _odds_quantiles(weights, basis, extra, levels)
    counted = rare[:, 0] if basis.per_singleton else rare.sum(axis=1)
    species = _with_chance(odds, counted, clumping, scores)
    return _bent_under(species[:, :-1], limit=species[:, -1:], ceiling=missed[:, None])


def _odds_quantiles(weights: Array, basis: Basis, extra: Array, levels: Array) -> Array:
    """Quantiles of θ(t) under each row of weights, for each t − 1 in that row of ``extra``."""
    place = np.interp(extra, KNOTS, np.arange(len(KNOTS)))
    before, after = np.floor(place).astype(int), np.ceil(place).astype(int)
    at_knots = np.empty((len(weights), len(KNOTS), len(levels)))
    by_model = np.ascontiguousarray(weights.T)
    for knot in np.union1d(before, after):
        order, odds = _ranked_models(basis, float(KNOTS[knot]))
        # Always one model's value: one between two models could fall when a third passes them.
        at_knots[:, knot] = odds[_ranks_at(levels, by_model, order)]
    row = np.arange(len(weights))[:, None]
    low, high = at_knots[row, before], at_knots[row, after]
    return low + (place - before)[..., None] * (high - low)


def _ranks_at(levels: Array, by_model: Array, order: Array) -> Array:
    """For each site and level, how many models in this order have less of the weight than that.

    ``by_model`` has the weights, models by sites. A running sum over all the models is slow, so
    this first finds the right run of models, and then the place within it.
    """
    site = np.arange(by_model.shape[1])[:, None]
    runs = by_model.take(order, axis=0).reshape(-1, RUN, len(site))
    totals = runs.sum(axis=1).T
    ends = np.cumsum(totals, axis=1)
    targets = levels * ends[:, -1:]
    run = (ends[:, None] >= targets[..., None]).argmax(axis=2)
    rest = targets - (ends - totals)[site, run]
    within = np.cumsum(runs[run, :-1, site], axis=2)
    return run * RUN + (within < rest[..., None]).sum(axis=2)


@functools.lru_cache(maxsize=512)
def _ranked_models(basis: Basis, extra: float) -> tuple[Array, Array]:
    """The models in the order of rising θ(t), and those values."""
    own = models.models_for(basis.n_units)
    odds = models.odds_of_finding(own, extra)
    if basis.per_singleton:
        odds /= np.exp(own.log_chances[0])
    order = np.argsort(odds, kind="stable")
    # With fewer digits a curve that has levelled off is level, and rounding cannot make it dip.
    return order, odds[order].astype(np.float32)


def _with_chance(odds: Array, counted: Array, clumping: Array, scores: Array) -> Array:
    """From quantiles of θ(t) to those of the new species.

    As in the ensemble, errors add as squares on the scale of square roots. There are three: which
    model holds, how many species the sample happened to count, and the luck of the next sample.
    """
    expected = counted[:, None, None] + 0.5
    roots = np.sqrt(expected * odds)
    median = roots[..., :1]
    luck = np.abs(scores) * np.sqrt(clumping[:, None, None] / 4)
    relative_error = np.minimum(luck / np.sqrt(expected), np.where(scores < 0, 1, np.inf))

    # Luck alone would put the upper end at one species, however small the chance of finding any.
    fading = np.sqrt(np.minimum(roots**2 / special.ndtr(-scores), 1))
    upper = median + np.hypot(np.hypot(roots - median, relative_error * median), fading * luck)

    # Below the median the first two add as logarithms, or the end could fall as the median rises.
    log_error = np.hypot(np.log(median / roots), np.log1p(-relative_error))
    lowest_mean = np.where(roots > 0, median * np.exp(-log_error), 0)
    lower = np.maximum(median - np.hypot(median - lowest_mean, luck), 0)
    return np.where(scores < 0, lower, upper) ** 2


def _bent_under(species: Array, limit: Array, ceiling: Array) -> Array:
    """A curve that rises to ``limit``, bent so as to rise to ``ceiling`` if that is lower."""
    excess = np.fmax(1 - (ceiling / limit) ** SHARPNESS, 0)
    bent = (species**-SHARPNESS + excess * ceiling**-SHARPNESS) ** (-1 / SHARPNESS)
    return np.where(ceiling > 0, np.fmin(bent, ceiling), 0)
