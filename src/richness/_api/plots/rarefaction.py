"""Plots of rarefaction and extrapolation."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np

from richness._api.methods.common import Effort, Groups, Orders, Seed, Sites
from richness._api.plots.source import PlotMethods
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.rarefaction.drawn_curves import DrawnCurves
from richness._plot import site_estimates, site_lines
from richness._plot.common.canvas import Look
from richness._plot.common.texts import at_coverage, at_effort, diversity_name
from richness._results.labelling import labelled


class RarefactionPlots(PlotMethods):
    @public
    def rarefaction(
        self,
        q: Orders = 0,
        *,
        x: Literal["effort", "coverage"] = "effort",
        y: Literal["diversity", "coverage"] = "diversity",
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.rarefy`: solid up to the sample, which has a marker, then dashed.

        Knots are added until each line is within 1% of its curve. Up to eight lines in a panel
        get bands, and up to 20 get names. Against coverage the bands are the intervals of
        :meth:`Survey.standardize`.

        Parameters
        ----------
        q : number or list of numbers, default 0
            The order of the Hill number. A list gives a panel for each.
        x : {"effort", "coverage"}, default "effort"
            What the curves run along: individuals or sampling units, or the sample coverage.
        y : {"diversity", "coverage"}, default "diversity"
            ``"coverage"`` shows how complete each sample is.
        {sites, hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        effort : number or list of numbers, optional
            Individuals or sampling units. One number is where every curve ends, having started
            at 1. A list gives the range to draw, which is widened to take in the sample. By
            default, from 1 to twice each site's own effort.
        knots : int, default 40
            The points that a curve starts with, if no ``effort`` is given.
        {level, small_sample, n_boot, seed, variance}

        Raises
        ------
        InputError
            If the counts are not whole numbers, or ``y="coverage"`` comes with ``x="coverage"`` or
            several orders. If an argument cannot be used, or there are more than 36 panels.
        LimitError
            If the curves have more points than the option ``max_rows``.
        {ImportError}

        See Also
        --------
        richness.Survey.rarefy : The numbers that are drawn.
        forecast : Richness past twice the effort, where these curves run low.
        standardized : The sites at one point of their curves.

        Examples
        --------
        >>> import richness
        >>> beetles = richness.datasets.beetles().richness.from_frequencies()
        >>> ax = beetles.plot.rarefaction(x="coverage")
        """
        arguments.word("x", x, "effort", "coverage")
        arguments.word("y", y, "diversity", "coverage")
        orders = arguments.orders(q)
        if y == "coverage" and (x == "coverage" or len(orders.values) > 1):
            raise InputError.of(
                "bad_argument",
                "y='coverage' is drawn against the effort, and is the same at every order.",
                "Leave out x= and q=.",
            )
        column = "coverage" if y == "coverage" else "estimate"
        curves = DrawnCurves(orders, x, column, *rarefy(**options))
        source = self._source(sites, hue)
        rows = curves.rows(source.table, np.flatnonzero(source.is_chosen))
        arranged = source.arranged(labelled(rows, source.table.labels))
        arranged = arranged.split_by("q") if orders.listed else arranged
        look = Look(color, figsize, ax)
        return site_lines.rarefaction(arranged, look, source.table.kind, source.counted, x, column)

    @public
    def standardized(
        self,
        coverage: float | Literal["common"] | None = None,
        *,
        effort: Effort = None,
        q: Orders = 0,
        x: Hashable | None = None,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.standardize`: each site's diversity at one coverage, or one effort.

        All panels have the sites in one order: that of their estimates at the lowest ``q``.

        Parameters
        ----------
        coverage : float or "common", optional
            Above 0 and at most 1. By default ``"common"``: the lowest that any site of the survey
            reaches at twice its effort.
        effort : number or "least", optional
            So many individuals or sampling units, instead of a coverage.
        q : number or list of numbers, default 0
            The order of the Hill number; 0 is richness. A list gives a panel for each.
        x : name, optional
            An attribute or a key to draw the sites along. Numbers and dates give a gradient, and
            text gives categories. Points are joined only along a ``by`` column, or along the one
            column that names the sites. A site with a blank is left out, with a warning.
        {sites, hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        {level, small_sample, n_boot, seed, variance}

        Raises
        ------
        InputError
            If both ``coverage`` and ``effort`` are given, or a name is no key or attribute. If
            an argument cannot be used, or there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.standardize : The numbers that are drawn.
        rarefaction : The whole curves.
        compare : Groups of sites, with a test.

        Examples
        --------
        >>> import richness
        >>> axes = richness.datasets.simulate_survey().richness.plot.standardized(q=[0, 2])
        >>> study = richness.datasets.simulate_study(years=1)
        >>> survey = study.richness(site=["block", "plot"], attributes=["burn", "altitude"])
        >>> ax = survey.plot.standardized(x="altitude", hue="burn")
        """
        orders = arguments.orders(q)
        source = self._source(sites, hue, x)
        at = source.with_one_effort({"effort": effort})["effort"]
        coverage = "common" if coverage is None and effort is None else coverage
        result = source.survey.standardize(coverage, at, q, **options)
        if at is not None:
            where = at_effort(at, source.table.kind)
        else:
            where = at_coverage(
                coverage if isinstance(coverage, float) else result["coverage"].min()
            )
        arranged = source.arranged(result)
        colours_name_sites = x is not None and (source.is_trend or source.hue_is_site)
        if arranged.hue is None and not colours_name_sites:
            arranged = arranged.in_one_colour()
        arranged = arranged.split_by("q") if orders.listed else arranged
        quantities = [f"{diversity_name(order, source.counted)} {where}" for order in orders.values]
        level = options.get("level", 0.95)
        return site_estimates.estimates(arranged, Look(color, figsize, ax), quantities, level)


@public
def rarefy(
    *,
    effort: float | Iterable[float] | None = None,
    knots: int = 40,
    level: float = 0.95,
    small_sample: bool = True,
    n_boot: int = 0,
    seed: Seed = None,
    variance: str = "jackknife",
) -> tuple[Any, ...]:
    """The options of ``Survey.rarefy``, checked. An unknown one is refused under that name."""
    return (
        None if effort is None else arguments.efforts(effort),
        arguments.knots(knots),
        arguments.curve_settings(level, small_sample, n_boot, seed, variance),
    )
