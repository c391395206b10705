"""A layout that fits labels and legends again when the user resizes the figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.layout_engine import ConstrainedLayoutEngine

from richness._plot.fitted_text import Fitted
from richness._plot.legends import FittedLegend


class FittingLayout(ConstrainedLayoutEngine):
    def __init__(self, texts: Sequence[Fitted], legends: Sequence[FittedLegend]) -> None:
        super().__init__()
        self.texts = texts
        self.legends = legends
        self.fitted_size: tuple[float, ...] = ()

    def execute(self, fig: Any) -> Any:
        size = tuple(fig.get_size_inches())
        if size != self.fitted_size:
            self.fitted_size = size
            # The text decides the room for the axes, and they decide the room for the legends.
            self.legends = [legend for legend in self.legends if legend.take_down()]
            for step in (self.texts, [*self.texts, *self.legends]):
                for each in step:
                    each.fit()
                super().execute(fig)
            for each in self.texts:
                each.fit()
        return super().execute(fig)
