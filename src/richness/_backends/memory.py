"""A survey that is one table in memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from richness._backends.backend import MatrixMethod, PairMethod, SiteMethod
from richness._methods.common.chosen_sites import PairedSites
from richness._results.labelling import labelled
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._tables.table import Table


@dataclass(frozen=True)
class InMemory:
    whole: Table

    def by_site(self, name: str, method: SiteMethod) -> Any:
        return labelled(method(self.whole), self.whole.labels)

    def pairs(self, name: str, method: PairMethod | MatrixMethod, sites: Any, against: Any) -> Any:
        self.whole.counts(whole=False)
        labels = self.whole.labels
        return labelled(method(self.whole, PairedSites.of(labels.sites, sites, against)), labels)

    matrix = pairs

    def table(self, name: str) -> Table:
        return self.whole

    def facts(self) -> dict[str, str]:
        table = self.whole
        labels = self.whole.labels
        data = table.view(whole=False)
        size = {"groups": f"{labels.n_groups:,}"} if labels.by else {}
        size["sites"] = f"{len(labels):,}"
        if isinstance(data, Counts):
            size["species seen"] = f"{np.count_nonzero(np.bincount(data.species)):,}"
        else:
            size["species seen"] = _span(data.observed) + " a site"
        for kind, view in sorted(table.views.items()):
            if kind == "incidence" or kind == table.kind:
                effort = view.data.design.effort
                name = (
                    "units" if kind == "incidence" else "total" if view.fractions else "individuals"
                )
                size[name] = f"{effort.sum():,.15g}" + (
                    f" ({_span(effort)} a site)" if len(effort) > 1 else ""
                )
        return {"kind": table.kind, **size, **{f"{k}=": v for k, v in table.roles.items()}}


def _span(values: Array) -> str:
    low, high = (f"{round(float(value), 3):,.15g}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"
