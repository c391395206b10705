"""Colours and markers, or a colour bar for measurements. A style, or ``color=``, replaces ours."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._plot.common.arranged import Arranged, along_axis, as_text, is_measured
from richness._plot.common.texts import DATE_TICKS, PLAIN
from richness._stats.arrays import Array

MOST_COLOURS = 8  # in one panel, for groups and for bands
# Okabe and Ito's colours for colour-blind readers, with grey for their yellow, which white hides.
OKABE_ITO = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
# For more sites than that. Some are alike to a colour-blind reader, so the markers differ too.
FURTHER_COLOURS = ["#332288", "#999933", "#882255", "#44CCBB", "#EE2255", "#8C510A"]
FURTHER_COLOURS += ["#9944EE", "#66CC22", "#115522", "#FF9988", "#E0CC00", "#AAAAEE"]
MARKERS = "os^Dvp<>PX*d"
USED_SHARE = 0.9  # of the colour map, whose pale end white would hide


@dataclass(frozen=True)
class Style:
    color: Any
    marker: str
    in_legend: bool = True


def setting(name: str, ours: Any = None) -> Any:
    """One of matplotlib's rcParams. With ``ours``, only if the user has changed it."""
    import matplotlib

    settings: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    return ours if ours is not None and settings[name] == defaults[name] else settings[name]


def ink(strength: float = 1) -> Any:
    """The colour of text, faded towards the background: so dark styles work too."""
    from matplotlib.colors import to_rgb

    text = np.array(to_rgb(setting("text.color")))
    return tuple(strength * text + (1 - strength) * np.array(to_rgb(setting("axes.facecolor"))))


def default_styles() -> list[Style]:
    """One for each site that a legend can name: a style's colours first, and then ours."""
    cycle = setting("axes.prop_cycle", ours=False)
    ours = [*OKABE_ITO, *FURTHER_COLOURS]
    colours = [*(cycle.by_key().get("color", []) if cycle else []), *ours][: len(ours)]
    return [Style(*pair) for pair in zip(colours, itertools.cycle(MARKERS))]


def panel_styles(
    arranged: Arranged, panels: list[list[int]], color: Any, taken: list[Any]
) -> list[dict[int, Style]]:
    """For each panel, the style of each of its colour numbers. ``taken`` are already drawn."""
    used = sorted({number for numbers in panels for number in numbers})
    if color is not None:
        chosen = _chosen(arranged, used, color)
        return [{number: chosen[number] for number in numbers} for numbers in panels]
    if arranged.hue is not None and max(map(len, panels)) > MOST_COLOURS:
        raise InputError.of(
            "too_many_colours",
            f"hue= has {len(used)} groups, and a reader can tell {MOST_COLOURS} colours apart.",
            "Choose fewer sites, or give a colour for each group with color=.",
        )

    from matplotlib.colors import same_color

    styles = default_styles()
    styles.sort(key=lambda style: any(same_color(style.color, each) for each in taken))
    most = len(styles) if max(map(len, panels)) > MOST_COLOURS else MOST_COLOURS
    earlier = dict(zip(used, styles, strict=False)) if len(used) <= most else {}
    found = []
    for numbers in panels:
        if len(numbers) > most:
            found.append(dict.fromkeys(numbers, Style(styles[0].color, "o", in_legend=False)))
        else:
            found.append(_distinct(numbers, styles[:most], earlier))
            earlier = found[-1] | earlier
    return found


def _distinct(
    numbers: list[int], styles: list[Style], earlier: dict[int, Style]
) -> dict[int, Style]:
    """Each keeps its style from an earlier panel, unless another has it here."""
    own: dict[int, Style] = {}
    for number in sorted(numbers, key=lambda number: number not in earlier):
        free = [style for style in styles if style not in own.values()]
        own[number] = earlier[number] if earlier.get(number) in free else free[0]
    return own


def _chosen(arranged: Arranged, used: list[int], color: Any) -> dict[int, Style]:
    """From one colour, a list in the legend's order, or a mapping by the legend's names."""
    from matplotlib.colors import is_color_like

    names = [arranged.colour_names[number] for number in used]
    is_single = not isinstance(color, Mapping) and is_color_like(color)
    if is_single:
        colours = [color] * len(used)
    elif hasattr(color, "items"):
        by_name = {as_text(name): value for name, value in color.items()}
        if missing := [name for name in names if name not in by_name]:
            raise _bad_colour(f"color= has no colour for {examples(missing)}.")
        colours = [by_name[name] for name in names]
    else:
        colours = list(color) if np.iterable(color) and not isinstance(color, str) else [color]
    if wrong := [each for each in colours if not is_color_like(each)]:
        raise _bad_colour(f"{show(wrong[0])} is not a colour that matplotlib knows.")
    if len(colours) < len(used):
        raise _bad_colour(f"color= has {len(colours)} colours, and {len(used)} are needed.")
    in_legend = not is_single or len(used) <= MOST_COLOURS
    return {
        number: Style(colour, MARKERS[place % len(MARKERS)] if in_legend else "o", in_legend)
        for place, (number, colour) in enumerate(zip(used, colours, strict=False))
    }


def _bad_colour(message: str) -> InputError:
    remedy = "Give one colour, a list of them, or a mapping from each name in the legend."
    return InputError.of("bad_argument", message, remedy)


def needs_colour_bar(values: pd.Index) -> bool:
    """Of distinct values. A few whole numbers or dates read better in a legend."""
    if not is_measured(values):
        return False
    has_fractions = values.dtype.kind == "f" and bool((values.to_numpy(float) % 1 > 0).any())
    return has_fractions or len(values) > MOST_COLOURS


@dataclass(frozen=True)
class ColourBar:
    """For a ``hue=`` of measurements, such as altitudes: shades by value."""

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
