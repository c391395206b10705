"""Imports run one way."""

import re
from pathlib import Path

import pytest

import richness

LAYERS = [
    "_stats",
    "_formulas",
    "_tables",
    "_results",
    "_methods",
    "_backends",
    "_plot",
    "_io",
    "_api",
    "_cli",
]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_earlier_ones(layer):
    files = list((Path(richness.__file__).parent / layer).rglob("*.py"))
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    imported = set(re.findall(r"^\s*(?:from|import) (?:richness\.)?(\w+)", source, re.MULTILINE))
    forbidden = set(LAYERS[LAYERS.index(layer) + 1 :])
    assert files
    assert not imported & (forbidden | ({"pandas", "xarray"} if layer in LAYERS[:2] else set()))
