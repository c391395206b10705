"""Bootstraps. Their replicates are encoded counts, so any formula can be run on them again."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from richness._arrays import Array, sum_by
from richness._formulas.chao import unseen
from richness._formulas.sample import Sample, sample_coverage
from richness._formulas.settings import Settings
from richness._options import check_limit
from richness._stats.counts import Counts, Design, small_sample_factor

# From replicates, site after site, to a row of values for each replicate.
OnReplicates = Callable[[Counts], Array]

BATCH = 2**20  # counts drawn at a time
RUN = 10  # replicates from one placing of the unseen species


class Resampled(NamedTuple):
    """For each column of a statistic."""

    variance: Array  # over the replicates
    mean: Array  # of the replicates
    truth: Array  # if asked for: on the expected counts that the replicates were drawn from

    def take(self, rows: Array | slice) -> Resampled:
        return Resampled(self.variance[rows], self.mean[rows], self.truth[rows])


def over_assemblage(
    matrix: Array,
    design: Design,
    settings: Settings,
    statistic: OnReplicates,
    *,
    truth: bool = False,
) -> Resampled:
    """A statistic over samples of an estimated assemblage (Chao et al. 2014).

    ``matrix`` is sites by species, with no empty site. A site's unseen species are placed at
    random among those that it lacks and those that all the sites lack. One placing would leave the
    error to luck, and a new one for each replicate would add variance that sampling does not have.
    So there is one for each short run of replicates, and the variance is pooled within runs.
    """
    several = len(matrix) > 1
    replicates, truths = [], []
    for drawn, expected in _samples(matrix, design, settings):
        tables = np.concatenate([drawn, expected]) if truth else drawn
        repeated = design.take(np.tile(np.arange(len(matrix)), len(tables)))
        values = statistic(Counts.from_dense(tables.reshape(-1, tables.shape[2]), repeated))
        replicates.append(values[: len(drawn)])
        truths.append(values[len(drawn) :])
    values = np.concatenate(replicates)
    variance = _variance(values, RUN if several else len(values))
    return Resampled(variance, _mean(values), _mean(np.concatenate(truths)))


def over_shared_species(
    matrix: Array,
    design: Design,
    estimate: float,
    cutoffs: Array | None,
    settings: Settings,
    statistic: OnReplicates,
) -> Array:
    """The variance over draws, with replacement, of the estimated shared species, seen or not.

    This is the bootstrap of Chao et al. (2000). With ``cutoffs`` only the rare shared species are
    drawn and the efforts follow the draw, as there. Without, all are drawn at fixed efforts.
    """
    batches = _draws(matrix, design, estimate, cutoffs, settings)
    values = np.concatenate([statistic(batch) for batch in batches])
    return _variance(values, len(values))


def _mean(values: Array) -> Array:
    """Of each column, over the rows that have a value."""
    valid = np.isfinite(values)
    return np.where(valid, values, 0).sum(axis=0) / valid.sum(axis=0)


def _variance(values: Array, run: int) -> Array:
    """Of each column, within runs of rows, over the replicates that have a value."""
    valid, starts = np.isfinite(values), np.arange(0, len(values), run)
    sizes = np.add.reduceat(valid.astype(np.int64), starts)
    means = np.add.reduceat(np.where(valid, values, 0), starts) / sizes
    squares = np.where(valid, values - means[np.arange(len(values)) // run], 0) ** 2
    return squares.sum(axis=0) / np.maximum(sizes - 1, 0).sum(axis=0)


def _samples(matrix: Array, design: Design, settings: Settings) -> Iterator[tuple[Array, Array]]:
    """Batches of replicates by sites by species, and the expected counts of each run of them."""
    random, n = generator(matrix, design, settings), design.effort
    sites = Counts.from_dense(matrix, design).frequencies()
    n_unseen = np.ceil(Sample(sites, settings).f0.value - 1e-9)
    missing_mass = sites.total / n * (1 - sample_coverage(sites, settings))
    t = matrix / n[:, None]
    missed = t * np.exp(n[:, None] * np.log1p(-t))
    shrink = np.where(missing_mass > 0, missing_mass / missed.sum(axis=1), 0)
    seen = np.clip(t - shrink[:, None] * missed, 0, 1)

    pooled = matrix.sum(axis=0)
    factor = small_sample_factor(n.sum(), settings.small_sample)
    pooled_unseen = unseen((pooled == 1).sum() * 1.0, (pooled == 2).sum() * 1.0, factor)
    extra = int(max(np.ceil(pooled_unseen - 1e-9), (n_unseen - (matrix == 0).sum(axis=1)).max()))
    cells = len(matrix) * (matrix.shape[1] + extra)
    check_assemblage(cells)
    seen = np.pad(seen, ((0, 0), (0, extra)))
    absent = np.pad(matrix == 0, ((0, 0), (0, extra)), constant_values=True)

    for size in _batch_sizes(settings.n_boot, cells):
        drawn = np.zeros((size, *seen.shape), np.int64)
        runs = -(-size // RUN)
        expected = np.tile(seen * n[:, None], (runs, 1, 1))
        for s in range(len(matrix)):
            here, free, hidden = ~absent[s], np.flatnonzero(absent[s]), int(n_unseen[s])
            p = np.append(seen[s, here], np.full(hidden, missing_mass[s] / max(hidden, 1)))
            if design.kind == "abundance":
                sample = random.multinomial(int(n[s]), p / p.sum(), size)
            else:
                sample = random.binomial(int(n[s]), np.minimum(p, 1), (size, len(p)))
            drawn[:, s, here] = sample[:, : len(p) - hidden]
            places = np.tile(free, (runs, 1))
            places = random.permuted(places, axis=1) if len(matrix) > 1 else places
            replicate = np.arange(size)
            drawn[replicate[:, None], s, places[replicate // RUN, :hidden]] = sample[
                :, len(p) - hidden :
            ]
            expected[np.arange(runs)[:, None], s, places[:, :hidden]] = n[s] * p[len(p) - hidden :]
        yield drawn, expected


def _draws(
    matrix: Array, design: Design, estimate: float, cutoffs: Array | None, settings: Settings
) -> Iterator[Counts]:
    random, n_sites = generator(matrix, design, settings), len(matrix)
    shared = matrix[:, (matrix > 0).all(axis=0)]
    drawn = np.all(shared <= (np.inf if cutoffs is None else cutoffs[:, None]), axis=0)
    n_drawn = int(drawn.sum())
    population = max(round(min(estimate, 2.0**62)) - int((~drawn).sum()), n_drawn, 1)
    p = np.append(np.full(n_drawn, 1 / population), 1 - n_drawn / population)
    for size in _batch_sizes(settings.n_boot, shared.size):
        copies = np.ones((size, shared.shape[1]), np.int64)
        copies[:, drawn] = random.multinomial(population, p, size)[:, :-1]
        replicate, species = np.divmod(np.arange(copies.size).repeat(copies.ravel()), len(drawn))
        column = np.arange(len(species)) - np.searchsorted(replicate, replicate)
        dense = np.zeros((size, n_sites, column.max(initial=0) + 1))
        dense[replicate, :, column] = shared[:, species].T
        repeated = design.take(np.tile(np.arange(n_sites), size))
        if cutoffs is not None:
            totals = np.stack([sum_by(replicate, row[species], size) for row in shared], axis=1)
            effort = repeated.effort + (totals - shared.sum(axis=1)).ravel()
            repeated = Design(design.kind, effort, repeated.population)
        yield Counts.from_dense(dense.reshape(size * n_sites, -1), repeated)


def check_assemblage(cells: float) -> None:
    what, remedy = "counts in one bootstrap replicate", "Use the analytic error (n_boot=0)"
    check_limit("max_assemblage", cells, what, remedy)


def _batch_sizes(n_boot: int, cells: int) -> Iterator[int]:
    size = RUN * max(min(BATCH // max(cells, 1), 1000) // RUN, 1)
    return (min(size, n_boot - done) for done in range(0, n_boot, size))


def generator(matrix: Array, design: Design, settings: Settings) -> np.random.Generator:
    """A stream that depends on the seed and these counts alone.

    A site's error is then the same whatever the layout, the other sites, or the chunks.
    """
    data = np.concatenate([matrix.ravel(), design.effort]).astype("<f8").tobytes()
    digest = int.from_bytes(hashlib.blake2b(data, digest_size=16).digest(), "little")
    return np.random.default_rng([settings.seed, digest])
