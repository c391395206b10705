"""``survey.plot``."""

from __future__ import annotations

from richness._api.between_site_plots import BetweenSitePlots
from richness._api.curve_plots import CurvePlots
from richness._api.estimate_plots import EstimatePlots


class Plots(CurvePlots, EstimatePlots, BetweenSitePlots):
    """Plots of a survey's results; they need the ``plot`` extra.

    Each returns a matplotlib Axes or, if ``by`` or a list makes panels, an array of them.
    """
