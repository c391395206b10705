"""Make the drafted call, and take up the advice of its warnings and errors."""

from collections import Counter
from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, Call, Diagnostic, Phrase, python_syntax, worded
from richness._messages.errors import InputError
from richness._messages.reporting import collecting_diagnostics
from richness._tables.arguments import BLANK
from richness._tables.heuristics import looks, totals, words
from richness._tables.heuristics.columns import GLANCE
from richness._tables.suggest import places, wide
from richness._tables.suggest.draft import Draft
from richness._tables.taxa import names
from richness._tables.validation.faults import MOST_CELLS

Describe = Callable[[Call], object]

MOST_TRIES = 8
MOST_LOST = 0.1  # of the names, and of the rows: those that no listed species could stand for
NO_LABEL = "stands for the rows that have no label"

# Where the first argument that the remedy names is nearly always right; and the reason to give.
_FIRST_ADVICE = {
    "unused_status": "it marks some records as absent",
    "split_names": "an epithet recurs in several genera",
    "higher_ranks": "some labels are higher ranks, and hold the sum of others",
    "mixed_observation_levels": "sightings are given both by event and by image",
    "repeated_labels": "a species comes up more than once",
    "similar_species_labels": "some labels differ only in case or spacing",
    "similar_site_labels": "some labels differ only in case or spacing",
    "similar_sample_labels": "some labels differ only in case or spacing",
}
_NOT_INDIVIDUALS = {
    "only_presence": "there are only presences and absences",
    "fractions": "there are fractions, as of cover or biomass",
    "not_individuals": "the quantities are not individuals",
}


def try_out(draft: Draft, describe: Describe) -> None:
    """Until it has nothing more to take up. What it then still says are the draft's doubts."""
    for tries_left in reversed(range(MOST_TRIES)):
        before = dict(draft.arguments)
        draft.is_refused = False
        with collecting_diagnostics() as said:
            try:
                describe(draft.call())
            except InputError as error:
                draft.is_refused = True
                said[:] = error.diagnostics
        draft.doubts = said
        # What the counts are shows only once all that is no count has been left out.
        for diagnostic in sorted(said, key=_is_about_kind) if tries_left else []:
            if not (_is_about_kind(diagnostic) and draft.differs_from(before)):
                (_take_up_error if draft.is_refused else _take_up_warning)(draft, diagnostic)
        if not draft.differs_from(before):
            return


def _is_about_kind(said: Diagnostic) -> bool:
    return said.code in _NOT_INDIVIDUALS


def _take_up_warning(draft: Draft, said: Diagnostic) -> None:
    if said.code in _FIRST_ADVICE:
        # A matrix gives each label a line of its own, so two that are alike are meant to differ.
        if draft.shape == "long" or not said.code.startswith("similar"):
            _follow(draft, said)
    elif said.code in ("total", "metadata", "placeholder_label"):
        _leave_out(draft, said)
    elif said.code in ("not_species", "mixed_ranks") and _is_worth_collapsing(draft):
        draft.settle("collapse", "species", "some names are above or below the species")
    elif said.code == "unidentified" and "collapse" not in draft.given:
        draft.settle("unidentified", "drop", worded(said.message, python_syntax))
    elif said.code in _NOT_INDIVIDUALS and (draft.shape != "long" or draft.columns("count")):
        may_pool = not (said.code == "fractions" and _are_scaled_counts(draft))
        places.as_incidence(draft, _NOT_INDIVIDUALS[said.code], may_pool=may_pool)


def _take_up_error(draft: Draft, said: Diagnostic) -> None:
    if said.code in _FIRST_ADVICE:
        _follow(draft, said)
    elif said.code == "missing_counts" and draft.columns("count"):
        # Where the absences are written as 0, a blank says that nobody looked.
        is_unsurveyed = draft.columns("count")[0].is_zero_filled
        if not (is_unsurveyed and draft.arguments.get("kind") == "incidence"):
            draft.settle("status", draft.arguments["count"], "a blank count is a presence")
    elif said.code == "missing_values" and draft.shape != "frequencies":
        draft.ignore(BLANK, NO_LABEL)
    elif said.code == "text_in_counts" and draft.shape in ("columns", "index"):
        _leave_out_rows_of_text(draft, said)
    elif said.code == "uncounted_presences":
        places.as_incidence(draft, "some presences have no count")
    elif said.code == "no_such_rank" and "collapse" not in draft.given:
        draft.withdraw("collapse")
    elif said.code in ("varying_attribute", "name_clash"):
        places.without_attributes(draft)


def _are_scaled_counts(draft: Draft) -> bool:
    """As from subsamples: most are whole, and they are too large for percent cover."""
    role = "count" if draft.shape == "long" else "species" if draft.shape == "columns" else "site"
    counted = [c.numbers for c in draft.table.columns if draft.roles.get(c.name, ("",))[0] == role]
    numbers = np.concatenate([np.zeros(0), *counted])
    return numbers.max(initial=0) > 100 and np.mean(numbers[numbers > 0] % 1 == 0) > 0.5


def _is_worth_collapsing(draft: Draft) -> bool:
    """Not where each taxon is sorted as far as it can be: "Abra sp." may be the only Abra."""
    table = draft.table
    naming = [each for each in table.columns if draft.roles.get(each.name, ("",))[0] == "species"]
    if draft.shape == "columns":
        labels = [each.name for each in naming]
    elif naming:
        step = max(len(table.frame) // GLANCE, 1)
        parts = zip(*(each.values.iloc[::step] for each in naming), strict=True)
        labels = [" ".join(map(str, filter(pd.notna, row))) for row in parts]
    else:
        labels = table.row_labels()[:GLANCE]
    parsed = {label: names.parse(label) for label in set(labels) - {"", "NA"}}
    named = {label for label, name in parsed.items() if name.form in ("species", "subspecies")}
    genera = {parsed[label].genus for label in named}
    of_species = Counter(parsed[label].species for label in named)
    covered = {label for label in named if of_species[parsed[label].species] > 1}
    covered |= {label for label in parsed.keys() - named if parsed[label].genus in genera}
    lost = parsed.keys() - named - covered
    if not covered or any(name.form in ("other", "morphospecies") for name in parsed.values()):
        return False
    n_rows = sum(label in lost for label in labels)
    return len(lost) <= MOST_LOST * len(parsed) and n_rows <= MOST_LOST * len(labels)


def _leave_out_rows_of_text(draft: Draft, said: Diagnostic) -> None:
    """Those of a matrix that describe its columns, as a date or a habitat does; or a footer."""
    texts = [(row, str(value).strip().casefold()) for _, value, row in said.cells]
    of_rows = Counter(
        row for row, text in texts if not (words.is_amount(text) or text in words.MISSING)
    )
    n_counted = sum(reason == wide.IN_THE_BLOCK for _, reason in draft.roles.values())
    n_read = len({column for column, _, _ in said.cells})
    least = max(2, (n_read if len(said.cells) == MOST_CELLS else n_counted) / 2)
    for row, n in of_rows.items():
        if pd.isna(row) is True:
            draft.ignore(BLANK, NO_LABEL)
        elif n >= least:
            draft.ignore(row, "is a row of text")


def _follow(draft: Draft, said: Diagnostic) -> None:
    parts = said.remedy.parts if isinstance(said.remedy, Phrase) else ()
    reason = _FIRST_ADVICE[said.code]
    for name, value in [part for part in parts if isinstance(part, Argument)][:1]:
        if name == "ignore":
            for label in value:
                draft.ignore(label, f"is left out, since {reason}")
        elif name in ("status", "species") and name not in draft.given:
            columns = draft.table.named(value if isinstance(value, list) else [value])
            draft.assign(name, columns, [reason] * len(columns))
        else:
            draft.settle(name, value, reason)


def _leave_out(draft: Draft, said: Diagnostic) -> None:
    reasons = said.reasons or ["may mean 'missing'"] * len(said.subject)
    for label, reason in zip(said.subject, reasons, strict=True):
        # A subtotal leaves out species too, and then more than a few.
        is_beside_a_sum = reason == totals.APART and (len(reasons) > 3 or looks.is_taxon(label))
        is_unsure = said.code == "metadata" or is_beside_a_sum
        if not (is_unsure and _may_be_a_species(draft, label)):
            draft.ignore(label, reason)


def _may_be_a_species(draft: Draft, label: Hashable) -> bool:
    """Then the doubt is for the user to settle."""
    has_zeros = any(column.has_zeros for column in draft.table.named([label]))
    return draft.shape == "long" or looks.is_taxon(label) or has_zeros
