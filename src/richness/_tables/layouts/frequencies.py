"""Tables of how many species have each count."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._stats.arrays import sum_by
from richness._stats.counts import Frequencies
from richness._tables import effort
from richness._tables.keys import Keys, coded_labels
from richness._tables.roles import AUTO, FrameRoles, effort_columns, require_site_choice
from richness._tables.table import Table, View
from richness._tables.validation import rules
from richness._tables.validation.faults import faults, refuse


def frequency_columns(
    roles: FrameRoles, *, k: Any, f: Any, site: Any, by: Any, kind: Any, **efforts: Any
) -> dict[str, list[Hashable]]:
    """The columns of each role. ``efforts`` has ``units`` and ``population``."""
    given = {"k": k, "f": f}
    for role, name in given.items():
        if isinstance(name, str) and name == role:  # the default, which may be in any letter case
            given[role] = roles.find(role) or role
    names = roles.assign({**given, "site": site, "by": by})
    if not (names["k"] and names["f"]):
        raise InputError.of(
            "no_such_column", "Frequency counts need two columns. Name them with k= and f=."
        )
    units = efforts["units"]
    units = None if units is AUTO and kind == "abundance" else roles.per_site("units", units)
    names |= effort_columns(units, roles.per_site("population", efforts["population"]))
    if site is AUTO and not names["site"]:
        require_site_choice(roles, [])
    return names


def from_frequencies(frame: pd.DataFrame, *, merge_labels: bool | None, **given: Any) -> Table:
    roles = FrameRoles(frame)
    coded, columns = coded_labels(roles.located(frequency_columns(roles, **given)))
    refuse(faults(columns))
    times, species = (rules.as_numbers(columns[role][0].values).astype(float) for role in "kf")
    if len(rows := np.flatnonzero((times == 0) & (species > 0))):
        warn(
            "zero_frequency",
            f"Species seen 0 times are what is being estimated, so k = 0 is left out: "
            f"{examples(rows, columns['k'][0].locate)}.",
            "Drop those rows.",
        )
    keys = Keys.of(len(frame), pd.Index([]), coded, merge_labels)
    labels = keys.labels
    seen = (times > 0) & (species > 0)
    site_of_row = keys.site_of_row[seen]
    times = times[seen]
    species = species[seen]
    units, population = (
        effort.per_site(role, keys.per_site(columns, role, given[role]), labels)
        for role in ("units", "population")
    )
    own = effort.choose_kind(given["kind"], units=units is not None, samples=False, presence=False)
    if units is None:
        n = sum_by(site_of_row, times * species, len(labels))
    else:
        n = effort.units_for_frequencies(units, site_of_row, times, labels)
    data = Frequencies.of(site_of_row, times, species, effort.design(own, n, population, labels))
    return Table(labels, own, {own: View(data)}, roles.described(), True, population is not None)
