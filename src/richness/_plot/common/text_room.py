"""Tick labels and axis labels that suit the room they have. What the user has changed stays."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from richness._plot.common.colours import setting
from richness._plot.common.texts import CHARACTER_WIDTH, PLAIN, POINTS_PER_INCH, SHORT_WORD, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ALWAYS_LABELLED = 60  # more sites than this are thinned, if their labels would be too small
LEAST_FONT = 6  # points
LINE_HEIGHT = 1.15  # in font sizes
LABEL_SHARE = 0.27  # of a panel's width or height, which its tick labels may take
SHORTEST_LINE = 10  # characters, of a wrapped label


class ResizedText(Protocol):
    def fit(self) -> None: ...


def in_points(artist: Any) -> tuple[float, float]:
    """The width and the height of an Axes, a Figure or a legend."""
    width, height = artist.get_window_extent().size * POINTS_PER_INCH / artist.figure.dpi
    return width, height


def cell_in_points(ax: Axes) -> tuple[float, float]:
    """The room for the axes with their labels: their share of the figure."""
    if (place := ax.get_subplotspec()) is None:
        return in_points(ax)
    outer = place.get_topmost_subplotspec()
    n_lines, n_columns = outer.get_gridspec().get_geometry()
    width, height = in_points(ax.figure)
    return width * len(outer.colspan) / n_columns, height * len(outer.rowspan) / n_lines


def font_points(size: Any) -> float:
    from matplotlib.font_manager import FontProperties

    return FontProperties(size=size).get_size_in_points()


class SiteTicks:
    """A label at each of the positions 0, 1 and so on."""

    def __init__(self, axis: Any, labels: list[str]) -> None:
        self.axis = axis
        self.labels = labels
        self.usual_size = font_points(setting(f"{axis.axis_name}tick.labelsize"))
        self.shown: list[str] | None = None

    def fit(self) -> None:
        if self.shown not in (None, [text.get_text() for text in self.axis.get_ticklabels()]):
            return
        along = 0 if self.axis.axis_name == "x" else 1
        room = in_points(self.axis.axes)[along] / len(self.labels)
        depth = LABEL_SHARE * cell_in_points(self.axis.axes)[1 - along]
        longest = max(map(len, self.labels)) * CHARACTER_WIDTH
        step = 1
        if len(self.labels) > ALWAYS_LABELLED:
            step = math.ceil(LEAST_FONT * LINE_HEIGHT / room)
        # Under the axes, labels lie flat if each has the room, on up to three lines.
        is_flat = along == 0 and room > min(longest, max(longest / 2.5, 6)) * self.usual_size
        width, height = (0.85 * room, depth) if is_flat else (depth, step * room)
        size = np.clip(width / max(longest, 1), 0.7 * self.usual_size, self.usual_size)
        size = min(size, height / LINE_HEIGHT)
        lines = int(np.clip(height / (1.3 * LINE_HEIGHT * size), 1, 3))
        characters = max(round(width / (CHARACTER_WIDTH * size)), 6)
        self.shown = wrapped(self.labels, characters, lines)[::step]
        self.axis.set_ticks(range(0, len(self.labels), step), self.shown, **PLAIN)
        rotation = 90 if along == 0 and not is_flat else 0
        self.axis.set_tick_params(labelsize=size, labelrotation=rotation)


class WrappedText:
    """A text on as many lines as keep it within its axes' width (0) or height (1)."""

    def __init__(self, ax: Axes, text: Any, along: int = 0) -> None:
        self.ax = ax
        self.text = text
        self.along = along
        self.whole = ""  # read at the first fit, by when the plot has set it
        self.shown: str | None = None

    def fit(self) -> None:
        if self.shown is None:
            self.whole = self.shown = self.text.get_text()
        if self.text.get_text() == self.shown != "":
            self.shown = "\n".join(map(self._wrapped, self.whole.split("\n")))
            self.text.set_text(self.shown)

    def _wrapped(self, line: str) -> str:
        def overhang(text: str) -> float:
            self.text.set_text(text)
            return self.text.get_window_extent().size[self.along] / self.ax.bbox.size[self.along]

        if (whole := overhang(line)) <= 1:
            return line
        # Lines of about equal length read better than a full one and a stray word.
        width = max(len(line) // math.ceil(whole) + SHORT_WORD, SHORTEST_LINE)
        while width > SHORTEST_LINE and overhang(textwrap.fill(line, width)) > 1:
            width -= max(width // 10, 1)
        return textwrap.fill(line, width)


def wrapped_labels(ax: Axes) -> list[ResizedText]:
    labels = [(ax.title, 0), (ax.xaxis.label, 0), (ax.yaxis.label, 1)]
    return [WrappedText(ax, label, along) for label, along in labels]
