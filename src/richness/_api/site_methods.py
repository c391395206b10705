"""Summaries and estimates for each site."""

from __future__ import annotations

from functools import partial

from richness._api.common import Cutoff, MatrixType, Methods, Names, Seed, TableType
from richness._citing.cited_methods import cites
from richness._formulas.registry import RICHNESS
from richness._methods import arguments, descriptions, estimates
from richness._reporting import public


class SiteMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("good1953 chao_jost2012 fisher1943")
    @public
    def summary(self) -> TableType:
        """Describe each site's sample.

        Returns
        -------
        DataFrame or Dataset
            The keys; ``effort`` (individuals, or sampling units); ``total`` (the sum of the
            counts); ``observed`` species; ``f1`` and ``f2`` (those seen once and twice);
            ``coverage`` (the estimated share of the assemblage that belongs to observed species);
            ``cv`` (how unequal the species are); and ``fisher_alpha``, for abundance.

        Examples
        --------
        >>> import richness
        >>> richness.datasets.beetles().richness.from_frequencies().summary().round(2)
                    site  effort  total  observed  f1  f2  coverage    cv  fisher_alpha
        0     old growth     237    237       112  84  10      0.65  2.45         82.99
        1  second growth     976    976       140  70  17      0.93  2.02         44.78
        """
        return self._backend().by_site("summary", descriptions.summary)

    @public
    def frequency_counts(self) -> TableType:
        """Count the species that were seen once, twice, and so on.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``k`` and ``f``: ``f`` species were seen ``k`` times. A DataFrame has no
            rows where ``f`` is 0.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> pd.Series({"ant": 1, "bee": 1, "wasp": 5}).richness.frequency_counts()
           k  f
        0  1  2
        1  5  1
        """
        return self._backend().by_site("frequency_counts", descriptions.frequency_counts)

    @cites("chao1984 chao1987 chao_chiu2012")
    @public
    def estimate(
        self,
        estimator: Names = "chao",
        *,
        level: float = 0.95,
        cutoff: Cutoff = 10,
        small_sample: bool = True,
        n_boot: int = 0,
        seed: Seed = None,
    ) -> TableType:
        """Estimate how many species each site has, seen or not.

        The default is Chao's lower bound, D + K f1²/(2 f2): the D species seen, plus those that
        the singletons f1 and doubletons f2 imply, with K = (n − 1)/n for effort n. It answers
        "at least how many?", and its interval is about that bound. ``"ensemble"`` answers "how
        many, plausibly?", with a wider interval that is designed to contain the true number.

        Parameters
        ----------
        estimator : str or list of str, default "chao"
            Names from :func:`richness.estimators`, or ``"all"`` for those that suit the table
            and need no model fitting.
        level : float, default 0.95
            The confidence level of the interval.
        cutoff : number, "auto" or None, default 10
            The largest count of a rare species. ``"auto"`` is each site's mean count, or 10 if
            that is more. None takes every species as rare.
        small_sample : bool, default True
            Keep factors such as K, which some programs leave out.
        n_boot : int, default 0
            Take the standard error from this many bootstrap replicates.
        seed : int or numpy.random.Generator, optional
            Makes the bootstrap repeatable.

        Returns
        -------
        DataFrame or Dataset
            The keys, ``estimator, observed, estimate, se, lower, upper, note``. A site with no
            estimate keeps its row, and its ``note`` says why.

        Notes
        -----
        ``"ensemble"`` averages many models of how rare species are. The method is this project's
        own, and is not published. It gives the median, equal tails, and half the width of the
        central 68% as ``se``. ``cutoff``, ``small_sample``, ``n_boot`` and ``seed`` do not apply
        to it, and ``"all"`` leaves it out.

        Examples
        --------
        >>> import richness
        >>> rabbits = richness.datasets.cottontails().richness.from_frequencies()
        >>> rabbits.estimate(["chao", "jackknife2"]).round(2)
            estimator  observed  estimate     se   lower   upper note
        0       chao2        76    130.57  22.75  100.90  195.61
        1  jackknife2        76    141.45  14.87  118.16  177.60
        >>> rabbits.estimate("ensemble").round()  # there were 135
          estimator  observed  estimate    se  lower  upper note
        0  ensemble        76     162.0  92.0   99.0  776.0
        """
        arguments.refuse_endless_models(estimator)
        choice = arguments.names("estimator", estimator, RICHNESS)
        settings = arguments.settings(level, small_sample, n_boot, seed, cutoff)
        method = partial(estimates.estimate, estimator=choice, settings=settings)
        return self._backend().by_site("estimate", method)
