"""Observed numbers beside their estimates and intervals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from richness._plot.panels import LABEL, OBSERVED, Colours, inches, label_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def size(rows: pd.DataFrame, groups: int) -> tuple[float, float]:
    longest = min(rows[LABEL].str.len().max(), 48)
    return 5.5 + 0.06 * longest, float(np.clip(1.2 + 0.22 * len(rows) / groups, 2.4, 9))


def estimates(ax: Axes, rows: pd.DataFrame, colours: Colours, title: str) -> None:
    first = rows[rows["estimator"] == colours.names[0]]
    first = first.sort_values("estimate", ascending=False, kind="stable")
    order = pd.Index(first[LABEL]).unique()
    height = inches(ax)[1]
    dot = float(np.clip(60 * height / len(rows), 1.5, 6))
    for number, name in enumerate(colours.names):
        own = rows[rows["estimator"] == name]
        style = colours.style(name)
        shift = (number - (len(colours.names) - 1) / 2) * 0.7 / len(colours.names)
        y = order.get_indexer(own[LABEL]) + shift
        ax.hlines(y, own["lower"], own["upper"], color=style["color"], lw=dot / 4, alpha=0.7)
        ax.plot(own["estimate"].to_numpy(), y, ls="none", ms=dot, **style)
    y = order.get_indexer(first[LABEL])
    ax.plot(first["observed"].to_numpy(), y, ms=1.4 * dot, mew=dot / 6, zorder=1.9, **OBSERVED)
    label_ticks(ax.yaxis, order, height)
    ax.set(xlabel=title, ylim=(len(order) - 0.4, -0.6))
    ax.grid(axis="x", color="0.92")
    ax.set_axisbelow(True)
