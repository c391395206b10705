"""Formats that describe themselves, as long records under the default names."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from richness._arrays import Array
from richness._diagnostics import Argument, phrase
from richness._errors import InputError
from richness._io.grid import Grid
from richness._messages import examples
from richness._tables import matrices
from richness._tables.lines.names import TAXONOMY, is_species, squeezed

_ABOUT_FEATURES = {*TAXONOMY, "confidence"}


def records(
    sites: Any, species: Any, site: Array, column: Array, count: Array, **by_species: Any
) -> pd.DataFrame:
    """From the cells of a matrix that are not zero. An empty site gets a row with no species."""
    sites = pd.Index(sites)
    species = pd.Index(species)
    for role, labels in (("species", species), ("site", sites)):
        if labels.has_duplicates:
            raise InputError.of(
                "repeated_labels",
                f"The {role} {examples(labels[labels.duplicated()].unique())} came up more than "
                "once. Rename the repeats, or add them up.",
            )
    empty = np.setdiff1d(np.arange(len(sites)), site)
    site = np.append(site, empty)
    column = np.append(column, np.full(len(empty), -1))
    count = np.append(count, np.zeros(len(empty)))
    order = np.lexsort([column, site])
    site = site[order]
    column = column[order]
    count = count[order]

    def of_species(values: Any) -> Any:
        series = pd.Series(np.asarray(values, dtype=object)).infer_objects()
        return (
            series.astype("Int64" if series.dtype.kind == "i" else series.dtype)
            .reindex(column)
            .array
        )

    whole = np.all((count == np.floor(count)) & (np.abs(count) < 2**53))
    return pd.DataFrame(
        {
            "site": sites.take(site),
            "species": of_species(species),
            "count": count.astype(np.int64) if whole else count,
            **{name: of_species(values) for name, values in by_species.items()},
        }
    )


def is_mothur(names: list[str]) -> bool:
    first = [squeezed(name) for name in names[:3]]
    return first[:2] == ["label", "group"] and first[-1].startswith("num")


def mothur_rows(names: list[str], body: Grid, label: Any) -> tuple[list[str], Grid]:
    """The rows of one label, which is a way of binning, under the last header above them."""
    labels = body.texts[body.codes[:, 0]]
    choices = [text for text in dict.fromkeys(labels) if text != names[0]]
    if label is None and len(choices) > 1:
        raise InputError.of(
            "several_labels",
            f"The file has the labels {examples(choices)}.",
            phrase("Choose one with {label}."),
        )
    numbers = pd.to_numeric(pd.Series(choices), errors="coerce")
    wanted = [c for c, n in zip(choices, numbers, strict=True) if label in (None, c, n)]
    if not wanted:
        raise InputError.of(
            "bad_argument",
            phrase(
                "{} is not in the file, which has {}.", Argument("label", label), examples(choices)
            ),
        )
    rows = np.flatnonzero(labels == wanted[0])
    headers = np.flatnonzero(labels[: rows[0]] == names[0])
    return body.row(headers[-1]) if len(headers) else names, body.take(rows)


def mothur(table: pd.DataFrame) -> pd.DataFrame:
    """A ``.shared`` file of one label: a row for each group."""
    counts = table.iloc[:, 3:].set_axis(pd.Index(table.iloc[:, 1]).rename(None))
    stated = pd.to_numeric(table.iloc[:, 2], errors="coerce")
    found = counts.notna().sum(axis=1)
    if len(short := np.flatnonzero(stated.to_numpy() > found.to_numpy())):
        raise InputError.of(
            "damaged_file",
            f"The group {examples(counts.index[short])} has fewer counts than its numOtus. "
            "The file may be cut short: fetch it again, or correct numOtus.",
        )
    matrix = matrices.from_frame(counts)
    return records(counts.index, counts.columns, matrix.row, matrix.column, matrix.value)


def is_qiime(names: list[str]) -> bool:
    known = ("otuid", "otu", "featureid", "asvid")
    return bool(names) and names[0].startswith("#") and squeezed(names[0]) in known


def qiime(table: pd.DataFrame) -> pd.DataFrame:
    """Features in rows and samples in columns, then perhaps their taxonomy."""
    table = table.set_index(table.columns[0]).rename_axis(None)
    about = [
        squeezed(name) in _ABOUT_FEATURES
        or (
            dtype.kind not in "biuf"
            and pd.to_numeric(table.iloc[:, j], errors="coerce").isna().all()
        )
        for j, (name, dtype) in enumerate(table.dtypes.items())
    ]
    more = {
        "taxonomy" if squeezed(name) in TAXONOMY else f"feature_{name}": values
        for name, values in table.loc[:, about].items()
    }
    counts = table.loc[:, ~np.array(about, dtype=bool)]
    if (
        counts.shape[1]
        and counts.iloc[-1].isna().iloc[-1]
        and counts.iloc[:-1].notna().all(axis=None)
    ):
        raise InputError.of(
            "damaged_file", "The last row is short, so the file may be cut off. Fetch it again."
        )
    matrix = matrices.from_frame(counts)
    return records(counts.columns, counts.index, matrix.column, matrix.row, matrix.value, **more)


def with_units_row(table: pd.DataFrame) -> pd.DataFrame:
    """iNEXT's and SpadeR's incidence frequencies: a column for each site, led by its units."""
    first = table.iloc[:, 0]
    if first.dtype.kind not in "iuf" or is_species(first.name) or squeezed(first.name) == "id":
        table = table.iloc[:, 1:].set_axis(pd.Index(first).rename(None))
    units = pd.to_numeric(table.iloc[0], errors="coerce")
    if not (units >= 1).all():
        raise InputError.of(
            "bad_units_row",
            phrase(
                "With {} the first row must hold each site's number of sampling units, "
                "but it has none for {}.",
                Argument("units_row", True),
                examples(table.columns[~(units >= 1).to_numpy()]),
            ),
        )
    counts = table.iloc[1:]
    matrix = matrices.from_frame(counts)
    long = records(counts.columns, counts.index, matrix.column, matrix.row, matrix.value)
    return long.assign(units=long["site"].map(units))
