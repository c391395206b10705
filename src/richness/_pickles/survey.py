"""A Survey as plain data, which names none of our classes.

It is nested dicts, whose keys are the fields of those classes, and whose leaves are objects of
Python, NumPy, pandas, xarray and Dask. So a class is free to move. To rename or remove one of its
fields, raise ``VERSION`` and convert the earlier version in ``opened``. Raise it too for a new
field without which an earlier release would give other results.
"""

from typing import Any

from richness._backends.backend import Backend
from richness._backends.memory import InMemory
from richness._messages.diagnostics import Argument, Diagnostic, Phrase, Text
from richness._messages.errors import InputError
from richness._methods.verbs.steps import Step
from richness._pickles.taxa import opened_collapse, opened_selection
from richness._stats.counts import Counts, Design, Frequencies
from richness._stats.entities import Traits, Tree
from richness._stats.units import UnitRecords
from richness._tables.labels import Cube, Labels
from richness._tables.layouts.cube_roles import Axes
from richness._tables.layouts.long_roles import Layout
from richness._tables.table import Table, View

VERSION = 4  # 1 and 2 were written by release 0.1.0, and 3 has no tree or traits

Plain = dict[str, Any]


def stored(backend: Backend) -> Plain:
    return {"version": VERSION, **as_plain(backend)}


def as_plain(value: Any) -> Any:
    """With a dict of its fields in the place of each object of ours."""
    if type(value).__module__.startswith("richness."):
        fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
        return {name: as_plain(field) for name, field in fields.items() if name[0] != "_"}
    if type(value) is dict:
        return {key: as_plain(each) for key, each in value.items()}
    return type(value)(map(as_plain, value)) if type(value) in (list, tuple) else value


def opened(state: Plain) -> Backend:
    if state["version"] > VERSION:
        raise InputError.of(
            "newer_pickle",
            "This Survey was pickled by a later release of richness.",
            "Upgrade richness, or describe the table again.",
        )
    if "whole" in state:
        return InMemory(_table(state["whole"]))
    from richness._backends.on_dask import OnDask

    return OnDask(_source(state["source"]))


def _source(source: Plain) -> Any:
    from richness._backends.dask_cube import DaskCube
    from richness._backends.sources import Changed

    if "step" in source:
        return Changed(_source(source["parent"]), Step(**source["step"]))
    if "array" in source:
        axes = Axes(**_with_selection(source["axes"]))
        labels = _labels(source["labels"])
        return DaskCube(source["array"], axes, labels, source["site_blocks"], source["efforts"])
    from richness._backends.dask_frame import DaskFrame

    return DaskFrame(source["records"], Layout(**_with_selection(source["layout"])))


def _with_selection(roles: Plain) -> Plain:
    if roles.get("collapse"):
        roles = roles | {"collapse": opened_collapse(roles["collapse"])}
    return roles | {"selection": opened_selection(roles.get("selection", {}))}


def _table(table: Plain) -> Table:
    units = table.get("units")
    return Table(
        labels=_labels(table["labels"]),
        kind=table["kind"],
        views={kind: _view(view) for kind, view in table["views"].items()},
        roles=table["roles"],
        kind_stated=table["kind_stated"],
        has_population=table["has_population"],
        diagnostics=tuple(map(_diagnostic, table.get("diagnostics", ()))),
        units=units and UnitRecords(**units),
        sample_labels=table.get("sample_labels", ()),
        is_blank=table.get("is_blank"),
        entities=_entities(table.get("entities")),
    )


def _entities(entities: Plain | None) -> Tree | Traits | None:
    if entities is None:
        return None
    kind: Any = Tree if "parent" in entities else Traits
    fields = entities.keys() & kind.__dataclass_fields__  # and not what was cached
    return kind(**{name: entities[name] for name in fields})


def _labels(labels: Plain) -> Labels:
    fields: Plain = labels | {"cube": labels["cube"] and Cube(**labels["cube"])}
    return Labels(**fields)


def _view(view: Plain) -> View:
    data = view["data"]
    design = Design(**data["design"])
    return View(
        Frequencies(data["starts"], data["k"], data["f"], design)
        if "k" in data
        else Counts(data["starts"], data["species"], data["x"], design),
        view["fractions"] and _diagnostic(view["fractions"]),
        tuple(map(_diagnostic, view["diagnostics"])),
    )


def _diagnostic(diagnostic: Plain) -> Diagnostic:
    texts: Plain = {name: _text(diagnostic.get(name, "")) for name in ("message", "remedy")}
    return Diagnostic(**diagnostic | texts)


def _text(text: str | Plain) -> Text:
    if isinstance(text, str):
        return text
    return Phrase(tuple(p if isinstance(p, str) else Argument(**p) for p in text["parts"]))
