"""Fitted laws and curves, side by side."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from richness._api.methods.common import Cutoff, MatrixType, Methods, Names, TableType
from richness._citing.bibliography import cites
from richness._formulas.registry import CURVES, LAWS
from richness._messages.reporting import public
from richness._methods import models
from richness._methods.common import arguments


class ModelMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("bunge2012 chao_chiu2012")
    @public
    def fit_models(
        self, model: Names = "all", *, cutoff: Cutoff = 10, level: float = 0.95
    ) -> TableType:
        """Fit laws for the species' counts, with the richness that each implies and its fit.

        A good fit does not settle the richness: laws that fit alike can differ twofold.

        Parameters
        ----------
        model : str or list of str, default "all"
            For abundance: ``poisson``, ``geometric``, ``geometric2``, ``gamma_poisson``,
            ``lognormal``, ``inverse_gaussian``, ``sichel`` and ``log_series``. For incidence:
            ``binomial``, ``beta_binomial``, ``logit_normal`` and ``latent_class``. ``"all"`` is
            those of the survey's kind.
        cutoff : number, "auto" or None, default 10
            Species with a larger count form one class. None fits every count.
        {level}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``model, observed, estimate, se, lower, upper, note, aicc, chi2, df,
            p_value``. A lower ``aicc`` is better, at one site and one cut-off. The last three are
            Pearson's test of fit. A fit that fails is NaN, with the note ``not_converged``.
            ``log_series`` has a fit but no estimate.

        Raises
        ------
        InputError
            If a model is unknown or is for a kind of data that the survey lacks, the counts are not
            whole numbers, or an argument cannot be used.

        See Also
        --------
        estimate : Richness by one of these laws, or without assuming any.
        fit_curves : Curves fitted to the rarefied richness.

        Examples
        --------
        >>> import richness
        >>> plants = richness.datasets.appalachian_plants().richness.from_frequencies()
        >>> rows = plants.fit_models(["poisson", "lognormal"])
        >>> rows[["model", "estimate", "aicc", "p_value"]].round(1)
               model  estimate   aicc  p_value
        0    poisson     191.7  317.3      0.0
        1  lognormal     296.9   51.7      0.5
        """
        method = partial(
            models.fit_models,
            model=arguments.names("model", model, LAWS),
            settings=arguments.settings(level, cutoff=cutoff),
        )
        return self._backend().by_site("fit_models", method)

    @cites("colwell1994 soberon1993")
    @public
    def fit_curves(
        self, model: Names = "all", *, effort: float | Iterable[float] | None = None
    ) -> TableType:
        """Give curves that are fitted to each site's rarefied richness.

        These are for comparison with older papers. :meth:`rarefy` extrapolates better.

        Parameters
        ----------
        model : str or list of str, default "all"
            ``negative_exponential``, ``michaelis_menten``, ``weibull`` and ``logistic``, whose
            asymptotes :meth:`estimate` gives; and ``power`` and ``logarithmic``, which have none.
            ``mm_means``, another fit of ``michaelis_menten``, is not in ``"all"``.
        {effort}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``model, effort, estimate, note``. In a Dataset, default efforts are a
            variable along the dimension ``knot``.

        Raises
        ------
        InputError
            If a model is unknown, the counts are not whole numbers, or an effort is below 1.
        LimitError
            If the curves have more points than the option ``max_rows``.

        See Also
        --------
        rarefy : Rarefaction and extrapolation with no fitted curve.
        fit_models : Laws fitted to the species' counts.

        Examples
        --------
        >>> import richness
        >>> rabbits = richness.datasets.cottontails().richness.from_frequencies()
        >>> rabbits.fit_curves(["michaelis_menten", "power"], effort=36).round(1)
                      model  effort  estimate note
        0  michaelis_menten    36.0     102.2
        1             power    36.0     125.5
        """
        method = partial(
            models.fit_curves,
            model=arguments.names("model", model, CURVES),
            effort=None if effort is None else arguments.efforts(effort),
        )
        return self._backend().by_site("fit_curves", method)
