"""The sites as points."""

from __future__ import annotations

from functools import partial
from typing import Literal

from richness._api.methods.common import Effort, MatrixType, Methods, Seed, TableType
from richness._citing.bibliography import cites
from richness._messages.reporting import public
from richness._methods import ordination
from richness._methods.between_sites import distances
from richness._methods.common import arguments


class OrdinationMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("gower1966 kruskal1964")
    @public
    def ordinate(
        self,
        measure: str = "horn",
        *,
        method: Literal["pcoa", "nmds"] = "pcoa",
        axes: int = 2,
        seed: Seed = None,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> TableType:
        """Place the sites on a few axes, so that similar ones lie near each other.

        It starts from :meth:`distance_matrix`. Each group of ``by`` is an ordination of its own;
        for one of them all, call :meth:`ungroup` first.

        Parameters
        ----------
        measure : str, default "horn"
            One name from :func:`richness.estimators`.
        method : {"pcoa", "nmds"}, default "pcoa"
            Principal coordinates keep the distances as well as they can. Non-metric
            multidimensional scaling keeps only their order. It takes the best of the principal
            coordinates and 50 random starts, or 20 for more than 200 sites.
        axes : int, default 2
            How many coordinates each site gets.
        {seed, effort/similarity, coverage/similarity}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``axis_1, axis_2``, then ``explained_1, explained_2`` or, for ``"nmds"``,
            ``stress``; and ``note``. ``explained_1`` is the first eigenvalue's share of the
            positive ones, and ``stress`` is Kruskal's stress 1, from 0 to 1. A site that is empty,
            or too small for the measure or the effort, has NaN and a note, with a warning.

        Raises
        ------
        InputError
            If there are more axes than sites, or the survey is frequency counts or one pooled site.
        {InputError/measure, LimitError/pairs}

        See Also
        --------
        plot.ordination : Draw the first two axes.
        compare_composition : Test whether groups of sites differ.

        Notes
        -----
        A stress near 0 seldom means a good picture. A few sites, or clusters that share little,
        can keep their order in many arrangements. Use principal coordinates for those.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.simulate_survey(sites=4).richness.ordinate().round(2)
            site  axis_1  axis_2  explained_1  explained_2 note
        0  site1   -0.28   -0.12         0.62         0.24
        1  site2   -0.14    0.10         0.62         0.24
        2  site3    0.13    0.17         0.62         0.24
        3  site4    0.28   -0.15         0.62         0.24
        """
        scaling = ordination.Scaling.of(method, axes, seed)
        settings = self._at_equal_effort(arguments.settings(), effort, coverage)
        chosen = distances.measure_of(measure, settings)
        ordinate = partial(ordination.ordinate, measure=chosen, scaling=scaling)
        return self._backend().of_all_sites(ordinate)
