"""What the bootstraps share. Their replicates are encoded counts, which any formula can take."""

import hashlib
from collections.abc import Iterator

import numpy as np

from richness._formulas.settings import Settings
from richness._runtime.interrupting import stop_if_cancelled
from richness._runtime.options import check_limit
from richness._stats.arrays import Array
from richness._stats.counts import Design

MOST_COUNTS_IN_A_BATCH = 2**20
MOST_REPLICATES_IN_A_BATCH = 1000
# A *run* is the replicates from one placing of the unseen species. A batch holds whole runs.
RUN_LENGTH = 10


def generator(matrix: Array, design: Design, settings: Settings) -> np.random.Generator:
    """A stream that depends on the seed and these counts alone.

    A site's error is then the same whatever the layout, the other sites, or the chunks.
    """
    data = np.concatenate([matrix.ravel(), design.effort]).astype("<f8").tobytes()
    digest = int.from_bytes(hashlib.blake2b(data, digest_size=16).digest(), "little")
    return np.random.default_rng([settings.seed, digest])


def batch_sizes(n_boot: int, cells: int) -> Iterator[int]:
    """How many replicates to draw at a time, if each has so many cells."""
    fitting = min(MOST_COUNTS_IN_A_BATCH // max(cells, 1), MOST_REPLICATES_IN_A_BATCH)
    size = RUN_LENGTH * max(fitting // RUN_LENGTH, 1)
    for done in range(0, n_boot, size):
        stop_if_cancelled()
        yield min(size, n_boot - done)


def check_assemblage(cells: float) -> None:
    remedy = "Use the analytic error (n_boot=0)"
    check_limit("max_assemblage", cells, "counts in one bootstrap replicate", remedy)


def replicate_mean(values: Array) -> Array:
    """Of each column, over the replicates that have a value."""
    valid = np.isfinite(values)
    return _column_sums(np.where(valid, values, 0)) / valid.sum(axis=0)


def replicate_variance(values: Array, run_length: int | None = None) -> Array:
    """Of each column, over the replicates that have a value; pooled within runs, if given."""
    run_length = run_length or len(values)
    valid = np.isfinite(values)
    starts = np.arange(0, len(values), run_length)
    run_sizes = np.add.reduceat(valid.astype(np.int64), starts)
    run_means = np.add.reduceat(np.where(valid, values, 0), starts) / run_sizes
    deviations = np.where(valid, values - run_means[np.arange(len(values)) // run_length], 0)
    degrees_of_freedom = np.maximum(run_sizes - 1, 0).sum(axis=0)
    return _column_sums(deviations**2) / degrees_of_freedom


def _column_sums(values: Array) -> Array:
    """Row by row. ``sum`` would add a lone column in another order, and round it differently."""
    return np.cumsum(values, axis=0)[-1]
