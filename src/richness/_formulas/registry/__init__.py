"""Every estimator and measure, by its public name."""

from richness._formulas.registry.entry import Entry
from richness._formulas.registry.estimate import RICHNESS
from richness._formulas.registry.models import CURVES, LAWS
from richness._formulas.registry.phylogenetic import (
    ON_A_TREE,
    ON_A_TREE_AT_EQUAL_EFFORT,
    SHARED_ON_A_TREE,
)
from richness._formulas.registry.shared import SHARED
from richness._formulas.registry.similarity import AT_EQUAL_EFFORT, SIMILARITY, TURNOVER

MEASURES = SIMILARITY | ON_A_TREE

__all__ = [
    "AT_EQUAL_EFFORT",
    "CURVES",
    "LAWS",
    "MEASURES",
    "ON_A_TREE",
    "ON_A_TREE_AT_EQUAL_EFFORT",
    "RICHNESS",
    "SHARED",
    "SHARED_ON_A_TREE",
    "SIMILARITY",
    "TURNOVER",
    "Entry",
]
