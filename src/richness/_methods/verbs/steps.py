"""A verb in two halves: what becomes of the sites' labels, and then of their counts.

The first half needs little, so on Dask it is run once for the whole survey. The second is run on
each part.
"""

from collections.abc import Callable, Hashable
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
    verb: str  # a key of CHANGES
    arguments: dict[str, Any]

    @property
    def needs_counts(self) -> bool:
        """Whether its change depends on the sites' frequency counts, as well as on their labels."""
        if self.verb == "query":
            return selecting.uses_summary(self.arguments["expression"])
        return self.verb == "assign" and any(map(callable, self.arguments["attributes"].values()))

    def change(self, table: Table) -> Change:
        return CHANGES[self.verb](table, **self.arguments)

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


def _kept(table: Table, is_kept: Array, asked: str) -> Change:
    if not is_kept.any():
        raise InputError.of(
            "no_rows",
            f"{asked} leaves no site.",
            "Look at summary() for the values that there are.",
        )
    labels = table.labels
    return _regrouped(SiteFacts(labels), is_kept, labels.by_names, labels.site_names, asked)


def _regrouped(
    facts: SiteFacts, is_kept: Array | None, by: list[Hashable], site: list[Hashable], verb: str
) -> Change:
    sites = np.arange(len(facts.labels)) if is_kept is None else np.flatnonzero(is_kept)
    labels, new_site = facts.regrouped(sites, by, site, verb)
    return Change(labels, sites, new_site)


def _same_sites(labels: Labels) -> Change:
    return Change(labels, np.arange(len(labels)), np.arange(len(labels)))


def _sel(table: Table, labels: dict[Hashable, Any]) -> Change:
    return _kept(table, selecting.matches(table.labels, labels), f"sel() by {examples(labels)}")


def _query(table: Table, expression: str, variables: dict[str, Any]) -> Change:
    return _kept(table, selecting.holds(table, expression, variables), f"query({expression!r})")


def _species(table: Table, species: list[Any]) -> Change:
    selecting.check_species(table.labels.species, species)
    return _same_sites(table.labels)


def _assign(table: Table, attributes: dict[str, Any]) -> Change:
    return _same_sites(assigning.assigned(table, attributes))


def _groupby(table: Table, names: list[Hashable]) -> Change:
    site = [name for name in table.labels.key_names if name not in names]
    return _regrouped(SiteFacts(table.labels), None, names, site, "groupby")


def _pool(table: Table, names: list[Hashable], kind: Any) -> Change:
    by = table.labels.by_names
    site = [name for name in names if name not in by]
    return _regrouped(SiteFacts(table.labels), None, by, site, "pool")


def one_group(facts: SiteFacts, group: int) -> Change:
    """As a survey of its own. Its cost follows the group's size."""
    labels = facts.labels
    sites = np.arange(*np.searchsorted(labels.group, [group, group + 1]))
    own, new_site = facts.regrouped(sites, [], labels.site_names, "groups")
    return Change(own, sites, new_site)


CHANGES: dict[str, Callable[..., Change]] = {
    "sel": _sel,
    "query": _query,
    "species": _species,
    "assign": _assign,
    "groupby": _groupby,
    "pool": _pool,
    "group": lambda table, group: one_group(SiteFacts(table.labels), group),
}
