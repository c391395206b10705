"""``rank=``: keep the taxa whose lineages end at one rank, and say what that loses."""

from dataclasses import replace

import numpy as np

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.quoting import examples
from richness._messages.reporting import report
from richness._stats.arrays import Array, sum_by
from richness._tables.arguments import Selection
from richness._tables.taxa import sums, taxonomy
from richness._tables.taxa.collapsing import share_of
from richness._tables.taxa.lineages import quoted, rank_called
from richness._tables.taxa.listing import LABEL, OWN_RANK, Taxa


def at_rank(taxa: Taxa, selection: Selection, amounts: Array | None) -> Array:
    """A mask of the lines. ``amounts`` has each line's total, if the counts have been read."""
    given = selection.taxa
    assert given.rank is not None
    rank = rank_called(given.rank) if isinstance(given.rank, str) else given.rank
    found = taxonomy.classified(taxa.listing, given, rank)
    if by_column := OWN_RANK in taxa.listing and isinstance(rank, str):
        stated = taxa.listing[OWN_RANK]
        chosen = np.array([each is not None and rank_called(each) == rank for each in stated], bool)
    else:
        chosen = np.array([lineage.ends_at(rank) for lineage in found.lineages], bool)
    is_nameless = taxa.listing[LABEL].isna().to_numpy()
    if not chosen.any():
        places = list(stated.dropna()) if by_column else taxonomy.shown(taxa.listing, given)
        error = taxonomy.no_such_rank(Argument("rank", given.rank), places)
        if not selection.partial:
            raise error
        report(replace(each, survey_wide=True) for each in error.diagnostics)
    totals = None if amounts is None else sum_by(taxa.codes, amounts, len(chosen)) * ~is_nameless
    _warn_of_loss(taxa, found, chosen, totals, selection)
    return (chosen if by_column else chosen | is_nameless)[taxa.codes]


def _warn_of_loss(
    taxa: Taxa,
    found: taxonomy.Classified,
    chosen: Array,
    totals: Array | None,
    selection: Selection,
) -> None:
    is_used = taxa.listing[LABEL].notna().to_numpy() if totals is None else totals > 0
    if chosen[is_used].all():
        return
    parent, is_complete = sums.parents(found.lineages, is_used)
    if totals is None and is_complete and parent.max() >= 0:
        return  # every ancestor is listed, as it is where parents hold the sums
    used = np.flatnonzero(is_used)
    cells = np.zeros(len(used), int), used, np.ones(len(used)) if totals is None else totals[used]
    if totals is not None:
        holds = sums.holders(parent, is_complete, cells, are_labels=found.are_labels).sure
        held_by = np.where(holds[parent], parent, -1)
        cells = sums.counted_once(cells, held_by, _with_what_they_hold(chosen, held_by))
    _, taxon, count = cells
    is_lost = ~chosen[taxon]
    labels = taxa.labels
    lost = [labels[i] for i in taxon[is_lost][np.argsort(-count[is_lost], kind="stable")]]
    answers = [*(labels[i] for i in np.flatnonzero(~chosen)), taxa.rank_column]
    if not lost or not set(selection.keep).isdisjoint(answers):
        return
    amount = "any counts" if totals is None else share_of(count, is_lost, selection.partial)
    rank = selection.taxa.rank
    message = phrase(
        "{} leaves out {}, which no row that it keeps holds: those of {}.",
        Argument("rank", rank),
        amount,
        examples(dict.fromkeys(lost), quoted),
    )
    remedy = phrase(
        "To add each taxon into its ancestor, pass {} instead. If only this rank is wanted, "
        "pass {}.",
        Argument("collapse", rank),
        Argument("keep", lost[:1] if taxa.rank_column is None else [taxa.rank_column]),
    )
    report([Diagnostic("rank_drops_counts", message, remedy)])


def _with_what_they_hold(chosen: Array, held_by: Array) -> Array:
    while not np.array_equal(more := chosen | (chosen[held_by] & (held_by >= 0)), chosen):
        chosen = more
    return chosen
