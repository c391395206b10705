"""A survey on Dask, as parts that tasks can encode: as it was described, or after some verbs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import dask
import numpy as np

from richness._backends import parts
from richness._backends.parts import Part, delayed_part
from richness._messages.reporting import collecting_diagnostics
from richness._methods.verbs.steps import Change, Step
from richness._runtime.caching import cached
from richness._stats.arrays import Array, blocks, offsets, sum_by
from richness._tables.labels import Labels
from richness._tables.stacking import empty_like
from richness._tables.table import Table


class Source(ABC):
    @abstractmethod
    def example(self) -> Table:
        """One made-up site: it checks the arguments, and gives a result's columns and dtypes."""

    @abstractmethod
    def census(self) -> tuple[Labels, Array]:
        """The sites and their numbers of records. This may read the key columns once, now."""

    @abstractmethod
    def encoded(self, members: list[Array]) -> list[Any]:
        """A delayed ``Part`` for each of these sets of sites, no two of which share one."""

    @abstractmethod
    def description(self) -> str: ...

    def without_reading(self, *, whole_groups: bool = False) -> tuple[Any, list[Any]] | None:
        """The labels and some parts, all delayed, if that spares a census now."""
        return None

    def skeleton(self) -> Table:
        """The real sites, with nothing at any."""
        return empty_like(self.example(), self.census()[0])

    @cached
    def _labels_in_graph(self) -> Any:
        return dask.delayed(self.census()[0], traverse=False)

    def delayed_labels(self) -> Any:
        """One object in the graph, for all the tasks that need it."""
        return self._labels_in_graph

    def blocks(self, sites: Array | None = None, most_sites: float = np.inf) -> list[Array]:
        """The sites, or all, cut into parts of a size that a task can hold."""
        labels, n_records = self.census()
        sites = np.arange(len(labels)) if sites is None else sites
        costs = np.maximum(n_records[sites] / parts.RECORDS, 1 / most_sites)
        return [sites[cut] for cut in blocks(costs, 1)]


def frequencies(labels: Any, tables: list[Any]) -> Any:
    """A delayed table of every site's frequency counts."""
    reduced = [delayed_part(parts.frequencies_of)(part) for part in tables]
    return dask.delayed(parts.whole_of, pure=False)(labels, *reduced)


@dataclass(frozen=True)
class Changed(Source):
    parent: Source
    step: Step

    def example(self) -> Table:
        with collecting_diagnostics():
            return self.step.on_example(self.parent.example())

    def description(self) -> str:
        return self.parent.description()

    @cached
    def _change(self) -> Change:
        parent = self.parent
        if not self.step.needs_counts:
            return self.step.change(parent.skeleton())
        whole = frequencies(parent.delayed_labels(), parent.encoded(parent.blocks()))
        return self.step.change(whole.compute())

    def census(self) -> tuple[Labels, Array]:
        labels, sites, new_site = self._change
        return labels, sum_by(new_site, self.parent.census()[1][sites], len(labels))

    def encoded(self, members: list[Array]) -> list[Any]:
        labels, sites, new_site = self._change
        block = np.full(len(labels), len(members))
        for number, own in enumerate(members):
            block[own] = number
        in_order = np.argsort(block[new_site], kind="stable")
        ends = offsets(np.bincount(block[new_site], minlength=len(members)))[1 : len(members) + 1]
        inputs = self.parent.encoded(np.split(sites[in_order], ends)[:-1])
        change = dask.delayed(_Holder(self._change), traverse=False)
        return [delayed_part(_changed, self.step)(part, change) for part in inputs]

    def without_reading(self, *, whole_groups: bool = False) -> tuple[Any, list[Any]] | None:
        # A pool's sites must be in one part, and one group should not wait for all the others.
        if self.step.verb in ("pool", "group") or (whole_groups and self.step.verb == "groupby"):
            return None
        if (before := self.parent.without_reading(whole_groups=whole_groups)) is None:
            return None
        labels, tables = before
        if self.step.needs_counts:
            whole = frequencies(labels, tables)
        else:
            whole = parts.delayed(_skeleton, self.parent.example())(labels)[0]
        change = dask.delayed(_reported, pure=False)(parts.Task(self.step.change), whole)
        changed = [delayed_part(_changed, self.step)(part, change) for part in tables]
        return change.change.labels, changed


@dataclass(frozen=True)
class _Holder:
    """Dask would take a tuple for a task."""

    change: Change


def _skeleton(labels: Labels, example: Table) -> Table:
    return empty_like(example, labels)


def _reported(task: parts.Task, table: Table) -> _Holder:
    change, diagnostics = task(table)
    parts.warn_for_parts([diagnostics])
    return _Holder(change)


def _changed(part: Part, held: _Holder, step: Step) -> Part:
    """The second half of the verb, on what it keeps of this part."""
    labels, sites, new_site = held.change
    place = np.searchsorted(sites, part.sites).clip(max=len(sites) - 1)
    used = np.flatnonzero(sites[place] == part.sites)
    members, own = np.unique(new_site[place[used]], return_inverse=True)
    if not len(used):
        return Part(members, None)
    own_labels = replace(labels.part(members), species=part.value.labels.species)
    return Part(members, step.applied(part.value, Change(own_labels, used, own)))
