"""``summary`` and ``frequency_counts``: the methods that only describe a sample."""

from dataclasses import replace

import numpy as np
import pandas as pd

from richness._formulas.diversity.sample import sample_coverage
from richness._formulas.settings import Settings
from richness._formulas.summary import fisher_alpha, variation
from richness._formulas.uncertainty import intervals
from richness._formulas.uncertainty.intervals import Columns
from richness._formulas.uncertainty.notes import Note
from richness._methods.common.sites import in_blocks, site_keys
from richness._results.rows import Axis, Rows
from richness._stats.counts import Frequencies
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table

COLUMNS = ("effort", "total", "observed", "f1", "f2", "coverage", "cv", "fisher_alpha")


def summary(table: Table) -> Rows:
    def work(sites: Frequencies) -> list[Columns]:
        known = intervals.site_note(sites) < Note.UNDEFINED
        coverage = np.where(known, sample_coverage(sites, Settings()), np.nan)
        whole = {
            "effort": sites.design.effort,
            "total": sites.total,
            "observed": sites.observed,
            "f1": sites.f1,
            "f2": sites.f2,
        }
        alpha = fisher_alpha(sites)
        return [
            {name: values.astype(np.int64) for name, values in whole.items()}
            | {
                "coverage": coverage,
                "cv": variation(sites, coverage),
                "fisher_alpha": alpha if table.kind == "abundance" else alpha * np.nan,
            }
        ]

    return replace(site_keys(table), columns=in_blocks(table.view(), work, "Summarising")[0])


def site_table(table: Table) -> pd.DataFrame:
    """The keys, the attributes and the summary, whatever the survey was made of."""
    if table.views[table.kind].fractions:  # so there are no singletons, nor what follows from them
        sites = table.view(whole=False).frequencies()
        columns = {"effort": sites.design.effort, "total": sites.total, "observed": sites.observed}
    else:
        columns = summary(table).columns
    return SiteFacts(table.labels).frame().assign(**columns)


def frequency_counts(table: Table) -> Rows:
    sites = table.view().frequencies()
    k, codes = np.unique(sites.k.astype(np.int64), return_inverse=True)
    axis = Axis("k", codes, pd.Index(k))
    columns = {"f": sites.f.astype(np.int64)}
    return Rows(table.labels.group[sites.site], [sites.site], columns, [axis], fill=0)
