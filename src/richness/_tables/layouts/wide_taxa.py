"""For ``collapse=`` and ``rank=``: a wide table's columns of lineages and ranks."""

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._tables.arguments import Selection
from richness._tables.labels import Coded
from richness._tables.roles import Roles
from richness._tables.taxa.arguments import TaxonArguments
from richness._tables.taxa.listing import LINEAGE, Taxa, telling_columns, telling_names
from richness._tables.taxa.one_rank import at_rank
from richness._tables.validation import rules


def set_aside(
    frame: pd.DataFrame, given: TaxonArguments, across: bool
) -> tuple[pd.DataFrame, list[pd.Series]]:
    """The table without such columns, and those. They lie along the species only if ``across``."""
    if not across:
        if given.column is not None:
            raise InputError.of(
                "bad_argument",
                phrase(
                    "{} names a column, but the columns are the species.",
                    Argument("taxonomy", given.column),
                ),
                phrase("Use {species_in_rows}, or give a mapping from species to lineage."),
            )
        return frame, []
    names = frame.columns.get_level_values(0)
    if given.column is not None:
        Roles(names).claim("taxonomy", given.column)
    texts = [
        frame.iloc[:, j].rename(names[j]).reset_index(drop=True)
        for j, dtype in enumerate(frame.dtypes)
        if names[j] == given.column or (dtype.kind in "OU" and not _holds_counts(frame.iloc[:, j]))
    ]
    found = list(telling_columns(texts, given).values())
    unused = telling_names([each.name for each in texts], TaxonArguments())
    aside = [*(each.name for each in found), unused.get(LINEAGE), given.column]
    is_aside = names.isin([name for name in aside if name is not None])
    return (frame.loc[:, ~is_aside] if is_aside.any() else frame), found


def _holds_counts(column: pd.Series) -> bool:
    """As a site called Order or Taxonomy would."""
    return bool(np.isfinite(rules.read_as_numbers(column.dropna().iloc[:20])).any())


def of_one_rank(
    counts: pd.DataFrame, of_taxa: list[pd.Series], selection: Selection, across: bool
) -> tuple[pd.DataFrame, list[pd.Series]]:
    """The counts, and the columns along the species, without the species of other ranks."""
    axis = 0 if across else 1
    species = Coded.of(counts.axes[axis].to_flat_index())
    is_numeric = all(isinstance(own, np.dtype) and own.kind in "biuf" for own in counts.dtypes)
    if is_numeric:
        totals = counts.sum(axis=1 - axis).to_numpy(np.float64)
    else:
        columns = (np.nan_to_num(rules.read_as_numbers(column)) for _, column in counts.items())
        totals = sum(columns) if across else np.array([column.sum() for column in columns])
    chosen = at_rank(Taxa.of(species, of_taxa, selection.taxa), selection, totals)
    chosen &= (species.codes >= 0) | bool(of_taxa)
    return counts.loc(axis=axis)[chosen], [column[chosen] for column in of_taxa]
