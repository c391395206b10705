"""The figure and its panels, on the user's axes or on new ones."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError, cannot_be_used
from richness._plot.common.arranged import Arranged
from richness._plot.common.colours import MOST_COLOURS, ColourBar, Style, ink, panel_styles, setting
from richness._plot.common.text_room import ResizedText, SiteTicks, WrappedText, wrapped_labels
from richness._plot.common.texts import PLAIN, Keywords, from_legend_label, legend_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 36
PANEL_SIZE = (2.9, 2.5)  # inches, for one of several


@dataclass(frozen=True)
class Look:
    """The arguments that every plot takes."""

    color: Any = None
    figsize: Any = None
    ax: Any = None


@dataclass
class Panel:
    ax: Axes
    rows: pd.DataFrame
    arranged: Arranged
    styles: dict[int, Style]
    texts: list[ResizedText]  # those that are fitted to the room
    labelled: set[int] = field(default_factory=set)  # the colours that an artist stands for
    parts: dict[str, str] = field(default_factory=dict)  # what each kind of dashes means
    split_axes: list[Axes] = field(default_factory=list)  # those of `split_off`

    @property
    def is_crowded(self) -> bool:
        """Too many lines for bands, or for lines of the full width."""
        return self.rows["item"].nunique() > MOST_COLOURS

    @property
    def names_each_line(self) -> bool:
        return sum(style.in_legend for style in self.styles.values()) == self.rows["item"].nunique()

    def items(self) -> Iterator[tuple[pd.DataFrame, Keywords]]:
        """The rows of each line, in the legend's order, with its colour, marker and label."""
        for (colour, _), rows in self.rows.groupby(["colour", "item"]):
            yield rows, self.style(colour, rows["name"].iloc[0])

    def style(self, colour: int, name: str = "") -> Keywords:
        """The first artist of a colour stands for it in a legend. Others have a hidden label."""
        style = self.styles[colour]
        stands_for_it = colour not in self.labelled and (
            style.in_legend or self.arranged.hue is None
        )
        label = legend_label(self.arranged.colour_names[colour]) if stands_for_it else f"_{name}"
        self.labelled.add(colour)
        return {"color": style.color, "marker": style.marker, "label": label}

    def draw_part(self, part: str, x: Any, y: Any, **style: Any) -> None:
        """Draw a line. If it has any length, the legend says which part its dashes stand for."""
        (line,) = self.ax.plot(x, y, **style)
        points = np.asarray(line.get_xydata())
        if np.nan_to_num(np.diff(points, axis=0).sum(axis=1)).any():
            self.parts[style["ls"]] = part

    def explain(self, label: str, **style: Any) -> None:
        """Add an entry for a kind of line or mark to the legend."""
        if label not in self.ax.get_legend_handles_labels()[1]:
            self.ax.plot([], [], color=ink(0.75), label=label, **{"marker": "none", **style})

    def label_ticks(self, axis: Any, labels: list[str]) -> None:
        """Name the positions 0, 1 and so on."""
        self.texts.append(SiteTicks(axis, labels))

    def split_off(self, side: str, share: float) -> Axes:
        """Give a share of this panel's room, at the "right" or the "bottom", to new axes."""
        ax = self.ax
        figure: Any = ax.figure
        beside = side == "right"
        if (place := ax.get_subplotspec()) is None:
            box = ax.get_position()
            kept, given = box.splitx(1 - share) if beside else box.splity(share)[::-1]
            ax.set_position(kept)
            new = figure.add_axes(given)
        else:
            ratios = [1 - share, share]
            gap = 0.01 if figure.figure.get_layout_engine() else 0.3
            if beside:
                grid = place.subgridspec(1, 2, width_ratios=ratios, wspace=0.01)
            else:
                grid = place.subgridspec(2, 1, height_ratios=ratios, hspace=gap)
            ax.set_subplotspec(grid[0])
            new = figure.add_subplot(grid[1])
        self.texts += wrapped_labels(new)
        self.split_axes.append(new)
        return new


class Canvas:
    """Draw on each of ``panels``, and then call ``finished``.

    ``size`` is the least room that a panel needs, in inches. ``share`` names the axes whose scale
    is common to the panels. ``colour_map`` is for a ``hue=`` that gets a colour bar.
    """

    def __init__(
        self,
        arranged: Arranged,
        look: Look,
        size: tuple[float, float] = (0, 0),
        share: str = "xy",
        colour_map: str | None = None,
    ) -> None:
        parts = dict(list(arranged.rows.groupby("panel")))
        self.arranged = arranged
        self.is_ours = look.ax is None
        given = [] if self.is_ours else _given_axes(look, len(parts))
        taken = [line.get_color() for ax in given for line in ax.get_lines()]
        colours = [rows["colour"].unique().tolist() for rows in parts.values()]
        self.colour_bar = ColourBar.of(arranged, colour_map) if look.color is None else None
        if self.colour_bar is None:
            styles = panel_styles(arranged, colours, look.color, taken)
        else:
            styles = [self.colour_bar.styles(numbers) for numbers in colours]
        axes = given or _new_axes(len(parts), arranged.facets, look.figsize, size)
        self.panels = [
            Panel(ax, rows, arranged, own, wrapped_labels(ax))
            for ax, rows, own in zip(axes, parts.values(), styles, strict=False)
        ]
        first_of_facet: dict[int, Axes] = {}
        title_size = setting("axes.titlesize", ours="medium")
        for ax, number in zip(axes, parts, strict=True):
            if arranged.many_panels:
                ax.set_title(arranged.titles[number], fontsize=title_size, **PLAIN)
            first = first_of_facet.setdefault(number % arranged.facets, ax)
            if self.is_ours and ax is not first and "x" in share:
                ax.sharex(first)
            if self.is_ours and ax is not first and "y" in share:
                ax.sharey(first)

    def finished(self, *, legend: bool = True, split_legend: bool = False) -> Any:
        """Add the legends, fit the text to the room, and give the Axes or their array.

        ``split_legend`` also lists the lines of the axes that were split off.
        """
        from richness._plot.common.legends import FittingLayout, place_legend

        for panel in self.panels:
            for dashes, part in sorted(panel.parts.items()):
                panel.explain(part, ls=dashes)
        axes = [panel.ax for panel in self.panels]
        figure: Any = axes[0].figure.figure
        texts = [text for panel in self.panels for text in panel.texts]
        legends = self._legends() if legend else []
        if split_legend:
            legends = self._with_split_legend(legends)
        texts += [WrappedText(bar, bar.yaxis.label, along=1) for bar in self._colour_bars()]
        if self.is_ours:
            engine = FittingLayout(texts, legends)
            figure.set_layout_engine(engine)
            engine.execute(figure)
        else:
            for text in texts:
                text.fit()
            for each in legends:
                place_legend(*each)
            for text in texts:
                text.fit()
        return np.array(axes, dtype=object) if self.arranged.many_panels else axes[0]

    def _colour_bars(self) -> list[Axes]:
        """One for the figure if its axes lie in one grid, as a layout needs; else one a panel."""
        if self.colour_bar is None:
            return []
        if self.is_ours and not any(panel.split_axes for panel in self.panels):
            return [self.colour_bar.draw([panel.ax for panel in self.panels])]
        return [self.colour_bar.draw([panel.ax, *panel.split_axes]) for panel in self.panels]

    def _legends(self) -> list[Any]:
        """One for the figure if a colour means the same in every panel; else one for each."""
        styles = [pair for panel in self.panels for pair in panel.styles.items()]
        meanings = {(number, str(style)) for number, style in styles}
        is_common = len(meanings) == len(dict(meanings)) == len({style for _, style in meanings})
        is_common |= not any(style.in_legend for _, style in styles)
        sets = [self.panels] if is_common else [[panel] for panel in self.panels]
        return [legend for legend in map(self._legend, sets) if legend[1]]

    def _legend(self, panels: list[Panel]) -> tuple[Any, dict[str, Any], str | None]:
        """Its owner, its entries and its title. The colours come before the kinds of line."""
        found = _legend_entries([panel.ax for panel in panels])
        names = self.arranged.colour_names
        styles = [pair for panel in panels for pair in panel.styles.items()]
        shown = sorted({number for number, style in styles if style.in_legend})
        hidden = {names[number] for number, _ in styles} - {names[number] for number in shown}
        order = [*(names[number] for number in shown), *found]
        if len(panels) == 1:  # as they were drawn, perhaps by several calls
            order = sorted(found, key=lambda name: _only_explains(found[name]))
        listed = found.keys() - {"", *hidden}
        entries = {name: found[name] for name in order if name in listed}
        owner = panels[0].ax.figure if self.is_ours and len(panels) > 1 else panels[0].ax
        return owner, entries, self.arranged.colour_title if shown else None

    def _with_split_legend(self, legends: list[Any]) -> list[Any]:
        """In the figure's legend if there is one, and else in a legend of their own."""
        axes = [ax for panel in self.panels for ax in panel.split_axes]
        more = _legend_entries(axes)
        if legends and legends[0][0] is axes[-1].figure:
            figure, entries, title = legends[0]
            return [(figure, entries | more, title)]
        return [*legends, (axes[-1], more, None)]


def _legend_entries(axes: list[Axes]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for ax in axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            found.setdefault(from_legend_label(label), handle)
    return found


def _only_explains(handle: Any) -> bool:
    return hasattr(handle, "get_xydata") and not len(handle.get_xydata())


def _given_axes(look: Look, count: int) -> list[Axes]:
    from matplotlib.axes import Axes

    axes = list(np.ravel(np.array(look.ax, dtype=object)))
    if not all(isinstance(each, Axes) for each in axes):
        raise cannot_be_used("ax", look.ax, "Give a matplotlib Axes, or a list of them.")
    if len(axes) < count:
        raise InputError.of(
            "bad_argument", f"ax= has {len(axes)} Axes for {count} groups. Give one for each."
        )
    if look.figsize is not None:
        raise InputError.of(
            "bad_argument", "figsize= is for a new figure, and ax= has one.", "Leave out one."
        )
    return axes[:count]


def _new_axes(count: int, facets: int, figsize: Any, least: tuple[float, float]) -> list[Axes]:
    from matplotlib import pyplot

    if count > MOST_PANELS:
        raise InputError.of(
            "too_many_panels",
            f"There are {count:,} groups, and a figure holds {MOST_PANELS} panels.",
            "Put a by= column on the axis with x=, or in colours with hue=; or filter the table; "
            "or pass your own Axes with ax=.",
        )
    figsize = _checked_size(figsize) or setting("figure.figsize", ours=False)
    if 1 < facets < count:
        columns = facets
    elif figsize:
        columns = min(range(1, count + 1), key=lambda n: -_panel_side(count, n, figsize))
    else:
        columns = count if count <= 3 else math.ceil(math.sqrt(count))
    lines = math.ceil(count / columns)
    if not figsize:
        usual = setting("figure.figsize") if count == 1 else PANEL_SIZE
        width, height = np.maximum(usual, least)
        figsize = (max(width * columns, setting("figure.figsize")[0]), height * lines)
        figsize = (figsize[0], figsize[1] + 0.6 * (count > 1))  # for the legend
    figure = pyplot.figure(figsize=figsize, layout="constrained")
    grid = figure.add_gridspec(lines, columns)
    return [figure.add_subplot(grid[place]) for place in range(count)]


def _panel_side(count: int, columns: int, figsize: Any) -> float:
    """The size of the largest panel of the usual shape that this grid has room for."""
    lines = math.ceil(count / columns)
    return min(figsize[0] / columns / PANEL_SIZE[0], figsize[1] / lines / PANEL_SIZE[1])


def _checked_size(figsize: Any) -> tuple[float, float] | None:
    if figsize is None:
        return None
    try:
        width, height = (float(side) for side in figsize)
    except (TypeError, ValueError):
        width = height = math.nan
    if not (0 < width < math.inf and 0 < height < math.inf):
        raise cannot_be_used("figsize", figsize, "Give a width and a height in inches: (3.5, 2.6).")
    return width, height
