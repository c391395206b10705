"""Which of a table's names are not those of species. Few labels are parsed, so it is quick."""

import re

from richness._tables.taxa import lineages, names

LEAST_LATIN = 0.6  # of the binomials, for a lone word to be a genus and a third one a subspecies
GLANCE = 500  # labels that show whether the names are Latin
MANY_MORPHOSPECIES = 3
FEW = 2  # such names pass, if they are under ...
SMALL_SHARE = 0.02  # ... this share of all the names

# Each starts with a plain character, which a search finds fastest.
_SIGNS = [
    r" (?:spp?|spec|indet|undet|unid|cfr?|aff|x|X|×|subsp|ssp|var|forma|f)(?![a-z])",
    r"/ ?[A-Za-z]",
    r"\n(?=cf |[Uu]nidentified |[A-Z][a-z]+(?:\n| [a-z]+ [a-z]| [A-Z(][^\n]*\d{4}))",
]
_SP_OR_CF = re.compile(r"[ _.](?:sp|cf|indet)(?![a-z])")


def not_species_names(labels: list[str]) -> list[str]:
    """'sp.', 'cf.', slashes and hybrids; and a genus or a subspecies beside its own species."""
    glance = labels[:: max(len(labels) // GLANCE, 1)]
    if not any(map(_may_be_a_name, glance)) or lineages.are_lineages(glance):
        return []
    suspects = {label: names.parse(label) for label in _suspects(labels)}
    if not suspects:
        return []
    are_latin = names.latin_share(list(map(names.parse, glance))) >= LEAST_LATIN
    found = [
        label
        for label, name in suspects.items()
        if name.form == "uncertain" and (are_latin or _SP_OR_CF.search(label))
    ]
    found = _without_morphospecies(found, suspects)
    # Whoever describes new taxa means each name that they list.
    if are_latin and not any(map(names.NEWLY_DESCRIBED.search, suspects)):
        found += _beside_their_species(suspects, labels)
    is_negligible = len(found) <= FEW and len(found) < SMALL_SHARE * len(labels)
    return [] if is_negligible else sorted(found)


def _may_be_a_name(label: str) -> bool:
    return bool(re.search(r"[A-Za-z][ _.][a-z]{2}", label))


def _suspects(labels: list[str]) -> list[str]:
    text = "\n" + "\n".join(labels).replace("_", " ").replace(".", " ") + "\n"
    if text.count("\n") != len(labels) + 1:  # a label has a line break of its own
        return labels
    found = []
    line = -1
    done = 0
    for end in sorted(sign.start() + 1 for each in _SIGNS for sign in re.finditer(each, text)):
        line += text.count("\n", done, end)
        done = end
        found.append(labels[line])
    return list(dict.fromkeys(found))


def _without_morphospecies(uncertain: list[str], suspects: dict[str, names.Name]) -> list[str]:
    """Whoever numbers morphospecies has sorted the specimens, so a plain 'sp.' is one more.

    It takes several to show that, or underscores, as in the tips of a tree.
    """
    n_sorted = sum(name.form == "morphospecies" for name in suspects.values())
    return [
        label
        for label in uncertain
        if not _SP_OR_CF.search(label) or n_sorted < (1 if "_" in label else MANY_MORPHOSPECIES)
    ]


def _beside_their_species(suspects: dict[str, names.Name], labels: list[str]) -> list[str]:
    """Without its species in the list, a genus or a subspecies repeats no other name."""
    wanted = {name.genus for name in suspects.values() if name.form in ("genus", "subspecies")}
    if not wanted:
        return []
    first_words = (label.replace("_", " ").replace(".", " ").partition(" ")[0] for label in labels)
    relatives = [
        names.parse(own) for own, word in zip(labels, first_words, strict=True) if word in wanted
    ]
    species = {name.species for name in relatives if name.form == "species"}
    genera = {name.genus for name in relatives if name.species}
    return [
        label
        for label, name in suspects.items()
        if (name.form == "genus" and name.genus in genera)
        or (name.form == "subspecies" and name.species in species)
    ]
