"""What a line's numbers look like, if not like counts of a species.

Each sign comes with the chance that a common species, counted at random, would show it too.
"""

import math
from typing import NamedTuple

import numpy as np

from richness._runtime.late_imports import special
from richness._stats.arrays import Array

YEARS = (1800, 2050)
LEAST_CONSTANT = 3  # a line of 1s or 2s needs many values before it is remarkable
MANY_VALUES = 8
MOSTLY = 0.6  # the share of a line's values that are the same, if most are
HIGHEST_POISSON_CHANCE = 0.37  # of any one count above 0: 1/e
DWARFING = 5000  # times the largest count
SUM_TOLERANCE = 1e-3  # a total of rounded fractions may be off by this share
FRACTIONS = "has fractions, among whole counts"


class Sign(NamedTuple):
    chance: float
    description: str


def strongest(values: Array, *, of_counts: bool) -> Sign | None:
    """The least likely of the signs that the values show.

    Only whole counts of individuals have a known spread. Without ``of_counts``, a line is not
    judged by how little it varies.
    """
    if len(values) < 2:
        return None
    found = [counts_upward(values), looks_like_years(values)]
    if of_counts:
        found += [barely_varies(values), mostly_one_value(values), counts_in_rounds(values)]
    return min((sign for sign in found if sign is not None), default=None)


def is_whole(values: Array) -> bool:
    return values.dtype.kind != "f" or bool(np.all(values == np.floor(values)))


def _chance_of_a_value(typical: float) -> float:
    """About how often a Poisson count of this mean takes its likeliest value."""
    return min(1 / math.sqrt(2 * math.pi * max(typical, 1)), HIGHEST_POISSON_CHANCE)


def counts_upward(values: Array) -> Sign | None:
    """As an id does: by equal steps, or mostly by 1. Its rows may have been shuffled."""
    if len(values) < 3 or not is_whole(values):
        return None
    if float(values.max()) - float(values.min()) < len(values) - 1:  # so some value repeats
        return None
    in_order = bool(np.all(np.diff(values) > 0))
    steps = np.diff(np.sort(values))
    regular = int(np.sum(steps == 1)) if np.ptp(steps) else len(steps)
    if steps.min() == 0 or 2 * regular <= len(steps) or not (in_order or len(values) >= 5):
        return None
    if not in_order and not np.all(steps == 1):
        return None
    step_chance = _chance_of_a_value(4 * float(np.median(values)))
    return Sign(step_chance ** (regular - 2 * (not in_order)), "counts upward")


def counts_in_rounds(values: Array) -> Sign | None:
    """As a visit's number does: 1, 2, 3, 1, 2, 3, or 1, 1, 2, 2, 3, 3."""
    highest = int(values.max())
    if highest < 2 or len(values) < 2 * highest or len(values) % highest:
        return None
    once = np.arange(1, highest + 1)
    times = len(values) // highest
    if np.array_equal(values, np.tile(once, times)) or np.array_equal(values, once.repeat(times)):
        return Sign(2 * (highest + 0.5) ** -float(len(values)), "counts upward in rounds")
    return None


def looks_like_years(values: Array) -> Sign | None:
    if is_whole(values) and YEARS[0] <= values.min() and values.max() <= YEARS[1]:
        return Sign(0.05 ** len(values), "looks like years")
    return None


def barely_varies(values: Array) -> Sign | None:
    """Less than Poisson counts do. Real counts vary more than those."""
    mean = float(values.mean())
    if values.min() == 0 or (mean < LEAST_CONSTANT and len(values) < MANY_VALUES):
        return None
    # Rounding to whole numbers alone would add a variance of 1/12.
    squares = float(((values - mean) ** 2).sum()) + (len(values) - 1) / 12
    chance = float(special.chdtr(len(values) - 1, squares / mean))
    if not np.ptp(values):
        return Sign(chance, "is constant")
    # Unless most values are the same, it takes a far smaller chance to tell it from a species.
    ties = np.unique(values, return_counts=True)[1].max() / len(values)
    if ties > MOSTLY:
        return Sign(chance, "barely varies")
    # A dominant species varies a little less than that where every sample has the same total.
    return Sign(20 * chance, "barely varies") if squares < 0.1 * mean * len(values) else None


def dwarfs(values: Array, largest_count: float) -> Sign | None:
    """As a map coordinate does: far above every count, and much the same everywhere."""
    if values.min() / DWARFING > largest_count and np.ptp(values) < values.min() / 2:
        return Sign(0.01, "dwarfs the counts")
    return None


def measured(values: Array) -> Sign | None:
    """Mostly fractions, which no count has. Classes of cover, such as 37.5, end in a half."""
    is_fraction = 2 * values != np.floor(2 * values)
    return Sign(0, FRACTIONS) if is_fraction.mean() >= 0.5 else None


def mostly_one_value(values: Array) -> Sign | None:
    """As an effort does that was cut short now and then: 100, 100, 40, 100."""
    distinct, uses = np.unique(values, return_counts=True)
    value = float(distinct[uses.argmax()])
    ties = int(uses.max())
    if values.min() == 0 or value < LEAST_CONSTANT or ties < max(3, MOSTLY * len(values)):
        return None
    log_ways = (
        math.lgamma(len(values) + 1) - math.lgamma(ties + 1) - math.lgamma(len(values) - ties + 1)
    )
    log_chance = log_ways + (ties - 1) * math.log(_chance_of_a_value(value))
    description = "is constant" if ties == len(values) else "is nearly always the same"
    return Sign(math.exp(min(log_chance, 0)), description)
