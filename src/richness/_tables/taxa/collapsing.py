"""``collapse=``: add each taxon into its ancestor, in the cells of any layout."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Diagnostic, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import MOST_EXAMPLES, examples
from richness._messages.reporting import report, warn
from richness._stats.arrays import Array, sum_by
from richness._stats.tallying import tally
from richness._tables.arguments import Selection
from richness._tables.labels import Coded
from richness._tables.taxa import sums, targets, taxonomy
from richness._tables.taxa.arguments import Rank
from richness._tables.taxa.lineages import quoted, rank_called
from richness._tables.taxa.listing import LABEL, Taxa


@dataclass(frozen=True)
class Collapse:
    """Where each taxon goes. The labels alone decide it."""

    taxa: Taxa
    target: Coded  # of each taxon; −1 if it is dropped
    is_identified: Array
    found: taxonomy.Classified | None  # None for a mapping
    selection: Selection

    @classmethod
    def of(cls, taxa: Taxa, selection: Selection, merge_labels: bool | None) -> Collapse:
        given = selection.taxa
        listing = taxa.listing
        if selection.all_taxa is not None:  # so that every part of a survey decides alike
            listing = pd.concat([listing, selection.all_taxa], ignore_index=True).astype(object)
            listing = listing.where(listing.notna(), None)
        labels = list(listing[LABEL])
        is_named = listing[LABEL].notna().to_numpy()
        found = None
        if isinstance(given.collapse, pd.Series):
            names, is_identified = targets.by_mapping(labels, given.collapse)
        else:
            rank: Any = given.collapse
            rank = rank_called(rank) if isinstance(rank, str) else rank
            found = taxonomy.classified(listing, given, rank)
            names, is_identified = targets.by_rank(labels, found.lineages, rank)
            if is_named.any() and not _has_rank(found, rank, is_identified):
                argument = Argument("collapse", given.collapse)
                raise taxonomy.no_such_rank(argument, taxonomy.shown(listing, given))
        is_kept = is_named & (is_identified | (given.unidentified == "keep"))
        kept = pd.Series(names, name=taxa.name, dtype=object).where(is_kept)
        every = Coded.of(kept)
        every = Coded(
            every.codes, pd.Index(every.labels.tolist(), name=taxa.name, tupleize_cols=False)
        )
        if found is not None and not found.are_labels:
            every = every.respelt("species", merge_labels)
        own = slice(len(taxa.listing))
        target = Coded(every.codes[own], every.labels)
        return cls(taxa, target, is_identified[own], found and found.part(own), selection)

    def of_cells(
        self, row: Array, line: Array, count: Array | None, *, are_frequencies: bool
    ) -> tuple[Array, Array, Array | None]:
        """The row, the new species and the count of each cell that stays."""
        taxon = self.taxa.codes[line]
        if count is not None and self.found is not None:
            row, taxon, count = self._counted_once(self.found, (row, taxon, count))
        weights = np.ones(len(taxon)) if count is None else count
        is_seen = np.bincount(taxon, minlength=len(self.is_identified)) > 0
        report(self._warnings(is_seen, sum_by(taxon, weights, len(is_seen))))
        kept = np.flatnonzero(self.target.codes[taxon] >= 0)
        if are_frequencies:
            self._refuse_to_add_frequencies(row[kept], taxon[kept])
        return row[kept], self.target.codes[taxon[kept]], None if count is None else count[kept]

    def _counted_once(
        self, found: taxonomy.Classified, cells: tuple[Array, Array, Array]
    ) -> tuple[Array, Array, Array]:
        is_used = np.bincount(cells[1], minlength=len(self.is_identified)) > 0
        parent, is_complete = sums.parents(found.lineages, is_used)
        sure, possible = sums.holders(parent, is_complete, cells, are_labels=found.are_labels)
        if not set(self.selection.keep).isdisjoint(self._labels(sure | possible)):
            return cells
        if labels := self._labels(possible):
            warn(
                "parents_hold_sums",
                f"{examples(labels, quoted)} may hold the sum of the taxa below, which would then "
                "be counted twice.",
                phrase(
                    "If so, leave such rows out, as with {}. If their counts are their own, "
                    "pass {}.",
                    Argument("ignore", labels[:MOST_EXAMPLES]),
                    Argument("keep", labels[:1]),
                ),
            )
        if not sure.any():
            return cells
        return sums.counted_once(cells, np.where(sure[parent], parent, -1), self.target.codes)

    def warnings_from_labels(self) -> Iterator[Diagnostic]:
        """Where the counts have not been read."""
        is_seen = self.taxa.listing[LABEL].notna().to_numpy()
        if self.found is not None and self.found.are_labels:
            parent, is_complete = sums.parents(self.found.lineages, is_seen)
            if is_complete:  # as where parents hold only the sums
                is_seen = is_seen & ~np.isin(np.arange(len(parent)), parent)
        return self._warnings(is_seen, None)

    def _warnings(self, is_seen: Array, totals: Array | None) -> Iterator[Diagnostic]:
        """Of the taxa that are dropped."""
        given = self.selection.taxa
        is_dropped = is_seen & (self.target.codes < 0)
        is_lacking = is_dropped & (self.found is not None and self.found.is_lacking)
        if is_lacking.any() and set(self.selection.keep).isdisjoint(self._labels(is_lacking)):
            amount, labels = self._amount(is_lacking, totals)
            yield Diagnostic(
                "missing_taxonomy",
                phrase("{taxonomy} lacks {}, so {} are left out.", examples(labels), amount),
                phrase(
                    "Add them to it. Or pass {} to count each as a taxon, or {} if they should go.",
                    Argument("unidentified", "keep"),
                    Argument("keep", labels[:1]),
                ),
            )
        if (is_dropped & ~is_lacking).any() and given.unidentified is None:
            amount, labels = self._amount(is_dropped & ~is_lacking, totals)
            how_far = Argument("collapse", ... if self.found is None else given.collapse)
            yield Diagnostic(
                "unidentified",
                phrase(
                    "{} leaves out {}, which are not identified that far: those of {}.",
                    how_far,
                    amount,
                    examples(labels, quoted),
                ),
                phrase(
                    "Pass {} if that is right, or {} to count them as taxa of their own.",
                    Argument("unidentified", "drop"),
                    Argument("unidentified", "keep"),
                ),
            )

    def _labels(self, taxa: Array) -> list[Any]:
        return list(dict.fromkeys(self.taxa.listing[LABEL].to_numpy()[taxa]))

    def _amount(self, chosen: Array, totals: Array | None) -> tuple[str, list[Any]]:
        """How much these taxa hold, and their labels from the commonest down."""
        if totals is None:
            return f"the counts of {chosen.sum():,} of {len(chosen):,} taxa", self._labels(chosen)
        in_order = np.flatnonzero(chosen)[np.argsort(-totals[chosen], kind="stable")]
        return share_of(totals, chosen, self.selection.partial), self._labels(in_order)

    def _refuse_to_add_frequencies(self, site: Array, taxon: Array) -> None:
        site, taxon, _ = tally(site, taxon)
        _, target, n_taxa = tally(site, self.target.codes[taxon])
        if len(merged := np.unique(target[n_taxa > 1])):
            raise InputError.of(
                "collapse_needs_samples",
                phrase(
                    "{collapse} would add up the incidence frequencies of the species of {}, but "
                    "the table does not say how many sampling units they share.",
                    examples(self.target.labels[merged]),
                ),
                phrase("Describe the records of each unit, with {sample}."),
            )


def _has_rank(found: taxonomy.Classified, rank: Rank, is_identified: Array) -> bool:
    """Labels that are no lineages all have a depth of 1, which would add nothing up."""
    if rank == 1 and found.are_labels:
        return any(
            len(each.steps) > 1 or each.steps[0].rank for each in found.lineages if each.steps
        )
    return bool(is_identified.any()) or any(
        each.place_of(rank) is not None for each in found.lineages
    )


def share_of(counts: Array, chosen: Array, is_part: bool) -> str:
    """Such as '30 of 120 counts (25%)'."""
    some, total = counts[chosen].sum(), counts.sum()
    percent = 100 * some / total if total else 0
    numbers = (f"{number:,.2f}".rstrip("0").rstrip(".") for number in (some, total))
    where = " in one part of the survey" if is_part else ""
    return f"{' of '.join(numbers)} counts ({percent:.3g}%){where}"
