"""Whether groups of sites differ in composition."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

from richness._api.methods.common import Effort, Groups, MatrixType, Methods, Seed, TableType
from richness._citing.bibliography import cites
from richness._formulas.composition import Permutations
from richness._messages.reporting import public
from richness._methods import composition
from richness._methods.between_sites import distances
from richness._methods.common import arguments


class CompositionMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("anderson2001 anderson2006 holm1979")
    @public
    def compare_composition(
        self,
        groups: Groups,
        measure: str = "bray_curtis",
        *,
        block: Groups | list[Hashable] | None = None,
        effort: Effort = None,
        coverage: float | None = None,
        permutations: int = 999,
        seed: Seed = None,
    ) -> TableType:
        """Test whether groups of sites differ in composition, by PERMANOVA and in dispersion.

        The test of ``location`` asks whether the groups' centroids differ. It also responds to a
        difference in their spread, above all if they differ in size, so the test of ``dispersion``
        comes with it. Both use the distances of :meth:`distance_matrix`.

        Parameters
        ----------
        groups : name, or mapping or Series by site
            Each site's group. A name is that of an attribute or a key.
        measure : str, default "bray_curtis"
            One name from :func:`richness.estimators`.
        block : name, list of names, or mapping or Series by site, optional
            What sites of different groups have in common: their block, or the plot that was
            revisited. Both tests fit it first, and permute the sites only within it.
        {effort/similarity, coverage/similarity}
        permutations : int, default 999
            How many are drawn. No p-value is below 1/(1 + ``permutations``).
        {seed}

        Returns
        -------
        DataFrame or Dataset
            The other ``by`` columns, ``test, group_1, group_2, df, r2, f, p_value, p_holm, note``.
            The first row of each test is for all the groups, and its ``group_1`` and ``group_2``
            are blank. With three or more groups each pair follows, tested on its own sites, and
            ``p_holm`` allows for the number of pairs. ``r2`` is the groups' share of the total sum
            of squares, and ``df`` their degrees of freedom. A Dataset has the dimensions ``test``
            and ``contrast``, with the groups as coordinates.

        Raises
        ------
        InputError
            If a site has no group or block, there is only one group, no block has two groups, or
            no site is left as a replicate. With ``by``, one cell that can be tested is enough, and
            the others get notes.
        {InputError/measure, InputError/name}
        LimitError
            If a test has more pairs of sites than the option ``max_pairs``, or all have more
            permutations than ``max_replicates``.

        See Also
        --------
        ordinate : The sites as points, from the same distances.
        compare : Whether the groups differ in diversity.
        subsample : One random draw of equal effort from each site.

        Notes
        -----
        Groups that differ only in effort seem to differ in composition, by any measure. So there
        is a warning if they differ in effort, unless ``effort`` or ``coverage`` is given. Those
        suffice only for groups of one size. Otherwise, test a :meth:`subsample`, as a second
        warning says.

        A site that is empty, or too small for the measure or the effort, is left out with a
        warning. A group of one site gives the note ``no_replicates``, and has no dispersion.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_study().query("year == 2021")
        >>> survey = records.richness(site=["block", "plot"], by="year", attributes="burn")
        >>> rows = survey.compare_composition("burn", block="block", effort="least", seed=1)
        >>> rows[["test", "df", "r2", "f", "p_value"]].round(3)
                 test  df     r2      f  p_value
        0    location   1  0.040  1.084    0.137
        1  dispersion   1  0.014  3.789    0.064
        """
        count = arguments.whole("permutations", permutations, 1, "a whole number, such as 999")
        settings = self._at_equal_effort(arguments.settings(), effort, coverage)
        method = partial(
            composition.compare_composition,
            given=groups,
            block=block,
            measure=distances.measure_of(measure, settings),
            permutations=Permutations(count, int(arguments.generator(seed).integers(2**63))),
        )
        return self._backend().of_all_sites(method)
