"""``compare``: each site, the groups' means, and below them the differences."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import Style, ink, setting
from richness._plot.common.text_room import WrappedText
from richness._plot.common.texts import PLAIN, at_coverage, diversity_name, legend_label, shortened
from richness._plot.site_trends import draw_line, label_trend_axis

HALF_WIDTH = 0.25  # of a group's points and of its mean
GOLDEN_RATIO = (5**0.5 - 1) / 2
DIFFERENCE_INCHES = 0.4
LONGEST_GROUP = 14  # in the name of a difference


def comparison(
    sites: Arranged, pairs: Arranged, groups: list[str], look: Look, interval: str
) -> Any:
    """``sites`` has ``group``, and ``pairs`` has ``group_1`` and ``group_2``, as numbers."""
    n_pairs = len(groups) * (len(groups) - 1) // 2
    lower = 2 if sites.x is not None else 0.3 + DIFFERENCE_INCHES * n_pairs
    canvas = Canvas(sites, look, size=(1.7 + 0.6 * len(groups), 3 + lower), share="y")
    for panel in canvas.panels:
        own = pairs.rows[pairs.rows["panel"] == panel.rows["panel"].iloc[0]]
        below = panel.split_off("bottom", lower / (2.6 + lower))
        if sites.x is None:
            _draw_groups(panel, own, groups)
            _draw_differences(below, own, groups, interval)
            panel.texts += [WrappedText(below, text) for text in below.texts]
        else:
            _draw_groups_along_x(panel, own)
            differences = replace(panel, ax=below, rows=own)
            _draw_differences_along_x(differences, groups, interval)
            below.sharex(panel.ax)
            label_trend_axis(differences)
            panel.ax.tick_params(labelbottom=False)
        quantity = diversity_name(own["q"].iloc[0])
        panel.ax.set_ylabel(f"{quantity} {at_coverage(own['coverage'].iloc[0])}")
    # The axis names the groups, so colours that only repeat them need no legend.
    return canvas.finished(legend=sites.x is not None or sites.colour_names != groups)


def _means(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each group's mean, which ``compare`` gives once for every pair that it is in."""
    along = ["x"] if "x" in pairs else []
    names = [*along, "group", "mean"]
    sides = [pairs[[*along, f"group_{n}", f"mean_{n}"]].set_axis(names, axis=1) for n in (1, 2)]
    return pd.concat(sides).drop_duplicates(names[:-1]).sort_values(names[:-1])


def _draw_groups(panel: Panel, pairs: pd.DataFrame, groups: list[str]) -> None:
    # Sites of near values get far places across the group's width, the same on every run.
    rows = panel.rows.sort_values("estimate")
    turn = (0.5 + GOLDEN_RATIO * rows.groupby("group").cumcount()) % 1
    rows = rows.assign(across=rows["group"] + 0.8 * HALF_WIDTH * (2 * turn - 1))
    size = 0.8 * setting("lines.markersize")
    for colour, own in rows.groupby("colour"):
        style = panel.style(colour) | {"ls": "none", "ms": size, "alpha": 0.75, "mew": 0}
        panel.ax.plot(own["across"], own["estimate"], **style)
    means = _means(pairs)
    ends = means["group"] - HALF_WIDTH, means["group"] + HALF_WIDTH
    panel.ax.hlines(means["mean"], *ends, color=ink(), zorder=3, label="mean")
    panel.ax.set_xlim(-0.5, len(groups) - 0.5)
    panel.label_ticks(panel.ax.xaxis, groups)


def _draw_differences(ax: Any, pairs: pd.DataFrame, groups: list[str], interval: str) -> None:
    y = np.arange(len(pairs))
    ax.axvline(0, color=ink(0.4), lw=setting("axes.linewidth"), zorder=1)
    ax.hlines(y, pairs["lower"], pairs["upper"], color=ink(), label="_interval")
    ax.plot(pairs["estimate"], y, "o", color=ink(), label="_difference")
    p_name = "p" if len(groups) == 2 else "Holm's p"
    names = _difference_names(pairs, groups)
    small = {"transform": ax.get_yaxis_transform(), "fontsize": "x-small", "in_layout": False}
    small["bbox"] = {"facecolor": ink(0), "edgecolor": "none", "pad": 0.5}
    for place, name, p_value, note in zip(y, names, pairs["p_holm"], pairs["note"], strict=True):
        tested = f"{p_name} < 0.001" if p_value < 0.001 else f"{p_name} = {p_value:.2g}"
        parts = [name, "" if np.isnan(p_value) else tested, note.replace("_", " ")]
        ax.text(0.02, place - 0.22, ", ".join(filter(None, parts)), **small, **PLAIN)
    ax.set(yticks=[], ylim=(len(pairs) - 0.6, -0.8), xlabel=f"Difference, with {interval}")


def _difference_names(pairs: pd.DataFrame, groups: list[str]) -> list[str]:
    names = shortened(groups, LONGEST_GROUP)
    sides = zip(pairs["group_1"], pairs["group_2"], strict=True)
    return [f"{names[second]} − {names[first]}" for first, second in sides]


def _draw_groups_along_x(panel: Panel, pairs: pd.DataFrame) -> None:
    """The colours are the groups."""
    means = _means(pairs)
    for colour, sites in panel.rows.groupby("colour"):
        own = means[means["group"] == colour]
        style = panel.style(colour)
        panel.ax.plot(own["x"], own["mean"], **style | {"marker": "none"})
        points = {"ls": "none", "ms": setting("lines.markersize") / 2, "alpha": 0.5, "mew": 0}
        panel.ax.plot(sites["x"], sites["estimate"], **style | points | {"label": "_sites"})


def _draw_differences_along_x(panel: Panel, groups: list[str], interval: str) -> None:
    """A difference has the colour of its second group, and a kind of line for its first."""
    panel.ax.axhline(0, color=ink(0.4), lw=setting("axes.linewidth"), zorder=1)
    for (_, second), rows in panel.rows.groupby(["group_1", "group_2"]):
        own = panel.styles.get(second, Style(ink(), "o")) if len(groups) > 2 else Style(ink(), "o")
        (name,) = _difference_names(rows.iloc[:1], groups)
        style = {"color": own.color, "marker": own.marker, "ms": setting("lines.markersize")}
        draw_line(panel, rows, style | {"label": legend_label(name)})
    panel.ax.set_ylabel(f"{name if len(groups) == 2 else 'Difference'}, with {interval}", **PLAIN)
