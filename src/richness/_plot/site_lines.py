"""Plots with a line for each site."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from richness._plot.panels import LABEL, Colours, shortened
from richness._stats.counts import Kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIVERSITY = {0.0: "Species", 1.0: "Shannon diversity (q = 1)", 2.0: "Simpson diversity (q = 2)"}


def _weight(colours: Colours) -> dict[str, Any]:
    if colours.distinct:
        return {"lw": 1.8, "ms": 6}
    return {"lw": 0.7, "ms": 2.5, "alpha": max(0.2, min(0.7, 4 / len(colours.names) ** 0.5))}


def rarefaction(
    ax: Axes, rows: pd.DataFrame, colours: Colours, kind: Kind, x: str, q: float
) -> None:
    rows = rows.dropna(subset="estimate")
    for name, curve in rows.groupby(LABEL, sort=False):
        style = colours.style(name) | _weight(colours)
        method = curve["method"].to_numpy()
        along = curve[x].to_numpy()
        value = curve["estimate"].to_numpy()
        line: Any = style | {"marker": "none"}
        ax.plot(along[method != "extrapolated"], value[method != "extrapolated"], ls="-", **line)
        ax.plot(along[method != "rarefied"], value[method != "rarefied"], ls="--", **line)
        ax.plot(
            along[method == "observed"], value[method == "observed"], ls="none", zorder=3, **style
        )
        if colours.distinct and curve["se"].notna().any():
            ax.fill_between(
                along, curve["lower"], curve["upper"], color=style["color"], alpha=0.15, lw=0
            )
    if not colours.distinct and len(rows):
        ends = rows.drop_duplicates(LABEL, keep="last").sort_values("estimate")
        for end, offset in ((ends.iloc[0], -10), (ends.iloc[-1], 3)):
            ax.annotate(
                shortened(end[LABEL]), (end[x], end["estimate"]), (0, offset),
                textcoords="offset points", ha="right", fontsize="small", parse_math=False,
            )  # fmt: skip
    effort = "Individuals" if kind == "abundance" else "Sampling units"
    diversity = _DIVERSITY.get(q, f"Diversity (q = {q:g})")
    ax.set(xlabel=effort if x == "effort" else "Sample coverage", ylabel=diversity)
    # Reach the origin without fixing the limits, which later panels on shared axes must widen.
    ax.update_datalim([(0, 0)])
    for first in ax.get_lines()[:1]:
        first.sticky_edges.x.append(0)
        first.sticky_edges.y.append(0)
    ax.autoscale_view()


def frequencies(ax: Axes, rows: pd.DataFrame, colours: Colours, kind: Kind) -> None:
    from matplotlib import ticker

    for name, counts in rows.groupby(LABEL, sort=False):
        style: Any = colours.style(name) | _weight(colours) | {"lw": 0.8 * colours.distinct}
        ax.plot(counts["k"].to_numpy(), counts["f"].to_numpy(), **style)
    counted = "Individuals of a species" if kind == "abundance" else "Units that hold a species"
    ax.set(xscale="log", yscale="log", xlabel=f"{counted} (k)", ylabel="Species (f)")
    for axis, values in ((ax.xaxis, rows["k"]), (ax.yaxis, rows["f"])):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if values.max() < 2000 else (1,)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())
