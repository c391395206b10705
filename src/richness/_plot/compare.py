"""``compare``: each site, the groups' means, and below them the differences."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import Style, ink, setting
from richness._plot.common.text_room import WrappedText
from richness._plot.common.texts import PLAIN, Keywords, diversity_name, legend_label, shortened
from richness._plot.site_estimates import draw_line, label_x_axis, shift_sideways

HALF_WIDTH = 0.25  # of a group's points and of its mean
GOLDEN_RATIO = (5**0.5 - 1) / 2
DIFFERENCE_INCHES = 0.4
LONGEST_GROUP = 14  # in the name of a difference
MOST_JOINED_BLOCKS = 30
# For the first group of a difference.
DASHES = [
    "-",
    "--",
    ":",
    "-.",
    (0, (7, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
    (0, (1, 3)),
    (0, (7, 1, 2, 1)),
]
ADJUSTED = "Holm's p is adjusted for the number of differences; the intervals are not"
SEVERAL_MEANS = "A group has a mean for each difference, over the blocks with both groups"


@dataclass(frozen=True)
class Wording:
    groups: list[str]
    counted: str | None  # the kind of diversity, if not that of species
    footing: str  # such as "at coverage 0.9"
    interval: str


def comparison(sites: Arranged, pairs: Arranged, words: Wording, look: Look) -> Any:
    """``sites`` has ``group`` and perhaps ``block``, and ``pairs`` has ``group_1`` and ``group_2``.

    All are numbers.
    """
    groups = words.groups
    n_pairs = len(pairs.rows.drop_duplicates(["group_1", "group_2"]))
    is_along_x = sites.x is not None
    lower = 2 + 0.08 * (n_pairs - 1) if is_along_x else 0.3 + DIFFERENCE_INCHES * n_pairs
    canvas = Canvas(sites, look, size=(1.7 + 0.6 * len(groups), 3 + lower), share="y")
    styles = {group: style for panel in canvas.panels for group, style in panel.styles.items()}
    for panel in canvas.panels:
        own = pairs.rows[pairs.rows["panel"] == panel.rows["panel"].iloc[0]]
        below = panel.split_off("bottom", lower / (2.6 + lower))
        if is_along_x:
            _draw_groups_along_x(panel, own)
            differences = replace(panel, ax=below, rows=own, styles=styles)
            _draw_differences_along_x(differences, words)
            panel.ax.set_xmargin(below.get_xmargin())
            below.sharex(panel.ax)
            label_x_axis(differences)
            panel.ax.tick_params(labelbottom=False)
        else:
            _draw_groups(panel, own, groups)
            _draw_differences(below, own, words)
            panel.texts += [WrappedText(below, text) for text in below.texts]
        panel.ax.set_ylabel(f"{diversity_name(own['q'].iloc[0], words.counted)} {words.footing}")
    # The axis names the groups, so colours that only repeat them need no legend.
    legend = is_along_x or (sites.colour_names != groups and canvas.colour_bar is None)
    return canvas.finished(legend=legend, split_legend=is_along_x and n_pairs > 1)


def _means(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each group's mean in its pair with each ``other``. Only blocks can make those differ."""
    along = ["x"] if "x" in pairs else []
    names = [*along, "group", "other", "mean"]
    sides = [
        pairs[[*along, f"group_{own}", f"group_{other}", f"mean_{own}"]].set_axis(names, axis=1)
        for own, other in ((1, 2), (2, 1))
    ]
    return pd.concat(sides).sort_values(names[:-1])


def _draw_groups(panel: Panel, pairs: pd.DataFrame, groups: list[str]) -> None:
    # Sites of near values get far places across the group's width, the same on every run.
    rows = panel.rows.sort_values("estimate")
    is_joined = "block" in rows and rows["block"].nunique() <= MOST_JOINED_BLOCKS
    rank = pd.factorize(rows["block"])[0] if is_joined else rows.groupby("group").cumcount()
    turn = (0.5 + GOLDEN_RATIO * rank) % 1
    rows = rows.assign(across=rows["group"] + 0.8 * HALF_WIDTH * (2 * turn - 1))
    remarks = []
    if is_joined:
        _join_blocks(panel.ax, rows)
        remarks.append("Lines join the sites of a block")
    elif "block" in rows:
        remarks.append("Paired by blocks, which are too many to show")
    size = 0.8 * setting("lines.markersize")
    for colour, own in rows.groupby("colour"):
        style = panel.style(colour) | {"ls": "none", "ms": size, "alpha": 0.75, "mew": 0}
        panel.ax.plot(own["across"], own["estimate"], **style)
    means = _means(pairs).dropna().drop_duplicates(["group", "mean"])
    if means["group"].duplicated().any():
        remarks.append(SEVERAL_MEANS)
    panel.ax.set_xlabel("\n".join(remarks), fontsize="x-small")
    ends = means["group"] - HALF_WIDTH, means["group"] + HALF_WIDTH
    panel.ax.hlines(means["mean"], *ends, color=ink(), zorder=3, label="mean")
    panel.ax.set_xlim(-0.5, len(groups) - 0.5)
    panel.label_ticks(panel.ax.xaxis, groups)


def _join_blocks(ax: Any, sites: pd.DataFrame) -> None:
    """An upright line through a block's sites of one group, and a line between their means."""
    grey: Keywords = {"color": ink(0.35), "lw": setting("lines.linewidth") / 2, "zorder": 1}
    in_groups = sites.dropna(subset="estimate").groupby(["block", "across"])["estimate"]
    spans = in_groups.agg(["min", "mean", "max"]).reset_index()
    ax.vlines(spans["across"], spans["min"], spans["max"], label="_within block", **grey)
    for _, block in spans.groupby("block"):
        ax.plot(block["across"], block["mean"], "-", label="_block", **grey)


def _draw_differences(ax: Any, pairs: pd.DataFrame, words: Wording) -> None:
    y = np.arange(len(pairs))
    ax.axvline(0, color=ink(0.4), lw=setting("axes.linewidth"), zorder=1)
    ax.hlines(y, pairs["lower"], pairs["upper"], color=ink(), label="_interval")
    ax.plot(pairs["estimate"], y, "o", color=ink(), label="_difference")
    p_name = "p" if len(pairs) == 1 else "Holm's p"
    names = _difference_names(pairs, words.groups)
    small = {"transform": ax.get_yaxis_transform(), "fontsize": "x-small", "in_layout": False}
    small["bbox"] = {"facecolor": ink(0), "edgecolor": "none", "pad": 0.5}
    for place, name, p_value, note in zip(y, names, pairs["p_holm"], pairs["note"], strict=True):
        tested = f"{p_name} < 0.001" if p_value < 0.001 else f"{p_name} = {p_value:.2g}"
        parts = [name, "" if np.isnan(p_value) else tested, note.replace("_", " ")]
        ax.text(0.02, place - 0.22, ", ".join(filter(None, parts)), **small, **PLAIN)
    ax.set(yticks=[], ylim=(len(pairs) - 0.6, -0.8), xlabel=f"Difference, with {words.interval}")
    if len(pairs) > 1:
        under_label: Keywords = {"xycoords": ax.xaxis.label, "ha": "center", "va": "top"}
        ax.annotate(ADJUSTED, (0.5, -0.3), fontsize="x-small", **under_label)


def _difference_names(pairs: pd.DataFrame, groups: list[str]) -> list[str]:
    names = shortened(groups, LONGEST_GROUP)
    sides = zip(pairs["group_1"], pairs["group_2"], strict=True)
    return [f"{names[second]} − {names[first]}" for first, second in sides]


def _draw_groups_along_x(panel: Panel, pairs: pd.DataFrame) -> None:
    """The colours are the groups."""
    means = _means(pairs)
    for colour, sites in panel.rows.groupby("colour"):
        style = panel.style(colour)
        own = means[means["group"] == colour]
        lines = own.pivot(index="other", columns="x", values="mean").drop_duplicates()
        if len(lines) > 1:
            panel.ax.set_xlabel(SEVERAL_MEANS, fontsize="x-small")
        for place, (_, line) in enumerate(lines.iterrows()):
            label = "_mean" if place else style["label"]
            panel.ax.plot(line.index, line, **style | {"marker": "none", "label": label})
        points = {"ls": "none", "ms": setting("lines.markersize") / 2, "alpha": 0.5, "mew": 0}
        panel.ax.plot(sites["x"], sites["estimate"], **style | points | {"label": "_sites"})


def _draw_differences_along_x(panel: Panel, words: Wording) -> None:
    """One difference has a band. Several have bars, side by side."""
    ax = panel.ax
    ax.axhline(0, color=ink(0.4), lw=setting("axes.linewidth"), zorder=1)
    differences = [rows for _, rows in panel.rows.groupby(["group_1", "group_2"])]
    names = _difference_names(pd.concat(rows.iloc[:1] for rows in differences), words.groups)
    if len(differences) == 1:
        style = {"color": ink(), "marker": "o", "ms": setting("lines.markersize")}
        draw_line(panel, differences[0], style | {"label": legend_label(names[0])})
        ax.set_ylabel(f"{names[0]}, with {words.interval}", **PLAIN)
        return
    for place, (name, rows) in enumerate(zip(names, differences, strict=True)):
        shift_sideways(_draw_one_difference(panel, rows, name), place, len(differences))
    ax.set_xmargin(0.1)
    ax.set_ylabel(f"Difference, with unadjusted {words.interval}")


def _draw_one_difference(panel: Panel, rows: pd.DataFrame, name: str) -> list[Any]:
    """It has the colour and the marker of its second group, and a kind of line for its first."""
    first, second = rows[["group_1", "group_2"]].iloc[0]
    own = panel.styles.get(second, Style(ink(), "o"))
    dashes = DASHES[sorted(set(panel.rows["group_1"])).index(first)]
    rows = rows.sort_values("x")
    thin: Keywords = {"color": own.color, "lw": 0.7 * setting("lines.linewidth")}
    bars = panel.ax.vlines(
        rows["x"], rows["lower"], rows["upper"], alpha=0.5, label=f"_{name} interval", **thin
    )
    marks: Keywords = {"marker": own.marker, "ms": 0.6 * setting("lines.markersize"), "ls": dashes}
    (line,) = panel.ax.plot(rows["x"], rows["estimate"], label=legend_label(name), **thin, **marks)
    return [bars, line]
