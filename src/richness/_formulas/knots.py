"""Knots that are close enough for straight lines between them to show a curve truly."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from richness._arrays import Array

# A chord may miss the curve by this share at its middle. It is then cut there, so the line that
# is drawn keeps well within 1%.
TOLERANCE = 0.004
MOST_HALVINGS = 24

# From the rising numbers of some curves, and a parameter on each, to x and to a column for each y.
Trace = Callable[[Array, Array], tuple[Array, Array]]


def refined(trace: Trace, curve: Array, knots: Array, whole: bool) -> tuple[Array, Array]:
    """Add knots between these, which rise within each curve. ``whole`` prefers whole ones."""
    found = [(curve, knots)]
    points = np.column_stack([knots, *trace(curve, knots)])  # the parameter, x, and each y
    has_next = np.flatnonzero(curve[:-1] == curve[1:])
    curve, low, high = curve[has_next], points[has_next], points[has_next + 1]
    for _ in range(MOST_HALVINGS):
        if not len(curve):
            break
        halfway = (low[:, 0] + high[:, 0]) / 2
        if whole:
            halfway = np.where(high[:, 0] - low[:, 0] >= 2, np.round(halfway), halfway)
        middle = np.column_stack([halfway, *trace(curve, halfway)])
        miss = _miss(low, middle, high)
        kept = miss > TOLERANCE / 4
        found.append((curve[kept], halfway[kept]))
        again = miss > TOLERANCE
        curve = curve[again].repeat(2)
        low = np.stack([low[again], middle[again]], axis=1).reshape(-1, low.shape[1])
        high = np.stack([middle[again], high[again]], axis=1).reshape(low.shape)
    curve, knots = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.lexsort([knots, curve])
    return curve[order], knots[order]


def _miss(low: Array, middle: Array, high: Array) -> Array:
    """How far each chord may be from the curve, as a share of the curve's height."""
    along = ((middle[:, 1] - low[:, 1]) / (high[:, 1] - low[:, 1]))[:, None]
    rise = high[:, 2:] - low[:, 2:]
    distance = np.abs(low[:, 2:] + along * rise - middle[:, 2:])
    # A middle that is near one end says little, so the whole rise counts as the miss.
    distance = np.where(np.abs(along - 0.5) > 0.3, np.abs(rise), distance)
    return np.nan_to_num(distance / np.abs(middle[:, 2:]), posinf=0).max(axis=1)
