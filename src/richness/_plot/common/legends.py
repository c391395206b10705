"""A legend that covers no data: in an empty corner, or else beside or below the axes."""

import math
from typing import Any

from richness._plot.common.colour_bar import has_colour_bar
from richness._plot.common.colours import setting
from richness._plot.common.text_room import cell_in_points, font_points, in_points
from richness._plot.common.texts import LONGEST_LABEL, PLAIN, POINTS_PER_INCH, shortened

CORNERS = ("lower right", "upper left", "upper right", "lower left")
SHARE_BESIDE = 0.25  # the most of the width that a legend at the side may take
SHARE_BELOW = 0.26  # and of the height, below
NARROW = 4.5 * POINTS_PER_INCH  # a narrower panel gets a smaller font
ROW_HEIGHT = 1.35  # in font sizes
SHORTEST_LABEL = 8
SPACING = {"labelspacing": 0.3, "columnspacing": 1.0, "handletextpad": 0.5}


def place_legend(owner: Any, entries: dict[str, Any], title: str | None) -> Any:
    """Make the legend of an Axes or a Figure. ``entries`` has an artist for each name."""
    is_figure = owner is owner.figure
    width, height = in_points(owner) if is_figure else cell_in_points(owner)
    font = font_points(setting("legend.fontsize", ours="x-small" if width < NARROW else "small"))
    look = {name: setting(f"legend.{name}", ours) for name, ours in SPACING.items()}
    look |= {"title": title, "fontsize": font, "title_fontsize": font}

    def made(characters: int = LONGEST_LABEL, **options: Any) -> Any:
        # The names go in afterwards, because matplotlib hides one that starts with an underscore.
        legend = owner.legend(entries.values(), ["-"] * len(entries), **look, **options)
        legend.get_title().set(**PLAIN)
        names = shortened(list(entries), characters)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, **PLAIN)
        if is_figure:  # which, unlike an Axes, would keep every trial
            owner.legends.remove(legend)
        return legend

    legend = made(loc=CORNERS[0])
    if not is_figure and any(_moved_clear_of_data(legend, corner) for corner in CORNERS):
        return legend
    own_width, own_height = in_points(legend)
    is_side_taken = not is_figure and (owner.images or has_colour_bar(owner.figure))
    fits_beside = own_width <= SHARE_BESIDE * width and own_height <= 0.8 * height
    is_beside = fits_beside and not is_side_taken
    if not is_beside:
        # In the most columns that fit; with shorter labels, if the fewest are too wide.
        most_rows = max(int(SHARE_BELOW * height / (ROW_HEIGHT * font)) - bool(title), 2)
        fewest = math.ceil(len(entries) / most_rows)
        tries = [(columns, LONGEST_LABEL) for columns in range(len(entries), fewest, -1)]
        tries += [(fewest, length) for length in range(LONGEST_LABEL, SHORTEST_LABEL - 1, -2)]
        tries += [(columns, SHORTEST_LABEL) for columns in range(fewest - 1, 0, -1)]
        for columns, characters in tries:
            legend = made(characters, ncols=columns, loc="lower center", borderaxespad=0)
            if in_points(legend)[0] <= 0.92 * width:
                break
    legend.set_frame_on(False)  # only among the data could its markers pass for some
    if is_figure:
        legend.set_loc("outside right upper" if is_beside else "outside lower center")
        legend.borderaxespad = setting("legend.borderaxespad")
        owner.legends.append(legend)
    else:
        _move_outside(legend, is_beside)
    return legend


def _moved_clear_of_data(legend: Any, corner: str) -> bool:
    from matplotlib.collections import LineCollection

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
    for shapes in ax.collections:
        paths = map(shapes.get_transform().transform_path, shapes.get_paths())
        if any(p.intersects_bbox(around, not isinstance(shapes, LineCollection)) for p in paths):
            return False
    others = [artist.get_window_extent() for artist in [*ax.patches, *ax.texts, *ax.images]]
    return ax.bbox.count_contains(box.corners()) == 4 and not around.count_overlaps(others)


def _move_outside(legend: Any, is_beside: bool) -> None:
    """Without a layout to make room for it, the axes shrink, as they do for a colour bar."""
    from matplotlib.transforms import ScaledTranslation

    ax = legend.axes
    figure = ax.figure
    width, height = legend.get_window_extent().size
    if is_beside:
        legend.set(loc="upper left", bbox_to_anchor=(1, 1))
        right, below = width, 0
    else:
        labels = ax.get_tightbbox(bbox_extra_artists=list(ax.texts))
        drop = ScaledTranslation(0, (labels.y0 - ax.bbox.y0) / figure.dpi, figure.dpi_scale_trans)
        is_wide = width > ax.bbox.width  # then it spreads under the labels at the left
        legend.set_loc("upper right" if is_wide else "upper center")
        legend.set_bbox_to_anchor((1 if is_wide else 0.5, 0), ax.transAxes + drop)
        right, below = 0, height + max(-labels.y0, 0) + figure.dpi / POINTS_PER_INCH
    if figure.figure.get_layout_engine() is None:
        right, below = (right, below) / figure.bbox.size
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom + below, width - right, height - below))
