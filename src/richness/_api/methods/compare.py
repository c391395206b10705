"""Whether groups of sites differ in diversity."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Literal

from richness._api.methods.common import Groups, MatrixType, Methods, Orders, Seed, TableType
from richness._citing.bibliography import cites
from richness._messages.reporting import public
from richness._methods import compare
from richness._methods.common import arguments


class CompareMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("chao_jost2012 welch1947 holm1979")
    @public
    def compare(
        self,
        groups: Groups,
        q: Orders = 0,
        *,
        coverage: float | Literal["common", "observed"] | None = None,
        level: float = 0.95,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
        block: Groups | list[Hashable] | None = None,
        reference: Hashable = None,
        effort: float | Literal["least"] | None = None,
    ) -> TableType:
        """Test whether groups of sites, such as treatments, differ in diversity.

        The sites are the replicates. Each is brought to one coverage, as by :meth:`standardize`,
        and each pair of groups gets Welch's interval and test for the difference of their means.
        With ``block`` the blocks are the replicates, and the test is the paired t test.

        Parameters
        ----------
        groups : name, or mapping or Series by site
            Each site's group. A name is that of an attribute or a key.
        q : number or list of numbers, default 0
            The order of the Hill number; 0 is richness.
        coverage : float or "observed", optional
            By default, the lowest that any site of the whole survey reaches at twice its effort.
            ``"observed"`` takes the samples as they are, and so accepts cover and biomass too. It
            is fair only where every site had the same sampling.
        effort : number or "least", optional
            Compare at this many individuals or units instead, or at the least that any site has.
        block : name, list of names, or mapping or Series by site, optional
            What pairs the sites of different groups: their block, or the plot that was revisited.
            The test is on each block's means, in the blocks that have both groups.
        reference : label, optional
            Give only the contrasts with this group, such as the control. It is ``group_1``.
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
            mean_1``, and ``n_1`` and ``n_2`` count the sites that have a value, or the blocks that
            have both groups. ``p_holm`` allows for the number of contrasts, at each ``q`` and in
            each cell of ``by``; the interval and ``p_value`` do not. ``coverage`` is NaN as
            observed, and at an effort, which a last column ``effort`` then gives. Without
            ``reference``, a DataFrame has each pair once, and a Dataset in both orders.

        Raises
        ------
        InputError
            If a site has no group or block, all sites are in one group, ``reference`` is no group,
            or no block has two groups.
        {InputError/name}
        {InputError/counts}
        LimitError
            If there are more pairs of groups than the option ``max_pairs``.
        {LimitError/curves}

        See Also
        --------
        standardize : The value of each site, of which these are the means.
        plot.compare : Draw the sites and their groups' means.

        Notes
        -----
        Without ``block`` the test takes the sites to be independent, and warns if one was
        revisited. A group of one site has only that site's sampling error, and the note
        ``no_replicates``: the test is then about that site, and not about its treatment. A single
        block has that note, and no test. Where most sites of a group have no singleton, the note
        is ``no_singletons``: coverage then does not allow for effort, so give ``effort``.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_study()
        >>> survey = records.richness(site=["block", "plot"], by="year", attributes="burn")
        >>> rows = survey.compare("burn", block="block", reference="unburnt")
        >>> rows[["year", "group_1", "group_2", "n_1", "estimate", "p_value"]].round(2)
           year  group_1 group_2  n_1  estimate  p_value
        0  2021  unburnt   burnt    6    -10.81     0.01
        1  2022  unburnt   burnt    6     -8.33     0.00
        2  2023  unburnt   burnt    6     -7.68     0.01
        """
        orders = arguments.orders(q)
        if isinstance(effort, str) and coverage is None:
            arguments.word("effort", effort, "least")
        elif effort is not None:
            effort = arguments.one_effort(effort, coverage)
        method = partial(
            compare.compare,
            given=groups,
            q=orders,
            footing=compare.Footing(arguments.coverage(coverage, "common", "observed"), effort),
            settings=arguments.settings(level, small_sample, n_boot, seed),
            block=block,
            reference=reference,
        )
        return self._backend().of_frequencies(method)
