"""``survey.plot``: a module for each subject, over the drawing in ``_plot``."""

from __future__ import annotations

from richness._api.plots.beta import BetaPlots
from richness._api.plots.compare import ComparePlots
from richness._api.plots.diversity import DiversityPlots
from richness._api.plots.estimate import EstimatePlots
from richness._api.plots.forecast import ForecastPlots
from richness._api.plots.ordination import OrdinationPlots
from richness._api.plots.rarefaction import RarefactionPlots
from richness._api.plots.similarity import SimilarityPlots
from richness._api.plots.summary import SummaryPlots


class Plots(
    SummaryPlots,
    EstimatePlots,
    DiversityPlots,
    RarefactionPlots,
    ForecastPlots,
    ComparePlots,
    SimilarityPlots,
    OrdinationPlots,
    BetaPlots,
):
    """Plots of a survey's results; they need the ``plot`` extra.

    Each returns a matplotlib Axes or, if ``by`` or a list makes panels, an array of them.
    """
