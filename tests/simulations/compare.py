"""python -m tests.simulations.compare: how often ``compare`` finds a difference."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

import richness
from tests.simulations import assemblages

POOL = 150  # species in the control
BLOCK_RICHNESS = (100, 200)  # the least and the most species in a block's control
REPLICATES = (3, 5, 10, 20)
CASES = {f"{lost:.0%} lost": (lost, 1) for lost in (0, 0.1, 0.2, 0.3)}
CASES["none lost, 4 times the effort"] = (0, 4)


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
    return sampled(abundance, treated, effort_ratio, random)


def blocked_survey(blocks, lost, trials, effort_ratio=1):
    """As ``survey``, in blocks of one control and one treated plot.

    Each block has its own number of species, and its own typical abundances.
    """
    random = np.random.default_rng([blocks, round(100 * lost), effort_ratio, 1])
    least, most = BLOCK_RICHNESS
    treated = np.arange(2 * blocks) >= blocks
    block = np.arange(2 * blocks) % blocks
    n_species = random.integers(least, most + 1, (trials, blocks, 1))[:, block]
    typical = random.lognormal(0, 1.2, (trials, blocks, most))[:, block]
    abundance = typical * random.lognormal(0, 0.6, (trials, 2 * blocks, most))
    abundance *= np.arange(most) < np.round(n_species * (1 - lost * treated[:, None]))
    return sampled(abundance, treated, effort_ratio, random, block=("site", block))


def sampled(abundance, treated, effort_ratio, random, **coords):
    effort = random.integers(300, 500, abundance.shape[:2]) * np.where(treated, effort_ratio, 1)
    counts = random.multinomial(effort, abundance / abundance.sum(axis=2, keepdims=True))
    coords["treated"] = ("site", treated)
    return xr.DataArray(counts, coords, ["trial", "site", "species"]).richness(kind="abundance")


def rejections(trials, block=None):
    result = trials.compare("treated", coverage=0.9, block=block)
    return (result["p_value"].sel(group_1=False, group_2=True) < 0.05).mean().item()


def share_significant(plots, lost, trials=1000, effort_ratio=1):
    return rejections(survey(plots, lost, trials, effort_ratio))


def paired_against_welch(lost, effort_ratio, trials=1000):
    """Both tests of the same trials, for each number of blocks."""
    shares = {}
    for blocks in REPLICATES:
        blocked = blocked_survey(blocks, lost, trials, effort_ratio)
        shares[blocks, "paired"] = rejections(blocked, "block")
        shares[blocks, "Welch"] = rejections(blocked)
    return shares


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
    power = {
        name: {n: share_significant(n, lost, effort_ratio=ratio) for n in REPLICATES}
        for name, (lost, ratio) in CASES.items()
    }
    print("Simulated plots in each group", pd.DataFrame(power).round(2).to_string(), sep="\n")
    blocked = pd.DataFrame({name: paired_against_welch(*case) for name, case in CASES.items()})
    print("Simulated blocks", blocked.round(2).to_string(), sep="\n")
    if (table := assemblages.real_tables().get("Barro Colorado trees")) is not None:
        false_alarms = pd.DataFrame({plots: random_splits(table, plots) for plots in (4, 10, 25)})
        print("Barro Colorado plots in each group", false_alarms.T.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main()
