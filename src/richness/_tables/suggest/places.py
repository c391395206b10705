"""The site, the samples and the attributes: the columns that say where a row comes from."""

from richness._tables.attributes import RESULT_COLUMNS
from richness._tables.heuristics import words
from richness._tables.heuristics.columns import Column
from richness._tables.heuristics.meanings import ABOUT_SITES, PLACES, TIMES
from richness._tables.suggest.draft import Draft

MOST_ATTRIBUTES = 10
MOST_BLANK = 0.2  # of the rows, for a column to name the sites
MANY_SITES = 12
LEAST_OF_A_SITE = 3  # records on average, unless its header says that it is one

# How well a column of each meaning serves as the site. A whole header adds a half.
_AS_SITE = {"site": 5, "plot": 4, "block": 2.6, "sample": 2, "": 1.6, "design": 1.2, "region": 1}
# Something that happened at a site, and is no place of its own.
_OCCASIONS = {"visit", "event", "checklist", "survey", "round", "occasion", "session", "run", "rep"}


def choose_site(draft: Draft, candidates: list[Column]) -> None:
    if not draft.is_open("site"):
        return
    weights = {column: _weight_as_site(draft, column) for column in candidates}
    best = max(weights, key=weights.__getitem__, default=None)
    if best is None or weights[best] <= 0:
        draft.assign("site", [])
        return
    reason = best.by_meaning if best.meaning.what else "has labels that group the rows"
    around = [each for each in candidates if _is_numbered_within(draft, best, each)][:1]
    within = [f"has its own numbering of {best.name!r}"] * len(around)
    draft.assign("site", [*around, best], [*within, reason])


def _weight_as_site(draft: Draft, column: Column) -> float:
    table, meaning = draft.table, column.meaning
    if words.term(column.name) == "site" and column.glance:
        return 10
    is_matrix = draft.shape == "columns"
    what = "" if is_matrix and meaning.what in ("record", "individual") else meaning.what
    if what not in _AS_SITE or column.has_fractions or _blank_share(draft, column) > MOST_BLANK:
        return 0
    n_labels = table.n_labels([column])
    if n_labels < 2:
        return 0
    weight = _AS_SITE[what] + meaning.is_whole / 2 - 10 * _blank_share(draft, column)
    if is_matrix:
        is_label = n_labels == table.n_rows and (column.is_text or meaning.what != "")
        return weight + (what not in PLACES) if is_label else weight * (what in ("site", "plot"))
    if not what:  # a category, such as the weather, has fewer labels than the places have
        weight += min(n_labels, MANY_SITES) / MANY_SITES / 4
    return weight * _groups_the_records(draft, column)


def _groups_the_records(draft: Draft, column: Column) -> bool:
    """As a site does. The less that its header says, the more its labels must show."""
    table, meaning = draft.table, column.meaning
    n_labels = table.n_labels([column])
    if meaning.what in ("site", "plot"):
        return meaning.is_whole or n_labels < table.n_rows
    if _OCCASIONS.intersection(words.spaced(column.name).split()):
        return False
    if n_labels * LEAST_OF_A_SITE > table.n_rows or _goes_with_the_species(draft, column):
        return False
    if meaning.what:
        return True
    is_key = table.n_labels([column, *draft.columns("species")]) >= 0.6 * table.n_rows
    is_label = column.is_text or column is table.columns[0]
    return is_label and (table.comes_in_runs(column) or (is_key and n_labels > 2))


def _blank_share(draft: Draft, column: Column) -> float:
    """Among the rows that have a species."""
    is_blank = draft.table.is_blank(column)
    for species in draft.columns("species")[:1] if draft.shape == "long" else []:
        is_blank = is_blank[~draft.table.is_blank(species)]
    return float(is_blank.mean()) if len(is_blank) else 0


def _goes_with_the_species(draft: Draft, column: Column) -> bool:
    """As a family or a diet does, give or take a slip."""
    species = draft.columns("species") if draft.shape == "long" else []
    n_species = draft.table.n_labels(species)
    more = draft.table.n_labels([*species, column]) - n_species
    return bool(species) and (column.like_taxa > 0.5 or more <= n_species / 20)


def _is_numbered_within(draft: Draft, plot: Column, block: Column) -> bool:
    """Whether the same few labels of plots come up in each block."""
    table = draft.table
    if plot.meaning.what not in ("plot", "site") or _blank_share(draft, block):
        return False
    if block.meaning.what != "block":
        is_numbered = plot.meaning.what == "plot" and max(len(str(v)) for v in plot.glance) <= 3
        is_wider = block.meaning.what in ("design", "region", "record", "") and block.is_text
        comes_first = table.columns.index(block) < table.columns.index(plot)
        if not (is_numbered and is_wider and comes_first) or _goes_with_the_species(draft, block):
            return False
    return table.n_labels([block, plot]) >= 1.8 * table.n_labels([plot])


def choose_samples(draft: Draft) -> None:
    """The places and the occasions that tell a site's records apart."""
    if not draft.is_open("sample"):
        return
    table = draft.table
    keys = draft.columns("by", "site")
    chosen: list[Column] = []
    within = ("plot",) if draft.columns("site") else ("site", "plot")
    for meanings in (within, ("sample",), ("date",), ("year", "season", "month", "day")):
        for column in draft.free():
            if column.meaning.what not in meanings or column.has_fractions:
                continue
            is_timed = any(each.meaning.what == "date" for each in chosen)
            if (is_timed and column.meaning.what in TIMES) or _blank_share(draft, column):
                continue
            is_of_records = table.n_labels([column]) > 0.8 * table.n_rows and table.n_rows > 20
            if not is_of_records and table.splits(column, [*keys, *chosen]):
                chosen.append(column)
    draft.assign("sample", chosen)


def as_incidence(draft: Draft, reason: str, *, may_pool: bool = True) -> None:
    """That needs several samples of a site. Where there are none, the sites become those of one."""
    if not (draft.is_open("kind") and draft.is_open("units")):
        return
    sites = draft.columns("site")
    if draft.shape == "long":
        has_samples = bool(draft.columns("sample"))
    else:
        n_sites = draft.table.n_labels(draft.columns("by", "site"))
        has_samples = bool(sites) and 2 * n_sites <= draft.table.n_rows
    if not (has_samples or may_pool):
        return
    if not has_samples and "site" not in draft.given and (sites or draft.shape != "long"):
        draft.assign("site", [])
        without_attributes(draft)
        samples = [*sites, *draft.columns("sample")]
        if samples and "sample" not in draft.given:
            draft.assign("sample", samples, ["names the samples of one pooled site"] * len(samples))
        for column in sites if "sample" in draft.given else []:
            draft.drop(column.name, "is not needed")
    if draft.shape != "long" or draft.columns("sample"):
        draft.settle("kind", "incidence", reason)


def without_attributes(draft: Draft) -> None:
    if "attributes" not in draft.given:
        for column in draft.columns("attributes"):
            draft.drop(column.name, column.by_meaning if column.meaning.what else "is not needed")
        draft.withdraw("attributes")


def choose_attributes(draft: Draft, candidates: list[Column]) -> None:
    """Those with one value at each site, and not the same at all. Treatments come first."""
    keys = draft.columns("by", "site")
    rows_are_sites = draft.is_open("site")
    if not draft.is_open("attributes") or not (rows_are_sites or draft.columns("site")):
        return
    table = draft.table
    found = [
        column
        for column in candidates
        if column.meaning.what in ABOUT_SITES | PLACES | TIMES | {""}
        and column.name not in RESULT_COLUMNS
        and len(column.glance) > 1
        and (rows_are_sites or not table.splits(column, keys))
    ]
    likeliest = sorted(found, key=lambda each: each.meaning.what != "design")[:MOST_ATTRIBUTES]
    if chosen := [column for column in found if column in likeliest]:
        draft.assign("attributes", chosen, ["has one value at each site"] * len(chosen))
        draft.arguments["attributes"] = [column.name for column in chosen]
