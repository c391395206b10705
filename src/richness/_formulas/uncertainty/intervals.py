"""From an estimate and its variance to the columns of a result."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.new_sample import variance_of_being_seen
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._stats.set_sums import SetSums

Columns = dict[str, Array]
RESULT = ("estimate", "se", "lower", "upper", "note")


class Fit(NamedTuple):
    """What an estimator returns. An estimate that is not finite is noted as undefined later."""

    estimate: Array
    variance: Any = np.nan
    note: Any = np.int8(Note.NONE)
    census: Any = False  # where the whole population was counted
    interval: tuple[Array, Array] | None = None  # its own ends, if not made from the variance

    def replaced(self, where: Array, other: Fit) -> Fit:
        """This fit, with the other's values in some rows. Neither has an interval of its own."""
        return Fit(
            np.where(where, other.estimate, self.estimate),
            np.where(where, other.variance, self.variance),
            np.where(where, other.note, self.note),
            np.where(where, other.census, self.census),
        )


def site_note(sites: Frequencies, from_singletons: bool = True) -> Array:
    """What holds for a site whatever is estimated."""
    return most_serious(
        Note.EMPTY.where(sites.observed == 0),
        Note.UNDEFINED.where(sites.design.effort == 1),
        Note.NO_SINGLETONS.where((sites.f1 == 0) & from_singletons),
    )


def set_note(sets: SetSums, estimated: bool) -> Array:
    """What holds for a set of sites whatever is computed."""
    note = Note.EMPTY.where(sets.any(sets.sites.observed == 0))
    if estimated:
        single = sets.any(sets.sites.counts.design.effort == 1)
        return most_serious(note, Note.UNDEFINED.where(single))
    return note


def settle(fit: Fit, observed: Array, note: Array) -> Fit:
    """Hold a number of species at or above the observed one, and blank it where it has no value."""
    failed = ~np.isfinite(fit.estimate) & (fit.note < NO_VALUE)
    note = most_serious(
        note,
        fit.note,
        Note.UNDEFINED.where(failed),
        Note.CLIPPED.where(fit.estimate < observed * (1 - 1e-12)),
    )
    estimate = np.maximum(fit.estimate, observed)
    if np.any(fit.census):
        counted = fit.census & (note != Note.EMPTY)
        estimate = np.where(counted, observed, estimate)
        note = note * ~counted
    estimate[note >= NO_VALUE] = np.nan
    return fit._replace(estimate=estimate, note=note)


def clip(fit: Fit, lowest: Any, highest: Any) -> Fit:
    """Hold a value within its range, with a note if it was outside by more than rounding."""
    held = np.clip(fit.estimate, lowest, highest)
    failed = ~np.isfinite(fit.estimate) | np.isnan(held)
    moved = held != fit.estimate
    if moved.any():  # seldom, so most calls are spared the arithmetic
        moved = np.abs(held - fit.estimate) > ROUNDING * np.maximum(held, 1)
    note = most_serious(fit.note, Note.CLIPPED.where(moved), Note.UNDEFINED.where(failed))
    return fit._replace(estimate=np.where(note >= NO_VALUE, np.nan, held), note=note)


def richness_result(fit: Fit, sites: Frequencies, z: float, bootstrapped: bool) -> Columns:
    """The result for a settled estimate of richness."""
    if fit.interval is not None:
        return _result(fit, *fit.interval)
    result = _log_interval(fit, sites.observed, z)
    none_unseen = (fit.estimate == sites.observed) & np.logical_not(fit.census)
    if len(complete := np.flatnonzero(none_unseen & (sites.f1 == 0))):
        # Nothing was seen just once, so the interval rests on the chance, e^-k, that a species
        # seen k times would have been missed.
        own = sites.take(complete)
        missed = np.exp(-own.k)
        variance = own.sum(missed - missed**2) - own.sum(own.k * missed) ** 2 / own.total
        se = result["se"][complete] if bootstrapped else np.sqrt(np.maximum(variance, 0))
        seen = 1 - own.sum(missed) / own.observed
        result["se"][complete] = se
        result["lower"][complete] = np.maximum(own.observed, (own.observed - z * se) / seen)
        result["upper"][complete] = (own.observed + z * se) / seen
    if len(at_floor := np.flatnonzero(none_unseen & (sites.f1 > 0))):
        # The estimate is the observed number, and so varies at least as much as that does.
        own = sites.take(at_floor)
        se = np.fmax(result["se"][at_floor], np.sqrt(own.sum(variance_of_being_seen(own))))
        result["se"][at_floor] = se
        result["upper"][at_floor] = own.observed + z * se
    return result


def shared_result(fit: Fit, observed: Array, z: float) -> Columns:
    """The result for a settled estimate of shared species."""
    if fit.interval is not None:
        return _result(fit, *fit.interval)
    result = _log_interval(fit, observed, z)
    no_rare = (fit.estimate == observed) & np.logical_not(fit.census)
    result["se"][no_rare] = result["upper"][no_rare] = np.nan
    result["note"] = most_serious(fit.note, Note.NO_RARE_SHARED.where(no_rare))
    return result


def result_above(fit: Fit, floor: Array, z: float) -> Columns:
    """With an interval in which the part above the floor is log-normal."""
    fit = fit._replace(note=most_serious(fit.note, Note.UNDEFINED.where(np.isnan(fit.estimate))))
    ends = _log_interval(fit, np.minimum(floor, fit.estimate), z)
    upper = np.maximum(ends["upper"], fit.estimate + z * ends["se"])  # if little is above it
    return _result(fit, np.where(np.isnan(upper), np.nan, ends["lower"]), upper)


def _log_interval(fit: Fit, observed: Array, z: float) -> Columns:
    """Chao's (1987) interval, in which the number of unseen species is log-normal."""
    unseen = fit.estimate - observed
    variance = np.where(np.isnan(unseen), np.nan, np.where(fit.census, 0.0, fit.variance))
    ratio = np.where(unseen == 0, 1, np.exp(z * np.sqrt(np.log1p(variance / unseen**2))))
    return {
        "estimate": fit.estimate,
        "se": np.sqrt(variance),
        "lower": observed + unseen / ratio,
        "upper": observed + unseen * ratio,
        "note": fit.note,
    }


def skewed_like_richness(fit: Fit, q: float, richness: Columns, at_zero: Array, z: float) -> Fit:
    """With an interval that goes from that of richness, at order 0, to the normal one, at 1.

    ``at_zero`` is the limit of the fit's variance at order 0. A part of the variance, which fades
    as q rises, is put down to the unseen species, and that part takes the margins of richness.
    """
    from_unseen = (1 - q) * np.minimum(fit.variance, at_zero)
    weight = np.where(at_zero > 0, from_unseen / at_zero, 0)
    below, above = (
        np.sqrt(z**2 * (fit.variance - from_unseen) + weight * margin**2)
        for margin in (
            np.maximum(richness["estimate"] - richness["lower"], 0),
            richness["upper"] - richness["estimate"],
        )
    )
    return fit._replace(interval=(fit.estimate - below, fit.estimate + above))


def normal_result(fit: Fit, z: float, lowest: Any, highest: Any) -> Columns:
    """The result with the fit's interval or else estimate ± z·se, within the possible values."""
    note = most_serious(fit.note, Note.UNDEFINED.where(~np.isfinite(fit.estimate)))
    margin = z * np.sqrt(fit.variance)
    lower, upper = fit.interval or (fit.estimate - margin, fit.estimate + margin)
    return _result(fit._replace(note=note), np.maximum(lower, lowest), np.minimum(upper, highest))


def _result(fit: Fit, lower: Array, upper: Array) -> Columns:
    """The columns, blank where the note says so. The interval always holds the estimate."""
    blank = fit.note >= NO_VALUE
    estimate = np.where(blank, np.nan, fit.estimate)
    return {
        "estimate": estimate,
        "se": np.where(blank, np.nan, np.sqrt(fit.variance)),
        "lower": np.minimum(lower, estimate),
        "upper": np.maximum(upper, estimate),
        "note": fit.note,
    }


def blanked(result: Columns, where: Array) -> Columns:
    """The result, made undefined in some rows."""
    blank = {name: np.where(where, np.nan, result[name]) for name in RESULT[:-1]}
    return result | blank | {"note": most_serious(result["note"], Note.UNDEFINED.where(where))}
