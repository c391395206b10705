"""A layout that fits labels and places legends when a figure is first drawn at a size."""

from collections.abc import Iterator
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.layout_engine import ConstrainedLayoutEngine

from richness._plot.common.legends import place_legend
from richness._plot.common.text_room import ResizedText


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
            wanted = list(self._taken_down())
            # The text decides the room for the axes, and they decide the room for the legends.
            for legends in ([], wanted, [], []):
                for text in self.texts:
                    text.fit()
                with rc_context(self.style):
                    self.placed |= {each[0]: place_legend(*each) for each in legends}
                super().execute(fig)
        else:
            super().execute(fig)

    def _taken_down(self) -> Iterator[Any]:
        """The legends to place. One that the user has hidden or replaced stays as it is."""
        for owner, entries, title in self.legends:
            if (old := self.placed.get(owner)) is None:
                yield owner, entries, title
            elif old.get_visible() and old in owner.get_children():
                yield owner, entries, old.get_title().get_text() or None
                old.set_visible(False)
                if owner is owner.figure:
                    owner.legends.remove(old)
