"""Hill numbers, and what is made of them."""

from __future__ import annotations

from functools import partial
from typing import Literal

from richness._api.common import Groups, MatrixType, Methods, Orders, Seed, TableType
from richness._citing.cited_methods import cites
from richness._methods import arguments, profiles, treatments
from richness._reporting import public
from richness._results.labelling import labelled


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
        level, small_sample, n_boot, seed
            As for :meth:`estimate`. For ``q`` of 0 the interval is that of ``chao``, a lower
            bound. For other orders the error describes a new sample from the same assemblage.
            From 0 to 1 the interval changes gradually from the one to the other.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, observed, estimate, se, lower, upper, note``. An order of at least the
            site's largest count plus 1 has no estimate, and the note ``undefined``.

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
        method = partial(profiles.diversity, q=arguments.orders(q), settings=settings)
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
        level, small_sample, n_boot, seed
            As for :meth:`rarefy`.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, estimate, se, lower, upper, note``.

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
        method = partial(profiles.completeness, q=arguments.orders(q), settings=settings)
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
            As for :meth:`standardize`. ``"observed"`` takes the samples as they are, and so
            accepts cover and biomass too.
        level, small_sample, n_boot, seed
            As for :meth:`rarefy`.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``q, coverage, estimate, se, lower, upper, note``. A site with one species
            has the note ``undefined``.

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
            profiles.evenness,
            q=arguments.orders(q),
            index=int(arguments.number("index", index, lambda v: v in (1, 2, 3, 4, 5), wanted)),
            coverage=target,
            settings=arguments.settings(level, small_sample, n_boot, seed),
        )
        return self._at_coverage("evenness", method, target)

    @cites("chao_jost2012 welch1947 holm1979")
    @public
    def compare(
        self,
        groups: Groups,
        q: Orders = 0,
        *,
        coverage: float | Literal["common"] | None = None,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
    ) -> TableType:
        """Test whether groups of sites, such as treatments, differ in diversity.

        The sites are the replicates. Each is brought to one coverage, as by :meth:`standardize`,
        and each pair of groups gets Welch's interval and test for the difference of their means.

        Parameters
        ----------
        groups : mapping or Series by site, or name
            Each site's group. A name is that of a ``by`` column or, for an array, of a broadcast
            dimension or a coordinate.
        q : number or list of numbers, default 0
            The order of the Hill number; 0 is richness.
        coverage : float, optional
            By default, the lowest that any site of the whole survey reaches at twice its effort.
        level, small_sample
            As for :meth:`estimate`.
        n_boot, seed
            As for :meth:`rarefy`. They matter only to a group of one site.

        Returns
        -------
        DataFrame or Dataset
            The other ``by`` columns, ``group_1, group_2, q, coverage, n_1, n_2, mean_1, mean_2,
            estimate, se, lower, upper, note, p_value, p_holm``. ``estimate`` is ``mean_2 -
            mean_1``, and ``n_1`` and ``n_2`` count the sites that have a value. ``p_holm`` allows
            for the number of pairs of groups, at each ``q`` and in each cell of ``by``. A
            DataFrame has each pair once, and a Dataset in both orders.

        Notes
        -----
        The test takes the sites to be independent, and warns if one is in several groups. A
        group of one site has only that site's sampling error, and the note ``no_replicates``: the
        test is then about that site, and not about its treatment. Where most sites of a group have
        no singleton, the note is ``no_singletons``: coverage then does not allow for effort.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_survey(sites=6, species=[150] * 3 + [90] * 3)
        >>> grazing = {f"site{i}": "fenced" if i <= 3 else "grazed" for i in range(1, 7)}
        >>> rows = records.richness.compare(grazing)
        >>> rows[["group_1", "group_2", "n_1", "n_2", "estimate", "lower", "upper"]].round()
          group_1 group_2  n_1  n_2  estimate  lower  upper
        0  fenced  grazed    3    3     -45.0  -68.0  -22.0
        """
        orders = arguments.orders(q)
        target = arguments.coverage(coverage, "common")
        settings = arguments.settings(level, small_sample, n_boot, seed)
        table = self._backend().table("compare")
        return labelled(*treatments.compare(table, groups, orders, target, settings))
