"""Similarity and distance."""

from __future__ import annotations

from functools import partial
from typing import Any

from richness._api.methods.common import Effort, MatrixType, Methods, Names, Seed, Sites, TableType
from richness._citing.bibliography import cites
from richness._formulas.registry import MEASURES
from richness._formulas.settings import Settings
from richness._messages.reporting import public
from richness._methods.between_sites import results
from richness._methods.between_sites.nearest import Nearest
from richness._methods.common import arguments
from richness._methods.common.chosen_sites import SetChoice
from richness._methods.similarity import Similarity


class SimilarityMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("chao2005 chao_chiu2016 hu2021")
    @public
    def similarity_pairs(
        self,
        measure: Names = "chao_jaccard",
        *,
        sites: Sites = None,
        against: Sites = None,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        pairs: Any = None,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> TableType:
        """Measure how alike each pair of sites is, from 0 to 1.

        The default is the abundance-based Jaccard index of Chao et al. (2005), which allows for
        shared species that were missed.

        Parameters
        ----------
        measure : str or list of str, default "chao_jaccard"
            Names from :func:`richness.estimators`, or ``"all"``.
        {sites/pairs, against/pairs, pairs, level, small_sample, n_boot/similarity, seed}
        {effort/similarity, coverage/similarity}

        Returns
        -------
        DataFrame or Dataset
            The pair, ``measure, estimate, se, lower, upper, note``.

        Raises
        ------
        {InputError/measure, InputError/sites, LimitError/pairs, LimitError/bootstrap}

        See Also
        --------
        richness.estimators : Every measure, with what it needs and our advice.
        similarity_matrix : The values alone, as a matrix.
        similarity_multisite : One value for three or more sites.
        turnover_pairs : Dissimilarity split into turnover and nestedness.

        Notes
        -----
        A DataFrame has each pair once, even if both its sites are in both ``sites`` and
        ``against``. So a site's pairs are not all under ``site_1``. For each site's most similar
        ones, use :meth:`nearest`.

        The interval of an observed measure, such as ``jaccard`` or ``bray_curtis``, is about the
        sample and not the assemblage, and has the note ``sample_only``. It shows what other
        samples of this size would give, and seldom holds the sites' true similarity.

        The interval of a corrected measure is about the assemblages. It allows for the bias that
        the correction leaves, so it need not be centred on the estimate.

        With ``effort`` or ``coverage``, the interval is about the value that the assemblages give
        at that effort.

        After :meth:`phylogenetic`, name ``"unifrac"``, ``"phylosor"``,
        ``"weighted_unifrac_normalized"`` or ``"generalized_unifrac"``. Each is a similarity here,
        so ``unifrac`` is 1 minus the UniFrac distance.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 6, 0], "b": [0, 3, 2, 5]}, list("wxyz"))
        >>> survey = table.richness.from_wide("index")
        >>> survey.similarity_pairs(["jaccard", "bray_curtis"])[["measure", "estimate"]]
               measure  estimate
        0      jaccard       0.5
        1  bray_curtis       0.5
        """
        settings = arguments.settings(level, small_sample, n_boot, seed)
        chosen = Similarity(
            arguments.names("measure", measure, MEASURES),
            self._at_equal_effort(settings, effort, coverage),
        )
        method = partial(results.pairs, measure=chosen)
        return self._of_pairs("similarity_pairs", method, sites, against, pairs)

    @cites("chao2008 chao_chiu2016")
    @public
    def similarity_multisite(
        self,
        measure: Names = "sorensen_est",
        sites: Sites = None,
        order: int | None = None,
        *,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        draws: int | None = None,
    ) -> TableType:
        """Measure how alike several sites are, taken together.

        Parameters
        ----------
        measure : str or list of str, default "sorensen_est"
            Names from :func:`richness.estimators`, or ``"all"``. Those that start with
            ``abundance_`` or ``chao_`` take two sites only, as do those on a tree.
        {sites/sets, order, draws, level, small_sample, n_boot/similarity, seed}

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, ``sites`` (a tuple), and ``measure, estimate, se, lower, upper,
            note``.

        Raises
        ------
        {InputError/measure, InputError/sites, InputError/two_sites}
        {LimitError/sets, LimitError/bootstrap}

        See Also
        --------
        similarity_pairs : One value for each pair, and what the intervals mean.
        partition : Alpha, beta and gamma diversity.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 0], "b": [0, 3, 2], "c": [4, 1, 0]}, list("xyz"))
        >>> survey = table.richness.from_wide("index")
        >>> survey.similarity_multisite("sorensen")[["sites", "estimate"]]
               sites  estimate
        0  (a, b, c)      0.75
        """
        chosen = Similarity(
            arguments.names("measure", measure, MEASURES),
            arguments.settings(level, small_sample, n_boot, seed),
        )
        choice = SetChoice.of(sites, order, draws, seed)
        return self._backend().by_group(partial(results.multisite, choice=choice, measure=chosen))

    @cites("chao2005 chao_chiu2016 hu2021")
    @public
    def similarity_matrix(
        self,
        measure: str = "chao_jaccard",
        *,
        sites: Sites = None,
        against: Sites = None,
        small_sample: bool = True,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> MatrixType:
        """Give the values of :meth:`similarity_pairs` as a matrix.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name from :func:`richness.estimators`.
        {sites/matrix, against/matrix, small_sample, effort/similarity, coverage/similarity}

        Returns
        -------
        DataFrame or DataArray
            Exactly symmetric, with 1 on the diagonal. Where a cell is NaN,
            :meth:`similarity_pairs` has the note that says why.

        Raises
        ------
        {InputError/measure}
        {InputError/sites, InputError/matrix, LimitError/pairs}

        See Also
        --------
        similarity_pairs : The same values, with intervals and notes.
        distance_matrix : 1 minus these values.
        plot.similarity : Draw the matrix.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 3, 6, 0], "b": [0, 3, 2, 5]}, list("wxyz"))
        >>> table.richness.from_wide("index").similarity_matrix("jaccard")
        site    a    b
        site
        a     1.0  0.5
        b     0.5  1.0
        """
        settings = self._at_equal_effort(
            arguments.settings(small_sample=small_sample), effort, coverage
        )
        return self._square("similarity_matrix", measure, sites, against, settings)

    @cites("chao2005 chao_chiu2016 hu2021")
    @public
    def distance_matrix(
        self,
        measure: str = "chao_jaccard",
        *,
        sites: Sites = None,
        against: Sites = None,
        small_sample: bool = True,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> MatrixType:
        """Give 1 minus :meth:`similarity_matrix`, ready for scipy and scikit-bio.

        Parameters
        ----------
        measure : str, default "chao_jaccard"
            One name from :func:`richness.estimators`.
        {sites/matrix, against/matrix, small_sample, effort/similarity, coverage/similarity}

        Returns
        -------
        DataFrame or DataArray
            Exactly symmetric, with exactly 0 on the diagonal.

        Raises
        ------
        {InputError/measure}
        {InputError/sites, InputError/matrix, LimitError/pairs}

        See Also
        --------
        similarity_pairs : The similarities, with intervals and notes.
        plot.ordination : Draw the sites by their distances.

        Notes
        -----
        After :meth:`phylogenetic`, name ``"unifrac"``, ``"weighted_unifrac"``,
        ``"weighted_unifrac_normalized"``, ``"generalized_unifrac"`` or ``"phylosor"``.
        ``weighted_unifrac`` is in the tree's units, and has no upper end and no similarity.

        Examples
        --------
        >>> import richness
        >>> from scipy.spatial.distance import squareform
        >>> distances = richness.datasets.simulate_survey(sites=3).richness.distance_matrix("horn")
        >>> distances.round(2)
        site   site1  site2  site3
        site
        site1   0.00   0.31   0.49
        site2   0.31   0.00   0.40
        site3   0.49   0.40   0.00
        >>> squareform(distances).round(2)  # as scipy's linkage needs it
        array([0.31, 0.49, 0.4 ])
        """
        settings = self._at_equal_effort(
            arguments.settings(small_sample=small_sample), effort, coverage
        )
        return self._square("distance_matrix", measure, sites, against, settings)

    @cites("chao_chiu2016")
    @public
    def nearest(
        self,
        measure: Names = "horn",
        *,
        k: int = 5,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> TableType:
        """List each site's most similar sites, within its group.

        It compares every pair, but its memory grows with the sites and not with the pairs.

        Parameters
        ----------
        measure : str or list of str, default "horn"
            Names from :func:`richness.estimators`, or ``"all"``. ``"weighted_unifrac"`` has no
            similarity, so its ``estimate`` is the distance, least first, and ``"all"`` omits it.
        k : int, default 5
            How many for each site. A site of a smaller group has fewer.
        {effort/similarity, coverage/similarity}

        Returns
        -------
        DataFrame or Dataset
            The pair, ``rank, measure, estimate, note``. The first site has rank 1 for its most
            similar, and is not its own neighbour. Ties go by the order of the sites, and pairs
            with no value, as those of an empty site, come last. A Dataset has the second site as
            a variable along ``rank``.

        Raises
        ------
        {InputError/measure, InputError/sites}
        LimitError
            If there are more rows than the option ``max_rows``.

        See Also
        --------
        similarity_pairs : Takes this result as ``pairs=``, and gives intervals.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.simulate_survey(sites=3).richness.nearest(k=1).round(2)
          site_1 site_2  rank measure  estimate note
        0  site1  site2     1    horn      0.69
        1  site2  site1     1    horn      0.69
        2  site3  site2     1    horn      0.60
        """
        most = arguments.whole("k", k, 1, "a whole number of at least 1")
        chosen = Similarity(
            arguments.names("measure", measure, MEASURES),
            self._at_equal_effort(arguments.settings(), effort, coverage),
            distance=True,
        )
        return self._backend().nearest(Nearest(chosen, most))

    def _square(
        self, name: str, measure: str, sites: Sites, against: Sites, settings: Settings
    ) -> MatrixType:
        chosen = Similarity(
            arguments.names("measure", measure, MEASURES, one=True),
            settings,
            distance=name == "distance_matrix",
        )
        method = partial(results.matrix, measure=chosen)
        return self._backend().matrix(name, method, sites, against)
