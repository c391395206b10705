"""Plots of a number for each site, with its interval."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from richness._api.common import Groups, Names, Orders, Sites
from richness._api.plot_docs import with_shared_text
from richness._api.plot_source import PlotMethods
from richness._errors import InputError
from richness._methods import arguments
from richness._methods.groups import SiteGroups
from richness._plot import estimate_dots, group_means, trends
from richness._plot.arranged import Arranged, as_texts
from richness._plot.canvas import Look
from richness._plot.colours import MOST_COLOURS
from richness._plot.texts import at_coverage, diversity_name, effort_name, interval_name
from richness._reporting import public

GROUP_COLUMNS = ("group_1", "group_2")


class EstimatePlots(PlotMethods):
    @with_shared_text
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
            Plot :meth:`Survey.shared_pairs` instead.
        x : name, optional
            Draw a trend along this ``by`` column, or along the sites if it is their column.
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
        {level, cutoff, small_sample, n_boot, seed}

        Raises
        ------
        InputError
            If an estimator is unknown, there are more than eight, or ``x`` is not a key of the
            survey. With ``shared``, if there is no pair of sites, or ``hue`` is given by site. If
            an argument cannot be used, or there are more than 36 panels.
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
        """
        source = self._source(sites, hue, x)
        if shared:
            result = source.survey.shared_pairs(estimator, sites=sites, **options)
            arranged = source.arranged_pairs(result)
        else:
            arranged = source.arranged(source.survey.estimate(estimator, **options))
        names = arranged.rows["estimator"].unique()
        if len(names) > MOST_COLOURS:
            raise InputError.of(
                "bad_argument", f"One plot shows up to {MOST_COLOURS} estimators. Name those."
            )
        arranged = arranged.with_each("estimator", colours_are_free=x is None)
        quantity = "Shared species" if shared else "Species"
        if len(names) == 1 and arranged.colour_names != list(names):
            quantity += f" ({names[0]})"
        return _drawn(arranged, Look(color, figsize, ax), [quantity], options)

    @with_shared_text
    @public
    def standardized(
        self,
        coverage: float | Literal["common"] | None = None,
        *,
        effort: float | None = None,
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
        effort : number, optional
            So many individuals or sampling units, instead of a coverage.
        q : number or list of numbers, default 0
            The order of the Hill number; 0 is richness. A list gives a panel for each.
        x : name, optional
            Draw a trend along this ``by`` column, or along the sites if it is their column.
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
            If both ``coverage`` and ``effort`` are given, or ``x`` is not a key of the survey. If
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
        """
        orders = arguments.orders(q)
        source = self._source(sites, hue, x)
        coverage = "common" if coverage is None and effort is None else coverage
        result = source.survey.standardize(coverage, effort, q, **options)
        if effort is not None:
            where = f"in {effort:,.10g} {effort_name(source.table.kind).lower()}"
        else:
            where = at_coverage(
                coverage if isinstance(coverage, float) else result["coverage"].min()
            )
        arranged = source.arranged(result)
        if arranged.hue is None and x is None:  # the rows name the sites
            arranged = replace(arranged, rows=arranged.rows.assign(colour=0), colour_names=[""])
        arranged = arranged.split_by("q") if orders.listed else arranged
        quantities = [f"{diversity_name(order)} {where}" for order in orders.values]
        return _drawn(arranged, Look(color, figsize, ax), quantities, options)

    @with_shared_text
    @public
    def compare(
        self,
        groups: Groups,
        q: Orders = 0,
        *,
        coverage: float | Literal["common"] | None = None,
        x: Hashable | None = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.compare`: each site, the groups' means, and their differences.

        The differences have axes of their own, under those that are returned.

        Parameters
        ----------
        groups : mapping or Series by site, or name
            Each site's group, of up to eight. A name is that of a ``by`` column or a coordinate.
        q : number or list of numbers, default 0
            The order of the Hill number; 0 is richness. A list gives a panel for each.
        coverage : float or "common", optional
            The coverage that each site is brought to. By default, the lowest that any site of the
            survey reaches at twice its effort.
        x : name, optional
            Draw the means and the differences along this ``by`` column.
        {hue, color, figsize, ax}
        **options
            Those under Other Parameters, and any other of :meth:`Survey.compare`.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        {level, small_sample, n_boot, seed}

        Raises
        ------
        InputError
            If a site has no group, or there are fewer than two groups or more than eight. If ``x``
            is the column of the groups, or comes with ``hue``. If an argument cannot be used, or
            there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.compare : The numbers that are drawn, and what the test assumes.
        standardized : Each site with its own interval.

        Examples
        --------
        >>> import richness
        >>> plots = richness.datasets.simulate_survey(sites=6, species=[150] * 3 + [90] * 3)
        >>> grazing = {f"site{i}": "fenced" if i <= 3 else "grazed" for i in range(1, 7)}
        >>> ax = plots.richness.plot.compare(grazing)
        """
        source = self._source(hue=hue, x=x)
        labels = source.labels
        given = SiteGroups.of("groups", groups, labels)
        _check_comparison(given, source.hue, x, labels.sites.name)
        by_site = given.by_column
        if by_site is None:
            by_site = pd.Series(
                given.names.take(given.codes), pd.MultiIndex.from_arrays(labels.key_columns())
            )
        differences = source.survey.compare(by_site, q, coverage=coverage, **options)
        small_sample = options.get("small_sample", True)
        values = source.survey.standardize(coverage or "common", q=q, small_sample=small_sample)

        source.hue = given if source.hue is None else replace(source.hue, by_column=given.by_column)
        sites = source.arranged(values)
        sites = replace(sites, rows=sites.rows.assign(group=given.codes[sites.rows["number"]]))
        numbered = {name: given.names.get_indexer(differences[name]) for name in GROUP_COLUMNS}
        pairs = source.arranged_by_keys(differences.assign(**numbered), [], None)
        if arguments.orders(q).listed:
            sites = sites.split_by("q")
            pairs = pairs.split_by("q")
        interval = interval_name(options.get("level", 0.95))
        names = as_texts(given.names)
        return group_means.comparison(sites, pairs, names, Look(color, figsize, ax), interval)


def _drawn(arranged: Arranged, look: Look, quantities: list[str], options: dict[str, Any]) -> Any:
    draw = estimate_dots.dots if arranged.x is None else trends.trend
    return draw(arranged, look, quantities, interval_name(options.get("level", 0.95)))


def _check_comparison(
    groups: SiteGroups, hue: SiteGroups | None, x: Hashable | None, site: Hashable
) -> None:
    if len(groups.names) > MOST_COLOURS:
        raise InputError.of(
            "too_many_colours",
            f"There are {len(groups.names)} groups, and one plot compares {MOST_COLOURS}.",
            "Filter the table, or use plot.standardized() with x= or hue=.",
        )
    if x is not None and x in (groups.by_column, site):
        raise InputError.of("bad_argument", "x= must be a by= column other than the groups.")
    if hue is not None and (x is not None or hue.by_column not in (None, groups.by_column)):
        raise InputError.of(
            "bad_argument",
            "In plot.compare, hue= takes a group for each site, and does not go with x=.",
            "Leave it out to colour by the groups that are compared.",
        )
