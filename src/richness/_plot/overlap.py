"""``overlap``: a Venn diagram of up to three sites, and an UpSet plot of more."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look, Panel
from richness._plot.common.colours import ink, setting
from richness._plot.common.texts import PLAIN, legend_label

MOST_IN_A_VENN = 3
# For each number of circles of radius 1: their centres, and where the numbers of each region go.
CENTRES: dict[int, list[tuple[float, float]]] = {
    1: [(0, 0)],
    2: [(-0.55, 0), (0.55, 0)],
    3: [(-0.55, 0.32), (0.55, 0.32), (0, -0.64)],
}
REGIONS: dict[int, dict[tuple[int, ...], tuple[float, float]]] = {
    1: {(0,): (0, 0)},
    2: {(0,): (-1, 0), (1,): (1, 0), (0, 1): (0, 0)},
    3: {
        (0,): (-1, 0.55),
        (1,): (1, 0.55),
        (2,): (0, -1.14),
        (0, 1): (0, 0.7),
        (0, 2): (-0.6, -0.35),
        (1, 2): (0.6, -0.35),
        (0, 1, 2): (0, 0),
    },
}
LONGEST_NAME = 20  # characters, beside a circle. Longer names go in a legend.
BAR_WIDTH = 0.4
ADJUSTED = "adjusted to fit the other regions"


def diagram(arranged: Arranged, names: list[str], look: Look, most_regions: int) -> Any:
    """The column ``members`` has each region's sites, as a tuple of places in ``names``.

    Without the column ``estimate``, the observed numbers are drawn alone.
    """
    n_sites = arranged.rows["members"].map(len).max()
    if n_sites <= MOST_IN_A_VENN:
        alone = arranged.rows["members"].str[0]
        arranged = replace(arranged, rows=arranged.rows.assign(colour=alone), colour_names=names)
        canvas = Canvas(arranged, look, size=(3.2, 3.2), share="")
        in_legend = max(len(names[site]) for site in alone) > LONGEST_NAME
        for panel in canvas.panels:
            _draw_venn(panel, names, in_legend)
        return canvas.finished(legend=in_legend)
    is_estimated = "estimate" in arranged.rows
    n_bars = min(2**n_sites - 1, most_regions)
    arranged = replace(arranged, colour_names=["estimated" if is_estimated else "observed"])
    canvas = Canvas(arranged, look, size=(2 + 0.13 * n_bars, 3 + 0.2 * n_sites), share="y")
    for panel in canvas.panels:
        _draw_upset(panel, names, most_regions)
    return canvas.finished(legend=is_estimated)


def _sites_of(rows: pd.DataFrame) -> list[int]:
    return sorted(set().union(*rows["members"]))


def _draw_venn(panel: Panel, names: list[str], in_legend: bool) -> None:
    """The circles are all of one size: three cannot have their areas in proportion."""
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Circle

    ax = panel.ax
    sites = _sites_of(panel.rows)
    centres = CENTRES[len(sites)]
    for site, centre in zip(sites, centres, strict=True):
        colour = panel.styles[site].color
        label = legend_label(names[site])
        ax.add_patch(Circle(centre, 1, fc=to_rgba(colour, 0.18), ec=colour, label=label))
        if not in_legend:
            _name_circle(ax, names[site], *centre)
    for region in panel.rows.itertuples():
        place = REGIONS[len(sites)][tuple(map(sites.index, region.members))]
        if "estimate" not in panel.rows:
            ax.text(*place, f"{region.observed:,}", ha="center", va="center", fontweight="bold")
            continue
        estimate = "–" if np.isnan(region.estimate) else f"{region.estimate:,.0f}"
        mark = "*" if region.note == "clipped" else ""
        ax.text(*place, estimate + mark, ha="center", va="bottom", fontweight="bold")
        ax.text(*place, f"({region.observed:,})", ha="center", va="top", fontsize="small")
    for_names = 0 if in_legend else 0.35
    bottom = centres[-1][1] - 1.05 - for_names * (len(sites) == 3)
    top = centres[0][1] + 1.05 + for_names
    ax.set(xlim=(-1.6, 1.6), ylim=(bottom, top), xticks=[], yticks=[], frame_on=False)
    ax.set_aspect("equal")
    remarks = ["Species observed"]
    if "estimate" in panel.rows:
        remarks = [f"Species: estimated by {panel.rows['estimator'].iloc[0]} (observed)"]
        if (panel.rows["note"] == "clipped").any():
            remarks.append(f"* {ADJUSTED}")
        remarks += _cautions(panel.rows)
    ax.set_xlabel("\n".join(remarks), fontsize="small")


def _cautions(regions: pd.DataFrame) -> list[str]:
    """What a reader must know about the estimates of a whole diagram."""
    notes = regions["note"][regions["estimate"].isna()].astype(str).str.replace("_", " ")
    cautions = [f"No estimate for {n} region(s): {why}" for why, n in notes.value_counts().items()]
    if (regions["note"] == "exceeds_pool").any():
        cautions.append(
            f"The estimated regions add up to {regions['estimate'].sum():,.0f} species, which is "
            "more than the pooled sites' own estimate allows"
        )
    return cautions


def _name_circle(ax: Any, name: str, x: float, y: float) -> None:
    """A long name grows outward, away from its neighbour's."""
    is_above = y >= 0
    across = "center" if x == 0 or len(name) < LONGEST_NAME / 2 else "right" if x < 0 else "left"
    place = (x * (1.3 if across == "center" else 0.3), y + (1.05 if is_above else -1.05))
    ax.text(*place, name, ha=across, va="bottom" if is_above else "top", fontsize="small", **PLAIN)


def _draw_upset(panel: Panel, names: list[str], most_regions: int) -> None:
    """Bars for the largest regions, over a grid of dots that says which sites each is of."""
    ax = panel.ax
    sites = _sites_of(panel.rows)
    size = panel.rows.filter(["observed", "estimate"]).max(axis=1)
    regions = panel.rows.loc[size[size > 0].sort_values(ascending=False, kind="stable").index]
    shown = regions.iloc[:most_regions]
    x = np.arange(len(shown))
    colour = panel.styles[0].color
    if shown.empty:
        ax.text(0.5, 0.5, "No species", ha="center", transform=ax.transAxes)
    elif "estimate" not in shown:
        ax.bar(x, shown["observed"], 2 * BAR_WIDTH, color=colour, label="observed")
    else:
        ax.bar(x - BAR_WIDTH / 2, shown["observed"], BAR_WIDTH, color=ink(0.35), label="observed")
        if shown["estimate"].notna().any():
            ax.bar(x + BAR_WIDTH / 2, shown["estimate"], BAR_WIDTH, color=colour, label="estimated")
    species = "Species" if "estimate" in shown else "Species observed"
    ax.set(ylabel=f"{species} at exactly these sites", xticks=[], xlim=(-0.6, len(shown) - 0.4))

    grid = panel.split_off("bottom", 0.1 + 0.035 * len(sites))
    grid.sharex(ax)
    holds = np.array([[site in members for site in sites] for members in shown["members"]], bool)
    holds = holds.reshape(len(shown), len(sites))
    dot = setting("lines.markersize") * min(1, (12 / max(len(shown), 1)) ** 0.5)
    for wanted, strength, label in ((~holds, 0.12, "_absent"), (holds, 1, "_present")):
        grid.plot(*np.nonzero(wanted), "o", ms=dot, mew=0, color=ink(strength), label=label)
    lowest = len(sites) - 1 - holds[:, ::-1].argmax(axis=1)
    grid.vlines(x, holds.argmax(axis=1), lowest, color=ink(), lw=dot / 5, zorder=3)
    grid.set(ylim=(len(sites) - 0.5, -0.5), frame_on=False)
    grid.grid(False)
    grid.tick_params(length=0)
    panel.label_ticks(grid.yaxis, [names[site] for site in sites])
    remarks = []
    if "note" in shown and (n_clipped := (shown["note"] == "clipped").sum()):
        remarks.append(f"{n_clipped} estimate(s) {ADJUSTED}")
    if len(rest := regions.iloc[most_regions:]):
        held = f"{rest['observed'].sum():,} species observed"
        held += f" and {rest['estimate'].sum():,.0f} estimated" if "estimate" in rest else ""
        remarks.append(f"Not shown: {len(rest)} smaller regions, with {held}")
    remarks += _cautions(panel.rows) if "estimate" in shown else []
    grid.set_xlabel("\n".join(remarks), fontsize="small")
