"""Lineages, such as 'k__Fungi|g__Mucor': their steps, and the rank of each."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from richness._messages.quoting import show
from richness._tables.heuristics import words
from richness._tables.taxa import names
from richness._tables.taxa.arguments import Rank

# From the highest down.
RANKS = (
    *("domain", "kingdom", "phylum", "subphylum", "class", "subclass", "order", "suborder"),
    *("superfamily", "family", "subfamily", "tribe", "genus", "subgenus", "species", "subspecies"),
    "strain",
)
MAIN_RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species")
_OF_LETTER = {"d": "domain", "t": "strain", **{rank[0]: rank for rank in MAIN_RANKS}}
_OTHER_WORDS = {
    "superkingdom": "domain",
    **dict.fromkeys(("familia", "família", "famille", "familie"), "family"),
    **dict.fromkeys(words.GENUS, "genus"),
    **dict.fromkeys(("especie", "espécie", "espèce", "art", "soort"), "species"),
}

# R turns a bar into a dot, and SINTAX has commas.
BETWEEN_RANKS = re.compile(r"\s*[|;]\s*|\.(?=[a-z]__)|,\s*(?=[a-z](?:__|:))")
_PREFIX = re.compile(r"(?:(?P<letter>[a-z])(?:__|:)|D_(?P<level>\d+)__|sk__)", re.IGNORECASE)
_CONFIDENCE = re.compile(r"\s*\(\d{1,3}(?:\.\d+)?\)$")
_PLACEHOLDER = re.compile(
    r"\b(?:unassigned|unclassified|uncultured|unidentified|unknown|undetermined|metagenome"
    r"|incertae sedis|ambiguous taxa|no blast hit|not assigned)\b"
    r"|(?:^| )(?:spp?|indet)\.?$|. (?:ge|fa|or|cl|ph|xx+)$|(?:ceae|idae|ales) x$|^other$"
)


class Step(NamedTuple):
    rank: str | None
    name: str  # empty for a placeholder, such as 'g__' or 'uncultured'
    text: str  # as written, without a confidence


class Lineage(NamedTuple):
    steps: tuple[Step, ...] = ()
    separator: str = ""  # empty if it was put together from columns or from a name

    def place_of(self, rank: Rank) -> int | None:
        """Which step has this rank, as ``rank_called`` gives it, or this depth."""
        if not isinstance(rank, str):
            return rank - 1 if rank <= len(self.steps) else None
        for place, step in enumerate(self.steps):
            if is_of_rank(step, rank):
                return place
        return None

    def ends_at(self, rank: Rank) -> bool:
        """As it is written: 'g__uncultured' is a genus here, and 'g__Aus; s__' is at no rank."""
        if not isinstance(rank, str):
            return len(self.steps) == rank
        if not self.steps:
            return False
        return is_of_rank(self.steps[-1], rank) and not _PREFIX.fullmatch(self.steps[-1].text)

    def down_to(self, place: int) -> "Lineage":
        return Lineage(self.steps[: place + 1], self.separator)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(step.name for step in self.steps)

    @property
    def text(self) -> str:
        return (self.separator or "; ").join(step.text for step in self.steps)


def is_of_rank(step: Step, rank: str) -> bool:
    """Greengenes calls the domains kingdoms."""
    return step.rank == rank or (rank == "domain" and step.rank == "kingdom")


def rank_called(word: Any) -> str:
    """One spelling for a rank's name, its letter and its translations."""
    word = words.term(word)
    return _OF_LETTER.get(word) or _OTHER_WORDS.get(word, word)


def step_of(text: str, rank: str | None = None) -> Step:
    """``rank`` serves unless the text has a prefix."""
    text = name = _CONFIDENCE.sub("", text.strip())
    if prefix := _PREFIX.match(text):
        name = text[prefix.end() :]
        level = int(prefix["level"] or 0)  # SILVA's
        of_level = MAIN_RANKS[level] if level < len(MAIN_RANKS) else None
        rank = rank_called(prefix["letter"]) if prefix["letter"] else of_level
    name = names.spaced(name).strip('"')
    is_placeholder = name.casefold() in words.MISSING or _PLACEHOLDER.search(name.casefold())
    return Step(rank, "" if is_placeholder else name, text)


def quoted(label: Any) -> str:
    """For a message. What tells long lineages apart is their end."""
    starts = [between.end() for between in BETWEEN_RANKS.finditer(str(label).rstrip("; "))]
    return show(
        f"...{label[starts[-2] :]}" if len(starts) > 2 and isinstance(label, str) else label
    )


def are_marked(texts: Sequence[str]) -> bool:
    """Whether any has a prefix that tells a rank."""
    marked = r"(?:^|[\n|;.]) *(?:[a-z](?:__|:)|D_\d+__)"
    return bool(re.search(marked, "\n".join(texts), re.IGNORECASE))


def are_lineages(texts: Sequence[str]) -> bool:
    """And not plain names, of which an odd one may have a semicolon."""
    filled = [text for text in texts if text]
    return are_marked(filled) or 3 * sum(";" in text or "|" in text for text in filled) > len(
        filled
    )


def parsed(texts: Sequence[str]) -> list[Lineage]:
    """An empty text gives a lineage with no step."""
    step = cache(step_of)
    found = {"": Lineage()}
    for text in set(texts) - {""}:
        inner = text.strip(" ;|")
        between = BETWEEN_RANKS.search(inner)
        steps = tuple(map(step, BETWEEN_RANKS.split(inner)))
        found[text] = Lineage(steps, between[0] if between else "; ")
    if not are_marked(list(found)) and (ranks := _ranks_by_depth(list(found.values()))):
        found = {text: _ranked(lineage, ranks) for text, lineage in found.items()}
    return [found[text] for text in texts]


def _ranks_by_depth(lineages: list[Lineage]) -> dict[int, str]:
    """For lineages without prefixes, as mothur writes them. Only where their names bear it out."""
    first_names = {lineage.steps[0].name for lineage in lineages if lineage.steps}
    top = int(first_names == {"Root"})
    deepest = max(len(lineage.steps) for lineage in lineages)
    families = Counter(
        place
        for lineage in lineages
        for place, step in enumerate(lineage.steps)
        if names.rank_by_ending(step.name) == "family"
    )
    if not families:
        is_usual = bool(first_names & {"Bacteria", "Archaea"}) and deepest <= len(MAIN_RANKS)
        return dict(enumerate(MAIN_RANKS)) if is_usual else {}
    ((place, n_there),) = families.most_common(1)
    if n_there < 0.9 * families.total() or deepest > place + 3:  # the depths of the ranks vary
        return {}
    if place == top + MAIN_RANKS.index("family"):
        return dict(enumerate(MAIN_RANKS, top))
    return dict(enumerate(("family", "genus", "species"), place))


def _ranked(lineage: Lineage, ranks: dict[int, str]) -> Lineage:
    steps = (step._replace(rank=ranks.get(place)) for place, step in enumerate(lineage.steps))
    return Lineage(tuple(steps), lineage.separator)
