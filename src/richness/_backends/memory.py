"""A survey that is one table in memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from richness._backends.backend import (
    FirstPass,
    MatrixMethod,
    PairMethod,
    TableMethod,
    group_labels,
    role_facts,
)
from richness._methods.between_sites.nearest import Nearest
from richness._methods.between_sites.results import shared_species
from richness._methods.common.chosen_sites import PairedSites
from richness._methods.common.listed_pairs import ListedPairs
from richness._methods.verbs.steps import Step, one_group
from richness._results.labelling import labelled
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.entities import Traits, Tree
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table


@dataclass(frozen=True)
class InMemory:
    whole: Table

    def by_site(self, name: str, method: TableMethod) -> Any:
        return self.of_frequencies(method)

    def by_group(self, method: TableMethod, first_pass: FirstPass | None = None) -> Any:
        return self.of_frequencies(method)

    def of_frequencies(self, method: TableMethod) -> Any:
        return labelled(method(self.whole), self.whole.labels)

    of_all_sites = of_frequencies

    def pairs(self, name: str, method: PairMethod | MatrixMethod, sites: Any, against: Any) -> Any:
        self.whole.counts(whole=False)
        labels = self.whole.labels
        return labelled(method(self.whole, PairedSites.of(labels.sites, sites, against)), labels)

    matrix = pairs

    def listed_pairs(self, method: PairMethod, pairs: Any) -> Any:
        self.whole.counts(whole=False)
        labels = self.whole.labels
        listed = ListedPairs.of(labels, pairs)
        used = listed.sites()
        if not 0 < len(used) < len(labels) / 2:  # to copy them would save nothing
            return labelled(method(self.whole, listed), labels)
        whole = self.whole if self.whole.entities else replace(self.whole, units=None)
        part = whole.take(used, labels.part(used))
        return labelled(method(part, listed.among(used)).of_whole(used, labels), labels)

    def nearest(self, nearest: Nearest) -> Any:
        nearest = nearest.within(self.whole.labels)
        return self.pairs(
            "nearest", lambda *both: nearest.ranked(nearest.candidates(*both)), None, None
        )

    def shared_species(self, sites: Any) -> Any:
        return labelled(shared_species(self.whole, sites), self.whole.labels)

    def changed(self, step: Step) -> "InMemory":
        return InMemory(step.applied(self.whole))

    def groups(self) -> Iterator[tuple[Any, "InMemory"]]:
        facts = SiteFacts(self.whole.labels)
        step = Step("group", {})
        return (
            (label, InMemory(step.applied(self.whole, one_group(facts, group))))
            for group, label in enumerate(group_labels(facts.labels))
        )

    def table(self, name: str) -> Table:
        return self.whole

    def computed(self) -> Table:
        return self.whole

    frequencies = computed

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
        counting = {"counting": _counted(table.entities)} if table.entities else {}
        return {"kind": table.kind, **counting, **size, **role_facts(table)}


def _counted(entities: Tree | Traits) -> str:
    if isinstance(entities, Tree):
        depth = "" if entities.depth is None else f", to a depth of {entities.depth:,g}"
        return f"lineages of a tree{depth}"
    if entities.threshold == "mean":
        return "functional groups, with the mean distance as threshold"
    if entities.threshold == "auc":
        return "functional groups, over all thresholds from 0 to 1"
    return f"functional groups, at a threshold of {entities.threshold:,g}"


def _span(values: Array) -> str:
    low, high = (f"{round(float(value), 3):,.15g}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"
