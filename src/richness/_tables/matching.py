"""Find the labels that the user gives among those of a survey, whatever their types."""

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._stats.arrays import Array
from richness._tables.labels import Labels


def positions_in(known: pd.Index, wanted: pd.Index) -> Array:
    """Of each wanted label among distinct ones, or −1. 7, 7.0 and "7" are one label."""
    known = known.to_flat_index()
    codes, distinct = pd.factorize(wanted.to_flat_index())
    is_comparable = known.dtype.kind == distinct.dtype.kind
    found = known.get_indexer(distinct) if is_comparable else np.full(len(distinct), -1)
    if len(missed := np.flatnonzero(found < 0)):
        of_text = {_as_text(label): place for place, label in enumerate(known.tolist())}
        found[missed] = [of_text.get(_as_text(label), -1) for label in distinct[missed].tolist()]
    return np.append(found, -1)[codes]


def _as_text(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(_as_text, label))
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    if isinstance(label, datetime.datetime) and label.time() == datetime.time():
        return str(label.date())
    return str(label)


def loosely(label: Any) -> str:
    """The same for names that differ only in case, quotes, or what parts their words."""
    return re.sub(r"""[\s_.'"-]+""", " ", str(_as_text(label))).strip().casefold()


def common_codes(own: Sequence[pd.Index], given: Sequence[pd.Index]) -> tuple[Array, Array]:
    """Number the distinct rows of our columns. The given rows get those numbers too, or −1."""
    own_codes = np.zeros(len(own[0]), np.int64)
    given_codes = np.zeros(len(given[0]), np.int64)
    for ours, theirs in zip(own, given, strict=True):
        codes, labels = pd.factorize(ours)
        found = positions_in(labels, theirs)
        own_codes, rows = pd.factorize(own_codes * len(labels) + codes)
        wanted = np.where((found < 0) | (given_codes < 0), -1, given_codes * len(labels) + found)
        given_codes = pd.Index(rows).get_indexer(wanted)
    return own_codes, given_codes


def keys_of_index(
    role: str, index: pd.Index, labels: Labels
) -> tuple[list[pd.Index], list[pd.Index]]:
    """The survey's key columns that an index stands for, and the index as those columns."""
    named = dict(zip(labels.key_names, labels.key_columns(), strict=True))
    if not set(index.names) <= set(named):
        if len(labels.site_names) > 1:
            index = pd.Index(index.tolist())  # tuples become levels
        elif isinstance(labels.sites[0], tuple):
            index = index.to_flat_index()  # each tuple is one site's label
    if set(index.names) <= set(named):
        names = list(index.names)
    elif index.nlevels == (len(labels.site_names) or 1):
        names = list(named)[-index.nlevels :]
    else:
        names = list(named)
    if len(names) != index.nlevels:
        raise InputError.of(
            "bad_argument",
            f"{role}= must be keyed by {' and '.join(map(show, named))}, or by the site alone. "
            "For one of those keys, give a Series whose index has its name."
            if named
            else f"This survey is one site, so {role}= cannot be a mapping by site.",
        )
    return [named[name] for name in names], [index.get_level_values(i) for i in range(len(names))]


def mapped_to_sites(role: str, given: Mapping[Any, Any] | pd.Series, labels: Labels) -> pd.Series:
    """The mapping's value for each site, or a blank. ``role`` is the argument that gave it."""
    series = given if isinstance(given, pd.Series) else pd.Series(dict(given))
    index = series.index
    own, theirs = common_codes(*keys_of_index(role, index, labels))
    is_repeat = index.duplicated() | (pd.Index(theirs).duplicated() & (theirs >= 0))
    if is_repeat.any():
        raise InputError.of(
            "bad_argument",
            f"{role}= has more than one value for {examples(index[is_repeat].unique())}. "
            "Give each site one.",
        )
    return series[theirs >= 0].set_axis(theirs[theirs >= 0]).reindex(own).reset_index(drop=True)
