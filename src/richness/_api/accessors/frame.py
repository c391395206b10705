"""``DataFrame.richness``."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any, Literal

import pandas as pd

from richness._api.accessors.common import (
    Accessor,
    ColumnName,
    ColumnNames,
    Rank,
    Unidentified,
    in_memory,
)
from richness._api.methods.common import TableType
from richness._api.suggest import Suggestion, offering_the_whole_call, suggestion
from richness._api.survey import Survey
from richness._messages.reporting import public
from richness._stats.counts import Kind
from richness._tables.arguments import Arguments
from richness._tables.layouts import frequencies, long, wide
from richness._tables.layouts.long_roles import Layout
from richness._tables.roles import AUTO


class FrameAccessor(Accessor[TableType, TableType]):
    """``DataFrame.richness``, for pandas and Dask."""

    @public
    @offering_the_whole_call
    def __call__(
        self,
        *,
        species: ColumnNames = AUTO,
        site: ColumnNames = AUTO,
        sample: ColumnNames = AUTO,
        count: ColumnName = AUTO,
        by: ColumnNames = None,
        kind: Kind | None = None,
        units: Any = AUTO,
        population: Any = None,
        merge_labels: bool | None = None,
        status: ColumnName = AUTO,
        ignore: ColumnNames = None,
        keep: ColumnNames = None,
        rank: Rank = None,
        attributes: Any = None,
        collapse: Any = None,
        taxonomy: Any = None,
        unidentified: Unidentified = None,
    ) -> Survey[TableType, TableType]:
        """Describe long records. Repeated records add up.

        Roles go to columns or index levels. By default each goes to the one of its own name, in
        any letter case, or else of its Darwin Core name, which may have a prefix or be in snake
        case. Pass ``None`` to leave a role empty.

        Parameters
        ----------
        species : name or list of names
            A record with a blank species marks a sample in which nothing was seen. Several
            columns, such as a genus and an epithet, are joined with spaces.
        site : name, list of names or None
            Several columns name a site together, as do a block and a plot that is numbered within
            it. ``None`` pools the table.
        sample : name, list of names or None
            The sampling unit, such as a trap or a visit. Its label is local to its site.
        count : name or None
            Without one, a row is one individual. ``"X"`` means present but not counted.
        {by, kind, units, population, merge_labels}
        status : name or None
            Whether each record is ``"present"`` or ``"absent"``; or true and false, or counts, of
            which 0 is absent. By default, ``occurrenceStatus``.
        {ignore, keep, rank, attributes}
        {collapse, taxonomy, unidentified}

        Returns
        -------
        Survey

        Raises
        ------
        {InputError/table}

        See Also
        --------
        pandas.DataFrame.richness.from_wide : Describe a matrix.
        pandas.DataFrame.richness.from_frequencies : Describe frequency counts.
        richness.read : Read a table from a file.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_survey().rename(columns={"site": "plot"})
        >>> records.richness(site="plot", kind="incidence").estimate().head(2).round()
            plot estimator  observed  estimate    se  lower  upper note
        0  site1     chao2       118     145.0  12.0  130.0  179.0
        1  site2     chao2       110     142.0  14.0  124.0  184.0
        """
        given = Arguments.of(locals())
        if isinstance(self._obj, pd.DataFrame):
            return in_memory(partial(long.from_long, self._obj, Layout.of(self._obj, given)))
        from richness._backends.dask_frame import DaskFrame
        from richness._backends.on_dask import OnDask

        return Survey._of(OnDask(DaskFrame.of(self._obj, given)))

    @public
    @offering_the_whole_call
    def from_wide(
        self,
        species: Literal["columns", "index"] | Iterable[Hashable] | slice = "columns",
        *,
        site: Any = AUTO,
        sample: ColumnNames = AUTO,
        by: Any = None,
        ignore: ColumnNames = None,
        kind: Kind | None = None,
        units: Any = AUTO,
        population: Any = None,
        merge_labels: bool | None = None,
        keep: ColumnNames = None,
        rank: Rank = None,
        attributes: Any = None,
        collapse: Any = None,
        taxonomy: Any = None,
        unidentified: Unidentified = None,
    ) -> Survey[TableType, TableType]:
        """Describe a matrix, dense or of sparse dtype. A blank cell is a zero.

        Parameters
        ----------
        species : "columns", "index", or list or slice of columns, default "columns"
            Where the species are. With ``"index"``, a column called ``species`` serves as the
            index, and two levels of columns are the site and the sample. A slice includes both its
            ends. With a list or a slice, the other columns are left out unless they have a role.
        site : name, list of names, mapping or Series, or None
            By default a column called ``site``, or else the labels of the other axis. A mapping
            takes those labels to sites. Where a site has several rows (or columns), they are its
            samples.
        sample : name, list of names or None
            Wholly blank samples are missing, and add no unit; those of zeros do.
        by : name, mapping or Series, or list of those, optional
            Independent groups.
        ignore : name or list of names, optional
            Columns or rows to leave out. A name that both have means the column, unless it is a
            total's.
        {kind, units, population, merge_labels, keep, rank, attributes}
        {collapse, taxonomy, unidentified}

        Returns
        -------
        Survey

        Raises
        ------
        {InputError/table}
        InputError
            If a species is repeated and ``merge_labels`` is not true, or the table is a Dask
            DataFrame.

        See Also
        --------
        pandas.DataFrame.richness : Describe long records.
        pandas.DataFrame.richness.from_frequencies : Describe frequency counts.
        richness.read : Read a table from a file.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> traps = pd.DataFrame({"ant": [3, 0, 1], "bee": [1, 2, 0]}, ["t1", "t2", "t3"])
        >>> habitat = pd.Series({"t1": "wood", "t2": "wood", "t3": "field"}, name="habitat")
        >>> traps.richness.from_wide(site=habitat).summary()[["habitat", "effort", "observed"]]
          habitat  effort  observed
        0   field       1         1
        1    wood       6         2
        """
        given = Arguments.of(locals())
        return in_memory(partial(wide.from_wide, self._pandas("from_wide"), given))

    @public
    @offering_the_whole_call
    def from_frequencies(
        self,
        k: Hashable = "k",
        f: Hashable = "f",
        *,
        site: ColumnNames = AUTO,
        by: ColumnNames = None,
        kind: Kind | None = None,
        units: Any = AUTO,
        population: Any = None,
        merge_labels: bool | None = None,
        attributes: Any = None,
    ) -> Survey[TableType, TableType]:
        """Describe frequency counts: for each count ``k``, the number ``f`` of species with it.

        These do not say which species is which, so only the methods for single sites apply.

        Parameters
        ----------
        k, f : name, default "k" and "f"
            The two columns.
        site : name, list of names or None
            By default a column called ``site``. ``None`` pools the table.
        {by}
        kind : {"abundance", "incidence"}, optional
            By default, incidence if there are ``units``; else abundance.
        units : number, mapping or Series by site, or name
            Each site's number of sampling units; by default, a column called ``units``. With it,
            ``k`` counts sampling units.
        {population, merge_labels, attributes}

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If a column is not found, ``k`` or ``f`` is not a whole number of at least 0, or ``k``
            is above ``units``. If the table is a Dask DataFrame.

        See Also
        --------
        pandas.DataFrame.richness : Describe long records.
        frequency_counts : The frequency counts of any survey.
        richness.datasets.beetles : An example of such a table.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> counts = pd.DataFrame({"k": [1, 2, 3], "f": [6, 3, 1]})
        >>> counts.richness.from_frequencies().estimate()[["observed", "estimate"]]
           observed  estimate
        0        10      15.6
        """
        given = Arguments.of(locals())
        table = self._pandas("from_frequencies")
        return in_memory(partial(frequencies.from_frequencies, table, given))

    @public
    def suggest(self) -> Suggestion:
        """Propose how to read the table. Nothing is changed, and nothing is applied.

        The proposal comes from the judgement that the warnings come from, and has been tried on
        the table. A Dask DataFrame is judged by some rows of up to three partitions.

        Returns
        -------
        proposal
            Printed, it gives each column's role with the reason, and then the whole call to paste.
            ``arguments`` is that call's dict, and ``survey()`` makes the call. ``columns`` is a
            DataFrame of ``column, role, reason``, in which a column that is left out has the role
            None.

        Raises
        ------
        InputError
            If the table is empty.

        See Also
        --------
        pandas.DataFrame.richness : Describe long records.
        pandas.DataFrame.richness.from_wide : Describe a matrix.
        pandas.DataFrame.richness.from_frequencies : Describe frequency counts.

        Examples
        --------
        >>> import richness
        >>> names = {"site": "parcela", "sample": "trampa", "species": "especie", "count": "n"}
        >>> df = richness.datasets.simulate_survey().rename(columns=names)
        >>> df.richness.suggest().arguments
        {'species': 'especie', 'site': 'parcela', 'sample': 'trampa', 'count': 'n'}
        """
        return suggestion(self._obj, {})

    def _pandas(self, name: str) -> pd.DataFrame:
        if isinstance(self._obj, pd.DataFrame):
            return self._obj
        from richness._backends.parts import Unsupported

        raise Unsupported.of(
            "unsupported",
            f"{name} does not work on a Dask DataFrame, which must hold long records. "
            "Melt it, or use a DataArray backed by Dask, or call .compute() first.",
        )
