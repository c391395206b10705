"""Labels that are lineages: find higher ranks among them, and keep a single rank."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.errors import InputError, cannot_be_used
from richness._messages.quoting import examples
from richness._stats.arrays import Array, sum_by
from richness._tables.heuristics import signs
from richness._tables.heuristics.doubtful_labels import LabelledCells

_BETWEEN_RANKS = re.compile(r"\s*[|;]\s*|\.(?=[a-z]__)")  # R turns a bar into a dot
_RANK_PREFIX = re.compile(r"([a-z])(?:__|:)(.*)", re.IGNORECASE)
_LETTERS = {
    "domain": "dk",
    "kingdom": "k",
    "phylum": "p",
    "class": "c",
    "order": "o",
    "family": "f",
    "genus": "g",
    "species": "s",
    "strain": "t",
}
LEAST_TOTAL = 10  # without a lineage, a smaller total equals that of one longer label by chance


def higher_ranks(lines: LabelledCells, keep: list[Any]) -> Iterator[Diagnostic]:
    """Species whose label starts those of others, and that hold their sum."""
    labels = lines.coded.labels
    parent = _parents(labels.tolist())
    children = np.flatnonzero(parent >= 0)
    if not len(children):
        return
    totals = lines.totals
    below = sum_by(parent[children], totals[children], len(labels))
    in_lineage = np.zeros(len(labels), bool)
    in_lineage[parent[children]] = [
        bool(_BETWEEN_RANKS.search(labels[child][len(labels[parent[child]]) - 1 :]))
        for child in children
    ]
    # A lineage's parent may also hold reads that were assigned no deeper.
    holds = np.isclose(totals, below, rtol=signs.SUM_TOLERANCE) | (in_lineage & (totals > below))
    several = np.bincount(parent[children], minlength=len(labels)) > 1
    telling = in_lineage | (totals >= LEAST_TOTAL) | (several & (totals > 3))
    found = np.flatnonzero(holds & telling & (below > 0)).tolist()
    confirmed = [line for line in found[:20] if _holds_in_each_sample(lines, line, parent)]
    subject = labels[confirmed].tolist()
    if subject and not any(label in keep for label in subject):  # keeping one keeps them all
        yield Diagnostic(
            "higher_ranks",
            f"Some species are higher ranks: {examples(subject)} start the labels of others and "
            "hold their sum, so individuals are counted at each rank.",
            phrase(
                "Keep one rank, as with {}; or pass {} to count them all.",
                _one_rank(labels, subject),
                Argument("keep", subject[:1]),
            ),
            subject=tuple(subject[:1]),
        )


def _one_rank(labels: pd.Index, higher: list[Any]) -> Argument:
    """An argument that works on these labels."""
    if at_rank(labels, "species").any():
        return Argument("rank", "species")
    depth = max(len(_ranks_of(label)) for label in labels)
    return Argument("rank", depth) if depth > 1 else Argument("ignore", higher)


def _ranks_of(label: Any) -> list[str]:
    return _BETWEEN_RANKS.split(str(label).strip(" ;|"))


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


def check_rank(rank: Any) -> None:
    whole = isinstance(rank, int | np.integer) and not isinstance(rank, bool)
    if not (rank is None or (isinstance(rank, str) and rank.strip()) or (whole and rank >= 1)):
        raise cannot_be_used(
            "rank",
            rank,
            "Give a rank's name, such as 'species', or its depth in the lineage, from 1.",
        )


def at_rank(labels: pd.Index, rank: str | int) -> Array:
    """A mask of the lineages that end at a rank, given by its name, its letter or its depth."""

    def ends_there(label: Any) -> bool:
        parts = _ranks_of(label)
        if not isinstance(rank, str):
            return len(parts) == rank
        name = rank.casefold().rstrip("_")
        marked = _RANK_PREFIX.fullmatch(parts[-1])
        letters = _LETTERS.get(name, name if len(name) == 1 else "")
        return bool(marked and marked[2] and marked[1].casefold() in letters)

    return np.array([ends_there(label) for label in labels], dtype=bool)


def no_such_rank(rank: Any, found: Any) -> InputError:
    return InputError.of(
        "no_such_rank",
        phrase("{} matches nothing among {}.", Argument("rank", rank), examples(found)),
        "It needs lineages such as 'k__Fungi|g__Mucor' or, in long records, a column of ranks. "
        "For lineages without such letters, give the depth as a number.",
    )
