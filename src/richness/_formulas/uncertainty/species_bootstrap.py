"""Draws, with replacement, of the estimated shared species, seen or not (Chao et al. 2000)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty import resampling
from richness._stats.arrays import Array, sum_by
from richness._stats.counts import Counts, Design

MOST_DRAWS = 2.0**62  # that NumPy's integers can hold


def species_replicates(
    matrix: Array, design: Design, estimate: float, cutoffs: Array | None, settings: Settings
) -> Iterator[Counts]:
    """Batches of replicates of a sites-by-species matrix: the sites of one after those of another.

    With ``cutoffs`` only the rare shared species are drawn, and the efforts follow the draw, as in
    the paper. Without, all the shared species are drawn, at fixed efforts.
    """
    random = resampling.generator(matrix, design, settings)
    shared = matrix[:, (matrix > 0).all(axis=0)]
    is_drawn = np.all(shared <= (np.inf if cutoffs is None else cutoffs[:, None]), axis=0)
    n_seen = int(is_drawn.sum())
    n_kept = int((~is_drawn).sum())
    n_draws = max(round(min(estimate, MOST_DRAWS)) - n_kept, n_seen, 1)
    # The last class holds all the unseen species, which leave no trace in a replicate.
    chances = np.append(np.full(n_seen, 1 / n_draws), 1 - n_seen / n_draws)

    for size in resampling.batch_sizes(settings.n_boot, shared.size):
        copies = np.ones((size, shared.shape[1]), np.int64)
        copies[:, is_drawn] = random.multinomial(n_draws, chances, size)[:, :-1]
        yield _with_copies(shared, copies, design, efforts_follow=cutoffs is not None)


def _with_copies(shared: Array, copies: Array, design: Design, efforts_follow: bool) -> Counts:
    """A replicate for each row of ``copies``, which says how many times it has each species."""
    n_replicates, n_species = copies.shape
    n_sites = len(shared)
    replicate, original = np.divmod(np.arange(copies.size).repeat(copies.ravel()), n_species)
    column = np.arange(len(original)) - np.searchsorted(replicate, replicate)
    tables = np.zeros((n_replicates, n_sites, column.max(initial=0) + 1))
    tables[replicate, :, column] = shared[:, original].T

    design = design.take(np.tile(np.arange(n_sites), n_replicates))
    if efforts_follow:
        totals = [sum_by(replicate, counts[original], n_replicates) for counts in shared]
        gained = np.stack(totals, axis=1) - shared.sum(axis=1)
        design = replace(design, effort=design.effort + gained.ravel())
    return Counts.from_dense(tables.reshape(n_replicates * n_sites, -1), design)
