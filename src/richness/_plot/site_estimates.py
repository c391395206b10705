"""Each site's estimate and interval: in a row of its own, as a point along ``x``, or on a trend."""

from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged, as_texts, is_measured
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import MOST_COLOURS, ink, setting
from richness._plot.common.text_room import ALWAYS_LABELLED, in_points
from richness._plot.common.texts import (
    DATE_TICKS,
    LONGEST_LABEL,
    PLAIN,
    POINTS_PER_INCH,
    Keywords,
    interval_name,
)
from richness._plot.site_lines import band, companion, lines

ROW_INCHES = 0.15
MOST_INCHES = 10
CATEGORY_WIDTH = 0.7  # of the distance between two categories
MOST_AT_FULL_SIZE = 40  # points in a panel
MOST_TIES = 0.25  # the share of points that may share x with another colour, before colours shift
SHIFT_POINTS = 4  # between series that share their values of x
WIDEST_SHIFT_POINTS = 36  # from the first of them to the last


def estimates(arranged: Arranged, look: Look, quantities: list[str], level: float) -> Any:
    """``quantities`` names what each facet shows, or all of them."""
    if arranged.x is None:
        canvas = Canvas(arranged, look, _room_for_rows(arranged), share="x")
    else:
        canvas = Canvas(arranged, look)
    for panel in canvas.panels:
        quantity = quantities[panel.rows["panel"].iloc[0] % len(quantities)]
        has_intervals = arranged.rows["upper"].notna().any()
        label = f"{quantity}, with {interval_name(level)}" if has_intervals else quantity
        if arranged.x is None:
            _draw_rows(panel)
            panel.ax.set_xlabel(label)
        else:
            draw = _draw_trends if arranged.is_trend else _draw_points
            draw(panel)
            panel.ax.set_ylabel(quantity if arranged.is_trend and panel.is_crowded else label)
            label_x_axis(panel)
    return canvas.finished()


def _room_for_rows(arranged: Arranged) -> tuple[float, float]:
    most_dots = arranged.rows.groupby("panel").size().max()
    longest = min(arranged.rows["name"].str.len().max(), LONGEST_LABEL)
    return 2.2 + 0.1 * longest, min(1 + ROW_INCHES * most_dots, MOST_INCHES)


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


def _draw_rows(panel: Panel) -> None:
    ax = panel.ax
    rows = panel.rows
    sites = _in_order(panel.arranged)
    sites = sites[sites["site"].isin(rows["site"])]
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


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    """The sites of each category spread evenly about its position, by colour."""
    rows = rows.sort_values(["colour", "site"])
    in_category = rows.groupby("x")["site"]
    share = (in_category.cumcount() + 0.5) / in_category.transform("size")
    return rows.assign(x=rows["x"] + CATEGORY_WIDTH * (share - 0.5))


def _draw_points(panel: Panel) -> None:
    """Along a gradient, or side by side in categories."""
    ax = panel.ax
    assert panel.arranged.x is not None
    rows = panel.rows if is_measured(panel.arranged.x) else _side_by_side(panel.rows)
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


def _draw_trends(panel: Panel) -> None:
    for rows, style in lines(panel):
        draw_line(panel, rows, style)
        if "observed" in rows and not panel.is_crowded:
            seen = rows.sort_values("x")
            dotted = companion(style, "observed") | {"ls": ":"}
            panel.draw_part("observed", seen["x"], seen["observed"], **dotted)


def draw_line(panel: Panel, rows: pd.DataFrame, style: Keywords) -> None:
    """The estimates with their band. A point with no neighbour has a bar instead."""
    rows = rows.sort_values("x")
    panel.ax.plot(rows["x"], rows["estimate"], **style | {"ms": 0.7 * style["ms"], "ls": "-"})
    band(panel, rows, "x", style)
    known = rows["upper"].notna()
    has_neighbour = known.shift(1, fill_value=False) | known.shift(-1, fill_value=False)
    if len(alone := rows[known & ~has_neighbour]) and not panel.is_crowded:
        panel.ax.vlines(alone["x"], alone["lower"], alone["upper"], color=style["color"], alpha=0.5)


def shift_sideways(artists: list[Any], place: int, count: int) -> None:
    """Draw one of several series a little aside, so that its bars hide no other's."""
    from matplotlib.transforms import ScaledTranslation

    step = min(SHIFT_POINTS, WIDEST_SHIFT_POINTS / count)
    inches = (place - (count - 1) / 2) * step / POINTS_PER_INCH
    for artist in artists:
        shift = ScaledTranslation(inches, 0, artist.figure.dpi_scale_trans)
        artist.set_transform(artist.axes.transData + shift)


def label_x_axis(panel: Panel) -> None:
    from matplotlib import dates

    ax = panel.ax
    values: Any = panel.arranged.x
    ax.set_xlabel(str(values.name), **PLAIN)
    if not is_measured(values):
        ax.set_xlim(-0.5, len(values) - 0.5)
        panel.label_ticks(ax.xaxis, as_texts(values))
    elif values.dtype.kind in "iuf":
        is_whole = bool((values.to_numpy(float) % 1 == 0).all())
        ax.locator_params("x", steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1)
        ax.ticklabel_format(axis="x", useOffset=False)
    else:
        ax.xaxis.set_major_locator(dates.AutoDateLocator(**DATE_TICKS))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
