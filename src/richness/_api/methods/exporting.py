"""Where a chain of verbs ends: in a table, in its groups, or in a function of the user's."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from richness._api.methods.common import MatrixType, TableType
from richness._api.methods.verbs import VerbMethods
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.verbs import exporting
from richness._results.labelling import labelled

if TYPE_CHECKING:
    from richness._api.survey import Survey

R = TypeVar("R")


class ExportMethods(VerbMethods[TableType, MatrixType]):
    __slots__ = ()

    @public
    def to_frame(self, *, wide: bool = False) -> pd.DataFrame:
        """Give the counts back as a DataFrame, whatever the survey was made of.

        Parameters
        ----------
        wide : bool, default False
            Give sites by species instead of long records. For incidence, a cell is then a number
            of units.

        Returns
        -------
        DataFrame
            Long records have the keys, the attributes, any samples, the species and ``count``;
            and ``units`` and ``population``, if the records do not show those. A sample or site
            with nothing in it is a record with no species. A presence that was not counted has a
            blank count. Frequency counts have ``k`` and ``f`` instead of species.

        Raises
        ------
        InputError
            With ``wide``, if the survey was made from frequency counts.
        {InputError/dask}
        LimitError
            If a wide table has more cells than the option ``max_rows``.

        See Also
        --------
        occupancy : The totals of each species.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"ant": [3, 0], "bee": [1, 2]}, ["a", "b"])
        >>> table.richness.from_wide().to_frame()
          site species  count
        0    a     ant      3
        1    a     bee      1
        2    b     bee      2
        """
        export = exporting.wide_table if arguments.flag("wide", wide) else exporting.long_records
        return export(self._backend().table("to_frame"))

    @public
    def occupancy(self) -> TableType:
        """Count the sites at which each species was seen, to tell core species from rare ones.

        Returns
        -------
        DataFrame or Dataset
            The ``by`` columns, the species, ``n_sites``, their ``share`` of the group's surveyed
            sites, and ``total``: its individuals or, for incidence, its units. A DataFrame has no
            row for a species that a group lacks.

        Raises
        ------
        InputError
            If the survey was made from frequency counts.
        {InputError/dask}

        See Also
        --------
        sel : Keep some species, such as the core ones.
        shared_species : The counts of the species that are at every site.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"ant": [3, 0], "bee": [1, 2]}, ["a", "b"])
        >>> table.richness.from_wide().occupancy()
          species  n_sites  share  total
        0     ant        1    0.5      3
        1     bee        2    1.0      3
        """
        table = self._backend().table("occupancy")
        return labelled(exporting.occupancy(table), table.labels)

    @public
    def groups(self) -> Iterator[tuple[Any, Survey[TableType, MatrixType]]]:
        """Go through the groups of ``by``, each as a Survey of its own.

        Returns
        -------
        iterator of (label, Survey)
            The label is a tuple if there are several ``by`` columns. The Survey has none, so its
            matrices are square and hold only its own sites.

        Raises
        ------
        InputError
            If the survey has no ``by`` column.

        See Also
        --------
        groupby : Choose the groups.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_study(blocks=2).query("year == 2021")
        >>> survey = records.richness(site="plot", by="block")
        >>> {block: plots.distance_matrix().shape for block, plots in survey.groups()}
        {'A': (4, 4), 'B': (4, 4)}
        """
        return ((label, self._survey_of(backend)) for label, backend in self._backend().groups())

    def pipe(self, function: Callable[..., R], /, *args: Any, **kwargs: Any) -> R:
        """Call a function of yours on the Survey, within a chain.

        Parameters
        ----------
        function : callable
            It takes the Survey first.
        args : optional
            Its further arguments, by position and then by name.

        Returns
        -------
        Whatever the function returns.

        Raises
        ------
        Exception
            Whatever the function raises.

        See Also
        --------
        assign : Apply a function to the summary.

        Examples
        --------
        >>> import richness
        >>> def richest(survey, n):
        ...     return survey.estimate().nlargest(n, "estimate")["site"].tolist()
        >>> richness.datasets.simulate_survey().richness.pipe(richest, 1)
        ['site1']
        """
        return function(self._after(), *args, **kwargs)
