"""``DataArray.richness``."""

from __future__ import annotations

from typing import Any

import xarray as xr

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
from richness._tables.layouts.cube_study import CubeStudy
from richness._tables.roles import AUTO


class ArrayAccessor(Accessor[xr.Dataset, xr.DataArray]):
    """``DataArray.richness``."""

    @public
    def __call__(
        self,
        *,
        species: ColumnName = AUTO,
        site: ColumnNames = AUTO,
        sample: ColumnNames = AUTO,
        kind: Kind | None = None,
        units: Any = AUTO,
        population: Any = None,
        merge_labels: bool | None = None,
        ignore: ColumnNames = None,
        keep: ColumnNames = None,
        rank: Rank = None,
        attributes: Any = None,
        collapse: Any = None,
        taxonomy: Any = None,
        unidentified: Unidentified = None,
    ) -> Survey[xr.Dataset, xr.DataArray]:
        """Describe an array backed by NumPy, ``sparse`` or Dask. A blank cell is a zero.

        Every dimension without a role is broadcast: each of its cells is a survey of its own.

        Parameters
        ----------
        species : dimension
            By default, the one called ``species``.
        site : dimension, list of dimensions, coordinate along ``sample``, or None
            By default, the one called ``site``. With a list, each cell of a grid is a site.
        sample : dimension, list of dimensions or None
            Wholly blank samples are missing, so sites may have unequal numbers of them.
        {kind}
        units : number, mapping or Series by site, coordinate name, or DataArray
            Each site's number of sampling units; by default, its samples that are not blank. Given
            without samples, it makes each count the number of units that held the species.
        population : number, mapping or Series by site, coordinate name, or DataArray, optional
            Each site's total of individuals or units, for sampling without replacement.
        {merge_labels, ignore, keep, rank}
        attributes : name, DataFrame, named Series, or list of those, optional
            More facts about each site, which results have as coordinates. The coordinates along
            the sites are attributes already. A name is that of one along a site's samples.
        {collapse, taxonomy, unidentified}

        Returns
        -------
        Survey

        Raises
        ------
        {InputError/table}
        LimitError
            If the sites, over all the other dimensions, are more than the option ``max_rows``.

        See Also
        --------
        pandas.DataFrame.richness : Describe long records.
        pandas.DataFrame.richness.from_wide : Describe a matrix.

        Examples
        --------
        >>> import numpy as np, xarray as xr, richness
        >>> counts = np.arange(24).reshape(4, 3, 2) % 5
        >>> cube = xr.DataArray(counts, dims=["species", "site", "year"])
        >>> cube.richness.estimate()["estimate"].round(1).to_pandas()
        year    0    1
        site
        0     3.4  4.4
        1     3.0  3.0
        2     3.4  3.4
        """
        study = CubeStudy.of(self._obj, Arguments.of(locals()))
        if study.array.chunks is None:
            return in_memory(study.encoded)
        from richness._backends.dask_cube import DaskCube
        from richness._backends.on_dask import OnDask

        return Survey._of(OnDask(DaskCube.of(study)))
