"""Principal coordinates: points in a plane whose distances are near to those given."""

from typing import NamedTuple

import numpy as np

from richness._formulas.uncertainty.delta import ROUNDING
from richness._stats.arrays import Array


class Ordination(NamedTuple):
    points: Array  # a row of two coordinates for each site
    explained: Array  # each axis' eigenvalue, as a share of the positive ones
    negative: float  # the negative eigenvalues' sum, as a share of the positive ones


def principal_coordinates(distances: Array) -> Ordination:
    """The two leading eigenvectors of the doubly centred −d²/2, each times its eigenvalue's root.

    Negative eigenvalues arise when no set of points, in any dimension, has these distances.
    """
    inner = -(distances**2) / 2
    inner = inner - inner.mean(axis=0) - inner.mean(axis=1, keepdims=True) + inner.mean()
    values, vectors = np.linalg.eigh(inner)
    values = np.where(np.abs(values) > ROUNDING * values[-1], values, 0)
    leading = np.maximum(values[:-3:-1], 0)
    points = vectors[:, :-3:-1] * np.sqrt(leading)
    # An eigenvector's sign is arbitrary. The farthest site goes on the positive side.
    points *= np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])
    positive = values[values > 0].sum() or 1.0
    return Ordination(points, leading / positive, -values[values < 0].sum() / positive)
