"""A call for a matrix, either way round."""

from collections.abc import Hashable

import numpy as np

from richness._tables.heuristics import looks, words
from richness._tables.heuristics.block import Block
from richness._tables.heuristics.species_columns import naming_the_rows, why_species
from richness._tables.layouts.wide_roles import columns_between
from richness._tables.roles import listed
from richness._tables.suggest import places
from richness._tables.suggest.draft import Draft, names_in

IN_THE_BLOCK = "is in the block of counts"


def draft_matrix(draft: Draft) -> None:
    across = draft.shape == "index"
    draft.arguments.setdefault("species", draft.shape)
    if across:
        draft.arguments["species"] = "index"  # in place of the column that labels the rows
        _name_the_rows(draft)
    outside = _outside_the_block(draft)
    for name in draft.table.frame.columns:
        if name not in draft.roles and name not in outside:
            draft.roles[name] = ("site" if across else "species", IN_THE_BLOCK)
    if not across:
        _describe_the_rows(draft, outside)
    for name, reason in outside.items():
        if name not in draft.roles and name not in draft.table.levels:
            draft.ignore(name, reason)
    counted = (each for each in draft.table.columns if each.name not in outside)
    if any(each.holds_cover_classes for each in counted if each.values.dtype.kind not in "biuf"):
        places.as_incidence(draft, "Braun-Blanquet classes are presences")


def _describe_the_rows(draft: Draft, outside: dict[Hashable, str]) -> None:
    places.choose_site(draft, draft.free())
    if not draft.columns("site") and "site" not in draft.given:
        del draft.arguments["site"]  # the rows are the sites
    _name_the_samples(draft)
    places.choose_attributes(draft, draft.free())
    for name in names_in(draft.arguments.get("attributes")):
        if name in outside and "attributes" not in draft.given:
            draft.roles[name] = ("attributes", outside[name])


def _name_the_rows(draft: Draft) -> None:
    table = draft.table
    is_given = any(role == "species" for role, _ in draft.roles.values())
    is_labelled = is_given or table.levels or table.row_labels()
    own = [each for each in draft.free() if each.name not in table.levels]
    if chosen := [] if is_labelled else naming_the_rows(own):
        reasons = why_species(chosen)
        draft.roles |= {c.name: ("species", why) for c, why in zip(chosen, reasons, strict=True)}
    draft.roles |= dict.fromkeys(table.levels, ("species", "labels the rows"))


def _outside_the_block(draft: Draft) -> dict[Hashable, str]:
    """The free columns that hold no counts, and why."""
    frame = draft.table.frame
    if not isinstance(species := draft.arguments["species"], str):
        is_slice = isinstance(species, slice)
        names = set(columns_between(species, frame) if is_slice else species)
        return {name: "was not listed" for name in frame.columns if name not in names}
    found = {}
    for column in draft.free():
        # A species with some words among its counts is to be mended, and not to be lost.
        is_mistyped = looks.is_taxon(column.name) and len(column.numbers) > 0
        if column.is_text and not is_mistyped:
            found[column.name] = column.by_meaning if column.meaning.what else "holds text"
        elif words.is_label(column.name) and not column.has_zeros:
            found[column.name] = "is named like a label"
    counted = [j for j, n in enumerate(frame.columns) if n not in found and n not in draft.roles]
    outside = Block(frame, counted, draft.shape == "index").outside()
    found |= {name: doubt.reason for name, doubt in outside.items()}
    return {name: why for name, why in found.items() if name not in listed(draft.given.get("keep"))}


def _name_the_samples(draft: Draft) -> None:
    """A site's rows are its samples anyway. A column that tells them all apart labels them."""
    table = draft.table
    keys = draft.columns("by", "site")
    if not draft.is_open("sample") or table.n_labels(keys) == table.n_rows or not keys:
        return
    for column in draft.free():
        is_named = column.meaning.what in ("sample", "plot", "date")
        is_filled = is_named and not table.is_blank(column).any()
        if is_filled and table.n_labels([*keys, column]) == table.n_rows:
            draft.assign("sample", [column])
            return


def as_a_slice(draft: Draft) -> None:
    """Name the block by its ends, if that says the same as to leave out the columns beside it."""
    columns = draft.table.frame.columns
    ignored = listed(draft.arguments.get("ignore"))
    beside = [name for name in ignored if name in columns]
    if draft.shape != "columns" or not isinstance(draft.arguments["species"], str):
        return
    are_plain = columns.nlevels == 1 and columns.is_unique and not columns.hasnans
    if len(beside) < 2 or not are_plain or "ignore" in draft.given:
        return
    if any(words.term(name) in ("site", "sample", "units") for name in beside):
        return  # it would take that role
    block = np.flatnonzero([draft.roles[name][0] == "species" for name in columns])
    if len(block) and np.all(np.diff(block) == 1):
        draft.arguments["species"] = slice(*columns[block[[0, -1]]].tolist())
        # A total's name leaves out a row too.
        index = draft.table.frame.index
        labels = [index.get_level_values(0), *(each.values for each in draft.columns("site"))]
        rest = [n for n in ignored if n not in beside or any(own.isin([n]).any() for own in labels)]
        draft.arguments["ignore"] = rest
        if not rest:
            del draft.arguments["ignore"]
