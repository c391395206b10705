"""Rarefaction and extrapolation."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Literal

from richness._api.methods.common import Effort, MatrixType, Methods, Orders, Seed, TableType
from richness._citing.bibliography import cites
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.rarefaction import curves

Variance = Literal["jackknife", "colwell"]


class RarefactionMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("hurlbert1971 colwell2012 chao2014 chao_jost2015")
    @public
    def rarefy(
        self,
        effort: float | Iterable[float] | None = None,
        q: Orders = 0,
        knots: int = 40,
        *,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        variance: Variance = "jackknife",
    ) -> TableType:
        """Give the diversity to be expected of a smaller or a larger sample.

        Past twice the effort, richness runs low and its interval is too narrow. Use
        :meth:`forecast` there.

        Parameters
        ----------
        {effort}
        q : number or list of numbers, default 0
            The order of the Hill number, from 0, which is richness. See :meth:`diversity`.
        knots : int, default 40
            The most points on a default curve.
        {level, small_sample, n_boot, seed}
        variance : {"jackknife", "colwell"}, default "jackknife"
            The error without ``n_boot``. ``"jackknife"`` describes a new sample of the same effort
            from the same assemblage. ``"colwell"`` is equation (24) of Chao and Chiu, from Colwell
            et al. (2012). It draws the species themselves afresh, so it is far larger at small
            efforts, and it is NaN unless ``q`` is 0.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, effort, method, coverage, estimate, se, lower, upper, note``.
            ``method`` is ``rarefied``, ``observed`` or ``extrapolated``. Default efforts differ
            by site, so in a Dataset they are a variable along the dimension ``knot``.

        Raises
        ------
        {InputError/counts, InputError/variance, LimitError/curves}

        See Also
        --------
        standardize : One point for each site, at equal coverage or effort.
        forecast : The species that many times the effort will find.
        rarefy_area : Richness against the area or time sampled.
        plot.rarefaction : Draw the curves.

        Examples
        --------
        >>> import richness
        >>> beetles = richness.datasets.beetles().richness.from_frequencies()
        >>> beetles.rarefy(237)[["site", "effort", "method", "estimate"]].round(1)
                    site  effort    method  estimate
        0     old growth   237.0  observed     112.0
        1  second growth   237.0  rarefied      70.2
        """
        method = partial(
            curves.rarefy,
            effort=None if effort is None else arguments.efforts(effort),
            q=arguments.orders(q),
            knots=arguments.knots(knots),
            settings=arguments.curve_settings(level, small_sample, n_boot, seed, variance),
        )
        return self._backend().by_site("rarefy", method)

    @cites("coleman1981 colwell2012")
    @public
    def rarefy_area(
        self,
        fraction: float | Iterable[float] | None = None,
        *,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        variance: Variance = "jackknife",
    ) -> TableType:
        """Give the richness to be expected in a part or a multiple of the area or time sampled.

        Parameters
        ----------
        fraction : number or list of numbers, optional
            Of the sampled area, above 0. By default, 0.05 to 2 in steps of 0.05.
        {level, small_sample, n_boot, seed}
        variance : {"jackknife", "colwell"}, default "jackknife"
            The error without ``n_boot``. ``"jackknife"`` describes a new sample from the same
            assemblage, with as many individuals, or units, as this one. ``"colwell"``, from Colwell
            et al. (2012), draws the species themselves afresh.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``fraction, method, estimate, se, lower, upper, note``.

        Raises
        ------
        {InputError/counts, InputError/variance, LimitError/curves}

        See Also
        --------
        rarefy : Diversity against the number of individuals or units.
        forecast : The species that more than twice the sample will find.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> counts = pd.Series({"ant": 1, "bee": 2, "wasp": 3})
        >>> counts.richness.rarefy_area([0.5, 1])[["fraction", "method", "estimate"]]
           fraction    method  estimate
        0       0.5  rarefied     2.125
        1       1.0  observed     3.000
        """
        given = [step / 20 for step in range(1, 41)] if fraction is None else fraction
        method = partial(
            curves.rarefy_area,
            fraction=arguments.numbers_of("fraction", given, lambda v: v > 0, "numbers above 0"),
            settings=arguments.curve_settings(level, small_sample, n_boot, seed, variance),
        )
        return self._backend().by_site("rarefy_area", method)

    @cites("chao_jost2012 chao2014")
    @public
    def standardize(
        self,
        coverage: float | Literal["common"] | None = None,
        effort: Effort = None,
        q: Orders = 0,
        *,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        variance: Variance = "jackknife",
    ) -> TableType:
        """Compare sites at equal coverage, or at equal effort (Chao and Jost 2012).

        Parameters
        ----------
        coverage : float or "common", optional
            Above 0 and at most 1. By default, the lowest coverage that a site of the group
            reaches at twice its effort, with a warning if that differs among the ``by`` groups.
            ``"common"`` takes the lowest of all groups, so that they can be compared.
        effort : number or "least", optional
            Compare at this effort instead, or at the survey's smallest above zero.
        q : number or list of numbers, default 0
            The order of the Hill number, from 0, which is richness. See :meth:`diversity`.
        {level, small_sample, n_boot, seed}
        variance : {"jackknife", "colwell"}, default "jackknife"
            The error without ``n_boot``. ``"jackknife"`` describes a new sample from the same
            assemblage, and allows for its needing another effort to reach the coverage.
            ``"colwell"``, from Colwell et al. (2012), does not allow for that, and is NaN unless
            ``q`` is 0.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, effort, method, coverage, estimate, se, lower, upper, note``, with one
            row for a site and a ``q``. A coverage that a site never reaches gives NaN and the note
            ``undefined``; one that it passes at an effort of 1 gives that effort and the note
            ``clipped``.

        Raises
        ------
        InputError
            If both ``coverage`` and ``effort`` are given.
        {InputError/counts, InputError/variance, LimitError/curves}

        See Also
        --------
        rarefy : The whole curve of each site.
        compare : Test whether groups of sites differ at equal coverage.
        plot.standardized : Draw these values.

        Examples
        --------
        >>> import richness
        >>> beetles = richness.datasets.beetles().richness.from_frequencies()
        >>> beetles.standardize()[["site", "effort", "coverage", "estimate"]].round(2)
                    site  effort  coverage  estimate
        0     old growth  474.00      0.72    186.68
        1  second growth   84.68      0.72     40.22
        """
        settings = arguments.curve_settings(level, small_sample, n_boot, seed, variance)
        orders = arguments.orders(q)
        if effort is None:
            target = arguments.coverage(coverage, "common")
            method = partial(curves.standardize, coverage=target, q=orders, settings=settings)
            return self._at_coverage("standardize", method, target)
        one = arguments.efforts(self._at_equal_effort(settings, effort, coverage).effort)
        method = partial(curves.rarefy, effort=one, q=orders, knots=1, settings=settings)
        return self._backend().by_site("standardize", method)

    @cites("chao_chiu2012")
    @public
    def effort_needed(self, fraction: float = 0.95, *, small_sample: bool = True) -> TableType:
        """Find the total effort at which a share of the estimated species will have been seen.

        It follows the curve of :meth:`rarefy`, which levels off too soon past twice the effort.
        For what so much more effort will find, use :meth:`forecast`.

        Parameters
        ----------
        fraction : float, default 0.95
            Of the ``chao`` estimate; above 0 and at most 1.
        {small_sample}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``effort`` so far, ``needed`` in all, and ``note``. The curve only approaches
            the estimate, so a fraction of 1 gives NaN while any species is unseen.

        Raises
        ------
        {InputError/counts}

        See Also
        --------
        completeness : The share that has been found so far.
        rarefy : The species to be expected of up to twice the effort.
        forecast : The species that many times the effort will find.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.cottontails().richness.from_frequencies().effort_needed(0.9).round(1)
           effort  needed               note
        0      18    51.4  far_extrapolation
        """
        method = partial(
            curves.effort_needed,
            fraction=arguments.share("fraction", fraction),
            settings=arguments.settings(small_sample=small_sample),
        )
        return self._backend().by_site("effort_needed", method)
