"""Whether some labels look like the names of taxa, of places or of days."""

import re
from collections.abc import Sequence
from typing import Any

from richness._tables.heuristics.meanings import PLACES, TIMES, meaning_of

MOST_READ = 200
MOST_WORDS = 4  # in a common name
MOST = 0.7  # of some labels, for all to be taken as being of their sort

_LATIN_ENDING = r"(us|a|um|is|i|ae|ns|or|er|es|x|ps|le|se|on|os|o)"
_TAXON = re.compile(
    rf"[A-Z][a-z]{{2,}}[ _.]+(\(\w+\) )?([a-z]{{2,}}{_LATIN_ENDING}|spp?|cf)(?![a-z])"
    r"|[A-Z][a-z]+(idae|inae|aceae|ptera|poda|\w\wales|formes|phyta|ota|chaeta)(?![a-z])"
    r"|(?i:([zm]?otu|asv|esv|sv|seq|uniq|denovo|spp?|species|taxon|morpho|msp|clonotype)[\W_]*\d)"
    r"|[0-9a-f]{32}$|[ACGT]{30}|[a-zD]_\d?_|\w+ ?[;|] ?\w+.*[;|]"
)
_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _][a-z]")
_EPITHET = re.compile(r"[a-z][a-z-]{2,}\.?|spp?\b.*|sp\W?\d+")
_GENUS = re.compile(r"[A-Z][a-z]{2,}")
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}(?![\d.])"
)
_WORD = re.compile(r"[A-Za-z]{4,}")
_NOT_IN_A_NAME = {"measure", "effort", "design", "amount", "number", "date", "site", "plot"}
_LATIN_WORD = re.compile(r"[A-Z][a-z]{2,}(us|a|um|is|ae|i|ides|tes|ops|x)(?![a-z])")
_CODE = re.compile(r"[A-Z]{4,8}\d?|[A-Z][a-z]{1,3}[._ ]?[A-Z][a-z]{1,3}")
_NUMBERED = re.compile(r"\d")


def _share(labels: Sequence[Any], test: Any) -> float:
    some = labels[:: max(len(labels) // MOST_READ, 1)]
    return sum(bool(test(str(label).strip())) for label in some) / max(len(some), 1)


def is_taxon(label: Any) -> bool:
    """A Latin name, a lineage, a sequence or a numbered OTU. "Leaf litter" only ends like one."""
    found = _TAXON.match(str(label).strip())
    parts = _WORD.findall(str(label))[:3] if found else []
    return bool(found) and not any(meaning_of(word).what in _NOT_IN_A_NAME for word in parts)


def style_of(label: Any) -> str:
    """What the headers of one block of species have in common; nothing for ordinary words."""
    text = str(label)
    if is_taxon(text) or _LATIN_WORD.match(text):
        return "Latin"
    return "code" if _CODE.fullmatch(text) else ""


def like_taxa(labels: Sequence[Any]) -> float:
    """The share of them that do."""
    return _share(labels, is_taxon)


def like_places(labels: Sequence[Any]) -> float:
    """The share that are numbered or dated, or are named like a place."""

    def is_place(label: str) -> bool:
        is_named = _NUMBERED.search(label) or meaning_of(label).what in PLACES | TIMES
        return bool(is_named) and not is_taxon(label)

    return _share(labels, is_place)


def like_prose(labels: Sequence[Any]) -> float:
    """The share that have more words than a name has. A Latin name may have its authors."""
    return _share(labels, lambda label: len(label.split()) > MOST_WORDS and not is_taxon(label))


def are_binomials(labels: Sequence[Any]) -> bool:
    return _share(labels, _BINOMIAL.match) >= MOST


def are_epithets(labels: Sequence[Any]) -> bool:
    return _share(labels, _EPITHET.fullmatch) >= MOST


def are_genera(labels: Sequence[Any]) -> bool:
    return _share(labels, _GENUS.fullmatch) >= 0.9


def are_dates(labels: Sequence[Any]) -> bool:
    return _share(labels, _DATE.match) >= MOST
