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
from richness._messages.errors import InputError
from richness._methods.common.sites import in_blocks, site_keys
from richness._results.rows import Axis, Rows
from richness._stats.branches import faith_pd
from richness._stats.counts import Counts, Frequencies
from richness._stats.entities import Tree
from richness._tables.attributes import attributes_of
from richness._tables.regrouping import SiteFacts
from richness._tables.table import Table

COLUMNS = ("effort", "total", "observed", "f1", "f2", "coverage", "cv", "fisher_alpha")


def column_names(table: Table) -> tuple[str, ...]:
    return (*COLUMNS, "faith_pd") if isinstance(table.entities, Tree) else COLUMNS


def summary(table: Table) -> Rows:
    of_tree = _of_tree(table)
    if of_tree and table.views[table.kind].fractions:  # which Faith's PD does not mind
        columns = {name: np.full(len(table.labels), np.nan) for name in COLUMNS} | _totals(table)
    else:
        columns = _of_whole_counts(table)
    return replace(site_keys(table), columns=columns | of_tree)


def _of_whole_counts(table: Table) -> Columns:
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

    return in_blocks(table.view(), work, "Summarising")[0]


def _totals(table: Table) -> Columns:
    """What fractions have too. They have no singletons, nor what follows from those."""
    sites = table.view(whole=False).frequencies()
    return {"effort": sites.design.effort, "total": sites.total, "observed": sites.observed}


def _of_tree(table: Table) -> Columns:
    if not isinstance(table.entities, Tree):
        return {}
    if "faith_pd" in [*attributes_of(table.labels), *table.labels.key_names]:
        message = "The survey has its own 'faith_pd', and with a tree so does the summary."
        raise InputError.of("name_clash", message, "Give yours another name.")
    counts = table.view(whole=False)
    assert isinstance(counts, Counts)
    return {"faith_pd": faith_pd(counts, table.entities)}


def site_table(table: Table) -> pd.DataFrame:
    """The keys, the attributes and the summary, whatever the survey was made of."""
    columns = _totals(table) if table.views[table.kind].fractions else _of_whole_counts(table)
    return SiteFacts(table.labels).frame().assign(**columns, **_of_tree(table))


def frequency_counts(table: Table) -> Rows:
    sites = table.view().frequencies()
    k, codes = np.unique(sites.k.astype(np.int64), return_inverse=True)
    axis = Axis("k", codes, pd.Index(k))
    columns = {"f": sites.f.astype(np.int64)}
    return Rows(table.labels.group[sites.site], [sites.site], columns, [axis], fill=0)
