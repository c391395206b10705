"""A legend that covers no data, placed when a figure is first drawn at a size."""

import math
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import offset_copy

from richness._plot.common.colours import setting
from richness._plot.common.text_room import ResizedText, cell_in_points, font_points, in_points
from richness._plot.common.texts import LONGEST_LABEL, PLAIN, POINTS_PER_INCH, shortened

CORNERS = ("lower right", "upper left", "upper right", "lower left")
HEIGHT_FOR_A_ROW = 5.2  # font sizes of a panel, so that the rows below it take about a quarter
NARROW = 4.5 * POINTS_PER_INCH  # a narrower panel gets a smaller font
SHORTEST_LABEL = 8
SPACING = {"labelspacing": 0.3, "columnspacing": 1.0, "handletextpad": 0.5}


class FittingLayout(ConstrainedLayoutEngine):
    """``legends`` has the arguments of ``place_legend`` for each."""

    def __init__(self, texts: list[ResizedText], legends: list[Any]) -> None:
        super().__init__()
        self.texts = texts
        self.legends = legends
        self.placed: dict[Any, Any] = {}  # the legend of each Axes or Figure
        self.size: tuple[float, ...] = ()
        # A figure can be resized after its style has ended.
        self.style = dict(rcParams.find_all(r"^(axes|font|legend|lines|text)\."))

    def execute(self, fig: Any) -> None:
        if self.size != (size := tuple(fig.get_size_inches())):
            self.size = size
            wanted = []
            for owner, entries, title in self.legends:
                if (old := self.placed.get(owner)) is None:
                    wanted.append((owner, entries, title))
                elif old.get_visible() and old in owner.get_children():  # else it is the user's
                    wanted.append((owner, entries, old.get_title().get_text()))
                    old.remove()
            # The text decides the room for the axes, and they decide the room for the legends.
            for legends in ([], wanted, [], []):
                for text in self.texts:
                    text.fit()
                with rc_context(self.style):
                    self.placed |= {each[0]: place_legend(*each) for each in legends}
                super().execute(fig)
        else:
            super().execute(fig)


def place_legend(owner: Any, entries: dict[str, Any], title: str | None) -> Any:
    """In an empty corner of an Axes, or else below it or below the Figure.

    ``entries`` has an artist for each name.
    """
    is_figure = owner is owner.figure
    width, height = in_points(owner) if is_figure else cell_in_points(owner)
    font = font_points(setting("legend.fontsize", ours="x-small" if width < NARROW else "small"))
    look = {name: setting(f"legend.{name}", ours) for name, ours in SPACING.items()}
    look |= {"title": title, "fontsize": font, "title_fontsize": font}

    def made(characters: int, **options: Any) -> Any:
        # The names go in afterwards, because matplotlib hides one that starts with an underscore.
        legend = owner.legend(entries.values(), ["-"] * len(entries), **look, **options)
        legend.get_title().set(**PLAIN)
        for text, name in zip(legend.texts, shortened(list(entries), characters), strict=True):
            text.set(text=name, **PLAIN)
        return legend

    legend = made(LONGEST_LABEL)
    if not is_figure and any(_moved_clear_of_data(legend, corner) for corner in CORNERS):
        return legend
    # In the most columns that fit; with shorter labels, if the fewest are too wide.
    fewest = math.ceil(len(entries) / max(int(height / font / HEIGHT_FOR_A_ROW) - bool(title), 2))
    tries = [(columns, LONGEST_LABEL) for columns in range(len(entries), fewest, -1)]
    tries += [(fewest, length) for length in range(LONGEST_LABEL, SHORTEST_LABEL - 1, -2)]
    tries += [(columns, SHORTEST_LABEL) for columns in range(fewest - 1, 0, -1)]
    place = "outside lower center" if is_figure else "upper center"
    for columns, characters in tries:
        legend.remove()
        legend = made(characters, ncols=columns, loc=place, frameon=False, borderaxespad=0)
        if in_points(legend)[0] <= 0.92 * width:
            break
    if not is_figure:
        _move_below(legend, owner)
    return legend


def _moved_clear_of_data(legend: Any, corner: str) -> bool:
    ax = legend.axes
    ax.get_xlim()  # which brings the limits up to date
    legend.set_loc(corner)
    box = legend.get_window_extent()
    around = box.padded(setting("lines.markersize") * ax.figure.dpi / POINTS_PER_INCH)
    for line in ax.lines:
        path = line.get_transform().transform_path(line.get_path())
        is_crossed = line.get_linestyle() != "None" and path.intersects_bbox(around, filled=False)
        if is_crossed or around.count_contains(path.vertices):
            return False
    shapes = [c.get_transform().transform_path(p) for c in ax.collections for p in c.get_paths()]
    others = [artist.get_window_extent() for artist in [*ax.patches, *ax.texts, *ax.images]]
    covers = around.count_overlaps(others) or any(path.intersects_bbox(around) for path in shapes)
    return ax.bbox.count_contains(box.corners()) == 4 and not covers


def _move_below(legend: Any, ax: Any) -> None:
    """Without a layout to make room for it, the axes shrink, as they do for a colour bar."""
    box = legend.get_window_extent()
    bottom = ax.get_tightbbox(bbox_extra_artists=list(ax.texts)).y0
    under_labels = offset_copy(ax.transAxes, ax.figure, y=(bottom - ax.bbox.y0) / ax.figure.dpi)
    is_wide = box.width > ax.bbox.width  # then it spreads under the labels at the left
    legend.set_loc("upper right" if is_wide else "upper center")
    legend.set_bbox_to_anchor((1 if is_wide else 0.5, 0), under_labels)
    if ax.figure.figure.get_layout_engine() is None:
        given_up = (box.height + max(-bottom, 0) + 1) / ax.bbox.height
        ax.set_position(ax.get_position().splity(given_up)[1])
