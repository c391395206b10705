"""The rows of ``rarefy``, at the efforts that a true drawing of it needs."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from richness._formulas import rarefaction
from richness._formulas.entities.species import Entities
from richness._formulas.rarefaction import refined
from richness._formulas.settings import Settings
from richness._formulas.uncertainty.intervals import Columns
from richness._methods.common.arguments import Choice
from richness._methods.common.entities import estimable_entities
from richness._methods.common.points import (
    check_points,
    default_knots,
    in_point_blocks,
    same_points,
)
from richness._methods.rarefaction.curves import HillCurve
from richness._results.rows import Rows
from richness._stats.arrays import Array
from richness._stats.counts import Frequencies
from richness._tables.table import Table

GROWTH = 1.5  # no first knot is more than this many times the one before


@dataclass(frozen=True)
class DrawnCurves:
    q: Choice
    x: str  # "effort" or "coverage"
    y: str  # "estimate" or "coverage"
    effort: Choice | None
    knots: int
    settings: Settings

    def rows(self, table: Table, chosen: Array) -> Rows:
        """For the sites with these numbers."""
        first = self.knots if self.effort is None else len(self.effort.values)
        check_points(table, first * len(self.q.values), len(chosen))
        entities = estimable_entities(table, self.settings)[0].take(chosen)
        site, m = refined(
            partial(self._trace, entities), *self._first_knots(entities.sites), whole=True
        )
        parts = in_point_blocks(entities, site, m, HillCurve(self.q.values).results)
        if self.x == "coverage":
            parts = self._with_intervals_at_equal_coverage(entities, site, parts)
        points = Rows(table.labels.group[chosen[site]], [chosen[site]], {})
        return points.for_each("q", self.q.values, self.q.listed, parts)

    def _with_intervals_at_equal_coverage(
        self, entities: Entities, site: Array, parts: list[Columns]
    ) -> list[Columns]:
        """Those of ``standardize``, since a band over a coverage is read as being at that coverage.

        Where coverage no longer grows with effort, it picks no one point, and the interval stays.
        """
        curve = HillCurve(self.q.values, by_coverage=True)
        coverage = np.nan_to_num(parts[0]["coverage"], nan=1)
        standardized = in_point_blocks(entities, site, coverage, curve.results)
        found = []
        for own, other in zip(parts, standardized, strict=True):
            is_same_point = np.isclose(other["estimate"], own["estimate"], rtol=1e-4)
            names = ("se", "lower", "upper")
            found.append(own | {n: np.where(is_same_point, other[n], own[n]) for n in names})
        return found

    def _first_knots(self, sites: Frequencies) -> tuple[Array, Array]:
        """Those of ``rarefy``, the sample itself, and a geometric series among them.

        A single effort is the end of a curve that starts at 1, even if the sample lies beyond it.
        """
        is_end = self.effort is not None and len(set(self.effort.values)) == 1
        if self.effort is None:
            site, m, _ = default_knots(sites, self.knots)
        else:
            efforts = Choice([1, self.effort.values[0]], listed=True) if is_end else self.effort
            site, m, _ = same_points(sites, "effort", efforts)
        every = np.arange(len(sites))
        n = sites.design.effort
        least = np.minimum(m[np.searchsorted(site, every)], n)[:, None]
        last = m[np.searchsorted(site, every, "right") - 1]
        most = (last if is_end else np.maximum(last, n))[:, None]
        series = np.round(GROWTH ** np.arange(np.log(most.max() + 1) / np.log(GROWTH)))
        # The coverage has a corner one step before the sample.
        added = np.column_stack([n - 1, n, np.tile(series, (len(sites), 1))])
        added = np.clip(added, least, most)
        owner = np.append(site, every.repeat(added.shape[1]))
        points = np.unique(np.column_stack([owner, np.append(m, added)]), axis=0)
        return points[:, 0].astype(np.int64), points[:, 1]

    def _trace(self, entities: Entities, site: Array, m: Array) -> tuple[Array, Array]:
        """Where these points are drawn: x, and y for each order."""

        def places(sample: Entities, site: Array, m: Array) -> list[Columns]:
            x = m if self.x == "effort" else rarefaction.coverage(sample, site, m)
            if self.y == "coverage":
                return [{"x": x, "y": rarefaction.coverage(sample, site, m)}]
            heights = [each.value for each in HillCurve(self.q.values).at_effort(sample, site, m)]
            return [{"x": x, "y": np.column_stack(heights)}]

        settings = replace(self.settings.without_variance(), n_boot=0)
        (found,) = in_point_blocks(entities.with_settings(settings), site, m, places)
        return found["x"], found["y"]
