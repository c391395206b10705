"""What more sampling will find."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from richness._api.methods.common import MatrixType, Methods, TableType
from richness._citing.bibliography import cites
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.common.arguments import Choice
from richness._methods.forecast import forecast

DEFAULT_TIMES = (2, 5, 10)


class ForecastMethods(Methods[TableType, MatrixType]):
    __slots__ = ()

    @cites("richness good1953 mao2007 miller2019")
    @public
    def forecast(
        self,
        times: float | Iterable[float] = DEFAULT_TIMES,
        *,
        effort: float | Iterable[float] | None = None,
        level: float = 0.95,
    ) -> TableType:
        """Foretell how many species will have been seen after more of the same sampling.

        It assumes the same method, place and season. It rests on the models of the ``ensemble``
        estimator: the method is this project's own, and is not published.

        Parameters
        ----------
        times : number or list of numbers, default (2, 5, 10)
            The total effort, as a multiple of each site's effort so far. At least 1.
        effort : number or list of numbers, optional
            In place of ``times``: the total of individuals or sampling units, the same at every
            site. It includes those sampled so far.
        {level}

        Returns
        -------
        DataFrame or Dataset
            The keys, ``times, effort, observed, estimate, se, lower, upper, note``. The estimate
            includes the observed species. The interval is for the number that this survey will
            reach, so it has no width at ``times=1``. Past 20 times, the note is
            ``far_extrapolation``. Past a site's ``population``, it is ``undefined``, with NaN.

        Raises
        ------
        InputError
            If an effort is below that of any site, or both ``times`` and ``effort`` are given.
        {InputError/counts}
        LimitError
            If there are more rows than the option ``max_rows``.

        See Also
        --------
        rarefy : The species to be expected of a smaller sample.
        subsample : Take a part of a survey, to check the forecast against the whole.
        estimate : With ``"ensemble"``, all the species, however much effort they would take.
        plot.forecast : Draw the forecast.

        Examples
        --------
        >>> import richness
        >>> beetles = richness.datasets.beetles().richness.from_frequencies()
        >>> beetles.forecast(5).drop(columns="se").round()
                    site  times  effort  observed  estimate  lower  upper note
        0     old growth    5.0  1185.0       112     322.0  242.0  438.0
        1  second growth    5.0  4880.0       140     288.0  215.0  352.0
        """
        key, values = times_or_effort(times, effort, times is not DEFAULT_TIMES)
        method = partial(forecast, key=key, values=values, settings=arguments.settings(level))
        return self._backend().by_site("forecast", method)


def times_or_effort(times: Any, effort: Any, has_times: bool) -> tuple[str, Choice]:
    """The name of the one that counts, and its checked values."""
    if effort is not None and has_times:
        raise InputError.of("bad_argument", "Give times= or effort=, not both.")
    key, given = ("times", times) if effort is None else ("effort", effort)
    wanted = "a finite number of at least 1. For less than the sample, use rarefy()"
    return key, arguments.numbers_of(key, given, lambda v: v >= 1, wanted)
