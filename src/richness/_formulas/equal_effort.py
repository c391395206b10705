"""What subsamples of equal effort can expect to have in common, with no random draws.

A subsample of m from n holds a species of the count x with the chance p = 1 − C(n − x, m)/C(n, m).
A site can then expect S = Σ p species, and several sites A = Σ Π p in common. Each similarity is a
ratio of such expectations. On a tree the sums are over branches, each times its length.
"""

import numpy as np

from richness._formulas import rarefaction
from richness._formulas.diversity.hypergeometric import log_miss
from richness._formulas.diversity.sample import Sample
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.intervals import Fit
from richness._formulas.uncertainty.notes import NO_VALUE, Note, most_serious
from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._stats.pairs.equal_effort import ExpectedMinima
from richness._stats.pairs.pairing import EntryValues
from richness._stats.pairs.sums import Pairs
from richness._stats.set_sums import SetSums
from richness._stats.site_sums import SiteSums


class Subsamples:
    """One of each site. A site with too little effort has the note ``undefined``."""

    def __init__(self, sums: SiteSums, settings: Settings, may_extrapolate: bool) -> None:
        self.sums = sums
        self.sites = sites = sums.frequencies
        self.of_species = sums.counts.weight is None
        species = sites if self.of_species else sums.counts.of_species().frequencies()
        self.sample = Sample(species, settings)
        n = sites.design.effort
        m, note = self._efforts(settings)
        is_beyond = m > n
        if may_extrapolate and self.of_species and sites.design.kind == "abundance":
            beyond = most_serious(
                intervals.site_note(sites),
                Note.BIAS_CORRECTED.where(sites.f2 == 0),
                Note.FAR_EXTRAPOLATION.where(m > 2 * n),
            )
        else:
            beyond = np.full(len(sites), Note.UNDEFINED)
        empty = Note.EMPTY.where(sites.observed == 0)
        self.note = most_serious(note, beyond * is_beyond, empty)
        self.m = np.where(self.note < NO_VALUE, m, 0)

    @classmethod
    def of(cls, sums: SiteSums, settings: Settings, may_extrapolate: bool = False) -> "Subsamples":
        return sums.once(cls, settings.without_variance(), may_extrapolate)

    def _efforts(self, settings: Settings) -> tuple[Array, Array]:
        """Each site's m, and its note."""
        site = np.arange(len(self.sites))
        if settings.coverage is None:
            return np.full(len(site), settings.effort), np.zeros(len(site), np.int8)
        target = np.full(len(site), settings.coverage)
        m = rarefaction.effort_for_coverage(self.sample, site, target)
        return m, most_serious(
            intervals.site_note(self.sample.sites),
            Note.CLIPPED.where(rarefaction.coverage(self.sample, site, m) > target + ROUNDING),
            Note.UNDEFINED.where(np.isnan(m)),
        )

    def note_of(self, sets: SetSums) -> Array:
        """The most serious of each set's members."""
        return -sets.least(-self.note[sets.members])

    def _chance_within(self, x: Array) -> Array:
        """p for each distinct count, at no more than the site's effort. It is linear between m."""
        n = self.sites.design.effort[self.sites.site]
        m = np.minimum(self.m[self.sites.site], n)
        below = -np.expm1(log_miss(n, x, np.floor(m)))
        if not (part := m % 1).any():
            return below
        return below + part * (-np.expm1(log_miss(n, x, np.ceil(m))) - below)

    @cached
    def _chance(self) -> Array:
        """Past n, the singletons also stand for the species that would be new."""
        sites = self.sites
        further = self.m - sites.design.effort
        new = -self.sample.f0.value * np.expm1(further * self.sample.log_decay.value)
        for_each_singleton = np.where((further > 0) & (sites.f1 > 0), new / sites.f1, 0)
        return self._chance_within(sites.k) + (sites.k == 1) * for_each_singleton[sites.site]

    @cached
    def richness(self) -> Array:
        """S."""
        if self.of_species:
            expected = self.sites.sum(self._chance)
        else:
            expected = self.sums.counts.sum(self.chances.first)
        return np.where(self.note < NO_VALUE, expected, np.nan)

    @cached
    def chances(self) -> EntryValues:
        p = self._chance[self.sums.frequency_of_entry]
        return EntryValues(self.sums.counts.weighted(p), p)

    @cached
    def losses(self) -> tuple[Array, Array]:
        """For each entry x Δ and x Δ², where Δ = p(x) − p(x − 1)."""
        x = self.sites.k
        change = self._chance - self._chance_within(x - 1)
        entry = self.sums.frequency_of_entry
        return (x * change)[entry], (x * change**2)[entry]

    @cached
    def own_losses(self) -> list[Array]:
        """Each site's sums of those."""
        return [self.sums.counts.sum(each) for each in self.losses]

    @cached
    def shared_losses(self) -> list[tuple[EntryValues, EntryValues]]:
        """x Δ p′, x Δ² p′ and x Δ² p′², for a pair's first site and for its second."""
        once, squared = self.losses
        p = self.chances.first
        factors = [(once, p), (squared, p), (squared, p**2)]
        return [(EntryValues(own, other), EntryValues(other, own)) for own, other in factors]


def expected(sets: SetSums, settings: Settings) -> Fit:
    """A = Σ Π p. Past a site's effort, a singleton has p = 1 + (f0/f1)(1 − B^(m − n)).

    References
    ----------
    For pairs within the samples, the sum behind the NESS indices of Grassle and Smith (1976).
    The extrapolation is this project's own, and is not published. It is held at the least S.
    Variance: none.
    """
    subsamples = Subsamples.of(sets.sites, settings, may_extrapolate=True)
    fit = Fit(sets.sum_of_products(subsamples.chances), note=subsamples.note_of(sets))
    return intervals.clip(fit, 0, sets.least(subsamples.richness[sets.members]))


def jaccard(pairs: Pairs, settings: Settings) -> Fit:
    """A/V, where V = S1 + S2 − A.

    References
    ----------
    Measure: Hu and Satten (2021), to the first order.
    Variance: ``_jaccard_variance``, for species' abundances.
    """
    subsamples = Subsamples.of(pairs.sites, settings)
    shared = pairs.sum_of_products(subsamples.chances)
    pooled = pairs.total(subsamples.richness[pairs.members]) - shared
    fit = Fit(shared / pooled, note=subsamples.note_of(pairs))
    has_variance = subsamples.of_species and pairs.design.kind == "abundance"
    if settings.with_variance and not settings.n_boot and has_variance:
        return fit._replace(variance=_jaccard_variance(pairs, subsamples, shared, pooled))
    return fit


def _jaccard_variance(pairs: Pairs, subsamples: Subsamples, shared: Array, pooled: Array) -> Array:
    """Σ x g² − (Σ x g)²/n over both sites. This project's own, and not published.

    g = Δ (A − (A + V) p′)/V² is the change when a species loses one count, and p′ is its chance at
    the other site.
    """
    own, own_squared = (each[pairs.members] for each in subsamples.own_losses)
    with_p, squared_with_p, squared_with_pp = (
        np.stack([pairs.sum_of_products(side) for side in sides])
        for sides in subsamples.shared_losses
    )
    both = shared + pooled
    first = shared * own - both * with_p
    second = shared**2 * own_squared - 2 * shared * both * squared_with_p
    second += both**2 * squared_with_pp
    return np.maximum(pairs.total(second - first**2 / pairs.design.effort), 0) / pooled**4


def sorensen(pairs: Pairs, settings: Settings) -> Fit:
    """2A/(S1 + S2), which is 2J/(1 + J) for Jaccard's J.

    References
    ----------
    Measure: Sørensen (1948), of the expectations of Hu and Satten (2021).
    Variance: Jaccard's, by the delta method.
    """
    fit = jaccard(pairs, settings)
    j = fit.estimate
    return fit._replace(estimate=2 * j / (1 + j), variance=fit.variance * (2 / (1 + j) ** 2) ** 2)


def bray_curtis(pairs: Pairs, settings: Settings) -> Fit:
    """2 Σ E min(X, Y) over the two subsamples' expected totals, each m U/n.

    References
    ----------
    Measure: Bray and Curtis (1957). For abundance it is the exact mean over all the subsamples.
    Variance: by bootstrap.
    """
    m = settings.effort
    in_common = pairs.sites.once(ExpectedMinima, m).of(pairs)
    totals = pairs.total(m * pairs.sites.weighted_total[pairs.members] / pairs.design.effort)
    return Fit(2 * in_common / totals, note=_too_shallow(pairs, settings))


def morisita_horn(pairs: Pairs, settings: Settings) -> Fit:
    """2 Σ (x/n)(y/n′)/(λ1 + λ2), where λ = 1/m + (1 − 1/m) Σ x(x − 1)/(n(n − 1)).

    References
    ----------
    Measure: Horn (1966).
    Variance: by bootstrap.
    """
    assert settings.effort is not None
    n = pairs.design.effort
    same_species = pairs.sites.coincidences[pairs.members] / np.maximum(n * (n - 1), 1)
    concentration = 1 / settings.effort + (1 - 1 / settings.effort) * same_species
    similarity = pairs.cross_products() / pairs.total(concentration)
    return Fit(similarity, note=_too_shallow(pairs, settings))


def _too_shallow(pairs: Pairs, settings: Settings) -> Array:
    return Note.UNDEFINED.where(pairs.any(pairs.sites.counts.design.effort < settings.effort))
