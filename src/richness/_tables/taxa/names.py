"""Scientific names, such as 'Abra alba (Wood, 1802)' or 'Abra sp.': how far each is identified."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

# "uncertain" is 'sp.', 'cf.', a slash or a hybrid. "other" is a code, or a common name.
Form = Literal["higher", "genus", "uncertain", "morphospecies", "species", "subspecies", "other"]


class Name(NamedTuple):
    form: Form
    genus: str = ""
    species: str = ""  # with its genus, and without its author
    is_phrase: bool = False  # several words and no scientific name, such as 'Great Tit'


_GENUS = re.compile(
    r"(?:[×x] |×)?(?P<genus>(?:Candidatus )?\[?[A-Z][a-zë]+\]?)"
    r"(?: \([A-Z][a-z]+\))?(?: (?P<rest>.*))?"  # a subgenus is passed over
)
_AUTHORS_PARTICLE = (
    r"(?:d[aeiu]|de[lnrs]|della|v[ao]n|l[ae]|te[nr]|et|ex|in|and|non|sensu|auct|fil)"
)
_WORD = rf"(?!{_AUTHORS_PARTICLE}\b)[a-zë][a-zë-]+(?![\w'’])"
_EPITHET = re.compile(rf"(?:[×x] |×)?(?P<epithet>{_WORD})(?P<rest>.*)")
_BELOW_SPECIES = re.compile(rf"^ {_WORD}(?!\.)|\b(?:subsp|ssp|var|subvar|forma|fo|f|cv)\.? {_WORD}")
_AUTHOR = re.compile(rf"(?:{_AUTHORS_PARTICLE} |[A-Z(]).*(?:\d{{4}}|[.)])")
_OPEN = r"(?:spp?|spec|indet|undet|unid|unidentified|unknown|unclassified|species)"
_NO_SPECIES = re.compile(rf"\S (?:{_OPEN}\.? ?)+(?:\(\D*\))?$|^(?:unidentified|unknown) \D+$", re.I)
_MORPHOSPECIES = re.compile(
    r"(?:m?spp?|species|morph\w*|indet|aff|nr|n\. ?sp)(?:[. ]+\S|\d|[A-Z]).*"
)
NEWLY_DESCRIBED = re.compile(r"[ _.](?:n(?:ov)?[ _.]+ss?p|ss?p[ _.]+n(?:ov)?)(?:\.|\b)")
_TAG = re.compile(r"[A-Za-z]?\d*")
_GENUS_ENDING = re.compile(r"(?:a|[uiy]s|um|[aeiy]x)$")
_PHRASE = re.compile(r"[A-Za-z'’-]+( [A-Za-z'’-]+)+$")
_COMPARED = re.compile(r"(?:^| )cfr?[. ]|\?")
_EITHER_OR_BOTH = re.compile(r" ?/ ?| [x×X] ")
_LATIN_ENDING = re.compile(r"(?:a|[uiy]s|um|i|ae|[ae]ns|[ou]r|[aeiy]x|[dtcpn]es|ps|[lrs]e|[fg]er)$")
_ENGLISH_LOOKALIKE = re.compile(r"(?:[^ai]le|[^an][rs]e|ouse|pecies|^[pst]ea|whale|gale)$")
_RANK_OF_ENDING = {
    "aceae": "family",
    "idae": "family",
    "oideae": "subfamily",
    "inae": "subfamily",
    "oidea": "superfamily",
    "ales": "order",
    "iformes": "order",
}
_NO_GENERA = {
    "unknown",
    "unidentified",
    "unassigned",
    "unclassified",
    "uncultured",
    "other",
    "total",
}


def spaced(label: object) -> str:
    return " ".join(str(label).replace("_", " ").split())


def rank_by_ending(word: str) -> str | None:
    """The codes of nomenclature fix the endings of some ranks."""
    if not word.endswith(tuple(_RANK_OF_ENDING)):
        return None
    return next(rank for ending, rank in _RANK_OF_ENDING.items() if word.endswith(ending))


def parse(label: object) -> Name:
    """A common name such as 'Great tit' passes for a species: see ``latin_share``."""
    text = spaced(label)
    if " " not in text:  # R turns spaces into dots
        text = spaced(text.replace(".", " "))
    if (old := NEWLY_DESCRIBED.sub("", text)) != text and " " in old:
        text = old
    if (text.islower() or text.isupper()) and " " in text and _is_epithet(text.split()[1]):
        text = text.capitalize()
    name = _parsed(text)
    return name._replace(is_phrase=True) if name.form == "other" and _PHRASE.match(text) else name


def _parsed(text: str) -> Name:
    parts = _GENUS.fullmatch(text)
    if parts is None or parts["genus"].casefold() in _NO_GENERA:
        is_open = _NO_SPECIES.search(text) or text.startswith(("cf. ", "cf "))
        return Name("uncertain" if is_open or text.casefold() in _NO_GENERA else "other")
    rest = parts["rest"] or ""
    genus = "" if rank_by_ending(parts["genus"]) else parts["genus"]
    if not rest or (_AUTHOR.fullmatch(rest) and not _NO_SPECIES.search(text)):
        return Name("genus" if genus else "higher", genus)
    if _COMPARED.match(rest) or re.fullmatch(rf"(?:{_OPEN}\.? ?)+(?:\(\D*\))?", rest, re.I):
        return Name("uncertain", genus)
    if _MORPHOSPECIES.fullmatch(rest) or (_TAG.fullmatch(rest) and _GENUS_ENDING.search(genus)):
        return Name("morphospecies", genus, text)
    if (named := _EPITHET.fullmatch(rest)) is None:
        return Name("uncertain" if _NO_SPECIES.search(text) else "other")
    return _binomial(genus, named["epithet"], named["rest"])


def _binomial(genus: str, epithet: str, rest: str) -> Name:
    """``rest`` follows the epithet."""
    if not genus:
        return Name("other")
    first, *others = _EITHER_OR_BOTH.split(rest)
    is_below = bool(_BELOW_SPECIES.search(first))
    if others and not is_below:
        second = others[0].split(" ")[0]
        is_congener = not second[:1].isupper() or second in (genus, f"{genus[0]}.")
        return Name("uncertain", genus if is_congener else "")
    if rest.startswith(("?", " ?")) or _NO_SPECIES.search(epithet + rest):
        return Name("uncertain", genus)
    return Name("subspecies" if is_below else "species", genus, f"{genus} {epithet}")


def latin_share(names: Sequence[Name]) -> float:
    """Of the names of several words, the binomials with a word that ends as Latin does."""
    binomials = {name.species for name in names if name.form in ("species", "subspecies")}
    n_phrases = sum(name.is_phrase for name in names)
    return sum(map(_is_latin, binomials)) / max(len(binomials) + n_phrases, 1)


def _is_latin(binomial: str) -> bool:
    genus, epithet, *_ = binomial.lower().split()
    return bool(_is_epithet(epithet) or _GENUS_ENDING.search(genus) or genus == epithet)


def _is_epithet(word: str) -> bool:
    word = word.lower()
    return bool(_LATIN_ENDING.search(word) and not _ENGLISH_LOOKALIKE.search(word))
