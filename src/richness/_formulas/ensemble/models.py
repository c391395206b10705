"""The models that the ``ensemble`` estimators average, and how many species they say were missed.

A model is a law for λ, the count that a species is expected to have in the sample. It has a
*shape* (a family and a spread) and a location. The method is this project's own: docs/ensemble.md
has the equations. The constants were set by simulation.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._runtime.late_imports import special
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, search_rows
from richness._stats.counts import LARGEST_RARE_COUNT, Design

LOCATIONS = np.arange(-7.25, 3.6, 0.25)  # of ln λ
SPREADS = (np.arange(8) + 0.5) / 8
LOG_RATES = np.linspace(-20, 9, 581)  # the values of ln λ over which a law is summed
FAMILY_PRIORS = {"lognormal": 2, "gamma": 1, "power law": 3, "two classes": 0.1}
N_SHAPES = len(FAMILY_PRIORS) * len(SPREADS)

# No sample counts for more than this many rare species. Every model is somewhat wrong, and a large
# sample would otherwise put all the weight on the least wrong one (Miller and Dunson 2019).
MOST_EVIDENCE = 100

# A model's prior is its share of rare species that are seen, 1/(1 + θ), to one of these powers.
# A species that was seen somewhere is seldom very rare, so it has the highest.
PRIOR_POWER_SITE = 0.6
PRIOR_POWER_SEEN_NOWHERE = 0.8
PRIOR_POWER_SEEN_ELSEWHERE = 2.0

POISSON_UNITS = 200  # with more sampling units than this, a rare count is as good as Poisson
ROWS_AT_A_TIME = 128  # their weights then stay in the processor's cache


class Models(NamedTuple):
    """Every model, in the order of rising θ."""

    log_chances: Array  # counts by models: ln P(a rare species that was seen has this count)
    miss_odds: Array  # θ: the chance of a count of 0 over that of a rare count
    shape: Array  # the number of each model's shape
    log_family_prior: Array
    density: Array  # each model's row of ``_densities``
    rare_chance: Array  # of a rare count, on the scale of that row


def missed_species(
    rare: Array, units: Array, scores: Array, prior_power: float, support: Array | None = None
) -> Array:
    """Quantiles of the number of species with a count of 0, over all the models.

    Given a model and R rare species, that number is Poisson with the mean θ · Gamma(R + ½).

    ``rare`` has a row of f1 to f10 for each group of species, and ``units`` is from
    :func:`model_units`. ``support``, from :func:`shape_support`, multiplies the prior.
    The result has a column for each normal score: 0 gives the median, and 1.96 the 97.5% point.
    """
    levels = special.ndtr(np.append(0, scores))
    odds = np.empty((len(rare), len(levels)))

    def find_odds(batch: tuple[Array, float]) -> None:
        rows, models = batch[0], models_for(batch[1])
        weights = model_weights(rare[rows], models, prior_power)
        if support is not None:
            weights *= support[rows].take(models.shape, axis=1)
        odds[rows] = weighted_quantiles(models.miss_odds, weights, levels)

    run_each(find_odds, list(batches(units)))
    return missed_from_odds(rare, odds, scores)


def missed_from_odds(rare: Array, odds: Array, scores: Array) -> Array:
    """The same, from a column of θ for its median and then one for each score."""
    # The square root of a count has a nearly constant variance: here (1 + θ)/4. On that scale the
    # uncertainty of the model and the chance within it add as squares.
    roots = np.sqrt((rare.sum(axis=1, keepdims=True) + 0.5) * odds)
    median = roots[:, :1]
    between_models = roots[:, 1:] - median
    within_model = scores * np.sqrt((1 + odds[:, :1]) / 4)
    distance = np.hypot(between_models, within_model)
    return np.maximum(median + np.sign(scores) * distance, 0) ** 2


def shape_support(rare: Array, units: Array) -> Array:
    """How well each shape explains each row of f1 to f10: its weight over its prior weight."""
    support = np.empty((len(rare), N_SHAPES))
    no_species = np.zeros((1, LARGEST_RARE_COUNT))
    for rows, n_units in batches(units):
        models = models_for(n_units)
        weights = model_weights(np.vstack([no_species, rare[rows]]), models, PRIOR_POWER_SITE)
        by_shape = weights.take(np.argsort(models.shape, kind="stable"), axis=1)
        totals = by_shape.reshape(len(weights), N_SHAPES, len(LOCATIONS)).sum(axis=2)
        support[rows] = totals[1:] / totals[0]
    return np.maximum(support, 1e-30)  # no shape is ruled out altogether


def model_units(design: Design) -> Array:
    """The number of units that each site's models need: infinite if its counts are Poisson."""
    if design.kind == "abundance":
        return np.full(design.effort.shape, np.inf)
    # Fewer than two units support no estimate, and get a note instead.
    return np.where(design.effort > POISSON_UNITS, np.inf, np.maximum(design.effort, 2))


def batches(units: Array) -> Iterator[tuple[Array, float]]:
    """Some rows that have the same number of units, and so the same models; and that number."""
    for value in np.unique(units):
        rows = np.flatnonzero(units == value)
        for start in range(0, len(rows), ROWS_AT_A_TIME):
            yield rows[start : start + ROWS_AT_A_TIME], float(value)


def model_weights(rare: Array, models: Models, prior_power: float) -> Array:
    """Rows by models: prior · exp(Σ f_k ln q_k / (1 + R/100)), up to a factor for each row."""
    evidence = rare / (1 + rare.sum(axis=1, keepdims=True) / MOST_EVIDENCE)
    # Unlike a matrix product, einsum rounds a row alike whichever rows come with it.
    log_weights = np.einsum("rk,km->rm", evidence, models.log_chances)
    log_weights += models.log_family_prior - prior_power * np.log1p(models.miss_odds)
    log_weights -= log_weights.max(axis=1, keepdims=True)
    # The floor keeps the weights clear of subnormal numbers, which are slow.
    return np.exp(np.maximum(log_weights, -300, out=log_weights), out=log_weights)


def weighted_quantiles(values: Array, weights: Array, levels: Array) -> Array:
    """Quantiles of rising ``values`` under each row of weights, linear between neighbours."""
    cumulative = np.cumsum(weights, axis=1)
    targets = levels * cumulative[:, -1:]
    above = np.maximum(search_rows(cumulative, targets), 1)
    low = np.take_along_axis(cumulative, above - 1, axis=1)
    high = np.take_along_axis(cumulative, above, axis=1)
    part = np.where(targets > low, (targets - low) / (high - low), 0)
    return values[above - 1] + part * (values[above] - values[above - 1])


@functools.cache
def models_for(units: float) -> Models:
    chances = _densities() @ _count_chances(units)
    rare_chance = chances[:, 1:].sum(axis=1)
    chances /= rare_chance[:, None]
    order = np.argsort(chances[:, 0], kind="stable")
    chances = np.maximum(chances[order], 1e-300)  # a count above the number of units has none
    shape = order // len(LOCATIONS)
    family_prior = np.array(list(FAMILY_PRIORS.values()))[shape // len(SPREADS)]
    return Models(
        log_chances=np.ascontiguousarray(np.log(chances[:, 1:]).T),
        miss_odds=chances[:, 0],
        shape=shape,
        log_family_prior=np.log(family_prior),
        density=order,
        rare_chance=rare_chance[order],
    )


def odds_of_finding(models: Models, extra: float) -> Array:
    """θ(t) for t = 1 + ``extra``: the part of each model's θ that so much more effort finds."""
    return _chances_of_finding(extra)[models.density] / models.rare_chance


@functools.cache
def _chances_of_finding(extra: float) -> Array:
    rate = np.exp(LOG_RATES)
    return _densities() @ (np.exp(-rate) * -np.expm1(-extra * rate))


@functools.cache
def _densities() -> Array:
    """Models by ``LOG_RATES``: the density of ln λ, up to a factor. Locations vary fastest."""
    s = SPREADS[:, None, None]
    z = LOG_RATES - LOCATIONS[:, None]
    log_density = {
        "lognormal": -((z / (2.5 * s)) ** 2) / 2,
        "gamma": (z - np.exp(z)) / (2 * s**2),
        "power law": np.where(z > -1.001, -3 * (1 - s) ** 2 * z, -np.inf),  # from z = −1 up
        "two classes": np.logaddexp(-((z / 0.3) ** 2) / 2, -(((z + 1 + 4 * s) / 0.3) ** 2) / 2),
    }
    rows = np.stack([log_density[family] for family in FAMILY_PRIORS]).reshape(-1, len(LOG_RATES))
    return np.exp(rows - rows.max(axis=1, keepdims=True))


def _count_chances(units: float) -> Array:
    """``LOG_RATES`` by the counts 0 to 10: Poisson, or binomial with 1 − exp(−λ/n) in a unit."""
    rate = np.exp(LOG_RATES)[:, None]
    k = np.arange(LARGEST_RARE_COUNT + 1)
    if np.isinf(units):
        return np.exp(-rate) * rate**k / special.factorial(k)
    absent = np.exp(-rate / units)
    present = -np.expm1(-rate / units)
    return special.binom(units, k) * present**k * absent ** np.maximum(units - k, 0)
