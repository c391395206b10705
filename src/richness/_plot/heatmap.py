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


def clustered(matrix: pd.DataFrame) -> pd.Index:
    """The sites in the order of average linkage, on their mean similarity over any groups."""
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    sites = matrix.columns
    if len(sites) <= 2:
        return sites
    mean = matrix.groupby(sites.get_indexer(matrix.index.get_level_values(-1))).mean().to_numpy()
    distances = squareform(np.nan_to_num(1 - mean, nan=1.0), checks=False)
    tree = hierarchy.linkage(distances, "average", optimal_ordering=len(sites) <= 500)
    return sites[hierarchy.leaves_list(tree)]


def similarity(ax: Axes, matrix: pd.DataFrame) -> Any:
    from matplotlib import colormaps

    values = matrix.to_numpy()
    labels = matrix.columns
    colours = colormaps["viridis"].with_extremes(bad="0.85")
    length = 0.8 * inches(ax).min()
    image = ax.imshow(values, cmap=colours, vmin=0, vmax=1, interpolation="nearest")
    label_ticks(ax.xaxis, labels, length, rotation=90)
    label_ticks(ax.yaxis, labels, length)
    if length / len(values) > 0.3:
        for (row, column), value in np.ndenumerate(values):
            text = "" if np.isnan(value) else f"{value:.2f}"
            shade = "k" if value > 0.55 else "w"
            ax.text(column, row, text, ha="center", va="center", color=shade, fontsize=8)
    return image
