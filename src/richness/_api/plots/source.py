"""What every plot starts from: the survey, and the user's ``sites=``, ``hue=`` and ``x=``."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._api.docstrings import WithSharedText
from richness._backends.memory import InMemory
from richness._messages.errors import InputError
from richness._messages.quoting import show, suggestion
from richness._methods.common.chosen_sites import chosen
from richness._methods.common.groups import SiteGroups
from richness._plot import site_dots, site_trends
from richness._plot.common.arranged import Arranged
from richness._plot.common.canvas import Look
from richness._plot.common.texts import interval_name
from richness._results.frames import site_names
from richness._runtime.late_imports import import_extra
from richness._stats.arrays import Array
from richness._tables.labels import Coded, Labels
from richness._tables.table import Table


class PlotMethods(WithSharedText):
    """``describe`` gives the table. ``survey_of`` makes a ``Survey``, which imports this."""

    def __init__(self, describe: Callable[[], Table], survey_of: Callable[[InMemory], Any]) -> None:
        self._describe = describe
        self._survey_of = survey_of

    def _source(self, sites: Any = None, hue: Any = None, x: Hashable | None = None) -> PlotSource:
        import_extra("matplotlib.pyplot", "plot", "Plotting")
        return PlotSource(self._describe(), self._survey_of, sites, hue, x)


class PlotSource:
    def __init__(
        self,
        table: Table,
        survey_of: Callable[[InMemory], Any],
        sites: Any,
        hue: Any,
        x: Hashable | None,
    ) -> None:
        self.labels = labels = table.labels
        self.table = replace(table, labels=replace(labels, cube=None))  # so results are pandas'
        self.survey = survey_of(InMemory(self.table))
        self._survey_of = survey_of
        self.key_names = [key.name for key in labels.key_columns()]
        self.is_chosen = chosen(labels.sites, sites if labels.has_sites else None)[labels.site]
        is_by_site = hue is None or (isinstance(hue, str) and hue == labels.sites.name)
        self.hue = None if is_by_site else SiteGroups.of("hue", hue, labels, self.is_chosen)
        self.x = x
        if x is not None and not (isinstance(x, Hashable) and x in self.key_names):
            raise InputError.of(
                "no_such_column",
                f"x={show(x)} is not a by= column of this survey.{suggestion(x, self.key_names)}",
                "Describe the table with by= that column, such as the year.",
            )

    def site_numbers(self, result: pd.DataFrame) -> Array:
        """Which site each row of a result is of."""
        if not self.key_names:
            return np.zeros(len(result), int)
        keys = pd.MultiIndex.from_arrays(self.labels.key_columns())
        return keys.get_indexer(pd.MultiIndex.from_frame(result[self.key_names]))

    def arranged(self, result: pd.DataFrame) -> Arranged:
        """From a result with rows for each site. The column ``number`` says which."""
        numbers = self.site_numbers(result)
        kept = self.is_chosen[numbers]
        numbers = numbers[kept]
        hue = None if self.hue is None else Coded(self.hue.codes[numbers], self.hue.names)
        arranged = self.arranged_by_keys(result[kept], site_names(self.labels, 1), hue)
        return replace(arranged, rows=arranged.rows.assign(number=numbers))

    def arranged_pairs(self, result: pd.DataFrame) -> Arranged:
        if self.hue is not None and self.hue.by_column is None:
            raise InputError.of(
                "bad_argument",
                "A pair of sites is not in one group, so hue= cannot be given by site.",
                "Name a by= column, or leave it out.",
            )
        if self.x is not None and self.x == self.labels.sites.name:
            raise InputError.of("bad_argument", "For pairs of sites, x= must be a by= column.")
        hue = None if self.hue is None else Coded.of(result[self.hue.by_column])
        return self.arranged_by_keys(result, site_names(self.labels, 2), hue)

    def arranged_by_keys(
        self, result: pd.DataFrame, sites: list[Hashable], hue: Coded | None
    ) -> Arranged:
        if result.empty:
            raise InputError.of(
                "nothing_to_plot", "There is nothing to plot: no species, or no pair of sites."
            )
        by = [column.name for column in self.labels.by]
        not_panels = [self.x, None if self.hue is None else self.hue.by_column]
        panels = [name for name in by if name not in not_panels]
        return Arranged.of(result, [*by, *sites], panels, sites, hue, self.x)

    def matrices(self, method: str, measure: str, options: Any) -> tuple[Arranged, list[Array]]:
        """A row for each site, and a matrix for each panel, which can join ``by`` groups."""
        if "against" in options:
            message = "This plot needs a square matrix, so leave out against=."
            raise InputError.of("bad_argument", message)
        keys = dict(zip(self.key_names, self.labels.key_columns(), strict=True))
        arranged = self.arranged(pd.DataFrame(keys, index=range(len(self.labels))))
        if not self.labels.by:
            self.table.counts(whole=False)  # which says why sites cannot be compared
        panels = arranged.rows.groupby("panel")["number"]
        surveys = [self._survey_of(InMemory(self._only(own.to_numpy()))) for _, own in panels]
        return arranged, [getattr(each, method)(measure, **options).to_numpy() for each in surveys]

    def _only(self, numbers: Array) -> Table:
        """These sites as one group, labelled by their places."""
        places = np.arange(len(numbers))
        labels = Labels(self.labels.species, pd.Index(places, name="site"), places, 0 * places)
        views = self.table.views.items()
        taken = {kind: replace(view, data=view.data.take(numbers)) for kind, view in views}
        return replace(self.table, labels=labels, views=taken, units=None)


def dots_or_trend(
    arranged: Arranged, look: Look, quantities: list[str], options: dict[str, Any]
) -> Any:
    """Each site's value with its interval: in a row of its own, or along ``x``."""
    draw = site_dots.dots if arranged.x is None else site_trends.trend
    return draw(arranged, look, quantities, interval_name(options.get("level", 0.95)))
