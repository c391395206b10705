"""Work on *points*: for each, the number of a site, and an effort, area or coverage there."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from richness._arrays import Array, blocks, offsets
from richness._formulas import intervals
from richness._formulas.intervals import Columns
from richness._formulas.new_sample import Statistic
from richness._formulas.notes import Note, most_serious
from richness._formulas.sample import Sample
from richness._formulas.settings import Settings
from richness._methods import arguments
from richness._methods.sites import bootstrap_variance
from richness._options import check_limit
from richness._parallel import run
from richness._results.rows import concatenated
from richness._stats.counts import Frequencies
from richness._tables.table import Table

BLOCK = 2**16  # points times distinct counts

# From the sites' samples and some points to a statistic of the points, for each order q.
Curve = Callable[[Sample, Array, Array], list[Statistic]]
# From the same to the columns of a result, for each order q.
PointWork = Callable[[Sample, Array, Array], list[Columns]]


def check_points(table: Table, per_site: int) -> None:
    remedy = "Ask for fewer knots, efforts or orders q, or use fewer sites at a time"
    check_limit("max_rows", len(table.labels) * per_site, "points on curves", remedy)


def curve_note(sites: Frequencies, site: Array, scale: Array) -> Array:
    """For points whose effort is ``scale`` times the sample's; NaN if it is out of reach."""
    own = most_serious(intervals.site_note(sites), Note.BIAS_CORRECTED.where(sites.f2 == 0))
    return most_serious(
        own[site], Note.FAR_EXTRAPOLATION.where(scale > 2), Note.UNDEFINED.where(np.isnan(scale))
    )


def bootstrap_variances(curve: Curve, one_site: Sample, values: Array) -> list[Array]:
    """For each order q, the variance at each of the values."""

    def statistic(replicates: Frequencies) -> Array:
        each = np.arange(len(replicates)).repeat(len(values))
        sample = Sample(replicates, one_site.settings)
        drawn = curve(sample, each, np.tile(values, len(replicates)))
        return np.hstack([found.value.reshape(len(replicates), -1) for found in drawn])

    variances = bootstrap_variance(one_site.sites, one_site.settings, statistic)
    return list(variances.reshape(-1, len(values)))


def in_point_blocks(
    sites: Frequencies, site: Array, values: Array, work: PointWork, settings: Settings
) -> list[Columns]:
    """Run ``work`` on the points of some sites at a time or, with a bootstrap, of one site."""
    arguments.check_replicates(settings, len(sites))
    points = np.bincount(site, minlength=len(sites))
    starts = offsets(points)

    def job(block: slice) -> list[Columns]:
        own = slice(starts[block.start], starts[block.stop])
        return work(Sample(sites.take(block), settings), site[own] - block.start, values[own])

    costs = np.full(len(sites), BLOCK) if settings.n_boot else points * (sites.lengths + 4)
    return concatenated(run(job, blocks(costs, BLOCK), "Rarefying"))
