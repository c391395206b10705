"""Long records, and Series."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._errors import InputError, doubt, examples, show
from richness._parallel import run
from richness._tables import darwin_core, suspects
from richness._tables.cells import Cells, encode
from richness._tables.keys import Keys
from richness._tables.labels import Coded
from richness._tables.roles import (
    AUTO,
    DARWIN_CORE,
    FrameRoles,
    looks_like_count,
    require_site_choice,
    squeezed,
)
from richness._tables.table import Table
from richness._tables.validation import (
    as_numbers,
    cells,
    fractions,
    is_boolean,
    row_locator,
    validate,
)


@dataclass(frozen=True)
class Layout:
    """The roles of a long table's columns, which its header alone decides."""

    names: dict[str, list[Hashable]]
    roles: dict[str, str]
    kind: Any
    units: Any
    population: Any
    merge_labels: bool | None

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        *,
        species: Any,
        site: Any,
        sample: Any,
        count: Any,
        by: Any,
        kind: Any,
        units: Any,
        population: Any,
        merge_labels: bool | None,
    ) -> Layout:
        roles = FrameRoles(frame)
        population = roles.per_site("population", population)
        if units is not AUTO:
            units = roles.per_site("units", units)
        given = {"species": species, "site": site, "sample": sample, "count": count, "by": by}
        names = roles.assign({**given, "status": AUTO}, darwin_core=True)
        if units is AUTO:
            units = roles.per_site("units", units) if kind != "abundance" else None
        if not names["species"]:
            raise InputError(
                f"There is no 'species' column among {examples(roles.names) or 'none'}. Name it "
                "with species=, as in df.richness(species=...).estimate(). For a matrix use "
                "df.richness.from_wide(), and for frequency counts df.richness.from_frequencies()."
            )
        if count is AUTO and not names["count"]:
            dtypes = dict(zip(frame.columns, frame.dtypes, strict=True))
            for name in roles.free():
                if not looks_like_count(name, name in dtypes and dtypes[name].kind in "biuf"):
                    continue
                raise InputError(
                    f"There is no 'count' column, but there is {show(name)}. If it holds the "
                    f"counts, pass count={show(name)}. If each row is one individual, "
                    "pass count=None."
                )
        if site is AUTO and not names["site"]:
            require_site_choice(roles, names["sample"])
        return cls(names, roles.described(), kind, units, population, merge_labels)

    @property
    def keys(self) -> list[Hashable]:
        return [*self.names["by"], *self.names["site"]]

    def columns(self) -> list[Hashable]:
        """All that have a role."""
        per_site = [name for name in (self.units, self.population) if isinstance(name, str)]
        return [name for names in self.names.values() for name in names] + per_site


def from_long(frame: pd.DataFrame, layout: Layout) -> Table:
    roles, names, locate = FrameRoles(frame), layout.names, row_locator(frame.index)
    label_names = [name for role in ("species", "site", "sample", "by") for name in names[role]]
    columns = [roles.values(name) for name in label_names]
    coded = dict(zip(label_names, run(Coded.of, columns, threaded=len(frame) > 10**5), strict=True))
    species = coded[names["species"][0]].respelt("species", layout.merge_labels)
    keys = Keys.of(
        len(frame),
        species.labels,
        [coded[name] for name in names["by"]],
        coded[names["site"][0]] if names["site"] else None,
        [coded[name] for name in names["sample"]],
        locate,
        layout.merge_labels,
    )

    def column(role: str) -> pd.Series | None:
        return roles.values(names[role][0]) if names[role] else None

    values, named = column("count"), species.codes >= 0
    occurrences = bool(names["status"]) or (
        values is not None and squeezed(values.name) == DARWIN_CORE["count"].casefold()
    )
    count, subject = None, ""
    if values is not None:
        subject = f"Column {show(values.name)}"
        # An occurrence need not be counted, so to the schema it passes for an empty sample.
        needs_count = np.full(len(frame), np.nan, "f4") if occurrences else species.placeholder()
        validate("records", {"species": needs_count, "count": values}, {"count": subject}, locate)
        count = as_numbers(values)
        if not named.all() and len(rows := np.flatnonzero(~named & (count > 0))):
            doubt(
                f"{len(rows):,} record(s) have a count but no species, and are left out: "
                f"{cells(rows, count, locate)}. Name the species, or drop those rows."
            )

    doubts = {}
    if occurrences:
        seen, unstated = named, np.ones(len(frame), bool)
        if (status := column("status")) is not None:
            present, unstated = darwin_core.presences(status, count, locate)
            seen = named & present
            counted = np.zeros(len(frame), bool) if count is None else count > 0
            if len(rows := np.flatnonzero(present & ~unstated & ~named & ~counted)):
                doubt(
                    f"{len(rows):,} presence(s) have no species, and are left out: "
                    f"{examples(rows, locate)}. Name the species, or drop those rows."
                )
        if count is not None:
            doubts = darwin_core.doubts(count, seen, unstated, subject, locate)
            count = np.nan_to_num(count)
    else:
        seen = named if count is None else named & (count > 0)

    kept: Any = slice(None) if seen.all() else np.flatnonzero(seen)
    found = Cells(
        row=keys.row[kept],
        species=species.codes[kept],
        count=None if count is None else count[kept],
        site_of_sample=keys.site_of_sample,
        boolean=values is not None and is_boolean(values),
        fractions=None if count is None else fractions(_zeroed(count, kept, seen), subject, locate),
        doubts=doubts,
    )
    suspects.check_total_labels(species.labels, "species")
    suspects.check_total_labels(keys.labels.sites, "site")
    units, population = (keys.per_site(roles, v) for v in (layout.units, layout.population))
    return encode(found, keys.labels, layout.roles, layout.kind, units, population)


def _zeroed(count: Array, kept: Any, seen: Array) -> Array:
    return count if isinstance(kept, slice) else np.where(seen, count, 0)


def from_series(series: pd.Series, *, species: Any, site: Any, sample: Any, **more: Any) -> Table:
    """One site indexed by species or, with a MultiIndex, long records."""
    if pd.api.types.infer_dtype(series) == "string":
        raise InputError(
            "A Series must hold counts and be indexed by species, but this one holds text. "
            "If that is a species for each individual, use series.value_counts().richness."
        )
    index = series.index
    if index.nlevels == 1:
        species = "species" if index.name is None else index.name
        index = index.rename(species)
        site, sample = (None if role is AUTO else role for role in (site, sample))
    name = "count" if series.name is None or series.name in index.names else series.name
    frame = pd.DataFrame({str(name): series.array}, index=index)
    layout = Layout.of(frame, species=species, site=site, sample=sample, count=str(name), **more)
    return from_long(frame, layout)
