"""Plots of how alike sites are."""

from __future__ import annotations

from typing import Any

from richness._api.methods.common import Groups, Sites
from richness._api.plots.source import PlotMethods
from richness._messages.reporting import public
from richness._plot import similarity
from richness._plot.common.canvas import Look
from richness._plot.common.texts import measure_name


class SimilarityPlots(PlotMethods):
    @public
    def similarity(
        self,
        measure: str = "chao_jaccard",
        *,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.similarity_matrix` as a heat map, with its dendrogram.

        The sites are in the order of average-linkage clustering. With ``by``, that is on the mean
        distance over the panels, so that all have one order. Of more than 500 sites, a cell is the
        mean of a block of neighbours in that order, and the figure says so.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name. For clustering, ``"horn"`` or ``"bray_curtis"`` tells sites apart better.
        {sites, hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        {small_sample, effort/similarity, coverage/similarity}

        Raises
        ------
        InputError
            If the measure is unknown, or the survey is frequency counts or one pooled site. If an
            argument cannot be used, or there are more than 36 panels.
        LimitError
            If a panel has more pairs of sites than the option ``max_pairs``.
        {ImportError}

        See Also
        --------
        richness.Survey.similarity_matrix : The numbers that are drawn.
        ordination : The sites as points.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=6).richness.plot.similarity("horn")
        """
        source = self._source(sites, hue)
        options = source.with_one_effort(options)
        arranged, matrices = source.matrices("similarity_matrix", measure, options)
        name = measure_name(measure, options, source.table.kind)
        return similarity.heat_map(arranged, matrices, Look(color, figsize, ax), name)
