"""``Series.richness``."""

from __future__ import annotations

from functools import partial
from typing import Any

import pandas as pd

from richness._api.accessors.common import (
    Accessor,
    ColumnName,
    ColumnNames,
    Rank,
    Unidentified,
    in_memory,
)
from richness._api.survey import Survey
from richness._messages.reporting import public
from richness._stats.counts import Kind
from richness._tables.arguments import Arguments
from richness._tables.layouts import long
from richness._tables.roles import AUTO


class SeriesAccessor(Accessor[pd.DataFrame, pd.DataFrame]):
    """``Series.richness``."""

    @public
    def __call__(
        self,
        *,
        species: ColumnName = AUTO,
        site: ColumnNames = AUTO,
        sample: ColumnNames = AUTO,
        by: ColumnNames = None,
        kind: Kind | None = None,
        units: Any = None,
        population: Any = None,
        merge_labels: bool | None = None,
        ignore: ColumnNames = None,
        keep: ColumnNames = None,
        rank: Rank = None,
        attributes: Any = None,
        collapse: Any = None,
        taxonomy: Any = None,
        unidentified: Unidentified = None,
    ) -> Survey[pd.DataFrame, pd.DataFrame]:
        """Describe counts whose index is the species or, if it has several levels, the roles.

        Parameters
        ----------
        species : name
            The level of a MultiIndex that holds the species. By default, the one called
            ``species``.
        site : name, list of names or None
            The level that holds the sites. By default, the one called ``site``. ``None`` pools
            them.
        sample : name, list of names or None
            The level that holds the sampling units. By default, the one called ``sample``.
        {by, kind, units, population, merge_labels, ignore, keep, rank, attributes}
        {collapse, taxonomy, unidentified}

        Returns
        -------
        Survey

        Raises
        ------
        {InputError/table}

        See Also
        --------
        pandas.DataFrame.richness : Describe long records.
        pandas.DataFrame.richness.from_wide : Describe a matrix.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> quadrats = pd.Series({"ant": 1, "bee": 1, "moth": 2, "wasp": 4})
        >>> quadrats.richness(units=5).estimate()[["estimator", "observed", "estimate"]]
          estimator  observed  estimate
        0     chao2         4       5.6
        """
        records = long.series_as_records(self._obj, Arguments.of(locals()))
        return in_memory(partial(long.from_long, *records))
