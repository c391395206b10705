"""A verb in two halves: what becomes of the sites' labels, and then of their counts.

The first half needs little, so on Dask it is run once for the whole survey. The second is run on
each part.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._methods.verbs import assigning, recounting, selecting
from richness._stats.arrays import Array
from richness._tables.labels import Labels
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table


class Change(NamedTuple):
    labels: Labels
    sites: Array  # the old numbers of those that are used, rising
    new_site: Array  # the number that each of them gets, or goes into


@dataclass(frozen=True)
class Step:
    verb: str  # one of the cases of `change`
    arguments: dict[str, Any]

    @property
    def needs_counts(self) -> bool:
        """Whether its change depends on the sites' frequency counts, as well as on their labels."""
        if self.verb == "query":
            return selecting.uses_summary(self.arguments["expression"])
        return self.verb == "assign" and any(map(callable, self.arguments["attributes"].values()))

    def change(self, table: Table) -> Change:
        labels = table.labels
        given = self.arguments
        every = np.arange(len(labels))
        match self.verb:
            case "sel":
                is_kept = selecting.matches(labels, given["labels"])
                return _kept(labels, is_kept, f"sel() by {examples(given['labels'])}")
            case "query":
                is_kept = selecting.holds(table, **given)
                return _kept(labels, is_kept, f"query({given['expression']!r})")
            case "species":
                selecting.check_species(labels.species, given["species"])
                return Change(labels, every, every)
            case "assign":
                return Change(assigning.assigned(table, **given), every, every)
            case "groupby":
                site = [name for name in labels.key_names if name not in given["names"]]
                return _regrouped(SiteFacts(labels), every, given["names"], site, "groupby")
            case "pool":
                site = [name for name in given["names"] if name not in labels.by_names]
                return _regrouped(SiteFacts(labels), every, labels.by_names, site, "pool")
            case _:  # "group"
                return one_group(SiteFacts(labels), **given)

    def applied(self, table: Table, change: Change | None = None) -> Table:
        labels, sites, new_site = change or self.change(table)
        roles = {"site": labels.site_names, "by": labels.by_names}
        if self.verb == "species":
            return recounting.with_species(table, self.arguments["species"])
        if self.verb == "pool":
            changed = recounting.pooled(table, labels, new_site, self.arguments["kind"])
            roles["sample"] = [column.name for column in changed.sample_labels]
        else:
            changed = table.take(sites[np.argsort(new_site)], labels)
        if self.verb in ("sel", "query", "assign"):
            return changed
        kept = {role: names for role, names in changed.roles.items() if role not in roles}
        return replace(changed, roles=kept | {r: examples(n) for r, n in roles.items() if n})

    def on_example(self, example: Table) -> Table:
        """On one made-up site, whose values mean nothing. It checks the names."""
        if self.verb == "sel":
            for name in self.arguments["labels"]:
                SiteFacts(example.labels).require(name, "sel")
        elif self.verb == "query":
            selecting.holds(example, **self.arguments)
        elif self.verb == "assign":
            return replace(example, labels=assigning.on_example(example, **self.arguments))
        elif self.verb == "group":
            return Step("group", {"group": 0}).applied(example)
        elif self.verb != "species":
            return self.applied(example)
        return example


def _kept(labels: Labels, is_kept: Array, asked: str) -> Change:
    if not len(sites := np.flatnonzero(is_kept)):
        remedy = "Look at summary() for the values that there are."
        raise InputError.of("no_rows", f"{asked} leaves no site.", remedy)
    return _regrouped(SiteFacts(labels), sites, labels.by_names, labels.site_names, asked)


def one_group(facts: SiteFacts, group: int) -> Change:
    """As a survey of its own. Its cost follows the group's size."""
    sites = np.arange(*np.searchsorted(facts.labels.group, [group, group + 1]))
    return _regrouped(facts, sites, [], facts.labels.site_names, "groups")


def _regrouped(
    facts: SiteFacts, sites: Array, by: list[Hashable], site: list[Hashable], verb: str
) -> Change:
    labels, new_site = facts.regrouped(sites, by, site, verb)
    return Change(labels, sites, new_site)
