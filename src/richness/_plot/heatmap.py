"""A similarity matrix, in the order of a clustering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from richness._plot.panels import inches, label_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def size(sites: int) -> tuple[float, float]:
    side = float(np.clip(3.5 + 0.1 * sites, 4.2, 8))
    return side + 0.3, side


def similarity(ax: Axes, matrix: pd.DataFrame) -> Any:
    from matplotlib import colormaps
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    values, order = matrix.to_numpy(), np.arange(len(matrix))
    if len(matrix) > 2:
        distances = squareform(np.nan_to_num(1 - values, nan=1.0), checks=False)
        tree = hierarchy.linkage(distances, "average", optimal_ordering=len(matrix) <= 500)
        order = hierarchy.leaves_list(tree)
    values, labels = values[np.ix_(order, order)], matrix.columns[order]
    colours = colormaps["viridis"].with_extremes(bad="0.85")
    length = 0.8 * inches(ax).min()
    image = ax.imshow(values, cmap=colours, vmin=0, vmax=1, interpolation="nearest")
    label_ticks(ax.xaxis, labels, length, rotation=90)
    label_ticks(ax.yaxis, labels, length)
    if length / len(values) > 0.3:
        for (row, column), value in np.ndenumerate(values):
            text, shade = "" if np.isnan(value) else f"{value:.2f}", "k" if value > 0.55 else "w"
            ax.text(column, row, text, ha="center", va="center", color=shade, fontsize=8)
    return image
