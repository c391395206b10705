"""Simulated surveys, whose truth is known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import cannot_be_used


def simulate_survey(
    sites: int = 4,
    species: int | Sequence[int] = 150,
    turnover: int = 25,
    individuals: int | Sequence[int] = 400,
    samples: int = 10,
    *,
    unevenness: float = 0.9,
    seed: int | np.random.Generator | None = 0,
    return_truth: bool = False,
) -> Any:
    """Simulate a survey of sites along a gradient, whose richness and overlap are known.

    Each site loses the first ``turnover`` species of the one before, and gains new ones. With one
    number of ``species``, sites that are d steps apart share ``species − d × turnover``.

    Parameters
    ----------
    sites : int, default 4
        The number of sites.
    species : int or list of int, default 150
        The true richness of each site.
    turnover : int, default 25
        Species lost from one site to the next.
    individuals : int or list of int, default 400
        The number caught at each site.
    samples : int, default 10
        The sampling units among which a site's catch falls at random.
    unevenness : float, default 0.9
        The standard deviation of log abundance. Three quarters of its variance belongs to the
        species, and the rest to the site.
    seed : int, numpy.random.Generator or None, default 0
        The same seed gives the same survey.
    return_truth : bool, default False
        Also return the assemblages that were sampled.

    Returns
    -------
    records : DataFrame
        ``site, sample, species, count``. An empty sample is a row with no species.
    truth : DataFrame
        With ``return_truth``: ``site, species, proportion``, for every species of every site.

    Raises
    ------
    InputError
        If a number of things is not whole or is too small, a list does not have one value for each
        site, or ``unevenness`` is negative.

    See Also
    --------
    pandas.DataFrame.richness : Make a survey of the records.
    simulate_study : Simulated plots with blocks, a treatment and years.
    beetles : Real counts from two forests.

    Examples
    --------
    >>> import richness
    >>> records, truth = richness.datasets.simulate_survey(sites=2, return_truth=True)
    >>> truth.groupby("site").size().to_dict()
    {'site1': 150, 'site2': 150}
    >>> len(truth.richness(count="proportion").shared_species())
    125
    """
    sites = int(_whole("sites", sites, 1, 1)[0])
    samples = int(_whole("samples", samples, 1, 1)[0])
    sizes = _whole("species", species, sites, 1)
    catches = _whole("individuals", individuals, sites, 0)
    starts = np.arange(sites) * _whole("turnover", turnover, 1, 0)
    if not unevenness >= 0:
        raise cannot_be_used("unevenness", unevenness, "Give a number of at least 0.")
    random = np.random.default_rng(seed)
    pool = int((starts + sizes).max())
    regional = random.normal(0, unevenness * 0.75**0.5, pool)
    records = []
    truth = []
    for number, (start, size, catch) in enumerate(zip(starts, sizes, catches, strict=True)):
        p = np.exp(regional[start : start + size] + random.normal(0, unevenness / 2, size))
        p /= p.sum()
        counts = random.multinomial(catch, np.tile(p, samples) / samples).reshape(samples, size)
        # A last column, for "no species", marks the samples that caught nothing.
        sample, found = np.nonzero(np.column_stack([counts, ~counts.any(axis=1)]))
        count = np.pad(counts, ((0, 0), (0, 1)))[sample, found]
        records.append((number, sample + 1, np.where(count, start + found, -1), count))
        truth.append((number, start + np.arange(size), p))

    visits = pd.DataFrame({"site": _names("site", sites)})
    names = _names("sp", pool)
    table = _stacked(visits, records, ["sample", "species", "count"], names)
    if not return_truth:
        return table
    return table, _stacked(visits, truth, ["species", "proportion"], names)


def simulate_study(
    *,
    blocks: int = 6,
    years: int = 3,
    seed: int | np.random.Generator | None = 0,
    return_truth: bool = False,
) -> Any:
    """Simulate a burning experiment on a mountainside, whose effects are known.

    Each block has four plots, of which two are chosen at random and burnt before the first year.
    Plots are numbered within their block, so it takes ``block`` and ``plot`` to name a site.
    Five traps sample every plot in every year.

    These effects are built in:

    - **Altitude.** An unburnt plot at 400 m starts with about 120 species. Richness falls by 7%
      with every 100 m.
    - **Blocks.** Each block is also richer or poorer by chance, with a standard deviation of about
      10%. Its four plots share that luck.
    - **Burning.** A burnt plot has 25% fewer species than it would have had, in every year. Rare
      and common species are equally likely to be lost.
    - **Trend.** Every plot's richness falls by 3% a year.
    - **Replacement.** Each year, 10% of a plot's species are ones that it lacked the year before.
    - **Distance.** Each species has a favourite altitude, and its chance of living in a plot falls
      away from there in a bell curve. The curve's standard deviation is roughly 200 m. So distant
      plots share fewer species.

    Parameters
    ----------
    blocks : int, default 6
        The number of blocks, at most 26. They climb in even steps from 400 m to 1400 m, and each
        is about 3 km from the last. A plot is within 20 m of its block's altitude.
    years : int, default 3
        The number of years, starting with 2021.
    seed : int, numpy.random.Generator or None, default 0
        The same seed gives the same study.
    return_truth : bool, default False
        Also return the assemblages that were sampled.

    Returns
    -------
    records : DataFrame
        ``year, block, plot, burn, altitude, lat, lon, trap, species, count``. ``burn`` is
        "unburnt" or "burnt". ``altitude`` is in metres. ``lat`` and ``lon`` are in degrees, and
        the place is made up.
    truth : DataFrame
        With ``return_truth``: ``year, block, plot, burn, altitude, lat, lon, species,
        proportion``, for every species of every plot in every year.

    Raises
    ------
    InputError
        If ``blocks`` or ``years`` is not a whole number of at least 1, or there are more than 26
        blocks.

    See Also
    --------
    simulate_survey : Simulated sites whose richness and overlap you choose.
    pandas.DataFrame.richness : Make a survey of the records.

    Notes
    -----
    The effects hold in ``truth``, to the nearest whole species. The traps miss many species, so
    the records show the effects less clearly.

    A plot's catch in one year is between 25 and 400 individuals, and is typically 140. It differs
    among plots by chance, whatever their richness. No trap is empty.

    Examples
    --------
    >>> import richness
    >>> records, truth = richness.datasets.simulate_study(return_truth=True)
    >>> list(records.columns)
    ['year', 'block', 'plot', 'burn', 'altitude', 'lat', 'lon', 'trap', 'species', 'count']

    Burnt plots truly have three quarters as many species.

    >>> species = truth.groupby("burn").size()
    >>> round(float(species["burnt"] / species["unburnt"]), 2)
    0.75
    """
    blocks = int(_whole("blocks", blocks, 1, 1)[0])
    years = int(_whole("years", years, 1, 1)[0])
    if blocks > len(ascii_uppercase):
        raise cannot_be_used("blocks", blocks, "Give at most 26, one for each letter.")
    random = np.random.default_rng(seed)
    plots = _plots(blocks, random)
    altitudes = plots["altitude"].to_numpy()
    sizes = 120 * 0.93 ** ((altitudes - 400) / 100) * random.lognormal(0, 0.1, blocks).repeat(4)
    sizes *= np.where(plots["burn"] == "burnt", 0.75, 1)
    efforts = 140 * random.lognormal(0, 0.55, len(plots))
    catches = (efforts * random.lognormal(0, 0.25, (years, len(plots)))).clip(25, 400).astype(int)

    favourites = np.linspace(-200, 2000, 600)
    regional = random.lognormal(0, 0.8, len(favourites))
    records = []
    truth = []
    for plot, (altitude, size) in enumerate(zip(altitudes, sizes, strict=True)):
        suitability = np.exp(-0.5 * ((favourites - altitude) / 200) ** 2)
        abundance = regional * random.lognormal(0, 0.4, len(favourites))
        for year, present in enumerate(_residents(suitability, size, years, random)):
            p = abundance[present] / abundance[present].sum()
            # Each trap starts with one individual, so that none is empty.
            trapped = 1 + random.multinomial(catches[year, plot] - 5, [1 / 5] * 5)
            counts = random.multinomial(trapped, p)
            trap, found = np.nonzero(counts)
            visit = year * len(plots) + plot
            records.append((visit, trap + 1, present[found], counts[trap, found]))
            truth.append((visit, present, p))

    visits = pd.DataFrame({"year": 2021 + np.arange(years)}).merge(plots, how="cross")
    names = _names("sp", len(favourites))
    table = _stacked(visits, records, ["trap", "species", "count"], names)
    if not return_truth:
        return table
    return table, _stacked(visits, truth, ["species", "proportion"], names)


def _plots(blocks: int, random: np.random.Generator) -> pd.DataFrame:
    """Four plots a block, at the corners of a square with sides of about 100 m."""
    block = np.arange(blocks).repeat(4)
    corner = np.tile(np.arange(4), blocks)
    burnt = np.concatenate([random.permutation(4) < 2 for _ in range(blocks)])
    # Blocks are at least 40 m apart in altitude, so no two plots have the same.
    rise = np.concatenate([random.choice(39, 4, replace=False) - 19 for _ in range(blocks)])
    north, east = random.uniform(-0.004, 0.004, (2, blocks))
    return pd.DataFrame(
        {
            "block": [ascii_uppercase[number] for number in block],
            "plot": corner + 1,
            "burn": np.where(burnt, "burnt", "unburnt"),
            "altitude": np.linspace(400, 1400, blocks).round().astype(np.int64)[block] + rise,
            "lat": (44 + 0.02 * block + north[block] + 0.0009 * (corner // 2)).round(4),
            "lon": (3 + 0.025 * block + east[block] + 0.0012 * (corner % 2)).round(4),
        }
    )


def _residents(
    suitability: Any, size: float, years: int, random: np.random.Generator
) -> Iterator[Any]:
    """The species of one plot, year after year."""
    present = np.empty(0, np.int64)
    for year in range(years):
        total = max(1, round(size * 0.97**year))
        arrivals = round(0.1 * total) if year else total
        chance = suitability.copy()
        chance[present] = 0
        new = random.choice(len(chance), arrivals, replace=False, p=chance / chance.sum())
        present = np.union1d(random.permutation(present)[: total - arrivals], new)
        yield present


def _stacked(
    visits: pd.DataFrame, parts: Sequence[tuple[Any, ...]], columns: list[str], species: pd.Index
) -> pd.DataFrame:
    """One long table, from parts that each hold a row number of ``visits`` and then columns.

    A species of −1 is a blank.
    """
    numbers, *pieces = zip(*sorted(parts, key=lambda part: part[0]), strict=True)
    values = dict(zip(columns, map(np.concatenate, pieces), strict=True))
    table = visits.take(np.repeat(numbers, [len(piece) for piece in pieces[0]]))
    values["species"] = pd.Series(species.take(values["species"])).where(values["species"] >= 0)
    return table.reset_index(drop=True).assign(**values)


def _whole(name: str, given: Any, size: int, least: int) -> Any:
    values = np.atleast_1d(given)
    if values.dtype.kind not in "iu" or values.shape not in ((1,), (size,)) or values.min() < least:
        each = f", or {size} of them" if size > 1 else ""
        raise cannot_be_used(name, given, f"Give a whole number of at least {least}{each}.")
    return np.broadcast_to(values, size).astype(np.int64)


def _names(prefix: str, count: int) -> pd.Index:
    return pd.Index([f"{prefix}{i + 1:0{len(str(count))}d}" for i in range(count)])
