"""python -m tests.simulations.coverage: how often 95% intervals hold the truth."""

import warnings

import numpy as np
import pandas as pd

import richness
from tests.simulations import assemblages

CORRECTED = ["chao_jaccard", "chao_sorensen", "sorensen_est", "jaccard_est", "horn_est"]
CORRECTED += ["bray_curtis_est", "horn_weighted_est", "horn_absolute_est"]
CORRECTED += ["morisita_horn_absolute_est", "regional_overlap_absolute_est"]
WITHOUT_BOOTSTRAP = ["sorensen_ensemble", "jaccard_ensemble", "morisita", "regional_overlap_est"]
MISS_PENALTY = 2 / 0.05  # in the interval score of Gneiting and Raftery (2007)


def judged(result, truth, *, species):
    """Numbers of species are judged by ratios, and to the nearest whole one."""
    estimate, lower = result["estimate"].values, result["lower"].values
    upper = result["upper"].fillna(result["estimate"]).values
    rounding = 0.5 if species else 0.005
    covered = (lower <= truth + rounding) & (upper >= truth - rounding)
    if species:
        estimate, lower, upper, truth = (
            np.log(np.maximum(v, 1)) for v in (estimate, lower, upper, truth)
        )
    outside = np.abs(np.clip(truth, lower, upper) - truth)
    return {
        "coverage": covered.mean(),
        "width": np.nanmean(upper - lower),
        "bias": np.nanmean(estimate - truth),
        "rmse": np.sqrt(np.nanmean((estimate - truth) ** 2)),
        "score": np.nanmean(upper - lower + MISS_PENALTY * outside),
    }


def numbers_of_species(scenarios, trials=200):
    """Richness, or shared species, by ``chao`` and ``ensemble``."""
    rows = {}
    for scenario in scenarios:
        survey = scenario.survey(trials)
        method = survey.estimate if len(scenario.effort) == 1 else survey.shared_multisite
        for name in ("chao", "ensemble"):
            key = scenario.group, name, scenario.name
            rows[key] = judged(method(name), scenario.true_shared(), species=True)
    return _table(rows)


def similarities(scenarios, measures, trials=25, n_boot=0):
    rows = {}
    for scenario in scenarios:
        result = scenario.survey(trials).similarity_multisite(measures, n_boot=n_boot, seed=0)
        for name in measures:
            truth = scenario.true_similarity(name)
            key = scenario.group, name, scenario.name
            rows[key] = judged(result.sel(measure=name), truth, species=False)
    return _table(rows)


def _table(rows):
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["group", "name", "case"])


def summary(table, by):
    groups = table.groupby(by, sort=False)
    return groups.mean().assign(
        cases=groups.size(),
        at_least_90=(table["coverage"] >= 0.9).groupby(by).mean(),
        worst=groups["coverage"].min(),
    )


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)

    def show(title, table, by):
        print(title, summary(table, by).round(2).to_string(), "", sep="\n", flush=True)

    show("Richness", numbers_of_species(assemblages.single_sites()), ["group", "name"])
    for size in (2, 3, 6):
        table = numbers_of_species(assemblages.sets_of_sites(size))
        show(f"Species shared by {size} sites", table, ["group", "name"])
    for size in (2, 3):
        scenarios = list(assemblages.sets_of_sites(size))
        corrected = [name for name in CORRECTED if size == 2 or not name.startswith("chao_")]
        table = pd.concat(
            [
                similarities(scenarios, WITHOUT_BOOTSTRAP, trials=200),
                similarities(scenarios, [*corrected, "jaccard", "bray_curtis"], n_boot=50),
            ]
        )
        show(f"Similarity of {size} sites", table, ["name"])
        print(table["coverage"].groupby(["name", "group"]).mean().unstack().round(2), end="\n\n")


if __name__ == "__main__":
    main()
