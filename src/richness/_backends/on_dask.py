"""A survey on Dask: which parts each sort of method is run on.

A method's result on the source's skeleton checks its arguments, and has the form of the real one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dask
import numpy as np

from richness._backends import parts, tiles
from richness._backends.backend import (
    FirstPass,
    MatrixMethod,
    PairMethod,
    TableMethod,
    group_labels,
    role_facts,
)
from richness._backends.dask_cube import DaskCube
from richness._backends.lazy_results import gathered, lazy_like
from richness._backends.parts import Part, delayed_part
from richness._backends.sources import Changed, Source, frequencies
from richness._messages.errors import InputError
from richness._messages.reporting import collecting_diagnostics, report
from richness._methods.between_sites.nearest import Nearest
from richness._methods.between_sites.results import only_shared_species, shared_species
from richness._methods.verbs.steps import Step
from richness._results.labelling import labelled
from richness._results.rows import Rows, SpeciesCounts
from richness._stats.arrays import Array, blocks, offsets, sum_by
from richness._tables.labels import Labels
from richness._tables.table import Table


@dataclass(frozen=True)
class OnDask:
    source: Source

    @property
    def _is_array(self) -> bool:
        return self.source.example().labels.cube is not None

    def by_site(self, name: str, method: TableMethod) -> Any:
        source: Any = self.source
        if self._is_array and name == "frequency_counts":
            raise parts.unsupported(name, "The values of k are not known until it is computed.")
        is_grid = isinstance(source, DaskCube) and len(source.labels.site_names) > 1
        if not (isinstance(source, Changed) or is_grid):
            return source.by_site(method)
        template, labels, tables = self._parts(method)
        results = [delayed_part(_rows, method)(table, labels) for table in tables]
        return lazy_like(template, gathered(_by_site, labels, results))

    def by_group(self, method: TableMethod, first_pass: FirstPass | None = None) -> Any:
        template, labels, tables = self._parts(method, whole_groups=True)
        first = []
        if first_pass is not None:
            found = [delayed_part(_of_table, first_pass)(table) for table in tables]
            first = [dask.delayed(_joined_values, pure=False)(*found)]
        results = [delayed_part(_rows_of_groups, method)(part, labels, first) for part in tables]
        return lazy_like(template, gathered(_by_group, labels, results))

    def _parts(
        self, method: TableMethod, *, whole_groups: bool = False
    ) -> tuple[Any, Any, list[Any]]:
        """The method's template, and the delayed labels and parts."""
        source = self.source
        if (unread := source.without_reading(whole_groups=whole_groups)) is not None:
            with suppress(InputError):  # it may name sites or groups, which the example lacks
                return _template(method, source.example()), *unread
        template = _template(method, source.skeleton())
        tables = self._whole_groups() if whole_groups else source.encoded(source.blocks())
        return template, source.delayed_labels(), tables

    def _whole_groups(self) -> list[Any]:
        """A group to a part, or several small ones."""
        labels, n_records = self.source.census()
        costs = np.maximum(n_records / parts.RECORDS, 1 / parts.TILE)
        starts = offsets(np.bincount(labels.group))
        cuts = blocks(sum_by(labels.group, costs, labels.n_groups), 1)
        return self.source.encoded([np.arange(starts[c.start], starts[c.stop]) for c in cuts])

    def of_frequencies(self, method: TableMethod) -> Any:
        template, labels, tables = self._parts(method)
        return lazy_like(template, _of_whole(method, frequencies(labels, tables)))

    def of_all_sites(self, method: TableMethod) -> Any:
        source = self.source
        template = _template(method, source.skeleton())
        return lazy_like(template, _of_whole(method, self._whole(source.encoded(source.blocks()))))

    def _whole(self, tables: Iterable[Any]) -> Any:
        """One delayed table, from delayed parts."""
        return dask.delayed(parts.whole_of, pure=False)(self.source.delayed_labels(), *tables)

    def shared_species(self, sites: Any) -> Any:
        method = partial(shared_species if self._is_array else _shared_as_floats, sites=sites)
        template = _template(method, self.source.skeleton())
        reduce = delayed_part(_of_table, partial(only_shared_species, sites=sites))
        result = _of_whole(method, self._whole(map(reduce, self._whole_groups())))
        # A Dataset must know its species, so it is computed now.
        return result.compute() if self._is_array else lazy_like(template, result)

    def pairs(self, name: str, method: PairMethod, sites: Any, against: Any) -> Any:
        if self._is_array:
            raise parts.unsupported(name, "Matrices do, and so does pairs=.")
        return tiles.every_pair(self.source, method, sites, against)

    def listed_pairs(self, method: PairMethod, pairs: Any) -> Any:
        return tiles.listed_pairs(self.source, method, pairs)

    def nearest(self, nearest: Nearest) -> Any:
        return tiles.nearest_sites(self.source, nearest)

    def matrix(self, name: str, method: MatrixMethod, sites: Any, against: Any) -> Any:
        if not self._is_array:
            raise parts.unsupported(name, "The _pairs methods do, and they stream.")
        if isinstance(self.source, DaskCube):
            return self.source.matrix(method, sites, against)
        return tiles.matrix(self.source, method, sites, against)

    def changed(self, step: Step) -> OnDask:
        source = Changed(self.source, step)
        source.example()
        if self._is_array and not step.needs_counts:
            source.census()  # an array's labels are at hand, so any error comes now
        return OnDask(source)

    def groups(self) -> Iterator[tuple[Any, OnDask]]:
        return (
            (label, OnDask(Changed(self.source, Step("group", {"group": group}))))
            for group, label in enumerate(group_labels(self.source.census()[0]))
        )

    def table(self, name: str) -> Table:
        raise parts.unsupported(name)

    def frequencies(self) -> Table:
        source = self.source
        return frequencies(source.delayed_labels(), source.encoded(source.blocks())).compute()

    def computed(self) -> Table:
        tables = dask.compute(*self.source.encoded(self.source.blocks()))
        whole = parts.whole_of(self.source.census()[0], *tables)
        report(whole.diagnostics)
        return replace(whole, roles=self.source.example().roles)

    def facts(self) -> dict[str, str]:
        example = self.source.example()
        facts = {"kind": example.kind, "data": f"{self.source.description()}, not yet read"}
        if isinstance(self.source, DaskCube):
            labels = self.source.labels
            facts |= {"sites": f"{len(labels):,}", "species listed": f"{len(labels.species):,}"}
        return facts | role_facts(example)


def _template(method: Any, table: Table) -> Any:
    with collecting_diagnostics():
        return labelled(method(table), table.labels)


def _shared_as_floats(table: Table, sites: Any) -> SpeciesCounts:
    """A Dask DataFrame states its dtypes before it is known whether any count is blank."""
    counts = shared_species(table, sites)
    return replace(counts, values=counts.values.astype(float))


def _of_table(part: Part, function: Any) -> Part:
    return part._replace(value=function(part.value)) if len(part.sites) else part


def _joined_values(*found: Part) -> Array:
    return np.concatenate([part.value for part in found if len(part.sites)])


def _rows(part: Part, labels: Labels, method: TableMethod) -> Part:
    if not len(part.sites):
        return part
    return part._replace(value=method(part.value).of_whole(part.sites, labels))


def _rows_of_groups(part: Part, labels: Labels, first: list[Array], method: TableMethod) -> Part:
    return _rows(part, labels, partial(method, of_all_groups=first[0]) if first else method)


def _by_group(rows: Rows) -> Rows:
    return rows.take(np.argsort(rows.group, kind="stable"))


def _by_site(rows: Rows) -> Rows:
    return rows.take(np.argsort(rows.sites[0], kind="stable"))


def _of_whole(method: Any, table: Any) -> Any:
    """The delayed result of a method on a delayed table."""
    return dask.delayed(_warning, pure=False)(parts.Task(_labelled, method), table)


def _labelled(table: Table, method: Any) -> Any:
    report(table.diagnostics)
    return labelled(method(table), table.labels)


def _warning(task: parts.Task, table: Table) -> Any:
    result, diagnostics = task(table)
    parts.warn_for_parts([diagnostics])
    return result
