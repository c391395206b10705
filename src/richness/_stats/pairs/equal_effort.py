"""Σ w E min(X, Y) over the species or branches of each pair, for subsamples of one effort."""

import numpy as np

from richness._runtime.interrupting import stop_if_cancelled
from richness._stats.arrays import Array, blocks, offsets, owners
from richness._stats.kernels.equal_effort import (
    HEAD,
    PADDING,
    Windows,
    expected_minima,
    fill_windows,
)
from richness._stats.pairs.pairing import EntryValues
from richness._stats.pairs.sums import Pairs
from richness._stats.site_sums import SiteSums

# A window reaches so many standard deviations from the mean, and further for a skewed count.
# The chances beyond it are under 10⁻¹⁰.
DEVIATIONS = 7
LEAST_REACH = 3

BATCH = 2**22  # chances that are made at a time
KEPT_BATCHES = 6


class ExpectedMinima:
    """There is a window of chances for each distinct count of each site.

    Those of deep samples would not fit in memory, so they are made for a batch of sites at a time.
    """

    def __init__(self, sites: SiteSums, m: float) -> None:
        self._sites = counts = sites.frequencies
        self._m = m
        self._n = n = counts.design.effort[counts.site]
        x = counts.k
        mean = m * x / n
        variance = mean * (1 - x / n) * (n - m) / np.maximum(n - 1, 1)
        deviation = np.sqrt(np.maximum(variance, 0))
        reach = DEVIATIONS * (deviation + np.minimum(deviation, 1)) + LEAST_REACH
        low = np.maximum(mean - reach, np.maximum(x + m - n, 0))
        high = np.minimum(mean + reach, np.minimum(x, m))
        self._low, self._high = (np.where(n >= m, end, 0).astype(np.int64) for end in (low, high))

        sizes = offsets(self._high - self._low + PADDING + HEAD)[counts.starts]
        self._batches = blocks(np.diff(sizes), BATCH)
        self._batch_of_site = owners(np.array([cut.stop - cut.start for cut in self._batches]))
        self._window_of_entry = sites.frequency_of_entry
        self._numbers = EntryValues(np.arange(len(sites.counts.x)), self._window_of_entry)
        self._weights = sites.counts.weighted(np.ones(len(sites.counts.x)))
        self._made: dict[int, Windows] = {}

    def of(self, pairs: Pairs) -> Array:
        walk = pairs.walk(self._numbers)
        n_batches = len(self._batches)
        first, second = self._batch_of_site[pairs.members]
        out = np.zeros(len(pairs))
        for both in np.flatnonzero(np.bincount(first * n_batches + second)):
            stop_if_cancelled()
            own, other = map(self._windows, divmod(int(both), n_batches))
            expected_minima(walk, self._window_of_entry, self._weights, own, other, out)
        return out

    def _windows(self, batch: int) -> Windows:
        if (windows := self._made.get(batch)) is not None:
            return windows
        sites = self._batches[batch]
        own = slice(*self._sites.starts[[sites.start, sites.stop]])
        low, high = self._low[own], self._high[own]
        starts = offsets(high - low + PADDING)
        empty = np.zeros(starts[-1]), np.zeros(HEAD * len(low))
        windows = Windows(int(own.start), low, high, starts, *empty)
        fill_windows(windows, self._n[own], self._sites.k[own], self._m)
        if batch >= len(self._batches) - KEPT_BATCHES:  # the last sites are partners most often
            self._made[batch] = windows
        return windows
