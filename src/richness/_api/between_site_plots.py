"""Plots of how sites relate to each other."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from operator import methodcaller
from typing import Any

import numpy as np

from richness._api.common import Groups, Sites
from richness._api.plot_docs import with_common_arguments
from richness._api.plot_source import PlotMethods, PlotSource
from richness._arrays import Array
from richness._errors import InputError
from richness._messages import examples
from richness._methods import arguments
from richness._methods.overlap import ESTIMATORS
from richness._plot import heatmap, ordination, overlap_diagrams
from richness._plot.arranged import Arranged, as_texts
from richness._plot.canvas import Look
from richness._plot.observed_regions import observed_regions
from richness._reporting import public, warn


class BetweenSitePlots(PlotMethods):
    @with_common_arguments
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
        distance over the panels, so that all have one order.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name. For clustering, ``"horn"`` or ``"bray_curtis"`` tells sites apart better.
        {common arguments}
        **options
            For :meth:`Survey.similarity_matrix`.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=6).richness.plot.similarity("horn")
        """
        _refuse_against(options)
        source = self._source(sites, hue)
        arranged = source.arranged_sites()
        matrices = source.matrices(arranged, methodcaller("similarity_matrix", measure, **options))
        return heatmap.heat_map(arranged, matrices, Look(color, figsize, ax), measure)

    @with_common_arguments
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
        {common arguments}
        **options
            For :meth:`Survey.distance_matrix`.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=6).richness.plot.ordination("horn")
        """
        _refuse_against(options)
        source = self._source(sites, hue, x)
        arranged = source.arranged_sites()
        matrices = source.matrices(arranged, methodcaller("distance_matrix", measure, **options))
        arranged, matrices = _with_known_distances(source, arranged, matrices)
        return ordination.ordination(arranged, matrices, Look(color, figsize, ax), measure)

    @with_common_arguments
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

        Both show the observed number beside the estimate. The circles' areas mean nothing.

        Parameters
        ----------
        estimator : {"chao", "ensemble"}, default "chao"
        regions : int, default 40
            The most regions in an UpSet plot. It says how many species the others hold.
        {common arguments}
        **options
            For :meth:`Survey.overlap`.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=3).richness.plot.overlap()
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
            result = observed_regions(source.table, sites)
        place = {label: number for number, label in enumerate(source.labels.sites.tolist())}
        members = [tuple(sorted(place[label] for label in region)) for region in result["sites"]]
        arranged = source.arranged_by_keys(result, [], None)
        arranged = replace(arranged, rows=arranged.rows.assign(members=members))
        names = as_texts(source.labels.sites)
        return overlap_diagrams.diagram(arranged, names, Look(color, figsize, ax), most)


def _refuse_against(options: dict[str, Any]) -> None:
    if "against" in options:
        raise InputError.of(
            "bad_argument", "This plot needs a square matrix, so leave out against=."
        )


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
