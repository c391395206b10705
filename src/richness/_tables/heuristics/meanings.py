"""What a column's header says that it holds, in the languages of ``meanings.csv``.

A row of that file has a meaning and its words. A word that matches as ``whole`` must be all of
the header, save for words such as "id". One that matches as ``any`` may be among others, and then
the first row to have one of them decides: a "trap date" is a date.
"""

import csv
import functools
import re
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

from richness._tables.heuristics import words

PLACES = {"site", "plot", "sample", "block"}
TIMES = {"date", "year", "month", "day", "season", "time"}
QUANTITIES = {"count", "number", "amount", "presence"}
ABOUT_SITES = {"design", "region", "coordinate", "measure", "effort"}
TAXA = {"species", "common", "genus", "epithet", "below", "higher", "lineage"}

# As a reason words it, after "is named like".
IN_WORDS = {
    "note": "a note",
    "effort": "an effort",
    "measure": "a measurement",
    "design": "a treatment or habitat",
    "amount": "cover or biomass",
    "individual": "an individual's label",
    "higher": "a higher taxon",
    "epithet": "an epithet",
    "below": "a subspecies",
    "common": "a common name",
    "record": "a row's number",
}

LEAST_IN_A_COMPOUND = 6  # letters
_OF_LABELS = {"id", "code", "name", "names", "label", "key", "cod", "codigo", "kode", "nom", "nome"}
_OF_NUMBERS = {"n", "no", "nr", "nb", "num", "number", "numero", "nombre", "nummer", "nro"}
_FILLERS = {*_OF_LABELS, *_OF_NUMBERS, "of", "de", "del", "da", "do", "d", "nama", "naam", "the"}
_FILLER_AT_END = re.compile(r"(id|code|name|number|num|no|nr|nummer)$")
_UNIT = re.compile(r"\s*[(\[].*[)\]]")
_BETWEEN_LETTERS_AND_DIGITS = re.compile(r"(?<=\D)(?=\d)|(?<=\d)(?=\D)")


class Meaning(NamedTuple):
    what: str = ""  # nothing, if the header is not known
    is_whole: bool = False  # the header says nothing else


@functools.cache
def _vocabulary() -> tuple[dict[str, str], dict[str, tuple[int, str]]]:
    """The meaning of each word as a whole header; and its row and meaning as a part of one."""
    whole: dict[str, str] = {}
    part: dict[str, tuple[int, str]] = {}
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        for i, row in enumerate(csv.DictReader(file)):
            for word in _without_accents(row["words"]).split():
                if row["match"] == "whole":
                    whole[word] = row["meaning"]
                else:
                    whole.setdefault(word, row["meaning"])
                    part.setdefault(word, (i, row["meaning"]))
    return whole, part


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _compounded(word: str) -> list[str]:
    """The long words that may start or end one such as "treespecies"."""
    cuts = range(LEAST_IN_A_COMPOUND, len(word) - 1)
    return [part for n in cuts for part in (word[:n], word[-n:])]


def meaning_of(name: Any) -> Meaning:
    return _of_text(name) if isinstance(name, str) else Meaning()


@functools.lru_cache(maxsize=4096)
def _of_text(name: str) -> Meaning:
    text = words.spaced(_without_accents(_UNIT.sub("", words.without_prefix(name)) or name))
    parts = _BETWEEN_LETTERS_AND_DIGITS.sub(" ", text).split()
    if words.is_number_of_species(text):
        return Meaning("total", True)
    if parts[:1] == ["unnamed"] or ("id" in parts and _FILLERS.issuperset(parts)):
        return Meaning("record", True)
    whole, part = _vocabulary()
    joined = "".join(parts)
    core = "".join(word for word in parts if word not in _FILLERS)
    stem = _FILLER_AT_END.sub("", joined)
    is_label = bool(_OF_LABELS.intersection(parts))
    for key in (joined, core, stem if len(stem) > 2 else ""):
        if key in whole and not (is_label and whole[key] in QUANTITIES):
            return Meaning(whole[key], True)
    if whole.get(unnumbered := joined.rstrip("0123456789")) == "measure" and len(unnumbered) > 2:
        return Meaning("measure")
    found = [part[word] for word in parts if word in part]
    found = found or [part[word] for word in _compounded(stem) if word in part]
    if found := [each for each in found if not (is_label and each[1] in QUANTITIES)]:
        return Meaning(min(found)[1])
    if not is_label and {*_OF_NUMBERS, "total"}.intersection(parts):
        return Meaning("number")
    return Meaning()
