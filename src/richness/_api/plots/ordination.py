"""The plot of sites as points."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from richness._api.methods.common import Groups, Sites
from richness._api.plots.source import PlotMethods, PlotSource
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import public, warn
from richness._plot import ordination
from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Look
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
        **options: Any,
    ) -> Any:
        """Plot the first two principal coordinates of :meth:`Survey.distance_matrix`.

        An axis' label gives its share of the positive eigenvalues. The figure says so if the
        negative ones come to a tenth of those, or if different sites are at distance 0. Each panel
        is an ordination of its own; a ``by`` column that is ``hue`` or ``x`` makes no panels.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name. The default saturates when sites share their common species, so prefer
            ``"horn"`` or ``"bray_curtis"``.
        x : name, optional
            Join the points that agree in the other keys in the order of this key, such as the year.
            An attribute joins the sites of each colour in its order, and leaves out a blank one.
        {sites, hue, color, figsize, ax}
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
        richness.Survey.distance_matrix : The distances that are drawn.
        similarity : Every pair's value, as a heat map.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=6).richness.plot.ordination("horn")
        """
        source = self._source(sites, hue, x)
        is_attribute = x is not None and x not in source.labels.key_names
        named_by = [] if is_attribute else [name for name in source.labels.site_names if name != x]
        arranged, matrices = source.matrices("distance_matrix", measure, options, named_by)
        arranged, matrices = _with_known_distances(source, arranged, matrices)
        return ordination.ordination(arranged, matrices, Look(color, figsize, ax), measure)


def _with_known_distances(
    source: PlotSource, arranged: Arranged, matrices: list[Array]
) -> tuple[Arranged, list[Array]]:
    """Without the sites, such as empty ones, whose distances have no value."""
    is_kept = np.ones(len(arranged.rows), bool)
    known = []
    for panel, matrix in zip(np.unique(arranged.rows["panel"]), matrices, strict=True):
        kept = np.ones(len(matrix), bool)
        while (unknown := np.isnan(matrix[:, kept]).sum(axis=1) * kept).any():
            kept &= unknown < unknown.max()
        is_kept[arranged.rows["panel"] == panel] = kept
        known += [matrix[np.ix_(kept, kept)]] * bool(kept.any())
    if max(map(len, known), default=0) < 2:
        raise InputError.of(
            "nothing_to_plot", "An ordination needs two sites with a distance between them."
        )
    if len(left_out := arranged.rows["number"][~is_kept]):
        warn(
            "sites_left_out",
            f"{len(left_out):,} site(s) have no distances, and are left out of the ordination: "
            f"{examples(left_out, source.labels.describe)}.",
            "The notes of similarity_pairs() say why. Choose the others with sites=.",
        )
    return replace(arranged, rows=arranged.rows[is_kept]), known
