"""The list of estimators and measures."""

from __future__ import annotations

import pandas as pd

from richness._formulas.registry import RICHNESS, SHARED, SIMILARITY, Entry


def estimators() -> pd.DataFrame:
    """List every estimator and similarity measure.

    Returns
    -------
    DataFrame
        ``name``; ``target`` (``richness``, ``shared`` or ``similarity``); ``kind`` (``abundance``,
        ``incidence``, or ``either`` if it follows the survey); what it ``needs``; whether it is
        ``closed_form``; and its ``source``.

    Examples
    --------
    >>> import richness
    >>> richness.estimators().query("target == 'shared'")[["name", "kind", "needs"]].tail(3)
        name       kind                          needs
    ... wbb1  incidence  counts, population, two sites
    ... wbb2  incidence  counts, population, two sites
    ... ensemble  either                         counts
    """
    rows = {}
    for target, registry in (
        ("richness", RICHNESS),
        ("shared", SHARED),
        ("similarity", SIMILARITY),
    ):
        for entry in registry.values():
            about = (_needs(entry), entry.closed_form, entry.source)
            if entry.generic:
                rows[entry.generic, target] = ("either", *about)
            rows[entry.name, target] = (entry.kind or "either", *about)
    columns = ["name", "target", "kind", "needs", "closed_form", "source"]
    return pd.DataFrame([(*key, *rest) for key, rest in rows.items()], columns=columns)


def _needs(entry: Entry) -> str:
    needs = ["counts" if entry.counts else "presence or proportions"]
    return ", ".join(needs + ["population"] * entry.population + ["two sites"] * entry.two_sites)
