"""``survey.plot``."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from richness._api.common import Sites
from richness._errors import InputError, public
from richness._methods import arguments
from richness._methods.chosen_sites import chosen
from richness._plot import estimate_dots, heatmap, panels, site_lines
from richness._results.frames import site_names
from richness._tables.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plots:
    """Plots of a survey; they need the ``plot`` extra.

    Each returns a matplotlib Axes or, with ``by``, an array of them, one for each group. ``ax=``
    takes the same.
    """

    def __init__(self, source: Callable[[], tuple[Any, Table]]) -> None:
        self._source = source

    @public
    def frequencies(self, *, sites: Sites = None, ax: Any = None) -> Axes:
        """Plot how many species were seen once, twice, and so on.

        Parameters
        ----------
        sites : label or list of labels, optional
            By default, all.
        ax : Axes or list of Axes, optional
            Where to draw.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.beetles().richness.from_frequencies().plot.frequencies()
        """
        survey, table = self._source()
        rows, colours = _by_site(survey.frequency_counts(), table, sites)
        return panels.draw(
            rows,
            table.labels.by,
            ax,
            lambda ax, part: site_lines.frequencies(ax, part, colours, table.kind),
            legend=colours,
        )

    @public
    def rarefaction(
        self,
        q: float = 0,
        *,
        x: Literal["effort", "coverage"] = "effort",
        sites: Sites = None,
        ax: Any = None,
        **options: Any,
    ) -> Axes:
        """Plot each site's curve: its rarefied part solid and its extrapolated part dashed.

        Up to eight sites get colours, bands and a legend. More get thin lines of one colour.

        Parameters
        ----------
        q : number, default 0
            The order of the Hill number.
        x : {"effort", "coverage"}, default "effort"
            The horizontal axis.
        sites : label or list of labels, optional
            By default, all.
        ax : Axes or list of Axes, optional
            Where to draw.
        **options
            ``effort``, ``knots``, ``level``, ``n_boot`` and the rest, for :meth:`Survey.rarefy`.

        Examples
        --------
        >>> import richness
        >>> beetles = richness.datasets.beetles().richness.from_frequencies()
        >>> ax = beetles.plot.rarefaction(x="coverage")
        """
        if x not in ("effort", "coverage"):
            raise InputError.of(
                "bad_argument", f"x={x!r} is not known. Use 'effort' or 'coverage'."
            )
        arguments.number("q", q, lambda v: v >= 0, "one finite number of at least 0")
        survey, table = self._source()
        points = survey.rarefy(q=q, **options)
        if options.get("effort") is not None:  # the line changes style at the sample, so add it
            own = survey.rarefy(q=q, **{**options, "effort": None, "knots": 3})
            apart = points[points["method"] != "observed"]
            points = pd.concat([apart, own[own["method"] == "observed"]], ignore_index=True)
        rows, colours = _by_site(points.sort_values("effort", kind="stable"), table, sites)
        return panels.draw(
            rows,
            table.labels.by,
            ax,
            lambda ax, part: site_lines.rarefaction(ax, part, colours, table.kind, x, q),
            legend=colours,
        )

    @public
    def estimates(
        self,
        estimator: str | list[str] = "chao",
        *,
        shared: bool = False,
        sites: Sites = None,
        ax: Any = None,
        **options: Any,
    ) -> Axes:
        """Plot observed and estimated richness with its interval, in the order of the estimates.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            Up to eight.
        shared : bool, default False
            Plot the species shared by each pair of sites instead.
        sites : label or list of labels, optional
            By default, all.
        ax : Axes or list of Axes, optional
            Where to draw.
        **options
            For :meth:`Survey.estimate` or :meth:`Survey.shared_pairs`.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey().richness.plot.estimates(shared=True)
        """
        survey, table = self._source()
        if shared:
            rows = survey.shared_pairs(estimator, sites=sites, **options)
            first, second = (rows[name].astype(str) for name in site_names(table.labels, 2))
            rows = rows.assign(**{panels.LABEL: first + " & " + second})
        else:
            rows, _ = _by_site(survey.estimate(estimator, **options), table, sites)
        colours = panels.Colours(rows["estimator"].unique().tolist(), observed=True)
        if not colours.distinct:
            raise InputError.of(
                "bad_argument",
                f"One plot shows up to {len(panels.PALETTE)} estimators. Name those.",
            )
        quantity = "Shared species" if shared else "Species"
        title = f"{quantity}, with {options.get('level', 0.95) * 100:g}% interval"
        return panels.draw(
            rows,
            table.labels.by,
            ax,
            lambda ax, part: estimate_dots.estimates(ax, part, colours, title),
            legend=colours,
            size=estimate_dots.size(rows, table.labels.n_groups),
            share="x",
        )

    @public
    def similarity(
        self, measure: str = "chao_jaccard", *, sites: Sites = None, ax: Any = None, **options: Any
    ) -> Axes:
        """Plot a heat map of similarity, with the sites in the order of average-linkage clustering.

        With ``by``, every panel has the same order, so that they can be compared.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name.
        sites : list of labels, optional
            By default, all.
        ax : Axes or list of Axes, optional
            Where to draw.
        **options
            For :meth:`Survey.similarity_matrix`.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey(sites=6).richness.plot.similarity("horn")
        """
        if "against" in options:
            raise InputError.of(
                "bad_argument", "Clustering needs a square matrix, so leave out against=."
            )
        survey, table = self._source()
        matrix = survey.similarity_matrix(measure, sites=sites, **options)
        keys = matrix.index.to_frame(index=False)
        keys[panels.LABEL] = range(len(keys))

        order = heatmap.clustered(matrix)

        def draw(ax: Axes, part: pd.DataFrame) -> Any:
            rows = part[panels.LABEL].to_numpy()
            own = matrix.index.get_level_values(-1)[rows]
            ranked = order.get_indexer(own).argsort()
            columns = matrix.columns.get_indexer(own[ranked])
            return heatmap.similarity(ax, matrix.iloc[rows[ranked], columns])

        return panels.draw(
            keys,
            table.labels.by,
            ax,
            draw,
            size=heatmap.size(len(keys) // table.labels.n_groups),
            share="",
            colour_bar=measure,
        )


def _by_site(rows: pd.DataFrame, table: Table, sites: Sites) -> tuple[pd.DataFrame, panels.Colours]:
    """The rows of the chosen sites, each with its site's label as text."""
    labels = table.labels
    if not labels.has_sites:
        return rows.assign(**{panels.LABEL: ""}), panels.Colours([""])
    wanted = labels.sites[chosen(labels.sites, sites)]
    position = wanted.get_indexer(rows[labels.sites.name])
    names = pd.Index([str(label) for label in wanted], dtype=object)
    rows = rows[position >= 0].assign(**{panels.LABEL: names.take(position[position >= 0])})
    return rows, panels.Colours(names.tolist())
