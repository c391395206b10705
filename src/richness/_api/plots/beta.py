"""The plot of the regions of a Venn diagram."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from richness._api.methods.common import Sites
from richness._api.plots.source import PlotMethods
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._methods.beta.overlap import ESTIMATORS, observed_overlap
from richness._methods.common import arguments
from richness._plot import overlap
from richness._plot.common.arranged import as_texts
from richness._plot.common.canvas import Look
from richness._results.labelling import labelled


class BetaPlots(PlotMethods):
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
        arranged = source.arranged_by_groups(result)
        arranged = replace(arranged, rows=arranged.rows.assign(members=members))
        names = as_texts(source.labels.sites)
        return overlap.diagram(arranged, names, Look(color, figsize, ax), most)
