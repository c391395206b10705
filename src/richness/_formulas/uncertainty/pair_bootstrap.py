"""The bootstrap of ``assemblage_bootstrap`` for many pairs, which draws each site only once.

A site's replicates depend on its own counts alone, and serve all its pairs. A pair only decides
which of the two sites' species are the same. So its error does not depend on the other sites.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty import resampling
from richness._formulas.uncertainty.assemblage_bootstrap import Assemblage, new_species
from richness._formulas.uncertainty.resampling import RUN_LENGTH
from richness._stats.arrays import Array, offsets
from richness._stats.counts import Counts
from richness._stats.kernels.replicate_matching import Draws, Slots, shared_entries
from richness._stats.pairs.sums import MatchedPairs
from richness._stats.sets.site_sets import Pools, SiteSets


class PairAssemblages:
    """``members`` has the two sites of one pair after those of another. None may be empty."""

    def __init__(self, counts: Counts, members: Array, settings: Settings) -> None:
        self.n_runs = -(-settings.n_boot // RUN_LENGTH)
        self.assemblages, site = _distinct_assemblages(counts, members, settings)
        self.for_placing = [each.random.spawn(1)[0] for each in self.assemblages]
        self.n_unseen = np.array([each.n_unseen.item() for each in self.assemblages], np.int64)

        pools = Pools(counts, SiteSets(members, np.full(len(members) // 2, 2)))
        n_seen = counts.lengths[members]
        pooled = pools.sum_by_pool(pools.x)
        n_pooled = pools.sum_pools_by_set(np.ones(len(pooled)))
        lacking = n_pooled.repeat(2) - n_seen
        n_new = new_species(
            f1=pools.sum_pools_by_set(pooled == 1),
            f2=pools.sum_pools_by_set(pooled == 2),
            effort=pools.sets.total(counts.design.effort[members]),
            needed=(self.n_unseen[site] - lacking).reshape(-1, 2).max(axis=1),
            settings=settings,
        )
        resampling.check_assemblage(2 * (n_pooled + n_new).max())
        starts = offsets(n_seen)
        self.slots = Slots(site, starts, _partner_slots(pools, starts), n_new.astype(np.int64))
        # One more, since the kernel writes a species before it knows whether to keep it.
        self.most_matches = int((n_seen + self.n_unseen[site]).reshape(-1, 2).min(axis=1).sum()) + 1

    def batches(self) -> Iterator[MatchedPairs]:
        """By pair and by run: the run's replicates, and then the counts that they expect."""
        for size in resampling.batch_sizes(self.n_runs * RUN_LENGTH, self.most_matches):
            n_runs = size // RUN_LENGTH
            drawn, draws = self._draw(size)
            bounds, first, second = shared_entries(
                self.slots, draws, n_runs, RUN_LENGTH, self.most_matches
            )
            rows = np.column_stack(
                [np.arange(size).reshape(n_runs, RUN_LENGTH), np.full(n_runs, size)]
            )
            members = self.slots.site.reshape(-1, 2).T[:, :, None] * (size + 1) + rows.ravel()
            yield MatchedPairs(drawn, members.reshape(2, -1), bounds, first, second)

    def _draw(self, size: int) -> tuple[Counts, Draws]:
        tables = []
        for assemblage in self.assemblages:
            batch = assemblage.batch(size)
            tables.append(np.concatenate([batch.drawn, batch.expected[:1]]))
        drawn = Counts.stack(
            [each.as_counts(table) for each, table in zip(self.assemblages, tables, strict=True)]
        )
        is_present = np.concatenate([table.ravel() > 0 for table in tables])
        n_uniforms = self.n_unseen * (size // RUN_LENGTH)
        uniforms = [each.random(n) for each, n in zip(self.for_placing, n_uniforms, strict=True)]
        return drawn, Draws(
            n_unseen=self.n_unseen,
            cell_starts=offsets(np.array([table.size for table in tables])),
            entry=np.where(is_present, np.cumsum(is_present) - 1, -1),
            uniform_starts=offsets(n_uniforms),
            uniforms=np.concatenate(uniforms),
        )


def _distinct_assemblages(
    counts: Counts, members: Array, settings: Settings
) -> tuple[list[Assemblage], Array]:
    """The assemblages to draw from, and the number of each member's."""
    sites, place = np.unique(members, return_inverse=True)
    rising = [np.sort(counts.x[counts.starts[site] : counts.starts[site + 1]]) for site in sites]
    efforts = counts.design.effort[sites]
    first_alike: dict[tuple[bytes, float], int] = {}
    alike = np.array(
        [
            first_alike.setdefault((x.tobytes(), effort), number)
            for number, (x, effort) in enumerate(zip(rising, efforts, strict=True))
        ]
    )[place]
    # Two sites with the same counts would have the same replicates, so the second gets others.
    is_twin = np.zeros(len(members), int)
    is_twin[1::2] = alike[0::2] == alike[1::2]
    distinct, number = np.unique(2 * alike + is_twin, return_inverse=True)
    assemblages = [
        Assemblage(
            rising[i][None, :],
            counts.design.take(sites[i : i + 1]),
            replace(settings, seed=settings.seed + int(twin)),
        )
        for i, twin in zip(*np.divmod(distinct, 2), strict=True)
    ]
    return assemblages, number


def _partner_slots(pools: Pools, starts: Array) -> Array:
    """Species of equal count go by their count at the other site, whatever they are called."""
    order = np.lexsort([pools.at_other_members(pools.x), pools.x, pools.member_of_count])
    slot = np.empty(len(order))
    slot[order] = np.arange(len(order)) - starts[pools.member_of_count[order]]
    return (pools.at_other_members(slot + 1) - 1)[order].astype(np.int64)
