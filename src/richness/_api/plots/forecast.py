"""The plot of what more sampling will find."""

from __future__ import annotations

from typing import Any

import numpy as np

from richness._api.methods.common import Groups, Sites
from richness._api.methods.forecast import times_or_effort
from richness._api.plots.source import PlotMethods
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.forecast import drawn_forecast
from richness._plot import forecast as drawing
from richness._plot.common.canvas import Look
from richness._results.labelling import labelled

DEFAULT_TIMES = 10


class ForecastPlots(PlotMethods):
    @public
    def forecast(
        self,
        times: float = DEFAULT_TIMES,
        *,
        effort: float | None = None,
        level: float = 0.95,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
    ) -> Any:
        """Plot :meth:`Survey.forecast`: dashed, from a marker at the sample.

        The solid line before the marker is the rarefaction curve. Up to eight lines in a panel get
        bands, and up to 20 get names. A line stops at its site's ``population``.

        Parameters
        ----------
        times : number, default 10
            Where each line ends, as a multiple of its site's effort so far. Of a list, the largest.
        effort : number, optional
            In place of ``times``: the total of individuals or sampling units where all lines end.
        {level, sites, hue, color, figsize, ax}

        Returns
        -------
        {Axes}

        Raises
        ------
        InputError
            If the effort is below that of a site that is drawn, or both ``times`` and ``effort``
            are given. If the counts are not whole numbers, an argument cannot be used, or there
            are more than 36 panels.
        LimitError
            If the lines have more points than the option ``max_rows``.
        {ImportError}

        See Also
        --------
        richness.Survey.forecast : The numbers that are drawn.
        rarefaction : Diversity of any order, up to twice the effort.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.beetles().richness.from_frequencies().plot.forecast()
        """
        key, ends = times_or_effort(times, effort, not np.array_equal(times, DEFAULT_TIMES))
        settings = arguments.settings(level)
        source = self._source(sites, hue)
        chosen = np.flatnonzero(source.is_chosen)
        rows = drawn_forecast(source.table, chosen, key, ends.values[-1], settings)
        arranged = source.arranged(labelled(rows, source.table.labels))
        return drawing.forecast(arranged, Look(color, figsize, ax), source.table.kind)
