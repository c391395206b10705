"""python -m tests.simulations.composition: how often depth alone passes for composition."""

import warnings

import numpy as np
import xarray as xr

import richness
from tests.benchmarks.measuring import heading, row

POOL = 800  # taxa
DEPTHS = (1000, 5000)
# The shallow and the deep sites, and the σ by which a taxon's log abundance varies among sites.
DESIGNS = {"10 + 10": (10, 10, 1), "5 + 15": (5, 15, 1), "5 + 15, identical": (5, 15, 0)}


def reads(shallow, deep, sigma, trials):
    """Simulated sites of one log-normal pool for each trial. The groups differ only in depth."""
    random = np.random.default_rng([shallow, deep, sigma])
    typical = random.lognormal(0, 2, (trials, 1, POOL))
    abundance = typical * random.lognormal(0, sigma, (trials, shallow + deep, POOL))
    depth = np.repeat(DEPTHS, [shallow, deep])
    counts = random.multinomial(depth, abundance / abundance.sum(axis=2, keepdims=True))
    return xr.DataArray(counts, {"depth": ("site", depth)}, ["trial", "site", "species"])


def called_different(survey, measure, permutations=999, **options):
    """The percentages of the trials with p ≤ 0.05, in location and in dispersion."""
    tested = survey.compare_composition(
        "depth", measure, permutations=permutations, seed=0, **options
    )
    return 100 * (tested["p_value"] <= 0.05).mean(["trial", "contrast"]).values


def analyses(counts):
    survey = counts.richness()
    proportions = (counts / counts.sum("species")).richness()
    subsample = survey.subsample(seed=0)
    return {
        "`jaccard`": called_different(survey, "jaccard"),
        "`jaccard_est`": called_different(survey, "jaccard_est"),
        "`bray_curtis` of proportions": called_different(proportions, "bray_curtis"),
        '`jaccard`, `effort="least"`': called_different(survey, "jaccard", effort="least"),
        '`bray_curtis`, `effort="least"`': called_different(survey, "bray_curtis", effort="least"),
        "`jaccard` after `subsample`": called_different(subsample, "jaccard"),
        "`bray_curtis` after `subsample`": called_different(subsample, "bray_curtis"),
    }


def main(trials=1000):
    found = [analyses(reads(*design, trials)) for design in DESIGNS.values()]
    heading("Shallow + deep sites", *DESIGNS)
    for name in found[0]:
        row(name, *("{:.0f} ({:.0f})".format(*each[name]) for each in found))


if __name__ == "__main__":
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)
    main()
