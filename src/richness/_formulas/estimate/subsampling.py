"""Smaller samples, drawn without replacement from one site's own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from richness._formulas.settings import Settings
from richness._formulas.uncertainty import resampling
from richness._messages.errors import InputError
from richness._runtime.parallel import run_each
from richness._stats.arrays import Array, blocks, offsets, owners, ranges, sum_of_runs
from richness._stats.counts import Counts, Frequencies
from richness._stats.units import UnitRecords

MOST_FOR_EXACT_DRAWS = 10**9  # NumPy's hypergeometric draws take fewer individuals or units
DRAWN_TOGETHER = 2**19  # counts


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


def draw_individuals(starts: Array, x: Array, m: int, random: np.random.Generator) -> Array:
    """How many of each count are among m individuals of its site. Each site has at least m."""
    _check_size(sum_of_runs(x, starts))
    counts = x.astype(np.int64)
    cuts = blocks(np.diff(starts), DRAWN_TOGETHER)

    def draw(block: tuple[slice, np.random.Generator]) -> Array:
        sites, own_random = block
        own = starts[sites.start : sites.stop + 1]
        return _draw_block(own - own[0], counts[own[0] : own[-1]], m, own_random)

    drawn = run_each(draw, list(zip(cuts, random.spawn(len(cuts)), strict=True)), "Subsampling")
    return np.concatenate(drawn).astype(np.float64)


def _draw_block(starts: Array, x: Array, m: int, random: np.random.Generator) -> Array:
    """A site at a time, or else the first count of every site, then the second, and so on."""
    lengths = np.diff(starts)
    if len(lengths) <= lengths.max():
        sites = np.split(x, starts[1:-1])
        return np.concatenate([random.multivariate_hypergeometric(site, m) for site in sites])
    longest_first = np.argsort(-lengths, kind="stable")
    first = starts[longest_first]
    n_longer = np.searchsorted(-lengths[longest_first], -np.arange(lengths.max()))
    # Of a site's individuals that are still to be dealt out, so many are drawn and so many not.
    chosen = np.full(len(lengths), m)
    passed = sum_of_runs(x, starts).astype(np.int64)[longest_first] - m
    drawn = np.zeros(len(x), np.int64)
    for place, n in enumerate(n_longer):
        count = x[first[:n] + place]
        drawn[first[:n] + place] = found = random.hypergeometric(chosen[:n], passed[:n], count)
        chosen[:n] -= found
        passed[:n] -= count - found
    return drawn


def draw_units(records: UnitRecords, n: Array, m: Array, random: np.random.Generator) -> Array:
    """The listed units that are among m of each site's n. The others held nothing."""
    _check_size(n)
    units, listed = records.of_sites(np.arange(len(n)))
    wanted = random.hypergeometric(listed, n.astype(np.int64) - listed, m.astype(np.int64))
    shuffled = units[np.lexsort([random.random(len(units)), owners(listed)])]
    return np.sort(shuffled[ranges(offsets(listed)[:-1], wanted)])


def draw_of_units(x: Array, n: Array, m: int, random: np.random.Generator) -> Array:
    """In how many of m units each species is. Nothing says which units, so they are independent."""
    _check_size(n)
    return random.hypergeometric(x.astype(np.int64), (n - x).astype(np.int64), m).astype(float)


def _check_size(efforts: Array) -> None:
    if efforts.max(initial=0) >= MOST_FOR_EXACT_DRAWS:
        raise InputError.of(
            "too_large_to_draw",
            f"A site has an effort of {efforts.max():,.0f}, and a draw takes fewer than 10^9.",
            "Use rarefy() or standardize(), which draw nothing.",
        )
