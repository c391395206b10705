"""Every estimator and measure, by its public name."""

from richness._formulas.registry.entry import Entry
from richness._formulas.registry.estimate import RICHNESS
from richness._formulas.registry.models import CURVES, LAWS
from richness._formulas.registry.shared import SHARED
from richness._formulas.registry.similarity import AT_EQUAL_EFFORT, SIMILARITY, TURNOVER

__all__ = [
    "AT_EQUAL_EFFORT",
    "CURVES",
    "LAWS",
    "RICHNESS",
    "SHARED",
    "SIMILARITY",
    "TURNOVER",
    "Entry",
]
