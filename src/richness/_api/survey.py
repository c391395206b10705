"""The Survey."""

from __future__ import annotations

from typing import Any

from richness._api.display import survey_html
from richness._api.methods.beta import BetaMethods
from richness._api.methods.common import MatrixType, TableType
from richness._api.methods.compare import CompareMethods
from richness._api.methods.composition import CompositionMethods
from richness._api.methods.diversity import DiversityMethods
from richness._api.methods.entities import EntityMethods
from richness._api.methods.estimate import EstimateMethods
from richness._api.methods.exporting import ExportMethods
from richness._api.methods.forecast import ForecastMethods
from richness._api.methods.models import ModelMethods
from richness._api.methods.ordination import OrdinationMethods
from richness._api.methods.rarefaction import RarefactionMethods
from richness._api.methods.shared import SharedMethods
from richness._api.methods.similarity import SimilarityMethods
from richness._api.methods.summary import SummaryMethods
from richness._api.methods.verbs import VerbMethods
from richness._api.plots import Plots
from richness._backends.backend import Backend
from richness._backends.memory import InMemory
from richness._messages.diagnostics import Diagnostic
from richness._messages.errors import InputError
from richness._messages.reporting import collecting_diagnostics, public
from richness._methods.common.sites import missing_singletons
from richness._pickles import releases
from richness._pickles.survey import opened, stored
from richness._results.labelling import listed_diagnostics
from richness._stats.entities import Traits, Tree
from richness._tables.table import Table


class SurveyMethods(
    SummaryMethods[TableType, MatrixType],
    EstimateMethods[TableType, MatrixType],
    ModelMethods[TableType, MatrixType],
    DiversityMethods[TableType, MatrixType],
    RarefactionMethods[TableType, MatrixType],
    ForecastMethods[TableType, MatrixType],
    CompareMethods[TableType, MatrixType],
    SharedMethods[TableType, MatrixType],
    SimilarityMethods[TableType, MatrixType],
    CompositionMethods[TableType, MatrixType],
    OrdinationMethods[TableType, MatrixType],
    BetaMethods[TableType, MatrixType],
    EntityMethods[TableType, MatrixType],
    ExportMethods[TableType, MatrixType],
    VerbMethods[TableType, MatrixType],
):
    """Every method of a Survey. The accessors have them too, with the default roles."""

    __slots__ = ()

    def _survey_of(self, backend: Backend) -> Survey[TableType, MatrixType]:
        return Survey._of(backend)

    @property
    def plot(self) -> Plots:
        """Plots of the results, such as ``plot.rarefaction()`` and ``plot.compare(groups)``.

        See Also
        --------
        plot.rarefaction : Each site's diversity against its effort.
        plot.estimates : Each site's estimated richness.
        plot.similarity : How alike the sites are.

        Examples
        --------
        >>> import richness
        >>> ax = richness.datasets.simulate_survey().richness.plot.rarefaction()
        """
        return Plots(lambda: self._backend().table("plot"), Survey._of, self._entities())

    @public
    def diagnostics(self) -> TableType:
        """List the warnings about the table, without giving them again.

        Returns
        -------
        DataFrame or Dataset
            A row for each: its ``code``, as in the ``codes`` of the warning; a ``message``;
            and the ``remedy``. No rows if there was none. What :func:`richness.read` warned of is
            about the file, and is not listed.

        Raises
        ------
        {InputError/dask}

        See Also
        --------
        summary : Each site's effort, observed species and coverage.
        richness.RichnessWarning : The class of these warnings.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> table = pd.DataFrame({"year": [2021, 2022], "ant": [1, 4], "bee": [2, 0]}, ["a", "b"])
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("ignore")
        ...     survey = table.richness.from_wide()
        >>> survey.diagnostics()["code"].tolist()
        ['metadata']
        >>> print(survey.diagnostics()["remedy"].item())
        If it is metadata, leave it out with ignore=['year']; if not, pass keep=['year']. A fact
        about each site can go in attributes=['year'], and species=slice('ant', 'bee') takes the
        species alone.
        """
        with collecting_diagnostics():
            table = self._backend().table("diagnostics")
        return listed_diagnostics(_diagnostics_of(table), table.labels)


def _diagnostics_of(table: Table) -> list[Diagnostic]:
    return [*table.diagnostics, *missing_singletons(table.view(whole=False))]


class Survey(SurveyMethods[TableType, MatrixType]):
    """A table, checked and encoded once. It is immutable, safe to share, and pickles.

    Make one with ``df.richness(...)``, ``df.richness.from_wide(...)``,
    ``df.richness.from_frequencies(...)``, ``series.richness(...)`` or ``array.richness(...)``.
    Results are pandas or xarray objects, as the table was. Their *keys* are your own ``by`` and
    site columns.

    For a type checker it is a ``Survey[DataFrame, DataFrame]`` or a ``Survey[Dataset,
    DataArray]``: the types of its tables and of its matrices. See :func:`richness.accessor`.

    Raises
    ------
    InputError
        If it is called directly.

    See Also
    --------
    pandas.DataFrame.richness : Describe long records.
    pandas.DataFrame.richness.from_wide : Describe a matrix.
    pandas.DataFrame.richness.from_frequencies : Describe frequency counts.
    xarray.DataArray.richness : Describe an array.

    Examples
    --------
    >>> import pandas as pd, richness
    >>> table = pd.DataFrame({"plot": list("aab"), "taxon": list("xyx"), "n": [4, 1, 2]})
    >>> table.richness(species="taxon", site="plot", count="n")
    <richness.Survey>
    kind          abundance
    sites         2
    species seen  2
    individuals   7 (2 to 5 a site)
    species=      'taxon'
    site=         'plot'
    count=        'n'
    """

    __module__ = "richness"
    __slots__ = ("_data",)
    _data: Backend

    def __init__(self, backend: Any, /) -> None:
        # Only the pickles of release 0.1.0 call this.
        if (state := releases.migrated(backend)) is None:
            raise InputError.of(
                "bad_argument", "A Survey is not made directly. Call df.richness(...) on the table."
            )
        self.__setstate__(state)

    @classmethod
    def _of(cls, backend: Backend) -> Survey[Any, Any]:
        survey = object.__new__(cls)
        object.__setattr__(survey, "_data", backend)
        return survey

    def _backend(self) -> Backend:
        return self._data

    def _entities(self) -> Tree | Traits | None:
        return self._data.whole.entities if isinstance(self._data, InMemory) else None

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Survey cannot be changed. Describe the table again instead.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __getstate__(self) -> dict[str, Any]:
        return stored(self._data)

    def __setstate__(self, state: dict[str, Any]) -> None:
        object.__setattr__(self, "_data", opened(state))

    def __repr__(self) -> str:
        facts = self._data.facts()
        width = max(map(len, facts))
        lines = [f"{name:<{width}}  {value}" for name, value in facts.items()]
        return "\n".join(["<richness.Survey>", *lines])

    def _repr_html_(self) -> str:
        table = self._data.whole if isinstance(self._data, InMemory) else None
        found = [] if table is None else _diagnostics_of(table)
        return survey_html(self._data.facts(), table, found)
