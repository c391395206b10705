"""python -m tests.simulations.compare: how often ``compare`` finds a difference."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

import richness
from tests.simulations import assemblages

POOL = 150  # species in the control


def survey(plots, lost, trials, effort_ratio=1):
    """Simulated control and treated plots of about 400 individuals, with dimensions trial and site.

    Abundances are log-normal, and vary from plot to plot. The treatment removes the share ``lost``
    of the species, and its plots are sampled ``effort_ratio`` times as hard.
    """
    random = np.random.default_rng([plots, round(100 * lost), effort_ratio])
    treated = np.arange(2 * plots) >= plots
    typical = random.lognormal(0, 1.2, (trials, 1, POOL))
    abundance = typical * random.lognormal(0, 0.6, (trials, 2 * plots, POOL))
    abundance[:, treated, : round(lost * POOL)] = 0
    effort = random.integers(300, 500, (trials, 2 * plots)) * np.where(treated, effort_ratio, 1)
    counts = random.multinomial(effort, abundance / abundance.sum(axis=2, keepdims=True))
    coords = {"treated": ("site", treated)}
    return xr.DataArray(counts, coords, ["trial", "site", "species"]).richness(kind="abundance")


def share_significant(plots, lost, trials=1000, effort_ratio=1):
    result = survey(plots, lost, trials, effort_ratio).compare("treated", coverage=0.9)
    return (result["p_value"].sel(group_1=False, group_2=True) < 0.05).mean().item()


def random_splits(table, plots, splits=2000):
    """How often two random groups of real plots differ, at each q."""
    random = np.random.default_rng(plots)
    chosen = np.array([random.permutation(len(table))[: 2 * plots] for _ in range(splits)])
    half = {"half": ("site", np.arange(2 * plots) // plots)}
    cube = xr.DataArray(table.to_numpy()[chosen], half, ["split", "site", "species"])
    result = cube.richness.compare("half", [0, 1, 2]).sel(group_1=0, group_2=1)
    return (result["p_value"] < 0.05).mean("split").to_series()


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)
    cases = {f"{lost:.0%} lost": (lost, 1) for lost in (0, 0.1, 0.2, 0.3)}
    cases["none lost, 4 times the effort"] = (0, 4)
    power = {
        name: {n: share_significant(n, lost, effort_ratio=ratio) for n in (3, 5, 10, 20)}
        for name, (lost, ratio) in cases.items()
    }
    print("Simulated plots in each group", pd.DataFrame(power).round(2).to_string(), sep="\n")
    if (table := assemblages.real_tables().get("Barro Colorado trees")) is not None:
        false_alarms = pd.DataFrame({plots: random_splits(table, plots) for plots in (4, 10, 25)})
        print("Barro Colorado plots in each group", false_alarms.T.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main()
