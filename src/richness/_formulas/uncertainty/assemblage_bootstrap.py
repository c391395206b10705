"""New samples from an estimate of the assemblage (Chao et al. 2014)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._formulas.diversity.sample import Sample, sample_coverage
from richness._formulas.estimate.chao import unseen
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import resampling
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.resampling import RUN_LENGTH
from richness._stats.arrays import Array
from richness._stats.counts import Counts, Design, small_sample_factor


class Batch(NamedTuple):
    drawn: Array  # replicates by sites by species
    expected: Array  # for each run of the replicates, the counts that they were drawn around


class Assemblage:
    """The chances of some sites' species, seen and unseen. No site may be empty.

    A site's unseen species are placed at random among those that it lacks and those that all the
    sites lack. One placing would leave the error to luck, and a new one for each replicate would
    add variance that sampling does not have. So there is one for each short run of replicates,
    and the variance of several sites' statistics is to be pooled within runs.
    """

    def __init__(self, matrix: Array, design: Design, settings: Settings) -> None:
        self.design = design
        self.n_boot = settings.n_boot
        self.random = resampling.generator(matrix, design, settings)

        sites = Counts.from_dense(matrix, design).frequencies()
        self.n_unseen = _rounded_up(Sample(sites, settings.without_variance()).f0.value)
        self.unseen_mass = sites.total / design.effort * (1 - sample_coverage(sites, settings))

        pooled = matrix.sum(axis=0)
        f1, f2 = (np.sum(pooled == k, dtype=float) for k in (1, 2))
        needed = (self.n_unseen - (matrix == 0).sum(axis=1)).max()
        n_new = int(new_species(f1, f2, design.effort.sum(), needed, settings))
        resampling.check_assemblage(len(matrix) * (matrix.shape[1] + n_new))
        new_columns = ((0, 0), (0, n_new))
        self.chances = np.pad(_seen_chances(matrix, design.effort, self.unseen_mass), new_columns)
        self.is_seen = np.pad(matrix > 0, new_columns)

    def batches(self) -> Iterator[Batch]:
        return map(self.batch, resampling.batch_sizes(self.n_boot, self.chances.size))

    def batch(self, size: int) -> Batch:
        n_runs = -(-size // RUN_LENGTH)
        batch = Batch(
            drawn=np.zeros((size, *self.chances.shape), np.int64),
            expected=np.tile(self.chances * self.design.effort[:, None], (n_runs, 1, 1)),
        )
        for site in range(len(self.chances)):
            self._draw_site(site, batch.drawn[:, site], batch.expected[:, site])
        return batch

    def as_counts(self, tables: Array) -> Counts:
        """Tables of these sites by species, as the sites of one after those of another."""
        n_tables, n_sites, n_species = tables.shape
        design = self.design.take(np.tile(np.arange(n_sites), n_tables))
        return Counts.from_dense(tables.reshape(-1, n_species), design)

    def _draw_site(self, site: int, drawn: Array, expected: Array) -> None:
        """Fill in one site's replicates, and the expected counts of its unseen species."""
        n = self.design.effort[site]
        is_seen = self.is_seen[site]
        n_seen = int(is_seen.sum())
        n_unseen = int(self.n_unseen[site])
        unseen_chances = np.full(n_unseen, self.unseen_mass[site] / max(n_unseen, 1))
        chances = np.append(self.chances[site, is_seen], unseen_chances)
        if self.design.kind == "abundance":
            counts = self.random.multinomial(int(n), chances / chances.sum(), len(drawn))
        else:
            shape = (len(drawn), len(chances))
            counts = self.random.binomial(int(n), np.minimum(chances, 1), shape)

        places = np.tile(np.flatnonzero(~is_seen), (len(expected), 1))
        if len(self.chances) > 1:  # for one site it does not matter which species is which
            places = self.random.permuted(places, axis=1)
        places = places[:, :n_unseen]
        replicate = np.arange(len(drawn))
        drawn[:, is_seen] = counts[:, :n_seen]
        drawn[replicate[:, None], places[replicate // RUN_LENGTH]] = counts[:, n_seen:]
        expected[np.arange(len(expected))[:, None], places] = n * unseen_chances


def _seen_chances(matrix: Array, effort: Array, unseen_mass: Array) -> Array:
    """t (1 − λ (1 − t)^n) for t = x/n, where λ frees the mass of the unseen species."""
    t = matrix / effort[:, None]
    missed = t * np.exp(effort[:, None] * np.log1p(-t))
    shrinkage = np.where(unseen_mass > 0, unseen_mass / missed.sum(axis=1), 0)
    return np.clip(t - shrinkage[:, None] * missed, 0, 1)


def new_species(f1: Array, f2: Array, effort: Array, needed: Array, settings: Settings) -> Array:
    """Room for the pooled sample's unseen species, and for as many as any one site needs."""
    in_pool = unseen(f1, f2, small_sample_factor(effort, settings.small_sample))
    return np.maximum(_rounded_up(in_pool), needed)


def _rounded_up(species: Array) -> Array:
    return np.ceil(species - ROUNDING)
