"""Sites as points, on their principal coordinates."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._formulas.ordination import Ordination, principal_coordinates
from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import setting
from richness._plot.common.text_room import WrappedText
from richness._plot.common.texts import PLAIN, POINTS_PER_INCH, Keywords, legend_label, shortened
from richness._runtime.interrupting import in_a_process
from richness._stats.arrays import Array

LARGE_NEGATIVE_SHARE = 0.1
MOST_SOLVED_HERE = 2000  # sites, whose eigenvalues take about a second
MOST_NAMED = 60  # points
LONGEST_NAME = 16
# Where a name may go: its direction from the point, and its two alignments.
SIDES = [
    ((0, 1), "center", "bottom"),
    ((1, 0), "left", "center"),
    ((-1, 0), "right", "center"),
    ((0, -1), "center", "top"),
]


def ordination(arranged: Arranged, matrices: list[Array], look: Look, measure: str) -> Any:
    """``matrices`` has the distances of each panel, in the order of that panel's rows."""
    canvas = Canvas(arranged, look, size=(3.2, 3.2), share="")
    for panel, distances in zip(canvas.panels, matrices, strict=True):
        if len(distances) < 2:
            panel.ax.set_xlabel("Fewer than two sites")
            continue
        solve = partial(principal_coordinates, distances)
        found = in_a_process(solve) if len(distances) > MOST_SOLVED_HERE else solve()
        panel.rows = panel.rows.assign(first=found.points[:, 0], second=found.points[:, 1])
        _draw_points(panel)
        first, second = found.explained
        panel.ax.set(xlabel=f"PCoA 1 ({first:.1%})", ylabel=f"PCoA 2 ({second:.1%})")
        remarks = "\n".join([f"Distance: {measure}", *_remarks(found, distances)])
        under_label: Keywords = {"xycoords": panel.ax.xaxis.label, "ha": "center", "va": "top"}
        text = panel.ax.annotate(remarks, (0.5, -0.3), fontsize="x-small", **under_label)
        panel.texts.append(WrappedText(panel.ax, text))
        panel.ax.margins(0.1)
        panel.ax.set_aspect("equal", adjustable="datalim")
    return canvas.finished()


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
