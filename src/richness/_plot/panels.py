"""Figures, panels, colours and legends. Users' labels never pass for matplotlib's mathtext."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from richness._errors import InputError, import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LABEL = "__label__"  # the column that names what a row belongs to
MOST_PANELS = 36
# Okabe and Ito's colours for colour-blind readers, with grey for their yellow, which white hides.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
MARKERS = "os^Dvp<>"
OBSERVED: dict[str, Any] = {"marker": "o", "color": "0.35", "mfc": "white", "ls": "none"}


@dataclass(frozen=True)
class Colours:
    """A colour and a marker for each name, if there are few enough to tell apart."""

    names: list[str]
    observed: bool = False  # whether the legend starts with the mark of the observed number

    @property
    def distinct(self) -> bool:
        return len(self.names) <= len(PALETTE)

    def style(self, name: str) -> dict[str, Any]:
        number = self.names.index(name) if self.distinct else 0
        return {"color": PALETTE[number], "marker": MARKERS[number]}


def shortened(label: Any) -> str:
    """A label short enough to leave room for the plot."""
    text = str(label)
    return text if len(text) <= 48 else f"{text[:26]}…{text[-21:]}"


def label_ticks(axis: Any, labels: Sequence[Any], length: float, **style: Any) -> None:
    """Label positions 0, 1, ... on an axis of ``length`` inches; if not all fit, every so many."""
    room = 72 * length / max(len(labels), 1)
    step = math.ceil(7.5 / room)
    positions = range(0, len(labels), step)
    texts = [shortened(labels[i]) for i in positions]
    axis.set_ticks(positions, texts, parse_math=False, fontsize=min(0.8 * room * step, 9), **style)


def inches(ax: Axes) -> Any:
    """The width and the height of the axes, before any layout has moved them."""
    return np.array(ax.get_window_extent().size) / ax.figure.dpi


def draw(
    rows: pd.DataFrame,
    by: list[pd.Index],
    ax: Any,
    panel: Callable[[Axes, pd.DataFrame], Any],
    *,
    legend: Colours | None = None,
    colour_bar: str | None = None,
    size: tuple[float, float] = (6.0, 4.0),
    share: str = "xy",
) -> Any:
    """Call ``panel`` for each group of the rows, on the user's axes or on new ones."""
    pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
    if rows.empty:
        raise InputError.of(
            "nothing_to_plot", "There is nothing to plot: no species, or no pair of sites."
        )
    names = [column.name for column in by]
    groups = list(rows.groupby(names, observed=True)) if by else [((), rows)]
    if ax is None:
        axes = _new_axes(pyplot, len(groups), size, share)
    elif len(axes := np.ravel(np.array(ax, dtype=object))) < len(groups):
        raise InputError.of(
            "bad_argument", f"ax= has {len(axes)} Axes for {len(groups)} groups. Give one for each."
        )
    axes = axes[: len(groups)]
    for each, (key, part) in zip(axes, groups, strict=True):
        drawn = panel(each, part)
        if by:
            title = ", ".join(f"{n} = {shortened(v)}" for n, v in zip(names, key, strict=True))
            each.set_title(title, parse_math=False, fontsize="medium")
    if colour_bar:
        axes[0].figure.colorbar(
            drawn, ax=list(axes), label=f"Similarity ({colour_bar})", shrink=0.8
        )
    if legend and legend.distinct and legend.names != [""]:
        _legend(pyplot, axes[0], legend, outside=ax is None)
    return axes if by else axes[0]


def _new_axes(pyplot: Any, count: int, size: tuple[float, float], share: str) -> Any:
    if count > MOST_PANELS:
        raise InputError.of(
            "too_many_panels",
            f"There are {count:,} groups, and a figure holds {MOST_PANELS} panels. "
            "Filter the table, or pass your own Axes with ax=.",
        )
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    lines = math.ceil(count / columns)
    scale = 1 if count == 1 else 0.7
    _, grid = pyplot.subplots(
        lines,
        columns,
        figsize=(size[0] * scale * columns + 1, size[1] * (scale + 0.1 * (count > 1)) * lines),
        sharex="x" in share,
        sharey="y" in share,
        squeeze=False,
        layout="constrained",
    )
    axes = grid.ravel()
    for spare in axes[count:]:
        spare.remove()
    for each in axes[:count]:
        each.tick_params(labelbottom=True, labelleft=True)
        each.spines[["top", "right"]].set_visible(not share)
    return axes


def _legend(pyplot: Any, ax: Axes, colours: Colours, outside: bool) -> None:
    handles = [pyplot.Line2D([], [], **colours.style(name)) for name in colours.names]
    names = [shortened(name) for name in colours.names]
    if colours.observed:
        handles = [pyplot.Line2D([], [], **OBSERVED), *handles]
        names = ["observed", *names]
    # The names go in afterwards, because matplotlib hides one that starts with an underscore.
    blank = ["-"] * len(names)
    style: dict[str, Any] = {"frameon": False, "fontsize": "small"}
    if not outside:
        box = ax.legend(handles, blank, **style)
    elif len(ax.figure.axes) == 1:
        box = ax.legend(handles, blank, loc="upper left", bbox_to_anchor=(1, 1), **style)
    else:
        box = ax.figure.legend(handles, blank, loc="outside right upper", **style)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
