"""Imports run one way, and a name has one meaning."""

import re
from collections import Counter
from pathlib import Path

import pytest

import richness

# In the order of the table in docs/architecture.md.
LAYERS = [
    "_stats",
    "_formulas",
    "_tables",
    "_results",
    "_methods",
    "_backends",
    "_plot",
    "_io",
    "_citing",
    "_api",
    "_cli",
]


def test_every_folder_is_a_listed_layer():
    packages = Path(richness.__file__).parent.glob("*/__init__.py")
    assert {file.parent.name for file in packages} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_earlier_ones(layer):
    files = list((Path(richness.__file__).parent / layer).rglob("*.py"))
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    an_import = r"^\s*(?:from|import) (?:richness\.|richness import )?(\w+)"
    imported = set(re.findall(an_import, source, re.MULTILINE))
    forbidden = set(LAYERS[LAYERS.index(layer) + 1 :])
    if layer in ("_stats", "_formulas"):
        forbidden |= {"pandas", "xarray"}
    assert files
    assert not imported & forbidden


def test_no_two_modules_or_classes_share_a_name():
    files = [file for file in Path(richness.__file__).parent.rglob("*.py") if file.stem[0] != "_"]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    types = re.findall(r"^(?:class )?([A-Z][a-z]\w*)(?: = |[(:])", source, re.MULTILINE)
    for names in ([file.stem for file in files], types):
        assert [name for name, uses in Counter(names).items() if uses > 1] == []
