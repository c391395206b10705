"""Each public docstring can be read alone, and leads on to others."""

import inspect
import re

import pandas as pd
import pytest
import xarray as xr

import richness

SECTIONS = ["Parameters", "Returns", "Other Parameters", "Raises", "See Also"]
SECTIONS += ["Notes", "References", "Examples"]  # numpydoc's order


def public_members(owner):
    return [getattr(owner, name) for name in dir(owner) if not name.startswith("_")]


FRAME = pd.DataFrame().richness
PUBLIC = [
    *public_members(richness.Survey),
    *public_members(FRAME.plot),
    *(getattr(richness.datasets, name) for name in richness.datasets.__all__),
    FRAME.__call__,
    FRAME.from_wide,
    FRAME.from_frequencies,
    pd.Series().richness.__call__,
    xr.DataArray().richness.__call__,
    richness.accessor,
    richness.cite,
    richness.estimators,
    richness.read,
    richness.set_options,
]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda each: getattr(each, "__qualname__", "plot"))
def test_a_public_docstring_is_complete(public):
    text = inspect.getdoc(public)
    sections = dict(re.findall(r"^([\w ]+)\n-+\n((?:.+\n?)+)", text, re.MULTILINE))
    assert list(sections) == [name for name in SECTIONS if name in sections]
    assert "See Also" in sections
    assert not re.search(r"\bas\s+for\b", text, re.IGNORECASE)
    assert not re.search(r"^\{.*\}$", text.partition("\nExamples\n")[0], re.MULTILINE)

    given = inspect.signature(public).parameters.values() if callable(public) else []
    arguments = {each.name for each in given if each.kind != each.VAR_KEYWORD} - {"self"}
    explained = re.findall(r"^([\w, ]+) : .*\n    \S", sections.get("Parameters", ""), re.MULTILINE)
    assert arguments <= set(", ".join(explained).split(", "))
    assert "Raises" in sections or not arguments
