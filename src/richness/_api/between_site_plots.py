"""Plots of how sites relate to each other."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from richness._api.common import Groups, Sites
from richness._api.plot_docs import with_shared_text
from richness._api.plot_source import PlotMethods, PlotSource
from richness._arrays import Array
from richness._errors import InputError
from richness._messages import examples
from richness._methods import arguments
from richness._methods.overlap import ESTIMATORS, observed_overlap
from richness._plot import heatmap, ordination, overlap_diagrams
from richness._plot.arranged import Arranged, as_texts
from richness._plot.canvas import Look
from richness._reporting import public, warn
from richness._results.labelling import labelled


class BetweenSitePlots(PlotMethods):
    @with_shared_text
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
        arranged, matrices = source.matrices("similarity_matrix", measure, options)
        return heatmap.heat_map(arranged, matrices, Look(color, figsize, ax), measure)

    @with_shared_text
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
            Join each site's points in the order of this ``by`` column.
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
        arranged, matrices = source.matrices("distance_matrix", measure, options)
        arranged, matrices = _with_known_distances(source, arranged, matrices)
        return ordination.ordination(arranged, matrices, Look(color, figsize, ax), measure)

    @with_shared_text
    @public
    def overlap(
        self,
        estimator: str = "chao",
        *,
        regions: int = 40,
        sites: Sites = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.overlap`: a Venn diagram up to three sites, and UpSet up to eight.

        Both show the observed number beside the estimate. The circles' areas mean nothing. The
        figure says so if the regions add up to more than the pooled sites' own estimate allows.

        Parameters
        ----------
        estimator : {"chao", "ensemble", "observed"}, default "chao"
            How the regions are estimated. ``"observed"`` draws the observed numbers alone, and so
            accepts cover and biomass too.
        regions : int, default 40
            The most regions in an UpSet plot. It says how many species the others hold.
        {sites, color, figsize, ax}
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
            If there are more than eight sites, or the survey is frequency counts or one pooled
            site. If an argument cannot be used, or there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.overlap : The numbers that are drawn, and their notes.
        similarity : For more sites.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=3).richness.plot.overlap()
        >>> ax = richness.datasets.simulate_survey(sites=5).richness.plot.overlap("observed")
        """
        arguments.word("estimator", estimator, *ESTIMATORS, "observed")
        wanted = "a whole number of at least 1"
        most = int(arguments.number("regions", regions, lambda v: v >= 1 and v % 1 == 0, wanted))
        source = self._source()
        if estimator != "observed":
            result = source.survey.overlap(estimator, sites=sites, **options)
        elif unused := options.keys() - {"small_sample"}:
            raise InputError.of("bad_argument", f"plot.overlap has no argument {min(unused)}=.")
        else:
            result = labelled(observed_overlap(source.table, sites), source.table.labels)
        place = {label: number for number, label in enumerate(source.labels.sites.tolist())}
        members = [tuple(sorted(place[label] for label in region)) for region in result["sites"]]
        arranged = source.arranged_by_keys(result, [], None)
        arranged = replace(arranged, rows=arranged.rows.assign(members=members))
        names = as_texts(source.labels.sites)
        return overlap_diagrams.diagram(arranged, names, Look(color, figsize, ax), most)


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
