"""Bootstrap replicates, as encoded counts that any formula can be run on again."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from richness._arrays import Array, sum_by
from richness._formulas import hill
from richness._formulas.chao import unseen
from richness._formulas.settings import Settings
from richness._options import check_limit
from richness._stats.counts import Counts, Design

T = TypeVar("T")

BATCH = 2**20  # counts drawn at a time


def variance(batches: Iterable[T], statistic: Callable[[T], Array]) -> Array:
    """The variance of a statistic, of shape (replicates, values), where it has a value."""
    count = mean = squares = np.zeros(1)
    for batch in batches:
        values = statistic(batch)
        valid = np.isfinite(values)
        size = valid.sum(axis=0)
        centre = np.where(valid, values, 0).sum(axis=0) / np.maximum(size, 1)
        spread = (np.where(valid, values - centre, 0) ** 2).sum(axis=0)
        weight = size / np.maximum(count + size, 1)
        squares = squares + spread + (centre - mean) ** 2 * count * weight
        count, mean = count + size, mean + (centre - mean) * weight
    return np.where(count > 1, squares / (count - 1), np.nan)


def from_assemblage(matrix: Array, design: Design, settings: Settings) -> Iterator[Counts]:
    """Samples of an estimated assemblage (Chao et al. 2014), replicate after replicate.

    ``matrix`` is sites by species, with no empty site. Each site's unseen species fall, anew in
    each replicate, on the species that it lacks and on those that all the sites lack.
    """
    random, n = _generator(matrix, design, settings), design.effort
    sites = Counts.from_dense(matrix, design).frequencies()
    n_unseen = np.ceil(hill.unseen_species(sites, settings) - 1e-9)
    missing_mass = sites.total / n * (1 - hill.sample_coverage(sites, settings))
    t = matrix / n[:, None]
    missed = t * np.exp(n[:, None] * np.log1p(-t))
    shrink = np.where(missing_mass > 0, missing_mass / missed.sum(axis=1), 0)
    seen = np.clip(t - shrink[:, None] * missed, 0, 1)

    pooled = matrix.sum(axis=0)
    factor = Design(design.kind, n.sum(), n.sum()).small_sample_factor(settings.small_sample)
    pooled_unseen = unseen((pooled == 1).sum() * 1.0, (pooled == 2).sum() * 1.0, factor)
    extra = int(max(np.ceil(pooled_unseen - 1e-9), (n_unseen - (matrix == 0).sum(axis=1)).max()))
    cells = len(matrix) * (matrix.shape[1] + extra)
    check_assemblage(cells)
    seen = np.pad(seen, ((0, 0), (0, extra)))
    absent = np.pad(matrix == 0, ((0, 0), (0, extra)), constant_values=True)

    for size in _batch_sizes(settings.n_boot, cells):
        drawn = np.zeros((size, *seen.shape), np.int64)
        for s in range(len(matrix)):
            here, free, hidden = ~absent[s], np.flatnonzero(absent[s]), int(n_unseen[s])
            p = np.append(seen[s, here], np.full(hidden, missing_mass[s] / max(hidden, 1)))
            if design.kind == "abundance":
                sample = random.multinomial(int(n[s]), p / p.sum(), size)
            else:
                sample = random.binomial(int(n[s]), np.minimum(p, 1), (size, len(p)))
            drawn[:, s, here] = sample[:, : len(p) - hidden]
            placed = np.zeros((size, len(free)), np.int64)
            placed[:, :hidden] = sample[:, len(p) - hidden :]
            drawn[:, s, free] = random.permuted(placed, axis=1) if len(matrix) > 1 else placed
        repeated = design.take(np.tile(np.arange(len(matrix)), size))
        yield Counts.from_dense(drawn.reshape(size * len(matrix), -1), repeated)


def from_shared_species(
    matrix: Array, design: Design, estimate: float, cutoffs: Array | None, settings: Settings
) -> Iterator[Counts]:
    """Draw the estimated number of shared species, seen or not, with replacement.

    This is the bootstrap of Chao et al. (2000). With ``cutoffs`` only the rare shared species are
    drawn and the efforts follow the draw, as there. Without, all are drawn at fixed efforts.
    """
    random, n_sites = _generator(matrix, design, settings), len(matrix)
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
        # A last species for each site alone keeps a replicate that shares nothing from being empty.
        dense = np.zeros((size, n_sites, column.max(initial=0) + 1 + n_sites))
        dense[replicate, :, column] = shared[:, species].T
        dense[:, :, -n_sites:] = np.eye(n_sites)
        repeated = design.take(np.tile(np.arange(n_sites), size))
        if cutoffs is not None:
            totals = np.stack([sum_by(replicate, row[species], size) for row in shared], axis=1)
            effort = repeated.effort + (totals - shared.sum(axis=1)).ravel()
            repeated = Design(design.kind, effort, repeated.population)
        yield Counts.from_dense(dense.reshape(size * n_sites, -1), repeated)


def check_assemblage(cells: float) -> None:
    what, ways_out = "counts in one bootstrap replicate", "Use the analytic error (n_boot=0)"
    check_limit("max_assemblage", cells, what, ways_out)


def _batch_sizes(n_boot: int, cells: int) -> Iterator[int]:
    size = max(min(BATCH // max(cells, 1), 1000), 1)
    return (min(size, n_boot - done) for done in range(0, n_boot, size))


def _generator(matrix: Array, design: Design, settings: Settings) -> np.random.Generator:
    """A stream that depends on the seed and these counts alone.

    A site's error is then the same whatever the layout, the other sites, or the chunks.
    """
    data = np.concatenate([matrix.ravel(), design.effort]).astype("<f8").tobytes()
    digest = int.from_bytes(hashlib.blake2b(data, digest_size=16).digest(), "little")
    return np.random.default_rng([settings.entropy, digest])
