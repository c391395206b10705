"""Frequency counts from the literature."""

from __future__ import annotations

from typing import Any

import pandas as pd


def _table(counts: dict[int, int], **keys: Any) -> pd.DataFrame:
    return pd.DataFrame({**keys, "k": list(counts), "f": list(counts.values())})


def _from_one(*f: int) -> dict[int, int]:
    return {k: species for k, species in enumerate(f, start=1) if species}


def beetles() -> pd.DataFrame:
    """Beetles swept from two forests on the Osa Peninsula, Costa Rica.

    From Janzen (1973), Ecology 54:659 and 54:687, as tabulated by Chao and Chiu in "Estimation of
    Species Richness and Shared Species Richness", Table 4.

    Returns
    -------
    DataFrame
        Abundance frequency counts: ``site, k, f``.

    See Also
    --------
    pandas.DataFrame.richness.from_frequencies : Make a survey of this table.
    ciliates : Incidence at several sites.

    Examples
    --------
    >>> import richness
    >>> richness.datasets.beetles().groupby("site")["f"].sum().to_dict()
    {'old growth': 112, 'second growth': 140}
    """
    old = _from_one(84, 10, 4, 3, 5, 1, 2, 1) | {14: 1, 42: 1}
    second = _from_one(70, 17, 4, 5, 5, 5, 5, 3, 1, 2, 3, 2, 0, 2, 0, 0, 1, 0, 2, 3, 1)
    second |= {24: 1, 26: 1, 40: 1, 57: 2, 60: 1, 64: 1, 71: 1, 77: 1}
    sites = [_table(old, site="old growth"), _table(second, site="second growth")]
    return pd.concat(sites, ignore_index=True)


def cottontails() -> pd.DataFrame:
    """Captures of 135 penned cottontail rabbits on 18 nights; each rabbit stands for a species.

    From Edwards and Eberhardt (1967), Journal of Wildlife Management 31:87, as given by Chao and
    Chiu, Example 2.

    Returns
    -------
    DataFrame
        Incidence frequency counts: ``units, k, f``.

    See Also
    --------
    pandas.DataFrame.richness.from_frequencies : Make a survey of this table.
    ciliates : Incidence at several sites.

    Examples
    --------
    >>> import richness
    >>> richness.datasets.cottontails()["f"].tolist()
    [43, 16, 8, 6, 2, 1]
    """
    return _table(_from_one(43, 16, 8, 6, 0, 2, 1), units=18)


def appalachian_plants() -> pd.DataFrame:
    """Records of 188 rare vascular plants in the southern Appalachians.

    From Miller and Wiegert (1989), Ecology 70:16, as tabulated by Chao and Chiu, Table 1.

    Returns
    -------
    DataFrame
        Abundance frequency counts: ``k, f``.

    See Also
    --------
    pandas.DataFrame.richness.from_frequencies : Make a survey of this table.
    beetles : Abundance at two sites.

    Examples
    --------
    >>> import richness
    >>> int(richness.datasets.appalachian_plants().eval("k * f").sum())
    1008
    """
    counts = _from_one(61, 35, 18, 12, 15, 4, 8, 4, 5, 5, 1, 2, 1, 2, 3, 2, 0, 0, 1, 2)
    return _table(counts | dict.fromkeys([22, 29, 32, 40, 43, 48, 67], 1))


def ciliates() -> pd.DataFrame:
    """Soil ciliates in 51 samples from three areas of Namibia.

    From Foissner, Agatha and Berger (2002), "Soil Ciliates (Protozoa, Ciliophora) from Namibia",
    as tabulated by Chao and Chiu, Table 5.

    Returns
    -------
    DataFrame
        Incidence frequency counts: ``site, units, k, f``.

    See Also
    --------
    pandas.DataFrame.richness.from_frequencies : Make a survey of this table.
    cottontails : Incidence at one site, whose true richness is known.

    Examples
    --------
    >>> import richness
    >>> richness.datasets.ciliates().groupby("site")["f"].sum().to_dict()
    {'Central Namib Desert': 136, 'Etosha Pan': 234, 'Southern Namib Desert': 154}
    """
    areas = {
        ("Central Namib Desert", 17): (69, 28, 13, 4, 3, 7, 1, 2, 1, 0, 1, 1, 0, 0, 3, 3),
        ("Etosha Pan", 19): (125, 44, 26, 14, 6, 5, 4, 3, 2, 2, 1, 1, 0, 1),
        ("Southern Namib Desert", 15): (85, 29, 14, 9, 5, 1, 1, 2, 2, 1, 2, 2, 1),
    }
    tables = [_table(_from_one(*f), site=site, units=units) for (site, units), f in areas.items()]
    return pd.concat(tables, ignore_index=True)
