"""Bootstrap intervals for the corrected similarity measures, which allow for the bias that is left.

Those measures make up only part of what a sample hides, so estimate ± z·se can miss the truth
every time. These intervals start from the observed form, and add the range of its shortfall.
The multiples were set by simulation: see docs/methods.md and tests/simulations/coverage.py.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from richness._formulas.ensemble import estimators
from richness._formulas.ensemble.missed_species import share_present
from richness._formulas.settings import Settings
from richness._formulas.similarity import shares
from richness._formulas.uncertainty import resampling
from richness._stats.arrays import Array
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums

Interval = tuple[Array, Array]

# The least and the most that the observed form falls short, as multiples of its shortfall in the
# bootstrap. A sample's noise makes the bootstrap's assemblages less alike than the real ones, and
# noise hides most where species are equally common, above all from Bray-Curtis.
HORN_SHORTFALL = (0.75, 1.3)
BRAY_CURTIS_SHORTFALL = (0.75, 2.5)
LEAST_SHARES_SHORTFALL = 0.4  # of abundance_jaccard and abundance_sorensen


class Resampled(NamedTuple):
    """A measure over the bootstrap of each pair or set."""

    variance: Array  # over the replicates
    mean: Array  # of the replicates
    truth: Array  # on the expected counts that the replicates were drawn around

    @classmethod
    def of(cls, of_replicates: Array, of_expected: Array) -> Resampled:
        """From a row of values for each replicate, and one for each run's expected counts."""
        return cls(
            variance=resampling.replicate_variance(of_replicates, resampling.RUN_LENGTH),
            mean=resampling.replicate_mean(of_replicates),
            truth=resampling.replicate_mean(of_expected),
        )

    def take(self, rows: Array | slice) -> Resampled:
        return Resampled(self.variance[rows], self.mean[rows], self.truth[rows])


class Bootstrapped(NamedTuple):
    estimate: Array
    variance: Array
    observed: Array  # the observed form of the measure
    observed_replicates: Resampled


def of_horn_est(found: Bootstrapped, sets: SetSums, settings: Settings) -> Interval:
    return _from_shortfall(found, settings, *HORN_SHORTFALL)


def of_bray_curtis_est(found: Bootstrapped, sets: SetSums, settings: Settings) -> Interval:
    return _from_shortfall(found, settings, *BRAY_CURTIS_SHORTFALL)


def of_chao_sorensen(found: Bootstrapped, pairs: Pairs, settings: Settings) -> Interval:
    ceiling = shares.sorensen_of_shares(*_highest_shares(pairs, settings))
    return _up_to_ceiling(found, ceiling, settings)


def of_chao_jaccard(found: Bootstrapped, pairs: Pairs, settings: Settings) -> Interval:
    ceiling = shares.jaccard_of_shares(*_highest_shares(pairs, settings))
    return _up_to_ceiling(found, ceiling, settings)


def of_sorensen_est(found: Bootstrapped, sets: SetSums, settings: Settings) -> Interval:
    quantiles = estimators.sorensen_ranges(sets, [estimators.PAIR_REACH * settings.z])
    return _around_ensemble(found, quantiles, settings)


def of_jaccard_est(found: Bootstrapped, sets: SetSums, settings: Settings) -> Interval:
    quantiles = estimators.sorensen_ranges(sets, [estimators.PAIR_REACH * settings.z])
    return _around_ensemble(found, estimators.jaccard_from_sorensen(quantiles, sets), settings)


def _from_shortfall(found: Bootstrapped, settings: Settings, least: float, most: float) -> Interval:
    shortfall = _shortfall(found)
    margin = _observed_margin(found, settings)
    lower = found.observed + np.minimum(least * shortfall, most * shortfall) - margin
    upper = found.observed + np.maximum(least * shortfall, most * shortfall) + margin
    return lower, upper


def _shortfall(found: Bootstrapped) -> Array:
    """What the observed form lacks, if it is the same share of the truth as in the bootstrap."""
    replicates = found.observed_replicates
    ratio = np.where(replicates.mean > 0, replicates.truth / replicates.mean, 1)
    return np.minimum(found.observed * (ratio - 1), 1 - found.observed)  # the truth is at most 1


def _observed_margin(found: Bootstrapped, settings: Settings) -> Array:
    return settings.z * np.sqrt(found.observed_replicates.variance)


def _up_to_ceiling(found: Bootstrapped, ceiling: Array, settings: Settings) -> Interval:
    """For the share of individuals in common. It reaches at least the ensemble's ``ceiling``."""
    least = LEAST_SHARES_SHORTFALL * _shortfall(found)
    lower = found.observed + least - _observed_margin(found, settings)
    # The correction is a ratio of small counts, whose error grows with it: hence the log scale.
    log_se = np.sqrt(np.log1p(found.variance / found.estimate**2))
    on_log_scale = found.estimate * np.exp(settings.z * log_se)
    return lower, np.fmax(on_log_scale, _upper(found, ceiling, settings))


def _highest_shares(pairs: Pairs, settings: Settings) -> Array:
    """V for each member, with as many of its species at the other site as the ensemble allows."""
    score = np.array([estimators.PAIR_REACH * settings.z])
    at_the_other = share_present(pairs, score)[::-1, :, 0]
    seen = shares.seen_shares(pairs)
    return seen + at_the_other * (1 - seen)


def _around_ensemble(found: Bootstrapped, quantiles: Array, settings: Settings) -> Interval:
    """For the share of species in common, which a sample can overstate as well as understate."""
    median, _, ceiling = quantiles.T
    lowest = np.minimum(np.minimum(found.observed, found.estimate), median)
    return lowest - _observed_margin(found, settings), _upper(found, ceiling, settings)


def _upper(found: Bootstrapped, ceiling: Array, settings: Settings) -> Array:
    return np.maximum(found.estimate + settings.z * np.sqrt(found.variance), ceiling)
