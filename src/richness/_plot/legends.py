"""A legend that covers no data: in an empty corner, or else beside or below the axes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from richness._plot.colours import setting
from richness._plot.fitted_text import cell_in_points, font_points
from richness._plot.texts import (
    LONGEST_LABEL,
    PLAIN,
    POINTS_PER_INCH,
    from_legend_label,
    shortened,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CORNERS = ("lower right", "upper left", "upper right", "lower left")
SHARE_BESIDE = 0.25  # the most of the width that a legend at the side may take
SHARE_BELOW = 0.26  # and of the height, below
NARROW = 4.5 * POINTS_PER_INCH  # a narrower panel gets a smaller font
ROW_HEIGHT = 1.35  # in font sizes
SHORTEST_LABEL = 8


class FittedLegend:
    """Of the labelled artists on some axes. For several axes, those named in ``first`` lead."""

    def __init__(
        self,
        axes: list[Axes],
        *,
        first: list[str],
        left_out: set[str],
        title: str | None,
        for_figure: bool,
    ) -> None:
        found: dict[str, Any] = {}
        for ax in axes:
            for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                found.setdefault(from_legend_label(label), handle)
        names = [name for name in dict.fromkeys([*first, *found]) if name in found]
        if len(axes) == 1:  # as they were drawn, perhaps by several calls
            names = sorted(found, key=lambda name: _only_explains(found[name]))
        self.entries = {name: found[name] for name in names if name and name not in left_out}
        self.ax = axes[0]
        self.owner: Any = self.ax.figure if for_figure else self.ax
        self.title = title
        # A figure can be resized, and this legend made again, after its style has ended.
        self.options = {
            "frameon": False,
            "facecolor": setting("axes.facecolor"),
            "labelspacing": setting("legend.labelspacing", ours=0.3),
            "columnspacing": setting("legend.columnspacing", ours=1.0),
            "handletextpad": setting("legend.handletextpad", ours=0.5),
            "labelcolor": setting("text.color"),
        }
        usual = setting("legend.fontsize", ours="small")
        self.sizes = font_points(usual), font_points(setting("legend.fontsize", ours="x-small"))
        self.framed = setting("legend.frameon")
        self.legend: Any = None

    def take_down(self) -> bool:
        """Before fitting again. False if the user has since hidden or replaced the legend."""
        if self.legend is None:
            return True
        current = [self.ax.get_legend()] if self.owner is self.ax else self.owner.legends
        if self.legend not in current or not self.legend.get_visible():
            return False
        self.title = self.legend.get_title().get_text() or None
        self.legend.set_visible(False)
        return True

    def fit(self) -> None:
        if not self.entries:
            return
        width, height = self._room()
        self._make(loc=CORNERS[0])
        self.legend.set_frame_on(self.framed)  # among the data, its markers could pass for some
        own_width, own_height = self._size()
        if self.owner is self.ax and self._moved_to_an_empty_corner():
            return
        if own_width <= SHARE_BESIDE * width and own_height <= 0.8 * height and not self.ax.images:
            self._put_beside()
        else:
            self._put_below(0.92 * width, SHARE_BELOW * height)

    def _room(self) -> tuple[float, float]:
        if self.owner is self.ax:
            return cell_in_points(self.ax)
        width, height = self.owner.get_size_inches() * POINTS_PER_INCH
        return width, height

    def _font(self) -> float:
        return self.sizes[int(self._room()[0] < NARROW)]

    def _size(self) -> tuple[float, float]:
        width, height = self.legend.get_window_extent().size * POINTS_PER_INCH / self.ax.figure.dpi
        return width, height

    def _make(self, characters: int = LONGEST_LABEL, **place: Any) -> None:
        # The names go in afterwards, because matplotlib hides one that starts with an underscore.
        blank = ["-"] * len(self.entries)
        font = {"fontsize": self._font(), "title_fontsize": self._font(), "title": self.title}
        handles = list(self.entries.values())
        if self.legend is None:
            self.legend = self.owner.legend(handles, blank, **self.options, **font, **place)
        else:
            # A legend's columns are fixed when it is made, and the user may hold this object.
            remove = self.legend._remove_method
            self.legend.__init__(self.owner, handles, blank, **self.options, **font, **place)
            self.legend._remove_method = remove
        self.legend.get_title().set(color=self.options["labelcolor"], **PLAIN)
        names = shortened(list(self.entries), characters)
        for text, name in zip(self.legend.get_texts(), names, strict=True):
            text.set(text=name, **PLAIN)

    def _moved_to_an_empty_corner(self) -> bool:
        self.ax.get_xlim()  # which brings the limits up to date
        drawn = list(_outlines(self.ax))
        inside = self.ax.get_window_extent()
        for corner in CORNERS:
            self.legend.set_loc(corner)
            box = self.legend.get_window_extent()
            fits = inside.count_contains(box.corners()) == 4
            around = box.padded(setting("lines.markersize") * self.ax.figure.dpi / POINTS_PER_INCH)
            if fits and not any(path.intersects_bbox(around, filled) for path, filled in drawn):
                return True
        return False

    def _put_beside(self) -> None:
        if self.owner is not self.ax:
            self._make(loc="outside right upper")
            return
        self._make(loc="upper left", bbox_to_anchor=(1, 1))
        self._make_room(right=self._size()[0])

    def _put_below(self, width: float, height: float) -> None:
        """In the most columns that fit; with shorter labels, if the fewest are too wide."""
        most_rows = max(int(height / (ROW_HEIGHT * self._font())) - bool(self.title), 2)
        fewest = math.ceil(len(self.entries) / most_rows)
        tries = [(columns, LONGEST_LABEL) for columns in range(len(self.entries), fewest, -1)]
        tries += [(fewest, length) for length in range(LONGEST_LABEL, SHORTEST_LABEL - 1, -2)]
        for columns, characters in tries:
            self._make(characters, ncols=columns, loc="lower center")
            if self._size()[0] <= width:
                break
        if self.owner is not self.ax:
            self._make(characters, ncols=columns, loc="outside lower center")
            return
        from matplotlib.transforms import ScaledTranslation

        axes = self.ax.get_window_extent()
        labels = self.ax.get_tightbbox(bbox_extra_artists=list(self.ax.texts)) or axes
        drop = (labels.y0 - axes.y0) / self.ax.figure.dpi
        under_labels = ScaledTranslation(0, drop, self.ax.figure.dpi_scale_trans)
        # One wider than the axes spreads under the labels at their left.
        is_wide = self.legend.get_window_extent().width > axes.width
        self._make(
            characters,
            ncols=columns,
            loc="upper right" if is_wide else "upper center",
            bbox_to_anchor=(1 if is_wide else 0.5, 0),
            bbox_transform=self.ax.transAxes + under_labels,
            borderaxespad=0,
        )
        cut_off = max(-labels.y0, 0) * POINTS_PER_INCH / self.ax.figure.dpi
        self._make_room(below=self._size()[1] + cut_off + 1)

    def _make_room(self, right: float = 0, below: float = 0) -> None:
        """Shrink the axes by so many points, as a colour bar does, if no layout will."""
        figure: Any = self.ax.figure
        if figure.figure.get_layout_engine() is None:
            right, below = (right, below) / figure.bbox.size * figure.dpi / POINTS_PER_INCH
            left, bottom, width, height = self.ax.get_position().bounds
            self.ax.set_position((left, bottom + below, width - right, height - below))


def _only_explains(handle: Any) -> bool:
    return hasattr(handle, "get_xydata") and not len(handle.get_xydata())


def _outlines(ax: Axes) -> Iterator[tuple[Any, bool]]:
    """What is drawn, as paths on the screen, and whether each is filled."""
    from matplotlib.collections import LineCollection
    from matplotlib.path import Path
    from matplotlib.transforms import BboxTransformTo

    for line in ax.lines:
        path = line.get_transform().transform_path(line.get_path())
        if line.get_linestyle() != "None":
            yield path, False
        if line.get_marker() not in ("none", "None") and len(path):
            # A stroke of no length at each marker.
            strokes = [Path.MOVETO, Path.LINETO] * len(path)
            yield Path(np.repeat(path.vertices, 2, axis=0), strokes), False
    for collection in ax.collections:
        for path in collection.get_paths():
            filled = not isinstance(collection, LineCollection)
            yield collection.get_transform().transform_path(path), filled
    for artist in [*ax.patches, *ax.texts, *ax.images]:
        box = BboxTransformTo(artist.get_window_extent())
        yield box.transform_path(Path.unit_rectangle()), True
