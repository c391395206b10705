"""Each site as a point with its interval: along a gradient, or side by side in categories."""

from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged, is_measured
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import MOST_COLOURS, setting
from richness._plot.common.texts import Keywords
from richness._plot.site_lines import companion
from richness._plot.site_trends import label_x_axis, shift_sideways

CATEGORY_WIDTH = 0.7  # of the distance between two categories
MOST_AT_FULL_SIZE = 40  # points in a panel
MOST_TIES = 0.25  # the share of points that may share x with another colour, before colours shift


def gradient(arranged: Arranged, look: Look, quantities: list[str], interval: str) -> Any:
    """``quantities`` names what each facet shows, or all of them."""
    assert arranged.x is not None
    canvas = Canvas(arranged, look)
    for panel in canvas.panels:
        _draw(panel, panel.rows if is_measured(arranged.x) else _side_by_side(panel.rows))
        quantity = quantities[panel.rows["panel"].iloc[0] % len(quantities)]
        panel.ax.set_ylabel(f"{quantity}, with {interval}")
        label_x_axis(panel)
    return canvas.finished()


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    """The sites of each category spread evenly about its position, by colour."""
    rows = rows.sort_values(["colour", "site"])
    in_category = rows.groupby("x")["site"]
    share = (in_category.cumcount() + 0.5) / in_category.transform("size")
    return rows.assign(x=rows["x"] + CATEGORY_WIDTH * (share - 0.5))


def _draw(panel: Panel, rows: pd.DataFrame) -> None:
    ax = panel.ax
    weight = np.clip((MOST_AT_FULL_SIZE / len(rows)) ** 0.5, 0.4, 1)
    dot = 0.8 * weight * setting("lines.markersize")
    thickness = 0.8 * weight * setting("lines.linewidth")
    hollow: Keywords = {"marker": "o", "mfc": "none", "mew": dot / 6, "ms": dot, "ls": "none"}
    n_colours = rows["colour"].nunique()
    colours_meet = rows.drop_duplicates(["x", "colour"])["x"].duplicated().mean() > MOST_TIES

    for place, (colour, own) in enumerate(rows.groupby("colour")):
        style = panel.style(colour)
        bars = {"color": style["color"], "label": companion(style, "interval")["label"]}
        drawn: list[Any] = [
            ax.vlines(own["x"], own["lower"], own["upper"], lw=thickness, alpha=0.6, **bars),
            *ax.plot(own["x"], own["estimate"], ls="none", ms=dot, **style),
        ]
        if "observed" in own:
            drawn += ax.plot(own["x"], own["observed"], **companion(style, "observed") | hollow)
        if colours_meet and n_colours <= MOST_COLOURS:
            shift_sideways(drawn, place, n_colours)
    if "observed" in rows:
        panel.explain("observed", **hollow)
