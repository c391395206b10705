"""Tables of how many species have each count."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._stats.arrays import sum_by
from richness._stats.counts import Frequencies
from richness._tables import effort
from richness._tables.keys import Keys
from richness._tables.labels import Coded
from richness._tables.roles import AUTO, FrameRoles, require_site_choice
from richness._tables.table import Table, View
from richness._tables.validation import rules
from richness._tables.validation.faults import require, row_locator


def from_frequencies(
    frame: pd.DataFrame,
    *,
    k: Any,
    f: Any,
    site: Any,
    by: Any,
    kind: Any,
    units: Any,
    population: Any,
    merge_labels: bool | None,
) -> Table:
    roles = FrameRoles(frame)
    locate = row_locator(frame.index)
    given = {"k": k, "f": f}
    for role, name in given.items():
        if isinstance(name, str) and name == role:  # the default, which may be in any letter case
            given[role] = roles.find(role) or role
    names = roles.assign({**given, "site": site, "by": by})
    if not (names["k"] and names["f"]):
        raise InputError.of(
            "no_such_column", "Frequency counts need two columns. Name them with k= and f=."
        )
    units = None if units is AUTO and kind == "abundance" else roles.per_site("units", units)
    population = roles.per_site("population", population)
    if site is AUTO and not names["site"]:
        require_site_choice(roles, [])

    columns = {role: roles.values(names[role][0]) for role in ("k", "f")}
    for role, filled in (("k", rules.PRESENT), ("f", rules.COUNTED)):
        values = columns[role]
        require([*rules.WHOLE_AMOUNTS, filled], values, f"Column {show(values.name)}", locate)
    times, species = (rules.as_numbers(columns[role]).astype(np.float64) for role in ("k", "f"))
    if len(rows := np.flatnonzero((times == 0) & (species > 0))):
        warn(
            "zero_frequency",
            f"Species seen 0 times are what is being estimated, so k = 0 is left out: "
            f"{examples(rows, locate)}.",
            "Drop those rows.",
        )
    keys = Keys.of(
        len(frame),
        pd.Index([]),
        [Coded.of(roles.values(name)) for name in names["by"]],
        Coded.of(roles.values(names["site"][0])) if names["site"] else None,
        [],
        locate,
        merge_labels,
    )
    labels = keys.labels
    seen = (times > 0) & (species > 0)
    site_of_row = keys.site_of_row[seen]
    times = times[seen]
    species = species[seen]
    units = effort.per_site("units", keys.per_site(roles, units), labels)
    population = effort.per_site("population", keys.per_site(roles, population), labels)
    own = effort.choose_kind(kind, units=units is not None, samples=False, presence=False)
    if units is None:
        n = sum_by(site_of_row, times * species, len(labels))
    else:
        n = effort.units_for_frequencies(units, site_of_row, times, labels)
    data = Frequencies.of(site_of_row, times, species, effort.design(own, n, population, labels))
    return Table(labels, own, {own: View(data)}, roles.described(), True, population is not None)
