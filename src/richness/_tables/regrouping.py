"""New labels for some of a survey's sites, under other keys."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._runtime.caching import cached
from richness._stats.arrays import Array
from richness._tables import cube_coordinates
from richness._tables.attributes import Attributes, attributes_of
from richness._tables.labels import Coded, Labels


class SiteFacts:
    """The keys and attributes of a survey's sites, by name. Each is coded at most once."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self.coded_already: dict[Hashable, Coded] = {}

    @cached
    def attributes(self) -> Attributes:
        return attributes_of(self.labels)

    @cached
    def keys(self) -> dict[Hashable, Coded]:
        """An array's labels keep their order, and all others are sorted."""
        labels = self.labels
        if labels.cube is not None:
            return cube_coordinates.positions(labels)
        keys = {}
        for codes, distinct in map(Coded.of, labels.by):
            keys[distinct.name] = Coded(codes[labels.group], distinct)
        for codes, distinct in labels.site_levels():
            keys[distinct.name] = Coded(codes[labels.site], distinct)
        return keys

    def require(self, name: Any, argument: str) -> None:
        known = [*self.labels.key_names, *self.attributes]
        if not pd.api.types.is_hashable(name):
            message = f"{argument} takes one name here, and not {show(name)}."
            raise InputError.of("bad_argument", message, f"Choose among {examples(known)}.")
        if name not in known:
            raise InputError.of(
                "no_such_column",
                f"{argument}: {show(name)} is no key or attribute of this survey."
                f"{suggestion(name, known)} It has {', '.join(map(show, known)) or 'none'}.",
                self._remedy_for(name),
            )

    def _remedy_for(self, unknown: Hashable) -> str:
        if unknown in ("species", self.labels.species.name):
            return "To choose species, use sel(species=...)."
        if unknown == "site" and self.labels.has_sites:
            return f"The sites are named by {examples(self.labels.site_names)}."
        return (
            f"Describe the table with attributes=[{show(unknown)}] or by={show(unknown)}, or add "
            "it with assign()."
        )

    def coded(self, name: Any, argument: str) -> Coded:
        """``argument`` is what named it, for an error."""
        self.require(name, argument)
        if name not in self.coded_already:
            is_key = name in self.labels.key_names
            self.coded_already[name] = (
                self.keys[name] if is_key else Coded.of(self.attributes[name])
            )
        return self.coded_already[name]

    def as_groups(self, name: Any, argument: str) -> Coded:
        """Coded to choose or group sites, where a slip in spelling matters. Keys were checked."""
        coded = self.coded(name, argument)
        return coded if name in self.labels.key_names else coded.respelt("group", None)

    def frame(self) -> pd.DataFrame:
        keys = dict(zip(self.labels.key_names, self.labels.key_columns(), strict=True))
        return pd.DataFrame(keys | self.attributes, pd.RangeIndex(len(self.labels)))

    def regrouped(
        self, sites: Array, by: Sequence[Hashable], site: Sequence[Hashable], verb: str
    ) -> tuple[Labels, Array]:
        """The labels of these sites under these keys, and the new number of each.

        Where several get one number, an attribute stays only if they agree in it.
        """
        old = self.labels
        columns = [self._key(name, sites, verb) for name in (*by, *site)]
        labels, new_site = Labels.of(
            old.species, columns[: len(by)], columns[len(by) :], len(sites)
        )
        labels = replace(labels, first_by=old.visit_names)
        source = np.empty(len(labels), np.int64)
        source[new_site] = sites
        kept = {}
        for name, values in self.attributes.items():
            if name in labels.key_names:
                continue
            if len(labels) < len(sites):
                codes = self.coded(name, verb).codes
                if not np.array_equal(codes[source][new_site], codes[sites]):
                    continue
            kept[name] = values.take(source)
        if old.cube is None:
            return replace(labels, attributes=kept), new_site
        labels = cube_coordinates.with_new_cube(labels, columns[: len(by)], new_site, old.cube)
        # A dimension that is no key now, but has one label left, stays as a scalar coordinate.
        for name in old.by_names:
            if (
                name not in labels.key_names
                and len((left := self._key(name, sites, verb)).labels) == 1
            ):
                kept[name] = left.labels.repeat(len(labels))
        return cube_coordinates.with_coordinates(labels, kept, like=old.cube), new_site

    def _key(self, name: Hashable, sites: Array, verb: str) -> Coded:
        coded = self.as_groups(name, verb)
        if len(blank := sites[coded.codes[sites] < 0]):
            raise InputError.of(
                "no_group",
                f"{verb}: {show(name)} is blank at {examples(blank, self.labels.describe)}.",
                "Give those sites a value with assign(), or leave them out with query().",
            )
        return coded.take(sites)
