"""What the methods for single sites share."""

from collections.abc import Callable, Iterator

import numpy as np

from richness._formulas.entities.species import Entities
from richness._formulas.uncertainty import resampling
from richness._formulas.uncertainty.intervals import Columns
from richness._formulas.uncertainty.species_bootstrap import species_replicates
from richness._messages.diagnostics import Diagnostic
from richness._messages.reporting import report, warn
from richness._results.rows import Rows, concatenated
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, blocks
from richness._stats.counts import Counts, Frequencies, Kind
from richness._tables.table import Table

BLOCK = 2**18  # counts
SITE_OVERHEAD = 16  # what a site costs in any case, in counts


def estimable(table: Table, kind: Kind | None = None) -> Counts | Frequencies:
    """The data of a method that estimates from singletons."""
    data = table.view(kind)
    report(missing_singletons(data))
    return data


def missing_singletons(data: Counts | Frequencies) -> list[Diagnostic]:
    """A diagnostic if there are counts of individuals and none is 1."""
    x = data.x if isinstance(data, Counts) else data.k
    if data.design.kind != "abundance" or not len(x) or x.min() <= 1:
        return []
    message = (
        "No site has a singleton. Unseen species are estimated from those seen once, so the "
        "estimates stay at about the observed numbers, which does not show that the survey is "
        "complete."
    )
    remedy = (
        "Denoising (DADA2, Deblur) and abundance filters remove singletons: use unfiltered "
        "counts, or incidence across replicate samples."
    )
    return [Diagnostic("no_singletons", message, remedy, survey_wide=True)]


def site_keys(table: Table) -> Rows:
    return Rows(table.labels.group, [np.arange(len(table.labels))], {})


def in_blocks(
    data: Counts | Frequencies,
    work: Callable[[Frequencies], list[Columns]],
    what: str,
    *,
    slow: bool = False,
) -> list[Columns]:
    """Run ``work`` on the frequency counts of some sites at a time or, if ``slow``, of one."""
    costs = np.full(len(data), BLOCK) if slow else data.lengths + SITE_OVERHEAD
    parts = run_each(
        lambda block: work(data.take(block).frequencies()),
        blocks(costs, BLOCK),
        what,
        threaded=not slow,  # small arrays hold the interpreter lock
    )
    return concatenated(parts)


def bootstrap_variance(
    site: Entities, statistic: Callable[[Entities], Array], richness: float | None = None
) -> Array:
    """For one site. ``statistic`` takes replicates as sites, and gives a row for each.

    With ``richness``, that many species are drawn instead of the site's individuals or units.
    """
    if site.sites.observed[0] == 0 or site.effort[0] < 2:
        return np.full(statistic(site).shape[1], np.nan)
    batches = site.replicates() if richness is None else _drawn_species(site, richness)
    values = [np.where(each.sites.observed[:, None] == 0, 0, statistic(each)) for each in batches]
    return resampling.replicate_variance(np.concatenate(values))


def _drawn_species(site: Entities, richness: float) -> Iterator[Entities]:
    species = site.counts_of_species()
    for drawn in species_replicates(species, site.sites.design, richness, None, site.settings):
        yield Entities(drawn.frequencies(), site.settings)


def least_effort(table: Table) -> float:
    """What ``effort="least"`` stands for: the smallest above zero."""
    effort = table.view().design.effort
    return float(effort[effort > 0].min()) if effort.any() else 1.0


def warn_of_tiny_effort(table: Table) -> None:
    """Where one poor site sets ``effort="least"``, most of the survey is thrown away."""
    effort = table.view().design.effort
    least = least_effort(table)
    poorest = table.labels.describe(np.argmax(effort == least))
    if effort.any() and 10 * least < (median := np.median(effort[effort > 0])):
        warn(
            "tiny_effort",
            f"The least effort is {least:,.0f}, at {poorest}, and the median is {median:,.0f}. "
            "At that effort, most of what the other sites had is not used.",
            "Give a larger effort, or first leave out the poorest sites with query().",
        )
