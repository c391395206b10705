"""Which column names the species, or which two: a genus and an epithet."""

import math

import pandas as pd

from richness._tables.heuristics import looks, words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.meanings import TAXA, TIMES, Meaning

EVIDENT = 1.75  # the weight from which a column is taken for the species, whatever the layout

# What a header adds to a column's weight. Labels that all look like taxa add 2.
_WEIGHTS = {
    Meaning("species", True): 4,
    Meaning("epithet", True): 3.5,
    Meaning("species"): 3.5,
    Meaning("common", True): 2.5,
    Meaning("common"): 2.5,
    Meaning("genus", True): 2.2,
    Meaning("genus"): 2,
    Meaning("lineage", True): 1.5,
    Meaning("below", True): -2,
    Meaning("higher", True): 0.5,
    Meaning("higher"): 0.5,
    Meaning("record", True): -0.5,
    Meaning("number"): -0.5,
    Meaning("individual", True): -1,
    Meaning(): 0,
}


def weight(column: Column) -> float:
    """How likely it is to name the species. More labels and fewer blanks break a tie."""
    named = _WEIGHTS.get(column.meaning, -2)
    if not column.glance or column.meaning.what in TIMES:
        return -math.inf
    if not column.is_text:  # species are numbered in "species_id", but counted in "bees"
        is_labelled = column.meaning.what == "species" and (
            column.meaning.is_whole or words.is_label(column.name)
        )
        if column.has_fractions or not is_labelled:
            return -math.inf
        named -= 1.5
    variety = min(math.log10(len(column.glance)), 2) / 2 - (len(column.glance) == 1)
    like_names = column.like_taxa - looks.like_prose(column.glance)
    return named + 2 * like_names + variety - 2 * column.blank_share


def species_columns(columns: list[Column], least: float = EVIDENT) -> list[Column]:
    """None, if no column has the weight ``least``."""
    if any(each.meaning == Meaning("species", True) and weight(each) > 0 for each in columns):
        # Many OTUs have one lineage, so their own labels come first, even if those are numbers.
        columns = [each for each in columns if each.meaning.what != "lineage"]
    best = max(columns, key=weight, default=None)
    if best is None or weight(best) < least:
        return []
    for genus, epithet in _genera_and_epithets(columns):
        if best is genus or weight(best) < weight(epithet) + 2:  # together they look like taxa
            return [genus, epithet]
    return [best]


def naming_the_rows(columns: list[Column]) -> list[Column]:
    """Of a matrix with a row for each species. An OTU's own label comes before its taxonomy."""
    texts = [column for column in columns if column.is_text and column.glance]
    chosen = species_columns(texts, least=-math.inf)
    if not chosen or not pd.concat([each.values for each in chosen], axis=1).duplicated().any():
        return chosen
    if texts[0] not in chosen and texts[0].is_unique:
        return texts[:1]
    is_lineage = len(chosen) == 1 and chosen[0].meaning.what in ("lineage", "higher", "genus")
    is_numbered = any(each.meaning.what == "species" and each.is_unique for each in columns)
    return [] if is_lineage and is_numbered else chosen


def _genera_and_epithets(columns: list[Column]) -> list[tuple[Column, Column]]:
    """Each column of bare epithets, with the column of genera that is nearest to it."""
    genera = [i for i, each in enumerate(columns) if each.meaning.what == "genus" and each.glance]
    return [
        (columns[min(genera, key=lambda j: abs(j - i + 0.5))], column)
        for i, column in enumerate(columns)
        if genera
        and column.meaning.what in ("species", "epithet")
        and looks.are_epithets(column.glance)
    ]


def why_species(chosen: list[Column]) -> list[str]:
    if len(chosen) == 2:
        return ["holds the genera", "holds bare epithets"]
    (column,) = chosen
    if column.meaning.what in TAXA:
        return [column.by_meaning]
    return ["holds names like those of taxa" if column.like_taxa else "has the most labels"]
