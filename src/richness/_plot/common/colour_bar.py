"""A ``hue=`` of measurements, such as altitudes: shades by value, and their colour bar."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged, along_axis, is_measured
from richness._plot.common.colours import MOST_COLOURS, Style, setting
from richness._plot.common.texts import DATE_TICKS, PLAIN
from richness._stats.arrays import Array

USED_SHARE = 0.9  # of the colour map, whose pale end white would hide


def needs_colour_bar(values: pd.Index) -> bool:
    """Of distinct values. A few whole numbers or dates read better in a legend."""
    if not is_measured(values):
        return False
    has_fractions = values.dtype.kind == "f" and bool((values.to_numpy(float) % 1 > 0).any())
    return has_fractions or len(values) > MOST_COLOURS


@dataclass(frozen=True)
class ColourBar:
    hue: pd.Index
    values: Array  # for each colour number; a date is matplotlib's number of days
    scale: Any  # a ScalarMappable, from values to colours

    @classmethod
    def of(cls, arranged: Arranged, colour_map: str | None) -> ColourBar | None:
        """None if the colours belong in a legend."""
        from matplotlib import cm, colormaps, colors, dates

        used = np.unique(arranged.rows["colour"])
        if arranged.hue is None or not needs_colour_bar(arranged.hue.take(used)):
            return None
        values = along_axis(arranged.hue)
        if values.dtype.kind == "M":
            values = dates.date2num(values)
        finite = values[used][np.isfinite(values[used])]
        low, high = finite.min(), finite.max()
        if low == high:
            low, high = low - 0.5, high + 0.5
        shades = colormaps[colour_map or setting("image.cmap")](np.linspace(0, USED_SHARE, 256))
        scale = cm.ScalarMappable(colors.Normalize(low, high), colors.ListedColormap(shades))
        return cls(arranged.hue, np.clip(values, low, high), scale)

    def styles(self, numbers: list[int]) -> dict[int, Style]:
        shades = self.scale.to_rgba(self.values[numbers])
        return {
            number: Style(tuple(shade), "o", in_legend=False)
            for number, shade in zip(numbers, shades, strict=True)
        }

    def draw(self, beside: list[Any]) -> Any:
        """Give the bar's own Axes."""
        from matplotlib import dates, ticker

        bar = beside[0].figure.colorbar(self.scale, ax=beside, aspect=30, pad=0.02)
        bar.ax.set_label("colour bar of hue")
        bar.set_label("" if self.hue.name is None else str(self.hue.name), **PLAIN)
        if self.hue.dtype.kind in "iuf":
            is_whole = bool((self.values % 1 == 0).all())
            bar.locator = ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=is_whole)
            bar.formatter = ticker.ScalarFormatter(useOffset=False)
        else:
            bar.locator = dates.AutoDateLocator(**DATE_TICKS)
            bar.formatter = dates.ConciseDateFormatter(bar.locator)
        return bar.ax
