"""Hill numbers, and the evenness and completeness that are made of them."""

from __future__ import annotations

from functools import partial
from typing import Literal

from richness._api.methods.common import MatrixType, Methods, Orders, Seed, TableType
from richness._citing.bibliography import cites
from richness._messages.reporting import public
from richness._methods import diversity
from richness._methods.common import arguments


class DiversityMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("hill1973 chao2013 chao_jost2015")
    @public
    def diversity(
        self,
        q: Orders = (0, 1, 2),
        *,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
    ) -> TableType:
        """Estimate each site's Hill numbers: its effective numbers of species.

        Parameters
        ----------
        q : number or list of numbers, default (0, 1, 2)
            The order, from 0. The higher it is, the less the rare species count: 0 is richness,
            1 the exponential of Shannon entropy, and 2 inverse Simpson.
        level : float, default 0.95
            The confidence level of the intervals. For ``q`` of 0 the interval is that of ``chao``,
            a lower bound. For other orders the error describes a new sample from the same
            assemblage. From 0 to 1 the interval changes gradually from the one to the other.
        {small_sample, n_boot, seed}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, observed, estimate, se, lower, upper, note``. An order of at least the
            site's largest count plus 1 has no estimate, and the note ``undefined``.

        Raises
        ------
        {InputError/counts, LimitError/curves}

        See Also
        --------
        standardize : Hill numbers at equal coverage, for comparing sites.
        evenness : How equally common the species are.
        plot.profile : Draw the Hill numbers against ``q``.

        Examples
        --------
        >>> import richness
        >>> plants = richness.datasets.appalachian_plants().richness.from_frequencies()
        >>> plants.diversity()[["q", "observed", "estimate"]].round(1)
           q  observed  estimate
        0  0     188.0     241.1
        1  1      96.9     110.7
        2  2      54.8      57.9
        """
        settings = arguments.settings(level, small_sample, n_boot, seed)
        method = partial(diversity.diversity, q=arguments.orders(q), settings=settings)
        return self._backend().by_site("diversity", method)

    @cites("chao2020")
    @public
    def completeness(
        self,
        q: Orders = (0, 1, 2),
        *,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
    ) -> TableType:
        """Estimate the share of each site's diversity that its sample found.

        Parameters
        ----------
        q : number or list of numbers, default (0, 1, 2)
            At 0 it is the share of the species, by ``chao``, and so an upper bound. At 1 it is
            the share of the individuals, which is the coverage. Above, common species weigh more.
        {level, small_sample, n_boot/new_sample, seed}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, estimate, se, lower, upper, note``.

        Raises
        ------
        {InputError/counts, LimitError/curves}

        See Also
        --------
        summary : Each site's coverage, beside its counts.
        effort_needed : The effort that would find a given share of the species.

        Examples
        --------
        >>> import richness
        >>> plants = richness.datasets.appalachian_plants().richness.from_frequencies()
        >>> plants.completeness()[["q", "estimate"]].round(2)
           q  estimate
        0  0      0.78
        1  1      0.94
        2  2      1.00
        """
        settings = arguments.settings(level, small_sample, n_boot, seed)
        method = partial(diversity.completeness, q=arguments.orders(q), settings=settings)
        return self._backend().by_site("completeness", method)

    @cites("chao_ricotta2019 pielou1966")
    @public
    def evenness(
        self,
        q: Orders = (1, 2),
        *,
        index: int = 3,
        coverage: float | Literal["common", "observed"] | None = None,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
    ) -> TableType:
        """Measure how equally common each site's species are, from 0 to 1.

        It places the Hill number of order ``q`` between 1 and the richness. Richness grows with
        sampling, so both are taken at one coverage.

        Parameters
        ----------
        q : number or list of numbers, default (1, 2)
            The order. Every site has an evenness of 1 at 0.
        index : {1, 2, 3, 4, 5}, default 3
            The class of Chao and Ricotta (2019). Class 3 is (Hill number − 1)/(richness − 1).
            Class 5 is the ratio of their logarithms, and Pielou's J at ``q=1``.
        coverage : float, "common" or "observed", optional
            Above 0 and at most 1. By default, the lowest coverage that a site of the group reaches
            at twice its effort. ``"common"`` takes the lowest of all groups. ``"observed"`` takes
            the samples as they are, and so accepts cover and biomass too.
        {level, small_sample, n_boot/new_sample, seed}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, coverage, estimate, se, lower, upper, note``. A site with one species
            has the note ``undefined``.

        Raises
        ------
        InputError
            If an argument cannot be used, or the counts are not whole numbers and ``coverage`` is
            not ``"observed"``.
        {LimitError/curves}

        See Also
        --------
        diversity : The Hill numbers of the whole assemblage.
        standardize : The Hill numbers at one coverage, of which evenness is made.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> counts = pd.Series({"ant": 2, "bee": 1, "wasp": 1})
        >>> counts.richness.evenness(1, index=5, coverage="observed")["estimate"].round(3).item()
        0.946
        """
        target = arguments.coverage(coverage, "common", "observed")
        wanted = "1, 2, 3, 4 or 5"
        method = partial(
            diversity.evenness,
            q=arguments.orders(q),
            index=int(arguments.number("index", index, lambda v: v in (1, 2, 3, 4, 5), wanted)),
            coverage=target,
            settings=arguments.settings(level, small_sample, n_boot, seed),
        )
        return self._at_coverage("evenness", method, target)
