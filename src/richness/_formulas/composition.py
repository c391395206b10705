"""Whether groups of sites differ in their centroids, or in their spread, from their distances."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from richness._formulas.ordination import inner_products
from richness._formulas.uncertainty.delta import ROUNDING
from richness._formulas.uncertainty.notes import Note
from richness._runtime.interrupting import in_pieces, stop_if_cancelled
from richness._runtime.late_imports import special
from richness._stats.arrays import Array
from richness._stats.kernels.composition import add_within_groups

MANY_SITES = 200  # for fewer, a compiled loop would not repay its loading
MOST_VALUES_IN_A_BATCH = 2**19
FEWEST_FOR_RESIDUALS = 5  # sites of a group, whose distances to their centroid are then nearly free
SINGLE_PRECISION = 1e-5  # some 80 roundings of a float32


class Tested(NamedTuple):
    df: int = 0
    r2: float = np.nan
    f: float = np.nan
    p_value: float = np.nan
    note: Note = Note.UNDEFINED


class Model:
    """The groups of some sites, fitted after their blocks. Without blocks, all are in one."""

    def __init__(self, group: Array, block: Array) -> None:
        _, self.group, self.sizes = np.unique(group, return_inverse=True, return_counts=True)
        _, self.block, self.block_sizes = np.unique(block, return_inverse=True, return_counts=True)
        indicators = self.within_blocks(np.eye(len(self.sizes))[self.group])
        vectors, lengths, _ = np.linalg.svd(indicators, full_matrices=False)
        self.basis = vectors[:, lengths > ROUNDING]  # Q, such that Q Q' projects onto the groups
        self.df = self.basis.shape[1]
        self.residual_df = len(group) - len(self.block_sizes) - self.df

    @property
    def can_be_tested(self) -> bool:
        return self.df > 0 and self.residual_df > 0

    def within_blocks(self, values: Array) -> Array:
        """Each column, less its mean in the site's block."""
        sums = np.zeros((len(self.block_sizes), values.shape[1]))
        np.add.at(sums, self.block, values)
        return values - (sums / self.block_sizes[:, None])[self.block]

    def fitted(self, values: Array) -> tuple[Array, Array]:
        """What the groups add to the blocks' means of some values, and the residuals."""
        centred = self.within_blocks(values[:, None])[:, 0]
        fitted = self.basis @ (centred @ self.basis)
        return fitted, centred - fitted

    def f(self, explained: float, unexplained: float) -> float:
        """From the sums of squares of the groups and of the residuals."""
        if unexplained <= ROUNDING * explained:
            return np.inf
        return (explained / self.df) / (unexplained / self.residual_df)


class Permutations(NamedTuple):
    n: int
    seed: int

    def within(self, block: Array) -> Iterator[Array]:
        """Batches, with a row for each: the site of its own block that takes each site's place.

        A site's key has its block, random bits and its number. To sort those takes half the time
        of a shuffle.
        """
        random = np.random.default_rng(self.seed)
        bits = len(block).bit_length()
        fixed = block.astype(np.int64) << (63 - bits) | np.arange(len(block))
        place = np.argsort(np.argsort(block, kind="stable"))
        for batch in in_pieces(self.n, max(MOST_VALUES_IN_A_BATCH >> bits, 1)):
            n_rows = len(range(self.n)[batch])
            keys = random.integers(2 ** (63 - 2 * bits), size=(n_rows, len(block)))
            keys <<= bits
            keys |= fixed
            keys.sort()
            keys &= 2**bits - 1
            yield keys.take(place, axis=1) if block.any() else keys

    def p_value(self, as_large: int) -> float:
        """The observed arrangement counts as one of them, so that p is never 0."""
        return (1 + as_large) / (1 + self.n)


def location(distances: Array, group: Array, block: Array, permutations: Permutations) -> Tested:
    """PERMANOVA (Anderson 2001).

    With G for the sites' inner products, the groups' sum of squares is the trace of Q' G Q. The
    total within the blocks is the same in every permutation, so F rises with that sum.
    """
    model = Model(group, block)
    if not model.can_be_tested:
        return Tested(model.df)
    inner = inner_products(distances)
    total = np.trace(inner)
    within_blocks = total - _between_blocks(inner, model)
    if distances.max() <= ROUNDING or within_blocks <= ROUNDING * total:
        return Tested(model.df, note=Note.NO_VARIATION)
    (explained,) = _sums_of_squares(inner, model, np.arange(len(inner))[None])
    as_large = _count_reaching(explained - ROUNDING * total, inner, model, permutations)
    f = model.f(explained, within_blocks - explained)
    note = Note.NO_REPLICATES if model.sizes.min() == 1 else Note.NONE
    return Tested(model.df, explained / total, f, permutations.p_value(as_large), note)


def _between_blocks(inner: Array, model: Model) -> float:
    same_block = model.block[:, None] == model.block
    return np.sum(inner.sum(axis=1, where=same_block) / model.block_sizes[model.block])


def _count_reaching(least: float, inner: Array, model: Model, permutations: Permutations) -> int:
    """How many permutations give the groups at least this sum of squares.

    For many sites in one block, a rough sum settles all but the close calls.
    """
    is_large = len(inner) >= MANY_SITES and len(model.block_sizes) == 1
    rough = inner.astype(np.float32)
    doubt = SINGLE_PRECISION * model.df * np.linalg.norm(inner)
    count = 0
    for orders in permutations.within(model.block):
        close_calls = orders
        if is_large:
            margins = _rough_sums_of_squares(rough, model, orders) - least
            count += int(np.sum(margins > doubt))
            close_calls = orders[np.abs(margins) <= doubt]
        count += int(np.sum(_sums_of_squares(inner, model, close_calls) >= least))
    return count


def _sums_of_squares(inner: Array, model: Model, orders: Array) -> Array:
    """Of the groups, with the sites in each of these orders."""
    sums = np.zeros(len(orders))
    for contrast in model.basis.T:
        stop_if_cancelled()
        permuted = contrast[orders]
        sums += np.sum(permuted * (permuted @ inner), axis=1)
    return sums


def _rough_sums_of_squares(inner: Array, model: Model, orders: Array) -> Array:
    """Without blocks, each group adds the sum of its own inner products, over its size."""
    short = np.promote_types(np.int16, np.min_scalar_type(len(model.sizes)))
    group = np.ascontiguousarray(model.group.astype(short).take(orders).T)
    with_earlier = np.zeros(group.shape, inner.dtype)
    add_within_groups(inner, group, with_earlier)
    of_sites = inner.diagonal()[:, None] + 2 * with_earlier
    return np.einsum("ij,ij->j", of_sites, (1 / model.sizes).take(group))


def dispersion(distances: Array, group: Array, block: Array, permutations: Permutations) -> Tested:
    """The analysis of variance of the distances to the groups' centroids (Anderson 2006).

    The blocks are fitted first, and the residuals are permuted within them. A group of one site has
    no spread, and so no part in it.

    The few sites of a small group are at like distances from their own centroid, and two at the
    very same. Permuted residuals would then make p far too small, so the sites themselves are
    permuted too, and the larger p is taken.
    """
    has_others = np.bincount(group)[group] > 1
    model = Model(group[has_others], block[has_others])
    if not model.can_be_tested:
        return Tested(model.df)
    spread = to_centroids(distances, group, np.arange(len(group))[None])[0, has_others]
    fitted, residuals = model.fitted(spread)
    explained, unexplained = np.sum(fitted**2), np.sum(residuals**2)
    if unexplained <= ROUNDING * np.sum(spread**2) or distances.max() <= ROUNDING:
        return Tested(model.df, note=Note.NO_VARIATION)  # as when every group has two sites
    share = explained / (explained + unexplained)  # with which F rises
    as_large = 0
    for orders in permutations.within(model.block):
        shares = np.sum((residuals[orders] @ model.basis) ** 2, axis=1) / unexplained
        as_large += int(np.sum(shares >= share - ROUNDING))
    if model.sizes.min() < FEWEST_FOR_RESIDUALS:
        own = distances[np.ix_(has_others, has_others)]
        as_large = max(as_large, _regroupings_reaching(share - ROUNDING, own, model, permutations))
    r2 = explained / np.sum((spread - spread.mean()) ** 2)
    f = model.f(explained, unexplained)
    note = Note.NONE if has_others.all() else Note.NO_REPLICATES
    return Tested(model.df, r2, f, permutations.p_value(as_large), note)


def _regroupings_reaching(
    least: float, distances: Array, model: Model, permutations: Permutations
) -> int:
    """How many permutations of the sites give the groups this share of the spread's variation."""
    count = 0
    for orders in permutations.within(model.block):
        spread = model.within_blocks(to_centroids(distances, model.group, orders).T)
        explained = np.sum((model.basis.T @ spread) ** 2, axis=0)
        count += int(np.sum(explained >= least * np.sum(spread**2, axis=0)))
    return count


def to_centroids(distances: Array, group: Array, orders: Array) -> Array:
    """Each site's distance to its group's centroid, times √(n/(n − 1)) for a group of n.

    It has a row for each order of the sites. Its square is the site's mean d² to its group, less
    half the group's, which is negative for some distances that no points have. Without the factor,
    a smaller group would seem the tighter.
    """
    squared = distances**2
    squares = np.empty(orders.shape)
    for code in np.unique(group):
        stop_if_cancelled()
        members = orders[:, group == code]
        n = members.shape[1]
        weights = np.zeros(orders.shape)
        np.put_along_axis(weights, members, 1 / n, axis=1)
        means = np.take_along_axis(weights @ squared, members, axis=1)
        to_centroid = np.abs(means - means.mean(axis=1, keepdims=True) / 2)
        squares[:, group == code] = to_centroid * n / (n - 1)
    return np.sqrt(squares)


def effort_difference(effort: Array, model: Model) -> tuple[float, float]:
    """The greatest ratio of two groups' typical efforts, and the p of an F test on logarithms."""
    fitted, residuals = model.fitted(np.log(effort))
    f = model.f(np.sum(fitted**2), np.sum(residuals**2))
    return np.exp(np.ptp(fitted)), special.fdtrc(model.df, model.residual_df, f)
