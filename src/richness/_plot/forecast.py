"""Each site's species so far, and those that more sampling will find."""

from typing import Any

from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Canvas, Look
from richness._plot.common.texts import effort_name
from richness._plot.site_lines import band, companion, lines, reach_the_origin
from richness._stats.counts import Kind


def forecast(arranged: Arranged, look: Look, kind: Kind) -> Any:
    """A site's rows rise in effort, and the first that ``is_forecast`` is the sample itself."""
    canvas = Canvas(arranged, look)
    for panel in canvas.panels:
        for curve, style in lines(panel):
            ahead = curve[curve["is_forecast"]]
            so_far = curve.iloc[: len(curve) - len(ahead) + 1]
            solid = style | {"ls": "-", "markevery": [len(so_far) - 1]}
            dashed = companion(style, "forecast") | {"ls": "--"}
            panel.draw_part("rarefied", so_far["effort"], so_far["estimate"], **solid)
            panel.draw_part("forecast", ahead["effort"], ahead["estimate"], **dashed)
            band(panel, ahead, "effort", style)
        panel.ax.set(xlabel=effort_name(kind), ylabel="Species seen")
        reach_the_origin(panel)
    return canvas.finished()
