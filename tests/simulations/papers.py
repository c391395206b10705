"""python -m tests.simulations.papers: the papers' simulations again, beside their tables.

published/ holds the figures of Pan, Chao and Foissner (2009), Tables 3 and 4; of Chao, Hwang, Chen
and Kuo (2000), Tables 1 and 2; and of Chao and Chiu, "Estimation of Species Richness and Shared
Species Richness", Table 2.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import richness

DIMS = ["trial", "site", "species"]
RANK = np.arange(1, 201)
BEYOND_CHANCE = 3.5  # standard errors; of some 450 comparisons, 0.2 would pass it by chance


def published(name):
    return pd.read_csv(Path(__file__).with_name("published") / f"{name}.csv")


def summarise(result, truth):
    """For each estimator, the figures that the papers print, over the trials that have a value."""
    rows = result[["estimate", "se", "lower", "upper"]].to_dataframe().dropna(subset="estimate")
    rows["covers"] = (rows["lower"] <= truth) & (rows["upper"].fillna(rows["estimate"]) >= truth)
    return rows.groupby("estimator").agg(
        mean=("estimate", "mean"),
        spread=("estimate", "std"),
        se=("se", "mean"),
        coverage=("covers", "mean"),
        kurtosis=("estimate", pd.Series.kurt),
        trials=("estimate", "size"),
    )


def compare(ours, theirs, their_trials, rounding):
    """Both sets of figures, and their differences in Monte Carlo standard errors."""
    both = theirs.merge(ours.reset_index(), on="estimator", suffixes=("_paper", ""))
    share = 1 / both["trials"] + 1 / their_trials
    variances = {
        "mean": both["spread"] ** 2 * share + rounding**2 / 12,
        "spread": both["spread"] ** 2 * (both["kurtosis"] + 2) / 4 * share + 0.1**2 / 12,
        "coverage": (both["coverage"] * (1 - both["coverage"])) * share + 0.01**2 / 12,
    }
    for name, variance in variances.items():
        if name in theirs:
            both[f"z_{name}"] = (both[name] - both[f"{name}_paper"]) / np.sqrt(variance)
    return both


def pan_2009(case, trials=2000):
    """Only the species that all the sites share are drawn: the others enter no formula."""
    types = case.split()
    theirs = published("pan_2009").query("case == @case")
    truth = 120 if len(types) == 2 else 80
    random = np.random.default_rng(list(case.encode()))
    shape = (trials, truth)
    chance = {
        "I": 0.1,
        "II": random.uniform(size=shape),  # two sites of one random type share the draw
        "III": random.beta(1, 2, shape),
        "IV": 10 / (RANK[:truth] + 10),
        "V": 3 / (RANK[:truth] + 3),
    }
    counts = np.stack([random.binomial(20, chance[name], shape) for name in types], axis=1)
    result = (
        xr.DataArray(counts, dims=DIMS).richness(units=20).shared_multisite(theirs["estimator"])
    )
    return compare(summarise(result, truth), theirs, their_trials=2000, rounding=0.1)


def chao_2000(case, truth, trials=2000):
    theirs = published("chao_2000").query("case == @case and truth == @truth")
    random = np.random.default_rng([truth, *case.encode()])
    counts = np.zeros((trials, 2, 400 - truth), int)
    for site, name in enumerate(case.split()):
        weights = {
            "I": np.ones(200),
            "II": 1 / (RANK + 10),
            "III": np.repeat([10, 5, 3, 2], 50),
            "IV": 1 / RANK,
            "V": random.gamma(2, size=(trials, 200)),
        }[name]
        species = np.r_[:truth, truth + site * (200 - truth) : 200 + site * (200 - truth)]
        shares = weights / weights.sum(axis=-1, keepdims=True)
        counts[:, site, species] = random.multinomial(400, shares, trials)
    result = xr.DataArray(counts, dims=DIMS).richness.shared_multisite(theirs["estimator"])
    return compare(summarise(result, truth), theirs, their_trials=200, rounding=1)


def chao_chiu(trials=2000):
    plants = richness.datasets.appalachian_plants()
    theirs = published("chao_chiu")
    shares = np.repeat(plants["k"], plants["f"]) / 1008
    counts = np.random.default_rng(0).multinomial(500, shares, trials)
    result = xr.DataArray(counts, dims=["trial", "species"]).richness.estimate(theirs["estimator"])
    return compare(summarise(result, 188), theirs, their_trials=100, rounding=0.1)


def without_replacement(units, occupancy=None, trials=5000):
    """300 shared species in 100 units a site; occupancy is Beta(1, 9) unless it is given."""
    random = np.random.default_rng(units)
    occupied = np.zeros((trials, 2, 300), int)
    while missing := int((occupied == 0).sum()):  # truncate at zero
        occupied[occupied == 0] = random.binomial(
            100, occupancy or random.beta(1, 9, missing), missing
        )
    counts = xr.DataArray(random.hypergeometric(occupied, 100 - occupied, units), dims=DIMS)
    survey = counts.richness(units=units, population=100)
    return summarise(survey.shared_multisite(["chao_wor", "wbb1", "wbb2"]), 300)


def report(title, rows):
    print(f"\n{title}")
    for name in ("mean", "spread", "se"):
        rows[f"{name} / paper's"] = rows[name] / rows[f"{name}_paper"]
    rows["se / spread"] = rows["se"] / rows["spread"]
    figures = rows.filter(regex="/|^coverage")
    print(figures.groupby(rows["estimator"]).agg(["min", "median", "max"]).T.round(3).to_string())
    beyond = rows[(rows.filter(like="z_").abs() > BEYOND_CHANCE).any(axis=1)]
    shown = beyond.filter(regex="^(case|truth|estimator|(z_)?(mean|spread|coverage)(_paper)?)$")
    print(
        f"Beyond chance: {len(beyond)} of {len(rows)}",
        shown.round(2).to_string(index=False) if len(beyond) else "",
        sep="\n",
    )


def main():
    pan = pd.concat(map(pan_2009, published("pan_2009")["case"].unique()), ignore_index=True)
    for table, sites in ((3, 2), (4, 3)):
        report(f"Pan et al., Table {table}", pan[pan["case"].str.count(" ") == sites - 1].copy())
    cases = published("chao_2000")[["case", "truth"]].drop_duplicates().to_numpy()
    report(
        "Chao et al., Tables 1 and 2",
        pd.concat([chao_2000(*case) for case in cases], ignore_index=True),
    )
    print("\nChao and Chiu, Table 2", chao_chiu().round(2).to_string(index=False), sep="\n")
    for units, occupancy in ((10, None), (30, None), (60, None), (10, 0.05)):
        print(f"\nWithout replacement: {units} units, occupancy {occupancy or 'Beta(1, 9)'}")
        print(without_replacement(units, occupancy).round(2).to_string())


if __name__ == "__main__":
    main()
