"""Tables of how many species have each count."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._messages.reporting import warn
from richness._stats.arrays import sum_by
from richness._stats.counts import Frequencies
from richness._tables import effort
from richness._tables.arguments import Arguments
from richness._tables.attributes import attached, attribute_sources
from richness._tables.keys import Keys, coded_labels
from richness._tables.roles import AUTO, FrameRoles, effort_columns, require_site_choice
from richness._tables.table import Table, View
from richness._tables.validation import rules
from richness._tables.validation.faults import faults, refuse


def frequency_columns(roles: FrameRoles, given: Arguments) -> dict[str, list[Hashable]]:
    """The columns of each role."""
    roles.claim_attributes(given.attributes)
    wanted = given.roles("k", "f", "site", "by")
    for role in ("k", "f"):
        if isinstance(wanted[role], str) and wanted[role] == role:  # the default, in any case
            wanted[role] = roles.find(role) or role
    names = roles.assign(wanted)
    if not (names["k"] and names["f"]):
        raise InputError.of(
            "no_such_column", "Frequency counts need two columns. Name them with k= and f=."
        )
    is_unused = given.units is AUTO and given.kind == "abundance"
    units = None if is_unused else roles.per_site("units", given.units)
    names |= effort_columns(units, roles.per_site("population", given.population))
    if given.site is AUTO and not names["site"]:
        require_site_choice(roles, [])
    return names


def from_frequencies(frame: pd.DataFrame, given: Arguments) -> Table:
    roles = FrameRoles(frame)
    coded, columns = coded_labels(roles.located(frequency_columns(roles, given)))
    refuse(faults(columns))
    times, species = (rules.as_numbers(columns[role][0].values).astype(float) for role in "kf")
    if len(rows := np.flatnonzero((times == 0) & (species > 0))):
        warn(
            "zero_frequency",
            f"Species seen 0 times are what is being estimated, so k = 0 is left out: "
            f"{examples(rows, columns['k'][0].locate)}.",
            "Drop those rows.",
        )
    keys = Keys.of(len(frame), pd.Index([]), coded, given.merge_labels)
    sources = attribute_sources(given.attributes)
    labels = attached(keys.labels, sources, roles.values, keys.site_of_row)
    seen = (times > 0) & (species > 0)
    site_of_row = keys.site_of_row[seen]
    times = times[seen]
    species = species[seen]
    units, population = (
        effort.per_site(role, keys.per_site(columns, role, value), labels)
        for role, value in given.roles("units", "population").items()
    )
    own = effort.choose_kind(given.kind, units=units is not None, samples=False, presence=False)
    if units is None:
        n = sum_by(site_of_row, times * species, len(labels))
    else:
        n = effort.units_for_frequencies(units, site_of_row, times, labels)
    data = Frequencies.of(site_of_row, times, species, effort.design(own, n, population, labels))
    return Table(labels, own, {own: View(data)}, roles.described(), True, population is not None)
