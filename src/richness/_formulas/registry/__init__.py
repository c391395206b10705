"""Every estimator and measure, by its public name."""

from richness._formulas.registry.entry import Entry
from richness._formulas.registry.model_entries import CURVES, LAWS
from richness._formulas.registry.richness_entries import RICHNESS
from richness._formulas.registry.shared_entries import SHARED
from richness._formulas.registry.similarity_entries import SIMILARITY, TURNOVER

__all__ = ["CURVES", "LAWS", "RICHNESS", "SHARED", "SIMILARITY", "TURNOVER", "Entry"]
