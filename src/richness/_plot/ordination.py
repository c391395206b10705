"""Sites as points, on the first two axes of an ordination."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._formulas.ordination import NO_STRESS, Ordination, normal_ellipse
from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import ink, setting
from richness._plot.common.text_room import WrappedText
from richness._plot.common.texts import PLAIN, POINTS_PER_INCH, Keywords, legend_label, shortened
from richness._stats.arrays import Array

LARGE_NEGATIVE_SHARE = 0.1
ELLIPSE_SHARE = 0.95
FEWEST_IN_ELLIPSE = 3
MOST_NAMED = 60  # points
LONGEST_NAME = 16
# Where a name may go: its direction from the point, and its two alignments.
SIDES = [
    ((0, 1), "center", "bottom"),
    ((1, 0), "left", "center"),
    ((-1, 0), "right", "center"),
    ((0, -1), "center", "top"),
]


class Ordinated(NamedTuple):
    """What one panel shows."""

    sites: Array  # their numbers, in the order of the others' rows
    distances: Array
    found: Ordination


def ordination(
    arranged: Arranged, panels: list[Ordinated | None], look: Look, distance: str, ellipse: bool
) -> Any:
    canvas = Canvas(arranged, look, size=(3.2, 3.2), share="")
    for panel, shown in zip(canvas.panels, panels, strict=True):
        if shown is None or np.isnan(shown.found.points).any():
            panel.ax.set_xlabel("Fewer than two sites" if shown is None else "Did not converge")
            continue
        points = pd.DataFrame(shown.found.points, shown.sites, ["first", "second"])
        panel.rows = panel.rows.join(points, on="number")
        _draw_points(panel)
        _label_axes(panel, shown.found)
        remarks = [f"Distance: {distance}", *_remarks(shown.found, shown.distances)]
        if ellipse and (n_lacking := _draw_ellipses(panel)):
            remarks.append(f"{n_lacking:,} group(s) have too few sites for an ellipse")
        under_label: Keywords = {"xycoords": panel.ax.xaxis.label, "ha": "center", "va": "top"}
        text = panel.ax.annotate("\n".join(remarks), (0.5, -0.3), fontsize="x-small", **under_label)
        panel.texts.append(WrappedText(panel.ax, text))
        panel.ax.margins(0.1)
        panel.ax.set_aspect("equal", adjustable="datalim")
    return canvas.finished()


def _label_axes(panel: Panel, found: Ordination) -> None:
    if found.explained is None:
        panel.ax.set(xlabel="NMDS 1", ylabel="NMDS 2")
    else:
        first, second = found.explained
        panel.ax.set(xlabel=f"PCoA 1 ({first:.1%})", ylabel=f"PCoA 2 ({second:.1%})")


def _draw_ellipses(panel: Panel) -> int:
    """For each group of ``hue=``, or else for all the sites. It counts those that are too small."""
    from matplotlib.patches import Ellipse

    has_groups = panel.arranged.hue is not None
    n_lacking = 0
    for colour, rows in panel.rows.groupby(panel.rows["colour"] * has_groups):
        if len(rows) < FEWEST_IN_ELLIPSE:
            n_lacking += 1
            continue
        centre, (width, height), angle = normal_ellipse(
            rows[["first", "second"]].to_numpy(), ELLIPSE_SHARE
        )
        color = panel.styles[colour].color if has_groups else ink(0.75)
        outline: Keywords = {"fill": False, "color": color, "ls": "--", "lw": 1}
        panel.ax.add_patch(Ellipse(tuple(centre), width, height, angle=angle, **outline))
        panel.explain(f"{ELLIPSE_SHARE:.0%} of sites, if normal", ls="--", lw=1)
    return n_lacking


def _draw_points(panel: Panel) -> None:
    """Along ``x=``, an item's points are joined in order, and the last is marked."""
    if panel.arranged.x is None:
        for colour, rows in panel.rows.groupby("colour"):
            panel.ax.plot(rows["first"], rows["second"], ls="none", **panel.style(colour))
    else:
        panel.rows = panel.rows.sort_values("x")
        width = setting("lines.linewidth") / 2
        for rows, style in panel.items():
            panel.ax.plot(rows["first"], rows["second"], ls="-", lw=width, markevery=[-1], **style)
            if not panel.arranged.is_trend:  # each bend is another site
                small = {"color": style["color"], "ms": setting("lines.markersize") / 2}
                panel.ax.plot(rows["first"], rows["second"], "o", label="_sites", **small)
        last = "latest" if panel.arranged.is_trend else f"last in {panel.arranged.x.name}"
        panel.explain(legend_label(last), ls="none", marker="o")
    ends = panel.rows.drop_duplicates("item", keep="last")
    if panel.arranged.hue is None and panel.is_crowded and len(ends) <= MOST_NAMED:
        panel.texts.append(_PointNames(panel, ends))


def _remarks(found: Ordination, distances: Array) -> list[str]:
    remarks = []
    if found.explained is None:
        remarks.append(f"Stress: {found.stress:.3f}")
    if found.stress <= NO_STRESS:
        remarks.append("With so little stress, other arrangements may fit as well")
    if found.negative >= LARGE_NEGATIVE_SHARE:
        remarks.append(f"Distorted: negative eigenvalues sum to {found.negative:.0%}")
    if coincident := np.count_nonzero(np.triu(distances == 0, 1)):
        remarks.append(f"{coincident:,} pair(s) of sites are at distance 0")
    return remarks


class _PointNames:
    """Sites' names beside their points, from the outermost in. One with no room is hidden."""

    def __init__(self, panel: Panel, points: pd.DataFrame) -> None:
        self.ax = panel.ax
        self.radius = setting("lines.markersize") / 2
        points = points.iloc[np.argsort(-np.hypot(points["first"], points["second"]).to_numpy())]
        names = shortened(points["name"].tolist(), LONGEST_NAME)
        place: Keywords = {"textcoords": "offset points", "in_layout": False}
        self.texts = [
            self.ax.annotate(name, (x, y), (0, 4), fontsize="x-small", **place, **PLAIN)
            for name, x, y in zip(names, points["first"], points["second"], strict=True)
        ]

    def fit(self) -> None:
        self.ax.apply_aspect()
        points = self.ax.transData.transform([text.xy for text in self.texts])
        radius = self.radius * self.ax.figure.dpi / POINTS_PER_INCH
        shown: list[Any] = []
        for text in self.texts:
            for (x, y), across, upright in SIDES:
                text.xyann = (x * (self.radius + 1), y * (self.radius + 1))
                text.set(ha=across, va=upright, visible=True)
                box = text.get_window_extent()
                is_inside = self.ax.bbox.count_contains(box.corners()) == 4
                covers = box.count_overlaps(shown) or box.padded(radius).count_contains(points)
                if is_inside and not covers:
                    shown.append(box)
                    break
                text.set_visible(False)
