"""The plot of sites as points."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from richness._api.methods.common import Effort, Groups, Seed, Sites
from richness._api.plots.source import PlotMethods, PlotSource
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._methods.between_sites import distances
from richness._methods.common import arguments
from richness._methods.ordination import Scaling
from richness._plot import ordination
from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Look
from richness._plot.common.texts import measure_name
from richness._plot.ordination import Ordinated
from richness._stats.arrays import Array


class OrdinationPlots(PlotMethods):
    @public
    def ordination(
        self,
        measure: str = "chao_jaccard",
        *,
        x: Hashable | None = None,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        method: Literal["pcoa", "nmds"] = "pcoa",
        ellipse: bool = False,
        effort: Effort = None,
        coverage: float | None = None,
        seed: Seed = None,
        **options: Any,
    ) -> Any:
        """Plot the sites on the two axes of :meth:`Survey.ordinate`.

        A principal coordinate's label gives its share of the positive eigenvalues, and the figure
        says so if the negative ones come to a tenth of those. For NMDS it gives the stress. It also
        says if different sites are at distance 0. Each panel is an ordination of its own; a ``by``
        column that is ``hue`` or ``x`` makes no panels.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name. The default saturates when sites share their common species, so prefer
            ``"horn"`` or ``"bray_curtis"``.
        x : name, optional
            Join the points that agree in the other keys in the order of this key, such as the year.
            An attribute joins the sites of each colour in its order, and leaves out a blank one.
        method : {"pcoa", "nmds"}, default "pcoa"
            Principal coordinates, or non-metric multidimensional scaling.
        ellipse : bool, default False
            For each group of ``hue``, or else for all the sites, draw the ellipse that would hold
            95% of the sites if they were normal. It shows their spread, and is no confidence
            region of their centre. It takes three sites.
        {effort/similarity, coverage/similarity, seed, sites, hue, color, figsize, ax}
        **options
            The one under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        {small_sample}

        Raises
        ------
        InputError
            If the measure is unknown, or no two sites have a distance between them. If an argument
            cannot be used, or there are more than 36 panels.
        LimitError
            If a panel has more pairs of sites than the option ``max_pairs``.
        {ImportError}

        See Also
        --------
        richness.Survey.ordinate : The points that are drawn.
        similarity : Every pair's value, as a heat map.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=6).richness.plot.ordination("horn")
        >>> study = richness.datasets.simulate_study()
        >>> survey = study.richness(site=["block", "plot", "year"], attributes="burn")
        >>> ax = survey.plot.ordination("horn", hue="burn", method="nmds", ellipse=True, seed=1)
        """
        scaling = Scaling.of(method, 2, seed)
        ellipse = arguments.flag("ellipse", ellipse)
        source = self._source(sites, hue, x)
        is_attribute = x is not None and x not in source.labels.key_names
        named_by = [] if is_attribute else [name for name in source.labels.site_names if name != x]
        options = source.with_one_effort(options | {"effort": effort, "coverage": coverage})
        arranged, matrices = source.matrices("distance_matrix", measure, options, named_by)
        arranged, panels = _ordinated(source, arranged, matrices, scaling)
        name = measure_name(measure, options, source.table.kind)
        return ordination.ordination(arranged, panels, Look(color, figsize, ax), name, ellipse)


def _ordinated(
    source: PlotSource, arranged: Arranged, matrices: list[Array], scaling: Scaling
) -> tuple[Arranged, list[Ordinated | None]]:
    """Without the sites that have no distances. A panel of a single site has no ordination."""
    rank = distances.rank_by_label(source.labels)
    numbers = arranged.rows.groupby("panel")["number"]
    known = [
        distances.Distances.known(own.to_numpy(), matrix, rank)
        for (_, own), matrix in zip(numbers, matrices, strict=True)
    ]
    if max(len(each.sites) for each in known) < 2:
        raise InputError.of(
            "nothing_to_plot", "An ordination needs two sites with a distance between them."
        )
    is_kept = arranged.rows["number"].isin(np.concatenate([each.sites for each in known]))
    left_out = arranged.rows["number"][~is_kept].to_numpy()
    distances.warn_of_sites_left_out(left_out, source.labels, "ordination")
    panels = [
        Ordinated(sites, matrix, scaling.applied(matrix)) if len(sites) > 1 else None
        for sites, matrix in known
        if len(sites)
    ]
    return replace(arranged, rows=arranged.rows[is_kept]), panels
