"""Descriptions of each site's sample, with nothing estimated."""

from __future__ import annotations

from richness._api.methods.common import MatrixType, Methods, TableType
from richness._citing.bibliography import cites
from richness._messages.reporting import public
from richness._methods import summary


class SummaryMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("good1953 chao_jost2012 fisher1943 faith1992")
    @public
    def summary(self) -> TableType:
        """Describe each site's sample.

        Returns
        -------
        DataFrame or Dataset
            The keys; ``effort`` (individuals, or sampling units); ``total`` (the sum of the
            counts); ``observed`` species; ``f1`` and ``f2`` (those seen once and twice);
            ``coverage`` (the estimated share of the assemblage that belongs to observed species);
            ``cv`` (how unequal the species are); and ``fisher_alpha``, for abundance. After
            :meth:`phylogenetic`, also ``faith_pd``: the length of the branches between the site's
            species and the tree's root.

        Raises
        ------
        InputError
            If the counts are not whole numbers. With a tree they need not be, and the columns that
            need whole counts are then blank.

        See Also
        --------
        frequency_counts : The numbers of species seen once, twice, and so on.
        estimate : The number of species, seen or not.
        diagnostics : The warnings about the table.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.beetles().richness.from_frequencies().summary().round(2)
                    site  effort  total  observed  f1  f2  coverage    cv  fisher_alpha
        0     old growth     237    237       112  84  10      0.65  2.45         82.99
        1  second growth     976    976       140  70  17      0.93  2.02         44.78
        """
        return self._backend().by_site("summary", summary.summary)

    @public
    def frequency_counts(self) -> TableType:
        """Count the species that were seen once, twice, and so on.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``k`` and ``f``: ``f`` species were seen ``k`` times. A DataFrame has no
            rows where ``f`` is 0.

        Raises
        ------
        InputError
            If the counts are not whole numbers.

        See Also
        --------
        summary : Each site's effort, observed species and coverage.
        plot.frequencies : Draw these counts.
        pandas.DataFrame.richness.from_frequencies : Make a survey from such counts.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> pd.Series({"ant": 1, "bee": 1, "wasp": 5}).richness.frequency_counts()
           k  f
        0  1  2
        1  5  1
        """
        return self._backend().by_site("frequency_counts", summary.frequency_counts)
