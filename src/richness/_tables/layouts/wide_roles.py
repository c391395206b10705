"""The group, site and sample of each line of a wide table."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples
from richness._tables.roles import AUTO, FrameRoles, Roles, ask_about_sample, listed


def is_mapping(role: Any) -> bool:
    return isinstance(role, Mapping | pd.Series)


def columns_between(ends: slice, table: pd.DataFrame) -> list[Hashable]:
    """Both ends are included."""
    names = list(table.columns)
    for end in (ends.start, ends.stop):
        if end is not None:
            Roles(names).claim("species", end)
    first = 0 if ends.start is None else names.index(ends.start)
    last = len(names) if ends.stop is None else names.index(ends.stop)
    return list(dict.fromkeys(names[first : last + 1 : ends.step]))


def line_keys(roles: FrameRoles, site: Any, sample: Any, by: Any) -> dict[str, list[pd.Series]]:
    """The values of the ``by`` columns, of the site, if any, and of the sample columns."""
    lines = roles.frame.index
    named_by = [each for each in listed(by) if not is_mapping(each)]
    given = {"site": None if is_mapping(site) else site, "by": named_by}
    names = roles.assign({**given, "sample": None if sample is AUTO else sample})
    levels = [
        pd.Series(lines.get_level_values(i).array, name=name)
        for i, name in enumerate(lines.names)
        if name not in roles.taken
    ]
    defaulted = site is AUTO and not names["site"]
    # Labels that are about to be the sites are not a sample, even if their axis is called one.
    if sample is AUTO and not (
        defaulted and lines.nlevels == 1 and roles.find("sample") in roles.levels
    ):
        names |= roles.assign({"sample": AUTO})
        levels = [level for level in levels if level.name not in roles.taken]
    sites, samples = ([roles.values(name) for name in names[role]] for role in ("site", "sample"))

    if is_mapping(site):
        sites = [_mapped(site, lines, samples, "site", "site")]
    elif defaulted:
        _require_plain_levels(lines, levels, samples)
        sites = [level.rename("site") if level.name is None else level for level in levels[:1]]
        if sample is AUTO:
            samples += [level.rename(level.name or "sample") for level in levels[1:]]
    groups = [
        _mapped(each, lines, [*samples, *sites], "by", f"group_{i + 1}" if i else "group")
        if is_mapping(each)
        else roles.values(each)
        for i, each in enumerate(listed(by))
    ]
    return {"by": groups, "site": sites, "sample": samples}


def _require_plain_levels(
    lines: pd.Index, levels: list[pd.Series], samples: list[pd.Series]
) -> None:
    """Refuse to guess, unless the free levels can only be a site, or a site and its samples."""
    numbered = lines.name is None and isinstance(lines, pd.RangeIndex)
    if samples and (numbered or not levels):
        raise ask_about_sample(samples[0].name)
    if len(levels) > 2 - bool(samples):
        raise InputError.of(
            "too_many_levels",
            f"The labels have {lines.nlevels} levels.",
            phrase("Name the levels, and give their roles with {site}, {sample} and {by}."),
        )


def _mapped(
    mapping: Any, lines: pd.Index, columns: list[pd.Series], role: str, default_name: Hashable
) -> pd.Series:
    """The mapping's value for each line. Its keys are the lines' labels, or one of ``columns``."""
    series = mapping if isinstance(mapping, pd.Series) else pd.Series(dict(mapping))
    index = series.index
    if index.has_duplicates:
        repeated = index[index.duplicated()].unique()
        raise InputError.of(
            "repeated_labels",
            f"{role}= lists {examples(repeated)} more than once. Keep one of each.",
        )
    own = lines if index.nlevels == lines.nlevels else lines.get_level_values(0)
    candidates = [own, *map(pd.Index, columns)]
    aligned = isinstance(mapping, pd.Series) and index.name is None and index.equals(lines)
    if lines.name is None and lines.dtype.kind == "i" and columns and not aligned:
        candidates = candidates[1:] + [own] * (index.name is None)  # row numbers are no labels
    for keys in candidates:
        positions = index.get_indexer(keys)
        if positions.min(initial=0) < 0 and index.nlevels == 1 and index.map(str).is_unique:
            positions = index.map(str).get_indexer(keys.map(str))  # a header's 7 is the text '7'
        if positions.min(initial=0) >= 0:
            name = default_name if series.name is None else series.name
            return series.take(positions).reset_index(drop=True).rename(name)
    unknown = candidates[0][~candidates[0].isin(index)]
    raise InputError.of(
        "unmapped_labels",
        f"{role}= has no entry for {examples(unknown)}; its keys are {examples(index)}. "
        "Map every label of the table, or drop those that have no place.",
    )
