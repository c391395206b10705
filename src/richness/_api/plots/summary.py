"""Plots of each site's sample."""

from __future__ import annotations

from typing import Any

from richness._api.methods.common import Groups, Sites
from richness._api.plots.source import PlotMethods
from richness._messages.reporting import public
from richness._plot import site_lines
from richness._plot.common.canvas import Look


class SummaryPlots(PlotMethods):
    @public
    def frequencies(
        self,
        *,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
    ) -> Any:
        """Plot :meth:`Survey.frequency_counts`: how many species were seen once, twice and so on.

        Parameters
        ----------
        {sites, hue, color, figsize, ax}

        Returns
        -------
        {Axes}

        Raises
        ------
        InputError
            If no site has a species, or the counts are not whole numbers. If an argument cannot be
            used, or there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.frequency_counts : The numbers that are drawn.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.beetles().richness.from_frequencies().plot.frequencies()
        """
        source = self._source(sites, hue)
        arranged = source.arranged(source.survey.frequency_counts())
        return site_lines.frequencies(arranged, Look(color, figsize, ax), source.table.kind)
