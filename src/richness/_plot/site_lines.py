"""Plots with a line for each site."""

from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import setting
from richness._plot.common.texts import Keywords, diversity_name, effort_name
from richness._stats.counts import Kind

BAND_OPACITY = 0.15
MOST_MARKED = 20  # points on a line


def rarefaction(
    arranged: Arranged, look: Look, kind: Kind, counted: str | None, x: str, y: str
) -> Any:
    """``x`` and ``y`` are columns of ``rarefy``."""
    canvas = Canvas(arranged, look)
    for panel in canvas.panels:
        for curve, style in lines(panel):
            within = curve[curve["method"] != "extrapolated"]
            beyond = curve[curve["method"] != "rarefied"]
            sample = np.flatnonzero(within["method"] == "observed").tolist()
            if not sample and curve[y].notna().any():
                style["marker"] = "none"
            panel.draw_part("rarefied", within[x], within[y], ls="-", markevery=sample, **style)
            dashed = companion(style, "extrapolated")
            panel.draw_part("extrapolated", beyond[x], beyond[y], ls="--", **dashed)
            if y == "estimate":
                band(panel, curve, x, style)
        names = {
            "effort": effort_name(kind),
            "coverage": "Sample coverage",
            "estimate": diversity_name(panel.rows["q"].iloc[0], counted),
        }
        panel.ax.set(xlabel=names[x], ylabel=names[y])
        if y == "coverage":
            panel.ax.update_datalim([(0, 1)])
        reach_the_origin(panel)
    return canvas.finished()


def estimated_and_observed(arranged: Arranged, look: Look, x: str, xlabel: str, ylabel: str) -> Any:
    """A profile along q, or an estimate along the effort."""
    canvas = Canvas(arranged, look)
    for panel in canvas.panels:
        for curve, style in lines(panel):
            # A coarse line shows its points. On a fine one, a few tell the lines apart in grey.
            few = np.linspace(curve[x].min(), curve[x].max(), 4)
            marks = curve[x] if len(curve) <= MOST_MARKED else few
            marked = np.unique(np.searchsorted(curve[x], marks)).tolist()
            style["ms"] *= 0.6
            if panel.is_crowded and not panel.names_each_line and len(curve) > 1:
                style["marker"] = "none"
            solid = style | {"ls": "-", "markevery": marked}
            band(panel, curve, x, style)
            if "observed" in curve:
                panel.draw_part("estimated", curve[x], curve["estimate"], **solid)
                dashed = companion(style, "observed")
                panel.draw_part("observed", curve[x], curve["observed"], ls="--", **dashed)
            else:
                panel.ax.plot(curve[x], curve["estimate"], **solid)
        if "observed" in panel.rows:
            reach_the_origin(panel)
        panel.ax.set(xlabel=xlabel, ylabel=ylabel)
    return canvas.finished()


def frequencies(arranged: Arranged, look: Look, kind: Kind) -> Any:
    from matplotlib import ticker

    canvas = Canvas(arranged, look)
    counted = "Individuals of a species" if kind == "abundance" else "Units that hold a species"
    for panel in canvas.panels:
        for counts, style in lines(panel):
            # A line breaks where the next count has no species.
            gaps = np.flatnonzero(np.diff(counts["k"]) > 1) + 1
            k, f = (np.insert(counts[name].to_numpy(float), gaps, np.nan) for name in "kf")
            panel.ax.plot(k, f, **style | {"lw": style["lw"] / 2, "ms": 0.75 * style["ms"]})
        panel.ax.set(xscale="log", yscale="log", xlabel=f"{counted} (k)", ylabel="Species (f)")
        for axis, name in ((panel.ax.xaxis, "k"), (panel.ax.yaxis, "f")):
            steps = (1, 2, 5) if arranged.rows[name].max() < 200 else (1,)
            axis.set_major_locator(ticker.LogLocator(subs=steps))
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(ticker.NullFormatter())
    return canvas.finished()


def lines(panel: Panel) -> list[tuple[pd.DataFrame, Keywords]]:
    """Each line's rows and style. Many lines are thin, and pale too if they have no names."""
    weight = {"lw": setting("lines.linewidth"), "ms": setting("lines.markersize")}
    if panel.is_crowded and panel.names_each_line:
        weight["lw"] *= 0.7
    elif panel.is_crowded:
        opacity = np.clip(4 / panel.rows["item"].nunique() ** 0.5, 0.2, 0.8)
        weight = {"lw": weight["lw"] / 2, "ms": weight["ms"] / 2, "alpha": opacity}
    found = [(rows, style | weight) for rows, style in panel.items()]
    if panel.arranged.hue is None and panel.names_each_line:
        for rows, style in found:
            if "estimate" in rows and rows["estimate"].isna().all() and rows["name"].iloc[0]:
                style["label"] += f" ({rows['note'].iloc[0]})"
    return found


def companion(style: Keywords, role: str) -> Keywords:
    """The style of a second line for the same item, which no legend lists."""
    return style | {"marker": "none", "label": f"_{style['label'].removeprefix('_')} {role}"}


def band(panel: Panel, curve: pd.DataFrame, x: str, style: Keywords) -> None:
    if not panel.is_crowded and curve["upper"].notna().any():
        panel.ax.fill_between(
            curve[x],
            curve["lower"],
            curve["upper"],
            color=style["color"],
            alpha=BAND_OPACITY,
            lw=0,
            label=companion(style, "interval")["label"],
        )


def reach_the_origin(panel: Panel) -> None:
    """Without fixing the limits, which later panels on shared axes must widen."""
    panel.ax.update_datalim([(0, 0)])
    for line in panel.ax.get_lines()[:1]:
        line.sticky_edges.x.append(0)
        line.sticky_edges.y.append(0)
    panel.ax.autoscale_view()
