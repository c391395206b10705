"""Estimates along a ``by`` column, such as the year."""

from typing import Any

import pandas as pd

from richness._plot.common.arranged import Arranged, as_texts, is_measured
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.texts import DATE_TICKS, PLAIN, POINTS_PER_INCH, Keywords
from richness._plot.site_lines import band, companion, lines

SHIFT_POINTS = 4  # between series that share their values of x
WIDEST_SHIFT_POINTS = 36  # from the first of them to the last


def trend(arranged: Arranged, look: Look, quantities: list[str], interval: str) -> Any:
    """``quantities`` names what each facet shows, or all of them."""
    canvas = Canvas(arranged, look)
    for panel in canvas.panels:
        for rows, style in lines(panel):
            draw_line(panel, rows, style)
            if "observed" in rows and not panel.is_crowded:
                seen = rows.sort_values("x")
                dotted = companion(style, "observed") | {"ls": ":"}
                panel.draw_part("observed", seen["x"], seen["observed"], **dotted)
        quantity = quantities[panel.rows["panel"].iloc[0] % len(quantities)]
        panel.ax.set_ylabel(quantity if panel.is_crowded else f"{quantity}, with {interval}")
        label_x_axis(panel)
    return canvas.finished()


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
