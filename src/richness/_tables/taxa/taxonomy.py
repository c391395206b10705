"""Each taxon's lineage: from ``taxonomy=``, from columns, or from its own label."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._stats.arrays import Array
from richness._tables.heuristics import words
from richness._tables.matching import positions_in
from richness._tables.taxa import lineages, names
from richness._tables.taxa.arguments import Rank, TaxonArguments
from richness._tables.taxa.lineages import RANKS, Lineage, Step
from richness._tables.taxa.listing import LABEL, LINEAGE, OWN_RANK, rank_of_header, telling_names

LEAST_LATIN = 1 / 3  # of the binomials. With fewer, the labels are taken for common names.


class Classified(NamedTuple):
    lineages: list[Lineage]
    is_lacking: Array  # not in the table that was given as the taxonomy
    are_labels: bool  # the labels themselves are written lineages

    def part(self, taxa: slice) -> "Classified":
        return Classified(self.lineages[taxa], self.is_lacking[taxa], self.are_labels)


def classified(listing: pd.DataFrame, given: TaxonArguments, rank: Rank) -> Classified:
    """``rank`` is the one that is looked for, as ``rank_called`` gives it, or a depth."""
    labels = _texts(listing[LABEL])
    none = np.zeros(len(listing), bool)
    if given.taxonomy is None and lineages.are_marked(labels):
        return Classified(lineages.parsed(labels), none, True)
    facts, is_lacking = listing, none
    if given.taxonomy is not None and given.column is None:
        facts, is_lacking = _from_table(listing, given)
    if LINEAGE in facts and any(texts := _texts(facts[LINEAGE])):
        found = _of_texts(texts, rank)
        if any(each.place_of(rank) is not None for each in found):
            return Classified(found, is_lacking, False)
    has_columns = any(not key.startswith("#") for key in facts)
    is_written = lineages.are_lineages(labels)
    if rank not in facts and (is_written or not (has_columns or isinstance(rank, str))):
        return Classified(lineages.parsed(labels), none, True)
    found = _of_columns_and_names(facts, rank)
    if has_columns:
        is_lacking = is_lacking & [each.place_of(rank) is None for each in found]
    return Classified(found, is_lacking if has_columns else none, False)


def no_such_rank(argument: Argument, found: Sequence[Any]) -> InputError:
    return InputError.of(
        "no_such_rank",
        phrase(
            "{} matches nothing among {}.",
            argument,
            examples(dict.fromkeys(found), lineages.quoted),
        ),
        phrase(
            "It needs lineages such as 'k__Fungi|g__Mucor', in the labels or in {taxonomy}; a "
            "column of ranks, or one named for the rank; or, for a genus or a species, scientific "
            "names. For lineages without such letters, give the depth as a number."
        ),
    )


def shown(listing: pd.DataFrame, given: TaxonArguments) -> list[Any]:
    """Where a rank was looked for, for a message."""
    if given.taxonomy is not None and given.column is None:
        listing = _from_table(listing, given)[0]
    return list(listing[LINEAGE if LINEAGE in listing else LABEL].dropna())


def _texts(values: pd.Series) -> list[str]:
    return ["" if value is None else str(value) for value in values]


def _of_texts(texts: list[str], rank: Rank) -> list[Lineage]:
    """A taxonomy may also hold plain names."""
    if lineages.are_lineages(texts) or not isinstance(rank, str):
        return lineages.parsed(texts)
    own_ranks = [names.rank_by_ending(text) for text in texts]
    return _of_columns_and_names(
        pd.DataFrame({LABEL: texts, OWN_RANK: own_ranks}).astype(object), rank
    )


def _of_columns_and_names(facts: pd.DataFrame, wanted: Rank) -> list[Lineage]:
    """A column named for a rank comes before what the name implies."""
    ranks = [key for key in facts if not key.startswith("#")]
    columns = {rank: _steps(facts[rank], rank) for rank in ranks}
    rows = [{rank: columns[rank][i] for rank in ranks} for i in range(len(facts))]
    texts = list(map(_name_in_full, _texts(facts[LABEL]), rows))
    own_ranks = list(facts.get(OWN_RANK, [None] * len(facts)))
    if "species" in ranks:  # then the labels may be anything, such as the numbers of OTUs
        texts = [
            _name_in_full(names.spaced(row["species"].name), row)
            or (text if names.parse(text).species else "")
            for text, row in zip(texts, rows, strict=True)
        ]
    parsed = list(map(names.parse, texts))
    forms = {name.form for name in parsed}
    are_latin = names.latin_share(parsed) >= LEAST_LATIN or (
        not forms & {"species", "subspecies"} and (wanted == "genus" or "morphospecies" in forms)
    )
    are_species = are_latin or bool(ranks) or "uncertain" in forms
    found = []
    for text, name, own_rank, row in zip(texts, parsed, own_ranks, rows, strict=True):
        if not are_latin and name.form != "uncertain":
            name = names.Name("other")
        stated = lineages.rank_called(own_rank) if isinstance(own_rank, str) else None
        implied = _implied(text, name, stated, are_species)
        steps = row | implied | {r: s for r, s in row.items() if s.name and r != "species"}
        found.append(_in_order(steps))
    return found


def _steps(values: pd.Series, rank: str) -> list[Step]:
    texts = _texts(values)
    of_text = {text: lineages.step_of(text)._replace(rank=rank) for text in set(texts)}
    return [of_text[text] for text in texts]


def _name_in_full(label: str, row: dict[str, Step]) -> str:
    """With its genus before a bare epithet. Empty if the label only repeats a higher rank."""
    if any(label == step.text for rank, step in row.items() if rank != "species"):
        return ""
    genus = row["genus"].name if "genus" in row else ""
    is_epithet = label[:1].islower() and not names.spaced(label).startswith(f"{genus.lower()} ")
    return f"{genus} {label}" if genus and is_epithet else label


def _implied(text: str, name: names.Name, stated: str | None, are_species: bool) -> dict[str, Step]:
    """The steps that a name shows. ``stated`` is its rank, if a column gives one."""
    if not text:
        return {}
    if stated in RANKS[: RANKS.index("species")]:
        own = lineages.step_of((stated == "genus" and name.genus) or text, stated)
        return {str(stated): own}
    found = {"genus": name.genus, "species": name.species}
    if name.form == "other" and (stated == "species" or (are_species and stated is None)):
        found["species"] = text
    if name.form == "subspecies":
        found["subspecies"] = names.spaced(text)
    steps = {rank: Step(rank, own, own) for rank, own in found.items() if own}
    if name.form == "uncertain":
        steps["species"] = Step(None, "", text)
    return steps


def _in_order(steps: dict[str, Step]) -> Lineage:
    order = sorted(steps, key=lambda rank: RANKS.index(rank) if rank in RANKS else -1)
    while order and not steps[order[-1]].text:
        order.pop()
    return Lineage(tuple(steps[rank] for rank in order))


def looked_up(
    argument: str, table: pd.DataFrame, labels: Sequence[Any]
) -> tuple[pd.DataFrame, Array]:
    """The table's row for each label, with None for a blank; and which labels it lacks."""
    table = table.astype(object).apply(lambda column: column.map(_cell)).astype(object)
    table = table.set_axis(table.index.to_flat_index())
    table = table[~table.assign(**{"#key": table.index}).duplicated().to_numpy()]
    table = table[table.index.notna()]
    wanted = as_index(labels)
    repeated = table.index[table.index.duplicated()].unique()
    if len(used := repeated[np.setdiff1d(positions_in(repeated, wanted), -1)]):
        raise InputError.of(
            "bad_argument",
            phrase("{} has more than one value for {}.", Argument(argument), examples(used)),
            "Give each species one.",
        )
    table = table[~table.index.duplicated()]
    places = positions_in(table.index, wanted)
    rows = table.reset_index(drop=True).reindex(places).reset_index(drop=True).astype(object)
    return rows.where(rows.notna(), None), places < 0


def as_index(labels: Sequence[Any]) -> pd.Index:
    return pd.Index(list(labels), dtype=object, tupleize_cols=False)


def _cell(value: Any) -> Any:
    """BIOM has a lineage as a list."""
    if isinstance(value, list | tuple | np.ndarray):
        value = "; ".join(map(str, value))
    return None if isinstance(value, str) and not value.strip() else value


def _from_table(listing: pd.DataFrame, given: TaxonArguments) -> tuple[pd.DataFrame, Array]:
    labels = list(listing[LABEL])
    table = given.taxonomy
    table = (
        table.to_frame(LINEAGE) if isinstance(table, pd.Series) else _keyed(table, labels, given)
    )
    rows, is_lacking = looked_up("taxonomy", table, labels)
    is_named = listing[LABEL].notna().to_numpy()
    if is_named.any() and is_lacking[is_named].all():
        raise InputError.of(
            "missing_taxonomy",
            phrase(
                "{taxonomy} has none of the species, such as {}. It lists {}.",
                examples(listing[LABEL].dropna()),
                examples(table.index) or "nothing",
            ),
            "Key it by the labels that the table has.",
        )
    return pd.concat([listing.reset_index(drop=True), rows], axis=1), is_lacking & is_named


def _keyed(table: pd.DataFrame, labels: list[Any], given: TaxonArguments) -> pd.DataFrame:
    """Indexed by whichever of its index and columns has most of the labels."""
    if table.columns.has_duplicates:
        raise InputError.of(
            "repeated_columns", phrase("{taxonomy} repeats a column."), "Rename one."
        )
    is_numbered = isinstance(table.index, pd.RangeIndex) and table.index.name is None
    choices = [] if is_numbered and table.shape[1] > 1 else [table]
    choices += [table.drop(columns=name).set_axis(table[name].map(_cell)) for name in table]
    wanted = as_index(labels)
    table = max(
        choices or [table],
        key=lambda each: np.count_nonzero(positions_in(each.index.dropna().unique(), wanted) >= 0),
    )
    texts = [name for name in table if table[name].dtype.kind in "OU"]
    named = [name for name in texts if words.term(name) in words.TAXONOMY]
    found = telling_names(texts, TaxonArguments(collapse=given.collapse))
    if not any(map(rank_of_header, texts)) and not found and len(named or texts) == 1:
        found = {LINEAGE: (named or texts)[0]}
    if not found:
        raise InputError.of(
            "bad_argument",
            phrase(
                "It is not clear which column of {taxonomy} has the lineages: {}.", examples(table)
            ),
            "Give two columns, the species and their lineages; or columns named for their ranks.",
        )
    return table[list(found.values())].set_axis(list(found), axis=1)
