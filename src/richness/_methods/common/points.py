"""Work on *points*: for each, the number of a site, and an effort, area or coverage there."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from richness._formulas.entities.species import Entities
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns
from richness._formulas.uncertainty.new_sample import Statistic
from richness._formulas.uncertainty.notes import Note, most_serious
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.common.sites import bootstrap_variance
from richness._results.rows import Axis, concatenated
from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, blocks, offsets, owners, starts_of_runs
from richness._stats.counts import Frequencies
from richness._tables.table import Table

BLOCK = 2**16  # points times distinct counts
REPLICATE_BLOCK = 2**18  # the same, over the replicates of one site
POINT_OVERHEAD = 4  # what a point costs in any case, in distinct counts
REPLICATES_PER_COUNT = 64  # a point's kept replicates cost one distinct count for so many

# From the sites' samples and some points to a statistic of the points, for each order q.
Curve = Callable[[Entities, Array, Array], list[Statistic]]
# From the same to the columns of a result, for each order q.
PointWork = Callable[[Entities, Array, Array], list[Columns]]


def check_points(table: Table, per_site: int, n_sites: int | None = None) -> None:
    """By default, for all the table's sites."""
    points = (n_sites or len(table.labels)) * per_site
    remedy = "Ask for fewer knots, efforts or orders q, or use fewer sites at a time"
    check_limit("max_rows", points, "points on curves", remedy)


def same_points(sites: Frequencies, name: str, choice: Choice) -> tuple[Array, Array, Axis]:
    """The site, the value and the key of each point, for the same values at every site."""
    values = np.array(choice.values)
    site, codes = np.divmod(np.arange(len(sites) * len(values)), len(values))
    axis = Axis(name, codes, pd.Index(values), "list" if choice.listed else "scalar")
    return site, values[codes], axis


def default_knots(sites: Frequencies, knots: int) -> tuple[Array, Array, Axis]:
    """Whole efforts: half of the knots from 1 to n, and the rest from there to 2n."""
    n = sites.design.effort[:, None]
    n_within = (knots + 1) // 2
    within = 1 + (n - 1) * np.linspace(0, 1, n_within)
    beyond = n + n * np.linspace(0, 1, knots - n_within + 1)[1:]
    return distinct_knots(sites, np.round(np.hstack([within, beyond])))


def distinct_knots(sites: Frequencies, efforts: Array) -> tuple[Array, Array, Axis]:
    """The points of a row of rising efforts for each site, less repeats. An empty site has one."""
    efforts = np.where(sites.observed[:, None] == 0, sites.design.effort[:, None], efforts)
    distinct = starts_of_runs(efforts.ravel()).reshape(efforts.shape)
    distinct[:, 0] = True
    knot = (np.cumsum(distinct, axis=1) - 1)[distinct]
    axis = Axis("knot", knot, pd.RangeIndex(efforts.shape[1]), "position")
    return owners(distinct.sum(axis=1)), efforts[distinct], axis


def curve_note(sites: Frequencies, site: Array, scale: Array) -> Array:
    """For points whose effort is ``scale`` times the sample's; NaN if it is out of reach."""
    own = most_serious(intervals.site_note(sites), Note.BIAS_CORRECTED.where(sites.f2 == 0))
    return most_serious(
        own[site], Note.FAR_EXTRAPOLATION.where(scale > 2), Note.UNDEFINED.where(np.isnan(scale))
    )


def bootstrap_variances(curve: Curve, one_site: Entities, values: Array) -> list[Array]:
    """For each order q, the variance at each of the values."""

    def of_block(replicates: Entities) -> Array:
        size = len(replicates.sites)
        drawn = curve(replicates, np.arange(size).repeat(len(values)), np.tile(values, size))
        return np.hstack([found.value.reshape(size, -1) for found in drawn])

    def statistic(replicates: Entities) -> Array:
        cuts = blocks(len(values) * (replicates.costs + POINT_OVERHEAD), REPLICATE_BLOCK)
        return np.vstack(run_each(lambda cut: of_block(replicates.take(cut)), cuts, threaded=False))

    return list(bootstrap_variance(one_site, statistic).reshape(-1, len(values)))


def in_point_blocks(
    entities: Entities,
    site: Array,
    values: Array,
    work: PointWork,
    what: str = "Rarefying",
    *,
    slow: bool = False,
) -> list[Columns]:
    """Run ``work`` on the points of some sites at a time or, if slow or resampled, of one."""
    sites = entities.sites
    settings = entities.settings
    arguments.check_replicates(settings, len(sites))
    points = np.bincount(site, minlength=len(sites))
    starts = offsets(points)

    def job(piece: tuple[slice, slice]) -> list[Columns]:
        block, own = piece
        return work(entities.take(block), site[own] - block.start, values[own])

    cost_of_point = entities.costs + POINT_OVERHEAD
    costs = np.full(len(sites), BLOCK) if slow or settings.n_boot else points * cost_of_point
    pieces = []
    for block in blocks(costs, BLOCK):
        own = slice(starts[block.start], starts[block.stop])
        # Very many points are cut further. A site's replicates are the same for each piece.
        cuts = [slice(0, own.stop - own.start)]
        if not slow:
            least_cost = settings.n_boot // REPLICATES_PER_COUNT
            cuts = blocks(np.maximum(cost_of_point[site[own]], least_cost), 4 * BLOCK)
        pieces += [(block, slice(own.start + cut.start, own.start + cut.stop)) for cut in cuts]
    return concatenated(run_each(job, pieces, what, threaded=not slow))


def at_each_site(
    entities: Entities, values: Array | float, work: PointWork, what: str = "Rarefying"
) -> list[Columns]:
    """The same for one point at each site."""
    site = np.arange(len(entities.sites))
    return in_point_blocks(entities, site, np.full(site.shape, values, float), work, what)
