"""What every plot starts from: the survey, and the user's ``sites=``, ``hue=`` and ``x=``."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._api.docstrings import WithSharedText
from richness._api.species_only import SpeciesOnly
from richness._backends.memory import InMemory
from richness._formulas.settings import Settings
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._methods.common.chosen_sites import chosen
from richness._methods.common.equal_effort import settings_at
from richness._methods.common.groups import SiteGroups
from richness._plot.common.arranged import Arranged, as_texts, is_measured
from richness._plot.common.colours import needs_colour_bar
from richness._results.frames import endings, with_ending
from richness._runtime.late_imports import import_extra
from richness._stats.arrays import Array
from richness._stats.entities import Traits, Tree
from richness._tables.labels import Coded, combine
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table


class PlotMethods(WithSharedText, SpeciesOnly):
    """``describe`` gives the table. ``survey_of`` makes a ``Survey``, which imports this."""

    _prefix = "plot."

    def __init__(
        self,
        describe: Callable[[], Table],
        survey_of: Callable[[InMemory], Any],
        entities: Tree | Traits | None,
    ) -> None:
        self._describe = describe
        self._survey_of = survey_of
        self._counted = entities

    def _entities(self) -> Tree | Traits | None:
        return self._counted

    def _source(self, sites: Any = None, hue: Any = None, x: Hashable | None = None) -> PlotSource:
        import_extra("matplotlib.pyplot", "plot", "Plotting")
        return PlotSource(self._describe(), self._survey_of, sites, hue, x)


class PlotSource:
    """``survey`` gives DataFrames without attributes, whose names so cannot clash with a plot's.

    The attributes, and an array's coordinates, are in ``labels``.
    """

    def __init__(
        self,
        table: Table,
        survey_of: Callable[[InMemory], Any],
        sites: Any,
        hue: Any,
        x: Hashable | None,
    ) -> None:
        facts = SiteFacts(table.labels)
        self.labels = labels = replace(table.labels, cube=None, attributes=facts.attributes)
        self.table = replace(table, labels=replace(labels, attributes={}))
        self.survey = survey_of(InMemory(self.table))
        self.survey_of = survey_of
        self.counted = table.entities.diversity_name if table.entities else None
        self.is_chosen = chosen(labels.sites, sites if labels.has_sites else None)[labels.site]

        self.given_hue = hue
        self.hue_is_site = isinstance(hue, str) and [hue] == labels.site_names
        self.hue: SiteGroups | None = None
        if hue is not None and (not self.hue_is_site or needs_colour_bar(labels.sites)):
            self.hue = SiteGroups.of("hue", hue, labels, needed=False)
        by_of_hue = None if self.hue is None else self.hue.by_column
        self.panel_keys = [name for name in labels.by_names if name != by_of_hue]

        self.x = x
        self.x_of_site: Coded | None = None
        self.is_trend = False  # whether points are joined along x
        if x is not None:
            facts.require(x, "x=")
            self.x_of_site = Coded.of(facts.frame()[x])
            self.is_trend = x in labels.by_names or [x] == labels.site_names
            self.panel_keys = [name for name in self.panel_keys if name != x]

    def site_numbers(self, result: pd.DataFrame, ending: str = "") -> Array:
        """Which site each row of a result is of. For pairs, ``ending`` is "_1" or "_2"."""
        if not self.labels.key_names:
            return np.zeros(len(result), int)
        keys = pd.MultiIndex.from_arrays(self.labels.key_columns())
        names = [*self.labels.by_names, *self._site_columns(ending)]
        return keys.get_indexer(pd.MultiIndex.from_frame(result[names]))

    def has_x(self, numbers: Array) -> Array:
        """A mask over these sites. It warns of those whose ``x`` is blank."""
        if self.x_of_site is None:
            return np.ones(len(numbers), bool)
        known = self.x_of_site.codes[numbers] >= 0
        if len(numbers) and not known.any():
            raise InputError.of("nothing_to_plot", f"x={show(self.x)} is blank at every site.")
        if len(blank := np.unique(numbers[~known])):
            warn(
                "sites_left_out",
                f"{len(blank):,} site(s) have no {show(self.x)}, and are left out of the plot: "
                f"{examples(blank, self.labels.describe)}.",
                "Give them a value with assign(), or leave them out with query().",
            )
        return known

    def arranged(self, result: pd.DataFrame, named_by: list[Hashable] | None = None) -> Arranged:
        """From a result with rows for each site. The column ``number`` says which.

        ``named_by`` has the site columns that tell one line from another.
        """
        numbers = self.site_numbers(result)
        kept = self.is_chosen[numbers]
        kept[kept] = self.has_x(numbers[kept])
        numbers = numbers[kept]
        if named_by is None:
            named_by = (
                [] if self.is_trend and self.x in self._site_columns() else self._site_columns()
            )
        x = None if self.x_of_site is None else self.x_of_site.take(numbers)
        arranged = self._arranged(result[kept], [named_by], self._hue_of(numbers), x)
        return replace(arranged, rows=arranged.rows.assign(number=numbers))

    def arranged_pairs(self, result: pd.DataFrame) -> Arranged:
        if [self.x] == self.labels.site_names:
            raise InputError.of("bad_argument", "For pairs of sites, x= cannot be the site.")
        _require_rows(result)
        sides = np.array([self.site_numbers(result, ending) for ending in endings(2)])
        kept = self.has_x(sides.ravel()).reshape(sides.shape).all(axis=0)
        sides = sides[:, kept]
        hue = None if self.hue_is_site else self._hue_of(sides.ravel())
        if hue is not None:
            hue = _of_pairs("hue", hue, may_differ=not needs_colour_bar(hue.labels))
        x = None if self.x_of_site is None else self.x_of_site.take(sides.ravel())
        if x is not None:
            x = _of_pairs("x", x, may_differ=not is_measured(x.labels))
        return self._arranged(result[kept], list(map(self._site_columns, endings(2))), hue, x)

    def arranged_by_groups(self, result: pd.DataFrame) -> Arranged:
        """From a result whose rows are of the cells of ``by``, and not of sites."""
        return self._arranged(
            result, [], None, None if self.x is None else Coded.of(result[self.x])
        )

    def _arranged(
        self, result: pd.DataFrame, sites: list[list[Hashable]], hue: Coded | None, x: Coded | None
    ) -> Arranged:
        _require_rows(result)
        keys = list(self.labels.by_names)
        keys += [name for ending in endings(len(sites)) for name in self._site_columns(ending)]
        if x is not None and not self.is_trend:
            x = _with_dates(x)
        arranged = Arranged.of(result, keys, self.panel_keys, sites, hue, x)
        return replace(arranged, is_trend=self.is_trend)

    def _site_columns(self, ending: str = "") -> list[Hashable]:
        return [with_ending(name, ending) for name in self.labels.site_names]

    def _hue_of(self, numbers: Array) -> Coded | None:
        """Only the sites that are drawn need a group."""
        if self.hue is None:
            return None
        if (self.hue.codes[numbers] < 0).any():
            is_drawn = np.isin(np.arange(len(self.labels)), numbers)
            SiteGroups.of("hue", self.given_hue, self.labels, is_drawn)  # which names those without
        return _with_dates(Coded(self.hue.codes[numbers], self.hue.names))

    def with_one_effort(self, options: dict[str, Any]) -> dict[str, Any]:
        """With a number for ``effort="least"``, which is the whole survey's and not a panel's."""
        if (effort := options.get("effort")) is None:
            return options
        return options | {
            "effort": settings_at(Settings(), effort, None, lambda: self.table).effort
        }

    def matrices(
        self, method: str, measure: str, options: Any, named_by: list[Hashable] | None = None
    ) -> tuple[Arranged, list[Array]]:
        """A row for each site, and a matrix for each panel, which can join ``by`` groups."""
        if "against" in options:
            message = "This plot needs a square matrix, so leave out against=."
            raise InputError.of("bad_argument", message)
        keys = dict(zip(self.labels.key_names, self.labels.key_columns(), strict=True))
        arranged = self.arranged(pd.DataFrame(keys, index=range(len(self.labels))), named_by)
        if not self.labels.by:
            self.table.counts(whole=False)  # which says why sites cannot be compared
        panels = arranged.rows.groupby("panel")["number"]
        tables = (self.table.as_one_group(own.to_numpy()) for _, own in panels)
        surveys = (self.survey_of(InMemory(table)) for table in tables)
        return arranged, [getattr(each, method)(measure, **options).to_numpy() for each in surveys]


def _require_rows(result: pd.DataFrame) -> None:
    if result.empty:
        raise InputError.of(
            "nothing_to_plot", "There is nothing to plot: no species, or no pair of sites."
        )


def _with_dates(coded: Coded) -> Coded:
    """pandas holds a ``datetime.date`` as an object, which would pass for a category."""
    if coded.labels.dtype == object and pd.api.types.infer_dtype(coded.labels) == "date":
        return Coded(coded.codes, pd.DatetimeIndex(coded.labels))
    return coded


def _of_pairs(argument: str, sites: Coded, may_differ: bool) -> Coded:
    """From the values of all the first sites and then the second: one, or both as "a & b"."""
    low, high = np.sort(sites.codes.reshape(2, -1), axis=0)
    if np.array_equal(low, high):
        return Coded(low, sites.labels)
    if not may_differ:
        raise InputError.of(
            "bad_argument",
            f"The two sites of a pair differ in {argument}=, so the pair has no one value.",
            "Give categories, such as a treatment, or what both have in common, such as the year.",
        )
    codes, parts = combine([Coded(low, sites.labels), Coded(high, sites.labels)])
    texts = as_texts(sites.labels)
    names = [
        texts[first] if first == second else f"{texts[first]} & {texts[second]}"
        for first, second in zip(*parts, strict=True)
    ]
    return Coded(codes, pd.Index(names, name=sites.labels.name))
