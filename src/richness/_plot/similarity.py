"""A similarity matrix in the order of a clustering, with its dendrogram."""

import math
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import ink, setting
from richness._plot.common.text_room import ALWAYS_LABELLED, WrappedText, font_points, in_points
from richness._plot.common.texts import CHARACTER_WIDTH, LONGEST_LABEL, POINTS_PER_INCH, Keywords
from richness._runtime.interrupting import in_a_process
from richness._runtime.late_imports import hierarchy
from richness._stats.arrays import Array

TREE_SHARE = 0.15
MOST_FOR_OPTIMAL_ORDER = 500
MOST_CLUSTERED_HERE = 5000  # sites, whose linkage takes about a second
MOST_WITH_NUMBERS = 12  # sites whose cells show their values
MOST_CELLS = 500  # along a side, which is about as many as it has pixels
LEAST_FONT = 5
HUE_COLOUR_MAP = "copper"  # so that a site's shade does not pass for a similarity


def heat_map(arranged: Arranged, matrices: list[Array], look: Look, measure: str) -> Any:
    """``matrices`` has one for each panel, in the order of that panel's rows."""
    from matplotlib import colormaps

    items = pd.Index(np.unique(arranged.rows["item"]))
    leaves = [items.get_indexer(rows["item"]) for _, rows in arranged.rows.groupby("panel")]
    merges, rank = _clustering(matrices, leaves, len(items))
    is_mean = sum(map(len, leaves)) > len(items)

    n_sites = min(max(map(len, leaves)), ALWAYS_LABELLED)
    labels = 0.07 * min(arranged.rows["name"].str.len().max(), LONGEST_LABEL)
    side = 2.2 + 0.11 * n_sites + labels
    canvas = Canvas(arranged, look, (side, side + 0.2), share="", colour_map=HUE_COLOUR_MAP)
    colours = colormaps[setting("image.cmap")].with_extremes(bad=ink(0.15))
    for panel, matrix, own in zip(canvas.panels, matrices, leaves, strict=True):
        order = np.argsort(rank[own])
        per_cell = math.ceil(len(order) / MOST_CELLS)
        values = _block_means(matrix, order, per_cell)
        tree = panel.split_off("right", TREE_SHARE)
        edge = per_cell * len(values) - 0.5  # the axes count sites, whatever a cell holds
        cells: Keywords = {"aspect": "auto", "origin": "upper", "interpolation": "nearest"}
        extent = (-0.5, edge, edge, -0.5)
        image = panel.ax.imshow(values, colours, vmin=0, vmax=1, extent=extent, **cells)
        panel.ax.set(xlim=(-0.5, len(order) - 0.5), ylim=(len(order) - 0.5, -0.5))
        if per_cell > 1:
            block = f"{per_cell} × {per_cell}"
            panel.ax.set_xlabel(f"{len(order):,} sites: a cell is the mean of up to {block} sites")
        _label_sites(panel, panel.rows.iloc[order])
        if per_cell == 1 and len(values) <= MOST_WITH_NUMBERS:
            panel.texts.append(_CellNumbers(panel, image))
        has_values = np.count_nonzero(~np.isnan(matrix), axis=1)[order]
        places = {leaf: place for place, leaf in enumerate(own[order]) if has_values[place]}
        _draw_tree(tree, _branches(merges, places, per_cell), is_mean)
        tree.set_ylim(panel.ax.get_ylim())
        figure: Any = tree.figure
        # Without a layout, the bar must clear the labels itself.
        below = (labels + 0.25) * POINTS_PER_INCH / in_points(panel.ax)[1]
        pad = 0.03 if figure.figure.get_layout_engine() else min(below, 0.4)
        bar = {"location": "bottom", "shrink": 0.6, "aspect": 30, "pad": pad}
        scale = figure.colorbar(image, ax=[panel.ax, tree], label=f"Similarity ({measure})", **bar)
        panel.texts.append(WrappedText(panel.ax, scale.ax.xaxis.label))
    return canvas.finished()


def _block_means(matrix: Array, order: Array, per_cell: int) -> Array:
    """The matrix in this order, as the means of the known values in square blocks."""
    starts = np.arange(0, len(order), per_cell)
    means = []
    for start in starts:
        strip = matrix[np.ix_(order[start : start + per_cell], order)]
        total = np.add.reduceat(np.nansum(strip, axis=0), starts)
        means.append(total / np.add.reduceat((~np.isnan(strip)).sum(axis=0), starts))
    return np.array(means)


def _clustering(matrices: list[Array], leaves: list[Array], size: int) -> tuple[Array, Array]:
    """Average linkage on the mean distance over the panels: its merges, and each site's rank."""
    if size < 2:
        return np.zeros((0, 4)), np.zeros(size, int)
    # A value for each pair, in SciPy's order. Square arrays would take several times the memory.
    total = np.zeros(size * (size - 1) // 2)
    known = np.zeros(len(total), np.min_scalar_type(len(matrices)))
    for matrix, own in zip(matrices, leaves, strict=True):
        for row, site in zip(matrix, own, strict=True):
            is_used = (own > site) & ~np.isnan(row)
            pairs = site * (2 * size - site - 3) // 2 + own[is_used] - 1
            total[pairs] += row[is_used]
            known[pairs] += 1
    total /= np.maximum(known, 1)
    distances = np.subtract(1, total, out=total)
    optimal = 2 < size <= MOST_FOR_OPTIMAL_ORDER
    cluster = partial(hierarchy.linkage, distances, "average", optimal_ordering=optimal)
    merges = in_a_process(cluster) if size > MOST_CLUSTERED_HERE else cluster()
    return merges, np.argsort(hierarchy.leaves_list(merges))


def _branches(merges: Array, places: dict[int, int], per_cell: int) -> list[Any]:
    """A line of (distance, place) for each merge of two clusters that fill a cell of this panel."""
    tops = {leaf: (0.0, float(place)) for leaf, place in places.items()}
    sizes = Counter(tops.keys())
    branches = []
    for cluster, (first, second, distance, _) in enumerate(merges, start=len(merges) + 1):
        small, large = sorted([int(first), int(second)], key=lambda part: sizes[part])
        sizes[cluster] = sizes[small] + sizes[large]
        if sizes[small] >= per_cell:
            one, other = tops[int(first)], tops[int(second)]
            branches.append([one, (distance, one[1]), (distance, other[1]), other])
            tops[cluster] = (distance, (one[1] + other[1]) / 2)
        elif sizes[large]:
            tops[cluster] = tops[large]
    return branches


def _draw_tree(ax: Any, branches: list[list[tuple[float, float]]], is_mean: bool) -> None:
    from matplotlib.collections import LineCollection

    width = setting("lines.linewidth") / 2
    ax.add_collection(LineCollection(branches, color=ink(), lw=width, label="_dendrogram"))
    farthest = max([branch[1][0] for branch in branches], default=1) or 1
    end = float(f"{farthest:.2g}")
    ax.set(xlim=(0, 1.08 * farthest), yticks=[], facecolor="none")
    ax.spines[["left", "top", "right"]].set_visible(False)
    ax.set_xticks([end], [f"{end:g}"], fontsize="x-small")
    ax.set_xlabel("Mean\ndistance" if is_mean else "Distance", fontsize="x-small")
    ax.grid(False)


def _label_sites(panel: Panel, rows: pd.DataFrame) -> None:
    ax = panel.ax
    names = rows["name"].tolist()
    if rows["site"].duplicated().any():  # a site that is here once for each group of hue=
        groups = [panel.arranged.colour_names[colour] for colour in rows["colour"]]
        names = [", ".join(filter(None, pair)) for pair in zip(names, groups, strict=True)]
    panel.label_ticks(ax.xaxis, names)
    panel.label_ticks(ax.yaxis, names)
    ax.grid(False)
    if panel.arranged.hue is not None:
        dot = min(setting("lines.markersize"), max(0.7 * in_points(ax)[1] / len(rows), 2))
        for colour in np.unique(rows["colour"]):
            places = np.flatnonzero(rows["colour"] == colour)
            at_edge: Keywords = {"transform": ax.get_yaxis_transform(), "clip_on": False}
            style = panel.style(colour) | {"ls": "none", "ms": dot, "scalex": False}
            ax.plot(np.full(len(places), 1.02), places, **at_edge, **style)


class _CellNumbers:
    """Each cell's value, in a font that fits it; hidden if that would be too small to read."""

    def __init__(self, panel: Panel, image: Any) -> None:
        values = image.get_array()
        self.ax = panel.ax
        self.columns = len(values)
        self.usual_size = font_points("small")
        self.texts = []
        for row, column in np.argwhere(~np.ma.getmaskarray(values)):
            red, green, blue, _ = image.to_rgba(values[row, column])
            shade = "black" if 0.3 * red + 0.6 * green + 0.1 * blue > 0.5 else "white"
            text = f"{values[row, column]:.2f}"
            self.texts.append(
                self.ax.text(column, row, text, ha="center", va="center", color=shade)
            )

    def fit(self) -> None:
        width, height = np.array(in_points(self.ax)) / self.columns
        size = min(self.usual_size, width / (5 * CHARACTER_WIDTH), 0.8 * height)
        for text in self.texts:
            text.set(fontsize=size, visible=size >= LEAST_FONT, in_layout=False)
