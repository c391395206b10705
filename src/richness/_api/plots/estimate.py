"""Plots of estimated richness."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from richness._api.methods.common import Groups, Names, Sites
from richness._api.plots.source import PlotMethods
from richness._formulas.registry import RICHNESS
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._plot import site_estimates, site_lines
from richness._plot.common.canvas import Look
from richness._plot.common.colours import MOST_COLOURS
from richness._plot.common.texts import effort_name


class EstimatePlots(PlotMethods):
    @public
    def estimates(
        self,
        estimator: Names = "chao",
        *,
        shared: bool = False,
        x: Hashable | None = None,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.estimate`: observed and estimated richness, with its interval.

        Sites are in the order of their estimates, unless they are years, dates or an ordered
        categorical. All panels have the same order.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            Up to eight names from :func:`richness.estimators`. They get a colour each or, if the
            colours are taken, a panel each.
        shared : bool, default False
            Plot :meth:`Survey.shared_pairs` instead. A pair whose sites differ in ``hue`` or ``x``
            is in a category of both, such as "burnt & unburnt".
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
        against : label or list of labels, optional
            With ``shared``: pair ``sites`` with these, instead of with each other.
        pairs : DataFrame, list of two sites each, or "consecutive", optional
            With ``shared``: just these pairs, in this order.
        {level, cutoff, small_sample, n_boot, seed}

        Raises
        ------
        InputError
            If an estimator is unknown, there are more than eight, or a name is no key or attribute.
            With ``shared``, if there is no pair of sites, or a pair has two places on a gradient.
            If an argument cannot be used, or there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.estimate : The numbers that are drawn.
        richness.Survey.shared_pairs : Those of shared species.
        standardized : A fairer way to rank sites that were sampled unequally.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey().richness.plot.estimates(shared=True)
        >>> study = richness.datasets.simulate_study(years=1)
        >>> survey = study.richness(site=["block", "plot"], attributes="altitude")
        >>> ax = survey.plot.estimates(x="altitude")
        """
        source = self._source(sites, hue, x)
        if shared:
            result = source.survey.shared_pairs(estimator, sites=sites, **options)
            arranged = source.arranged_pairs(result)
            if options.get("pairs") is not None:
                as_listed = arranged.rows.assign(site=pd.factorize(arranged.rows["site"])[0])
                arranged = replace(arranged, rows=as_listed, sites_have_order=True)
        else:
            arranged = source.arranged(source.survey.estimate(estimator, **options))
        names = arranged.rows["estimator"].unique()
        if len(names) > MOST_COLOURS:
            raise InputError.of(
                "bad_argument", f"One plot shows up to {MOST_COLOURS} estimators. Name those."
            )
        colours_are_free = x is None or not (source.is_trend or source.hue_is_site)
        arranged = arranged.with_each("estimator", colours_are_free=colours_are_free)
        quantity = f"Shared {source.counted or 'species'}" if shared else "Species"
        if len(names) == 1 and arranged.colour_names != list(names):
            quantity += f" ({names[0]})"
        level = options.get("level", 0.95)
        return site_estimates.estimates(arranged, Look(color, figsize, ax), [quantity], level)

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
