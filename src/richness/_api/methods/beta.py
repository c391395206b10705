"""Beta diversity: the regions of a Venn diagram, alpha and gamma, and turnover."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

from richness._api.methods.common import MatrixType, Methods, Names, Orders, Seed, Sites, TableType
from richness._citing.bibliography import cites
from richness._formulas.beta.turnover import PARTS
from richness._formulas.registry import TURNOVER
from richness._messages.errors import InputError, cannot_be_used
from richness._messages.quoting import suggestion
from richness._messages.reporting import public
from richness._methods.beta import overlap
from richness._methods.beta.partition import Partition, coverages_within_reach, partition
from richness._methods.beta.turnover import OF_SPECIES, Turnover
from richness._methods.between_sites import results
from richness._methods.common import arguments
from richness._methods.common.chosen_sites import SetChoice


class BetaMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("pan2009")
    @public
    def overlap(
        self, estimator: Names = "chao", *, sites: Sites = None, small_sample: bool = True
    ) -> TableType:
        """Count the species in each region of a Venn diagram, as observed and as estimated.

        A region holds the species that are at exactly these of the chosen sites, and at no other.

        Parameters
        ----------
        estimator : {"chao", "ensemble"} or list of those, default "chao"
            For each site, and for the species that each subset of the sites shares.
        sites : list of labels, optional
            Up to eight. By default, all those of the group.
        {small_sample}

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, ``sites, estimator, observed, estimate, note``, with the single
            sites first. ``sites`` is a tuple or, in a Dataset, text such as ``"a + b"``.

        Raises
        ------
        InputError
            If there are more than eight sites.
        {InputError/counts, InputError/sites}
        LimitError
            If the groups together have more regions than the option ``max_combinations``.
        {LimitError/subsets}

        See Also
        --------
        shared_multisite : The species at all of some sites, with an interval.
        plot.overlap : Draw the regions.

        Notes
        -----
        The subsets are estimated apart, so their differences can give a negative region. Then
        the nearest possible diagram is taken, and the regions that moved have the note
        ``clipped``. A region's estimate may be below its observed number, since a species seen at
        one site alone may have been missed at another. A site with no estimate counts as it was
        observed, and its regions are NaN.

        The errors of many regions add up. If their sum is above the upper 95% limit of the same
        estimator for the pooled sites, every region has the note ``exceeds_pool``.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 1, 2, 5, 0], "b": [0, 0, 3, 3, 4]}, list("vwxyz"))
        >>> table.richness.from_wide("index").overlap().round(1)
            sites estimator  observed  estimate note
        0    (a,)      chao         2       3.8
        1    (b,)      chao         1       1.0
        2  (a, b)      chao         2       2.0
        """
        choice = arguments.names("estimator", estimator, overlap.ESTIMATORS)
        settings = arguments.settings(small_sample=small_sample)
        method = partial(overlap.overlap, estimator=choice, sites=sites, settings=settings)
        return self._backend().by_group(method)

    @cites("chao2023")
    @public
    def partition(
        self,
        q: Orders = (0, 1, 2),
        *,
        coverage: float | Literal["common", "observed"] | None = None,
        effort: float | None = None,
        sites: Sites = None,
        order: int | None = None,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        draws: int | None = None,
    ) -> TableType:
        """Split the diversity of several sites into alpha, beta and gamma.

        Gamma is the Hill number of the sites pooled, alpha is that of an average site, and beta
        is their ratio: from 1 for identical sites to their number for wholly different ones.
        Sites with more individuals weigh more.

        Parameters
        ----------
        q : number or list of numbers, default (0, 1, 2)
            The order of the Hill numbers; 0 is richness.
        coverage : float, "common" or "observed", optional
            At which to take alpha and gamma; 1 gives their asymptotes. By default, for each set,
            the highest that both reach within twice the effort. ``"common"`` is the lowest of
            those, so that sets and groups can be compared. ``"observed"`` takes the samples as
            they are, and so accepts cover and biomass too.
        effort : number, optional
            Give alpha and gamma alone, at this effort: individuals over all the sites, or units.
        {sites/sets, order, draws, level, small_sample}
        n_boot : int, default 0
            Take the standard errors from this many bootstrap replicates. With 0 there are none.
        {seed}

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, ``sites, q, coverage, component, estimate, se, lower, upper,
            note``. ``component`` is ``alpha``, ``beta``, ``gamma``, or a dissimilarity that takes
            beta to the range from 0 to 1: ``1-C`` (of Sørensen's type), ``1-U`` (of Jaccard's),
            ``1-V`` or ``1-S``. ``sites`` is a tuple or, in a Dataset, text such as ``"a + b"``.

        Raises
        ------
        InputError
            If both ``coverage`` and ``effort`` are given, or an argument cannot be used. If the
            counts are not whole numbers and ``coverage`` is not ``"observed"``. For incidence, if
            the table lacks each unit's records, or the sites have different units.
        {InputError/sites, LimitError/sets, LimitError/curves}

        See Also
        --------
        similarity_multisite : How alike several sites are, from 0 to 1.
        turnover_multisite : Their dissimilarity split into turnover and nestedness.
        diversity : The Hill numbers of each site.

        Notes
        -----
        For incidence, the sites must have the same sampling units, matched by their labels.

        As observed, an empty site counts as a site with no species, and the rows have the note
        ``with_empty_site``. Otherwise it has no coverage, and its set has no value.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 6, 0], "b": [0, 3, 2, 5]}, list("wxyz"))
        >>> rows = table.richness.from_wide("index").partition(0, coverage="observed")
        >>> rows[["component", "estimate"]].round(2).head(5)
          component  estimate
        0     alpha      3.00
        1      beta      1.33
        2     gamma      4.00
        3       1-C      0.33
        4       1-U      0.50
        """
        asked = Partition(
            q=arguments.orders(q),
            coverage=arguments.coverage(coverage, "common", "observed"),
            effort=None if effort is None else arguments.one_effort(effort, coverage),
            settings=arguments.settings(level, small_sample, n_boot, seed),
        )
        choice = SetChoice.of(sites, order, draws, seed)
        reach = partial(coverages_within_reach, choice=choice, asked=asked)
        method = partial(partition, choice=choice, asked=asked)
        return self._backend().by_group(method, reach if asked.needs_reach else None)

    @cites("baselga2010 baselga2012 baselga2013")
    @public
    def turnover_pairs(
        self,
        family: Names = "sorensen",
        *,
        corrected: bool = False,
        sites: Sites = None,
        against: Sites = None,
        small_sample: bool = True,
        pairs: Any = None,
    ) -> TableType:
        """Split each pair's dissimilarity into turnover and nestedness.

        Turnover comes from species that replace one another, and nestedness from one site's
        having a part of the other's species.

        Parameters
        ----------
        {family, corrected, sites/pairs, against/pairs, pairs, small_sample}

        Returns
        -------
        DataFrame or Dataset
            The pair, ``family, turnover, nestedness, total, note``. The two parts add up to the
            total.

        Raises
        ------
        {InputError/family, InputError/sites, LimitError/pairs}

        See Also
        --------
        turnover_matrix : One of the parts, as a matrix.
        turnover_multisite : The parts for three or more sites together.
        similarity_pairs : Other measures, with intervals.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 6, 2], "b": [0, 0, 2, 5]}, list("wxyz"))
        >>> table.richness.from_wide("index").turnover_pairs("jaccard")
          site_1 site_2   family  turnover  nestedness  total note
        0      a      b  jaccard       0.0         0.5    0.5
        """
        method = partial(results.pairs, measure=_turnover(family, corrected, small_sample))
        return self._of_pairs("turnover_pairs", method, sites, against, pairs)

    @cites("baselga2010 baselga2012 baselga2017")
    @public
    def turnover_multisite(
        self,
        family: Names = "sorensen",
        *,
        corrected: bool = False,
        sites: Sites = None,
        order: int | None = None,
        small_sample: bool = True,
        draws: int | None = None,
        seed: Seed = None,
    ) -> TableType:
        """Split the dissimilarity of several sites, taken together, into turnover and nestedness.

        Parameters
        ----------
        {family, corrected, sites/sets, order, draws, seed, small_sample}

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, ``sites, family, turnover, nestedness, total, note``. ``sites`` is a
            tuple or, in a Dataset, text such as ``"a + b"``.

        Raises
        ------
        {InputError/family, InputError/sites, LimitError/sets}
        LimitError
            If ``corrected`` needs more pairs of sites than the option ``max_pairs``.

        See Also
        --------
        turnover_pairs : The parts for each pair, and what they mean.
        partition : Alpha, beta and gamma diversity.

        Notes
        -----
        ``total`` is betapart's, and grows with the number of sites, so compare only sets of one
        size. For more than two sites it is not 1 less ``similarity_multisite("sorensen")``.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 0], "b": [0, 3, 2], "c": [4, 1, 0]}, list("xyz"))
        >>> table.richness.from_wide("index").turnover_multisite()
               sites    family  turnover  nestedness  total note
        0  (a, b, c)  sorensen       0.4         0.0    0.4
        """
        measure = _turnover(family, corrected, small_sample)
        choice = SetChoice.of(sites, order, draws, seed)
        method = partial(results.multisite, choice=choice, measure=measure, as_text=True)
        return self._backend().by_group(method)

    @cites("baselga2010 baselga2012 baselga2013")
    @public
    def turnover_matrix(
        self,
        part: Literal["turnover", "nestedness", "total"] = "turnover",
        *,
        family: str = "sorensen",
        corrected: bool = False,
        sites: Sites = None,
        against: Sites = None,
        small_sample: bool = True,
    ) -> MatrixType:
        """Give one column of :meth:`turnover_pairs` as a matrix.

        Parameters
        ----------
        part : {"turnover", "nestedness", "total"}, default "turnover"
            The dissimilarity from species that replace one another, that from one site's having a
            part of the other's species, or their sum.
        family : str, default "sorensen"
            ``"sorensen"`` or ``"jaccard"``, which count species; or ``"bray_curtis"`` or
            ``"ruzicka"``, which count individuals.
        {corrected, sites/matrix, against/matrix, small_sample}

        Returns
        -------
        DataFrame or DataArray
            Exactly symmetric, with 0 on the diagonal.

        Raises
        ------
        {InputError/family}
        {InputError/sites, InputError/matrix, LimitError/pairs}

        See Also
        --------
        turnover_pairs : All the parts, with notes.
        distance_matrix : Other dissimilarities, as a matrix.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 6, 2], "b": [0, 0, 2, 5]}, list("wxyz"))
        >>> table.richness.from_wide("index").turnover_matrix("nestedness", family="jaccard")
        site    a    b
        site
        a     0.0  0.5
        b     0.5  0.0
        """
        if not (isinstance(part, str) and part in PARTS):
            remedy = f"Choose one of {', '.join(PARTS)}, and give the family with family=."
            raise cannot_be_used("part", part, (suggestion(part, PARTS) + " " + remedy).lstrip())
        measure = _turnover(family, corrected, small_sample, part)
        method = partial(results.matrix, measure=measure)
        return self._backend().matrix("turnover_matrix", method, sites, against)


def _turnover(family: Any, corrected: Any, small_sample: Any, part: str | None = None) -> Turnover:
    """``part`` is given for a matrix."""
    choice = arguments.names("family", family, TURNOVER, one=part is not None)
    corrected = arguments.flag("corrected", corrected)
    of_individuals = [name for name in choice.values if name not in (*OF_SPECIES, "all")]
    if corrected and of_individuals:
        raise InputError.of(
            "bad_argument",
            f"The family {of_individuals[0]!r} counts individuals, and has no correction for "
            "unseen species.",
            "Leave out corrected=, or use the family 'sorensen' or 'jaccard'.",
        )
    settings = arguments.settings(small_sample=small_sample)
    return Turnover(choice, settings, corrected, part or "turnover")
