"""A Survey's counts, back as tables."""

from __future__ import annotations

import pandas as pd

from richness._api.methods.common import MatrixType, Methods, TableType
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.verbs import exporting
from richness._results.labelling import labelled


class ExportMethods(Methods[TableType, MatrixType]):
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
