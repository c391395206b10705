"""Points on a few axes, whose distances are near to those given or rise with them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from richness._formulas.uncertainty.delta import ROUNDING
from richness._runtime.interrupting import stop_if_cancelled
from richness._runtime.late_imports import distance, optimize
from richness._runtime.parallel import one_blas_thread, run_each
from richness._stats.arrays import Array, offsets, owners

DIGITS = 10  # distances that agree to so many are tied
THREADED_SITES = range(200, 3000)  # fewer hold the interpreter lock, and more need much memory
# When to stop going downhill: from each start, and then from the best of their ends.
SEARCHING = {"maxiter": 100, "ftol": 1e-7, "gtol": 0}
FINISHING = {"maxiter": 5000, "ftol": 1e-13, "gtol": 0}
NO_STRESS = 1e-3  # which no other start could usefully better
FLAT = 1e-3  # the slope of a solution's squared stress, times the size of its points


class Ordination(NamedTuple):
    points: Array  # a row of coordinates for each site
    explained: Array | None = None  # each axis' eigenvalue, as a share of the positive ones
    negative: float = 0.0  # the negative eigenvalues' sum, as a share of the positive ones
    stress: float = np.nan


def inner_products(distances: Array) -> Array:
    """Of the sites, as points about their centroid: −d²/2, centred both ways (Gower 1966)."""
    inner = distances**2
    inner *= -0.5
    means = inner.mean(axis=0)
    inner -= means
    inner -= means[:, None] - means.mean()
    return inner


def principal_coordinates(distances: Array, axes: int = 2) -> Ordination:
    """The leading eigenvectors of the inner products, each times its eigenvalue's root.

    Negative eigenvalues arise when no set of points, in any dimension, has these distances.
    """
    values, vectors = np.linalg.eigh(inner_products(distances))
    values = np.where(np.abs(values) > ROUNDING * values[-1], values, 0)
    lacking = max(axes - len(values), 0)
    leading = np.pad(np.maximum(values[::-1][:axes], 0), (0, lacking))
    points = np.pad(vectors[:, ::-1][:, :axes], [(0, 0), (0, lacking)]) * np.sqrt(leading)
    positive = values[values > 0].sum() or 1.0
    return Ordination(_signed(points), leading / positive, -values[values < 0].sum() / positive)


def _signed(points: Array) -> Array:
    """An axis' direction is arbitrary. The farthest site goes on the positive side."""
    return points * np.sign(points[np.abs(points).argmax(axis=0), np.arange(points.shape[1])])


def normal_ellipse(points: Array, share: float) -> tuple[Array, Array, float]:
    """That which holds this share of a normal law with the points' mean and covariance.

    It gives the centre, the long and the short diameter, and the long one's angle in degrees.
    """
    variances, directions = np.linalg.eigh(np.cov(points.T))
    chi_squared = -2 * np.log(1 - share)  # with two degrees of freedom
    diameters = 2 * np.sqrt(chi_squared * np.maximum(variances[::-1], 0))
    across, up = directions[:, -1]
    return points.mean(axis=0), diameters, np.degrees(np.arctan2(up, across))


def n_random_starts(n_sites: int) -> int:
    """A start costs little where the sites are few."""
    return 50 if n_sites <= 200 else 20


@one_blas_thread()
def nonmetric_scaling(distances: Array, start: Array, seed: int) -> Ordination:
    """The points of least stress (Kruskal 1964), from ``start`` and from random ones.

    They are centred, turned to their principal axes, and scaled to the distances' mean square. If
    the best is no minimum, they are NaN.
    """
    if distances.max() <= ROUNDING:
        return Ordination(np.zeros_like(start), stress=0.0)
    stress = Stress(distances)
    best = stress.downhill(start, SEARCHING)
    if best.stress > NO_STRESS:
        random = np.random.default_rng(seed)
        starts = [random.normal(size=start.shape) for _ in range(n_random_starts(len(start)))]
        search = partial(stress.downhill, stopping=SEARCHING)
        others = run_each(search, starts, "Ordinating", threaded=len(start) in THREADED_SITES)
        best = min([best, *others], key=lambda each: each.stress)
    best = stress.downhill(best.points, FINISHING)
    points = best.points - best.points.mean(axis=0)
    if not stress.is_flat_at(points):
        return Ordination(np.full_like(start, np.nan))
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    points *= np.linalg.norm(distances) / np.sqrt(2 * len(points) * np.sum(points**2))
    return best._replace(points=_signed(points))


class Stress:
    """Kruskal's stress 1: √(Σ(d − d̂)²/Σd²), over the distances d between some points.

    d̂ is the nearest to d that never falls as the sites' own distances rise. Ties are weak: pairs
    that are equally far apart may take any order.
    """

    def __init__(self, distances: Array) -> None:
        given = np.round(distance.squareform(distances, checks=False) / distances.max(), DIGITS)
        _, self.rank, n_tied = np.unique(given, return_inverse=True, return_counts=True)
        self.rising_ranks = owners(n_tied).astype(float)
        self.starts = offsets(n_tied)

    def fitted(self, d: Array) -> Array:
        """d̂. Tied pairs go in the order of d, so each gets its own d, clipped to their range."""
        span = 2 * d.max()
        in_order = np.sort(self.rank + d / span) - self.rising_ranks
        rising = optimize.isotonic_regression(in_order).x * span
        least, most = rising[self.starts[:-1]], rising[self.starts[1:] - 1]
        return d.clip(least[self.rank], most[self.rank])

    def squared(self, points: Array) -> tuple[float, Array]:
        """With its slope in each coordinate."""
        stop_if_cancelled()
        centred = points - points.mean(axis=0)
        d = distance.pdist(points)
        misfit = d - self.fitted(d)
        size = len(points) * np.sum(centred**2)  # which is Σd²
        squared = np.sum(misfit**2) / size
        pull = distance.squareform(np.divide(misfit, d, out=np.zeros_like(d), where=d > 0))
        of_misfit = pull.sum(axis=1)[:, None] * points - pull @ points
        return squared, 2 * (of_misfit - squared * len(points) * centred) / size

    def downhill(self, start: Array, stopping: dict[str, float]) -> Ordination:
        def flattened(values: Array) -> tuple[float, Array]:
            squared, slopes = self.squared(values.reshape(start.shape))
            return squared, slopes.ravel()

        first = start.ravel() / np.linalg.norm(start)  # the size that the first step suits
        found = optimize.minimize(flattened, first, jac=True, method="L-BFGS-B", options=stopping)
        return Ordination(found.x.reshape(start.shape), stress=np.sqrt(found.fun))

    def is_flat_at(self, centred: Array) -> bool:
        return bool(np.linalg.norm(self.squared(centred)[1]) * np.linalg.norm(centred) <= FLAT)
