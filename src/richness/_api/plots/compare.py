"""The plot of groups of sites and their differences."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from richness._api.methods.common import Groups, Orders
from richness._api.plots.source import PlotMethods, PlotSource
from richness._backends.memory import InMemory
from richness._formulas.entities.species import Entities
from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.common.entities import entities_of
from richness._methods.common.groups import SiteGroups, without_by_columns
from richness._methods.compare import COLUMNS, Footing
from richness._plot import compare
from richness._plot.common.arranged import Arranged, as_texts
from richness._plot.common.canvas import Look
from richness._plot.common.colours import MOST_COLOURS
from richness._plot.common.texts import at_coverage, at_effort, interval_name
from richness._results.labelling import labelled
from richness._results.rows import Rows
from richness._tables.labels import Coded, combine
from richness._tables.regrouping import SiteFacts

GROUP_COLUMNS = ("group_1", "group_2")


class ComparePlots(PlotMethods):
    @public
    def compare(
        self,
        groups: Groups,
        q: Orders = 0,
        *,
        coverage: float | Literal["common", "observed"] | None = None,
        effort: float | Literal["least"] | None = None,
        block: Groups | list[Hashable] | None = None,
        reference: Hashable = None,
        x: Hashable | None = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot :meth:`Survey.compare`: each site, the groups' means, and their differences.

        The differences have axes of their own, under those that are returned. Of several
        differences, each p is adjusted by Holm's method and no interval is, as the figure says.

        Parameters
        ----------
        groups : name, or mapping or Series by site
            Each site's group, of up to eight. A name is that of an attribute or a key.
        q : number or list of numbers, default 0
            The order of the Hill number; 0 is richness. A list gives a panel for each.
        coverage : float, "common" or "observed", optional
            The coverage that each site is brought to. By default, the lowest that any site of the
            survey reaches at twice its effort. ``"observed"`` takes the samples as they are.
        effort : number or "least", optional
            Compare at this many individuals or units instead, or at the least that any site has.
        block : name, list of names, or mapping or Series by site, optional
            What pairs the sites of different groups. Without ``x``, lines join the sites of each
            of up to 30 blocks.
        reference : label, optional
            Draw only the differences from this group, such as the control.
        x : name, optional
            Draw the means and the differences along this key or attribute. The groups are compared
            within each of its values, as if it were a ``by`` column.
        {hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        {level, small_sample, n_boot, seed}

        Raises
        ------
        InputError
            If a site has no group or block, or there are fewer than two groups or more than eight.
            If ``x`` is the groups or a block, comes with ``hue``, or has no value with two groups.
            If a name is no key or attribute, an argument cannot be used, or there are more than
            36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.compare : The numbers that are drawn, and what the test assumes.
        standardized : Each site with its own interval.

        Examples
        --------
        >>> import richness
        >>> study = richness.datasets.simulate_study()
        >>> survey = study.richness(site=["block", "plot"], by="year", attributes="burn")
        >>> axes = survey.plot.compare("burn", block="block", reference="unburnt")
        """
        source = self._source(hue=hue, x=x)
        blocks = block if isinstance(block, list) else [block] * (block is not None)
        _check_comparison(source, groups, blocks)
        splits_by_x = x is not None and x not in source.labels.by_names
        if splits_by_x:
            groups, *blocks = (_by_all_keys(source, each) for each in (groups, *blocks))
            source = _with_x_as_by_column(source)

        with_attributes = source.survey_of(InMemory(replace(source.table, labels=source.labels)))
        options |= {"coverage": coverage, "effort": effort, "reference": reference}
        differences = with_attributes.compare(groups, q, block=blocks or None, **options)
        if splits_by_x and not (differences[["n_1", "n_2"]] > 0).all(axis=1).any():
            raise InputError.of(
                "nothing_to_plot",
                f"Groups are compared within each {show(x)}, and none of those has two groups.",
                "For a gradient, use plot.standardized() with x= and hue=.",
            )

        footing = Footing(arguments.coverage(coverage, "common", "observed"), effort)
        given = SiteGroups.of("groups", groups, source.labels)
        settings = arguments.settings(small_sample=options.get("small_sample", True))
        others = [name for name in source.labels.by_names if name not in differences]
        _, cell = without_by_columns(source.labels, others)
        values = _site_values(source, footing, q, entities_of(source.table, settings, cell)[0])
        # The by= columns that served as the groups or the blocks are not in the result.
        source.panel_keys = [
            name for name in source.labels.by_names if name in differences and name != source.x
        ]
        sites = _arranged_sites(source, values, given, blocks)
        numbered = {name: given.names.get_indexer(differences[name]) for name in GROUP_COLUMNS}
        pairs = source.arranged_by_groups(differences.assign(**numbered))
        if arguments.orders(q).listed:
            sites = sites.split_by("q")
            pairs = pairs.split_by("q")
        words = compare.Wording(
            groups=as_texts(given.names),
            counted=source.counted,
            footing=_footing_name(source, footing, differences["coverage"].iloc[0]),
            interval=interval_name(options.get("level", 0.95)),
        )
        return compare.comparison(sites, pairs, words, Look(color, figsize, ax))


def _check_comparison(source: PlotSource, groups: Any, blocks: list[Any]) -> None:
    n_groups = len(SiteGroups.of("groups", groups, source.labels).names)
    for block in blocks:
        SiteGroups.of("block", block, source.labels)  # so that an error names the argument
    if n_groups > MOST_COLOURS:
        raise InputError.of(
            "too_many_colours",
            f"There are {n_groups} groups, and one plot compares {MOST_COLOURS}.",
            "Filter the table, or use plot.standardized() with x= or hue=.",
        )
    if source.x is None:
        return
    names = [each for each in (groups, *blocks) if pd.api.types.is_hashable(each)]
    if source.x in names or [source.x] == source.labels.site_names:
        raise InputError.of("bad_argument", "x= cannot be the groups, a block, or the site.")
    if source.hue is not None:
        raise InputError.of(
            "bad_argument",
            "In plot.compare, hue= does not go with x=.",
            "Leave it out to colour by the groups that are compared.",
        )


def _by_all_keys(source: PlotSource, given: Any) -> Any:
    """A name as it is, and a mapping as a Series that still fits when the keys change roles."""
    if pd.api.types.is_hashable(given):
        return given
    groups = SiteGroups.of("groups", given, source.labels)
    keys = pd.MultiIndex.from_arrays(source.labels.key_columns())
    return pd.Series(groups.names.take(groups.codes), keys)


def _with_x_as_by_column(source: PlotSource) -> PlotSource:
    """Without the sites whose ``x`` is blank."""
    labels = source.labels
    x = source.x
    if x in (*COLUMNS, *GROUP_COLUMNS, "q") and x in labels.attributes:
        # No key may have the name of a result's column, and on the axis a space does not show.
        x = f"{x} "
        labels = replace(
            labels, attributes={x: labels.attributes[source.x].rename(x)} | labels.attributes
        )
    sites = np.flatnonzero(source.has_x(np.arange(len(labels))))
    site_names = [name for name in labels.site_names if name != x]
    labels, number = SiteFacts(labels).regrouped(sites, [*labels.by_names, x], site_names, "x=")
    table = source.table.take(sites[np.argsort(number)], labels)
    return PlotSource(table, source.survey_of, sites=None, hue=None, x=x)


def _site_values(source: PlotSource, footing: Footing, q: Orders, entities: Entities) -> Any:
    """The values that ``compare`` tests, with a row for each site and order."""
    orders = arguments.orders(q)
    labels = source.table.labels
    _, parts = footing.site_values(source.table, entities, orders)
    estimates = [{"estimate": part["estimate"]} for part in parts]
    sites = Rows(labels.group, [np.arange(len(labels))], {})
    return labelled(sites.for_each("q", orders.values, orders.listed, estimates), labels)


def _arranged_sites(
    source: PlotSource, values: pd.DataFrame, groups: SiteGroups, blocks: list[Any]
) -> Arranged:
    """With the numbers of each site's ``group``, and of its ``block`` if there are blocks."""
    source.hue = source.hue or groups
    sites = source.arranged(values)
    numbers = sites.rows["number"]
    rows = sites.rows.assign(group=groups.codes[numbers])
    if blocks:
        columns = [SiteGroups.of("block", each, source.labels) for each in blocks]
        block, _ = combine([Coded(each.codes, each.names) for each in columns])
        rows = rows.assign(block=block[numbers])
    return replace(sites, rows=rows)


def _footing_name(source: PlotSource, footing: Footing, coverage: float) -> str:
    if footing.coverage == "observed":
        return "as observed"
    if footing.effort is None:
        return at_coverage(coverage)
    return at_effort(footing.effort_of(source.table), source.table.kind)
