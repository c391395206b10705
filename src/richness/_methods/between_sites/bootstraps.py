"""How the bootstraps of pairs and sets are run."""

from collections.abc import Callable, Iterator

import numpy as np

from richness._formulas.diversity.sample import Sample
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.resampling import RUN_LENGTH
from richness._methods.between_sites.set_blocks import blocks_of_sets
from richness._runtime.interrupting import stop_if_cancelled
from richness._runtime.options import check_limit
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, blocks
from richness._stats.counts import Counts
from richness._stats.pairs.pairing import Pairing, PairSource
from richness._stats.pairs.sums import IndexedPairs
from richness._stats.set_sums import SetSums
from richness._stats.sets.site_sets import SiteSets
from richness._stats.sets.sums import Sets
from richness._stats.site_sums import SiteSums

TILE = 32  # sites along the side of a square of pairs, which share the work of drawing them
PAIR_BLOCK = 2**18  # species, seen or not, at the sites of the pairs that are resampled together
PAIR_OVERHEAD = 20  # what a pair costs in any case, in species


def _can_be_resampled(sets: SiteSets, counts: Counts) -> Array:
    """The member one past the last site is an empty one."""
    is_too_small = np.append((counts.lengths == 0) | (counts.design.effort < 2), True)
    return sets.total(is_too_small[sets.members]) == 0


def bootstrap_each(
    sets: SiteSets,
    counts: Counts,
    bootstrap: Callable[[Counts, int], Array],
    shape: tuple[int, ...],
    limit: str = "max_assemblage",
) -> Array:
    """For each set, ``bootstrap`` of its sites and its number, an array of the given shape.

    It is NaN for a set with a site that cannot be resampled. The option ``limit`` bounds the
    table of one set's sites by its species.
    """

    def job(number: int) -> Array:
        members = counts.take(sets.members[sets.starts[number] : sets.starts[number + 1]])
        cells = len(members) * len(np.unique(members.species))
        check_limit(limit, cells, "counts to resample from", "Use the analytic error (n_boot=0)")
        return bootstrap(members.in_standard_order(), number)

    found = np.full((len(sets), *shape), np.nan)
    chosen = np.flatnonzero(_can_be_resampled(sets, counts))
    found[chosen] = np.reshape(
        run_each(job, chosen.tolist(), "Bootstrapping"), (len(chosen), *shape)
    )
    return found


def bootstrap_pairs(
    pairs: SiteSets,
    counts: Counts,
    bootstrap: Callable[[Array], Array],
    shape: tuple[int, ...],
    settings: Settings,
) -> Array:
    """The same for pairs. ``bootstrap`` takes the members of many, and gives a row for each."""
    found = np.full((len(pairs), *shape), np.nan)
    chosen = np.flatnonzero(_can_be_resampled(pairs, counts))
    members = pairs.members.reshape(-1, 2)

    def job(rows: Array) -> None:
        found[rows] = bootstrap(members[rows].ravel())

    if len(chosen):
        chosen = chosen[np.lexsort((members[chosen] // TILE).T[::-1])]
        n_unseen = Sample(counts.frequencies(), settings.without_variance()).f0.value
        n_species = counts.lengths + np.nan_to_num(n_unseen)
        n_values = settings.n_boot * shape[-1] / RUN_LENGTH  # that are kept, beside a run's counts
        cuts = blocks(n_species[members[chosen]].sum(axis=1) + n_values + PAIR_OVERHEAD, PAIR_BLOCK)
        run_each(job, [chosen[cut] for cut in cuts], "Bootstrapping")
    return found


def replicate_sets(drawn: Counts, size: int, two_sites: bool) -> SetSums:
    """Replicates as one block of sets: each is the next ``size`` sites of ``drawn``."""
    first = np.arange(0, len(drawn), size)
    if size == 2 or two_sites:
        source = PairSource(drawn, Pairing.zipped(first, first + size - 1))
        return IndexedPairs(source, slice(0, len(first)))
    return Sets(SiteSums(drawn), SiteSets.consecutive(len(first), size))


def replicate_blocks(drawn: Counts, size: int, two_sites: bool) -> Iterator[SetSums]:
    """The same in several blocks, for a formula that searches each set's subsets."""
    for cut in blocks_of_sets(SiteSets.consecutive(len(drawn) // size, size), drawn.lengths):
        stop_if_cancelled()
        yield replicate_sets(drawn.take(slice(cut.start * size, cut.stop * size)), size, two_sites)


def zero_if_empty(replicates: SetSums, values: Array) -> Array:
    """A replicate in which a site caught nothing has nothing in common with the others."""
    return np.where(replicates.any(replicates.sites.observed == 0), 0, values)
