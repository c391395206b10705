"""Shared species."""

from __future__ import annotations

from functools import partial
from typing import Any

from richness._api.methods.common import (
    Cutoff,
    Effort,
    MatrixType,
    Methods,
    Names,
    Seed,
    Sites,
    TableType,
)
from richness._citing.bibliography import cites
from richness._formulas.registry import SHARED
from richness._messages.reporting import public
from richness._methods.between_sites import results
from richness._methods.common import arguments
from richness._methods.common.chosen_sites import SetChoice
from richness._methods.shared import Shared


class SharedMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("pan2009")
    @public
    def shared_counts(
        self,
        *,
        sites: Sites = None,
        against: Sites = None,
        pairs: Any = None,
    ) -> TableType:
        """Count, for each pair of sites, the shared species that are rare at either.

        Parameters
        ----------
        {sites/pairs, against/pairs, pairs}

        Returns
        -------
        DataFrame or Dataset
            The pair, ``observed, f11, f12, f21, f22, f1p, f2p, fp1, fp2``. ``f12`` counts the
            species seen once at the first site and twice at the second; ``p`` is any count above 0.

        Raises
        ------
        {InputError/counts, InputError/sites, LimitError/pairs}

        See Also
        --------
        shared_pairs : The estimates that are made from these counts.
        shared_species : The shared species by name.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 1, 5, 0], "b": [1, 2, 2, 4]}, list("wxyz"))
        >>> table.richness.from_wide("index").shared_counts()
          site_1 site_2  observed  f11  f12  f21  f22  f1p  f2p  fp1  fp2
        0      a      b         3    1    1    0    0    2    0    1    2
        """
        return self._of_pairs("shared_counts", results.shared_counts, sites, against, pairs)

    @cites("pan2009 chao2017")
    @public
    def shared_pairs(
        self,
        estimator: Names = "chao",
        *,
        sites: Sites = None,
        against: Sites = None,
        level: float = 0.95,
        cutoff: Cutoff = 10,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        pairs: Any = None,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> TableType:
        """Estimate how many species each pair of sites shares, seen or not.

        The default is the lower bound of Pan, Chao and Foissner (2009), their (3.6).
        ``"ensemble"`` gives a wider interval that is designed to contain the true number; see
        :meth:`estimate`.

        After :meth:`phylogenetic` it gives shared PD, the length of the branches that both sites
        have. ``"chao"`` is then the estimate of Chao et al. (2017), which needs abundances and has
        no interval. The only other estimator is ``"expected"``.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            Names from :func:`richness.estimators`, or ``"all"``.
        {sites/pairs, against/pairs, pairs, level, cutoff, small_sample, n_boot/shared, seed}
        {effort/shared, coverage/shared}

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, the site's name with ``_1`` and ``_2``, and ``estimator, observed,
            estimate, se, lower, upper, note``. A DataFrame has each unordered pair once. A Dataset
            has it in both orders, and NaN for a site with itself. An estimate above that of one of
            its sites alone has the note ``exceeds_site``.

        Raises
        ------
        {InputError/estimator, InputError/sites, LimitError/pairs, LimitError/shared_bootstrap}

        See Also
        --------
        shared_matrix : The estimates alone, as a matrix.
        shared_multisite : The species that three or more sites share.
        similarity_pairs : How alike the sites are, from 0 to 1.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_survey(sites=3)
        >>> records.richness.shared_pairs().round()
          site_1 site_2 estimator  observed  estimate    se  lower  upper note
        0  site1  site2      chao        79     100.0  13.0   86.0  141.0
        1  site1  site3      chao        63      82.0  10.0   70.0  115.0
        2  site2  site3      chao        75     100.0  13.0   85.0  140.0
        """
        settings = arguments.settings(level, small_sample, n_boot, seed, cutoff)
        measure = Shared(
            arguments.names("estimator", estimator, SHARED),
            self._at_equal_effort(settings, effort, coverage),
        )
        method = partial(results.pairs, measure=measure)
        return self._of_pairs("shared_pairs", method, sites, against, pairs)

    @cites("pan2009")
    @public
    def shared_multisite(
        self,
        estimator: Names = "chao",
        sites: Sites = None,
        order: int | None = None,
        *,
        level: float = 0.95,
        cutoff: Cutoff = 10,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        draws: int | None = None,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> TableType:
        """Estimate how many species occur at every one of several sites.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            Names from :func:`richness.estimators`, or ``"all"``. ``ensemble``, ``expected`` and the
            names that start with ``chao`` take any number of sites.
        sites : list of labels, optional
            By default, all those of the group. A group that lacks one gets the note ``empty``.
        {order, draws, level, cutoff, small_sample, n_boot/shared, seed}
        {effort/shared, coverage/shared}

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, ``sites`` (a tuple), and ``estimator, observed, estimate, se,
            lower, upper, note``.

        Raises
        ------
        {InputError/estimator, InputError/sites, InputError/two_sites}
        {LimitError/sets, LimitError/subsets, LimitError/shared_bootstrap}

        See Also
        --------
        shared_pairs : The species that each pair shares.
        overlap : The species in each region of a Venn diagram.
        shared_species : The observed shared species by name.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_survey(sites=4)
        >>> records.richness.shared_multisite(order=3)[["sites", "observed", "estimate"]].round()
                           sites  observed  estimate
        0  (site1, site2, site3)        50      88.0
        1  (site1, site2, site4)        37      72.0
        2  (site1, site3, site4)        37      57.0
        3  (site2, site3, site4)        50      66.0
        """
        settings = arguments.settings(level, small_sample, n_boot, seed, cutoff)
        measure = Shared(
            arguments.names("estimator", estimator, SHARED),
            self._at_equal_effort(settings, effort, coverage),
        )
        choice = SetChoice.of(sites, order, draws, seed)
        return self._backend().by_group(partial(results.multisite, choice=choice, measure=measure))

    @cites("pan2009")
    @public
    def shared_matrix(
        self,
        estimator: str = "chao",
        *,
        sites: Sites = None,
        against: Sites = None,
        cutoff: Cutoff = 10,
        small_sample: bool = True,
        effort: Effort = None,
        coverage: float | None = None,
    ) -> MatrixType:
        """Give the estimates of :meth:`shared_pairs` as a matrix.

        Parameters
        ----------
        estimator : str, default "chao"
            One name from :func:`richness.estimators`.
        {sites/matrix, against/matrix, cutoff, small_sample, effort/shared, coverage/shared}

        Returns
        -------
        DataFrame or DataArray
            With a site's own estimated richness on the diagonal. With ``by``, a DataFrame has the
            groups' matrices one under another, and NaN for a site that a group lacks.

        Raises
        ------
        {InputError/estimator}
        {InputError/sites, InputError/matrix, LimitError/pairs}

        See Also
        --------
        shared_pairs : The same estimates, with intervals and notes.
        similarity_matrix : How alike the sites are, from 0 to 1.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 1, 2, 0], "b": [3, 3, 3, 4]}, list("wxyz"))
        >>> table.richness.from_wide("index").shared_matrix()
        site      a      b
        site
        a     4.500  3.375
        b     3.375  4.000
        """
        settings = arguments.settings(cutoff=cutoff, small_sample=small_sample)
        measure = Shared(
            arguments.names("estimator", estimator, SHARED, one=True),
            self._at_equal_effort(settings, effort, coverage),
        )
        method = partial(results.matrix, measure=measure)
        return self._backend().matrix("shared_matrix", method, sites, against)

    @public
    def shared_species(self, sites: Sites = None) -> TableType:
        """List the species seen at every one of some sites, with their counts there.

        Parameters
        ----------
        sites : list of labels, optional
            By default, all those of the group.

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, the species, and a column of counts for each site; or a Dataset
            with the variable ``count``. For incidence, a count is a number of units.

        Raises
        ------
        {InputError/sites}
        LimitError
            If the result has more counts than the option ``max_rows``.

        See Also
        --------
        shared_multisite : How many species the sites share, seen or not.
        shared_counts : How many of each pair's shared species are rare.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"a": [1, 0, 5], "b": [2, 3, 1]}, ["ant", "bee", "wasp"])
        >>> table.richness.from_wide("index").shared_species()
          species  a  b
        0     ant  1  2
        1    wasp  5  1
        """
        return self._backend().shared_species(sites)
