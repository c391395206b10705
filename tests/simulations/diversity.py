"""python -m tests.simulations.diversity: other orders, ``partition``, ``overlap`` and turnover."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

import richness
from tests.simulations import assemblages
from tests.simulations.errors import error_ratio, summary, true_coverage


def profiles(scenario, trials=300, **options):
    """The error ratio of each method for one site, by method and q."""
    survey, n = scenario.survey(trials), scenario.effort[0]
    half = true_coverage(scenario.chances[0], n // 2)
    results = {
        "diversity": survey.diversity([0.5, 1.5, 3], **options),
        "rarefy to half": survey.rarefy(n // 2, [0.5, 1.5, 3], **options),
        "rarefy to twice": survey.rarefy(2 * n, [0.5, 1.5, 3], **options),
        "completeness": survey.completeness([0, 1, 2], **options),
        "evenness as at half": survey.evenness(coverage=half, **options),
    }
    ratios = {name: error_ratio(each).squeeze("site").to_series() for name, each in results.items()}
    return pd.concat(ratios, names=["method", "q"])


def in_matched_units(scenario, trials, units=20):
    """Incidence in which a unit that suits a species at one site tends to suit it at the others."""
    random = np.random.default_rng(list(scenario.name.encode()))
    shape = (trials, len(scenario.effort), units, scenario.chances.shape[1])
    common = random.random((trials, 1, *shape[2:]))
    luck = np.where(random.random(shape) < 0.5, common, random.random(shape))
    present = luck < scenario.chances[:, None, :]
    return xr.DataArray(present, dims=["trial", "site", "sample", "species"]).richness()


def partitions(scenario, trials=60):
    """The error ratio of the bootstrap, at a coverage that is within the samples."""
    abundance = scenario.kind == "abundance"
    survey = scenario.survey(trials) if abundance else in_matched_units(scenario, trials)
    result = survey.partition([0, 2], coverage=0.75, n_boot=30, seed=0)
    return error_ratio(result.sel(component=["alpha", "beta", "gamma"])).to_series()


def regions(scenario, trials=20):
    """The root mean squared error of the regions, and the union as a share of the truth."""
    result = scenario.survey(trials).overlap(["chao", "ensemble"])
    holders = [" + ".join(map(str, np.flatnonzero(sites))) for sites in scenario.chances.T > 0]
    truth = xr.DataArray([holders.count(sites) for sites in result["sites"].values], dims="sites")
    found = {name: result["estimate"].sel(estimator=name) for name in ("chao", "ensemble")}
    found["observed"] = result["observed"].sel(estimator="chao")
    figures = {}
    for name, values in found.items():
        figures["error", name] = np.sqrt(((values - truth) ** 2).mean()).item()
        figures["union", name] = (values.sum("sites").mean() / truth.sum()).item()
    return pd.Series(figures).sort_index()


def turnover(scenario, trials=100):
    """The root mean squared error of each part, observed and corrected."""
    whole = xr.DataArray(scenario.chances, dims=["site", "species"]).richness(kind="abundance")
    truth, survey = whole.turnover_multisite(), scenario.survey(trials)
    figures = {}
    for corrected in (False, True):
        result = survey.turnover_multisite(corrected=corrected)
        for part in ("turnover", "nestedness"):
            figures[part, corrected] = np.sqrt(((result[part] - truth[part]) ** 2).mean()).item()
    return pd.Series(figures).sort_index()


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)

    def show(title, table):
        print(title, table.round(2).to_string(), "", sep="\n", flush=True)

    show("Error ratios, jackknife", summary(profiles, list(assemblages.single_sites())[::3]))
    sets = {size: list(assemblages.sets_of_sites(size)) for size in (2, 3, 5, 8)}
    for kind in ("abundance", "incidence"):
        chosen = [each for each in sets[2] + sets[3] if each.kind == kind][::9]
        show(f"Error ratios of partition, {kind}", summary(partitions, chosen))
    for title, study, step in (("Regions", regions, 9), ("Turnover", turnover, 3)):
        means = {size: summary(study, cases[::step])["mean"] for size, cases in sets.items()}
        show(f"{title}, by the number of sites", pd.DataFrame(means))


if __name__ == "__main__":
    main()
