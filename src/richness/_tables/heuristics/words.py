"""What a name or a label suggests. Values come first: these words only add to what they show."""

import re
from typing import Any

DARWIN_CORE = {
    "species": "scientificName",
    "site": "locationID",
    "sample": "eventID",
    "count": "individualCount",
    "status": "occurrenceStatus",
}
ROLE_WORDS = {"species", "site", "sample", "count", *(t.casefold() for t in DARWIN_CORE.values())}

# In lower case. The first are what programs write for a missing value, and no one's real label.
NOT_APPLICABLE = {"n/a", "#n/a", "n.a.", "nan", "null", "<na>"}
SPREADSHEET_ERRORS = {"#div/0!", "#ref!", "#value!", "#name?", "#num!", "#null!"}
MISSING = {*NOT_APPLICABLE, "", ".", "-", "–", "—", "na", "none"}
PRESENCE_MARKS = {"x", "×", "+", "✓", "✔"}

# As `squeezed` gives them.
PRESENT = {"present", "presente", "présent", "presence", "detected", "aanwezig", "vorhanden"}
ABSENT = {"absent", "ausente", "assente", "absence", "notdetected", "afwezig", "abwesend"}
ALSO_PRESENT = {"common", "irregular", "rare", "true", "yes", "y", "p", "1"}
ALSO_ABSENT = {"excluded", "false", "no", "n", "a", "0"}
OBSERVATION_LEVELS = {"event", "media"}
RANKS = {
    *("domain", "kingdom", "phylum", "class", "order", "family", "tribe", "genus", "species"),
    *("subphylum", "subclass", "suborder", "superfamily", "subfamily", "subgenus", "subspecies"),
    *("variety", "form", "forma", "strain", "unranked"),
    *("especie", "espécie", "espèce", "género", "gênero", "genre", "familia", "família", "famille"),
    *("art", "gattung", "familie", "soort", "geslacht"),
}
KRAKEN_RANKS = {"u", "r", "d", "k", "p", "c", "o", "f", "g", "s", "r1", "d1", "g1", "s1", "s2"}
BELOW_SPECIES = {"subspecies", "variety", "form", "forma", "strain"}
GENUS = {"genus", "genericname", "genero", "género", "gênero", "genre", "gattung", "geslacht"}
TAXONOMY = {"taxonomy", "consensuslineage", "lineage", "taxon"}

_COUNT = re.compile(
    r"(total|raw|read|rel|relative|n|num|no|number)?(of)?"
    r"(abund|abundances?|counts?|reads|individuals|ind|specimens|freq|frequency|cover|quantity|qty)"
    r"|n|num|number|total|value|presence|present|organismquantity"
)
_COUNT_WORD = re.compile(
    r"\b(abund|abundances?|counts?|reads|individuals|specimens|density|quantity|caught|catch)\b"
    r"|^(n|num|number|no) |^(percent|pct|perc) cover|^cover "
)
_INDIVIDUALS = re.compile(
    r"((number|no|count|total)(of)?)?(ind|indiv\w*|specimens?)|counts?|number"
)
_SPECIES = re.compile(r"(species|taxon|taxa|otu|asv|scientific)(id|name|code)?")
_SITE = re.compile(r"(site|plot|station|location|locality|transect)(id|code|name|no|number)?")
_LABEL = re.compile(
    r"(species|scientificname|taxon|taxa|otu|asv|site|plot|station|location|locality|sample|event"
    r"|transect|quadrat|trap|group|label)(id|code|name|no|number)?|id|code|name|"
)
_LABEL_ENDING = re.compile(r"[_ .](id|code|name)$|[a-z]ID$")
_TOTAL_WORDS = (
    r"total[se]?|totaal|totalt|summ?[ae]?|soma|somme|gesamt|yhteensä|итого|всего|合計|合计"
)
_TOTAL = re.compile(
    rf"(grand |row |column |sub ?)?({_TOTAL_WORDS})( [a-z ]*)?|.* (sub ?)?total"
    r"|(species )?richness|(n|no|num|number)( of)? (species|taxa|individuals|spp)"
)
_NUMBER_OF_SPECIES = re.compile(
    r"(.* )?(richness|riqueza|richesse|artenzahl)( .*)?|s ?obs"
    r"|(n|num|number|total|no of)( of)? ?(species|taxa|spp|otus)"
)
# Braun-Blanquet's classes of cover, and Londo's. The first are those that pass for no count.
_LETTERED_CLASS = re.compile(r"r|[12][mab]|\*[124]|\([r+1-5]\)|[r+]\.[1-5]")
_PLAIN_CLASS = re.compile(r"\+|10|[1-9]|[1-5]\.[1-5]")
_AMOUNT = re.compile(r"[<>~]? ?-?\d*[.,]?\d+(e[-+]?\d+)? ?[%+]?|true|false")
_PART_OF_TOTAL = re.compile(rf"{_TOTAL_WORDS}|richness|species|taxa|individuals|spp")
_UNITS = re.compile(
    r"(n|no|num|number|total)?(of)?(sampling)?(units?|samples?|plots?|quadrats?|traps?|visits?)"
    r"|t|n|nt|effort|samplesize|"
)
_ABOUT_SAMPLES = re.compile(
    r"(decimal )?(year|month|day|date|time|lat|latitude|lon|long|longitude|elevation|elev"
    r"|altitude?|depth|area|ph|temperature|temp|effort|easting|northing|utm)( [a-z]{1,4})?"
    r"|(plot|site|sample|transect|station|block|quadrat|trap|visit|replicate|rep)"
    r" ?(id|code|no|number)?|treatment|label|num ?(otus|asvs)|id|index|unnamed \d+"
)
_ABOUT_SPECIES = re.compile(
    r"id|index|code|confidence|unnamed \d+"
    r"|(otu|asv|taxon|tax|species|feature) ?(id|code|no|number)?"
)
# What people record in the column of species when there is none to name.
_NO_SPECIES = re.compile(
    r"empty|blank|nothing|nil|vac[ií]o|vazio|vide|leer|leeg|nada|ningun[oa]|nenhum|aucune?|keine?"
    r"|no[ _.-](id|[a-z]{3,})([ _.-][a-z]+)?|no(catch|fish|birds?|animals?)|none[ _.-][a-z]+"
    r"|unknown|unidentifiable|misfire|false[ _.-]?trigger|set[ _.-]?up|vehicle"
    r"|bare[ _.-]?(ground|soil|rock|sand)?|(leaf[ _.-]?)?litter|rocks?|sand|gravel|rubble|soil"
    r"|(open[ _.-]?)?water|standing[ _.-]?dead|dead[ _.-]?wood",
    re.IGNORECASE,
)
_BEFORE_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+")
_PREFIX = re.compile(r"^(https?://\S+/|dwc[:_.]|\w+:)", re.IGNORECASE)


def squeezed(name: Any) -> str:
    """A name in lower case, without its spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def spaced(name: Any) -> str:
    """A name in lower case, with single spaces between its words."""
    apart = _BEFORE_CAPITAL.sub(" ", str(name))
    return " ".join(_WORD.findall(apart.casefold()))


def without_prefix(name: Any) -> str:
    return _PREFIX.sub("", str(name).strip())


def term(name: Any) -> str:
    """The Darwin Core term that a name may be, without its prefix, as ``squeezed`` gives it."""
    return squeezed(without_prefix(name))


def is_count(name: Any, numeric: bool = False) -> bool:
    """By the whole name or, for a column of numbers, by one of its words."""
    return bool(_COUNT.fullmatch(squeezed(name)) or (numeric and _COUNT_WORD.search(spaced(name))))


def is_amount(text: str) -> bool:
    """Whether a cell, in lower case, is a number, a mark of presence or a class of cover."""
    return text in PRESENCE_MARKS or is_cover_class(text) or bool(_AMOUNT.fullmatch(text))


def is_cover_class(text: str, *, lettered: bool = False) -> bool:
    return bool(_LETTERED_CLASS.fullmatch(text) or (not lettered and _PLAIN_CLASS.fullmatch(text)))


def is_number_of_species(spaced_name: str) -> bool:
    return bool(_NUMBER_OF_SPECIES.fullmatch(spaced_name))


def is_individuals(quantity_type: Any) -> bool:
    return bool(_INDIVIDUALS.fullmatch(squeezed(quantity_type)))


def is_species(name: Any) -> bool:
    return bool(_SPECIES.fullmatch(squeezed(name)))


def names_no_species(label: str) -> bool:
    """An empty trap or image, or bare ground. Four capitals are a code: SAND is the sanderling."""
    return bool(_NO_SPECIES.fullmatch(label.strip())) and not (len(label) == 4 and label.isupper())


def is_site(name: Any) -> bool:
    return bool(_SITE.fullmatch(term(name)))


def is_role(name: Any) -> bool:
    """Whether a header would have this name."""
    return bool(squeezed(name)) and (is_label(name) or is_count(name))


def is_place(name: Any) -> bool:
    return squeezed(name) in ("site", "sample", "plot")


def is_label(name: Any) -> bool:
    """Whether a column of this name holds labels, though they may be written in digits."""
    return bool(_LABEL.fullmatch(term(name)) or _LABEL_ENDING.search(str(name)))


def totals_among(labels: list[Any]) -> list[int]:
    """The positions of the labels that are named like a total."""
    texts = [label if isinstance(label, str) else "" for label in labels]
    if not _PART_OF_TOTAL.search("\n".join(texts).casefold()):  # one search, for many labels
        return []
    return [i for i, text in enumerate(texts) if _TOTAL.fullmatch(spaced(text))]


def is_margin(label: Any) -> bool:
    """pandas' name for a total. It is also a code for a species."""
    return squeezed(label) == "all"


def is_units(label: Any) -> bool:
    return bool(_UNITS.fullmatch(squeezed(label)))


def is_about_samples(name: Any) -> bool:
    """Whether a line of this name describes the sites or samples, as a year or a depth does."""
    return name != "PH" and bool(_ABOUT_SAMPLES.fullmatch(spaced(name)))  # PH is a species code


def is_coordinate(name: Any) -> bool:
    return bool(re.fullmatch(r"(decimal)?(lat|latitude|lon|long|longitude)", term(name)))


def is_about_species(name: Any) -> bool:
    """Whether a line of this name describes the species, as their number in a list does."""
    return bool(_ABOUT_SPECIES.fullmatch(spaced(name)))
