"""Judge a survey's labels: which species, sites, samples or groups are really something else.

Every layout is first reduced to the same cells, so a table is judged alike whether it is long or
wide, and whichever way round.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, Phrase, phrase
from richness._messages.quoting import MOST_EXAMPLES, examples, show
from richness._runtime.caching import cached
from richness._stats.arrays import Array, count_by, sum_by
from richness._tables.heuristics import signs, words
from richness._tables.labels import Coded

# How unlikely a sign must be in a real species. Metadata mostly comes first.
LEADING_CHANCE = 0.025
OTHER_CHANCE = 1e-5
FAINT_CHANCE = 0.1  # a leading line with such a sign is not reported, but the next is still judged
MOST_JUDGED = 40  # lines without a zero, from each end of the table
MOST_NAMES_READ = 2000
LEADING_CELLS = 10_000  # as a rule, these show the order of every line that has no zero
LEAST_SPECIES = 6  # for a site to be judged by its values: fewer may well count upward
LEAST_WHOLE = 10  # cells, for the fractions of another line to stand out
LEAST_UNITS = 5  # a smaller constant that no count exceeds is too often a species


@dataclass(frozen=True)
class LabelledCells:
    """The lines of one sort, and the cells that are not zero."""

    noun: str  # species, site, sample or group
    coded: Coded  # the line of each cell
    across: Array  # each cell's place along its line, from 0 to `length`
    length: int
    count: Array
    order: Array | None = None  # the lines that the table has first; the rest follow their cells
    where: str = ""  # "row" or "column", if the table is a matrix
    outside: Mapping[Hashable, str] = field(default_factory=dict)  # of its block of counts, and why

    @cached
    def totals(self) -> Array:
        return count_by(self.coded.codes, len(self.coded.labels), self.count)

    @cached
    def filled(self) -> Array:
        """The cells of each line."""
        return count_by(self.coded.codes, len(self.coded.labels))

    def values(self, line: int) -> Array:
        own = self.coded.codes == line
        return sum_by(self.across[own], self.count[own], self.length)

    def in_order(self, n_cells: int | None = None) -> Array:
        """The lines as the table has them, as far as its first ``n_cells`` show."""
        codes = self.coded.codes[:n_cells]
        return pd.unique(codes if self.order is None else np.append(self.order, codes))

    def leading(self, is_needed: Array) -> Array:
        """The lines that have cells, in order: at least ``MOST_JUDGED``, and each needed one."""
        for n_cells in (LEADING_CELLS, None):
            order = self.in_order(n_cells)
            order = order[self.filled[order] > 0]
            if len(order) >= MOST_JUDGED and is_needed[order].sum() == is_needed.sum():
                break
        return order

    def with_cells(self, is_kept: Array) -> LabelledCells:
        kept = np.flatnonzero(is_kept)
        coded = Coded(self.coded.codes[kept], self.coded.labels)
        return replace(self, coded=coded, across=self.across[kept], count=self.count[kept])

    def name(self, lines: list[int]) -> str:
        return f"{self.where or self.noun} {examples(self.coded.labels[lines])}"


def leave_out_or_keep(labels: list[Any], condition: str) -> Phrase:
    shown = labels[:MOST_EXAMPLES]
    return phrase(
        "{}, leave it out with {}; if not, pass {}.",
        condition,
        Argument("ignore", shown),
        Argument("keep", shown),
    )


def metadata(lines: LabelledCells, keep: list[Any], *, of_counts: bool) -> Iterator[Diagnostic]:
    """Lines that describe the other axis, such as years among species or ids among sites.

    ``of_counts`` says that the values are counts of individuals, if they are whole.
    """
    labels = lines.coded.labels
    found = _by_values(lines, of_counts)
    is_named = words.is_about_samples if lines.noun == "species" else words.is_about_species
    readable = _may_be_named(lines)
    for line, label in zip(readable, labels[readable].tolist(), strict=True):
        if is_named(label):
            found.setdefault(line, "is named like metadata")
    for line, label in enumerate(labels.tolist() if lines.outside else []):
        if label in lines.outside and lines.filled[line]:
            found.setdefault(line, lines.outside[label])
    if chosen := [line for line in found if labels[line] not in keep]:
        subject = labels[chosen].tolist()
        taken_for = "species" if lines.noun == "species" else f"{lines.noun}s"
        shown = examples(chosen, lambda line: f"{show(labels[line])} ({found[line]})")
        remedy = leave_out_or_keep(subject, "If it is metadata")
        if (lines.noun, lines.where) == ("species", "column"):
            remedy = phrase("{} {}", remedy, _attributes_or_slice(lines, list(found), subject))
        yield Diagnostic(
            "metadata",
            f"Counted as {taken_for}, though it may be metadata: {shown}.",
            remedy,
            subject=tuple(subject),
            survey_wide=True,
            reasons=tuple(found[line] for line in chosen),
        )


def _attributes_or_slice(lines: LabelledCells, found: list[int], subject: list[Any]) -> Phrase:
    assert lines.order is not None
    carrying = phrase(
        "A fact about each site can go in {}", Argument("attributes", subject[:MOST_EXAMPLES])
    )
    rest = np.flatnonzero(~np.isin(lines.order, found))
    if len(rest) < 2 or np.any(np.diff(rest) > 1):
        return phrase("{}.", carrying)
    block = slice(*lines.coded.labels[lines.order[rest[[0, -1]]]].tolist())
    return phrase("{}, and {} takes the species alone.", carrying, Argument("species", block))


def _may_be_named(lines: LabelledCells) -> list[int]:
    """The lines whose names are worth reading: a matrix's columns, and lines with few zeros."""
    least = 1 if lines.where == "column" else lines.length / 2
    found = np.flatnonzero(lines.filled >= least)
    return found[np.argsort(-lines.filled[found], kind="stable")[:MOST_NAMES_READ]].tolist()


def _by_values(lines: LabelledCells, of_counts: bool) -> dict[int, str]:
    filled = lines.filled
    is_full = filled >= max(lines.length - 1, 1)  # an id may start at 0
    too_short = lines.length < (2 if lines.noun == "species" else LEAST_SPECIES)
    if too_short or not is_full.any() or lines.count.max(initial=0) <= 1:
        return {}
    order = lines.leading(is_full)
    full = order[is_full[order]]
    judged = list(dict.fromkeys([*full[:MOST_JUDGED].tolist(), *full[-MOST_JUDGED:].tolist()]))
    is_of_full = is_full.take(lines.coded.codes)
    # Lines that have zeros are species: if they hold fractions, the table is not of counts.
    others = lines.count[~is_of_full]
    are_whole = signs.is_whole(others if len(others) else lines.count)
    of_counts = of_counts and are_whole
    few = lines.with_cells(is_of_full)
    if len(judged) < len(full):
        few = few.with_cells(np.isin(few.coded.codes, judged))
    values = {line: few.values(line) for line in judged}
    if not len(others) and not any(np.ptp(line) for line in values.values()):
        return {}  # the sites are copies of each other
    # Where no line has a zero, a small number that never changes does not stand out.
    least = 0 if len(others) else signs.LEAST_CONSTANT
    largest = others.max() if len(others) else np.inf
    shown = {
        line: signs.dwarfs(own, largest)
        or signs.strongest(own, of_counts=of_counts and float(own.mean()) > least)
        for line, own in values.items()
    }

    if are_whole and len(others) >= LEAST_WHOLE:
        shown |= {line: sign for line, own in values.items() if (sign := signs.measured(own))}

    found = {line: sign for line, sign in shown.items() if sign and sign.chance < OTHER_CHANCE}
    # The leading lines, for as long as each has some sign or name of metadata.
    for line in order[:MOST_JUDGED].tolist():
        sign = shown.get(line)
        if sign and sign.chance < LEADING_CHANCE:
            found[line] = sign
            continue
        has_faint_sign = sign is not None and sign.chance < FAINT_CHANCE
        if not (has_faint_sign or words.is_about_samples(lines.coded.labels[line])):
            break
    if len(found) == np.count_nonzero(filled):  # none stands out
        return {}
    return {line: sign.description for line, sign in found.items()}


def units_line(lines: LabelledCells, keep: list[Any]) -> Iterator[Diagnostic]:
    """A first species that no count exceeds, and that is constant or has no species' name."""
    line = int(lines.coded.codes[0] if lines.order is None else lines.order[0])
    if len(lines.coded.labels) < 3 or lines.filled[line] < lines.length:
        return
    label = lines.coded.labels[line]
    first = lines.values(line)
    if label in keep or not first.all() or np.any(lines.count > first[lines.across]):
        return
    numbered = not isinstance(label, str) or label.isdigit()
    if lines.where == "row" and numbered and len(lines.coded.labels) >= 5:
        suspect = True  # as in iNEXT's lists, which have no names
    else:
        constant = bool(len(first) > 1 and not np.ptp(first) and first[0] >= LEAST_UNITS)
        stands_out = bool(np.any(lines.count < first[lines.across]))
        suspect = (constant and stands_out) or (not numbered and words.is_units(label))
    if suspect:
        use = {
            "row": phrase("{units_in_first_row}"),
            "column": phrase("{}", Argument("units", label)),
        }.get(lines.where, phrase("{} and {units}", Argument("ignore", [label])))
        yield Diagnostic(
            "units_line",
            f"The first {lines.where or 'species'}, {show(label)}, looks like each site's number "
            f"of sampling units ({examples(first, lambda n: f'{n:g}')}), but is counted as a "
            "species.",
            phrase("If so, use {}. If it is a species, pass {}.", use, Argument("keep", [label])),
            subject=(label,),
            survey_wide=True,
        )


def placeholders(labels: pd.Index, noun: str, keep: list[Any]) -> Iterator[Diagnostic]:
    """Labels such as 'n/a'. A site may be called 'NA' or 'none', and a species 'NA'."""
    if labels.dtype.kind not in "OU":
        return
    known = {"sample": words.MISSING, "species": words.MISSING - {"na"}}
    suspects = known.get(noun, words.NOT_APPLICABLE) | words.SPREADSHEET_ERRORS
    if found := [
        label
        for label in labels.tolist()
        if isinstance(label, str)
        and len(label) < 8
        and label.strip().casefold() in suspects
        and label not in keep
    ]:
        yield Diagnostic(
            "placeholder_label",
            f"The label {examples(found)} is counted as a {noun}, but may mean 'missing'.",
            leave_out_or_keep(found, "If it does and cannot be filled in"),
            subject=tuple(found),
        )


def no_species(labels: pd.Index, keep: list[Any]) -> Iterator[Diagnostic]:
    """Labels such as 'empty' and 'bare ground'."""
    texts = [  # not the many labels of OTUs, which are long or numbered
        label
        for label in (labels.tolist() if labels.dtype.kind in "OU" else [])
        if isinstance(label, str) and len(label) < 32 and not label[-1:].isdigit()
    ]
    if found := [label for label in filter(words.names_no_species, texts) if label not in keep]:
        yield Diagnostic(
            "placeholder_label",
            f"The label {examples(found)} is counted as a species, but seems to name none.",
            leave_out_or_keep(found, "If it is no species"),
            subject=tuple(found),
            reasons=("names no species",) * len(found),
        )


def orientation(
    species: Any, site: Any, keep: Collection[Any], *, species_in_rows: bool
) -> Iterator[Diagnostic]:
    """A matrix whose axes, named ``species`` and ``site``, are named the other way round."""
    name = site if words.is_species(site) else species
    if (words.is_species(site) or words.is_place(species)) and name not in keep:
        other = Argument("species_in_columns" if species_in_rows else "species_in_rows")
        yield Diagnostic(
            "transposed",
            f"The {'rows' if species_in_rows else 'columns'} are taken as species, but an axis is "
            f"named {show(name)}.",
            phrase(
                "If the table is the other way round, use {}; if not, pass {}.",
                other,
                Argument("keep", [name]),
            ),
            subject=(name,),
        )
