"""A row for each site, with its estimate, its interval and the observed number."""

from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import ink, setting
from richness._plot.common.text_room import ALWAYS_LABELLED, in_points
from richness._plot.common.texts import LONGEST_LABEL, PLAIN, Keywords

ROW_INCHES = 0.15
MOST_INCHES = 10


def dots(arranged: Arranged, look: Look, quantities: list[str], interval: str) -> Any:
    """``quantities`` names what each facet shows, or all of them."""
    most_dots = arranged.rows.groupby("panel").size().max()
    longest = min(arranged.rows["name"].str.len().max(), LONGEST_LABEL)
    size = (2.2 + 0.1 * longest, min(1 + ROW_INCHES * most_dots, MOST_INCHES))
    canvas = Canvas(arranged, look, size, share="x")
    sites = _in_order(arranged)
    for panel in canvas.panels:
        _draw(panel, sites[sites["site"].isin(panel.rows["site"])])
        quantity = quantities[panel.rows["panel"].iloc[0] % len(quantities)]
        panel.ax.set_xlabel(f"{quantity}, with {interval}")
    return canvas.finished()


def _in_order(arranged: Arranged) -> pd.DataFrame:
    """A row for each site, in one order for all panels, unless they have an order of their own.

    That is by group, and then by the first facet's estimate, averaged over the cells of ``by``.
    """
    rows = arranged.rows[arranged.rows["panel"] % arranged.facets == 0]
    means = rows.groupby(["site", "colour", "name"], as_index=False)["estimate"].mean()
    sites = means.drop_duplicates("site")
    if arranged.sites_have_order:
        return sites
    return sites.sort_values(["colour", "estimate"], ascending=[True, False])


def _draw(panel: Panel, sites: pd.DataFrame) -> None:
    ax = panel.ax
    rows = panel.rows
    # A site's dots lie one under another in its row.
    place = rows.groupby("site")["colour"].rank(method="first")
    in_row = rows.groupby("site")["colour"].transform("size")
    shift = (place - (in_row + 1) / 2) * 0.7 / in_row
    rows = rows.assign(y=pd.Index(sites["site"]).get_indexer(rows["site"]) + shift)
    usual = setting("lines.markersize")
    dot = float(np.clip(0.8 * in_points(ax)[1] / len(rows), usual / 4, usual))
    thickness = setting("lines.linewidth") * dot / usual

    for colour, own in rows.groupby("colour"):
        style = panel.style(colour)
        ax.hlines(own["y"], own["lower"], own["upper"], color=style["color"], lw=thickness)
        ax.plot(own["estimate"], own["y"], ls="none", ms=dot, **style)
    if "observed" in rows:
        # The estimators of one site share its observed number, and the groups of hue= do not.
        seen = rows.groupby(["site", "observed"], as_index=False)["y"].mean()
        hollow: Keywords = {"marker": "o", "mfc": "none", "mew": dot / 6, "ms": 1.4 * dot}
        ax.plot(seen["observed"], seen["y"], ls="none", color=ink(0.7), label="observed", **hollow)
    if len(sites) <= ALWAYS_LABELLED:
        italic: Keywords = {"size": "x-small", "style": "italic", "ha": "right", "va": "center"}
        for row in rows[rows["estimate"].isna()].itertuples():
            ax.text(0.99, row.y, row.note, transform=ax.get_yaxis_transform(), **italic)
    panel.label_ticks(ax.yaxis, sites["name"].tolist())
    ax.set_ylabel(panel.arranged.site_title or "", **PLAIN)
    ax.set_ylim(len(sites) - 0.4, -0.6)
