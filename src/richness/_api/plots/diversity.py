"""Plots of Hill numbers against their order."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from richness._api.methods.common import Groups, Orders, Sites
from richness._api.plots.source import PlotMethods, PlotSource
from richness._formulas.rarefaction import refined
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._plot import site_lines
from richness._plot.common.canvas import Look
from richness._plot.common.texts import at_coverage
from richness._stats.arrays import Array

FIRST_ORDERS = np.linspace(0, 3, 31)  # of a profile, before knots are added where it bends


class DiversityPlots(PlotMethods):
    @public
    def profile(
        self,
        quantity: Literal["diversity", "evenness", "completeness"] = "diversity",
        *,
        q: Orders | None = None,
        sites: Sites = None,
        hue: Groups | None = None,
        color: Any = None,
        figsize: tuple[float, float] | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Any:
        """Plot diversity, evenness or completeness against the order q.

        Parameters
        ----------
        quantity : {"diversity", "evenness", "completeness"}, default "diversity"
            The method whose result is drawn. Evenness is at one coverage for all panels.
        q : list of numbers, optional
            By default, from 0 to 3 in steps small enough for a true line.
        {sites, hue, color, figsize, ax}
        **options
            Those under Other Parameters.

        Returns
        -------
        {Axes}

        Other Parameters
        ----------------
        index : {1, 2, 3, 4, 5}, default 3
            For evenness: the class of Chao and Ricotta (2019). Class 3 is
            (Hill number − 1)/(richness − 1).
        coverage : float, "common" or "observed", default "common"
            For evenness: the coverage that the sites are brought to. ``"common"`` is the lowest
            that a site reaches at twice its effort. ``"observed"`` takes the samples as they are.
        {level, small_sample, n_boot, seed}

        Raises
        ------
        InputError
            If ``quantity`` is none of the three, or an order is negative. If an argument cannot be
            used, or there are more than 36 panels.
        {ImportError}

        See Also
        --------
        richness.Survey.diversity : The numbers that are drawn by default.
        richness.Survey.evenness : Those of evenness.
        richness.Survey.completeness : Those of completeness.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.beetles().richness.from_frequencies().plot.profile()
        """
        arguments.word("quantity", quantity, "diversity", "evenness", "completeness")
        source = self._source(sites, hue)
        if quantity == "evenness" and options.get("coverage") is None:
            options["coverage"] = "common"
        q = _smooth_orders(source, quantity, options) if q is None else q
        result = getattr(source.survey, quantity)(q, **options)
        label = (source.counted or quantity).capitalize()
        if quantity == "evenness" and options["coverage"] != "observed":
            label += f" {at_coverage(result['coverage'].min())}"
        look = Look(color, figsize, ax)
        arranged = source.arranged(result)
        return site_lines.estimated_and_observed(arranged, look, "q", "Order q", label)


def _smooth_orders(source: PlotSource, quantity: str, options: dict[str, Any]) -> Array:
    method = getattr(source.survey, quantity)
    plain = {name: value for name, value in options.items() if name not in ("n_boot", "seed")}

    def trace(_: Array, q: Array) -> tuple[Array, Array]:
        values = method(q, **plain).filter(["estimate", "observed"]).to_numpy()
        by_site = values.reshape(len(source.labels), len(q), -1)[source.is_chosen]
        return q, by_site.transpose(1, 0, 2).reshape(len(q), -1)

    return refined(trace, np.zeros(len(FIRST_ORDERS), int), FIRST_ORDERS, whole=False)[1]
