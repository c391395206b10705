"""Each site's richness, and whether its estimate has levelled off."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from richness._api.methods.common import Cutoff, MatrixType, Methods, Names, Seed, TableType
from richness._citing.bibliography import cites
from richness._formulas.registry import RICHNESS
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.estimate import accumulate, richness


class EstimateMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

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
        {level, cutoff, small_sample, n_boot, seed}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``estimator, observed, estimate, se, lower, upper, note``. A site with no
            estimate keeps its row, and its ``note`` says why.

        Raises
        ------
        {InputError/estimator, LimitError/bootstrap}

        See Also
        --------
        richness.estimators : Every estimator, with what it needs and our advice.
        standardize : Richness at equal coverage, for comparing sites.
        accumulate : Whether an estimate has levelled off.
        plot.estimates : Draw the estimates.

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
        method = partial(richness.estimate, estimator=choice, settings=settings)
        return self._backend().by_site("estimate", method)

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
            Names from :func:`richness.estimators`, but none of the capture-recapture models that
            need each unit's records.
        effort : int or list of int, optional
            Individuals or units. By default, up to 20 even steps to each site's own effort.
        n_boot : int, default 100
            The subsamples of each effort. They are drawn without replacement.
        {level, cutoff, small_sample, seed}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``estimator, effort, observed, estimate, se, lower, upper, note``: means over
            the subsamples that have a value, and so :meth:`estimate` itself at the full effort.
            The note is one that half of them reach. An effort beyond the site's is ``undefined``.
            In a Dataset, default efforts are a variable along the dimension ``knot``.

        Raises
        ------
        {InputError/estimator}
        InputError
            If an estimator needs each unit's records, or if some count effort in individuals and
            others in units.
        {LimitError/curves}

        See Also
        --------
        estimate : The estimate from the whole sample.
        rarefy : The species to be expected at each effort.
        plot.accumulation : Draw these means.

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
            accumulate.accumulate,
            estimator=arguments.names("estimator", estimator, RICHNESS),
            effort=None if effort is None else arguments.whole_efforts(effort),
            settings=arguments.settings(level, small_sample, n_boot, seed, cutoff),
        )
        return self._backend().by_site("accumulate", method)
