"""The plot of groups of sites and their differences."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from richness._api.methods.common import Groups, Orders
from richness._api.plots.source import PlotMethods
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.common.groups import SiteGroups
from richness._plot import compare
from richness._plot.common.arranged import as_texts
from richness._plot.common.canvas import Look
from richness._plot.common.colours import MOST_COLOURS
from richness._plot.common.texts import interval_name

GROUP_COLUMNS = ("group_1", "group_2")


class ComparePlots(PlotMethods):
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
        return compare.comparison(sites, pairs, names, Look(color, figsize, ax), interval)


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
