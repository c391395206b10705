"""What each site has on each of its branches, laid out for ``kernels.weighted_sums``."""

from typing import NamedTuple

import numpy as np

from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.kernels.walking import LEAST_PARTNERS
from richness._stats.kernels.weighted_sums import Dense, count_holders, split_amounts
from richness._stats.pairs.pairing import Pairing, PairSource
from richness._stats.site_sums import SiteSums

WIDESPREAD = 1 / 6  # a branch at this share of the sites goes to the dense table


class Amount(NamedTuple):
    """A branch's length, times a power of the count below it, or of that share of the site."""

    power: float  # 0, ½ or 1
    is_share: bool = False


LENGTH = Amount(0.0)
COUNT = Amount(1.0)
SHARE = Amount(1.0, is_share=True)
ROOT_OF_SHARE = Amount(0.5, is_share=True)


class BranchAmounts:
    """The widespread branches in a dense table, and the ``rest`` as counts of their own."""

    def __init__(self, sites: SiteSums, pairing: Pairing, amount: Amount) -> None:
        counts = sites.counts
        assert counts.weight is not None
        self._first_column = 0 if pairing.triangular else len(pairing.second)
        n_columns = self._first_column + len(pairing.first)
        paired = np.union1d(pairing.first, pairing.second)
        holders = np.zeros(len(counts.weight), np.int64)
        if len(pairing) >= LEAST_PARTNERS * n_columns / 2:  # and so no site is listed twice
            count_holders(counts.starts, counts.species, paired, holders)
        is_dense = holders > WIDESPREAD * len(paired)
        row_of_node = np.where(is_dense, np.cumsum(is_dense) - 1, -1)
        # A site has a column as a first site, and one as a partner. The others get a spare one.
        columns_of_site = np.full((len(counts), 2), n_columns)
        columns_of_site[pairing.second] = np.arange(len(pairing.second))[:, None]
        columns_of_site[pairing.first, 0] = np.arange(self._first_column, n_columns)

        # Rows of a width that is a power of two would all compete for one part of the cache.
        width = n_columns // 16 * 16 + 24
        self._table = np.zeros((is_dense.sum() + 1, width))
        room = len(counts.x) - holders[is_dense].sum() + 1
        starts = np.zeros(len(counts) + 1, np.int64)
        nodes, amounts = np.empty(room, np.int32), np.empty(room)
        self.totals: Array = split_amounts(
            (counts.starts, counts.species, counts.x),
            counts.weight,
            *amount,
            (row_of_node, columns_of_site),
            self._table,
            (starts, nodes, amounts),
        )
        rest = Counts(starts, nodes[: starts[-1]], amounts[: starts[-1]], counts.design)
        self.rest = PairSource(rest, pairing)

    def dense(self, rows: slice) -> Dense:
        """For these rows of the pairing."""
        return Dense(self._table, self._first_column + rows.start)
