"""Plots with a line for each site."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from richness._api.common import Groups, Names, Orders, Seed, Sites
from richness._api.plot_docs import with_shared_text
from richness._api.plot_source import PlotMethods, PlotSource
from richness._arrays import Array
from richness._errors import InputError
from richness._formulas.knots import refined
from richness._formulas.registry import RICHNESS
from richness._methods import arguments
from richness._methods.drawn_curves import DrawnCurves
from richness._plot import site_lines
from richness._plot.canvas import Look
from richness._plot.texts import at_coverage, effort_name
from richness._reporting import public
from richness._results.labelling import labelled

FIRST_ORDERS = np.linspace(0, 3, 31)  # of a profile, before knots are added where it bends


class CurvePlots(PlotMethods):
    @with_shared_text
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

    @with_shared_text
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
        return site_lines.rarefaction(arranged, look, source.table.kind, x, column)

    @with_shared_text
    @public
    def profile(
        self,
        quantity: Literal["diversity", "evenness", "completeness"] = "diversity",
        *,
        q: Orders | None = None,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot diversity, evenness or completeness against the order q.

        Parameters
        ----------
        quantity : {"diversity", "evenness", "completeness"}, default "diversity"
            The method whose result is drawn. Evenness is at one coverage for all panels.
        q : list of numbers, optional
            By default, from 0 to 3 in steps small enough for a true line.
        {sites, hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        index : {1, 2, 3, 4, 5}, default 3
            For evenness: the class of Chao and Ricotta (2019). Class 3 is
            (Hill number − 1)/(richness − 1).
        coverage : float, "common" or "observed", default "common"
            For evenness: the coverage that the sites are brought to. ``"common"`` is the lowest
            that a site reaches at twice its effort. ``"observed"`` takes the samples as they are.
        {level, small_sample, n_boot, seed}

        Raises
        ------
        InputError
            If ``quantity`` is none of the three, or an order is negative. If an argument cannot be
            used, or there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.diversity : The numbers that are drawn by default.
        richness.Survey.evenness : Those of evenness.
        richness.Survey.completeness : Those of completeness.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.beetles().richness.from_frequencies().plot.profile()
        """
        arguments.word("quantity", quantity, "diversity", "evenness", "completeness")
        source = self._source(sites, hue)
        if quantity == "evenness" and options.get("coverage") is None:
            options["coverage"] = "common"
        q = _smooth_orders(source, quantity, options) if q is None else q
        result = getattr(source.survey, quantity)(q, **options)
        label = quantity.capitalize()
        if quantity == "evenness" and options["coverage"] != "observed":
            label += f" {at_coverage(result['coverage'].min())}"
        look = Look(color, figsize, ax)
        arranged = source.arranged(result)
        return site_lines.estimated_and_observed(arranged, look, "q", "Order q", label)

    @with_shared_text
    @public
    def accumulation(
        self,
        estimator: Names = "chao",
        *,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.accumulate`, which shows whether an estimate has levelled off.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            Names from :func:`richness.estimators`.
            Several get a colour each for one site, and a panel each for more.
        {sites, hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        effort : int or list of int, optional
            Individuals or units. By default, up to 20 even steps to each site's own effort.
        n_boot : int, default 100
            The subsamples of each effort.
        {level, cutoff, small_sample, seed}

        Raises
        ------
        InputError
            If an estimator is unknown, or does not suit the kind of data. If an argument cannot be
            used, or there are more than 36 panels.
        LimitError
            If there are more subsamples than the option ``max_replicates``.
        {ImportError}

        See Also
        --------
        richness.Survey.accumulate : The numbers that are drawn.
        rarefaction : The species to be expected at each effort.

        Examples
        --------
        >>> import richness
        >>> rabbits = richness.datasets.cottontails().richness.from_frequencies()
        >>> ax = rabbits.plot.accumulation(["chao", "ice"], seed=0)
        """
        source = self._source(sites, hue)
        result = source.survey.accumulate(estimator, **options)
        kind = RICHNESS[result["estimator"].iloc[0]].kind or source.table.kind
        arranged = source.arranged(result).with_each("estimator")
        look = Look(color, figsize, ax)
        return site_lines.estimated_and_observed(
            arranged, look, "effort", effort_name(kind), "Species"
        )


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


def _smooth_orders(source: PlotSource, quantity: str, options: dict[str, Any]) -> Array:
    method = getattr(source.survey, quantity)
    plain = {name: value for name, value in options.items() if name not in ("n_boot", "seed")}

    def trace(_: Array, q: Array) -> tuple[Array, Array]:
        values = method(q, **plain).filter(["estimate", "observed"]).to_numpy()
        by_site = values.reshape(len(source.labels), len(q), -1)[source.is_chosen]
        return q, by_site.transpose(1, 0, 2).reshape(len(q), -1)

    return refined(trace, np.zeros(len(FIRST_ORDERS), int), FIRST_ORDERS, whole=False)[1]
