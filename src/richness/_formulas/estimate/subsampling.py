"""Smaller samples, drawn without replacement from one site's own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty import resampling
from richness._stats.arrays import Array
from richness._stats.counts import Counts, Frequencies

MOST_FOR_EXACT_DRAWS = 10**9  # NumPy's hypergeometric draws take fewer individuals or units


def subsamples(
    site: Frequencies, history: Any, m: int, settings: Settings
) -> Iterator[Frequencies]:
    """Batches of ``n_boot`` subsamples of the effort m, as sites.

    ``history`` is the sparse matrix of the site's listed units by species, or None. Without it,
    the species of an incidence survey are taken to be independent.
    """
    resampling.check_assemblage(
        max(site.observed[0], 0 if history is None else site.design.effort[0])
    )
    x = site.k.repeat(site.f.astype(np.int64)).astype(np.int64)
    n = int(site.design.effort[0])
    random = resampling.generator(np.append(x, m), site.design, settings)
    for size in resampling.batch_sizes(settings.n_boot, len(x) + (0 if history is None else n)):
        if n >= MOST_FOR_EXACT_DRAWS:  # keep each with the chance m/n, which is then as good
            drawn = random.binomial(x, m / n, (size, len(x)))
        elif site.design.kind == "abundance":
            drawn = random.multivariate_hypergeometric(x, m, size)
        elif history is None:
            drawn = random.hypergeometric(x, n - x, m, (size, len(x)))
        else:
            drawn = _in_drawn_units(history, n, m, size, random)
        design = site.design.take(np.zeros(size, int))
        effort = drawn.sum(axis=1) if design.kind == "abundance" else np.full(size, m)
        yield Counts.from_dense(drawn, replace(design, effort=effort.astype(float))).frequencies()


def _in_drawn_units(history: Any, n: int, m: int, size: int, random: np.random.Generator) -> Array:
    """The units that are not listed held nothing."""
    is_drawn = random.permuted(np.tile(np.arange(n) < m, (size, 1)), axis=1)
    return is_drawn[:, : history.shape[0]].astype(float) @ history
