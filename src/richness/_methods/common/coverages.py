"""The coverage at which sites are compared."""

import numpy as np

from richness._formulas import rarefaction
from richness._formulas.diversity.sample import Sample
from richness._formulas.settings import Settings
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.notes import NO_VALUE
from richness._messages.diagnostics import Argument, phrase
from richness._messages.reporting import warn
from richness._methods.common.arguments import Coverage
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies


def needs_all_sites(coverage: Coverage) -> bool:
    """Whether the target depends on sites other than the one in hand."""
    return coverage is None or coverage == "common"


def coverage_within_reach(sites: Frequencies, settings: Settings) -> Array:
    """What each site reaches at twice its effort; NaN for a site that supports no estimate."""
    site = np.arange(len(sites))
    reached = rarefaction.coverage(Sample(sites, settings), site, 2 * sites.design.effort)
    return np.where(intervals.site_note(sites) < NO_VALUE, reached, np.nan)


def site_targets(sites: Frequencies, group: Array, coverage: Coverage, settings: Settings) -> Array:
    """For each site: the coverage given, or the lowest within reach in its group or in all."""
    if not needs_all_sites(coverage):
        return np.full(len(sites), coverage)
    reach = coverage_within_reach(sites, settings)
    if coverage == "common":
        group = np.zeros_like(group)
    lowest = np.full(group[-1] + 1, np.nan)
    np.fmin.at(lowest, group, reach)
    warn_of_different_targets(lowest)
    return np.nan_to_num(lowest, nan=1)[group]


def warn_of_different_targets(targets: Array) -> None:
    """For the default coverages of different groups. A group without one has NaN."""
    low = np.fmin.reduce(targets)
    high = np.fmax.reduce(targets)
    if high - low > ROUNDING:
        warn(
            "different_coverages",
            f"By default each group is taken at a coverage of its own, here from {low:.6g} to "
            f"{high:.6g}, so the values cannot be compared from group to group.",
            phrase("Pass {}, or a number, for one coverage.", Argument("coverage", "common")),
        )
