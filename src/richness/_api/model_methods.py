"""Fitted models and curves, side by side; and whether an estimate has levelled off."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from richness._api.common import Cutoff, MatrixType, Methods, Names, Seed, TableType
from richness._citing.cited_methods import cites
from richness._formulas.registry import CURVES, LAWS, RICHNESS
from richness._methods import accumulation, arguments, site_fits
from richness._reporting import public


class ModelMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("colwell1994")
    @public
    def accumulate(
        self,
        estimator: Names = "chao",
        *,
        effort: int | Iterable[int] | None = None,
        n_boot: int = 100,
        level: float = 0.95,
        cutoff: Cutoff = 10,
        small_sample: bool = True,
        seed: Seed = None,
    ) -> TableType:
        """Show whether an estimate has levelled off: give its mean over smaller samples.

        An estimate that still rises at the full effort will rise further, and is too low.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            As for :meth:`estimate`, but none of the capture-recapture models that need each
            unit's records.
        effort : int or list of int, optional
            Individuals or units. By default, up to 20 even steps to each site's own effort.
        n_boot : int, default 100
            The subsamples of each effort. They are drawn without replacement.
        level, cutoff, small_sample, seed
            As for :meth:`estimate`.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``estimator, effort, observed, estimate, se, lower, upper, note``: means over
            the subsamples that have a value, and so :meth:`estimate` itself at the full effort.
            The note is one that half of them reach. An effort beyond the site's is ``undefined``.
            In a Dataset, default efforts are a variable along the dimension ``knot``.

        Examples
        --------
        >>> import richness
        >>> rabbits = richness.datasets.cottontails().richness.from_frequencies()
        >>> rows = rabbits.accumulate(effort=[6, 18], seed=0)
        >>> rows[["effort", "observed", "estimate"]].round()
           effort  observed  estimate
        0     6.0      37.0      99.0
        1    18.0      76.0     131.0
        """
        wanted = "a whole number of subsamples, at least 2, such as 100"
        arguments.number("n_boot", n_boot, lambda v: v >= 2 and v % 1 == 0, wanted)
        method = partial(
            accumulation.accumulate,
            estimator=arguments.names("estimator", estimator, RICHNESS),
            effort=None if effort is None else arguments.whole_efforts(effort),
            settings=arguments.settings(level, small_sample, n_boot, seed, cutoff),
        )
        return self._backend().by_site("accumulate", method)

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
        level : float, default 0.95
            As for :meth:`estimate`.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``model, observed, estimate, se, lower, upper, note, aicc, chi2, df,
            p_value``. A lower ``aicc`` is better, at one site and one cut-off. The last three are
            Pearson's test of fit. A fit that fails is NaN, with the note ``not_converged``.
            ``log_series`` has a fit but no estimate.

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
            site_fits.fit_models,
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
        effort : number or list of numbers, optional
            As for :meth:`rarefy`.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``model, effort, estimate, note``. In a Dataset, default efforts are a
            variable along the dimension ``knot``.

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
            site_fits.fit_curves,
            model=arguments.names("model", model, CURVES),
            effort=None if effort is None else arguments.efforts(effort),
        )
        return self._backend().by_site("fit_curves", method)
