"""The regions of a Venn diagram as they were observed, with nothing estimated."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pandas as pd

from richness._methods.chosen_sites import ChosenSets
from richness._methods.overlap import MOST_SITES, TooManySites
from richness._results.frames import require_distinct
from richness._tables.table import Table


def observed_regions(table: Table, sites: Any) -> pd.DataFrame:
    """The ``by`` columns, ``sites`` and ``observed``, as in the result of ``overlap``."""
    counts = table.counts(whole=False).with_empty_site()
    diagrams = ChosenSets.of(table.labels, sites, None)
    if (n_sites := diagrams.sets.sizes.max()) > MOST_SITES:
        message = f"plot.overlap takes up to {MOST_SITES} sites, and there are {n_sites:,}."
        raise TooManySites.of("too_many_sites", message, "Choose some with sites=.")
    rows = []
    for group, (start, stop) in enumerate(itertools.pairwise(diagrams.sets.starts)):
        names = table.labels.sites[diagrams.site_labels[start:stop]].tolist()
        is_present = counts.take(diagrams.sets.members[start:stop]).to_dense() > 0
        # A region is a number whose bits are its sites.
        bits = 2 ** np.arange(len(names))
        species = np.bincount(bits @ is_present, minlength=2 ** len(names))
        for region in range(1, len(species)):
            rows.append((group, tuple(itertools.compress(names, bits & region)), species[region]))
    groups, regions, observed = zip(*rows, strict=True)
    keys = {column.name: column.take(list(groups)) for column in table.labels.by}
    require_distinct([*keys, "sites", "observed", "estimate", "note"])
    return pd.DataFrame(keys | {"sites": regions, "observed": observed})
