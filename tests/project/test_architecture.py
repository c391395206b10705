"""Imports run one way, and a subject has one name."""

import re
from pathlib import Path

import pytest

import richness

# In the order of the table in docs/architecture.md.
LAYERS = [
    "_messages",
    "_runtime",
    "_stats",
    "_formulas",
    "_tables",
    "_results",
    "_methods",
    "_backends",
    "_pickles",
    "_plot",
    "_io",
    "_citing",
    "_api",
    "_cli",
    "datasets",
]
SUBJECTS = ["summary", "estimate", "diversity", "rarefaction", "compare", "similarity", "beta"]
SUBJECTS += ["forecast"]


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


@pytest.mark.parametrize("subject", SUBJECTS)
@pytest.mark.parametrize("layer", ["_formulas", "_methods", "_api/methods", "_api/plots"])
def test_a_subject_has_one_name_in_every_layer(layer, subject):
    assert subject in {path.stem for path in (Path(richness.__file__).parent / layer).iterdir()}
