"""Whether groups of sites differ in diversity."""

from __future__ import annotations

from typing import Literal

from richness._api.methods.common import Groups, MatrixType, Methods, Orders, Seed, TableType
from richness._citing.bibliography import cites
from richness._messages.reporting import public
from richness._methods import compare
from richness._methods.common import arguments
from richness._results.labelling import labelled


class CompareMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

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
        {level, small_sample}
        n_boot : int, default 0
            Take a site's sampling error from this many bootstrap replicates. It matters only to a
            group of one site.
        {seed}

        Returns
        -------
        DataFrame or Dataset
            The other ``by`` columns, ``group_1, group_2, q, coverage, n_1, n_2, mean_1, mean_2,
            estimate, se, lower, upper, note, p_value, p_holm``. ``estimate`` is ``mean_2 -
            mean_1``, and ``n_1`` and ``n_2`` count the sites that have a value. ``p_holm`` allows
            for the number of pairs of groups, at each ``q`` and in each cell of ``by``. A
            DataFrame has each pair once, and a Dataset in both orders.

        Raises
        ------
        InputError
            If a site has no group, all sites are in one group, or ``groups`` names nothing that the
            survey has.
        {InputError/counts, InputError/dask}
        LimitError
            If there are more pairs of groups than the option ``max_pairs``.
        {LimitError/curves}

        See Also
        --------
        standardize : The value of each site, of which these are the means.
        plot.compare : Draw the sites and their groups' means.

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
        return labelled(*compare.compare(table, groups, orders, target, settings))
