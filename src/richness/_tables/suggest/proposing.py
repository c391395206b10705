"""From a table, and whatever the user has said of it, to one whole call."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from richness._tables.heuristics import words
from richness._tables.heuristics.layout import TableShape, frequency_columns, shape_of
from richness._tables.heuristics.overview import Overview
from richness._tables.suggest import long, places, wide
from richness._tables.suggest.draft import UNUSABLE, Draft, names_in
from richness._tables.suggest.trying import Describe, try_out


def propose(
    frame: pd.DataFrame, given: Mapping[str, Any], shape: TableShape | None, describe: Describe
) -> Draft:
    """``shape`` is the layout, if the user has stated it. ``describe`` makes a call."""
    table = Overview(frame, names_in(given.get("ignore")))
    shape = shape or _shape_for(table, given)
    draft = Draft(table, shape, given)
    if frame.shape[1] == 1 and re.search(r"[;,\t]", str(frame.columns[0])):
        draft.changes.append(
            "The one column seems to be several. Open the file with richness.read."
        )
    if shape == "long":
        long.draft_records(draft)
    elif shape == "frequencies":
        _draft_frequencies(draft)
    else:
        wide.draft_matrix(draft)
    try_out(draft, describe)
    wide.as_a_slice(draft)
    return draft


def _shape_for(table: Overview, given: Mapping[str, Any]) -> TableShape:
    """The table's own, unless that has no use for an argument that was given."""
    shape = shape_of(table)
    if "k" in given or "f" in given:
        return "frequencies"
    # Nor can the columns of a matrix be named as they are in long records.
    naming = {"columns": ["species"], "index": ["site", "sample", "by"]}.get(shape, [])
    is_named = any(names_in(given.get(name)) for name in naming)
    is_unusable = any(name in given for name in UNUSABLE[shape])
    return "long" if is_unusable or (is_named and table.frame.columns.nlevels == 1) else shape


def _draft_frequencies(draft: Draft) -> None:
    reasons = ["holds the counts", "holds the number of species with each count"]
    for role, column, reason in zip("kf", frequency_columns(draft.table), reasons, strict=False):
        if draft.is_open(role):
            draft.assign(role, [column], [reason])
    for column in draft.free():
        if (role := words.term(column.name)) in ("units", "population") and draft.is_open(role):
            draft.assign(role, [column], ["is named so"])
    if draft.is_open("site"):
        # Each count is listed once for a site, so whatever tells its rows apart is the site.
        sites: list[Any] = []
        for column in draft.free():
            keys = [*draft.columns("k", "by"), *sites]
            if draft.table.splits(column, keys) or words.term(column.name) == "site":
                sites.append(column)
        draft.assign("site", sites, ["tells the lists of counts apart"] * len(sites))
    places.choose_attributes(draft, draft.free())
