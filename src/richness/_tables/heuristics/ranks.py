"""Labels that are not species: higher ranks that hold the sum of others, and doubtful names."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.quoting import examples
from richness._stats.arrays import Array, sum_by
from richness._tables.arguments import Selection
from richness._tables.heuristics import signs
from richness._tables.heuristics.doubtful_labels import LabelledCells
from richness._tables.taxa import lineages, sums
from richness._tables.taxa.not_species import not_species_names


def not_species(lines: LabelledCells, selection: Selection) -> list[Diagnostic]:
    """One diagnostic at most."""
    if selection.taxa.needs_lineages:
        return []
    found = list(_higher_ranks(lines, list(selection.keep)))
    return found or doubtful_names(lines.coded.labels[lines.filled > 0], selection)


def doubtful_names(labels: pd.Index, selection: Selection) -> list[Diagnostic]:
    """Names such as 'Abra sp.', which may stand for a species that is also listed by its own."""
    given = selection.taxa
    if given.needs_lineages or selection.counts_any_name or labels.dtype.kind not in "OU":
        return []
    texts = [label for label in labels.tolist() if isinstance(label, str)]
    if isinstance(given.collapse, pd.Series):
        texts = [text for text in texts if text not in given.collapse.index]
    found = not_species_names(texts)
    if not found or not set(selection.keep).isdisjoint(found):  # keeping one keeps them all
        return []
    message = (
        f"{len(found):,} name(s) are not those of species, yet each counts as one, though it may "
        f"be a species that is already listed: {examples(found)}."
    )
    remedy = phrase(
        "Pass {} to take subspecies to their species and leave out the rest, or {} to count them "
        "all.",
        Argument("collapse", "species"),
        Argument("keep", found[:1]),
    )
    return [Diagnostic("not_species", message, remedy)]


def _higher_ranks(lines: LabelledCells, keep: list[Any]) -> Iterator[Diagnostic]:
    """Species whose label starts those of others, and that hold their sum."""
    labels = lines.coded.labels
    parent = _parents(labels.tolist())
    if parent.max(initial=-1) < 0:
        return
    texts = list(map(str, labels))
    if lineages.are_lineages(texts):
        ancestry = sums.parents(lineages.parsed(texts), lines.filled > 0)
        cells = lines.across, lines.coded.codes, lines.count
        sure, possible = sums.holders(*ancestry, cells, are_labels=True)
        subject = labels[sure | possible].tolist()
    else:
        subject = labels[_equal_to_their_sums(lines, parent)].tolist()
    if subject and not any(label in keep for label in subject):  # keeping one keeps them all
        yield Diagnostic(
            "higher_ranks",
            f"Some species are higher ranks: {examples(subject)} start the labels of others and "
            "hold their sum, so individuals are counted at each rank.",
            phrase(
                "Keep one rank, as with {}, or add up to one with {collapse}; or pass {} to count "
                "them all.",
                _one_rank(labels, subject),
                Argument("keep", subject[:1]),
            ),
            subject=tuple(subject[:1]),
        )


def _equal_to_their_sums(lines: LabelledCells, parent: Array) -> list[int]:
    children = np.flatnonzero(parent >= 0)
    totals = lines.totals
    below = sum_by(parent[children], totals[children], len(parent))
    holds = np.isclose(totals, below, rtol=signs.SUM_TOLERANCE)
    several = np.bincount(parent[children], minlength=len(parent)) > 1
    telling = (totals >= sums.LEAST_TOTAL) | (several & (totals > sums.SMALL))
    found = np.flatnonzero(holds & telling & (below > 0)).tolist()
    return [line for line in found[:20] if _holds_in_each_sample(lines, line, parent)]


def _one_rank(labels: pd.Index, higher: list[Any]) -> Argument:
    """An argument that works on these labels."""
    found = lineages.parsed(list(map(str, labels)))
    if any(lineage.ends_at("species") for lineage in found):
        return Argument("rank", "species")
    depth = max(len(lineage.steps) for lineage in found)
    return Argument("rank", depth) if depth > 1 else Argument("ignore", higher)


def _holds_in_each_sample(lines: LabelledCells, line: int, parent: Array) -> bool:
    is_child = (parent == line)[lines.coded.codes]
    below = sum_by(lines.across[is_child], lines.count[is_child], lines.length)
    return bool(np.all(lines.values(line) >= below * (1 - signs.SUM_TOLERANCE)))


def _parents(labels: list[Any]) -> Array:
    """For each label, the longest other that it starts with and that ends a word of it, or −1."""
    parent = np.full(len(labels), -1)
    in_order = sorted(label for label in labels if isinstance(label, str))
    if not any(map(str.startswith, in_order[1:], in_order)):  # as is usual, and quick to see
        return parent
    texts = sorted((label, i) for i, label in enumerate(labels) if isinstance(label, str))
    prefixes: list[tuple[str, int]] = []  # of the label before, shortest first
    for text, i in texts:
        while prefixes and not text.startswith(prefixes[-1][0]):
            prefixes.pop()
        for prefix, j in reversed(prefixes):
            if not (prefix[-1].isalnum() and text[len(prefix)].isalnum()):
                parent[i] = j
                break
        prefixes.append((text, i))
    return parent
