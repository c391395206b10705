"""From a Survey to a Survey."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from richness._api.methods.common import MatrixType, Methods, Seed, TableType
from richness._backends.backend import Backend
from richness._backends.memory import InMemory
from richness._messages.errors import InputError, cannot_be_used
from richness._messages.quoting import examples
from richness._messages.reporting import callers_frame, public
from richness._methods.common import arguments
from richness._methods.verbs import recounting, selecting
from richness._methods.verbs.steps import Step
from richness._stats.counts import Kind
from richness._tables.roles import listed

if TYPE_CHECKING:
    from richness._api.survey import Survey

KeyNames = Hashable | list[Hashable] | None


class VerbMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @abstractmethod
    def _survey_of(self, backend: Backend) -> Survey[TableType, MatrixType]: ...

    def _after(self, *steps: Step) -> Survey[TableType, MatrixType]:
        backend = self._backend()
        for step in steps:
            backend = backend.changed(step)
        return self._survey_of(backend)

    @public
    def sel(
        self, mapping: Mapping[Any, Any] | None = None, /, **labels: Any
    ) -> Survey[TableType, MatrixType]:
        """Keep the sites whose keys or attributes have these values.

        Parameters
        ----------
        mapping : mapping, optional
            From names to values, for names that cannot be keywords.
        **labels
            For a key or an attribute: one value, a list, or a slice that includes both its ends.
            ``species=`` keeps those species, and every site and sample.

        Returns
        -------
        Survey
            With the same keys.

        Raises
        ------
        InputError
            If no site has one of the values, or none is left. For ``species=``, if the survey has
            a population of individuals or was made from frequency counts.
        {InputError/name}

        See Also
        --------
        query : Keep the sites that meet a condition.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_study()
        >>> survey = records.richness(site=["block", "plot"], by="year", attributes="burn")
        >>> len(survey.sel(year=2021, burn="burnt", block=["A", "B"]).summary())
        4
        """
        if not isinstance(mapping, Mapping | None):
            raise cannot_be_used("mapping", mapping, "Name what is to match, as in sel(site='a').")
        wanted = {**(mapping or {}), **labels}
        steps = []
        if "species" in wanted:
            steps.append(Step("species", {"species": selecting.as_labels(wanted.pop("species"))}))
        return self._after(*[Step("sel", {"labels": wanted})] * bool(wanted), *steps)

    @public
    def query(self, expression: str) -> Survey[TableType, MatrixType]:
        """Keep the sites for which a condition holds.

        The text is evaluated, as by ``DataFrame.query``, and so can run any code. Never pass text
        from a source that you do not trust.

        Parameters
        ----------
        expression : str
            Over the keys, the attributes and the columns of :meth:`summary`. ``@name`` is a
            variable of yours. With fractions, the summary has only ``effort``, ``total`` and
            ``observed``.

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If the expression cannot be evaluated, is no condition, or leaves no site.
        {InputError/name}

        See Also
        --------
        sel : Keep sites by their labels, with nothing evaluated.

        Examples
        --------
        >>> import richness
        >>> survey = richness.datasets.simulate_study().richness(site=["block", "plot"], by="year")
        >>> len(survey.summary()), len(survey.query("effort >= 50").summary())
        (72, 68)
        """
        if not isinstance(expression, str):
            raise cannot_be_used("expression", expression, "Give text, such as 'effort >= 50'.")
        frame, _ = callers_frame()
        scope = {**frame.f_globals, **frame.f_locals} if frame else {}
        variables = {n: scope[n] for n in selecting.variable_names(expression) if n in scope}
        return self._after(Step("query", {"expression": expression, "variables": variables}))

    @public
    def assign(self, **attributes: Any) -> Survey[TableType, MatrixType]:
        """Add attributes, or replace them.

        Parameters
        ----------
        **attributes
            Each is a mapping or Series by site, one value for all, or a function that takes
            :meth:`summary` as a DataFrame and gives a value for each of its rows. A site that a
            mapping lacks gets a blank, with a warning.

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If a name is that of a key or of a result's column, or a site gets two values.

        See Also
        --------
        groupby : Make an attribute a ``by`` column.

        Examples
        --------
        >>> import richness
        >>> survey = richness.datasets.simulate_survey(sites=2).richness()
        >>> survey = survey.assign(soil={"site1": "clay", "site2": "sand"})
        >>> survey.assign(rich=lambda sites: sites["observed"] > 113).estimate().iloc[:, :5]
            site  soil   rich estimator  observed
        0  site1  clay  False     chao1       112
        1  site2  sand   True     chao1       115
        """
        return self._after(Step("assign", {"attributes": attributes}))

    @public
    def groupby(self, names: KeyNames) -> Survey[TableType, MatrixType]:
        """Make these keys or attributes the ``by`` columns.

        Parameters
        ----------
        names : name or list of names
            Sites are then compared only within each of their values. A former ``by`` column
            becomes part of the site, so no sites are merged.

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If one of them is blank at some site.
        {InputError/name}

        See Also
        --------
        ungroup : Have no ``by`` column.
        pool : Merge sites.

        Examples
        --------
        >>> import richness
        >>> survey = richness.datasets.simulate_study().richness(site=["block", "plot"], by="year")
        >>> plots = survey.groupby(["block", "plot"])
        >>> plots.turnover_pairs(pairs="consecutive").iloc[:2, :4]
          block  plot  year_1  year_2
        0     A     1    2021    2022
        1     A     1    2022    2023
        """
        return self._after(Step("groupby", {"names": _distinct_names(names)}))

    @public
    def ungroup(self) -> Survey[TableType, MatrixType]:
        """Have no ``by`` column, so that any two sites can be compared.

        Returns
        -------
        Survey
            Each former ``by`` column is part of its site.

        See Also
        --------
        groupby : Choose the ``by`` columns.

        Examples
        --------
        >>> import richness
        >>> survey = richness.datasets.simulate_study().richness(site=["block", "plot"], by="year")
        >>> survey.ungroup().distance_matrix().shape
        (72, 72)
        """
        return self.groupby(None)

    @public
    def pool(
        self, names: KeyNames = None, *, kind: Kind | None = None
    ) -> Survey[TableType, MatrixType]:
        """Merge the sites that agree in some keys or attributes, within each group.

        The former sites become the samples of the new ones, and their own samples are merged.

        Parameters
        ----------
        names : name or list of names, optional
            These name the new sites. By default each group becomes one site.
        kind : {"abundance", "incidence"}, optional
            Whether to add up the counts, or to count the former sites that had each species. By
            default, the survey's kind. An empty site is a sample, unless it was not surveyed.

        Returns
        -------
        Survey
            It keeps the attributes that have one value in each new site.

        Raises
        ------
        InputError
            If one of the names is blank at some site, or the survey was made from frequency
            counts. For incidence, if the survey has a population.
        {InputError/name}

        See Also
        --------
        groupby : Keep the sites apart.

        Examples
        --------
        >>> import richness
        >>> records = richness.datasets.simulate_study().query("year == 2021")
        >>> survey = records.richness(site=["block", "plot"], attributes="burn")
        >>> survey.pool("burn", kind="incidence").summary()[["burn", "effort"]]
              burn  effort
        0    burnt      12
        1  unburnt      12
        """
        if kind is not None:
            arguments.word("kind", kind, "abundance", "incidence")
        return self._after(Step("pool", {"names": _distinct_names(names), "kind": kind}))

    @public
    def subsample(
        self, effort: int | Literal["least"] = "least", *, seed: Seed = None
    ) -> Survey[TableType, MatrixType]:
        """Draw equally many individuals, or units, from each site, once and without replacement.

        Parameters
        ----------
        effort : int or "least", default "least"
            ``"least"`` is the smallest effort above zero in the whole survey. Sites with less are
            left out, with a warning.
        {seed}

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If no site has that effort, or the counts are not whole numbers.
        {InputError/dask}

        See Also
        --------
        rarefy : The diversity to be expected of such a draw, which discards nothing.

        Notes
        -----
        Where a table gives only the number of units that held each species, the species are drawn
        as if they were independent.

        Examples
        --------
        >>> import richness
        >>> beetles = richness.datasets.beetles().richness.from_frequencies()
        >>> beetles.subsample(seed=0).summary()["effort"].tolist()
        [237, 237]
        """
        wanted = "a whole number of individuals or units, at least 1, or 'least'"
        is_least = isinstance(effort, str) and effort == "least"
        size = None if is_least else float(arguments.whole("effort", effort, 1, wanted))
        table = self._backend().table("subsample")
        return self._survey_of(
            InMemory(recounting.subsample(table, size, arguments.generator(seed)))
        )

    @public
    def compute(self) -> Survey[TableType, MatrixType]:
        """Bring a Survey on Dask into memory. It holds the counts, and never all the records.

        Returns
        -------
        Survey
            One that is in memory already stays as it is.

        Raises
        ------
        {InputError/table}

        See Also
        --------
        sel : First keep only the sites that are needed.

        Examples
        --------
        >>> import dask.dataframe as dd, richness
        >>> lazy = dd.from_pandas(richness.datasets.simulate_survey(sites=3), 2).richness()
        >>> lazy.compute().distance_matrix().shape
        (3, 3)
        """
        return self._survey_of(InMemory(self._backend().computed()))


def _distinct_names(given: Any) -> list[Hashable]:
    names = listed(given)
    if not all(map(pd.api.types.is_hashable, names)) or len(set(names)) < len(names):
        raise InputError.of(
            "bad_argument",
            f"Give the names of keys or attributes, each once, and not {examples(names)}.",
            "To use a mapping, first add it with assign().",
        )
    return names
